#!/usr/bin/env python3
"""Writes the isolator of examples/moml with other numbers of springs, and its contracts.

    benchmarks/isolators/generate.py FOLDER 8 32
    deferent check FOLDER/isolator_32.xml -t 60 -p 'abs(mirror) <= 1.0'    # unknown
    deferent check FOLDER/isolator_32.xml --props FOLDER/contracts.props   # proved
"""

import argparse
import shutil
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples" / "moml"


def model(count: int) -> str:
    example = (EXAMPLES / "isolator.xml").read_text(encoding="utf-8")
    head = example[: example.index('  <entity name="Spring1"')].replace("six", str(count))
    lines = []
    for i in range(1, count + 1):
        lines += [
            f'  <entity name="Spring{i}" class="Spring"/>',
            f'  <relation name="link{i}" class="ptolemy.actor.TypedIORelation"/>',
            f'  <link port="Spring{i}.base" relation="link{i - 1}"/>',
            f'  <link port="Spring{i}.tip" relation="link{i}"/>',
        ]
    for port in ("Frame.mirror", "mirror"):
        lines.append(f'  <link port="{port}" relation="link{count}"/>')
    return head + "\n".join(lines) + "\n</entity>\n"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("springs", type=int, nargs="+")
    arguments = parser.parse_args()
    if min(arguments.springs) < 1:
        parser.error("an isolator takes at least 1 spring")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(EXAMPLES / "isolator_contracts.props", arguments.folder / "contracts.props")
    for count in arguments.springs:
        (arguments.folder / f"isolator_{count}.xml").write_text(model(count), encoding="utf-8")


if __name__ == "__main__":
    main()
