"""Runs a schedule on PYNQ. It keeps the schedule's order and waits for events, so it is safe however long
each step takes. Import it, and give it each region's addresses:

    board = Pynq({"rp0": Socket(control=0x43C0_0000, decoupler=0x43C1_0000)}, write_arguments)
    run(board)
"""

from __future__ import annotations

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple


class Phase(IntEnum):
    """How far a task has come. One without a load is LOADED from the beginning."""

    FAILED = 0
    PENDING = 1
    LOADING = 2
    LOADED = 3
    RUNNING = 4
    ENDED = 5


class Task(NamedTuple):
    """A wait is another task's index in TASKS, and the phase that it must have reached."""

    name: str
    module: str | None = None
    region: str | None = None  # None for a task of 0 cycles
    bitstream: str | None = None  # None if it has no load
    load: int = 0  # the planned cycle at which its load begins
    load_cycles: int = 0
    cycles: int = 0
    not_before: int = 0  # its release or pinned start
    address: int | None = None  # of its result, in the memory map
    output_bytes: int = 0
    inputs: tuple[int, ...] = ()  # the indices of the tasks that it is after
    load_waits: tuple[tuple[int, Phase], ...] = ()
    start_waits: tuple[tuple[int, Phase], ...] = ()


# The schedule: begin
CLOCK_HZ = 100_000_000
LATENCY = 0
PEAK_MEMORY = 0
FULL_BITSTREAM = "full.bit"
CELLS: dict[str, str] = {}
BITSTREAM_BYTES: dict[str, int | None] = {}
TASKS: list[Task] = []
# The schedule: end


class RunError(Exception):
    """The run has stopped, with the region of `task` decoupled."""

    def __init__(self, task: Task, fault: str) -> None:
        super().__init__(f"task {task.name!r} in region {task.region!r} {fault}")
        self.task = task


class Board(ABC):
    """What the runner needs of the hardware. A method reports a failure by raising an exception."""

    loads_at_once: int | None = None

    @abstractmethod
    def decouple(self, task: Task, on: bool) -> None:
        """Cuts the task's region off from the static design, or connects it again."""

    @abstractmethod
    def load(self, task: Task) -> None:
        """Begins to load the task's bitstream. It may also block until the load is done."""

    def has_loaded(self, task: Task) -> bool:
        return True

    @abstractmethod
    def reset(self, task: Task) -> None:
        """Resets the module that has just been loaded, while it is still decoupled."""

    @abstractmethod
    def start(self, task: Task) -> None: ...

    @abstractmethod
    def has_ended(self, task: Task) -> bool:
        """It is not called again once it has returned True."""

    def now(self) -> int:
        """A count of the design's cycles, from any origin."""
        return time.monotonic_ns() * CLOCK_HZ // 10**9

    def idle(self) -> None:
        time.sleep(50e-6)


class Socket(NamedTuple):
    """The physical addresses around one region."""

    control: int  # the AXI4-Lite registers of its module
    decoupler: int  # a DFX Decoupler, an AXI Shutdown Manager or an AXI GPIO: writing 1 decouples
    reset: int | None = None  # an AXI GPIO that drives the module's active-low reset
    hierarchy: str | None = None  # in the block design; by default the last part of the region's cell
    control_bytes: int = 0x1000


class Pynq(Board):
    """Loads the full bitstream from `folder`, and drives modules that have the registers of HLS.

    Before each start, `write_arguments` gets the task and the MMIO of its module.
    """

    loads_at_once = 1
    AP_START, AP_DONE, AP_CONTINUE = 0x01, 0x02, 0x10

    def __init__(
        self,
        sockets: Mapping[str, Socket],
        write_arguments: Callable[[Task, Any], object] | None = None,
        folder: Path | str = Path(__file__).parent,
    ) -> None:
        from pynq import MMIO, Overlay  # type: ignore[import-not-found, unused-ignore]

        self.folder = Path(folder).absolute()
        missing = [f"a socket for {region!r}" for region in CELLS if region not in sockets]
        files = [self.folder / name for name in [FULL_BITSTREAM, *BITSTREAM_BYTES]]
        missing += [str(file) for file in files if not file.is_file()]
        if missing:
            raise ValueError("missing: " + ", ".join(missing))

        self.overlay = Overlay(str(self.folder / FULL_BITSTREAM))
        self._write_arguments = write_arguments
        self._download: Future[None] = Future()
        self._hierarchies: dict[str | None, str] = {}
        self._controls: dict[str | None, Any] = {}
        self._decouplers: dict[str | None, Any] = {}
        self._resets: dict[str | None, Any] = {}
        for region, cell in CELLS.items():
            socket = sockets[region]
            self._hierarchies[region] = socket.hierarchy or cell.rpartition("/")[2]
            self._controls[region] = MMIO(socket.control, socket.control_bytes)
            self._decouplers[region] = MMIO(socket.decoupler)
            if socket.reset is not None:
                self._resets[region] = MMIO(socket.reset)

    def decouple(self, task: Task, on: bool) -> None:
        self._decouplers[task.region].write(0, int(on))

    def load(self, task: Task) -> None:
        """PYNQ's call blocks, so it gets a thread: a daemon, so that a hung load cannot hold up the exit."""
        if self._download.running():
            raise RuntimeError("a load that timed out still holds the port")
        download = self._download = Future()
        download.set_running_or_notify_cancel()

        def work() -> None:
            try:
                self.overlay.pr_download(self._hierarchies[task.region], f"{self.folder}/{task.bitstream}")
                download.set_result(None)
            except Exception as error:
                download.set_exception(error)

        threading.Thread(target=work, daemon=True).start()

    def has_loaded(self, task: Task) -> bool:
        return self._download.done() and self._download.result() is None

    def reset(self, task: Task) -> None:
        if task.region in self._resets:
            self._resets[task.region].write(0, 0)
            self._resets[task.region].write(0, 1)

    def start(self, task: Task) -> None:
        if self._write_arguments:
            self._write_arguments(task, self._controls[task.region])
        self._controls[task.region].write(0, self.AP_START)

    def has_ended(self, task: Task) -> bool:
        if not self._controls[task.region].read(0) & self.AP_DONE:
            return False
        # An ap_ctrl_chain module stays done until this bit is set. An ap_ctrl_hs module does not have it.
        self._controls[task.region].write(0, self.AP_CONTINUE)
        return True


