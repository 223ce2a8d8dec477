#!/usr/bin/env python3
"""Simulates sixteen cores on a smaller machine, by counting a sixteenth of the processor time.

usage: many_cores.py DEFERENT SECONDS FILE...

Each row has the wall-clock seconds of two threads, the simulated seconds of `-j 16`, and on a
circuit those of rIC3's portfolio of 16 workers, if `rIC3` is on the path. A run that has used
SECONDS of wall-clock time is stopped, and so is rIC3 after twice the time of `-j 16`. Such a run
counts with the time that it had, marked with `>`.
"""

import os
import shutil
import signal
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

CORES = 16
DEFERENT_VERDICTS = (0, 1)
RIC3_VERDICTS = (10, 20)


@dataclass
class Run:
    wall: float
    simulated: float
    is_solved: bool

    def show(self, seconds: float) -> str:
        return f"{'' if self.is_solved else '>'}{seconds:.2f}".rjust(10)


def busy_seconds() -> float:
    """Of the whole machine, since rIC3 does not wait for its workers. So run nothing beside this."""
    user, nice, system = map(int, Path("/proc/stat").read_text().split()[1:4])
    return (user + nice + system) / os.sysconf("SC_CLK_TCK")


def measure(command: list[str], limit: float, verdicts: tuple[int, int]) -> Run:
    started, busy = time.monotonic(), busy_seconds()
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdout=quiet, stderr=quiet, start_new_session=True) as process:
        try:
            process.wait(limit)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
    simulated = (busy_seconds() - busy) / CORES
    return Run(time.monotonic() - started, simulated, process.returncode in verdicts)


def main() -> None:
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    deferent, limit = sys.argv[1], float(sys.argv[2])
    to_two_threads, to_peer = [], []
    print("      -j 2     -j 16      rIC3")
    for model in sys.argv[3:]:
        check = [deferent, "check", model, "--verdicts-only", "-j"]
        two, many = (measure([*check, str(j)], limit, DEFERENT_VERDICTS) for j in (2, CORES))
        to_two_threads.append(many.simulated / two.wall)
        row = two.show(two.wall) + many.show(many.simulated)
        if model.endswith(".aig") and shutil.which("rIC3"):
            portfolio = ["rIC3", "-e", "portfolio", model]
            peer = measure(portfolio, min(limit, 2 * many.wall), RIC3_VERDICTS)
            to_peer.append(many.simulated / peer.simulated)
            row += peer.show(peer.simulated)
        print(row.ljust(30), Path(model).name, flush=True)
    print(f"-j 16 to two threads: {statistics.geometric_mean(to_two_threads):.2f}")
    if to_peer:
        print(f"-j 16 to rIC3: {statistics.geometric_mean(to_peer):.2f}")


if __name__ == "__main__":
    main()
