"""The peer: a design for a plain grid, solved by OR-Tools CP-SAT and printed like a JSON schedule.

The model is the one a practised user would write. Where one axis is flat it uses the native rectangle
constraint; otherwise each unordered pair chooses a side. Redundant cumulative constraints carry the
volume arguments, and interchangeable tasks start in order. `seconds` leaves out building the model.

Where CP-SAT finds nothing alone, it gets the whole time again, with a plain list schedule as its hint.
"""

import argparse
import json
from collections import defaultdict
from dataclasses import replace
from graphlib import TopologicalSorter
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any, Protocol

from ortools.sat.python import cp_model

from cases import Goal
from check import Json
from chip_design import Design, Rect, read_design
from chip_peer import ChipModel, tight_partitions
from design import AXES, T, Task, X, Y, read_tasks
from list_schedule import on_device, on_grid

MOST_PAIRS = 1_200_000
"""Beyond this many, the pairwise model does not fit in memory."""

MOST_CHOICES = 60_000
"""Beyond this many pairs of a task and a partition, CP-SAT is only run with its hint."""

NOT_BUILT: Json = {"status": "unknown", "lower_bound": 0, "seconds": 0.0}

STATUS = {cp_model.OPTIMAL: "optimal", cp_model.FEASIBLE: "feasible", cp_model.INFEASIBLE: "infeasible"}


class Searchable(Protocol):
    cp: cp_model.CpModel

    def schedule(self, solver: cp_model.CpSolver) -> Json: ...


