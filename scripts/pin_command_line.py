"""Records what a released binary promises to scripts, for tests/released.rs to hold later ones to.

    python3 scripts/pin_command_line.py PATH/TO/deferent > released/command-line.json

That is each command's options with their defaults and choices, and for the commands of
released/commands.txt the exit code and the type of each JSON field. Run it from the checkout's root.
"""

import json
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

TYPES = {bool: "boolean", int: "number", float: "number", str: "string", list: "array", dict: "object"}


def run(binary: str, arguments: list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run([binary, *arguments], capture_output=True, text=True, check=False)


def options(binary: str, command: str) -> Iterator[dict[str, Any]]:
    for entry in re.split(r"\n +(?=-\w, --|--)", run(binary, [command, "-h"]).stdout)[1:]:
        text = " ".join(entry.split("\n\n")[0].split())
        head = re.match(r"(?:-\w, )?--[\w-]+( <)?", text)
        if head:
            default = re.search(r"\[default: ([^\] ]+)\]", text)
            choices = re.search(r"\[possible values: ([^\]]+)\]", text)
            yield {
                "names": head[0].removesuffix(" <"),
                "takes_value": bool(head[1]),
                "default": default and default[1],
                "choices": choices[1].split(", ") if choices else [],
            }


def fields(value: Any, path: str) -> Iterator[str]:
    """Each field that is not null, as `path: type`. A `*` stands for any element of a list."""
    if value is not None:
        yield f"{path}: {TYPES[type(value)]}"
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from fields(inner, f"{path}/{name}")
    elif isinstance(value, list):
        for inner in value:
            yield from fields(inner, f"{path}/*")


def outcome(binary: str, line: str) -> dict[str, Any]:
    arguments = shlex.split(line)
    done = run(binary, arguments)
    found = fields(json.loads(done.stdout), "") if "--json" in arguments else ()
    return {"arguments": arguments, "exit": done.returncode, "fields": sorted(set(found))}


def main(binary: str) -> None:
    listing = run(binary, ["-h"]).stdout.split("Commands:\n")[1].split("\n\n")[0]
    commands = [name for name in re.findall(r"^  (\w+)", listing, re.MULTILINE) if name != "help"]
    lines = Path("released/commands.txt").read_text().splitlines()
    snapshot = {
        "options": {command: list(options(binary, command)) for command in commands},
        "runs": [outcome(binary, line) for line in lines],
    }
    print(json.dumps(snapshot, indent=1))


if __name__ == "__main__":
    main(*sys.argv[1:])
