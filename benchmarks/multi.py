#!/usr/bin/env python3
"""Counts the properties that Deferent and ABC's `pdr -a` decide in each of some AIGER files.

usage: multi.py DEFERENT SECONDS FILE...

Deferent gets two threads and checks its evidence. The two run one after the other, and
`berkeley-abc` must be on the path. Each row gives both counts and both wall-clock times.
"""

import json
import re
import subprocess
import sys
import time
from pathlib import Path

# These make ABC respect latches without a reset value, and constraints.
ABC_READ = "logic; undc; strash; zero; fold"
ABC_SUMMARY = re.compile(r"Proved = (\d+)\.\s+Disproved = (\d+)")
# ABC looks at its clock only now and then.
ABC_GRACE = 30


def deferent_count(deferent: str, seconds: int, model: Path) -> tuple[int, int]:
    """The properties that Deferent decides, and all that the file has."""
    command = [deferent, "check", str(model), "--json", "--verdicts-only"]
    command += ["-j", "2", "-t", str(seconds)]
    run = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if not run.stdout:
        sys.exit(f"Deferent gave no verdicts on {model}")
    verdicts = [entry["verdict"] for entry in json.loads(run.stdout)["properties"]]
    return len(verdicts) - verdicts.count("unknown"), len(verdicts)


def abc_count(seconds: int, model: Path) -> int | None:
    """The properties that ABC decides, or None if it ends without saying."""
    # The file is given by a fixed name, since ABC would split a path at a space or a semicolon.
    script = f"read_aiger /dev/stdin; {ABC_READ}; pdr -a -T {seconds}"
    with model.open("rb") as circuit:
        try:
            run = subprocess.run(
                ["berkeley-abc", "-q", script],
                stdin=circuit,
                stdout=subprocess.PIPE,
                text=True,
                timeout=seconds + ABC_GRACE,
                check=False,
            )
        except subprocess.TimeoutExpired:
            return None
    summary = ABC_SUMMARY.search(run.stdout)
    return int(summary[1]) + int(summary[2]) if summary else None


def main() -> None:
    if len(sys.argv) < 4 or not sys.argv[2].isdigit():
        sys.exit(__doc__)
    deferent, seconds = sys.argv[1], int(sys.argv[2])
    compared = []
    print("file\tproperties\tdeferent\tseconds\tabc\tseconds")
    for model in map(Path, sys.argv[3:]):
        started = time.perf_counter()
        ours, total = deferent_count(deferent, seconds, model)
        middle = time.perf_counter()
        theirs = abc_count(seconds, model)
        our_time, their_time = middle - started, time.perf_counter() - middle
        row = [model.name, total, ours, f"{our_time:.1f}", theirs, f"{their_time:.1f}"]
        print(*row, sep="\t", flush=True)
        if theirs is not None:
            compared.append((ours, theirs))
    more = sum(ours > theirs for ours, theirs in compared)
    equal = sum(ours == theirs for ours, theirs in compared)
    short = sum(ours < 0.9 * theirs for ours, theirs in compared)
    print(
        f"of {len(compared)} files: more on {more}, equal on {equal}, under 90% on {short}"
    )


if __name__ == "__main__":
    main()
