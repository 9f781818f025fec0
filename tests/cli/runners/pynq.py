"""A stand-in for PYNQ, and the simulated board behind it. Time passes only when the runner idles."""

import threading
from pathlib import Path

NO_FAULT, LOAD_FAILS, LOAD_HANGS, START_FAILS, RUN_HANGS = range(5)
CONTROL, DECOUPLER, RESET = range(3)
NEVER = 1 << 30


class World:
    """A region's address is three times its index, plus CONTROL, DECOUPLER or RESET."""

    def __init__(self, run, fault, culprit, durations):
        self.run, self.fault, self.culprit, self.durations = run, fault, culprit, durations
        self.cycle = 0
        self.times = [[-1] * 4 for _ in run.TASKS]
        self.files = ["-"] * len(run.TASKS)
        self.regions = list(run.CELLS)
        self.task = [None] * len(self.regions)  # the one that the runner last named for it
        self.decoupled = [False] * len(self.regions)
        self.resets = [[] for _ in self.regions]
        self.decoupled_at = [-1] * len(self.regions)
        self.downloading = threading.Semaphore(0)
        self.download = None  # the thread in pr_download, its task, and the event that ends it

    def name(self, task):
        index = self.run.TASKS.index(task)
        self.task[self.regions.index(task.region)] = index
        return index

    def strikes(self, fault, task):
        return (self.fault, self.culprit) == (fault, task)

    def begin_load(self, hierarchy, file):
        region = self.regions.index(hierarchy)
        task = self.task[region]
        assert self.decoupled[region] and Path(file).is_file()
        end = NEVER if self.strikes(LOAD_HANGS, task) else self.cycle + self.durations[2 * task]
        self.times[task][:2], self.files[task], self.resets[region] = (self.cycle, end), Path(file).name, []
        return task

    def has_loaded(self, task):
        if self.cycle >= self.times[task][1] and self.strikes(LOAD_FAILS, task):
            raise OSError("the bitstream is damaged")
        return self.cycle >= self.times[task][1]

    def finish_download(self):
        if self.download and self.cycle >= self.times[self.download[1]][1]:
            (thread, _, event), self.download = self.download, None
            event.set()
            thread.join()

    def idle(self):
        moments = [cycle for times in self.times for cycle in times] + [t.not_before for t in self.run.TASKS]
        self.cycle = min([cycle for cycle in moments if cycle > self.cycle] + [self.cycle + 100])
        assert self.cycle < 1_000_000
        self.finish_download()


world = None


class Overlay:
    def __init__(self, bitfile_name):
        assert Path(bitfile_name).name == "full.bit"

    def pr_download(self, partial_region, partial_bit):
        board, event = world, threading.Event()
        try:
            assert board.download is None
            task = board.begin_load(partial_region, partial_bit)
            board.download = (threading.current_thread(), task, event)
        finally:
            board.downloading.release()
        event.wait()
        board.has_loaded(task)


class MMIO:
    def __init__(self, base_addr, length=4):
        self.region, self.kind = divmod(base_addr, 3)

    def read(self, offset):
        assert (self.kind, offset) == (CONTROL, 0) and not world.decoupled[self.region]
        return 0b110 if world.cycle >= world.times[world.task[self.region]][3] else 0

    def write(self, offset, data):
        region, task = self.region, world.task[self.region]
        assert offset == 0
        if self.kind == DECOUPLER:
            assert data == 1 or world.resets[region] == [0, 1]
            world.decoupled[region], world.decoupled_at[region] = data == 1, world.cycle
        elif self.kind == RESET:
            assert world.decoupled[region] and world.has_loaded(task)
            world.resets[region].append(data)
        elif data & 1:
            assert not world.decoupled[region] and world.times[task][2] < 0
            if world.strikes(START_FAILS, task):
                raise OSError("bus error")
            end = NEVER if world.strikes(RUN_HANGS, task) else world.cycle + world.durations[2 * task + 1]
            world.times[task][2:] = world.cycle, end