def run(board: Board, timeout_factor: float = 20, timeout_seconds: float = 5) -> int:
    """Runs the schedule once, and returns the cycles that it took.

    A step times out after `timeout_factor` times its planned length, plus `timeout_seconds`. After a failure
    nothing new begins, and RunError is raised once the steps under way have ended or failed.
    """
    runner = _Runner(board, timeout_factor, timeout_seconds * CLOCK_HZ)
    while runner.awake:
        if not runner.step():
            board.idle()
    if runner.failure:
        raise runner.failure
    return runner.cycle()


class _Runner:
    def __init__(self, board: Board, timeout_factor: float, timeout_cycles: float) -> None:
        self.board = board
        self.timeout_factor, self.timeout_cycles = timeout_factor, timeout_cycles
        self.origin = board.now()
        self.phases = [Phase.PENDING if task.bitstream else Phase.LOADED for task in TASKS]
        self.load_waits = [list(task.load_waits) for task in TASKS]  # those not yet known to be over
        self.start_waits = [list(task.start_waits) for task in TASKS]
        self.since = [0] * len(TASKS)
        self.awake = set(range(len(TASKS)))  # the tasks that wait for no other task
        self.waiters: list[list[int]] = [[] for _ in TASKS]  # those that sleep until a task's phase changes
        self.changed = False
        self.failure: RunError | None = None

    def cycle(self) -> int:
        return self.board.now() - self.origin

    def step(self) -> bool:
        """Does what can be done without waiting, and returns whether that was anything."""
        self.changed = False
        loads = []
        for index in sorted(self.awake):
            phase = self.phases[index]
            if phase in (Phase.LOADING, Phase.RUNNING):
                self.attempt(self.poll, index)
            elif self.failure or phase == Phase.ENDED or self.sleeps(index):
                self.awake.remove(index)
            elif phase == Phase.PENDING:
                loads.append(index)
            elif self.cycle() >= TASKS[index].not_before:
                self.attempt(self.start, index)
        # A load may block, so it begins only when nothing else can.
        loading = sum(self.phases[index] == Phase.LOADING for index in self.awake)
        if loads and not self.changed and loading != self.board.loads_at_once:
            self.attempt(self.load, min(loads, key=lambda index: TASKS[index].load))
        return self.changed or not self.awake

    def sleeps(self, index: int) -> bool:
        """Whether the task's next step still waits for another task, which will then wake it."""
        waits = (self.load_waits if self.phases[index] == Phase.PENDING else self.start_waits)[index]
        while waits:
            other, phase = waits[-1]
            if self.phases[other] < phase:
                self.waiters[other].append(index)
                return True
            waits.pop()
        return False

    def load(self, index: int) -> None:
        self.board.decouple(TASKS[index], True)
        self.board.load(TASKS[index])
        self.enter(index, Phase.LOADING)

    def start(self, index: int) -> None:
        """A task of 0 cycles ends at once, and the board never hears of it."""
        if TASKS[index].cycles:
            self.board.start(TASKS[index])
        self.enter(index, Phase.RUNNING if TASKS[index].cycles else Phase.ENDED)

    def poll(self, index: int) -> None:
        task, is_load = TASKS[index], self.phases[index] == Phase.LOADING
        # The clock is read first, so that a step never times out because the runner itself was held up.
        spent = self.cycle() - self.since[index]
        if is_load and self.board.has_loaded(task):
            self.board.reset(task)
            self.board.decouple(task, False)
            self.enter(index, Phase.LOADED)
        elif not is_load and self.board.has_ended(task):
            self.enter(index, Phase.ENDED)
        elif (
            spent > self.timeout_factor * (task.load_cycles if is_load else task.cycles) + self.timeout_cycles
        ):
            self.fail(index, "did not load in time" if is_load else "did not end in time")

    def attempt(self, action: Callable[[int], None], index: int) -> None:
        try:
            action(index)
        except Exception as error:
            self.fail(
                index, f"failed to {'load' if self.phases[index] < Phase.LOADED else 'run'}: {error}", error
            )

    def fail(self, index: int, fault: str, cause: Exception | None = None) -> None:
        with suppress(Exception):  # The first failure is the one to report.
            self.board.decouple(TASKS[index], True)
        self.enter(index, Phase.FAILED)
        if not self.failure:
            self.failure = RunError(TASKS[index], fault)
            self.failure.__cause__ = cause

    def enter(self, index: int, phase: Phase) -> None:
        self.phases[index], self.since[index], self.changed = phase, self.cycle(), True
        self.awake.update(self.waiters[index])
        self.waiters[index].clear()


if __name__ == "__main__":
    raise SystemExit(__doc__)
