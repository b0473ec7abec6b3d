"""What a message costs, against the cryptographic floor."""

from statistics import median
from typing import Iterator

from harness import pki
from harness.bouncy import Bouncy
from harness.hisp import Hisp
from harness.mail import mail
from harness.world import ALICE, BOB, World
from probes import Native, cpu_milliseconds, floor, on_cores, posting, require_once_each
from probes import wait_until_drained
from report import Result

SMALL = 4_000
NAMES = {SMALL: "4 KB", 100_000: "100 KB", 5_000_000: "5 MB"}
ROUNDS = 5
WARM_UP = 200


def sealing(world: World) -> Iterator[Result]:
    for (size, name), target in zip(NAMES.items(), (1.3, 1.6, 1.6)):
        ms = Native("sealing", size=size).finish()
        detail = f"{ms['cost']:.2f} ms; floor {ms['floor']:.2f} ms"
        yield Result(f"Seal plus open, {name}", ms["cost"] / ms["floor"], target, "× floor", detail)


def java(world: World) -> Iterator[str]:
    authority, bouncy = pki.authority(), world.keep(Bouncy())
    for size, name in NAMES.items():
        message = mail(ALICE, BOB, (b"x" * 76 + b"\r\n") * (size // 78)).raw
        warm_up = 25 if size == SMALL else 5
        cost = bouncy.milliseconds_for(
            message, authority.issue(ALICE), authority.cert_file, warm_up
        )
        yield f"Bouncy Castle, {name}: {cost / floor(size):.1f} × floor. {cost:.1f} ms"


def carry(a: Hisp, b: Hisp, size: int, count: int, expect: int) -> tuple[float, float, str]:
    """The median ratio to the floor, the median rate, and words on both."""
    posting(a, size, min(count, WARM_UP), expect=expect).finish()
    floors, costs, rates = [floor(size)], [], []
    for _ in range(ROUNDS):
        load = posting(a, size, count, expect=expect)
        before = cpu_milliseconds(a, b)
        rates.append(load.finish()["rate"])
        wait_until_drained(a, b)
        costs.append((cpu_milliseconds(a, b) - before) / count)
        floors.append(floor(size))
    ratios = sorted(2 * cost / sum(floors[at : at + 2]) for at, cost in enumerate(costs))
    detail = f"{median(costs):.2f} ms; floor {median(floors):.2f} ms; "
    detail += f"rounds {ratios[0]:.2f} to {ratios[-1]:.2f}; {median(rates):.0f} messages/s"
    return median(ratios), median(rates), detail


def rest(world: World) -> Iterator[Result]:
    a, b = world.pair()
    counts = (3_000, 1_000, 160)
    for (size, name), count, target in zip(NAMES.items(), counts, (2.5, 3, 3)):
        ratio, _, detail = carry(a, b, size, count, 201)
        yield Result(f"Both servers, REST, {name}", ratio, target, "× floor", detail)
    require_once_each(b, sum(min(count, WARM_UP) + ROUNDS * count for count in counts))


def smtp(world: World) -> Iterator[Result]:
    a, b = world.smtp_pair()
    ratio, _, detail = carry(a, b, SMALL, 2_000, "201,202")
    require_once_each(b, WARM_UP + ROUNDS * 2_000)
    assert {row["state"] for row in a.user(ALICE).listed("?box=sent&limit=500")} == {"accepted"}
    yield Result("Both servers, SMTP with MDN, 4 KB", ratio, 5, "× floor", detail)


def latency(world: World) -> Iterator[Result]:
    a, _ = world.pair()
    rate = int(max(posting(a, SMALL, 3_000).finish()["rate"] for _ in range(3)) / 2)
    ms = posting(a, SMALL, 20 * rate, rate=rate).finish()
    detail = f"Median {ms['median']:.1f} ms at {rate} messages/s"
    yield Result("p99 at half the peak load, 4 KB", ms["p99"], 25, "ms", detail)


def cores(world: World) -> Iterator[Result]:
    b, authority = world.hisp("b.test", ["bob"]), pki.authority()
    b.trust(authority.cert_file)
    signer = authority.issue("a.test")
    keys = {"signer": signer.chain_file, "key": signer.key_file, "recipient": b.cert_file()}
    rates: dict[int, list[float]] = {1: [], 2: []}
    for count in (1, 2) * ROUNDS:
        with on_cores(count):
            b.restart()
        rates[count].append(posting(b, SMALL, 5_000, **keys).finish()["rate"])
    require_once_each(b, 2 * ROUNDS * 5_000)
    one, two = map(median, rates.values())
    detail = f"{two:.0f} against {one:.0f} messages/s"
    yield Result("Receiving on 2 cores against 1", two / one, 1.6, "×", detail, more_is_better=True)
