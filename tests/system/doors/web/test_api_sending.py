"""POST /api/v1/messages and the trust check."""

import os
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness.api import Api, attachment
from harness.client import PASSWORD, eventually
from harness.mail import parse
from harness.world import ALICE, ANNA, BETH, BOB, MIA, QUICK_RETRIES

pytestmark = pytest.mark.quick

BYTES = bytes(range(256)) + b"\n\r\n--\r" + os.urandom(70_000)


def states(reply):
    return reply.status, {row["to"]: row["state"] for row in reply.json["recipients"]}


def test_json_arrives_as_it_was_given(net):
    name, subject, text = 'Röntgen "links"; 2.bin', "Überweisung für Zoë 李", "One\n.\nTwo ü\n"
    files = [attachment(name, BYTES), attachment("n.txt", b"a\nb", type="text/plain")]
    sent = Api(net.alice).send([BOB], subject=subject, text=text, attachments=files)
    assert states(sent) == (201, {BOB: "accepted"})

    bob = Api(net.bob)
    message = bob.newest()
    assert (message["id"], message["subject"]) == (sent.json["id"], subject)
    assert message["text"].replace("\r\n", "\n") == text
    assert [part["name"] for part in message["parts"]] == [name, "n.txt"]
    assert [bob.download(part["href"]).body for part in message["parts"]] == [BYTES, b"a\nb"]
    assert "a.test" in message["signer"]["subject"] and message["proof"] == "signature"

    by_python = parse(bob.download(message["href"] + "/eml").body)
    first, _ = by_python.iter_attachments()
    assert (by_python["Subject"], first.get_filename()) == (subject, name)
    assert first.get_content() == BYTES


def test_a_form_from_curl(net, tmp_path):
    (tmp_path / "scan ü.pdf").write_bytes(BYTES)
    (tmp_path / "empty.txt").touch()
    fields = [f"to={BOB}", f"to={BETH}", "subject=Zoë", "text=Hi"]
    fields += ["attachments=@scan ü.pdf", "attachments=@empty.txt"]
    command = ["curl", "-sf", "--noproxy", "*", "--cacert", net.a.ca_file]
    command += ["-u", f"{ALICE}:{PASSWORD}", net.a.url + "/api/v1/messages"]
    subprocess.run(command + [f"-F{field}" for field in fields], cwd=tmp_path, check=True)
    for reader in map(Api, (net.bob, net.beth)):
        message = reader.newest()
        assert (message["subject"], message["addressed"]["to"]) == ("Zoë", [BOB, BETH])
        assert [(part["name"], part["type"]) for part in message["parts"]] == [
            ("scan ü.pdf", "application/pdf"),
            ("empty.txt", "text/plain"),
        ]
        assert [reader.download(part["href"]).body for part in message["parts"]] == [BYTES, b""]


def test_a_form_that_is_cut_short_sends_nothing(net):
    form = f'--b\r\nContent-Disposition: form-data; name="to"\r\n\r\n{BOB}\r\n--b\r\n'
    type = "multipart/form-data; boundary=b"
    reply = Api(net.alice).call("POST", "/messages", form, Content_Type=type)
    assert reply.problem == (400, "invalid_argument")


def test_each_recipient_has_a_result_and_none_learns_of_a_bcc(net):
    alice = Api(net.alice)
    sent = alice.send([BOB, "nobody@b.test"], cc="x@nowhere.test", bcc=[ANNA], subject="Several")
    failed = {"nobody@b.test": "failed", "x@nowhere.test": "failed"}
    assert states(sent) == (207, {BOB: "accepted", ANNA: "accepted", **failed})
    timelines = {row["to"]: row for row in alice.items(sent.json["href"] + "/recipients")}
    assert {to: row["state"] for to, row in timelines.items()} == states(sent)[1]
    assert all(timelines[to]["advice"] for to in failed)
    assert alice.subjects("sent").count("Several") == 1

    bob = Api(net.bob)
    assert ANNA.encode() not in bob.download(bob.newest()["href"] + "/eml").body
    anna = Api(net.anna)
    copy = anna.newest()
    assert copy["recipients"] == [] and anna.items(copy["href"] + "/recipients") == []


def test_a_send_that_reaches_nobody_is_no_success(net):
    sent = Api(net.alice).send("x@nowhere.test")
    assert states(sent) == (422, {"x@nowhere.test": "failed"}) and sent.json["key"] is None
    assert Api(net.alice).send([]).problem == (400, "not_addressed")
    assert Api(net.alice).send([f"u{n}@b.test" for n in range(101)]).status == 400
    assert Api(net.alice).send("bob at b").problem == (400, "invalid_address")


def test_only_an_owner_or_delegate_sends_in_a_name(net):
    assert Api(net.alice).send(BOB, **{"from": ANNA}).problem == (403, "not_sender")


