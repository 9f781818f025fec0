"""Seeded families of designs. The same name and seed give the same file."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from cases import Case, Goal
from design import AXES, T, Task, X, write_tasks

LARGE_SIZES = (500, 1_500, 15_000)


@dataclass(frozen=True)
class Sample:
    tasks: list[Task]
    goal: Goal
    optimum: int | None = None


@dataclass(frozen=True)
class Piece:
    """A box where it was cut from a block."""

    at: tuple[int, ...]
    size: tuple[int, ...]

    def end(self, axis: int) -> int:
        return self.at[axis] + self.size[axis]


def recent(rng: Random, index: int, reach: int, count: int) -> tuple[str, ...]:
    """Up to `count` of the `reach` tasks before number `index`."""
    candidates = range(max(0, index - reach), index)
    return tuple(f"t{i}" for i in sorted(rng.sample(candidates, min(count, len(candidates)))))


def cut_block(rng: Random, block: tuple[int, int, int], count: int) -> list[Piece]:
    """Cuts `block` into `count` pieces, large pieces and long sides first."""

    def changed(values: tuple[int, ...], axis: int, value: int) -> tuple[int, ...]:
        return (*values[:axis], value, *values[axis + 1 :])

    pieces = [Piece((0, 0, 0), block)]
    while len(pieces) < count:
        [piece] = rng.choices(pieces, [p.size[0] * p.size[1] * p.size[2] - 1 for p in pieces])
        [axis] = rng.choices(AXES, [(piece.size[axis] - 1) / block[axis] for axis in AXES])
        side = piece.size[axis]
        kept = rng.randint(max(1, side // 4), side - max(1, side // 4))
        pieces.remove(piece)
        pieces.append(Piece(piece.at, changed(piece.size, axis, kept)))
        pieces.append(
            Piece(changed(piece.at, axis, piece.at[axis] + kept), changed(piece.size, axis, side - kept))
        )
    rng.shuffle(pieces)
    return pieces


def mixed(rng: Random, count: int) -> Sample:
    """A sparse task graph in which every task has its own shape."""

    def task(index: int) -> Task:
        after = recent(rng, index, max(8, count // 5), rng.choice((0, 1, 1, 2)))
        return Task(f"t{index}", rng.randint(8, 44), rng.randint(8, 44), rng.randint(2, 30), after=after)

    return Sample([task(index) for index in range(count)], Goal("64x64"))


def long(rng: Random, count: int) -> Sample:
    """The same with realistic cycle counts, and loads that grow with the area."""
    sample = mixed(rng, count)
    tasks = [
        replace(task, cycles=rng.randint(50_000, 1_500_000), reconfig_cycles=101 * task.width * task.height)
        for task in sample.tasks
    ]
    return replace(sample, tasks=tasks)


def cut(rng: Random, count: int) -> Sample:
    """A block cut into tasks, with some of the dependencies that it obeys: they fit without a gap."""
    latency = 100
    pieces = cut_block(rng, (64, 64, latency), count)

    def task(index: int, piece: Piece) -> Task:
        ended = [f"t{i}" for i, other in enumerate(pieces) if other.end(T) <= piece.at[T]]
        width, height, cycles = piece.size
        return Task(
            f"t{index}",
            width,
            height,
            cycles,
            after=tuple(rng.sample(ended, min(len(ended), rng.randint(0, 2)))),
        )

    return Sample([task(index, piece) for index, piece in enumerate(pieces)], Goal("64x64"), latency)


def strip(rng: Random, count: int) -> Sample:
    """Independent tasks on a chip of one row: strip packing."""
    tasks = [Task(f"t{index}", rng.randint(2, 24), 1, rng.randint(2, 24)) for index in range(count)]
    return Sample(tasks, Goal("40x1"))


def buffers(rng: Random, count: int) -> Sample:
    """A row cut into tasks with pinned starts, of which a few are left out: static memory allocation."""
    kept = rng.sample(cut_block(rng, (512, 1, 1_000), count + count // 20), count)
    tasks = [Task(f"t{index}", p.size[X], 1, p.size[T], start=p.at[T]) for index, p in enumerate(kept)]
    return Sample(tasks, Goal("512x1"), max(piece.end(T) for piece in kept))


def bins(rng: Random, count: int) -> Sample:
    """Independent tasks of one cycle: bin packing."""
    return Sample(
        [Task(f"t{index}", rng.randint(5, 45), rng.randint(5, 45), 1) for index in range(count)],
        Goal("64x64"),
    )


def dataflow(rng: Random, count: int) -> Sample:
    """Operations of four types, each with up to two operands."""
    types, frequencies = [(16, 16, 2), (16, 1, 1), (16, 4, 1), (6, 6, 2)], [3, 4, 1, 2]

    def task(index: int) -> Task:
        [(width, height, cycles)] = rng.choices(types, frequencies)
        after = recent(rng, index, max(10, count // 4), rng.choice((0, 1, 2, 2)))
        return Task(f"t{index}", width, height, cycles, after=after)

    return Sample([task(index) for index in range(count)], Goal("40x40"))


FAMILIES: dict[Callable[[Random, int], Sample], tuple[int, ...]] = {
    mixed: (12, 16, 20, 25, 30, 50, 100),
    long: (12, 16, 20, 30),
    cut: (12, 18, 24, 32),
    strip: (10, 14, 18, 25, 50),
    buffers: (50, 200),
    bins: (30, 80),
    dataflow: (20, 40, 80, 160),
}
SCALABLE = (mixed, dataflow)


def generate(folder: Path, seed: int, large: bool) -> Iterator[Case]:
    """Writes one design of each family and size into `folder`."""
    for family, sizes in FAMILIES.items():
        for count in sizes + (LARGE_SIZES if large and family in SCALABLE else ()):
            name = f"{family.__name__}/{count}-{seed}"
            sample = family(Random(name), count)
            design = folder / f"{name}.toml"
            write_tasks(design, sample.tasks, f"Generated for `{sample.goal}`.")
            yield Case(name, design, sample.goal, sample.optimum)
