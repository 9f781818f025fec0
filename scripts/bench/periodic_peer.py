"""The peer for the least period, on a plain grid or a real chip, printed like a JSON schedule.

The period is a variable, and each task begins to hold its cells within the first one. Two tasks that share
cells take turns round the period. Dependencies are left out, as they form no loop: afterwards, each task is
delayed by whole periods until its inputs have ended. Redundant constraints carry the resources.

Where CP-SAT finds nothing alone, it gets the whole time again, with a list schedule of one pass as its hint.
"""

import argparse
import json
from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import combinations
from pathlib import Path

from ortools.sat.python import cp_model

from cases import Goal
from check import Json, delayed
from chip_design import RESOURCES, Design, Rect, read_design
from chip_peer import ChipModel, Literal, tight_partitions
from design import T, Task, read_tasks
from list_schedule import on_device, on_grid
from peer import MOST_CHOICES, NOT_BUILT, covered, search

Span = tuple[cp_model.LinearExpr, cp_model.LinearExpr]


def in_turn(cp: cp_model.CpModel, first: Span, second: Span, period: cp_model.IntVar) -> Literal:
    holds = cp.new_bool_var("")
    cp.add(first[1] <= second[0]).only_enforce_if(holds)
    cp.add(second[1] <= first[0] + period).only_enforce_if(holds)
    return holds


