"""Prints the licence of every library that a release holds."""

import json
import subprocess
from pathlib import Path

PREFIXES = ("licen", "copying", "notice", "unlicense")
Z3_COPYRIGHT = "Copyright (c) Microsoft Corporation"


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def linked_crates() -> set[tuple[str, str]]:
    tree = cargo("tree", "--edges=normal,no-proc-macro", "--prefix=none")
    rows = (line.split() for line in tree.splitlines())
    return {(row[0], row[1].removeprefix("v")) for row in rows if row}


def licence_files(folder: Path) -> list[Path]:
    """Those of the crate, and of the C and C++ sources that it bundles."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path for path in files if path.name.lower().startswith(PREFIXES))


def section(title: str, texts: list[str]) -> None:
    print("=" * 80, title, "", *texts, sep="\n")


def main() -> None:
    # Z3's wheel names its licence but does not hold the text.
    permission = Path("LICENSE-MIT").read_text().split("\n\n", 2)[2]
    section("Z3 (MIT)", [Z3_COPYRIGHT, "", permission])
    linked = linked_crates()
    metadata = cargo("metadata", "--format-version=1", "--filter-platform=host-tuple")
    for package in json.loads(metadata)["packages"]:
        name, version = package["name"], package["version"]
        if package["source"] and (name, version) in linked:
            files = licence_files(Path(package["manifest_path"]).parent)
            texts = [file.read_text(errors="replace") for file in files]
            section(f"{name} {version} ({package['license']})", texts)


if __name__ == "__main__":
    main()
