#!/usr/bin/env python3
"""Orders the spare lanes of the standard portfolio by what each adds to those before it.

usage: lane_order.py DEFERENT SECONDS bits|words FOLDER...

The race on two threads stands for the regular lanes. Each spare lane of that level then runs alone
on the problems that the race solves, but not at once. The next lane is always the one that most
lowers the geometric mean of the best time so far. Each row gives that mean.
"""

import json
import statistics
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

# No lane can add much on a problem that the race solves sooner than this.
AT_ONCE = 0.25

Times = dict[str, float]


def spare_lanes(deferent: str, level: str) -> dict[str, str]:
    """For each spare lane of this level, a portfolio file in which it is the only lane."""
    command = [deferent, "plugins", "--portfolio"]
    standard = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    head, *tables = standard.split("[[lane]]")
    portfolios = {}
    for table in tables:
        lane = tomllib.loads(table)
        if lane.get("spare") and lane.get("options", {}).get("level", "words") == level:
            lines = [x for x in table.splitlines() if not x.startswith(("spare", "repeat"))]
            portfolios[lane["label"]] = head + "[[lane]]" + "\n".join(lines)
    return portfolios


def solving_times(bench: list[str], options: str, problems: list[str], results: Path) -> Times:
    """The seconds that Deferent takes with these options, on each problem that it solves."""
    command = [*bench, *problems, "--config", f"lane={options}", "--results", str(results)]
    subprocess.run(command, capture_output=True, check=False)
    runs = [json.loads(line) for line in results.read_text().splitlines()]
    results.unlink()
    return {run["problem"]: run["seconds"] for run in runs if run["verdict"] in ("safe", "unsafe")}


def with_lane(best: Times, lane: Times) -> Times:
    return {problem: min(time, lane.get(problem, time)) for problem, time in best.items()}


def main() -> None:
    if len(sys.argv) < 5 or sys.argv[3] not in ("bits", "words"):
        sys.exit(__doc__)
    deferent, seconds, level, *folders = sys.argv[1:]
    bench = [deferent, "bench", "-t", seconds]
    lanes: dict[str, Times] = {}
    with tempfile.TemporaryDirectory() as scratch:
        results, portfolio = Path(scratch, "results.jsonl"), Path(scratch, "lane.toml")
        race = solving_times(bench, "-j 2", folders, results)
        best = {problem: time for problem, time in race.items() if time > AT_ONCE}
        if not best:
            sys.exit("the race solves each problem at once or not at all")
        for label, text in spare_lanes(deferent, level).items():
            portfolio.write_text(text)
            options = f"-j 1 --portfolio {portfolio}"
            lanes[label] = solving_times([*bench, "-j", "2"], options, list(best), results)
    print(f"{statistics.geometric_mean(best.values()):.3f}  the race, on {len(best)} problems")
    while lanes:
        means = {
            label: statistics.geometric_mean(with_lane(best, times).values())
            for label, times in lanes.items()
        }
        label = min(means, key=means.__getitem__)
        best = with_lane(best, lanes.pop(label))
        print(f"{means[label]:.3f}  {label}")


if __name__ == "__main__":
    main()
