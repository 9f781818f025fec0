"""The periodic family: designs of the other families, asked for their least period."""

from cases import ROOT, Case, Goal

REPEATED = {"mixed": (12, 20, 50, 100), "long": (16,), "dataflow": (40,), "chips": (8, 10, 14, 20, 30, 100)}
"""The numbers of tasks that are taken from each family."""


def periodic(cases: list[Case]) -> list[Case]:
    def is_taken(case: Case) -> bool:
        family, _, name = case.name.partition("/")
        return any(f"-{count}-" in f"-{name}" for count in REPEATED.get(family, ()))

    shipped = [("codec", "64x64"), ("codec", "128x128"), ("video", "xc7z020")]
    chosen = [Case(f"{name}-{chip}", ROOT / f"designs/{name}.toml", Goal(chip)) for name, chip in shipped]
    return [
        Case(f"periodic/{case.name.replace('/', '-')}", case.design, Goal(case.goal.chip, periodic=True))
        for case in chosen + list(filter(is_taken, cases))
    ]
