"""Writes a release's public Rust API as Rust that compiles only while that API stands.

    RUSTC_BOOTSTRAP=1 RUSTDOCFLAGS='-Z unstable-options --output-format json' \\
        cargo doc --workspace --no-deps --lib
    python3 scripts/pin_api.py target/doc > released/api.rs

Each function is called, each field read, each exhaustive type taken apart and each trait
implemented, through the paths of the root crate. So additions and moves between crates pass.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Key = tuple[str, ...]

FORMAT_VERSION = 57
# Rustdoc gives the private modules that these are defined in.
FOREIGN = {
    name: f"{module}::{name}"
    for module, names in {
        "std::any": "Any",
        "std::cmp": "Ordering",
        "std::error": "Error",
        "std::ffi": "OsStr OsString",
        "std::fmt": "Debug Display",
        "std::hash": "Hash",
        "std::ops": "Deref DerefMut Range",
        "std::path": "Path PathBuf",
        "std::process": "ExitCode",
        "std::rc": "Rc",
        "std::sync": "Arc OnceLock",
        "std::sync::atomic": "AtomicBool",
        "std::time": "Duration Instant",
        "rustc_hash": "FxHashMap FxHashSet",
    }.items()
    for name in names.split()
}
UNPROMISED = {"Freeze", "RefUnwindSafe", "StructuralPartialEq", "TrivialClone", "UnsafeUnpin", "UnwindSafe"}


class Unnameable(Exception):
    """The root crate has no path to a type."""


def kind_of(node: Json) -> tuple[str, Any]:
    return next(iter(node.items()))


class Crate:
    """One crate's items, and their text in terms of the root crate's paths."""

    def __init__(self, data: Json, names: dict[Key, str]) -> None:
        if data["format_version"] != FORMAT_VERSION:
            sys.exit(f"expected version {FORMAT_VERSION} of rustdoc's JSON")
        self.data, self.names = data, names

    def item(self, number: int) -> Json:
        return dict(self.data["index"][str(number)])

    def key(self, number: int) -> Key:
        return tuple(self.data["paths"][str(number)]["path"])

    def path(self, path: Json) -> str:
        key = self.key(path["id"])
        if key not in self.names and key[0].startswith(("deferent", "dashu")):
            raise Unnameable
        name = self.names.get(key) or FOREIGN.get(key[-1], key[-1])
        if not path["args"]:
            return name
        kind, given = kind_of(path["args"])
        if kind == "parenthesized":
            return f"{name}({', '.join(map(self.type, given['inputs']))}){self.result(given)}"
        parts = [part.get("lifetime") or self.type(part["type"]) for part in given["args"]]
        parts += [f"{c['name']} = {self.type(c['binding']['equality']['type'])}" for c in given["constraints"]]
        return f"{name}<{', '.join(parts)}>" if parts else name

    def result(self, signature: Json) -> str:
        return f" -> {self.type(signature['output'])}" if signature["output"] else ""

    def bounds(self, bounds: list[Json]) -> str:
        return " + ".join(b.get("outlives") or self.path(b["trait_bound"]["trait"]) for b in bounds if "use" not in b)

    def type(self, node: Json) -> str:
        kind, inner = kind_of(node)
        match kind:
            case "resolved_path":
                return self.path(inner)
            case "primitive" | "generic":
                return "!" if inner == "never" else str(inner)
            case "borrowed_ref":
                lifetime = f"{inner['lifetime']} " if inner["lifetime"] else ""
                return f"&{lifetime}{'mut ' if inner['is_mutable'] else ''}{self.type(inner['type'])}"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "tuple":
                return f"({''.join(self.type(part) + ', ' for part in inner)})".replace(", )", ",)")
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                return f"dyn {' + '.join(self.path(part['trait']) for part in inner['traits'])}"
        raise ValueError(f"no text for a type of the kind {kind}")

    def generics(self, generics: Json) -> str:
        parts = []
        for parameter in generics["params"]:
            kind, inner = kind_of(parameter["kind"])
            if kind == "lifetime":
                parts.append(parameter["name"])
            elif kind == "const":
                parts.append(f"const {parameter['name']}: {self.type(inner['type'])}")
            elif not inner["is_synthetic"]:
                parts.append(f"{parameter['name']}: {self.bounds(inner['bounds'])}")
        return f"<{', '.join(parts)}>" if parts else ""

    def method(self, name: str, function: Json, body: str) -> str:
        """The function with its released signature. `body` gets its arguments at `{}`."""
        inputs = function["sig"]["inputs"]
        arguments = ["self" if given == "self" else f"a{at}" for at, (given, _) in enumerate(inputs)]
        typed = ", ".join(f"{argument}: {self.type(given[1])}" for argument, given in zip(arguments, inputs))
        signature = f"fn {name}{self.generics(function['generics'])}({typed}){self.result(function['sig'])}"
        return f"{signature} {{ {body.format(', '.join(arguments))} }}"

    def call(self, path: str, function: Json, generics: str = "", owner: str = "()") -> str:
        """A call from a method of a trait of our own, where lifetimes are elided in the same way."""
        try:
            method = self.method("pin", function, path + "({})")
        except Unnameable:
            return f"fn pin() {{ let _ = {path}; }}"
        declared = method[: method.index(" { ")] + " where Self: Sized"
        return f"trait Pin{generics} {{ {declared}; }} impl{generics} Pin{generics} for {owner} {{ {method} }}"

    def field_check(self, binding: str, field: Json) -> str:
        try:
            return f"let _: &{self.type(field['inner']['struct_field'])} = {binding};"
        except Unnameable:
            return ""

    def pattern(self, path: str, item: Json, shape: Any) -> str:
        """A match arm that binds each public field, and all of them if the type is exhaustive."""
        kind, inner = kind_of({"tuple": []} if isinstance(shape, str) else shape)
        numbers = inner if kind == "tuple" else inner["fields"]
        is_open = None in numbers or "non_exhaustive" in item["attrs"] or kind != "tuple" and inner["has_stripped_fields"]
        fields = [self.item(number) for number in numbers if number is not None]
        bound = [f"{field['name']}: f{at}" for at, field in enumerate(fields)] + [".."] * is_open
        checks = " ".join(self.field_check(f"f{at}", field) for at, field in enumerate(fields))
        return f"{path} {{ {', '.join(bound)} }} => {{ {checks} }}"

    def data_type(self, path: str, item: Json) -> Iterator[str]:
        kind, inner = kind_of(item["inner"])
        if kind == "struct":
            arms = [self.pattern(path, item, inner["kind"])]
        else:
            variants = map(self.item, inner["variants"])
            arms = [self.pattern(f"{path}::{v['name']}", v, v["inner"]["variant"]["kind"]) for v in variants]
            arms += ["_ => {}"] * ("non_exhaustive" in item["attrs"])
        generics = self.generics(inner["generics"])
        yield f"fn pin{generics}(value: &{path}{generics}) {{ match value {{ {' '.join(arms)} }} }}"
        for block in (self.item(number)["inner"]["impl"] for number in inner["impls"]):
            if not block["blanket_impl"] and not block["is_negative"]:
                yield from self.implementation(path, block)

    def implementation(self, path: str, block: Json) -> Iterator[str]:
        generics = self.generics(block["generics"])
        try:
            owner = self.type(block["for"])
            trait = block["trait"] and self.path(block["trait"])
        except Unnameable:
            return
        if trait and trait not in UNPROMISED:
            yield f"fn has<T: {trait}>() {{}} fn pin{generics}(_: &{owner}) {{ has::<{owner}>() }}"
        for member in map(self.item, [] if trait else block["items"]):
            kind, inner = kind_of(member["inner"])
            if kind == "function":
                yield self.call(f"{path}::{member['name']}", inner, generics, owner)
            else:
                yield f"fn pin() -> {self.type(inner['type']).replace('Self', owner)} {{ {path}::{member['name']} }}"

    def trait(self, path: str, trait: Json) -> Iterator[str]:
        """Two implementations: with the required methods alone, and with all."""
        methods = [(member["name"], member["inner"]["function"]) for member in map(self.item, trait["items"])]
        for with_provided in (False, True):
            kept = [self.method(name, f, "loop {{}}") for name, f in methods if with_provided or not f["has_body"]]
            yield f"struct Pin; impl {path} for Pin {{ {' '.join(kept)} }}"
        if trait["is_dyn_compatible"]:
            yield f"fn pin(_: &dyn {path}) {{}}"

    def pins(self, path: str, item: Json) -> Iterator[str]:
        kind, inner = kind_of(item["inner"])
        match kind:
            case "struct" | "enum":
                yield from self.data_type(path, item)
            case "trait":
                yield from self.trait(path, inner)
            case "function":
                yield self.call(path, inner)
            case _:
                yield f"use {path};"


def exports(crates: dict[str, Crate], crate: Crate, module: Json, prefix: str) -> Iterator[tuple[str, Crate, Json]]:
    """Each item under a module, with its path from the root crate and the crate that defines it."""
    for item in map(crate.item, module["inner"]["module"]["items"]):
        home, name = crate, item["name"]
        if "use" in item["inner"]:
            name, key = item["inner"]["use"]["name"], crate.key(item["inner"]["use"]["id"])
            home = crates[key[0]]
            item = next(home.item(n) for n, at in home.data["paths"].items() if tuple(at["path"]) == key)
        if "module" in item["inner"]:
            yield from exports(crates, home, item, f"{prefix}::{name}")
        else:
            yield f"{prefix}::{name}", home, item


def main(folder: str) -> None:
    names: dict[Key, str] = {}
    crates = {file.stem: Crate(json.loads(file.read_text()), names) for file in Path(folder).glob("deferent*.json")}
    root = crates["deferent"]
    found = list(exports(crates, root, root.item(root.data["root"]), "deferent"))
    names.update((crate.key(item["id"]), path) for path, crate, item in found)
    print("//! The released Rust API, written by `scripts/pin_api.py`. It must compile; never edit it.")
    print("#![allow(warnings, clippy::all)]")
    for path, crate, item in found:
        print(f"\n// {path}")
        for pin in crate.pins(path, item):
            print(f"const _: () = {{ {pin} }};")


if __name__ == "__main__":
    main(*sys.argv[1:])
