#!/usr/bin/env python3
"""Writes Fischer's timed mutual exclusion for some numbers of processes, with its property.

    benchmarks/fischer/generate.py FOLDER 2 4 8
    deferent check FOLDER/fischer_4.x                               # proved
    deferent check FOLDER/fischer_4.x --set write=2 --set wait=1    # refuted
"""

import argparse
from itertools import combinations
from pathlib import Path

CLASSES = Path(__file__).with_name("classes.x")


def model(count: int) -> str:
    ids = range(1, count + 1)
    lines = [
        "couple Fischer",
        "parameter:",
        "    real write = 1;",
        "    real wait = 2;",
        "part:",
        "    Lock lock;",
        *(f"    Process p{i}(id = {i}, write = write, wait = wait);" for i in ids),
        "connection:",
        *(f"    connect(p{i}.claim, lock.claim);" for i in ids),
        *(f"    connect(lock.owner, p{i}.owner);" for i in ids),
        "end;",
    ]
    return "\n".join(lines) + "\n\n" + CLASSES.read_text(encoding="utf-8")


def properties(count: int) -> str:
    inside = [f'state(p{i}) == "critical"' for i in range(1, count + 1)]
    apart = " && ".join(f"!({one} && {other})" for one, other in combinations(inside, 2))
    return f"version 1\ninvariant mutual_exclusion: {apart}\n"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("processes", type=int, nargs="+")
    arguments = parser.parse_args()
    if min(arguments.processes) < 2:
        parser.error("mutual exclusion takes at least 2 processes")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for count in arguments.processes:
        path = arguments.folder / f"fischer_{count}.x"
        path.write_text(model(count), encoding="utf-8")
        path.with_suffix(".props").write_text(properties(count), encoding="utf-8")


if __name__ == "__main__":
    main()
