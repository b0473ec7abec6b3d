"""What a publish costs among few subscriptions and among many."""

import itertools
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness.soap import BROKER, SOAP, entry, notify, query, settle, submission, subscription

SIZES = (1_000, 100_000)
CONNECTIONS = 16
ROUNDS = 5
PUBLISHES = 200


def patient(number):
    return f"{number}^^^&1.2.3&ISO"


def post_all(user, path, texts, status):
    connection = user.connect()
    for text in texts:
        reply = user.request("POST", path, text.encode(), connection, Content_Type=SOAP)
        assert reply.status == status, reply
    connection.close()


def filled_broker(world, size):
    hisp = world.hisp(f"n{size}.test", [], **BROKER)
    user = hisp.add_user("sue", "--role", "subscriber", "--role", "publisher")
    hisp.start()

    def subscribe_every_nth(first):
        numbers = range(first, size, CONNECTIONS)
        texts = (subscription("mailto:" + user.user, query(patient(n))) for n in numbers)
        post_all(user, "/dsub/subscribe", texts, 200)

    with ThreadPoolExecutor(CONNECTIONS) as pool:
        list(pool.map(subscribe_every_nth, range(CONNECTIONS)))
    return hisp, user


def cpu_seconds(hisp):
    threads = Path(f"/proc/{hisp.process.pid}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def cost(hisp, user, size):
    """Milliseconds for each publish: until its answer, and of CPU with its delivery."""
    texts = [notify(submission(entry(patient(n)))) for n in range(0, size, size // PUBLISHES)]
    cpu, started = cpu_seconds(hisp), time.perf_counter()
    post_all(user, "/dsub/publish", texts, 202)
    elapsed = time.perf_counter() - started
    settle(hisp)
    return [1000 * seconds / PUBLISHES for seconds in (elapsed, cpu_seconds(hisp) - cpu)]


def measure_publishing(world):
    brokers = {size: filled_broker(world, size) for size in SIZES}
    rounds = {size: [] for size in SIZES}
    # In turns, so that a change in the machine's speed meets both.
    for _, size in itertools.product(range(ROUNDS), SIZES):
        rounds[size].append(cost(*brokers[size], size))
    medians = {size: [*map(statistics.median, zip(*rounds[size]))] for size in SIZES}
    for size, (elapsed, cpu) in medians.items():
        assert len(brokers[size][1].ids("?limit=500")) == ROUNDS * PUBLISHES
        print(f"Publish among {size:,} subscriptions: {elapsed:.2f} ms, {cpu:.2f} ms of CPU")
    elapsed, cpu = (many / few for few, many in zip(*medians.values()))
    print(f"Many against few: {elapsed:.2f} x the time, {cpu:.2f} x the CPU (target: at most 2)")