class Model:
    def __init__(self, tasks: list[Task], goal: Goal) -> None:
        self.tasks, self.goal = tasks, goal
        self.solid = [task for task in tasks if task.cycles > 0]
        self.walls = walls(tasks, goal)
        self.cp = cp_model.CpModel()
        self.at = {task.name: [self.cp.new_int_var(0, wall, "") for wall in self.walls] for task in tasks}
        self.minimised = () if goal.is_decision else (T,) if goal.chip else (X, Y)
        self.cost = self.cp.new_int_var(0, self.walls[T if goal.chip else X], "cost")
        self.spans = [
            [self.cp.new_fixed_size_interval_var(self.at[t.name][axis], t.size[axis], "") for t in self.solid]
            for axis in AXES
        ]
        self.flat = [axis for axis in AXES if all(2 * t.size[axis] > self.walls[axis] for t in self.solid)]

    def build(self, sorts_twins: bool) -> "Model":
        for task in self.tasks:
            self.confine(task)
        self.keep_orders()
        if self.flat:
            self.separate_rectangles(*(axis for axis in AXES if axis != self.flat[0]))
        else:
            self.separate_pairs()
            self.share_the_chip()
        if sorts_twins:
            self.sort_twins()
        if self.minimised:
            self.cp.minimize(self.cost)
        return self

    def extent(self, axis: int) -> cp_model.IntVar | int:
        return self.cost if axis in self.minimised else self.walls[axis]

    def end(self, task: Task, axis: int) -> cp_model.LinearExpr:
        return self.at[task.name][axis] + task.size[axis]

    def confine(self, task: Task) -> None:
        """Walls, pins and windows. A load begins as late as it can, since waiting gains nothing."""
        x, y, load = self.at[task.name]
        start = load + task.reconfig_cycles
        for axis in AXES:
            self.cp.add(self.end(task, axis) <= self.extent(axis))
        for position, pin in ((x, task.x), (y, task.y), (start, task.start)):
            if pin is not None:
                self.cp.add(position == pin)
        self.cp.add(start >= task.release)
        if task.deadline is not None:
            self.cp.add(self.end(task, T) <= task.deadline)

    def keep_orders(self) -> None:
        by_name = {task.name: task for task in self.tasks}
        for task in self.tasks:
            for axis, names in enumerate(task.predecessors):
                for name in names:
                    self.cp.add(self.end(by_name[name], axis) <= self.at[task.name][axis])

    def separate_rectangles(self, one: int, other: int) -> None:
        self.cp.add_no_overlap_2d(self.spans[one], self.spans[other])
        for along, across in ((one, other), (other, one)):
            self.cp.add_cumulative(
                self.spans[along], [t.size[across] for t in self.solid], self.extent(across)
            )

    def separate_pairs(self) -> None:
        earlier = [ancestors(self.tasks, axis) for axis in AXES]
        for a, b in combinations(self.solid, 2):
            if any(a.name in order[b.name] or b.name in order[a.name] for order in earlier):
                continue
            sides = []
            for axis in AXES:
                if a.size[axis] + b.size[axis] <= self.walls[axis]:
                    for first, second in ((a, b), (b, a)):
                        sides.append(self.cp.new_bool_var(""))
                        self.cp.add(self.end(first, axis) <= self.at[second.name][axis]).only_enforce_if(
                            sides[-1]
                        )
            self.cp.add_bool_or(sides)

    def share_the_chip(self) -> None:
        """Running tasks share the area, and the points of any lattice that is laid over the chip."""
        width, height, _ = self.walls
        area: cp_model.IntVar | int = width * height
        if X in self.minimised:
            area = self.cp.new_int_var(0, width * height, "area")
            self.cp.add_multiplication_equality(area, [self.cost, self.cost])
        self.cp.add_cumulative(self.spans[T], [t.width * t.height for t in self.solid], area)
        for columns, rows in sorted({(width // t.width, height // t.height) for t in self.solid}):
            points = [covered(t.width, width, columns) * covered(t.height, height, rows) for t in self.solid]
            self.cp.add_cumulative(self.spans[T], points, columns * rows)

    def sort_twins(self) -> None:
        earlier = [ancestors(self.tasks, axis) for axis in AXES]
        twins = defaultdict(list)
        for task in self.solid:
            later = [
                frozenset(name for name, before in order.items() if task.name in before) for order in earlier
            ]
            own = replace(task, name="", right_of=(), above=(), after=())
            twins[own, *later, *(order[task.name] for order in earlier)].append(self.at[task.name])
        axis = next((axis for axis in (T, X, Y) if axis not in self.flat), T)
        for group in twins.values():
            for first, second in pairwise(group):
                self.cp.add(first[axis] <= second[axis])

    def hint(self, placements: list[dict[str, Any]]) -> None:
        for placement in placements:
            for variable, key in zip(self.at[placement["name"]], ("x", "y", "load"), strict=True):
                self.cp.add_hint(variable, placement[key])

    def schedule(self, solver: cp_model.CpSolver) -> dict[str, Any]:
        def placement(task: Task) -> dict[str, Any]:
            x, y, load = map(solver.value, self.at[task.name])
            cells = {"x": x, "y": y, "width": task.width, "height": task.height}
            cycles = {"load": load, "start": load + task.reconfig_cycles, "end": load + task.size[T]}
            return {"name": task.name} | cells | cycles

        placements = [placement(task) for task in self.tasks]
        chip = {"width": solver.value(self.extent(X)), "height": solver.value(self.extent(Y))}
        return {"chip": chip, "latency": max(p["end"] for p in placements), "tasks": placements}


def walls(tasks: list[Task], goal: Goal) -> tuple[int, int, int]:
    """The goal's limits; where it sets none, room for all tasks in a row beyond the last pin."""
    side = max(max(t.x or 0, t.y or 0) for t in tasks) + sum(max(t.width, t.height) for t in tasks)
    horizon = max(max(t.release, t.start or 0) for t in tasks) + sum(t.size[T] for t in tasks)
    width, height = goal.grid or (side, side)
    return width, height, horizon if goal.latency is None else goal.latency


def covered(size: int, wall: int, points: int) -> int:
    """How many of `points` evenly spaced points inside `wall` an interval of `size` covers at least."""
    return ((points + 1) * size - 1) // wall


def ancestors(tasks: list[Task], axis: int) -> dict[str, frozenset[str]]:
    direct = {task.name: task.predecessors[axis] for task in tasks}
    reach: dict[str, frozenset[str]] = {}
    for name in TopologicalSorter(direct).static_order():
        reach[name] = frozenset(direct[name]).union(*(reach[earlier] for earlier in direct[name]))
    return reach


def search(model: Searchable, seconds: float, threads: int) -> Json:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = threads
    status = solver.solve(model.cp)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(f"CP-SAT refuses the model: {model.cp.validate()}")
    bound = round(solver.best_objective_bound)
    answer = {"status": STATUS.get(status, "unknown"), "lower_bound": bound, "seconds": solver.wall_time}
    return answer | model.schedule(solver) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else answer


def search_from(start: Json, model: Model | ChipModel, seconds: float, threads: int) -> Json:
    """Never worse than the `start`, which counts as the peer's own if it finds nothing better."""
    model.hint(start["tasks"])
    answer = search(model, seconds, threads)
    is_as_good = "tasks" in answer and answer["latency"] <= start["latency"]
    return answer if is_as_good else answer | start | {"status": "feasible"}


def solve(tasks: list[Task], goal: Goal, seconds: float, threads: int) -> Json:
    if len(tasks) ** 2 // 2 > MOST_PAIRS:
        return NOT_BUILT
    alone = search(Model(tasks, goal).build(sorts_twins=True), seconds, threads)
    if (
        alone["status"] != "unknown"
        or goal.latency
        or not goal.grid
        or not (start := on_grid(tasks, goal.grid))
    ):
        return alone
    return search_from(start, Model(tasks, goal).build(sorts_twins=False), seconds, threads)


def solve_on_device(design: Design, goal: Goal, seconds: float, threads: int) -> Json:
    rects, alone = tight_partitions(design), NOT_BUILT
    if len(rects) * len(design.tasks) <= MOST_CHOICES:
        alone = search(ChipModel(design, rects, goal.latency), seconds, threads)
    if alone["status"] != "unknown" or goal.latency or not (start := on_device(design, rects)):
        return alone
    # With the hint's floorplan the model is small enough to search, but proves nothing about others.
    regions = sorted({Rect(*(placement[key] for key in Rect._fields)) for placement in start["tasks"]})
    answer = search_from(start, ChipModel(design, regions, None), seconds, threads)
    return answer | {"status": "feasible", "lower_bound": alone["lower_bound"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("design", type=Path)
    parser.add_argument("--chip", help="WxH, or a built-in part")
    parser.add_argument("--latency", type=int)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    goal = Goal(args.chip, args.latency)
    if not goal.flags:
        parser.error("give --chip, --latency or both")
    if goal.is_on_device:
        answer = solve_on_device(read_design(args.design, args.chip), goal, args.time_limit, args.threads)
    else:
        answer = solve(read_tasks(args.design), goal, args.time_limit, args.threads)
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
