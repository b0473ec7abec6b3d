"""What a message costs a HISP whose servers share PostgreSQL."""

import os
import time
from pathlib import Path
from statistics import median
from typing import Iterator

from harness.hisp import Hisp
from harness.nodes import nodes_of
from harness.postgres import Postgres
from harness.world import World
from probes import CONNECTIONS, cpu_milliseconds, posting, require_once_each
from report import Result

SIZE, COUNT, ROUNDS, WARM_UP = 4_000, 1_800, 3, 200


def database_milliseconds(server: Postgres) -> float:
    """Of all its processes, and of those that have ended."""
    pid = server.process.pid
    pids = [pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
    fields = (Path(f"/proc/{one}/stat").read_text().split(")")[-1].split()[11:15] for one in pids)
    return sum(int(ticks) for four in fields for ticks in four) * 1000 / os.sysconf("SC_CLK_TCK")


def conflicts_in(server: Postgres) -> int:
    return int(server.log.read_text().count("ERROR:  could not serialize"))


def measure(nodes: list[Hisp], server: Postgres) -> list[float]:
    """Messages a second, and for each the CPU time of the nodes and of the database."""
    for node in nodes:
        posting(node, SIZE, WARM_UP).finish()
    rounds = []
    for _ in range(ROUNDS):
        share = {"count": COUNT // len(nodes), "connections": CONNECTIONS // len(nodes)}
        loads = [posting(node, SIZE, **share) for node in nodes]
        own, its, start = cpu_milliseconds(*nodes), database_milliseconds(server), time.monotonic()
        for load in loads:
            load.begin()
        for load in loads:
            load.finish()
        rate = COUNT / (time.monotonic() - start)
        own, its = cpu_milliseconds(*nodes) - own, database_milliseconds(server) - its
        rounds.append((rate, own / COUNT, its / COUNT))
    return [median(column) for column in zip(*rounds)]


def postgres(world: World) -> Iterator[Result | str]:
    a, b = world.pair()
    server = world.keep(Postgres()).create()
    on_lmdb, own, _ = measure([a], server)
    yield f"LMDB: {on_lmdb:.0f} messages/s; {own:.2f} ms"
    a.stop()
    url = server.new_database()
    nodes = nodes_of(world, a.move_to(url), 3)
    size = "SELECT pg_total_relation_size('hisp_records'), pg_current_wal_lsn() - '0/0'"
    before = server.sql(size, url).split("|")
    for count, node in enumerate(nodes, 1):
        node.start()
        earlier = conflicts_in(server)
        rate, own, its = measure(nodes[:count], server)
        conflicts = (conflicts_in(server) - earlier) / (ROUNDS * COUNT + count * WARM_UP)
        detail = f"{rate:.0f} messages/s; nodes {own:.2f} ms; database {its:.2f} ms"
        detail += f"; {100 * conflicts:.1f} conflicts for 100 messages"
        yield f"PostgreSQL, {count} of 3 nodes: {rate / on_lmdb:.2f} × LMDB. {detail}"
    sent = 3 * ROUNDS * COUNT + 6 * WARM_UP
    table, log = (
        (int(x) - int(y)) / sent for x, y in zip(server.sql(size, url).split("|"), before)
    )
    yield f"For each message, {table / 1000:.1f} KB of table and {log / 1000:.1f} KB of WAL"
    require_once_each(b, sent + ROUNDS * COUNT + WARM_UP)
