import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import openssl
from harness.client import JSON, RFC822, message_path, status_path
from harness.mail import body_of, disposition_of, mail, parse, without_field
from harness.world import ALICE, ANNA, BETH, BOB, MIA

pytestmark = [pytest.mark.quick, pytest.mark.each_engine]


def test_local_post_creates_the_message(net):
    message = mail(ALICE, ANNA)
    reply = net.alice.send(message)
    assert (reply.status, reply.body) == (201, b"")
    assert reply.location == net.a.url + message_path(message)
    assert net.anna.get(reply.location).body == message.raw


@pytest.mark.parametrize("type", [RFC822, "message/822", "Message/RFC822; charset=utf-8"])
def test_remote_post_is_mirrored_with_a_location_on_our_origin(net, type):
    message = mail(ALICE, BOB)
    reply = net.alice.send(message, type=type)
    assert (reply.status, reply.location) == (201, net.a.url + message_path(message))
    assert net.bob.get(message_path(message)).body == message.raw
    assert net.alice.history(message) == ["queued", "accepted"]


@pytest.mark.parametrize("to", [ANNA, BOB, "nobody@a.test"])
def test_plain_post_needs_a_login(net, to):
    reply = net.a.anonymous.send(mail(ALICE, to))
    assert (reply.status, reply.body) == (401, b"")
    assert "WWW-Authenticate" in reply.headers


@pytest.mark.parametrize("sender", [ANNA, BOB, "nobody@a.test"])
def test_post_in_the_name_of_another_is_refused(net, sender):
    message = mail(sender, BETH)
    assert net.alice.send(message).problem == (403, "not_sender")
    assert message.id not in net.beth.ids()


def test_sealed_post_needs_no_login(net):
    message, sealed = net.from_peer()
    reply = net.a.anonymous.post(ALICE, sealed)
    assert (reply.status, reply.location) == (201, net.a.url + message_path(message))
    assert net.alice.get(reply.location).body == message.raw


def test_sealed_post_is_not_relayed_without_a_login(net):
    message = mail(MIA, BOB)
    sealed = openssl.seal(message, net.peer.identity, net.b.cert_file())
    assert net.a.anonymous.post(BOB, sealed).status == 401
    assert net.alice.post(BOB, sealed).problem == (403, "not_sender")


def test_async_post_has_its_status_at_once(net):
    net.peer.stall()
    message = mail(ALICE, MIA)
    reply = net.alice.send(message, Prefer="wait=5, respond-async")
    assert (reply.status, reply.location) == (202, net.a.url + message_path(message))
    assert disposition_of(net.alice.get(status_path(message)).body) == "dispatched"
    assert net.alice.send(message).status == 202
    net.peer.released.set()
    net.alice.await_state(message, "accepted")
    assert len(net.peer.deliveries) == 1


def test_missing_message_id_and_date_are_added(net):
    raw = without_field(without_field(mail(ALICE, BOB).raw, "Message-ID"), "Date")
    location = net.alice.post(BOB, raw).location
    id = location.rsplit("/", 1)[1]
    assert re.fullmatch(
        r"[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}@a\.test", id
    )
    received = net.bob.get(location.replace(net.a.url, "")).body
    assert received.endswith(raw)
    assert parse(received)["Message-ID"] == f"<{id}>"
    assert parse(received)["Date"].datetime.year > 2021


def test_sealed_message_without_an_id_is_refused(net):
    message = mail(MIA, ALICE)
    message.raw = without_field(message.raw, "Message-ID")
    before = net.alice.ids()
    reply = net.a.anonymous.post(ALICE, without_field(net.from_peer(message)[1], "Message-ID"))
    assert (reply.status, reply.headers["Hisp-Reason"]) == (400, "invalid_message_id")
    assert net.alice.ids() == before


@pytest.mark.parametrize(
    "id",
    [
        "a/b/status@x.test",
        "100%+?#=&@x",
        "Case@X.Test",
        "a@[127.0.0.1]",
        '"q r"@x',
        "i" * 900 + "@x",
    ],
)
def test_any_valid_message_id_travels_both_ways(net, id):
    message = mail(ALICE, BOB, id=id)
    assert net.alice.send(message).location == net.a.url + message_path(message)
    assert net.bob.get(message_path(message)).body == message.raw
    assert net.bob.mark(message).status == 200
    assert (net.alice.status(message)["id"], net.alice.state(message)) == (id, "read")


@pytest.mark.parametrize("to", [ANNA, BOB])
def test_a_repeat_makes_no_second_copy(net, to):
    message = mail(ALICE, to)
    message.raw = without_field(message.raw, "Date")
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(net.alice.send, [message] * 8))
    assert {reply.status for reply in replies} <= {201, 202}
    assert {reply.location for reply in replies} == {net.a.url + message_path(message)}
    assert net.alice.send(message).status == 201
    assert (net.anna if to == ANNA else net.bob).ids().count(message.id) == 1


