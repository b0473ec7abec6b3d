"""One client can neither use up the server nor lock another out."""

import resource
import socket
import ssl
from contextlib import ExitStack

import pytest
from harness import openssl, soap
from harness.client import PATIENCE, RFC822, basic, endpoint, eventually
from harness.mail import mail
from harness.paths import SANITIZED
from harness.smtp_client import Wire, connect
from harness.world import ALICE, MIA

pytestmark = [pytest.mark.threads, pytest.mark.shipped]

OTHER = "127.0.0.2"


def is_greeted(connection):
    try:
        return connection.recv(1000).startswith(b"220 ")
    except ConnectionError:
        return False


@pytest.fixture
def dial():
    with ExitStack() as held:
        yield lambda hisp, source: held.enter_context(
            socket.create_connection(("127.0.0.1", hisp.smtp_port), PATIENCE, (source, 0))
        )


def test_a_client_has_so_many_connections_on_all_ports_together(world, dial):
    a = world.hisp(limits__client_connections=5).start()
    held = [dial(a, OTHER) for _ in range(6)]
    assert list(map(is_greeted, held)) == [True] * 5 + [False]
    with pytest.raises((ConnectionError, ssl.SSLError)):
        a.user("alice", source=OTHER).get("/healthz")
    assert a.user("alice").send(mail(ALICE, ALICE)).status == 201
    held[0].close()
    eventually(lambda: is_greeted(dial(a, OTHER)))
    assert a.log_file.read_text().count(f"event=connection.limited client={OTHER}") == 1


def test_when_all_are_taken_a_newcomer_gets_one_of_the_greediest(world, dial):
    a = world.hisp(limits__connections=10).start()
    modest = [dial(a, "127.0.0.3") for _ in range(2)]
    assert all(map(is_greeted, modest))
    greedy = [dial(a, OTHER) for _ in range(12)]
    assert not list(map(is_greeted, greedy))[-1]
    assert a.user("alice").send(mail(ALICE, ALICE)).status == 201
    assert greedy[0].recv(1) == b""
    for connection in modest:
        connection.sendall(b"NOOP\r\n")
        assert connection.recv(100).startswith(b"250 ")


def test_a_stranger_who_is_refused_too_often_has_to_wait_and_nobody_else(world):
    a, peer = world.with_mock(limits__client_refusals=3)
    good = openssl.seal(mail(MIA, ALICE), peer.identity, a.cert_file())
    bad = good[:-300] + b"*" + good[-299:]
    statuses = []
    eventually(lambda: statuses.append(a.anonymous.post(ALICE, bad).status) or 429 in statuses)
    assert statuses[:3] == [403] * 3
    with connect(a.smtp_port) as client:
        client.ehlo(), client.mail(MIA)
        eventually(lambda: client.rcpt("nobody@a.test")[0] == 454)

    assert a.user("alice").send(mail(ALICE, ALICE)).status == 201
    assert a.client(source=OTHER).post(ALICE, good).status == 201
    eventually(lambda: a.anonymous.post(ALICE, good).status == 201)


def test_a_captured_message_cannot_be_replayed_without_end(world):
    a, peer = world.with_mock(limits__client_refusals=3)
    captured = openssl.seal(mail(MIA, ALICE), peer.identity, a.cert_file())
    eventually(lambda: a.anonymous.post(ALICE, captured).status == 429)
    assert len(a.user("alice").ids()) == 1


def test_a_flood_of_requests_without_a_login_does_not_fill_the_audit_trail(world):
    a = world.hisp().start()
    connection = a.anonymous.connect()
    for _ in range(200):
        assert a.anonymous.send(mail(ALICE, ALICE), connection=connection).status == 401
    assert 0 < len(a.list("audit", "--event", "request.refused")) < 100


@pytest.fixture(scope="module")
def capped(net):
    """With 64 MB to grow by. A sanitizer maps terabytes, and runs without the cap."""
    net.a.user(ALICE, authorization=basic(ALICE)).ids()
    if not SANITIZED:
        with open(f"/proc/{net.a.process.pid}/status") as status:
            (used,) = (int(line.split()[1]) << 10 for line in status if line.startswith("VmData"))
        resource.prlimit(net.a.process.pid, resource.RLIMIT_DATA, (used + (64 << 20),) * 2)
    return net


@pytest.mark.parametrize(
    "method, path, type",
    [
        ("POST", endpoint(ALICE), RFC822),
        ("PUT", endpoint(ALICE) + "/1@a.test/status", RFC822),
        ("POST", endpoint(ALICE), soap.SOAP),
        ("POST", "/api/v1/messages", "application/json"),
        ("POST", "/api/v1/session", "application/json"),
    ],
)
def test_an_announced_size_over_the_limit_is_refused_without_the_body(capped, method, path, type):
    head = f"{method} {path} HTTP/1.1\r\nHost: a\r\nAuthorization: {basic(ALICE)}\r\n"
    with capped.alice.socket() as wire:
        wire.sendall(f"{head}Content-Type: {type}\r\nContent-Length: {1 << 30}\r\n\r\n".encode())
        assert wire.recv(100).startswith(b"HTTP/1.1 413")


def test_smtp_refuses_an_announced_size_over_the_limit(capped):
    with Wire(capped.a.smtp_port) as wire:
        assert wire.say(b"EHLO c\r\nMAIL FROM:<> SIZE=%d\r\n" % (1 << 30), 2)[1] == "552 5.3.4"


def with_type(type, body):
    return mail(ALICE, ALICE, body, extra=f"Content-Type: {type}\r\n").raw


FAR_OVER = {
    "headers_too_large": lambda: mail(ALICE, ALICE, extra="a:\r\n" * 2_000_000).raw,
    "mime_too_deep": lambda: with_type(RFC822, b"Content-Type:message/rfc822\n\n" * 250_000),
    "too_many_parts": lambda: with_type("multipart/mixed; boundary=b", b"--b\n" * 2_000_000),
    "too_many_recipients": lambda: mail(
        ALICE, ALICE, extra="Cc: " + ",".join(f"{n}@b" for n in range(25_000)) + "\r\n"
    ).raw,
}


@pytest.mark.parametrize("reason", FAR_OVER)
def test_a_message_far_over_a_limit_is_refused_by_name_in_little_memory(capped, reason):
    assert capped.alice.post(ALICE, FAR_OVER[reason]()).problem[1] == reason


def test_xml_far_too_deep_is_refused_by_name_in_little_memory(capped):
    reply = capped.alice.post(ALICE, b"<a>" * 1_000_000, soap.SOAP)
    assert reply.status == 400 and b"90" in reply.body


@pytest.mark.parametrize("start", [b"", b"\x16\x03\x01\x02\x00\x01"])
def test_a_handshake_that_never_ends_is_timed_out(world, start):
    a = world.hisp(limits__request_timeout="1s").start()
    with socket.create_connection(("127.0.0.1", a.port), PATIENCE) as wire:
        wire.sendall(start)
        assert wire.recv(1) == b""


@pytest.mark.parametrize("rest", ["X: ", "Content-Length: 100000\r\n\r\n"], ids=["head", "body"])
def test_a_sender_who_trickles_is_timed_out(world, rest):
    a = world.hisp(limits__request_timeout="1s").start()

    def is_cut_off():
        try:
            wire.sendall(b"x")
        except OSError:
            return True

    with a.anonymous.socket() as wire:
        head = f"POST {endpoint(ALICE)} HTTP/1.1\r\nHost: a\r\nContent-Type: {RFC822}\r\n{rest}"
        wire.sendall(head.encode())
        eventually(is_cut_off)
    assert a.user("alice").ids() == []
