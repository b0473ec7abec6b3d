"""Calls of the native tool, and readings of a running server."""

import json
import os
import re
import subprocess
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Iterator

from harness.client import RFC822, basic, endpoint
from harness.hisp import Hisp
from harness.paths import BINARY
from harness.world import ALICE, BOB

CONNECTIONS = 32
Figures = dict[str, float]


class Native:
    """A run of hisp_bench. A name with a capital is an HTTP header."""

    def __init__(self, command: str, **arguments: Any) -> None:
        words = [f"{name.replace('_', '-')}={value}" for name, value in arguments.items()]
        self.process = subprocess.Popen(
            [BINARY.with_name("hisp_bench"), command, *words],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )

    def ready(self) -> "Native":
        assert self.process.stdout and self.process.stdout.readline() == b"ready\n"
        return self

    def begin(self) -> None:
        """Without this, it begins with finish()."""
        assert self.process.stdin
        self.process.stdin.write(b"\n")
        self.process.stdin.flush()

    def finish(self) -> Figures:
        output, _ = self.process.communicate(b"\n", timeout=3600)
        assert self.process.returncode == 0
        return dict(json.loads(output))


def floor(size: int) -> float:
    return Native("floor", size=size).finish()["floor"]


def against(hisp: Hisp, command: str, **arguments: Any) -> Native:
    defaults = {"port": hisp.port, "ca": hisp.ca_file, "connections": CONNECTIONS, "expect": 200}
    return Native(command, **{**defaults, **arguments})


def posting(hisp: Hisp, size: int, count: int, **arguments: Any) -> Native:
    """Connected, and waiting for finish()."""
    login = {} if "signer" in arguments else {"Authorization": basic(ALICE)}
    defaults = {"path": endpoint(BOB), "Content_Type": RFC822, "expect": 201, **login}
    return against(hisp, "post", size=size, count=count, **{**defaults, **arguments}).ready()


def cpu_milliseconds(*hisps: Hisp) -> float:
    """Of all threads, with the kernel's share."""
    threads = (path for hisp in hisps for path in Path(f"/proc/{hisp.process.pid}/task").iterdir())
    return sum(int((thread / "schedstat").read_text().split()[0]) for thread in threads) / 1e6


def own_megabytes(hisp: Hisp) -> float:
    """Anonymous pages: libraries and the mapped store belong to the page cache."""
    status = Path(f"/proc/{hisp.process.pid}/status").read_text()
    return int(re.findall(r"RssAnon:\s+(\d+) kB", status)[0]) * 1024 / 1e6


@contextmanager
def peak_megabytes(*hisps: Hisp) -> Iterator[list[float]]:
    peaks, done = [0.0] * len(hisps), threading.Event()

    def watch() -> None:
        while not done.wait(0.001):
            peaks[:] = map(max, peaks, map(own_megabytes, hisps))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        done.set()
        watcher.join()


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """For the processes that are started inside."""
    all_cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(all_cores)[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, all_cores)


def wait_until_drained(*hisps: Hisp) -> None:
    """Listing a long queue would be a load of its own, so it is asked for once all is quiet."""
    while True:
        before = cpu_milliseconds(*hisps)
        time.sleep(0.2)
        if cpu_milliseconds(*hisps) - before < 5 and not any(h.list("queue") for h in hisps):
            return


def require_once_each(hisp: Hisp, count: int) -> None:
    arrived = hisp.user(BOB).ids("?limit=500")
    assert len(arrived) == len(set(arrived)) == count, (len(arrived), count)
