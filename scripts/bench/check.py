"""Checks answers for a plain grid: each schedule against the design, and each claim against the others."""

from collections.abc import Iterator
from typing import Any

from cases import Case, Goal
from design import AXES, T, Task, read_tasks

Json = dict[str, Any]


def schedule_faults(case: Case, schedule: Json) -> list[str]:
    tasks = read_tasks(case.design)
    placed = {placement["name"]: placement for placement in schedule["tasks"]}
    if sorted(p["name"] for p in schedule["tasks"]) != sorted(task.name for task in tasks):
        return ["the schedule does not list each task once"]
    chip = schedule["chip"]["width"], schedule["chip"]["height"]
    faults = [f"{task.name} {fault}" for task in tasks for fault in _task_faults(task, placed, chip)]
    return faults + list(_collisions(steady(schedule))) + list(_goal_faults(case.goal, schedule, chip))


def steady(schedule: Json) -> list[Json]:
    """The placements. Those of a periodic schedule are repeated in three periods, where all that meet do."""
    if not (period := schedule.get("period")):
        return list(schedule["tasks"])
    return [delayed(p, (lap - p["load"] // period) * period) for lap in range(3) for p in schedule["tasks"]]


def delayed(placement: Json, cycles: int) -> Json:
    return placement | {
        key: placement[key] + cycles for key in ("load", "load_end", "start", "end") if key in placement
    }


def _span(placement: Json, axis: int) -> tuple[int, int]:
    if axis == T:
        return placement["load"], placement["end"]
    position, size = (("x", "width"), ("y", "height"))[axis]
    return placement[position], placement[position] + placement[size]


def _task_faults(task: Task, placed: dict[str, Json], chip: tuple[int, int]) -> Iterator[str]:
    own = placed[task.name]
    if (own["width"], own["height"], own["end"] - own["start"]) != (task.width, task.height, task.cycles):
        yield "has the wrong size"
    if own["load"] < 0 or own["start"] - own["load"] < task.reconfig_cycles:
        yield "has no time to load"
    if any(_span(own, axis)[0] < 0 or _span(own, axis)[1] > wall for axis, wall in enumerate(chip)):
        yield "leaves the chip"
    if any(pin not in (None, own[key]) for key, pin in (("x", task.x), ("y", task.y), ("start", task.start))):
        yield "is not where it is pinned"
    if own["start"] < task.release or (task.deadline is not None and own["end"] > task.deadline):
        yield "leaves its window"
    for axis, names in enumerate(task.predecessors):
        for name in names:
            if _span(placed[name], axis)[1] > _span(own, axis)[0]:
                yield f"does not follow {name}"


def _collisions(placements: list[Json]) -> Iterator[str]:
    on_chip: list[Json] = []
    for new in sorted((p for p in placements if p["width"] > 0), key=lambda p: p["load"]):
        on_chip = [old for old in on_chip if old["end"] > new["load"]]
        for old in on_chip:
            if all(_span(old, k)[0] < _span(new, k)[1] and _span(new, k)[0] < _span(old, k)[1] for k in AXES):
                yield f"{old['name']} and {new['name']} share cells"
        on_chip.append(new)


def _goal_faults(goal: Goal, schedule: Json, chip: tuple[int, int]) -> Iterator[str]:
    if schedule["latency"] != max(placement["end"] for placement in schedule["tasks"]):
        yield "the latency is not the last end"
    if goal.latency is not None and schedule["latency"] > goal.latency:
        yield "the latency misses the goal"
    if chip != (goal.grid or (chip[0], chip[0])):
        yield "the chip misses the goal"