class GridModel:
    def __init__(self, tasks: list[Task], chip: tuple[int, int]) -> None:
        cp = self.cp = cp_model.CpModel()
        self.tasks, self.chip, horizon = tasks, chip, sum(task.size[T] for task in tasks)
        self.period = cp.new_int_var(max(task.size[T] for task in tasks), horizon, "period")
        walls = [(chip[0] - task.width, chip[1] - task.height, horizon) for task in tasks]
        self.at = [[cp.new_int_var(0, most, "") for most in own] for own in walls]
        solid = [(task, at) for task, at in zip(tasks, self.at, strict=True) if task.cycles]
        cp.add(solid[0][1][T] == 0)
        spans = []
        for task, at in solid:
            cp.add(at[T] < self.period)
            again = cp.new_int_var(0, 2 * horizon, "")
            cp.add(again == at[T] + self.period)
            spans += [cp.new_fixed_size_interval_var(begin, task.size[T], "") for begin in (at[T], again)]
        for pair in combinations(solid, 2):
            ways = []
            for (a, a_at), (b, b_at) in (pair, pair[::-1]):
                turns = (a_at[T], a_at[T] + a.size[T]), (b_at[T], b_at[T] + b.size[T])
                ways.append(in_turn(cp, *turns, self.period))
                for axis in (axis for axis in (0, 1) if a.size[axis] + b.size[axis] <= chip[axis]):
                    ways.append(cp.new_bool_var(""))
                    cp.add(a_at[axis] + a.size[axis] <= b_at[axis]).only_enforce_if(ways[-1])
            cp.add_bool_or(ways)
        for columns, rows in sorted({chip, *((chip[0] // t.width, chip[1] // t.height) for t, _ in solid)}):
            points = [covered(t.width, chip[0], columns) * covered(t.height, chip[1], rows) for t, _ in solid]
            cp.add_cumulative(spans, [count for count in points for _ in range(2)], columns * rows)
            work = sum(count * task.size[T] for count, (task, _) in zip(points, solid, strict=True))
            cp.add(columns * rows * self.period >= work)
        cp.minimize(self.period)

    def hint(self, placements: list[Json]) -> None:
        placed = {placement["name"]: placement for placement in placements}
        for task, at in zip(self.tasks, self.at, strict=True):
            for variable, key in zip(at, ("x", "y", "load"), strict=True):
                self.cp.add_hint(variable, placed[task.name][key])

    def schedule(self, solver: cp_model.CpSolver) -> Json:
        def placement(task: Task, x: int, y: int, load: int) -> Json:
            cycles = {"load": load, "start": load + task.reconfig_cycles, "end": load + task.size[T]}
            return {"name": task.name, "x": x, "y": y, "width": task.width, "height": task.height} | cycles

        tasks = [placement(t, *map(solver.value, at)) for t, at in zip(self.tasks, self.at, strict=True)]
        after = {task.name: task.after for task in self.tasks}
        chip = {"width": self.chip[0], "height": self.chip[1]}
        return staged(tasks, after, solver.value(self.period), "load") | {"chip": chip}


class PeriodicChipModel(ChipModel):
    def __init__(self, design: Design, rects: list[Rect]) -> None:
        slowest = max(design.partitions[rect].load for rect in rects)
        self.serial = sum(slowest + max(shape.cycles for shape in task.shapes) for task in design.tasks)
        super().__init__(design, rects, 2 * self.serial)

    def keep_order(self) -> None:
        self.period = self.cp.new_int_var(1, self.serial, "period")
        self.cp.minimize(self.period)
        self.cp.add(next(iter(self.tasks.values())).hold == 0)
        for task in self.tasks.values():
            self.cp.add(task.hold < self.period)
            self.cp.add(task.end <= task.hold + self.period)

    def take_turns(self) -> None:
        """A task inherits a module from the task before it in its region, which may be itself."""
        cp, donors = self.cp, defaultdict(list)
        for a, b in combinations(self.tasks.values(), 2):
            same, turns = cp.new_bool_var(""), []
            cp.add(a.region == b.region).only_enforce_if(same)
            cp.add(a.region != b.region).only_enforce_if(~same)
            for first, second in ((a, b), (b, a)):
                turns.append(in_turn(cp, (first.hold, first.end), (second.hold, second.end), self.period))
                if self.design.reuse and a.task.module == b.task.module:
                    donors[second].append(self.inheritance(first, second, turns[-1]))
                    donors[first].append(self.inheritance(second, first, turns[-1], self.period))
            cp.add(sum(turns) == same)
        for task in self.tasks.values():
            if self.design.reuse:
                donors[task].append(self.inheritance(task, task, task.reused, self.period))
            cp.add(sum(donors[task]) == task.reused)

    def share_the_chip(self) -> None:
        cp, tasks, partitions = self.cp, list(self.tasks.values()), self.design.partitions
        loads, holds, loading = [], [], []
        for task in tasks:
            hold, loaded, end = (cp.new_int_var(0, 3 * self.serial, "") for _ in range(3))
            cp.add(hold == task.hold + self.period)
            load, held = task.load, task.held
            loads += [task.loading, cp.new_optional_interval_var(hold, load, loaded, ~task.reused, "")]
            holds += [task.holding, cp.new_interval_var(hold, held, end, "")]
            loading.append(cp.new_int_var(0, self.serial, ""))
            cp.add(loading[-1] >= load).only_enforce_if(~task.reused)
        cp.add_cumulative(loads, [1] * len(loads), self.design.ports)
        cp.add(sum(loading) <= self.design.ports * self.period)
        for kind in range(len(RESOURCES)):
            least = [min(partitions[rect].offers[kind] for rect in task.rects) for task in tasks]
            cp.add_cumulative(holds, [amount for amount in least for _ in range(2)], self.supply(kind))
            work = sum(amount * task.held for amount, task in zip(least, tasks, strict=True))
            cp.add(work <= self.supply(kind) * self.period)

    def schedule(self, solver: cp_model.CpSolver) -> Json:
        after = {task.name: task.after for task in self.design.tasks}
        key = "start" if self.design.prefetch else "load"
        return staged(super().schedule(solver)["tasks"], after, solver.value(self.period), key)


def staged(placements: list[Json], after: dict[str, tuple[str, ...]], period: int, key: str) -> Json:
    """`key` is the moment at which a task needs its inputs."""
    placed = {placement["name"]: placement for placement in placements}
    for name in TopologicalSorter(after).static_order():
        early = max([0, *(placed[earlier]["end"] - placed[name][key] for earlier in after[name])])
        placed[name] = delayed(placed[name], early + -early % period)
    return {"period": period, "latency": max(p["end"] for p in placed.values()), "tasks": [*placed.values()]}


def search_from(start: Json, model: GridModel | PeriodicChipModel, seconds: float, threads: int) -> Json:
    model.hint(start["tasks"])
    answer = search(model, seconds, threads)
    return (
        answer if "tasks" in answer else answer | start | {"status": "feasible", "period": start["latency"]}
    )


def solve(path: Path, goal: Goal, seconds: float, threads: int) -> Json:
    if goal.grid:
        tasks = read_tasks(path)
        if not (start := on_grid(tasks, goal.grid)) or any(task.release for task in tasks):
            raise ValueError(f"{path}: the periodic peer takes no pins, windows or spatial orders")
        alone = search(GridModel(tasks, goal.grid), seconds, threads)
        return (
            alone if "tasks" in alone else search_from(start, GridModel(tasks, goal.grid), seconds, threads)
        )
    design = read_design(path, str(goal.chip))
    if any(task.start is not None for task in design.tasks):
        raise ValueError(f"{path}: the periodic peer takes no pins")
    rects, alone = tight_partitions(design), NOT_BUILT
    if len(rects) * len(design.tasks) <= MOST_CHOICES:
        alone = search(PeriodicChipModel(design, rects), seconds, threads)
    if alone["status"] != "unknown" or not (start := on_device(design, rects)):
        return alone
    regions = sorted({Rect(*(placement[key] for key in Rect._fields)) for placement in start["tasks"]})
    answer = search_from(start, PeriodicChipModel(design, regions), seconds, threads)
    return answer | {"status": "feasible", "lower_bound": alone["lower_bound"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("design", type=Path)
    parser.add_argument("--chip", required=True, help="WxH, or a built-in part")
    parser.add_argument("--periodic", action="store_true", help="implied")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--threads", type=int, default=2)
    args = parser.parse_args()
    print(json.dumps(solve(args.design, Goal(args.chip), args.time_limit, args.threads)))


if __name__ == "__main__":
    main()
