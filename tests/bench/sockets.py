"""How long one FHIRcast event takes to reach many sockets."""

import json
import selectors
import statistics
import time

from harness.client import JSON
from harness.fhircast import HUB, endpoint_for, event, resource
from report import Result

SOCKETS = 1_000
ROUNDS = 50
UPGRADE = "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
KEY = f"Sec-WebSocket-Key: {'A' * 22}==\r\n"


def read_until(socket, end):
    data = b""
    while not data.endswith(end):
        data += socket.recv(16384)
    return data


def connected(user):
    """Frames are handled by hand: a library in Python would be most of what is measured."""
    path = "/" + endpoint_for(user, "t", "Patient-open").split("/", 3)[3]
    socket = user.socket()
    socket.sendall(f"GET {path} HTTP/1.1\r\nHost: hub\r\n{UPGRADE}{KEY}\r\n".encode())
    assert b'"subscribe"' in read_until(socket, b"}")
    return socket


def one_round(user, connection, sockets, waiting):
    message = event("t", "Patient-open", resource("Patient", text="x" * 1000))
    started = time.perf_counter()
    connection.request(
        "POST",
        HUB,
        json.dumps(message),
        {"Content-Type": JSON, "Authorization": user.authorization},
    )
    reached = 0
    while reached < len(sockets):
        for key, _ in waiting.select():
            assert message["id"].encode() in read_until(key.fileobj, b"}")
            reached += 1
    elapsed = time.perf_counter() - started
    assert json.load(connection.getresponse())["id"] == message["id"]
    answer = json.dumps({"id": message["id"], "status": 200}).encode()
    for socket in sockets:
        socket.sendall(bytes([0x81, 0x80 | len(answer), 0, 0, 0, 0]) + answer)
    time.sleep(0.1)
    return 1000 * elapsed


def fhircast(world):
    hisp = world.hisp(fhircast__enabled="true", limits__client_connections=2 * SOCKETS).start()
    user = hisp.user("alice")
    sockets = [connected(user) for _ in range(SOCKETS)]
    with selectors.DefaultSelector() as waiting:
        for socket in sockets:
            waiting.register(socket, selectors.EVENT_READ)
        connection = user.connect()
        connection.connect()
        times = [one_round(user, connection, sockets, waiting) for _ in range(ROUNDS)]
    for socket in sockets:
        socket.close()
    yield Result(
        "One FHIRcast event to 1,000 sockets",
        statistics.median(times),
        50,
        "ms",
        f"slowest of {ROUNDS}: {max(times):.0f} ms",
    )
