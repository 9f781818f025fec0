"""One solver's result on one case: a line of results.tsv."""

import csv
import math
from dataclasses import astuple, dataclass, fields
from pathlib import Path

OURS, PEER = "fpga-sched", "CP-SAT"


@dataclass
class Result:
    case: str
    goal: str
    solver: str
    status: str
    cost: int | None
    bound: int | None
    seconds: float
    megabytes: float | None
    faults: str

    @property
    def family(self) -> str:
        return self.case.partition("/")[0]

    @property
    def is_proven(self) -> bool:
        return self.status in ("optimal", "infeasible") and not self.faults

    @property
    def gap(self) -> float:
        """As the program prints it: the share of the cost that is above the bound. With no answer, 1."""
        if self.is_proven:
            return 0
        return 1 - (self.bound or 0) / self.cost if self.cost and not self.faults else 1

    def is_behind(self, other: "Result") -> bool:
        """Whether its schedule is worse, or it lacks a proof that the other has."""
        own, others = (math.inf if r.cost is None or r.faults else r.cost for r in (self, other))
        return own > others or (other.is_proven and not self.is_proven)

    def blame(self, fault: str) -> None:
        self.faults = f"{self.faults}; {fault}" if self.faults else fault


def write_results(path: Path, results: list[Result]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        table = csv.writer(file, delimiter="\t", lineterminator="\n")
        table.writerow(field.name for field in fields(Result))
        for result in results:
            table.writerow(
                round(value, 4) if isinstance(value, float) else value for value in astuple(result)
            )


def read_results(path: Path) -> list[Result]:
    with path.open(newline="", encoding="utf-8") as file:
        return [
            Result(
                case=row["case"],
                goal=row["goal"],
                solver=row["solver"],
                status=row["status"],
                cost=int(row["cost"]) if row["cost"] else None,
                bound=int(row["bound"]) if row["bound"] else None,
                seconds=float(row["seconds"]),
                megabytes=float(row["megabytes"]) if row["megabytes"] else None,
                faults=row["faults"],
            )
            for row in csv.DictReader(file, delimiter="\t", restval="")
        ]
