"""Runs clang-tidy on every compiled file, except those that have passed with the same inputs.

The inputs are hashed without the checkout's path, so another clone finds the same results.
Nearly all the time goes into the headers, so files with the same flags are joined and read as one.
"""

import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = ROOT / "build"
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "hisp-tidy"
TIDY = ["clang-tidy-16", "--quiet"]
LARGEST_BATCH = 24
# A macro's end makes readability-duplicate-include start afresh.
SEAM = "#undef HISP_NEXT_FILE\n"


@dataclass
class Unit:
    source: Path
    compiler: list[str]


def output_of(command: list[str]) -> str:
    return subprocess.run(command, cwd=BUILD, check=True, capture_output=True, text=True).stdout


def sources_in(compiled: Path) -> list[Path]:
    """The project's own files that the build compiles as this one."""
    if not compiled.is_relative_to(BUILD):
        return [compiled]
    if not compiled.name.startswith("joined_"):
        return []
    names = re.findall(r'#include "(.+)"', compiled.read_text())
    return [(compiled.parent / name).resolve() for name in names]


def read_units() -> list[Unit]:
    units = []
    for entry in json.loads((BUILD / "compile_commands.json").read_text()):
        words = shlex.split(entry["command"])
        compiler = words[: words.index("-o")]
        units += [Unit(source, compiler) for source in sources_in(Path(entry["file"]))]
    return units


def toolchain_versions() -> str:
    """Stands in for the system's headers, which are too many to hash for each file."""
    groups = [line.split() for line in (ROOT / "scripts/packages.txt").read_text().splitlines()]
    libraries = [name for group in groups for name in group if name.endswith("-dev")]
    return output_of(["dpkg-query", "-W", "g++", TIDY[0], *libraries])


def configs_of(unit: Unit) -> list[Path]:
    paths = [folder / ".clang-tidy" for folder in unit.source.parents]
    return [path for path in paths if path.is_relative_to(ROOT) and path.exists()]


def digest_of(unit: Unit, toolchain: str) -> str:
    rule = output_of([*unit.compiler, "-MM", str(unit.source)]).replace("\\\n", " ")
    inputs = [BUILD / name for name in shlex.split(rule)[1:]]
    inputs += configs_of(unit)
    digest = hashlib.sha256(toolchain.encode())
    digest.update(" ".join([*TIDY, *unit.compiler]).replace(str(ROOT), "").encode())
    for path in inputs:
        if path.is_relative_to(ROOT) and path.exists():
            digest.update(bytes(path.relative_to(ROOT)) + b"\0" + path.read_bytes() + b"\0")
    return digest.hexdigest()


def in_batches(units: list[Unit]) -> list[list[Unit]]:
    """The largest first, so that the cores finish together."""
    batches: list[list[Unit]] = []
    for unit in units:
        for batch in batches:
            if batch[0].compiler == unit.compiler and len(batch) < LARGEST_BATCH:
                batch.append(unit)
                break
        else:
            batches.append([unit])
    return sorted(batches, key=len, reverse=True)


def findings_in(batch: list[Unit]) -> str:
    texts = [unit.source.read_text() + SEAM for unit in batch]
    places = [
        f"{unit.source}:{line + 1}"
        for unit, text in zip(batch, texts)
        for line in range(text.count("\n"))
    ]
    with tempfile.TemporaryDirectory() as top:
        joined = top / batch[0].source.relative_to(ROOT)
        joined.parent.mkdir(parents=True)
        joined.write_text("".join(texts))
        for config in configs_of(batch[0]):
            shutil.copy(config, top / config.relative_to(ROOT))
        command = [*TIDY, str(joined), "--", *batch[0].compiler[1:]]
        result = subprocess.run(command, cwd=BUILD, capture_output=True, text=True)
    if result.returncode == 0:
        return ""
    if len(batch) > 1 and "[clang-diagnostic-" in result.stdout:
        half = len(batch) // 2
        return findings_in(batch[:half]) + findings_in(batch[half:])
    output = result.stdout or result.stderr or f"clang-tidy ended with {result.returncode}"
    return re.sub(re.escape(str(joined)) + r":(\d+)", lambda at: places[int(at[1]) - 1], output)


def main() -> int:
    CACHE.mkdir(parents=True, exist_ok=True)
    toolchain = toolchain_versions()
    units = read_units()

    def check(batch: list[Unit]) -> None:
        if findings := findings_in(batch):
            print(findings, flush=True)
            return
        for unit in batch:
            marks[unit.source].touch()

    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        digests = pool.map(lambda unit: digest_of(unit, toolchain), units)
        marks = {unit.source: CACHE / digest for unit, digest in zip(units, digests)}
        list(pool.map(check, in_batches([u for u in units if not marks[u.source].exists()])))
    passed = sum(mark.exists() for mark in marks.values())
    print(f"clang-tidy: {passed} of {len(units)} files have passed")
    return 0 if units and passed == len(units) else 1


if __name__ == "__main__":
    sys.exit(main())
