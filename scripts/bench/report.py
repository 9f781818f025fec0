"""Turns results into a Markdown table and a plot of cases proven against time."""

from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean, mean

from results import OURS, PEER, Result

FLOOR_SECONDS = 0.01
"""Shorter times count as this in a speedup, since they measure little but the start of a process."""

Race = dict[str, Result]
"""The results of one case, by solver."""


def races(results: list[Result]) -> list[Race]:
    by_case: dict[tuple[str, str], Race] = defaultdict(dict)
    for result in results:
        by_case[result.case, result.goal][result.solver] = result
    return [race for race in by_case.values() if OURS in race]


def summary(results: list[Result]) -> str:
    """By family. The speedup is a geometric mean over the cases that the peer proves."""
    families: dict[str, list[Race]] = defaultdict(list)
    for race in races(results):
        families[race[OURS].family].append(race)
    families["**all**"] = races(results)
    heading = ["Family", "Cases", "Proven by us", f"Proven by {PEER}", "Speedup", "Our mean gap"]
    heading += [f"{PEER}'s cost over ours", "Behind", "Wrong"]
    return _table(heading, [[name, *_totals(family)] for name, family in families.items()])


def _totals(family: list[Race]) -> list[str]:
    pairs = [(race[OURS], race[PEER]) for race in family if PEER in race]
    ratios = [max(p.seconds, FLOOR_SECONDS) / max(o.seconds, FLOOR_SECONDS) for o, p in pairs if p.is_proven]
    costs = [peer.cost / ours.cost for ours, peer in pairs if ours.cost and peer.cost]
    return [
        str(len(family)),
        str(sum(race[OURS].is_proven for race in family)),
        str(sum(peer.is_proven for _, peer in pairs)) if pairs else "",
        f"{geometric_mean(ratios):.1f}" if ratios else "",
        f"{mean(race[OURS].gap for race in family):.1%}",
        f"{geometric_mean(costs):.2f}" if costs else "",
        str(sum(ours.is_behind(peer) for ours, peer in pairs)) if pairs else "",
        str(sum(bool(race[OURS].faults) for race in family)),
    ]


def details(results: list[Result]) -> str:
    def row(race: Race) -> list[str]:
        return [race[OURS].case, f"`{race[OURS].goal}`", *_cells(race[OURS]), *_cells(race.get(PEER))]

    return _table(["Case", "Goal", OURS, "s", "MB", PEER, "s", "MB"], [row(race) for race in races(results)])


def _cells(result: Result | None) -> list[str]:
    if result is None:
        return ["", "", ""]
    return [
        verdict(result),
        f"{result.seconds:.3f}",
        "" if result.megabytes is None else f"{result.megabytes:.0f}",
    ]


def verdict(result: Result) -> str:
    """A proven optimum stands alone; an unproven cost has its bound beside it."""
    if result.faults:
        return f"WRONG: {result.faults}"
    if result.cost is None:
        return result.status
    return str(result.cost) if result.is_proven else f"{result.cost} (≥ {result.bound})"


def _table(heading: list[str], rows: list[list[str]]) -> str:
    lines = [heading, ["---", *["---:"] * (len(heading) - 1)], *rows]
    return "".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |\n" for line in lines)


def plot(results: list[Result], path: Path) -> None:
    import matplotlib  # Slow to load, and needed only here.
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    first, last = FLOOR_SECONDS / 10, 1.1 * max(FLOOR_SECONDS, *(result.seconds for result in results))
    for solver in dict.fromkeys(result.solver for result in results):
        times = sorted(max(r.seconds, first) for r in results if r.solver == solver and r.is_proven)
        counts = [*range(len(times) + 1), len(times)]
        axes.step([first, *times, last], counts, where="post", label=f"{solver}: {len(times)}")
    cases = len(races(results))
    axes.set(xscale="log", xlim=(first, last), ylim=(0, 1.03 * cases))
    axes.set(xlabel="seconds per case", ylabel=f"cases proven, of {cases}")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend(loc="upper left")
    with matplotlib.rc_context({"svg.hashsalt": OURS, "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})


def write_report(results: list[Result], folder: Path) -> None:
    (folder / "results.md").write_text(f"{summary(results)}\n{details(results)}", encoding="utf-8")
    plot(results, folder / "proven.svg")