def test_an_idempotency_key_makes_one_message(net):
    alice, fields = Api(net.alice), {"subject": "Once", "attachments": [attachment("a", BYTES)]}
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda _: alice.send([BOB, ANNA], "k1", **fields), range(4)))
    replies.append(alice.send([BOB, ANNA], "k1", **fields))
    assert len({(reply.status, reply.json["id"], reply.json["key"]) for reply in replies}) == 1
    assert Api(net.bob).subjects().count("Once") == Api(net.anna).subjects().count("Once") == 1
    assert alice.send(BETH, "k1", **fields).problem == (409, "message_id_in_use")
    assert Api(net.anna).send(BETH, "k1").status == 201


@pytest.mark.parametrize("field", ["subject", "name", "type", "in_reply_to", "to"])
def test_a_line_break_cannot_make_a_header(net, field):
    text = "x\r\nX-Made: 1"
    file = attachment(text if field == "name" else "a", b"", type=text if field == "type" else "")
    fields = {"to": BOB, **({} if field in ("name", "type") else {field: text})}
    reply = Api(net.alice).send(**fields, attachments=[file])
    assert reply.status == (400 if field in ("in_reply_to", "to") else 201)
    bob = Api(net.bob)
    assert not any(
        p["X-Made"] for p in parse(bob.download(bob.newest()["href"] + "/eml").body).walk()
    )


def test_a_peer_that_is_down_gets_it_later(world):
    a, b = world.pair(**QUICK_RETRIES)
    alice = Api(a.user("alice"))
    b.stop()
    sent = alice.send(BOB)
    assert states(sent) == (201, {BOB: "queued"})
    assert alice.call("DELETE", sent.json["href"]).status == 400
    b.start()
    eventually(lambda: alice.items(sent.json["href"] + "/recipients")[0]["state"] == "accepted")


def test_the_size_limit_holds(world):
    alice = Api(world.hisp(limits__message_size="100KiB").start().user("alice"))
    for size in (90_000, 2_000_000):
        reply = alice.send(ALICE, attachments=[attachment("a", bytes(size))])
        assert reply.problem == (413, "message_too_large")


def test_the_check_gives_a_verdict_and_sends_nothing(net):
    alice = Api(net.alice)
    assert alice.get("/check", to=MIA)["verdict"] == "yes"
    for to in ("nobody@a.test", "nobody@b.test", "x@nowhere.test"):
        check = alice.get("/check", to=to)
        assert check["verdict"] == "no" and check["advice"], check
    assert alice.call("GET", f"/check?from={ANNA}&to={BOB}").status == 403
    assert net.peer.deliveries == []


def test_of_requests_that_share_a_key_one_goes_even_at_once_or_after_deletion(net):
    alice = Api(net.alice)
    with ThreadPoolExecutor(2) as pool:
        replies = list(pool.map(lambda to: alice.send(to, "k2"), (BOB, BETH)))
    assert sorted(reply.status for reply in replies) == [201, 409]
    alice.do("DELETE", alice.box("sent")[0]["href"])
    assert alice.send(ANNA, "k2").status == 409


def test_a_repeat_keeps_the_first_link_and_spares_a_reader_who_refused(world):
    a, peer = world.with_mock(["alice", "anna"])
    alice, anna = Api(a.user("alice")), Api(a.user("anna"))
    peer.answer_in_turn(400, 201)
    first = alice.send([MIA, ANNA], "k")
    anna.do("PATCH", anna.newest()["href"], {"state": "failed", "reason": "Wrong patient"})
    assert states(alice.send([MIA, ANNA], "k")) == (207, {MIA: "accepted", ANNA: "failed"})
    assert len(alice.items(first.json["href"] + "/recipients")) == 2 and anna.box("unread") == []


def test_a_charset_is_kept(net):
    file = attachment("a.txt", "Привет".encode("koi8-r"), type="text/plain; charset=koi8-r")
    Api(net.alice).send(BOB, attachments=[file])
    assert Api(net.bob).get(Api(net.bob).newest()["parts"][0]["href"] + "/view")["text"] == "Привет"


def test_a_file_in_another_field_is_not_sent(net):
    form = f'--b\r\nContent-Disposition: form-data; name="to"\r\n\r\n{BOB}\r\n--b\r\n'
    form += f'Content-Disposition: form-data; name="bcc"; filename="b"\r\n\r\n{BETH}\r\n--b--'
    type = "multipart/form-data; boundary=b"
    assert "bcc" in Api(net.alice).call("POST", "/messages", form, Content_Type=type).json["detail"]


def test_long_lists_are_refused_before_they_are_read(net):
    many = [f"u{number}@b.test" for number in range(80_000)]
    assert "10000 values" in Api(net.alice).send(many).json["detail"]
    assert Api(net.alice).send(",".join(many)).problem == (400, "too_many_recipients")
    assert Api(net.alice).send(BOB, text='\\",[{' * 20_000).status == 201
