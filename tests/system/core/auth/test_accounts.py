"""Logins, delegates, the audit trail and what is kept secret."""

import base64
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import pki
from harness.api import Api
from harness.client import PASSWORD, basic, endpoint, message_path, status_path
from harness.mail import mail
from harness.smtp_client import logged_in, transact
from harness.world import ALICE, ANNA, BOB

DESK = "desk@a.test"


@pytest.fixture
def a(world):
    return world.hisp(users=["alice", "anna"], tokens=False).start()


def can_list(client, address=ALICE):
    return client.get(endpoint(address)).status


def token_for(hisp, address, **options):
    (token,) = hisp.run("token", "add", address).out.splitlines()
    return hisp.user(address, authorization=f"Bearer {token}", **options)


@pytest.mark.quick
def test_bad_logins_all_look_the_same(a):
    for authorization in [
        basic(ALICE, "wrong"),
        basic(ALICE, ""),
        basic("nobody@a.test"),
        basic("alice"),
        "Basic !",
        "Bearer hisp_",
        "Digest x",
    ]:
        reply = a.client(authorization=authorization).get(endpoint(ALICE))
        assert (reply.status, reply.body, reply.headers["Hisp-Reason"]) == (
            401,
            b"",
            "login_failed",
        )
    assert len(a.list("audit", "--event", "login.failed")) == 7
    assert can_list(a.client(authorization=basic("Alice@A.TEST").replace("Basic", "bAsIc"))) == 200


def test_a_new_password_ends_the_old_one_at_once(a):
    assert can_list(a.user("alice")) == 200
    a.run("user", "passwd", ALICE, "--password-stdin", input="\ufeffpäss: wort \r\n")
    assert can_list(a.user("alice")) == 401
    assert can_list(a.client(authorization=basic(ALICE, "päss: wort "))) == 200


def test_basic_with_a_client_certificate(a):
    ca = pki.authority()
    own, other = (ca.issue(DESK, purposes=[pki.CLIENT]) for _ in range(2))
    a.add_user("desk", "--client-cert", own.chain_file)
    assert can_list(a.user("desk", identity=own), DESK) == 200
    assert can_list(token_for(a, DESK, identity=own), DESK) == 200
    assert can_list(a.user("alice", identity=other)) == 200
    for client in [
        a.user("desk"),
        a.user("desk", identity=other),
        a.user("desk", identity=own, authorization=basic(DESK, "wrong")),
        a.client(identity=own),
        token_for(a, DESK),
    ]:
        assert can_list(client, DESK) == 401

    expired = ca.issue(DESK, purposes=[pki.CLIENT], days=(-9, -1))
    a.run("user", "client-cert", DESK, "--client-cert", expired.cert_file)
    assert [can_list(a.user("desk", identity=shown), DESK) for shown in (own, expired)] == [
        401,
        401,
    ]
    a.run("user", "client-cert", DESK, "--none")
    assert can_list(a.user("desk"), DESK) == 200


@pytest.mark.quick
def test_tokens(a):
    first, second = token_for(a, ALICE), token_for(a, ALICE)
    assert first.send(mail(ALICE, ANNA)).status == 201
    assert can_list(first, ANNA) == 403
    assert can_list(a.client(authorization=first.authorization[:-1] + "x")) == 401
    (revoked,) = [token["id"] for token in a.list("token") if token["id"] in first.authorization]
    a.run("token", "revoke", revoked)
    assert [can_list(first), can_list(second)] == [401, 200]


@pytest.mark.quick
def test_a_disabled_user_cannot_log_in_but_still_receives(a):
    logins = a.user("alice"), token_for(a, ALICE)
    assert [can_list(client) for client in logins] == [200, 200]
    a.run("user", "disable", ALICE)
    assert [can_list(client) for client in logins] == [401, 401]
    message = mail(ANNA, ALICE)
    assert a.user("anna").send(message).status == 201
    a.run("user", "enable", ALICE)
    assert logins[1].ids() == [message.id]


