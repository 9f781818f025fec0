"""Checks a schedule on a real chip with fixed regions against its design."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Any

from cases import Case
from check import steady
from chip_design import Design, Rect, Task, read_design

Json = dict[str, Any]


def chip_faults(case: Case, schedule: Json) -> list[str]:
    design = read_design(case.design, str(case.goal.chip))
    placed = {placement["name"]: placement for placement in schedule["tasks"]}
    if sorted(p["name"] for p in schedule["tasks"]) != sorted(task.name for task in design.tasks):
        return ["the schedule does not list each task once"]
    faults = [f"{task.name} {fault}" for task in design.tasks for fault in _task_faults(design, task, placed)]
    faults += _region_faults(design, steady(schedule), "period" in schedule)
    loads = [range(p["load"], p["load_end"]) for p in steady(schedule)]
    if any(sum(load.start in other for other in loads) > design.ports for load in loads):
        faults.append("more loads at once than ports")
    if (
        not max(p["end"] for p in placed.values())
        == schedule["latency"]
        <= (case.goal.latency or schedule["latency"])
    ):
        faults.append("the latency is not the last end, or misses the goal")
    return faults


def _rect(placement: Json) -> Rect:
    return Rect(*(placement[key] for key in Rect._fields))


def _task_faults(design: Design, task: Task, placed: dict[str, Json]) -> Iterator[str]:
    own = placed[task.name]
    shape, partition = task.shapes[own.get("shape") or 0], design.partitions.get(_rect(own))
    if partition is None or not partition.hosts(shape):
        yield "is in no partition that holds it"
    elif not 0 <= own["load"] <= own["load_end"] - (0 if own["reused"] else partition.load):
        yield "has no time to load"
    if own["start"] < own["load_end"] or own["end"] - own["start"] != shape.cycles:
        yield "runs at the wrong time"
    if task.start not in (None, own["start"]):
        yield "does not start where it is pinned"
    for name in task.after:
        if placed[name]["end"] > own["start" if design.prefetch else "load"]:
            yield f"does not follow {name}"


def _region_faults(design: Design, placements: list[Json], repeats: bool) -> Iterator[str]:
    tasks = {task.name: task for task in design.tasks}

    def configuration(placement: Json) -> tuple[str, tuple[int, ...]]:
        task = tasks[placement["name"]]
        return task.module, task.shapes[placement.get("shape") or 0].needs

    regions: dict[Rect, list[Json]] = {}
    for placement in sorted(placements, key=lambda placement: placement["start"]):
        regions.setdefault(_rect(placement), []).append(placement)
    if any(one.cells() & other.cells() for one, other in combinations(regions, 2)):
        yield "two regions overlap"
    for tenants in regions.values():
        if tenants[0]["reused"] and not repeats:
            yield f"{tenants[0]['name']} is reused in an empty region"
        for earlier, later in pairwise(tenants):
            if earlier["end"] > later["load"]:
                yield f"{earlier['name']} and {later['name']} share cells"
            if later["reused"] and not (design.reuse and configuration(earlier) == configuration(later)):
                yield f"{later['name']} cannot reuse {earlier['name']}"
