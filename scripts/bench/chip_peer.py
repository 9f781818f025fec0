"""The CP-SAT model of a real chip: fixed regions, ports, prefetch, reuse and several shapes.

Each task picks one of the partitions that cannot be made smaller, and the partitions in use are disjoint.
Two tasks in the same partition take turns. A reused task holds its region from the end of the task before it.
Redundant cumulative constraints carry the resources.
"""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import combinations
from typing import Any

from ortools.sat.python import cp_model

from chip_design import RESOURCES, Design, Rect, Task

Literal = cp_model.IntVar


class TaskVariables:
    def __init__(
        self, cp: cp_model.CpModel, design: Design, task: Task, rects: list[Rect], horizon: int
    ) -> None:
        self.task = task
        self.shapes = [cp.new_bool_var("") for _ in task.shapes]
        hosts = {rect: design.partitions[rect].hosts for rect in rects}
        self.rects = {rect: cp.new_bool_var("") for rect in rects if any(map(hosts[rect], task.shapes))}
        cp.add_exactly_one(self.shapes)
        cp.add_exactly_one(self.rects.values())
        for shape, chosen in zip(task.shapes, self.shapes, strict=True):
            cp.add_bool_or(here for rect, here in self.rects.items() if hosts[rect](shape)).only_enforce_if(
                chosen
            )
        numbers = {rect: number for number, rect in enumerate(rects) if rect in self.rects}
        self.region = self.one_of(cp, {here: numbers[rect] for rect, here in self.rects.items()})
        self.load = self.one_of(cp, {here: design.partitions[rect].load for rect, here in self.rects.items()})
        cycles = self.one_of(
            cp, {chosen: s.cycles for s, chosen in zip(task.shapes, self.shapes, strict=True)}
        )

        self.hold, self.loaded, self.start, self.end, self.held = (
            cp.new_int_var(0, horizon, "") for _ in range(5)
        )
        self.reused = cp.new_bool_var("")
        self.loading = cp.new_optional_interval_var(self.hold, self.load, self.loaded, ~self.reused, "")
        self.holding = cp.new_interval_var(self.hold, self.held, self.end, "")
        if task.start is not None:
            cp.add(self.start == task.start)
        cp.add(self.hold <= self.loaded)
        cp.add(self.loaded <= self.start)
        cp.add(self.end == self.start + cycles)
        cp.add(self.held >= cycles)
        cp.add(self.held >= self.load + cycles).only_enforce_if(~self.reused)

    @staticmethod
    def one_of(cp: cp_model.CpModel, values: dict[Literal, int]) -> cp_model.IntVar:
        variable = cp.new_int_var_from_domain(cp_model.Domain.from_values(sorted(set(values.values()))), "")
        for chosen, value in values.items():
            cp.add(variable == value).only_enforce_if(chosen)
        cp.add(variable == sum(value * chosen for chosen, value in values.items()))
        return variable


