"""HTTP and TLS as such."""

import signal
import socket
import ssl
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import pki
from harness.client import JSON, PASSWORD, RFC822, Client, basic, endpoint, eventually
from harness.client import message_path, status_path
from harness.mail import mail
from harness.world import ALICE, ANNA, BOB, MIA

pytestmark = pytest.mark.quick

ATOM = "application/atom+xml"


def post_head(*fields, authorization=basic(ALICE)):
    lines = [f"POST {endpoint(ANNA)} HTTP/1.1", "Host: a.test", f"Content-Type: {RFC822}"]
    return "\r\n".join([*lines, f"Authorization: {authorization}", *fields, "", ""]).encode()


def read_to_end(connection):
    return b"".join(iter(lambda: connection.recv(65536), b""))


def test_one_connection_serves_many_requests_and_survives_refusals(net):
    connection = net.alice.connect()
    connection.connect()
    first = connection.sock
    for _ in range(3):
        message = mail(ALICE, ANNA)
        assert net.alice.send(message, connection=connection).status == 201
        assert net.alice.send(message, type="text/plain", connection=connection).status == 415
        assert net.a.anonymous.post(BOB, message.raw, connection=connection).status == 401
        assert net.alice.get(message_path(message), connection=connection).body == message.raw
    assert connection.sock is first
    connection.close()


def test_pipelined_requests_are_answered_in_order(net):
    with net.a.anonymous.socket() as connection:
        connection.sendall(
            b"GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n\r\nGET /nothing HTTP/1.1\r\nHost: a\r\n\r\n"
            b"GET https://a.test/healthz HTTP/1.0\r\n\r\n"
        )
        assert [part[:3] for part in read_to_end(connection).split(b"HTTP/1.1 ")[1:]] == [
            b"200",
            b"404",
            b"200",
        ]


def test_chunked_body(net):
    message = mail(ALICE, ANNA, b"line\r\n" * 30_000)
    chunks = (message.raw[at : at + 7001] for at in range(0, len(message.raw), 7001))
    assert net.alice.post(ANNA, chunks).status == 201
    assert net.anna.get(message_path(message)).body == message.raw


def test_chunked_body_over_the_limit(world):
    a = world.hisp(limits__message_size="1KiB").start()
    assert a.user("alice").post(ALICE, iter([b"x" * 10_000] * 100)).problem == (
        413,
        "message_too_large",
    )


def test_expect_continue(net):
    message = mail(ALICE, ANNA)
    with net.a.anonymous.socket() as connection:
        connection.sendall(post_head("Expect: 100-continue", f"Content-Length: {len(message.raw)}"))
        assert connection.recv(4096) == b"HTTP/1.1 100 Continue\r\n\r\n"
        connection.sendall(message.raw)
        assert connection.recv(4096).startswith(b"HTTP/1.1 201 ")


@pytest.mark.parametrize(
    "length, password, status", [(10**12, PASSWORD, b"413"), (100, "wrong", b"401")]
)
def test_expect_continue_is_refused_before_the_body(net, length, password, status):
    with net.a.anonymous.socket() as connection:
        fields = "Expect: 100-continue", f"Content-Length: {length}"
        connection.sendall(post_head(*fields, authorization=basic(ALICE, password)))
        assert read_to_end(connection).startswith(b"HTTP/1.1 " + status)


def test_head_is_get_without_the_body(net):
    message = mail(ALICE, ANNA)
    net.alice.send(message)
    connection = net.anna.connect()
    for path in (
        endpoint(ANNA, "certs"),
        endpoint(ANNA),
        message_path(message),
        status_path(message),
        "/nothing",
    ):
        head, get = (
            net.anna.request(method, path, connection=connection) for method in ("HEAD", "GET")
        )
        assert (head.status, head.headers["Content-Type"]) == (
            get.status,
            get.headers["Content-Type"],
        )
        assert int(head.headers["Content-Length"]) == len(get.body) > 0
    connection.close()


@pytest.mark.parametrize(
    "accept, chosen",
    [
        (f"{ATOM};q=0.5, {JSON}", JSON),
        (f"{JSON};q=0.2, {ATOM}; Q=0.3", ATOM),
        (f"*/*, {ATOM};q=0", JSON),
        (f"application/*;q=0.1, {JSON};q=0.9", JSON),
        ("text/html, */*;q=0.8", ATOM),
        (f'{JSON};x="a,{ATOM}"', JSON),
        (f"{JSON};q=0, text/*", "application/problem+json"),
    ],
)
def test_q_values_in_accept(net, accept, chosen):
    assert net.alice.get(endpoint(ALICE), accept).headers["Content-Type"] == chosen


@pytest.mark.parametrize(
    "method, resource, allowed",
    [
        ("POST", "certs", "GET, HEAD"),
        ("DELETE", "messages", "GET, HEAD, POST"),
        ("PUT", "messages/x@y", "GET, HEAD"),
        ("BREW", "messages/x@y/status", "GET, HEAD, PUT"),
    ],
)
def test_method_not_allowed(net, method, resource, allowed):
    reply = net.alice.request(method, endpoint(ALICE, resource))
    assert (reply.problem, reply.headers["Allow"]) == ((405, "method_not_allowed"), allowed)


