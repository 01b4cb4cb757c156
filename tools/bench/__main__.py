"""Measure speed and memory as ratios in one run, print them, and store them in results/.

    python tools/bench [PART]... [--model NAME]...

Each part writes results/bench-<part>.json; with --model, it replaces only that model's rows.
Run it on an otherwise idle computer.
"""

import argparse
import os
from dataclasses import replace

import accuracy
import amass
import costs
import device
import latency
import live
import reading
import scaling
import steps
from workers import NETWORKS

import hmp_nb as hmp
from hmp_nb.core.tables import Table
from hmp_nb.teaching.stored_results import hardware, read_results, store_tables, stored_table

PARTS = {
    "steps": steps,
    "device": device,
    "live": live,
    "scaling": scaling,
    "latency": latency,
    "costs": costs,
    "reading": reading,
    "amass": amass,
    "accuracy": accuracy,
}


def merged(old: Table, new: Table) -> Table:
    """The new table, with the old one's rows for the models that it lacks."""
    head, *rows = new.rows
    kept = [row for row in old.rows[1:] if row[0] not in {row[0] for row in rows}]
    return replace(new, rows=[head, *sorted(kept + rows, key=lambda row: NETWORKS.index(row[0]))])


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
    for part in args.parts or list(PARTS)[:-1]:
        tables = PARTS[part].measure(args.model or NETWORKS)
        print(*tables.values(), "", sep="\n\n", flush=True)
        name = f"bench-{part}"
        if args.model and part not in ("live", "scaling", "costs", "reading", "amass"):
            if read_results(name)["hardware"] != hardware():
                continue  # a table is of one computer
            tables = {key: merged(stored_table(name, key), new) for key, new in tables.items()}
        store_tables(name, f"make bench PARTS={part}", tables)


if __name__ == "__main__":
    try:
        main()
    except hmp.InputError as error:
        raise SystemExit(str(error)) from None