def test_a_repeat_that_was_sealed_anew_is_recognised_and_stays_read(net):
    message, sealed = net.from_peer()
    net.a.anonymous.post(ALICE, sealed)
    net.alice.mark(message, Prefer="respond-async")
    assert net.a.anonymous.post(ALICE, net.from_peer(message)[1]).status == 201
    assert net.alice.ids().count(message.id) == 1
    assert net.alice.state(message) == "read"


def test_other_content_or_another_sender_under_the_same_id_conflicts(net):
    first = mail(ALICE, BOB)
    net.alice.send(first)
    for client, other in [
        (net.alice, mail(ALICE, BOB, b"Changed.\r\n", id=first.id)),
        (net.anna, mail(ANNA, BOB, id=first.id)),
        (net.beth, mail(BETH, BOB, id=first.id)),
    ]:
        assert client.send(other).problem == (409, "message_id_in_use")
    assert net.bob.get(message_path(first)).body == first.raw


def test_a_message_that_the_recipient_failed_may_be_posted_again_unchanged(net):
    message = mail(ALICE, BOB)
    net.alice.send(message)
    net.bob.mark(message, "failed", "The printer is down.")
    assert net.alice.send(mail(ALICE, BOB, b"Other.\r\n", id=message.id)).status == 409
    assert net.alice.send(message).status == 201
    assert net.alice.history(message) == ["queued", "accepted"]
    assert net.bob.ids("").count(message.id) == net.bob.ids().count(message.id) == 1


@pytest.mark.parametrize("to", ["nobody@a.test", "nobody@b.test"])
def test_unknown_recipient(net, to):
    assert net.alice.send(mail(ALICE, to)).problem == (404, "unknown_recipient")


def test_sealed_post_to_an_unknown_recipient(net):
    _, sealed = net.from_peer(mail(MIA, "nobody@a.test"))
    assert net.a.anonymous.post("nobody@a.test", sealed).status == 404


def test_a_post_delivers_to_the_address_in_the_path_only(net):
    message = mail(ALICE, BOB, extra=f"Cc: {BETH}\r\n")
    assert net.alice.post(BETH, message.raw).status == 201
    assert message.id in net.beth.ids() and message.id not in net.bob.ids()


def test_no_recipient_learns_of_a_blind_copy_to_another(net):
    message = mail(ALICE, BOB, extra=f"Bcc: {BETH},\r\n {ANNA}\r\nBCC: {MIA}\r\n")
    copies = {}
    for client in (net.bob, net.beth, net.anna):
        assert net.alice.post(client.user, message.raw).status == 201
        copies[client.user] = client.get(message_path(message, client.user)).body
    assert {to: parse(raw).get_all("Bcc") for to, raw in copies.items()} == {
        BOB: None,
        BETH: [BETH],
        ANNA: [ANNA],
    }
    assert not any(MIA.encode() in raw for raw in copies.values())


def test_text_gets_crlf_and_binary_parts_stay_as_they_are(net):
    data = bytes(range(256)) + b"\n\r\n\r--x not a delimiter\n\r"
    head = b"--x\nContent-Type: text/plain\n\none\ntwo\rthree\n"
    head += b"--x\nContent-Transfer-Encoding: binary\n\n"
    message = mail(
        ALICE,
        BOB,
        head + data + b"\n--x--\n",
        extra="Content-Type: multipart/mixed; boundary=x\r\n",
    )
    assert net.alice.send(message).status == 201
    received = body_of(net.bob.get(message_path(message)).body)
    assert received == head.replace(b"\n", b"\r\n") + data + b"\r\n--x--\r\n"


@pytest.mark.parametrize(
    "body", [b"", b"no line end", b"\r\n\r\n", b"\xe9 \t\r\n.\r\nFrom x\r\n", b"y" * 3_000_000]
)
def test_the_body_that_comes_out_is_the_body_that_went_in(net, body):
    message = mail(ALICE, BOB, body)
    assert net.alice.send(message).status == 201
    assert net.bob.get(message_path(message)).body == message.raw


@pytest.mark.parametrize(
    "vary",
    [
        lambda raw: b"\xef\xbb\xbf" + raw,
        lambda raw: raw.replace(b"\r\n", b"\n"),
        lambda raw: b"From alice@a.test Thu Jun 10 08:00:00 2021\n" + raw,
    ],
    ids=["byte-order mark", "LF", "mbox line"],
)
def test_a_saved_file_gives_the_same_message(net, vary):
    message = mail(ALICE, BOB)
    assert net.alice.post(BOB, vary(message.raw)).status == 201
    assert net.bob.get(message_path(message)).body == message.raw


def test_addresses_ignore_case_and_json_answers_a_post_on_request(net):
    message = mail('"Doe, A." <ALICE@A.Test>', "Team: Bob@B.TEST (ward 3);", id="case@a.test")
    reply = net.alice.post("BOB@b.Test", message.raw, Accept=JSON)
    assert (reply.status, reply.location) == (201, net.a.url + message_path(message, BOB))
    assert [reply.json[key] for key in ("from", "to", "state")] == [ALICE, BOB, "accepted"]
