"""Plain list schedules, as a user would write them to give CP-SAT a start. They take no pins."""

from collections.abc import Iterator
from graphlib import TopologicalSorter

from check import Json
from chip_design import Design, Rect, Shape
from design import T, Task


def longest_chain_first(after: dict[str, tuple[str, ...]], durations: dict[str, int]) -> list[str]:
    order, chains = list(TopologicalSorter(after).static_order()), dict(durations)
    for name in reversed(order):
        for earlier in after[name]:
            chains[earlier] = max(chains[earlier], durations[earlier] + chains[name])
    return sorted(order, key=lambda name: -chains[name])


def on_grid(tasks: list[Task], chip: tuple[int, int]) -> Json | None:
    """Each task takes the lowest, leftmost place at the first moment at which there is one."""
    if any(t.right_of or t.above or t.deadline or (t.x, t.y, t.start) != (None,) * 3 for t in tasks):
        return None
    by_name = {task.name: task for task in tasks}
    placed: dict[str, Json] = {}

    def places(task: Task, load: int) -> Iterator[tuple[int, int, int]]:
        others = [p for p in placed.values() if p["load"] < load + task.size[T] and load < p["end"]]
        for y in sorted({0, *(p["y"] + p["height"] for p in others)}):
            x = 0
            for p in sorted(others, key=lambda p: p["x"]):
                if p["y"] < y + task.height and y < p["y"] + p["height"] and p["x"] < x + task.width:
                    x = max(x, p["x"] + p["width"])
            if x + task.width <= chip[0] and y + task.height <= chip[1]:
                yield x, y, load

    for name in longest_chain_first({t.name: t.after for t in tasks}, {t.name: t.size[T] for t in tasks}):
        task = by_name[name]
        ready = max([task.release, *(placed[earlier]["end"] for earlier in task.after)])
        moments = sorted({max(ready, end) for end in (0, *(p["end"] for p in placed.values()))})
        if not (place := next((place for load in moments for place in places(task, load)), None)):
            return None
        x, y, load = place
        cycles = {"load": load, "start": load + task.reconfig_cycles, "end": load + task.size[T]}
        placed[name] = {"name": name, "x": x, "y": y, "width": task.width, "height": task.height} | cycles
    return _schedule(placed) | {"chip": {"width": chip[0], "height": chip[1]}}


def floorplan(design: Design, rects: list[Rect]) -> list[Rect] | None:
    """A region for each module that fits none yet, the largest first, and then more for them in turn."""
    shapes = sorted({task.shapes[0] for task in design.tasks}, key=lambda shape: (shape.needs, shape.cycles))[
        ::-1
    ]
    regions: list[Rect] = []
    taken: set[tuple[int, int]] = set()

    def add(shape: Shape) -> bool:
        free = (r for r in rects if design.partitions[r].hosts(shape) and taken.isdisjoint(r.cells()))
        if region := next(free, None):
            regions.append(region)
            taken.update(region.cells())
        return region is not None

    if not all(any(design.partitions[r].hosts(shape) for r in regions) or add(shape) for shape in shapes):
        return None
    while shapes:
        shapes = [shape for shape in shapes if add(shape)]
    return regions


def on_device(design: Design, rects: list[Rect]) -> Json | None:
    """Each task takes the region in which it ends first."""
    regions = floorplan(design, rects)
    if not regions or any(task.start is not None for task in design.tasks):
        return None
    tasks, ports = {task.name: task for task in design.tasks}, [0] * design.ports
    placed: dict[str, Json] = {}
    last: dict[Rect, str] = {}

    def placement(name: str, region: Rect) -> Json:
        ready = max((placed[earlier]["end"] for earlier in tasks[name].after), default=0)
        free = placed[last[region]]["end"] if region in last else 0
        reused = design.reuse and region in last and tasks[last[region]].module == tasks[name].module
        load = max(free, ready) if reused else max(free, min(ports), 0 if design.prefetch else ready)
        load_end = load if reused else load + design.partitions[region].load
        start = max(load_end, ready)
        cycles = {"load": load, "load_end": load_end, "start": start, "end": start + durations[name]}
        return {"name": name, "shape": 0, "reused": reused} | region._asdict() | cycles

    durations = {name: task.shapes[0].cycles for name, task in tasks.items()}
    for name in longest_chain_first({name: task.after for name, task in tasks.items()}, durations):
        options = {
            r: placement(name, r) for r in regions if design.partitions[r].hosts(tasks[name].shapes[0])
        }
        region, placed[name] = min(options.items(), key=lambda option: option[1]["end"])
        last[region] = name
        if not placed[name]["reused"]:
            ports[ports.index(min(ports))] = placed[name]["load_end"]
    return _schedule(placed)


def _schedule(placed: dict[str, Json]) -> Json:
    return {"latency": max(p["end"] for p in placed.values()), "tasks": list(placed.values())}
