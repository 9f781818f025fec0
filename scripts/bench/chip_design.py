"""Designs for a real chip with fixed regions, read without any of the product's code."""

import math
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from cases import ROOT

RESOURCES = ("luts", "lutram", "ffs", "bram18", "dsp")
COLUMNS = {"L": (400, 0, 800, 0, 0), "M": (400, 200, 800, 0, 0), "B": (0, 0, 0, 20, 0), "D": (0, 0, 0, 0, 20)}
FRAMES = {"L": 36, "M": 36, "B": 28, "D": 28, "F": 30}
PORT_MB_PER_S = {"icap": 400, "pcap": 128, "hwicap": 19}
RULES = {
    "ports": 1,
    "prefetch": True,
    "reuse": True,
    "clock_mhz": 100,
    "port": "icap",
    "port_mb_per_s": None,
    "load_overhead_cycles": 0,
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
    start: int | None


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
    cells: dict[tuple[int, int], tuple[int, ...]]
    """What each cell holds, with no headroom set aside."""
    max_lut_percent: int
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
        return Task(name, own["module"], shapes, tuple(own.get("after", ())), own.get("start"))

    design = only(
        tomllib.loads(path.read_text("utf-8")), "name", "reconfiguration", "reserved", "modules", "tasks"
    )
    device = tomllib.loads((ROOT / f"devices/{part}.toml").read_text("utf-8"))
    only(device, "name", "rows", "usual_port", "bitstream")
    fixed_frames = only(device["bitstream"], "fixed_frames")["fixed_frames"]
    rules: dict[str, Any] = RULES | only(design.get("reconfiguration", {}), *RULES, "cell_path")
    if not isinstance(rules["load_overhead_cycles"], int):
        raise ValueError(f"{path}: the benchmark takes load_overhead_cycles only in cycles")
    reserved = {cell for area in design.get("reserved", []) for cell in Rect(**area).cells()}
    tasks = [
        task(name, only(own, "module", "after", "cycles", "start")) for name, own in design["tasks"].items()
    ]
    rows = device["rows"][::-1]
    partitions = dict(_partitions(rows, fixed_frames, reserved, rules))
    cells = {(x, y): _resources(letter) for y, row in enumerate(rows) for x, letter in enumerate(row)}
    return Design(
        tasks, partitions, cells, rules["max_lut_percent"], rules["ports"], rules["prefetch"], rules["reuse"]
    )


def default_partitions(part: str) -> dict[Rect, Partition]:
    device = tomllib.loads((ROOT / f"devices/{part}.toml").read_text("utf-8"))
    return dict(_partitions(device["rows"][::-1], device["bitstream"]["fixed_frames"], set(), RULES))


def _partitions(
    rows: list[str], fixed_frames: int, reserved: set[tuple[int, int]], rules: dict[str, Any]
) -> Iterator[tuple[Rect, Partition]]:
    """A partition may span the spine, the configuration column and its hole, but not end there."""
    rows = [re.sub(r"\.+(?=F)", lambda hole: "_" * len(hole[0]), row) for row in rows]
    mb_per_s = rules["port_mb_per_s"] or PORT_MB_PER_S[rules["port"]]
    for left, right in combinations(range(0, len(rows[0]) + 1, 2), 2):
        for bottom, top in combinations(range(len(rows) + 1), 2):
            rect = Rect(left, bottom, right - left, top - bottom)
            if not all(set(row[left:right]) <= set("LMBDFK_") for row in rows[bottom:top]):
                continue
            written = [_written(row, left, right) for row in rows[bottom:top]]
            edges = written[0], written[-1], *("".join(row[x] for row in written) for x in (0, -1))
            if all(edge.strip() for edge in edges) and not rect.cells() & reserved:
                luts, *others = _resources("".join(written))
                transfer = math.ceil(_bitstream_bytes(written, fixed_frames) * rules["clock_mhz"] / mb_per_s)
                offers = luts * rules["max_lut_percent"] // 100, *others
                yield rect, Partition(offers, transfer + rules["load_overhead_cycles"])


def _written(row: str, left: int, right: int) -> str:
    """The letters from `left` to `right`, with blanks for the pairs that a load leaves out."""

    def pair(x: int) -> str:
        letters = row[x : x + 2]
        alone_beyond_hole = row[x - 1 : x + 1] == "_F" and x + 2 == right
        return "  " if "K" in letters or "_" in letters or alone_beyond_hole else letters

    return "".join(map(pair, range(left, right, 2)))


def _resources(letters: str) -> tuple[int, ...]:
    return tuple(
        sum(letters.count(letter) * column[kind] for letter, column in COLUMNS.items())
        for kind in range(len(RESOURCES))
    )


def _bitstream_bytes(written: list[str], fixed_frames: int) -> int:
    frames = sum(sum(FRAMES[letter] for letter in run) + 1 for row in written for run in row.split())
    content = sum(128 * row.count("B") + 1 for row in written if "B" in row)
    return 550 + 404 * (fixed_frames + 2 * (frames + content))
