"""Races fpga-sched against CP-SAT, one run at a time, and checks every answer.

Writes results.tsv, results.md and proven.svg. Our time is that of the whole process, the peer's that of its
search alone. The exit status is 1 if any answer is wrong.
"""

import argparse
import shlex
import sys
from pathlib import Path

from cases import ROOT, Case, read_cases
from chip_family import real_chips
from families import generate
from periodic import periodic
from report import summary, verdict, write_report
from results import Result, read_results, write_results
from shipped import shipped
from solvers import Limits, build, confront, run_ours, run_peer


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python3 scripts/bench", description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, help="holds cases.tsv; default: the shipped and generated designs")
    add("--only", nargs="+", default=[""], metavar="TEXT", help="the cases whose names contain one of these")
    add(
        "--seeds", nargs="+", type=int, default=[1], metavar="N", help="of the generated designs (default: 1)"
    )
    add("--large", action="store_true", help="also generate designs of 500 to 15,000 tasks")
    add("--time-limit", type=float, default=20, metavar="SECONDS", help="for each run (default: 20)")
    add("--threads", type=int, default=2, metavar="N", help="for each solver (default: 2)")
    add("--binary", type=Path, help="default: a release build of this checkout")
    add("--engine", help="passed on to fpga-sched")
    add("--without", action="append", default=[], metavar="TECHNIQUE", help="passed on to fpga-sched")
    add("--flags", type=shlex.split, default=[], help="any others to pass on, as in --flags='--seed 3'")
    add("--no-peer", action="store_true", help="run fpga-sched alone")
    add("--out", type=Path, default=ROOT / "target/bench", metavar="FOLDER", help="default: target/bench")
    add(
        "--report", nargs="+", type=Path, metavar="TSV", help="run nothing; report these, later lines winning"
    )
    return parser.parse_args()


def select(args: argparse.Namespace) -> list[Case]:
    if args.folder:
        cases = read_cases(args.folder)
    else:
        cases = shipped() + [
            case for seed in args.seeds for case in generate(args.out / "cases", seed, args.large)
        ]
        cases += real_chips(args.out / "cases", args.seeds)
        cases += periodic(cases)
    return [case for case in cases if any(text in case.name for text in args.only)]


def race(cases: list[Case], args: argparse.Namespace) -> list[Result]:
    binary = args.binary.resolve() if args.binary else build()
    limits = Limits(args.time_limit, args.threads)
    flags = args.flags + [f"--without={technique}" for technique in args.without]
    flags += [f"--engine={args.engine}"] if args.engine else []
    results: list[Result] = []
    for case in cases:
        runs = [run_ours(binary, case, limits, flags)] + ([] if args.no_peer else [run_peer(case, limits)])
        new = [result for result, _ in runs]
        confront(case, new)
        print(
            f"{case.name:34}", *(f"| {r.solver} {verdict(r):20} {r.seconds:7.3f} s" for r in new), flush=True
        )
        results += new
        write_results(args.out / "results.tsv", results)  # An interrupted run keeps what it has.
    return results


def gather(tables: list[Path]) -> list[Result]:
    return list({(r.case, r.goal, r.solver): r for table in tables for r in read_results(table)}.values())


def main() -> int:
    args = arguments()
    args.out.mkdir(parents=True, exist_ok=True)
    results = gather(args.report) if args.report else race(select(args), args)
    if not results:
        raise ValueError("there is no such case")
    write_report(results, args.out)
    print(f"\n{summary(results)}\nThe table and the plot are in {args.out}.")
    return int(any(result.faults for result in results))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