def test_a_removed_user_leaves_no_token_or_delegation_behind(a):
    token = token_for(a, ALICE)
    a.run("user", "delegate", ANNA, "--to", ALICE)
    a.run("user", "remove", ALICE)
    assert a.user("anna").send(mail(ANNA, ALICE)).status == 404
    successor = a.add_user("alice")
    assert [can_list(token), can_list(successor, ANNA)] == [401, 403]


def test_failures_are_throttled_without_locking_out_others(a):
    assert can_list(a.user("alice")) == 200
    guesses = [a.client(authorization=basic(ALICE, f"guess {number}")) for number in range(40)]
    with ThreadPoolExecutor(40) as pool:
        statuses = list(pool.map(can_list, guesses))
    assert set(statuses) == {401, 429} and 10 <= statuses.count(401) <= 12

    reply = a.user("alice").get(endpoint(ALICE))
    assert (reply.status, reply.headers["Retry-After"]) == (429, "30")
    assert a.last_refusal() == "throttled"
    assert can_list(a.user("anna"), ANNA) == 200
    assert can_list(a.user("alice", source="127.0.0.2")) == 200
    assert can_list(token_for(a, ALICE)) == 200


def test_delegates_read_and_send_for_a_shared_address(world):
    a, b = world.pair(tokens=False)
    a.run("user", "add", DESK, "--shared")
    a.run("user", "delegate", DESK, "--to", ALICE)
    a.run("user", "delegate", ALICE, "--to", ANNA)
    alice, anna, bob = a.user("alice"), a.user("anna"), b.user("bob")
    incoming, outgoing = mail(BOB, DESK), mail(DESK, BOB)
    assert bob.send(incoming).status == alice.send(outgoing).status == 201
    assert alice.ids(address=DESK) == [incoming.id]
    assert alice.get(message_path(incoming)).body == incoming.raw
    assert alice.mark(incoming).status == 200 and bob.state(incoming) == "read"
    assert alice.state(outgoing) == "accepted"
    assert a.list("audit", "--event", "message.submitted")[0]["actor"] == ALICE
    assert can_list(a.client(authorization=basic(DESK, "")), DESK) == 401

    def access(client):
        reads = [
            client.get(path).status
            for path in (endpoint(DESK), message_path(incoming), status_path(outgoing))
        ]
        return reads + [client.mark(incoming).status, client.send(mail(DESK, BOB)).status]

    assert access(anna) == [403, 404, 404, 404, 403]
    a.run("user", "disable", DESK)
    assert access(alice) == [200, 200, 200, 200, 403]
    a.run("user", "delegate", DESK, "--to", ALICE, "--revoke")
    assert access(alice) == [403, 404, 404, 404, 403]


@pytest.mark.quick
def test_an_admin_reads_no_mail(a):
    root, message = a.add_user("root", "--role", "admin"), mail(ALICE, ANNA)
    a.user("alice").send(message)
    assert [can_list(root, ANNA), root.get(message_path(message)).status] == [403, 404]


def test_the_audit_trail_follows_a_message(world):
    a, b = world.pair(tokens=False)
    message = mail(ALICE, BOB)
    a.user("alice").send(message)
    b.user("bob").ids()
    b.user("bob").get(message_path(message))
    b.user("beth").get(message_path(message))
    b.user("bob").mark(message)

    def trail(hisp):
        return [
            (record["event"], record["actor"])
            for record in hisp.list("audit", "--message", message.id)
        ]

    assert trail(a) == [
        ("message.submitted", ALICE),
        ("status.changed", "queue"),
        ("status.changed", "anonymous"),
    ]
    assert trail(b) == [
        ("message.received", "anonymous"),
        ("message.fetched", BOB),
        ("request.refused", "beth@b.test"),
        ("status.changed", BOB),
        ("status.forwarded", "queue"),
    ]
    (listing,) = b.list("audit", "--event", "mailbox.listed", "--address", BOB)
    assert listing["client"] == "127.0.0.1"
    assert b.list("audit", "--since", "2999-01-01") == []


