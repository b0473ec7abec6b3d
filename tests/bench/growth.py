"""Whether costs stay flat as the data grows."""

from datetime import datetime
from statistics import median
from typing import Iterator

from harness.client import JSON, basic, endpoint
from harness.world import BOB, World
from probes import Native, against, cpu_milliseconds, floor, posting, require_once_each
from probes import wait_until_drained
from report import Result


def mailbox(world: World) -> Iterator[Result]:
    hisps = [world.hisp(f"{name}.test", []) for name in ("few", "many")]
    for hisp, count in zip(hisps, (10_000, 1_000_000)):
        hisp.run("domain", "add", "b.test")
        hisp.add_user(BOB)
        assert Native("fill", dir=hisp.directory, count=count).finish()["stored"] == count
        hisp.start()
    statuses = [
        hisp.user(BOB).get(endpoint(BOB), JSON).json["messages"][-1]["url"].removeprefix(hisp.url)
        + "/status"
        for hisp in hisps
    ]
    for name, paths in (("First page", [endpoint(BOB)] * 2), ("A status", statuses)):
        times: list[list[float]] = [[], []]
        for _ in range(5):
            for hisp, path, samples in zip(hisps, paths, times):
                asking = {"path": path, "Authorization": basic(BOB), "connections": 1}
                samples.append(against(hisp, "get", count=500, **asking).finish()["median"])
        few, many = map(median, times)
        detail = f"{many:.2f} against {few:.2f} ms"
        yield Result(f"{name}, 1,000,000 against 10,000", many / few, 1.5, "×", detail)


def drain(world: World, count: int) -> tuple[float, float, float]:
    """For each message, milliseconds of time and of CPU, and those of the floor."""
    a = world.hisp("a.test", ["alice"], delivery__retry_first="9h", delivery__retry_max="9h")
    b = world.hisp("b.test", ["bob"])
    a.trust(b.ca_file)
    b.trust(a.ca_file)
    a.route_to(b, "--cert", b.cert_file())
    posting(a.start(log__level="error"), 4_000, count, expect=202).finish()
    a.stop()
    a.run("queue", "retry", "--all")
    before = floor(4_000)
    b.start()
    wait_until_drained(a.start(), b)
    cpu = cpu_milliseconds(a, b)
    require_once_each(b, count)
    # From the first arrival to the last, so that starting and polling are no part of it.
    times = [datetime.fromisoformat(row["at"]) for row in b.user(BOB).listed("?limit=500")]
    elapsed = 1000 * (max(times) - min(times)).total_seconds()
    return elapsed / count, cpu / count, (before + floor(4_000)) / 2


def queue(world: World) -> Iterator[Result]:
    costs = []
    for count in (10_000, 100_000):
        with world.inner(str(count)) as own_world:
            costs.append(drain(own_world, count))
    few, many = costs
    detail = ", ".join(
        f"{name} {big:.2f} against {small:.2f} ms"
        for name, small, big in zip(("Time", "CPU", "floor"), few, many)
    )
    yield Result("Draining 100,000 against 10,000", many[0] / few[0], 1.3, "×", detail)
