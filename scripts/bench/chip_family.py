"""Seeded designs for real chips. The same name and seed give the same file."""

import json
from collections.abc import Iterator
from pathlib import Path
from random import Random

from cases import ROOT, Case, Goal
from families import recent
from planted import planted

SAMPLES = (
    ("xc7z010", 8, ""),
    ("xc7z010", 14, ""),
    ("xc7z020", 10, ""),
    ("xc7z020", 14, "prefetch = false"),
    ("xc7z020", 18, ""),
    ("xc7a50t", 12, "reuse = false"),
    ("xc7a100t", 12, "ports = 2"),
    ("xc7z020", 20, ""),
    ("xc7a100t", 30, ""),
    ("xc7a100t", 50, ""),
    ("xc7z020", 100, ""),
    ("xc7a100t", 200, ""),
    ("xc7z020", 400, ""),
)
"""The part, the number of tasks, and the rule that differs from the default."""

PLANTED = (("xc7z020", 25), ("xc7a100t", 60), ("xc7z020", 150), ("xc7a100t", 400))
PINNED = (("xc7z020", 20), ("xc7a100t", 40), ("xc7z020", 80))

MOST_LUTS = {"xc7z010": 3_000, "xc7z020": 9_000, "xc7a50t": 4_500, "xc7a100t": 9_000}


def module(rng: Random, most_luts: int) -> str:
    """One in four has a second shape, half as large and twice as slow."""
    luts = rng.randint(most_luts // 10, most_luts)
    bram18, dsp = (rng.choice((0, rng.randint(1, luts // 200 + 2))) for _ in range(2))
    cycles = rng.randint(30_000, 600_000)

    def shape(part: int) -> str:
        needs = f"luts = {luts // part}, ffs = {luts // part * 5 // 4}, bram18 = {bram18 // part}"
        return f"{{ {needs}, dsp = {dsp // part}, cycles = {cycles * part} }}"

    return f"{{ shapes = [{shape(1)}{', ' + shape(2) if rng.random() < 0.25 else ''}] }}"


def design(rng: Random, part: str, count: int, rule: str) -> str:
    """A sparse task graph in which a module serves two tasks on average, and more in large graphs."""
    modules = min(count // 2, 16)
    lines = [f"# Generated for `--chip {part}`.", "[reconfiguration]", rule, "[modules]"]
    lines += [f"m{index} = {module(rng, MOST_LUTS[part])}" for index in range(modules)]
    lines.append("[tasks]")
    for index in range(count):
        after = json.dumps(recent(rng, index, max(5, count // 5), rng.choice((0, 1, 1, 2))))
        lines.append(f't{index} = {{ module = "m{rng.randrange(modules)}", after = {after} }}')
    return "\n".join(lines) + "\n"


def real_chips(folder: Path, seeds: list[int]) -> Iterator[Case]:
    """The shipped video pipeline, and for each seed a design of each sample, written into `folder`."""

    def write(name: str, part: str, text: str, optimum: int | None = None) -> Case:
        path = folder / f"{name}.toml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return Case(name, path, Goal(part), optimum)

    yield Case("chips/video", ROOT / "designs/video.toml", Goal("xc7z020"))
    for seed in seeds:
        for part, count, rule in SAMPLES:
            name = f"chips/{part}-{count}-{seed}"
            yield write(name, part, design(Random(name), part, count, rule))
        for family, samples in (("planted", PLANTED), ("pinned", PINNED)):
            for part, count in samples:
                name = f"{family}/{part}-{count}-{seed}"
                yield write(name, part, *planted(Random(name), part, count, family == "pinned"))
