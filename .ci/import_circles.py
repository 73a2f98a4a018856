"""Fails if some files of a crate import each other in a circle. A name counts for the file that defines it."""

import re
import sys
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from pathlib import Path

Module = tuple[str, ...]


def paths(tree: str) -> list[str]:
    """Those of a `use` tree: `a::{b, c::{d}}` has `a::b` and `a::c::d`."""
    while group := re.search(r"([\w:]*)\{([^{}]*)\}", tree):
        tree = tree.replace(group[0], ",".join(group[1] + part.strip() for part in group[2].split(",") if part.strip()))
    return [path.split(" as ")[0].strip() for path in tree.split(",")]


def absolute(module: Module, path: str, modules: set[Module]) -> Module | None:
    """None if the path leads out of the crate."""
    parts = tuple(path.split("::"))
    if parts[0] == "crate":
        return parts[1:]
    if parts[0] not in ("self", "super"):
        return module + parts if (*module, parts[0]) in modules else None
    while parts[0] in ("self", "super"):
        module, parts = module[:-1] if parts[0] == "super" else module, parts[1:]
    return module + parts


def imports(source: Path) -> dict[Module, set[Module]]:
    texts: dict[Module, str] = {}
    for file in source.rglob("*.rs"):
        if file.stem not in ("tests", "main"):
            module = tuple(
                part for part in file.relative_to(source).with_suffix("").parts if part not in ("mod", "lib")
            )
            texts[module] = re.sub(r"//.*", "", file.read_text().split("#[cfg(test)]\nmod tests {")[0])

    def named(module: Module, pattern: str) -> list[Module]:
        written = [path for tree in re.findall(pattern, texts[module]) for path in paths(tree)]
        return [path for it in written if (path := absolute(module, it, set(texts))) is not None]

    exported = {module: named(module, r"\bpub(?:\(\w+\))? use ([^;]+);") for module in texts}
    used = {it: named(it, r"\buse ([^;]+);") + named(it, r"(?<!use )\b((?:crate|super)(?:::\w+)+)") for it in texts}

    def module_of(path: Module) -> Module:
        return max((path[:length] for length in range(len(path) + 1) if path[:length] in texts), key=len)

    def home(path: Module) -> Module:
        module = module_of(path)
        name = path[len(module) : len(module) + 1]
        macros = (it for it, text in texts.items() if name and f"macro_rules! {name[0]} " in text)
        passed_on = (home(it) for it in exported[module] if name and it[-1:] == name and module_of(it) != module)
        return next(chain(macros, passed_on), module)

    return {module: {home(path) for path in found} - {module} for module, found in used.items()}


def main() -> None:
    for source in sorted(Path(__file__).parent.parent.glob("crates/*/src")):
        try:
            TopologicalSorter(imports(source)).prepare()
        except CycleError as error:
            circle = " <- ".join("::".join(module) or "lib" for module in error.args[1])
            sys.exit(f"{source.parent.name}: files import each other in a circle: {circle}")


if __name__ == "__main__":
    main()
