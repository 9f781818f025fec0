"""Designs for a real chip with fixed regions, read without any of the product's code."""

import math
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from cases import ROOT

RESOURCES = ("luts", "lutram", "ffs", "bram18", "dsp")
COLUMNS = {"L": (400, 0, 800, 0, 0), "M": (400, 200, 800, 0, 0), "B": (0, 0, 0, 20, 0), "D": (0, 0, 0, 0, 20)}
FRAMES = {"L": 36, "M": 36, "B": 28, "D": 28}
RULES = {
    "ports": 1,
    "prefetch": True,
    "reuse": True,
    "clock_mhz": 100,
    "port_mb_per_s": 400,
    "max_lut_percent": 80,
}


class Rect(NamedTuple):
    x: int
    y: int
    width: int
    height: int

    def cells(self) -> set[tuple[int, int]]:
        return {(self.x + i, self.y + j) for i in range(self.width) for j in range(self.height)}


@dataclass(frozen=True)
class Shape:
    needs: tuple[int, ...]
    cycles: int


@dataclass(frozen=True)
class Task:
    name: str
    module: str
    shapes: tuple[Shape, ...]
    after: tuple[str, ...]


@dataclass(frozen=True)
class Partition:
    offers: tuple[int, ...]
    load: int

    def hosts(self, shape: Shape) -> bool:
        return all(need <= offer for need, offer in zip(shape.needs, self.offers, strict=True))


@dataclass(frozen=True)
class Design:
    tasks: list[Task]
    partitions: dict[Rect, Partition]
    """Every legal one."""
    ports: int
    prefetch: bool
    reuse: bool


def read_design(path: Path, part: str) -> Design:
    """Refuses what it does not model, so that two solvers never answer different questions."""

    def only(table: dict[str, Any], *known: str) -> dict[str, Any]:
        if unsupported := table.keys() - set(known):
            raise ValueError(
                f"{path}: the benchmark does not model {', '.join(sorted(unsupported))} on {part}"
            )
        return table

    def task(name: str, own: dict[str, Any]) -> Task:
        module = only(design["modules"][own["module"]], *RESOURCES, "cycles", "shapes", "output_bytes")
        merged = [module | only(shape, *RESOURCES, "cycles") | own for shape in module.get("shapes", [{}])]
        shapes = tuple(
            Shape(tuple(keys.get(kind, 0) for kind in RESOURCES), keys["cycles"]) for keys in merged
        )
        return Task(name, own["module"], shapes, tuple(own.get("after", ())))

    design = only(
        tomllib.loads(path.read_text("utf-8")), "name", "reconfiguration", "reserved", "modules", "tasks"
    )
    device = only(tomllib.loads((ROOT / f"devices/{part}.toml").read_text("utf-8")), "name", "rows")
    rules: dict[str, Any] = RULES | only(design.get("reconfiguration", {}), *RULES, "cell_path")
    reserved = {cell for area in design.get("reserved", []) for cell in Rect(**area).cells()}
    tasks = [task(name, only(own, "module", "after", "cycles")) for name, own in design["tasks"].items()]
    partitions = dict(_partitions(device["rows"][::-1], reserved, rules))
    return Design(tasks, partitions, rules["ports"], rules["prefetch"], rules["reuse"])


def _partitions(
    rows: list[str], reserved: set[tuple[int, int]], rules: dict[str, Any]
) -> Iterator[tuple[Rect, Partition]]:
    for left, right in combinations(range(0, len(rows[0]) + 1, 2), 2):
        for bottom, top in combinations(range(len(rows) + 1), 2):
            rect = Rect(left, bottom, right - left, top - bottom)
            letters = "".join(row[left:right] for row in rows[bottom:top])
            if set(letters) <= COLUMNS.keys() and not rect.cells() & reserved:
                luts, *others = map(sum, zip(*(COLUMNS[letter] for letter in letters), strict=True))
                load = math.ceil(_bitstream_bytes(letters) * rules["clock_mhz"] / rules["port_mb_per_s"])
                yield rect, Partition((luts * rules["max_lut_percent"] // 100, *others), load)


def _bitstream_bytes(letters: str) -> int:
    content = 128 * letters.count("B") + 1 if "B" in letters else 0
    return 404 * (228 + 2 * (sum(FRAMES[letter] for letter in letters) + 1) + 2 * content) + 550
