#!/usr/bin/env python3
"""Prints the memory of one check at ten even points of its processor time. Linux only.

usage: memory_curve.py DEFERENT MODEL SECONDS [OPTION...]

It counts processor time, so other work on the machine does not bend the curve. The check is then
interrupted, and prints what each lane held.
"""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

POINTS = 10


def usage(pid: int) -> tuple[float, int]:
    """The processor seconds and the resident bytes of a process."""
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    ticks, pages = int(fields[11]) + int(fields[12]), int(fields[21])
    return ticks / os.sysconf("SC_CLK_TCK"), pages * os.sysconf("SC_PAGE_SIZE")


def main() -> None:
    if len(sys.argv) < 4 or not sys.argv[3].isdigit():
        sys.exit(__doc__)
    deferent, model, seconds, *options = sys.argv[1:]
    command = [deferent, "check", model, "--verdicts-only", "--stats", *options]
    with subprocess.Popen(command) as check:
        print("seconds\tMiB")
        point = 1
        while point <= POINTS and check.poll() is None:
            used, resident = usage(check.pid)
            if used >= point * int(seconds) / POINTS:
                print(f"{used:.0f}\t{resident >> 20}", flush=True)
                point += 1
            time.sleep(0.1)
        check.send_signal(signal.SIGINT)


if __name__ == "__main__":
    main()
