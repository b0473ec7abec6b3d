"""Mail is delivered only to those whom its signed headers name."""

import random

import pytest

from harness import openssl
from harness.client import endpoint, eventually, message_path
from harness.mail import head_of, mail, parse, wrap
from harness.smtp_client import deliver, logged_in, transact
from harness.world import ALICE, ANNA, MIA, World

AMY = "amy@a.test"
EVERYBODY = [ALICE, ANNA, AMY]
NAMING = ["{}", "Okafor, Sam <{}>", "team: {};", "broken@, {}", '"x@y.test" <{}>']
MENTIONING = ['"{}" <x@y.test>', "x@y.test ({})", "x{}", "{}.evil.test", "{} <x@y.test>"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with World(tmp_path_factory.mktemp("site")) as world:
        a, peer = world.with_smtp_mock(["alice", "anna", "amy"], limits__client_refusals=10_000)
        a.cert = a.cert_file()
        yield a, peer


def random_message(chance, sender):
    """With those whom it names. It may mention the others in ways that name nobody."""
    named, fields = set(), ""
    for address in EVERYBODY:
        spelt = chance.choice([address, address.upper()])
        field = chance.choice(["To", "Cc", "Bcc"])
        if chance.random() < 0.4:
            named.add(address)
            fields += f"{field}: {chance.choice(NAMING).format(spelt)}\r\n"
        elif chance.random() < 0.5:
            fields += f"{field}: {chance.choice(MENTIONING).format(spelt)}\r\n"
        else:
            fields += f"{chance.choice(['Resent-To', 'Reply-To', 'X-To'])}: {spelt}\r\n"
    return mail(sender, "stranger@else.test", extra=fields), named


@pytest.mark.parametrize("route", ["smtp", "rest", "submission"])
def test_no_route_delivers_to_an_address_that_the_signed_headers_do_not_name(site, route):
    (a, peer), chance, delivered = site, random.Random(route), 0
    sender, signer = (
        (ALICE, peer.ca.issue(ALICE)) if route == "submission" else (MIA, peer.identity)
    )
    users = {address: a.user(address) for address in EVERYBODY}
    for _ in range(12):
        message, named = random_message(chance, sender)
        content = chance.choice([wrap, bytes])(message.raw)
        outer = f"From: {sender}\r\nTo: {', '.join(EVERYBODY)}\r\nMessage-ID: <{message.id}>\r\n"
        sealed = outer.encode() + openssl.encrypt(openssl.sign(content, signer), a.cert)
        if route == "rest":
            statuses = [a.anonymous.post(address, sealed).status for address in EVERYBODY]
            assert statuses == [201 if address in named else 400 for address in EVERYBODY]
        elif route == "smtp":
            assert deliver(a, sealed, *EVERYBODY)[0] == (250 if named else 550)
        else:
            with logged_in(a, ALICE) as client:
                assert transact(client, sealed, EVERYBODY, ALICE)[0] == (250 if named else 550)
        assert {name for name, user in users.items() if message.id in user.ids()} == named
        delivered += len(named)
    assert 0 < delivered < 12 * len(EVERYBODY)


def test_a_replay_to_a_colleague_is_refused_by_name_unless_the_peer_entry_waives_that(world):
    a, peer = world.with_smtp_mock(["alice", "anna"])
    message = mail(MIA, ALICE)
    sealed = openssl.seal(message, peer.identity, a.cert_file())
    code, text = deliver(a, sealed, ANNA)
    assert (code, a.last_refusal()) == (550, "not_addressed") and "not_addressed" in text
    assert a.user("anna").ids() == [] and peer.opened(a) == []

    a.route_by_smtp(peer, "--unnamed-recipients")
    assert a.list("peer")[0]["unnamed_recipients"]
    assert a.anonymous.post(ANNA, sealed).status == 400
    assert deliver(a, sealed, ANNA)[0] == 250 and a.user("anna").ids() == [message.id]


@pytest.mark.parametrize("cipher", ["aes256", "aes-128-gcm"])
def test_a_seal_that_names_nobody_is_held_to_the_recipients_that_it_first_came_with(site, cipher):
    a, peer = site
    signed = openssl.sign(b"Content-Type: text/plain\r\n\r\nResults\r\n", peer.identity)
    envelope = openssl.encrypt(signed, a.cert, cipher=cipher)
    first, replay = mail(MIA, f"{ALICE}, {AMY}"), mail(MIA, ANNA)
    assert deliver(a, first.outer_headers + envelope, ALICE)[0] == 250
    assert deliver(a, first.outer_headers + envelope, AMY)[0] == 250
    assert deliver(a, replay.outer_headers + envelope, ANNA)[0] == 550
    assert a.anonymous.post(ANNA, replay.outer_headers + envelope).status == 400
    assert replay.id not in a.user("anna").ids()
    sealed_anew = replay.outer_headers + openssl.encrypt(signed, a.cert, cipher=cipher)
    assert deliver(a, sealed_anew, ANNA)[0] == 250


def test_an_operator_can_refuse_every_seal_that_names_nobody(world):
    a, peer = world.with_smtp_mock(["alice", "anna"], trust__require_signed_recipient="true")
    signed = openssl.sign(b"Subject: Results\r\n\r\nResults\r\n", peer.identity)
    sealed = mail(MIA, ANNA).outer_headers + openssl.encrypt(signed, a.cert_file())
    code, text = deliver(a, sealed, ANNA)
    assert code == 550 and "names no recipient" in text
    assert a.anonymous.post(ANNA, sealed).status == 400
    assert (a.last_refusal(), a.user("anna").ids()) == ("not_addressed", [])

    for form in (wrap, bytes):
        message = mail(MIA, ALICE)
        envelope = openssl.encrypt(openssl.sign(form(message.raw), peer.identity), a.cert_file())
        assert deliver(a, message.outer_headers + envelope, ALICE)[0] == 250
    a.route_by_smtp(peer, "--unnamed-recipients")
    assert deliver(a, sealed, ANNA)[0] == 250


def test_under_that_setting_no_route_takes_a_recipient_from_outside_the_signature(world):
    a, peer = world.with_smtp_mock(["alice", "anna", "amy"], trust__require_signed_recipient="true")
    chance, cert, own = random.Random(1), a.cert_file(), peer.ca.issue(ALICE)
    for route in ["smtp", "rest", "submission"] * 4:
        sender, signer = (ALICE, own) if route == "submission" else (MIA, peer.identity)
        to = chance.choice(EVERYBODY)
        mention = chance.choice(["Resent-To", "Reply-To", "X-To", "Subject"])
        signed = openssl.sign(f"{mention}: {to}\r\n\r\nResults\r\n".encode(), signer)
        sealed = mail(sender, to).outer_headers + openssl.encrypt(signed, cert)
        if route == "rest":
            assert a.anonymous.post(to, sealed).status == 400
        elif route == "smtp":
            assert deliver(a, sealed, to)[0] == 550
        else:
            with logged_in(a, ALICE) as client:
                assert transact(client, sealed, [to], ALICE)[0] == 550
        assert a.last_refusal() == "not_addressed"
    assert [a.user(address).ids() for address in EVERYBODY] == [[], [], []]


@pytest.mark.parametrize("cc, size", [([], 10), (["cy@m.test"], 40_000)])
def test_a_blind_copy_by_smtp_names_its_recipient_in_cc_and_no_other_copy_does(site, cc, size):
    a, peer = site
    eventually(lambda: a.is_idle())
    peer.received.clear()
    fields = "".join(f"Cc: {address}\r\n" for address in cc) + "Bcc: Sue@m.test, tom@m.test\r\n"
    message = mail(ALICE, MIA, b"Results\r\n" * size, extra=fields)
    for recipient in (MIA, "sue@m.test"):
        assert a.user("alice").post(recipient, message.raw).status == 202
    shown, blind = peer.opened(a)
    assert b"sue@" not in (shown + head_of(peer.received[0].data)).lower()
    for headers in (parse(blind), parse(peer.received[1].data)):
        assert [field.split(", ") for field in headers.get_all("Cc")] == [["Sue@m.test", *cc]]
        assert (headers["To"], headers["Bcc"]) == (MIA, None)
    assert b"tom@" not in blind and blind.endswith(b"\r\n\r\n" + b"Results\r\n" * size)
    own = a.user("alice").get(message_path(message, "sue@m.test")).body
    assert parse(own)["Bcc"] == "Sue@m.test"


def test_the_longest_addresses_and_ids_work(world):
    domain = ".".join(["d" * 61] * 3) + ".org"
    one, other = (f"{letter * 64}@{domain}" for letter in "xy")
    assert len(one) == 254
    a, peer = world.with_smtp_mock()
    a.run("domain", "add", domain)
    a.run("anchor", "add", domain, peer.ca.cert_file)
    a.run("cert", "issue", one)
    owner, delegate = a.add_user(one), a.add_user(other)
    a.run("user", "delegate", one, "--to", other)
    a.run("token", "add", one)
    a.run("hook", "add", one, "--webhook", "http://127.0.0.1:1/" + "h" * 900)
    local, inbound = (
        mail(sender, one, id="i" * 800 + f"{sender[0]}@{domain}") for sender in (other, MIA)
    )
    assert delegate.send(local).status == 201
    assert deliver(a, openssl.seal(inbound, peer.identity, a.cert_file(one)), one)[0] == 250
    assert owner.send(mail(one, MIA)).status == 202
    assert delegate.ids(address=one) == [inbound.id, local.id]
    assert delegate.mark(local).status == 200
    assert len(delegate.get("/api/v1/mailboxes").json["items"]) == 2
    for query in ("?before=" + "f" * 600, "/" + "z" * 600):
        assert delegate.get(endpoint(one) + query).status in (200, 400, 404)
    a.run("user", "remove", other)
    a.run("user", "remove", one)
    assert a.add_user(one).ids() == []
    a.run("verify")


def test_a_blind_copy_whose_route_changes_to_smtp_is_sealed_anew(world):
    a, peer = world.with_smtp_mock()
    pinned = "--cert", peer.identity.chain_file
    a.run("peer", "add", "m.test", "--url", "https://127.0.0.1:1", *pinned)
    message = mail(ALICE, MIA, extra="Bcc: sue@m.test\r\n")
    assert a.user("alice").post("sue@m.test", message.raw).status == 202
    a.route_by_smtp(peer)
    assert parse(eventually(lambda: peer.opened(a))[0])["Cc"] == "sue@m.test"
