"""The designs that come with the project, as cases."""

from cases import ROOT, Case, Goal

OPTIMA: list[tuple[str, Goal, int | None]] = [
    ("codec", Goal("64x64"), None),
    ("de", Goal(latency=6), 32),
    ("de", Goal(latency=12), 32),
    ("de", Goal(latency=13), 17),
    ("de", Goal(latency=14), 16),
    ("paper/okp17-0", Goal("100x1"), 169),
    ("paper/okp17-1", Goal("100x1"), 172),
    ("paper/okp17-2", Goal("100x1"), 182),
    ("paper/okp17-3", Goal("100x1"), 184),
    ("paper/okp17-4", Goal("100x1"), 245),
    ("paper/square21-no", Goal("112x1"), 112),
    ("paper/square21-mat", Goal("112x1"), 117),
    ("paper/square21-tri", Goal("112x1"), 125),
    ("paper/square21-tri-as-printed", Goal("112x1"), 126),
    ("paper/square21-2mat", Goal(latency=1), 118),
]


def shipped() -> list[Case]:
    return [
        Case(f"shipped/{name.removeprefix('paper/')}", ROOT / f"designs/{name}.toml", goal, optimum)
        for name, goal, optimum in OPTIMA
    ]
