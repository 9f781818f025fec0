"""Puts the runners run0.py, run1.py, ... through their trials: see trials.rs."""

import functools
import importlib
from pathlib import Path

import pynq

BACKGROUND, BLOCKING, ONE_AT_A_TIME = range(3)


@functools.cache
def runner(case):
    run = importlib.import_module(f"run{case}")
    for file in [run.FULL_BITSTREAM, *run.BITSTREAM_BYTES]:
        Path(file).touch()
    return run


def board_for(run, world, loader):
    """Only ONE_AT_A_TIME loads through PYNQ. The others stand for a user's own loader."""

    class Board(run.Pynq):
        loads_at_once = 1 if loader == ONE_AT_A_TIME else None

        def now(self):
            return world.cycle + 77

        def idle(self):
            world.idle()

        def load(self, task):
            index = world.name(task)
            if loader == ONE_AT_A_TIME:
                super().load(task)
                world.downloading.acquire()
                world.finish_download()
                return
            world.begin_load(task.region, task.bitstream)
            if loader == BLOCKING:
                world.cycle = world.times[index][1]

        def has_loaded(self, task):
            return super().has_loaded(task) if loader == ONE_AT_A_TIME else world.has_loaded(world.name(task))

    sockets = {name: run.Socket(*range(3 * index, 3 * index + 3)) for index, name in enumerate(run.CELLS)}
    return Board(sockets, lambda task, registers: world.name(task))


def trial(case, loader, fault, culprit, *durations):
    run = runner(case)
    world = pynq.world = pynq.World(run, fault, culprit, durations)
    outcome, failed, noticed = "ended", -1, -1
    try:
        assert run.run(board_for(run, world, loader), timeout_seconds=5 / run.CLOCK_HZ) == world.cycle
    except run.RunError as error:
        assert not isinstance(error.__cause__, AssertionError)
        outcome = str(error).removeprefix(f"task {error.task.name!r} in region {error.task.region!r} ")
        failed, noticed = (
            run.TASKS.index(error.task),
            world.decoupled_at[world.regions.index(error.task.region)],
        )

    decoupled = [task for task, is_decoupled in zip(world.task, world.decoupled, strict=True) if is_decoupled]
    rows = []
    for index, (task, times) in enumerate(zip(run.TASKS, world.times, strict=True)):
        if not task.cycles and not fault:
            # The board does not see it, so it gets the earliest cycle that its waits allow.
            times[2:] = [earliest(run, world, task)] * 2
        rows.append(" ".join(map(str, [*times, int(index in decoupled), world.files[index]])))
    print(outcome.split(":")[0], failed, noticed, world.cycle, *rows, sep=",")


def earliest(run, world, task):
    others = [other for other, _ in task.start_waits]
    ends = [world.times[i][3] if run.TASKS[i].cycles else earliest(run, world, run.TASKS[i]) for i in others]
    return max([task.not_before, *ends])


for line in Path("trials.txt").read_text().splitlines():
    trial(*map(int, line.split()))
