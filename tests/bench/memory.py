"""A server's own memory: idle, under large messages and with many connections."""

import base64
import json
import resource
import time
from typing import Callable, Iterator

from harness.client import JSON, RFC822
from harness.hisp import Hisp
from harness.world import ALICE, BOB, World
from probes import against, own_megabytes, peak_megabytes, posting, require_once_each
from probes import wait_until_drained
from report import Result

LARGEST = 50 << 20
SEALED_MEGABYTES = LARGEST * 78 / 57 / 1e6
BUDGET = 512


def post_mime(a: Hisp, count: int = 1) -> None:
    posting(a, LARGEST, count, connections=count, expect="201,202").finish()


def post_json(a: Hisp) -> None:
    file = {"name": "scan.pdf", "content": base64.b64encode(bytes(LARGEST * 73 // 100)).decode()}
    body = json.dumps({"to": BOB, "attachments": [file]})
    assert a.user(ALICE).request("POST", "/api/v1/messages", body, Content_Type=JSON).status == 201


def download(b: Hisp, form: str) -> None:
    bob = b.user(BOB)
    assert len(bob.get(bob.listed()[0]["url"], form).body) > LARGEST * 0.9


def peaks_of(a: Hisp, b: Hisp, work: Callable[[], None]) -> list[float]:
    time.sleep(3)
    with peak_megabytes(a, b) as peaks:
        work()
        wait_until_drained(a, b)
    return peaks


def large(world: World) -> Iterator[Result | str]:
    a, b = world.pair(limits__memory=f"{BUDGET}MB")
    yield f"Idle after start: {max(map(own_megabytes, (a, b))):.1f} MB"
    peaks = {
        "REST": peaks_of(a, b, lambda: post_mime(a)),
        "JSON API": peaks_of(a, b, lambda: post_json(a)),
        "GET": peaks_of(a, b, lambda: download(b, RFC822)),
        "GET as JSON": peaks_of(a, b, lambda: download(b, JSON)),
    }
    with world.inner("smtp") as other:
        c, d = other.smtp_pair()
        peaks["SMTP"] = peaks_of(c, d, lambda: post_mime(c))
        require_once_each(d, 1)
    detail = "; ".join(f"{way} {one:.0f} and {two:.0f} MB" for way, (one, two) in peaks.items())
    yield Result(
        "Peak for 50 MiB", max(map(max, peaks.values())) / SEALED_MEGABYTES, 3, "× sealed", detail
    )

    sender, receiver = peaks_of(a, b, lambda: post_mime(a, 40))
    require_once_each(b, 42)
    detail = f"Sender {sender:.0f} MB, receiver {receiver:.0f} MB"
    yield Result("Peak for 40 uploads of 50 MiB", max(sender, receiver), BUDGET, "MB", detail)
    time.sleep(5)
    yield f"Idle after that: {max(map(own_megabytes, (a, b))):.1f} MB"


def connections(world: World) -> Iterator[Result]:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    a, _ = world.pair(limits__client_connections=10_000)
    idle = against(a, "hold", path="/healthz", count=5_000, connections=5_000).ready()
    megabytes = own_megabytes(a)
    rate = posting(a, 4_000, 2_000).finish()["rate"]
    idle.finish()
    detail = f"Beside them {rate:.0f} messages/s, and each was served again afterwards"
    yield Result("5,000 idle TLS connections", megabytes, 250, "MB", detail)
