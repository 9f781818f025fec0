"""Measures how soon large devices give a schedule, and in how much memory. CP-SAT cannot build these models.

Each schedule is checked by `fpga-sched verify`. The exit status is 1 if one is missing or not valid.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random

from families import recent
from solvers import GNU_TIME, build

PARTS = ("xczu3eg", "xck26", "xczu7ev", "xczu9eg", "xcu50", "xcu200", "xcu250", "xcu280")
WITHOUT_URAM = ("xczu3eg", "xczu9eg")
SECONDS = {30: 1, 200: 3}
"""The time limit for each number of tasks."""


def design(rng: Random, part: str, count: int) -> str:
    """A sparse task graph in which a module serves two tasks on average."""
    most_luts = 60_000 if part.startswith("xcu") else 15_000
    lines = ["[modules]"]
    for index in range(count // 2):
        luts = rng.randint(most_luts // 20, most_luts)
        bram18, dsp, uram = (rng.choice((0, rng.randint(1, luts // share))) for share in (300, 150, 700))
        needs = f"luts = {luts}, ffs = {luts * 5 // 4}, bram18 = {bram18}, dsp = {dsp}"
        uram = 0 if part in WITHOUT_URAM else uram
        lines.append(f"m{index} = {{ {needs}, uram = {uram}, cycles = {rng.randint(100_000, 3_000_000)} }}")
    lines.append("[tasks]")
    for index in range(count):
        after = json.dumps(recent(rng, index, max(5, count // 5), rng.choice((0, 1, 1, 2))))
        lines.append(f't{index} = {{ module = "m{rng.randrange(count // 2)}", after = {after} }}')
    return "\n".join(lines) + "\n"


def measure(binary: Path, part: str, count: int, folder: Path) -> list[str] | None:
    """The seconds to the first schedule, the gap at the limit and the megabytes."""
    path, schedule = folder / "design.toml", folder / "schedule.json"
    path.write_text(design(Random(f"{part}-{count}"), part, count), encoding="utf-8")
    meter = [GNU_TIME, "--format=%M kB"] if GNU_TIME else []
    goal = ["--chip", part, "--time-limit", str(SECONDS[count]), "--threads", "2"]
    command = [*meter, str(binary), "compile", str(path), *goal, "-o", str(schedule), "-vv"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    first = re.search(r"([\d.]+)s .*\blatency\b", done.stderr)
    verdict = subprocess.run([binary, "verify", "-q", path, schedule], check=False)
    if done.returncode or verdict.returncode or not first:
        return None
    answer, kilobytes = json.loads(schedule.read_text("utf-8")), re.search(r"(\d+) kB", done.stderr)
    gap = 1 - answer["lower_bound"] / answer["latency"]
    return [f"{float(first[1]):.2f}", f"{gap:.0%}", str(int(kilobytes[1]) // 1024) if kilobytes else ""]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binary", type=Path, help="default: a release build of this checkout")
    binary, failed = parser.parse_args().binary or build(), False
    headings = [
        f"{count} tasks: first schedule, s | Gap after {limit} s | MB" for count, limit in SECONDS.items()
    ]
    print(f"| Part | {' | '.join(headings)} |\n|---{'|---:' * 3 * len(SECONDS)}|")
    with tempfile.TemporaryDirectory() as folder:
        for part in PARTS:
            rows = [measure(binary, part, count, Path(folder)) for count in SECONDS]
            failed |= None in rows
            print(
                "|",
                " | ".join([part, *(cell for row in rows for cell in row or ["none"] * 3)]),
                "|",
                flush=True,
            )
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
