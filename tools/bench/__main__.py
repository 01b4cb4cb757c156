"""Measure speed and memory as ratios in one run, print them, and store them in results/.

    python tools/bench [steps] [scaling] [latency] [accuracy] [--model NAME]...

Each part writes results/bench-<part>.json, unless only some models were asked for.
Run it on an otherwise idle computer.
"""

import argparse
import os

import accuracy
import latency
import scaling
import steps
from workers import NETWORKS

import hmp_nb as hmp
from hmp_nb.measured import store_tables

PARTS = {"steps": steps, "scaling": scaling, "latency": latency, "accuracy": accuracy}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "parts", nargs="*", help=f"of {', '.join(PARTS)} (default: all but the last)"
    )
    parser.add_argument("--model", action="append", choices=NETWORKS, help="measure only this one")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"there is no part called {unknown.pop()!r}")
    os.environ.setdefault("KINETO_LOG_LEVEL", "6")  # the profiler's own chatter
    for part in args.parts or ["steps", "scaling", "latency"]:
        tables = PARTS[part].measure(args.model or NETWORKS)
        print(*tables.values(), "", sep="\n\n", flush=True)
        if not args.model:
            store_tables(f"bench-{part}", f"make bench PARTS={part}", tables)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None
