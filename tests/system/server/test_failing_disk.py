"""No success without a commit, and no restart needed afterwards."""

import errno
import os
import resource
import subprocess

import pytest
from harness import openssl
from harness.api import Api
from harness.client import eventually
from harness.mail import mail, without_field
from harness.paths import BINARY
from harness.smtp_client import deliver, logged_in, transact
from harness.world import ALICE, ANNA, MIA, QUICK_RETRIES


@pytest.fixture
def scene(world, tmp_path):
    a, peer = world.hisp(**QUICK_RETRIES), world.mock()
    a.federate(peer)
    order = tmp_path / "order"
    a.variables = {
        "LD_PRELOAD": BINARY.with_name("libhisp_failing_disk.so"),
        "FAILING_DISK": order,
        "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
    }
    return a.start(), peer, order


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EIO])
@pytest.mark.parametrize("kind", ["pages", "sync", "meta"])
def test_no_door_takes_what_cannot_be_stored(scene, kind, code):
    a, peer, order = scene
    alice, before, inbound = a.user("alice"), mail(ALICE, ALICE), mail(MIA, ALICE)
    sealed = openssl.seal(inbound, peer.identity, a.cert_file())
    assert alice.send(before).status == 201

    order.write_text(f"{kind} {code}")
    assert alice.send(mail(ALICE, MIA)).status == a.anonymous.post(ALICE, sealed).status == 507
    assert alice.mark(before).status == Api(alice).send(ALICE).status == 507
    assert deliver(a, sealed, ALICE)[0] == 452 and peer.deliveries == []

    assert a.anonymous.get("/healthz").status == 507

    order.unlink()
    assert a.anonymous.get("/healthz").status == 200
    assert a.anonymous.post(ALICE, sealed).status == 201
    assert alice.ids() == [inbound.id, before.id] and alice.state(before) == "accepted"
    a.run("verify")


def test_what_the_peer_has_taken_is_not_sent_again_while_that_cannot_be_noted(scene):
    a, peer, order = scene
    peer.on_delivery = lambda seen: order.write_text(f"sync {errno.EIO}") and 201
    message = mail(ALICE, MIA)
    assert a.user("alice").send(message, Prefer="respond-async").status == 202
    eventually(lambda: a.log_file.read_text().count("cannot store its result") >= 2)
    order.unlink()
    a.user("alice").await_state(message, "accepted")
    assert len(peer.deliveries) == 1


def test_a_limit_of_the_kernel_that_cuts_a_write_short(world):
    a = world.hisp().start()
    alice, large = a.user("alice"), mail(ALICE, ALICE, b"x" * 76 + b"\r\n" * 1_000_000)
    _, most = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(a.process.pid, resource.RLIMIT_FSIZE, (1_000_000, most))
    assert alice.send(large).problem == (507, "store_full")
    assert alice.send(mail(ALICE, ALICE)).status == 201
    resource.prlimit(a.process.pid, resource.RLIMIT_FSIZE, (most, most))
    assert alice.send(large).status == 201 and len(alice.ids()) == 2


def test_a_disk_that_fills_between_two_recipients(world):
    a = world.hisp("a.test", ["alice", "anna"]).start()
    alice, text = a.user("alice"), ("x" * 70 + "\n") * 40_000
    _, most = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(a.process.pid, resource.RLIMIT_FSIZE, (4_500_000, most))
    reply = Api(alice).send([ANNA, ALICE], text=text)
    assert reply.status == 207 and b"store_full" in reply.body
    assert len(a.user("anna").ids()) == 1
    assert Api(alice).send(["nobody@a.test", ANNA], text=text).status == 507


def test_the_sender_hears_of_a_disk_that_fills_between_two_recipients_of_smtp(world):
    a = world.hisp("a.test", ["alice", "anna", "amy"]).start()
    raw = without_field(mail(ALICE, ANNA, (b"x" * 70 + b"\r\n") * 40_000).raw, "Message-ID")
    _, most = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.prlimit(a.process.pid, resource.RLIMIT_FSIZE, (4_500_000, most))
    with logged_in(a, ALICE) as client:
        assert transact(client, raw, [ANNA, "amy@a.test"], ALICE)[0] == 250
    assert (len(a.user("anna").ids()), a.user("amy").ids()) == (1, [])
    (notice,) = a.user("alice").notices()
    assert "amy@a.test" in notice.as_string() and "store_full" in notice.as_string()


def test_a_reader_that_was_killed_does_not_keep_old_pages(world):
    a = world.hisp().start()
    alice, store = a.user("alice"), a.directory / "store"
    assert alice.send(mail(ALICE, ALICE, b"x\r\n" * 100_000)).status == 201

    def readers():
        return subprocess.run(["mdb_stat", "-r", store], capture_output=True).stdout.split()

    # Nobody reads its output, so it stays inside its transaction.
    with subprocess.Popen(["mdb_dump", store], stdout=subprocess.PIPE) as reader:
        eventually(lambda: b"%d" % reader.pid in readers())
        reader.kill()
    assert b"%d" % reader.pid in readers()
    eventually(lambda: alice.send(mail(ALICE, ALICE)) and b"%d" % reader.pid not in readers())


def test_a_queue_that_cannot_write_shows_in_the_health_check_and_spares_the_log(scene):
    a, peer, order = scene
    peer.on_delivery = lambda seen: 500
    messages = [mail(ALICE, MIA) for _ in range(10)]
    for message in messages:
        a.user("alice").send(message, Prefer="respond-async")
    order.write_text(f"sync {errno.ENOSPC}")
    eventually(lambda: a.anonymous.get("/healthz").status == 507)
    peer.on_delivery = lambda seen: 201
    order.unlink()
    for message in messages:
        a.user("alice").await_state(message, "accepted")
    assert 1 <= a.log_file.read_text().count("disk of the store") <= 8


def test_jobs_that_always_fail_do_not_block_those_behind_them(world):
    a, peer = world.with_mock(**QUICK_RETRIES)
    peer.on_delivery = lambda seen: 201 if b"<good@a.test>" in seen.body else 500
    alice, good = a.user("alice"), mail(ALICE, MIA, id="good@a.test")
    for message in [mail(ALICE, MIA) for _ in range(70)] + [good]:
        alice.send(message, Prefer="respond-async")
    alice.await_state(good, "accepted")
    assert len(a.list("queue")) == 70
