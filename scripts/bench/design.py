"""Designs for a plain grid, read and written without any of the product's code."""

import json
import tomllib
from dataclasses import MISSING, dataclass, fields
from pathlib import Path
from typing import Any

X, Y, T = AXES = range(3)


@dataclass(frozen=True)
class Task:
    """Its fields are the keys of a task in a design file, with `io_cycles` counted into `cycles`."""

    name: str
    width: int
    height: int
    cycles: int
    reconfig_cycles: int = 0
    right_of: tuple[str, ...] = ()
    above: tuple[str, ...] = ()
    after: tuple[str, ...] = ()
    x: int | None = None
    y: int | None = None
    start: int | None = None
    release: int = 0
    deadline: int | None = None

    @property
    def size(self) -> tuple[int, int, int]:
        """The box that it holds, from the beginning of its load to its end."""
        return self.width, self.height, self.reconfig_cycles + self.cycles

    @property
    def predecessors(self) -> tuple[tuple[str, ...], ...]:
        """For each axis, the tasks that end before it begins."""
        return self.right_of, self.above, self.after


def read_tasks(path: Path) -> list[Task]:
    """Refuses what it does not model, so that two solvers never answer different questions."""
    design = tomllib.loads(path.read_text(encoding="utf-8"))
    if unsupported := design.keys() - {"format", "name", "library", "modules", "tasks"}:
        raise ValueError(f"{path}: the benchmark does not model {', '.join(sorted(unsupported))}")
    libraries = design.get("library", [])
    modules: dict[str, dict[str, Any]] = {}
    for library in [libraries] if isinstance(libraries, str) else libraries:
        modules |= tomllib.loads((path.parent / library).read_text(encoding="utf-8"))["modules"]
    modules |= design.get("modules", {})
    try:
        return [
            _task(name, modules.get(own.get("module"), {}) | own) for name, own in design["tasks"].items()
        ]
    except TypeError as error:
        raise ValueError(f"{path}: the benchmark does not model this kind of task: {error}") from error


def _task(name: str, keys: dict[str, Any]) -> Task:
    for irrelevant in ("module", "ops", "output_bytes"):
        keys.pop(irrelevant, None)
    keys["cycles"] = keys.get("cycles", 0) + keys.pop("io_cycles", 0)
    if keys["cycles"] == 0:
        keys |= {"width": 0, "height": 0, "reconfig_cycles": 0}
    for order in keys.keys() & {"right_of", "above", "after"}:
        keys[order] = (keys[order],) if isinstance(keys[order], str) else tuple(keys[order])
    return Task(name, **keys)


def write_tasks(path: Path, tasks: list[Task], comment: str) -> None:
    def line(task: Task) -> str:
        given = [(key.name, getattr(task, key.name), key.default) for key in fields(task)[1:]]
        keys = [
            f"{key} = {json.dumps(value)}"
            for key, value, default in given
            if default is MISSING or value != default
        ]
        return f"{task.name} = {{ {', '.join(keys)} }}\n"

    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"# {comment}\n[tasks]\n" + "".join(map(line, tasks)), encoding="utf-8")