class ChipModel:
    def __init__(self, design: Design, rects: list[Rect], latency: int | None) -> None:
        self.design, self.rects, self.cp = design, rects, cp_model.CpModel()
        slowest = max(design.partitions[rect].load for rect in self.rects)
        serial = sum(slowest + max(s.cycles for s in task.shapes) for task in design.tasks)
        horizon = latency or serial + max(task.start or 0 for task in design.tasks)
        self.tasks = {t.name: TaskVariables(self.cp, design, t, self.rects, horizon) for t in design.tasks}
        self.keep_order()
        self.separate_regions()
        self.take_turns()
        self.share_the_chip()
        if latency is None:
            cost = self.cp.new_int_var(0, horizon, "cost")
            for task in self.tasks.values():
                self.cp.add(task.end <= cost)
            self.cp.minimize(cost)

    def keep_order(self) -> None:
        for later in self.tasks.values():
            for name in later.task.after:
                self.cp.add(self.tasks[name].end <= later.start)
                if not self.design.prefetch:
                    self.cp.add(self.tasks[name].end <= later.hold).only_enforce_if(~later.reused)

    def separate_regions(self) -> None:
        users = defaultdict(list)
        for rect in self.rects:
            used = self.cp.new_bool_var("")
            for task in self.tasks.values():
                if rect in task.rects:
                    self.cp.add_implication(task.rects[rect], used)
            for cell in sorted(rect.cells()):
                users[cell].append(used)
        for rivals in users.values():
            self.cp.add_at_most_one(rivals)

    def take_turns(self) -> None:
        ancestors: dict[str, set[str]] = {}
        for name in TopologicalSorter({t.name: t.after for t in self.design.tasks}).static_order():
            after = self.tasks[name].task.after
            ancestors[name] = set(after).union(*(ancestors[earlier] for earlier in after))
        donors = defaultdict(list)
        for a, b in combinations(self.tasks.values(), 2):
            same, turns = self.cp.new_bool_var(""), []
            self.cp.add(a.region == b.region).only_enforce_if(same)
            self.cp.add(a.region != b.region).only_enforce_if(~same)
            for first, second in ((a, b), (b, a)):
                if second.task.name not in ancestors[first.task.name]:
                    turns.append(self.cp.new_bool_var(""))
                    self.cp.add(first.end <= second.hold).only_enforce_if(turns[-1])
                    if self.design.reuse and a.task.module == b.task.module:
                        donors[second].append(self.inheritance(first, second, turns[-1]))
            self.cp.add(sum(turns) == same)
        for task in self.tasks.values():
            self.cp.add(sum(donors[task]) == task.reused)

    def inheritance(
        self, donor: TaskVariables, heir: TaskVariables, in_turn: Literal, lag: cp_model.IntVar | int = 0
    ) -> Literal:
        inherits = self.cp.new_bool_var("")
        self.cp.add_implication(inherits, in_turn)
        self.cp.add(heir.hold + lag == donor.end).only_enforce_if(inherits)
        for shape, chosen in zip(heir.task.shapes, heir.shapes, strict=True):
            offered = zip(donor.task.shapes, donor.shapes, strict=True)
            self.cp.add_bool_or(lit for s, lit in offered if s.needs == shape.needs).only_enforce_if(
                inherits, chosen
            )
        return inherits

    def share_the_chip(self) -> None:
        tasks, partitions = list(self.tasks.values()), self.design.partitions
        self.cp.add_cumulative([task.loading for task in tasks], [1] * len(tasks), self.design.ports)
        for kind in range(len(RESOURCES)):
            least = [min(partitions[rect].offers[kind] for rect in task.rects) for task in tasks]
            self.cp.add_cumulative([task.holding for task in tasks], least, self.supply(kind))

    def supply(self, kind: int) -> int:
        cells = {cell for rect in self.rects for cell in rect.cells()}
        percent = self.design.max_lut_percent if RESOURCES[kind] == "luts" else 100
        return sum(self.design.cells[cell][kind] for cell in cells) * percent // 100

    def hint(self, placements: list[dict[str, Any]]) -> None:
        for placement in placements:
            own, rect = self.tasks[placement["name"]], Rect(*(placement[key] for key in Rect._fields))
            self.cp.add_hint(own.rects[rect], True)
            self.cp.add_hint(own.shapes[placement["shape"]], True)
            self.cp.add_hint(own.reused, placement["reused"])
            self.cp.add_hint(own.start, placement["start"])
            if not placement["reused"]:
                self.cp.add_hint(own.hold, placement["load"])

    def schedule(self, solver: cp_model.CpSolver) -> dict[str, Any]:
        def placement(own: TaskVariables) -> dict[str, Any]:
            reused, shape = (
                solver.boolean_value(own.reused),
                [solver.value(lit) for lit in own.shapes].index(1),
            )
            times = [own.start, own.start] if reused else [own.hold, own.loaded]
            cycles = zip(("load", "load_end", "start", "end"), [*times, own.start, own.end], strict=True)
            keys = {"name": own.task.name, "shape": shape, "reused": reused}
            return (
                keys
                | self.rects[solver.value(own.region)]._asdict()
                | {k: solver.value(v) for k, v in cycles}
            )

        placements = [placement(task) for task in self.tasks.values()]
        return {"latency": max(p["end"] for p in placements), "tasks": placements}


def tight_partitions(design: Design) -> list[Rect]:
    """Those in which no smaller partition hosts the same shapes, the quickest to load first."""
    shapes = {shape for task in design.tasks for shape in task.shapes}
    hosted = {rect: set(filter(partition.hosts, shapes)) for rect, partition in design.partitions.items()}

    def is_tight(rect: Rect) -> bool:
        x, y, w, h = rect
        narrower = (Rect(x + shift, y, w - cut, h) for cut in range(2, w, 2) for shift in (0, cut))
        lower = (Rect(x, y + shift, w, h - cut) for cut in range(1, h) for shift in (0, cut))
        return bool(hosted[rect]) and all(hosted.get(other) != hosted[rect] for other in (*narrower, *lower))

    return sorted(filter(is_tight, hosted), key=lambda rect: design.partitions[rect].load)
