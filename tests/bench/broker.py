"""What a publish costs among few subscriptions and among many."""

import itertools
import statistics
import time
from concurrent.futures import ThreadPoolExecutor

from harness.soap import BROKER, SOAP, entry, notify, query, settle, submission, subscription
from probes import cpu_milliseconds
from report import Result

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


def cost(hisp, user, size):
    """Milliseconds for each publish: until its answer, and of CPU with its delivery."""
    texts = [notify(submission(entry(patient(n)))) for n in range(0, size, size // PUBLISHES)]
    cpu, started = cpu_milliseconds(hisp), time.perf_counter()
    post_all(user, "/dsub/publish", texts, 202)
    elapsed = time.perf_counter() - started
    settle(hisp)
    return [total / PUBLISHES for total in (1000 * elapsed, cpu_milliseconds(hisp) - cpu)]


def publish(world):
    brokers = {size: filled_broker(world, size) for size in SIZES}
    rounds = {size: [] for size in SIZES}
    # In turns, so that a change in the machine's speed meets both.
    for _, size in itertools.product(range(ROUNDS), SIZES):
        rounds[size].append(cost(*brokers[size], size))
    for _, user in brokers.values():
        assert len(user.ids("?limit=500")) == ROUNDS * PUBLISHES
    few, many = ([*map(statistics.median, zip(*rounds[size]))] for size in SIZES)
    detail = f"{many[0]:.2f} against {few[0]:.2f} ms; CPU {many[1]:.2f} against {few[1]:.2f} ms"
    yield Result("Publish, 100,000 subscriptions against 1,000", many[0] / few[0], 2, "×", detail)
