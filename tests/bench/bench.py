"""Runs the named parts of the benchmark, or all. docs/reference/performance.md has the method."""

import argparse
import tempfile
from pathlib import Path
from typing import Callable, Iterator

import broker
import cpu
import database
import growth
import memory
import sockets
from harness.paths import BINARY
from harness.world import World
from report import Result, plot

PARTS: dict[str, Callable[[World], Iterator[Result | str]]] = {
    part.__name__: part
    for part in (
        *(cpu.sealing, cpu.java, cpu.rest, cpu.smtp, cpu.cores, cpu.latency),
        *(growth.mailbox, growth.queue, broker.publish, memory.large, memory.connections),
        *(sockets.fhircast, database.postgres),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--plot", type=Path, metavar="FILE", help="write an SVG of the results")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    results = []
    for name in options.parts or PARTS:
        # Not /tmp, which is often in memory and would make every fsync free.
        with tempfile.TemporaryDirectory(dir=BINARY.parent) as folder, World(Path(folder)) as world:
            for result in PARTS[name](world):
                print(result, flush=True)
                results += [result] if isinstance(result, Result) else []
    if options.plot:
        options.plot.write_text(plot(results))


if __name__ == "__main__":
    main()
