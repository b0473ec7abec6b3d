"""A server's own memory: idle, under large messages and with many connections."""

import resource
import time
from typing import Iterator

from harness.world import World
from probes import against, own_megabytes, peak_megabytes, posting, require_once_each
from probes import wait_until_drained
from report import Result

LARGEST = 50 << 20
SEALED_MEGABYTES = LARGEST * 78 / 57 / 1e6
BUDGET = 512


def large(world: World) -> Iterator[Result | str]:
    a, b = world.pair(limits__memory=f"{BUDGET}MB")
    yield f"Idle after start: {max(map(own_megabytes, (a, b))):.1f} MB"
    for count in (1, 40):
        load = posting(a, LARGEST, count, connections=count, expect="201,202")
        with peak_megabytes(a, b) as peaks:
            load.finish()
            wait_until_drained(a, b)
        detail = f"Sender {peaks[0]:.0f} MB, receiver {peaks[1]:.0f} MB"
        if count == 1:
            yield Result("Peak for 50 MiB", max(peaks) / SEALED_MEGABYTES, 3, "× sealed", detail)
        else:
            yield Result("Peak for 40 uploads of 50 MiB", max(peaks), BUDGET, "MB", detail)
    require_once_each(b, 41)
    time.sleep(5)
    yield f"Idle after that: {max(map(own_megabytes, (a, b))):.1f} MB"


def connections(world: World) -> Iterator[Result]:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    a, _ = world.pair()
    idle = against(a, "hold", path="/healthz", count=5_000, connections=5_000).ready()
    megabytes = own_megabytes(a)
    rate = posting(a, 4_000, 2_000).finish()["rate"]
    idle.finish()
    detail = f"Beside them {rate:.0f} messages/s, and each was served again afterwards"
    yield Result("5,000 idle TLS connections", megabytes, 250, "MB", detail)
