"""Runs clang-tidy on every compiled file, except those that have passed with the same inputs.

The inputs are hashed without the checkout's path, so another clone finds the same results.
"""

import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "hisp-tidy"
TIDY = ["clang-tidy-16", "--quiet"]


@dataclass
class Unit:
    source: Path
    compiler: list[str]


def output_of(command: list[str]) -> str:
    return subprocess.run(command, cwd=BUILD, check=True, capture_output=True, text=True).stdout


def read_units() -> list[Unit]:
    units = []
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        if not Path(entry["file"]).is_relative_to(BUILD):
            units.append(Unit(Path(entry["file"]), words[: words.index("-o")]))
    return units


def toolchain_versions() -> str:
    """Stands in for the system's headers, which are too many to hash for each file."""
    groups = [line.split() for line in (ROOT / "scripts/packages.txt").read_text().splitlines()]
    libraries = [name for group in groups for name in group if name.endswith("-dev")]
    return output_of(["dpkg-query", "-W", "g++", TIDY[0], *libraries])


def digest_of(unit: Unit, toolchain: str) -> str:
    rule = output_of([*unit.compiler, "-MM", str(unit.source)]).replace("\\\n", " ")
    inputs = [BUILD / name for name in shlex.split(rule)[1:]]
    inputs += [folder / ".clang-tidy" for folder in unit.source.parents]
    digest = hashlib.sha256(toolchain.encode())
    digest.update(" ".join([*TIDY, *unit.compiler]).replace(str(ROOT), "").encode())
    for path in inputs:
        if path.is_relative_to(ROOT) and path.exists():
            digest.update(bytes(path.relative_to(ROOT)) + b"\0" + path.read_bytes() + b"\0")
    return digest.hexdigest()


def passes(unit: Unit, toolchain: str) -> bool:
    mark = CACHE / digest_of(unit, toolchain)
    if not mark.exists():
        command = [*TIDY, "-p", str(BUILD), str(unit.source)]
        result = subprocess.run(command, capture_output=True, text=True)
        if result.returncode != 0:
            print(result.stdout or result.stderr, flush=True)
            return False
        mark.touch()
    return True


def main() -> int:
    CACHE.mkdir(parents=True, exist_ok=True)
    toolchain = toolchain_versions()
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        results = list(pool.map(lambda unit: passes(unit, toolchain), read_units()))
    print(f"clang-tidy: {results.count(True)} of {len(results)} files are clean")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
