"""Two HISPs with Postfix between them."""

import json

import pytest

from harness import pki
from harness.client import PASSWORD, eventually, message_path
from harness.daemons import Postfix
from harness.hisp import run
from harness.mail import FINAL_DELIVERY, Mail, mail
from harness.world import ALICE, BOB, World


@pytest.fixture(scope="module")
def relayed(tmp_path_factory):
    """a.test has Postfix as its smarthost, and b.test as a peer entry."""
    with World(tmp_path_factory.mktemp("relayed")) as world:
        relay, relay_ca = world.keep(Postfix()), pki.authority("CA of the relay")
        world.dns = world.nsd()
        a = world.hisp(smtp__smarthost=relay.endpoint, smtp__smarthost_tls_ca=relay_ca.cert_file)
        b = world.hisp("b.test", ["bob"])
        world.dns.serve(*(hisp.run("dns", hisp.domain).out for hisp in (a, b)))
        a.trust(b.ca_file)
        b.trust(a.ca_file)
        b.run("peer", "add", "a.test", "--smtp", relay.endpoint, "--tls-ca", relay_ca.cert_file)
        relay.serve(
            {"a.test": a.smtp_endpoint, "b.test": b.smtp_endpoint}, relay_ca.tls("127.0.0.1")
        )
        yield a.start(), b.start(), relay


def test_a_message_and_its_mdns_pass_through_postfix(relayed):
    a, b, relay = relayed
    alice, bob = a.user("alice"), b.user("bob")
    message = mail(ALICE, BOB, b".\r\n" + bytes(range(32, 256)) * 4 + b"\r\n", extra=FINAL_DELIVERY)
    assert alice.send(message).status in (201, 202)
    alice.await_state(message, "delivered")
    assert bob.get(message_path(message)).body == message.raw
    assert bob.mark(message).status == 200
    alice.await_state(message, "read")

    # Postfix may let one notification overtake another.
    eventually(lambda: relay.log.read_text().count("status=sent") == 4)
    status = alice.status(message)
    heard = {step["state"] for step in status["history"] + status.get("late_notices", [])}
    assert {"accepted", "delivered", "read"} <= heard
    assert (alice.ids(), bob.ids()) == ([], [message.id])


def test_the_bounce_of_postfix_fails_the_message(relayed):
    a, _, _ = relayed
    alice = a.user("alice")
    options = ["--url", a.url, "--tls-ca", a.ca_file, "--user", ALICE, "--confirm-delivery"]
    output = run("send", "--to", f"nobody@b.test,{BOB}", *options, "--json", HISP_PASSWORD=PASSWORD)
    bad, good = (Mail(row["id"], ALICE, row["to"], b"") for row in json.loads(output.out))
    alice.await_state(bad, "failed")
    alice.await_state(good, "delivered")
    assert "no address nobody@b.test" in alice.status(bad)["reason"]
    assert len(alice.ids()) == len(alice.notices()) == 1