def test_every_administrative_change_is_audited(world):
    a, carol = world.hisp(tokens=False), "carol@c.test"
    for command, event in [
        (("domain", "add", "c.test", "--bare"), "domain.added"),
        (("user", "add", carol, "--shared"), "user.added"),
        (("user", "passwd", carol, "--password-stdin"), "user.changed"),
        (("user", "delegate", carol, "--to", ALICE), "user.changed"),
        (("user", "disable", carol), "user.changed"),
        (("token", "add", carol), "token.added"),
        (lambda: ("token", "revoke", a.list("token")[0]["id"]), "token.revoked"),
        (("cert", "request", carol), "cert.requested"),
        (("cert", "issue", carol), "cert.added"),
        (lambda: ("cert", "remove", carol, a.list("cert", carol)[0]["id"]), "cert.removed"),
        (("anchor", "add", "c.test", a.ca_file), "anchor.added"),
        (("anchor", "remove", "c.test", a.ca_file), "anchor.removed"),
        (("peer", "add", "b.test", "--url", "https://127.0.0.1:1"), "peer.added"),
        (("peer", "remove", "b.test"), "peer.removed"),
        (("user", "remove", carol), "user.removed"),
        (("domain", "remove", "c.test"), "domain.removed"),
    ]:
        before = len(a.list("audit"))
        a.run(*(command() if callable(command) else command), input="secret\n")
        (record,) = a.list("audit")[before:]
        assert record["event"] == event and record["actor"].startswith("operator:")


def test_no_subject_body_password_or_key_is_on_disk_or_in_logs(world):
    a, b = world.pair(tokens=False)
    party = pki.authority().issue(ANNA)
    a.import_identity(ANNA, party)
    alice = token_for(a, ALICE)
    delivered, queued = (mail(ALICE, BOB, b"BODY-MARK\r\n" * 50, "SUBJECT-MARK") for _ in range(2))
    assert alice.send(delivered).status == 201
    assert b.user("bob").mark(delivered, "failed", "REASON-MARK").status == 200
    a.client(authorization=basic(PASSWORD, "typed in the wrong place")).get(endpoint(ALICE))
    b.stop()
    assert alice.send(queued).status == 202
    assert alice.post(BOB, b"BODY-MARK\r\nSubject: SUBJECT-MARK").status == 400
    assert Api(alice).send(ANNA, subject="SUBJECT-MARK", text="BODY-MARK").status == 201
    Api(alice).box("sent", q="SUBJECT-MARK")
    with logged_in(a, ALICE) as client:
        assert transact(client, mail(ALICE, ANNA, b"BODY-MARK").raw, [ANNA], ALICE)[0] == 250
    metrics = a.add_user("root", "--role", "admin").get("/metrics").body
    assert b"hisp_messages_total" in metrics and b"@" not in metrics
    a.run("backup", world.folder / "backup")
    a.stop()

    prime = party.key.private_numbers().p.to_bytes(128, "big")
    secrets = [
        b"BODY-MARK",
        b"SUBJECT-MARK",
        b"REASON-MARK",
        PASSWORD.encode(),
        b"scrypt$",
        b"BEGIN PRIVATE KEY",
    ]
    secrets += [
        alice.authorization[-64:].encode(),
        prime,
        base64.b64encode(party.key_bytes(pki.DER))[600:640],
    ]
    contents = [path.read_bytes() for path in world.folder.rglob("*") if path.is_file()]
    contents += [hisp.run("audit", "list", "--json").stdout for hisp in (a, b)] + [metrics]
    assert sum(b"inbox/bob@b.test" in content for content in contents) == 1
    assert [secret for secret in secrets if any(secret in content for content in contents)] == []
