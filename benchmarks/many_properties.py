#!/usr/bin/env python3
"""Times 200 properties of one model in one run, and in a run each.

usage: many_properties.py DEFERENT MODEL TEMPLATE

In the property TEMPLATE, {n} stands for the numbers 0 to 199.
"""

import json
import os
import subprocess
import sys
import time

COUNT = 200


def check(deferent: str, model: str, properties: list[str]) -> list[str]:
    """The verdicts of just these properties, without the model's property file."""
    command = [deferent, "check", model, "--json", "--props", os.devnull]
    for text in properties:
        command += ["-p", text]
    run = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if not run.stdout:
        sys.exit(run.returncode)
    found = json.loads(run.stdout)["properties"]
    return [entry["verdict"] for entry in found[: len(properties)]]


def main() -> None:
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    deferent, model, template = sys.argv[1:]
    properties = [template.replace("{n}", str(n)) for n in range(COUNT)]

    started = time.perf_counter()
    together = check(deferent, model, properties)
    middle = time.perf_counter()
    apart = [check(deferent, model, [text])[0] for text in properties]
    one, many = middle - started, time.perf_counter() - middle

    if together != apart:
        sys.exit("the verdicts differ")
    print(f"{together.count('proved')} proved, {together.count('falsified')} falsified")
    print(f"one run {one:.2f} s, {COUNT} runs {many:.2f} s, ratio {many / one:.1f}")


if __name__ == "__main__":
    main()
