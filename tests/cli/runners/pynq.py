"""A stand-in for PYNQ, and the simulated board behind it. Time passes only when the runner idles."""

import threading
from collections import defaultdict
from pathlib import Path

NO_FAULT, LOAD_FAILS, LOAD_HANGS, START_FAILS, RUN_HANGS = range(5)
CONTROL, DECOUPLER, RESET = range(3)
NEVER = 1 << 30
ORIGIN = 77


class World:
    """A region's address is three times its index, plus CONTROL, DECOUPLER or RESET."""

    def __init__(self, run, fault, culprit, durations):
        self.run, self.fault, self.culprit, self.durations = run, fault, culprit, durations
        self.cycle = 0
        # For each task and pass: four times, an address and a file.
        self.records = defaultdict(lambda: [-1] * 5 + ["-"])
        self.regions = list(run.CELLS)
        self.task = [None] * len(self.regions)  # the index and pass that the runner last named for it
        self.decoupled = [False] * len(self.regions)
        self.resets = [[] for _ in self.regions]
        self.begun = threading.Semaphore(0)
        self.blocked = []  # each thread that waits, until which cycle, and the event that frees it
        self.runner = None

    def name(self, task):
        named = int(task.name[1:]), task.pass_number
        if task.region:
            self.task[self.regions.index(task.region)] = named
        return named

    def strikes(self, fault, task):
        return (self.fault, self.culprit) == (fault, task[0])

    def duration(self, task, step):
        return self.durations[2 * (task[1] * len(self.run.TASKS) + task[0]) + step]

    def begin_load(self, hierarchy, file):
        """A load outside the plan takes 3 cycles."""
        region = self.regions.index(hierarchy)
        task = self.task[region]
        assert self.decoupled[region] and Path(file).is_file()
        is_planned = 0 <= task[1] < self.runner.passes and not self.runner.starting_up
        end = (
            NEVER
            if self.strikes(LOAD_HANGS, task)
            else self.cycle + (self.duration(task, 0) if is_planned else 3)
        )
        self.records[task][:2], self.records[task][5] = (self.cycle, end), Path(file).name
        return task

    def has_loaded(self, task):
        if self.cycle >= self.records[task][1] and self.strikes(LOAD_FAILS, task):
            raise OSError("the bitstream is damaged")
        return self.cycle >= self.records[task][1]

    def start(self, task):
        assert self.records[task][2] < 0
        if self.strikes(START_FAILS, task):
            raise OSError("bus error")
        end = NEVER if self.strikes(RUN_HANGS, task) else self.cycle + self.duration(task, 1)
        self.records[task][2:5] = self.cycle, end, self.run.TASKS[task[0]].address_in(task[1])
        return end

    def block(self, begin):
        """In a thread of the runner: calls `begin`, and waits until the cycle that it returns."""
        entry = [threading.current_thread(), 0, threading.Event()]
        self.blocked.append(entry)
        try:
            entry[1] = begin()
        finally:
            self.begun.release()
        entry[2].wait()

    def free_threads(self):
        for entry in [entry for entry in self.blocked if entry[1] <= self.cycle]:
            self.blocked.remove(entry)
            entry[2].set()
            entry[0].join()

    def idle(self):
        moments = [cycle for record in self.records.values() for cycle in record[:4]]
        origin = self.runner.origin - ORIGIN
        moments += [
            origin + task.not_before + task.pass_number * self.run.PERIOD for task in self.runner.tasks
        ]
        self.cycle = min([cycle for cycle in moments if cycle > self.cycle] + [self.cycle + 100])
        assert self.cycle < 1_000_000
        self.free_threads()


world = None


class Overlay:
    def __init__(self, bitfile_name):
        assert Path(bitfile_name).name == "full.bit"

    def pr_download(self, partial_region, partial_bit):
        board, task = world, world.task[world.regions.index(partial_region)]
        board.block(lambda: board.records[board.begin_load(partial_region, partial_bit)][1])
        board.has_loaded(task)


class MMIO:
    def __init__(self, base_addr, length=4):
        self.region, self.kind = divmod(base_addr, 3)

    def read(self, offset):
        assert (self.kind, offset) == (CONTROL, 0) and not world.decoupled[self.region]
        return 0b110 if world.cycle >= world.records[world.task[self.region]][3] else 0

    def write(self, offset, data):
        region, task = self.region, world.task[self.region]
        assert offset == 0
        if self.kind == DECOUPLER:
            assert data == 1 or world.resets[region] == [0, 1]
            world.decoupled[region], world.resets[region] = data == 1, []
        elif self.kind == RESET:
            assert world.decoupled[region] and world.has_loaded(task)
            world.resets[region].append(data)
        elif data & 1:
            assert not world.decoupled[region]
            world.start(task)
