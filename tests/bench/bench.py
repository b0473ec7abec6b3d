"""Messages per second between two HISPs on loopback, the memory of an idle one, and a publish."""

import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from broker import measure_publishing
from harness.client import basic
from harness.paths import BINARY
from harness.world import ALICE, World

CONNECTIONS = 32
ROUNDS = 3
MESSAGES_BY_SIZE = {4_000: 5_000, 100_000: 1_500}


def own_memory(hisp):
    """Anonymous pages: libraries and the mapped store belong to the page cache."""
    status = Path(f"/proc/{hisp.process.pid}/status").read_text()
    return int(re.search(r"RssAnon:\s+(\d+) kB", status)[1]) * 1024 / 1e6


def rate(source, size, count):
    arguments = [source.port, source.ca_file, basic(ALICE), count, size, CONNECTIONS]
    command = [BINARY.with_name("hisp_load"), *map(str, arguments)]
    return count / float(
        subprocess.run(command, stdout=subprocess.PIPE, check=True, timeout=600).stdout
    )


def rsa_milliseconds():
    """A private operation. Each message takes two, and machines differ most in this."""
    command = ["openssl", "speed", "-seconds", "2", "-mr", "rsa2048"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return 1000 / float(re.search(r"\+F2:\d+:2048:([\d.]+)", output)[1])


def main():
    print(f"RSA-2048 private operation: {rsa_milliseconds():.2f} ms")
    # Not /tmp, which is often in memory and would make every fsync free.
    with tempfile.TemporaryDirectory(dir=BINARY.parent) as folder, World(Path(folder)) as world:
        a, b = world.pair()
        print(f"Idle after start: {max(map(own_memory, (a, b))):.1f} MB of its own memory")
        warm_up = 200
        rate(a, 4_000, warm_up)
        for size, count in MESSAGES_BY_SIZE.items():
            rates = [rate(a, size, count) for _ in range(ROUNDS)]
            each = ", ".join(f"{value:.0f}" for value in rates)
            print(
                f"{size // 1000} KB: {statistics.median(rates):.0f} messages/s (median of {each})"
            )
        time.sleep(3)
        print(f"Idle after the load: {max(map(own_memory, (a, b))):.1f} MB of its own memory")
        arrived = b.user("bob").ids("?limit=500")
        assert (
            len(arrived) == len(set(arrived)) == warm_up + ROUNDS * sum(MESSAGES_BY_SIZE.values())
        )
        print(f"All {len(arrived)} messages are in the remote mailbox, once each")
        a.stop()
        b.stop()
        measure_publishing(world)


if __name__ == "__main__":
    main()
