"""Designs for real chips that are cut from a schedule, so that their optimum is known.

One region runs a chain of tasks of one module without a pause. It is the quickest to load of all that host
the module, so no schedule ends sooner. The other regions are kept busy until the chain ends.
"""

import json
from dataclasses import dataclass
from random import Random

from chip_design import RESOURCES, Partition, Rect, default_partitions

MODULES_PER_REGION = 4


@dataclass(frozen=True)
class Planted:
    module: str
    start: int
    end: int


def planted(rng: Random, part: str, count: int, pinned: bool) -> tuple[str, int]:
    """The text of a design of `count` tasks, and its least latency."""
    partitions = default_partitions(part)
    suitable = sorted(rect for rect, partition in partitions.items() if 1_500 <= partition.offers[0] <= 5_000)
    chain_needs = _needs(rng, partitions[rng.choice(suitable)])
    hosts = (r for r, p in partitions.items() if all(map(int.__le__, chain_needs, p.offers)))
    regions: list[Rect] = [min(hosts, key=lambda rect: partitions[rect].load)]
    for rect in rng.sample(suitable, len(suitable)):
        if len(regions) < count // 5 and all(rect.cells().isdisjoint(other.cells()) for other in regions):
            regions.append(rect)
    modules = {"m0_0": chain_needs} | {
        f"m{index}_{number}": _needs(rng, partitions[regions[index]])
        for index in range(1, len(regions))
        for number in range(MODULES_PER_REGION)
    }
    tasks = _fill(rng, [partitions[region].load for region in regions], count)

    lines = [f"# Generated for `--chip {part}`.", "[modules]"]
    for name, needs in modules.items():
        keys = ", ".join(f"{kind} = {need}" for kind, need in zip(RESOURCES, needs, strict=True))
        lines.append(f"{name} = {{ {keys}, cycles = 1 }}")
    lines.append("[tasks]")
    for index, task in enumerate(tasks):
        ended = [other for other in range(index) if tasks[other].end <= task.start][-3 * len(regions) :]
        chain = [other for other in range(index) if tasks[other].module == task.module == "m0_0"]
        after = json.dumps(
            [f"t{other}" for other in sorted({*chain[-1:], *rng.sample(ended, min(1, len(ended)))})]
        )
        pin = f", start = {task.start}" if pinned else ""
        keys = f'module = "{task.module}", cycles = {task.end - task.start}, after = {after}{pin}'
        lines.append(f"t{index} = {{ {keys} }}")
    return "\n".join(lines) + "\n", max(task.end for task in tasks)


def _needs(rng: Random, partition: Partition) -> tuple[int, ...]:
    luts, _, ffs, bram18, dsp = partition.offers
    return int(luts * rng.uniform(0.7, 1)), 0, ffs // 3, rng.randint(0, bram18), rng.randint(0, dsp)


def _fill(rng: Random, loads: list[int], count: int) -> list[Planted]:
    """The region that is free first gets the next task. The last of the chain is stretched to end last."""
    free, port = [0] * len(loads), 0
    tasks: list[Planted] = []
    for _ in range(count):
        region = free.index(min(free))
        if region > 0 or not tasks:
            free[region] = port = max(port, free[region]) + loads[region]
        module = f"m{region}_{rng.randrange(MODULES_PER_REGION) if region > 0 else 0}"
        tasks.append(Planted(module, free[region], free[region] + rng.randint(1_000_000, 4_000_000)))
        free[region] = tasks[-1].end
    last = max(index for index, task in enumerate(tasks) if task.module == "m0_0")
    tasks[last] = Planted("m0_0", tasks[last].start, max(free))
    return tasks