@pytest.mark.parametrize(
    "request_bytes, status",
    [
        (b"\x00\x01 nonsense\r\n\r\n", b"400"),
        (post_head("Content-Length: 5", "Content-Length: 6") + b"hello!", b"400"),
        (post_head("Content-Length: 5", "Transfer-Encoding: chunked") + b"0\r\n\r\n", b"400"),
        (post_head("Transfer-Encoding: gzip") + b"GET /healthz HTTP/1.1\r\n\r\n", b"400"),
        (post_head("Transfer-Encoding: chunked") + b"zz\r\nhello\r\n", b"400"),
        (post_head("Transfer-Encoding: chunked") + b"5;" + b"x" * 100_000, b"413"),
        (post_head("X: " + "y" * 100_000), b"431"),
    ],
    ids=[
        "noise",
        "two lengths",
        "length and chunks",
        "gzip",
        "bad chunk",
        "endless chunk line",
        "huge header",
    ],
)
def test_broken_framing_gets_one_answer_and_ends_the_connection(net, request_bytes, status):
    with net.a.anonymous.socket() as connection:
        connection.sendall(request_bytes)
        answer = read_to_end(connection)
    assert answer.startswith(b"HTTP/1.1 " + status) and answer.count(b"HTTP/1.1 ") == 1


def test_an_upload_that_breaks_off_stores_nothing(net):
    message = mail(ALICE, ANNA)
    with net.a.anonymous.socket() as connection:
        connection.sendall(post_head(f"Content-Length: {len(message.raw) + 1}") + message.raw)
    assert net.anna.get(message_path(message)).status == 404
    assert net.alice.send(message).status == 201


def test_curl_sends_and_fetches(net):
    message = mail(ALICE, BOB, b"a line of text\r\n" * 100_000)

    def curl(hisp, user, path, *options):
        command = [
            "curl",
            "-sSf",
            "--noproxy",
            "*",
            "--cacert",
            hisp.ca_file,
            "-u",
            f"{user}:{PASSWORD}",
        ]
        return subprocess.run(
            [*command, *options, hisp.url + path], capture_output=True, check=True
        ).stdout

    upload = "-i", "-H", f"Content-Type: {RFC822}", "--data-binary", f"@{pki.save(message.raw)}"
    assert b"100 Continue\r\n\r\nHTTP/1.1 201 Created" in curl(net.a, ALICE, endpoint(BOB), *upload)
    assert curl(net.b, BOB, message_path(message), "--anyauth") == message.raw


@pytest.mark.parametrize(
    "version, works", [("1", False), ("1_1", False), ("1_2", True), ("1_3", True)]
)
def test_tls_versions(net, version, works):
    command = ["openssl", "s_client", "-connect", f"127.0.0.1:{net.a.port}", f"-tls{version}"]
    result = subprocess.run(
        [*command, "-cipher", "ALL:@SECLEVEL=0"], input=b"", capture_output=True
    )
    assert (result.returncode == 0) == works
    assert (b"alert protocol version" in result.stderr) != works


def test_plain_http_is_not_served(net):
    with socket.create_connection(("127.0.0.1", net.a.port)) as connection:
        connection.sendall(b"GET /healthz HTTP/1.1\r\n\r\n")
        assert b"HTTP" not in read_to_end(connection)


@pytest.mark.parametrize("name", ["a.test", "localhost", "127.0.0.1"])
def test_the_tls_certificate_from_init_has_these_names(net, name):
    with net.a.anonymous.socket(name) as connection:
        assert name in [value for _, value in connection.getpeercert()["subjectAltName"]]


def test_the_name_that_a_client_asks_for_picks_the_certificate(world):
    ca = pki.authority()
    other = ca.tls("c.test")
    a = world.hisp().start(
        tls__certificate=f"tls.pem,{other.cert_file}", tls__key=f"tls.key,{other.key_file}"
    )
    with Client(a.port, ca.cert_file).socket("c.test") as connection:
        assert connection.getpeercert(binary_form=True) == other.der
    a.anonymous.socket("a.test").close()


def test_sighup_reloads_tls_files_and_keeps_the_old_ones_if_they_are_broken(world):
    a = world.hisp().start()
    a.run("domain", "add", "c.test")
    with pytest.raises(ssl.SSLCertVerificationError):
        a.anonymous.socket("c.test")
    a.run("cert", "issue", "--tls")
    a.process.send_signal(signal.SIGHUP)
    eventually(lambda: "reloaded" in a.log_file.read_text())
    a.anonymous.socket("c.test").close()

    (a.directory / "tls.pem").write_text("broken")
    a.process.send_signal(signal.SIGHUP)
    eventually(lambda: "stays in use" in a.log_file.read_text())
    a.anonymous.socket("c.test").close()


def test_sigterm_lets_a_request_in_progress_finish(world):
    a, peer = world.with_mock(delivery__sync_wait="2m")
    peer.stall()
    with ThreadPoolExecutor(1) as pool, a.anonymous.socket():
        reply = pool.submit(a.user("alice").send, mail(ALICE, MIA))
        eventually(lambda: peer.deliveries)
        a.process.send_signal(signal.SIGTERM)
        eventually(lambda: "Stopping" in a.log_file.read_text())
        peer.released.set()
        assert reply.result().status == 201
        a.stop()


def test_health_is_public_and_metrics_are_for_admins(world):
    a = world.hisp().start()
    root, alice = a.add_user("root", "--role", "admin"), a.user("alice")
    assert a.anonymous.get("/healthz", JSON).json == {"status": "ok"}
    assert alice.send(mail(ALICE, ALICE)).status == 201
    assert [client.get("/metrics").status for client in (a.anonymous, alice)] == [401, 403]
    lines = root.get("/metrics").body.decode().splitlines()
    assert {
        'hisp_messages_total{flow="local"} 1',
        'hisp_refusals_total{reason="forbidden"} 1',
        "hisp_queue_jobs 0",
    } <= set(lines)
