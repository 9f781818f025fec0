"""A case is a design and a goal. A folder of cases lists them in its cases.tsv."""

import csv
import shlex
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Goal:
    """The least latency on `chip`, the least square side for `latency`, or with both, any schedule.

    If it is `periodic`, the least period on `chip`.
    """

    chip: str | None = None
    latency: int | None = None
    periodic: bool = False

    @staticmethod
    def parse(text: str) -> "Goal":
        words = shlex.split(text)
        if len(words) == 3 and words[::2] == ["--chip", "--periodic"]:
            return Goal(words[1], periodic=True)
        flags = dict(zip(words[::2], words[1::2], strict=False))
        if not flags or len(words) != 2 * len(flags) or flags.keys() - {"--chip", "--latency"}:
            goals = "`--chip CHIP`, `--latency CYCLES`, both, or `--chip CHIP --periodic`"
            raise ValueError(f"a goal is {goals}, not `{text}`")
        return Goal(flags.get("--chip"), int(flags["--latency"]) if "--latency" in flags else None)

    @property
    def flags(self) -> list[str]:
        given = {"--chip": self.chip, "--latency": self.latency}
        words = [word for flag, value in given.items() if value is not None for word in (flag, str(value))]
        return words + ["--periodic"] * self.periodic

    @property
    def grid(self) -> tuple[int, int] | None:
        """The width and height, if the chip is given as a grid."""
        width, _, height = (self.chip or "").lower().partition("x")
        return (int(width), int(height)) if width.isdigit() and height.isdigit() else None

    @property
    def is_on_device(self) -> bool:
        return self.chip is not None and self.grid is None

    @property
    def is_decision(self) -> bool:
        return self.chip is not None and self.latency is not None

    def __str__(self) -> str:
        return shlex.join(self.flags)


@dataclass(frozen=True)
class Case:
    name: str
    """Its folder, up to the first slash, is its family."""
    design: Path
    goal: Goal
    optimum: int | None = None


def read_cases(folder: Path) -> list[Case]:
    """Reads the columns `case` (a design's path without `.toml`), `goal` and, if present, `optimum`."""
    with (folder / "cases.tsv").open(newline="", encoding="utf-8-sig") as table:
        rows = csv.DictReader(table, delimiter="\t", restval="")
        if not {"case", "goal"} <= set(rows.fieldnames or ()):
            raise ValueError(f"{folder / 'cases.tsv'}: the columns `case` and `goal` are needed")
        return [
            Case(
                row["case"],
                folder / f"{row['case']}.toml",
                Goal.parse(row["goal"]),
                int(row["optimum"]) if row.get("optimum") else None,
            )
            for row in rows
        ]
