"""A Notify that is posted to a messages URI, and its way on to a hook."""

import re
import uuid

import pytest

from harness import openssl, pki
from harness.client import JSON, basic, endpoint, eventually
from harness.mail import mail, parse
from harness.paths import outside
from harness.soap import NS, SOAP, call, consumed, entry, envelope, fault, find_all, ids_in, mails
from harness.soap import new_patient, notify, parts_of, settle, submission, text_at, validate
from harness.world import ALICE, ANNA, BOB, MIA, QUICK_RETRIES

PATIENT = "4711^^^&1.2.3&ISO"
RETRIEVE = (
    "<x:RetrieveDocumentSetRequest><x:DocumentRequest><x:RepositoryUniqueId>1.2.4"
    "</x:RepositoryUniqueId><x:DocumentUniqueId>1.2.5</x:DocumentUniqueId></x:DocumentRequest>"
    "</x:RetrieveDocumentSetRequest>"
)
FULL = submission(entry(PATIENT))


def relayed(net, text, type=SOAP):
    reply = call(net.alice, endpoint(ANNA), text, type)
    assert (reply.status, reply.body) == (202, b""), reply
    return parse(net.anna.get(reply.location).body)


def test_a_notify_reaches_another_hisp_as_a_tracked_message(net):
    text = notify(FULL, "FullDocumentEntry")
    reply = call(net.alice, endpoint(BOB), text)
    assert reply.status == 202 and reply.location.startswith(net.a.url + endpoint(BOB))
    eventually(lambda: net.alice.get(reply.location + "/status", JSON).json["state"] == "accepted")
    path = reply.location.removeprefix(net.a.url)
    assert net.bob.get(path, JSON).json["proof"] == "signature"
    message = parse(net.bob.get(path).body)
    assert message["From"] == ALICE
    assert message["Subject"] == "Document notification for Zoë Müller: Echo für Zoë"
    summary, original = parts_of(message)
    assert original == text.encode()
    assert f"Patient: Zoë Müller\nBorn: 1984-02-29\nPatient id: {PATIENT}\n" in summary
    assert "Document: Echo für Zoë\n  Type: Name of TypeCode (TypeCode)\n" in summary
    assert "Author: Renée O'Hara\n" in summary and "Unique id: 1.2.5^doc\n" in summary


@pytest.mark.parametrize(
    "payload, line",
    [
        (RETRIEVE, "Unique id: 1.2.5\n  Repository: 1.2.4"),
        (submission('<r:ObjectRef id="urn:uuid:1"/>'), "Registry entry: urn:uuid:1"),
        ("<n:Unsubscribe/>", "has ended"),
        (submission(entry(f"'{PATIENT}'")), f"Patient id: {PATIENT}\n"),
        (submission(entry(PATIENT)).replace("Echo", "a&#10;Bcc: x"), "Document: a Bcc: x für"),
    ],
    ids=["2012", "minimal", "ended", "quoted patient", "line break"],
)
def test_each_form_is_summarised(net, payload, line):
    message = relayed(net, notify(payload))
    assert line in parts_of(message)[0] and message["Bcc"] is None


@pytest.mark.parametrize(
    "name, line",
    [("openhim-notify-minimal", "entry: urn:uuid:93606bcf"), ("ihe-notify-deactivation", "ended")],
)
def test_notifications_by_other_authors(net, name, line):
    raw = outside(f"dsub/messages/{name}.xml").read_bytes()
    raw = raw.replace(b"382dcdca-8e87", name.encode())
    summary, original = parts_of(relayed(net, raw))
    assert line in summary and original == raw


def declared(encoding, text):
    return f'<?xml version="1.0" encoding="{encoding}"?>\r\n{text}'


@pytest.mark.parametrize(
    "write, type",
    [
        (lambda text: text.encode("utf-8-sig"), SOAP),
        (lambda text: declared("UTF-16", text).encode("utf-16"), SOAP + "; charset=utf-16"),
        (lambda text: declared("UTF-16", text).encode("utf-16-be"), SOAP),
        (lambda text: declared("UTF-16", text).encode(), SOAP),
        (lambda text: declared("ISO-8859-1", text).encode("latin-1"), SOAP + ";charset=UTF-8"),
        (lambda text: text.encode("latin-1"), SOAP + '; action="a;b"; charset="iso-8859-1"'),
        (lambda text: text.encode("ascii", "xmlcharrefreplace"), SOAP.upper()),
        (lambda text: re.sub(r"(</?)r:", r"\1", text).replace("xmlns:r=", "xmlns=").encode(), SOAP),
    ],
)
def test_encodings_and_prefixes_change_nothing(net, write, type):
    raw = write(notify(FULL))
    summary, original = parts_of(relayed(net, raw, type))
    assert original == raw and summary == parts_of(relayed(net, notify(FULL)))[0]


def test_a_repeated_message_id_makes_no_second_message(net):
    id, before = uuid.uuid4().urn, len(net.anna.ids())
    text = notify(FULL, id=id)
    first, again = (call(net.alice, endpoint(ANNA), raw) for raw in (text, text.encode("utf-16")))
    assert (again.status, again.location) == (202, first.location)
    assert fault(call(net.alice, endpoint(ANNA), notify(RETRIEVE, id=id))) == (409, "Sender")
    assert len(net.anna.ids()) == before + 1
    assert call(net.anna, endpoint(ANNA), text).location != first.location
    nameless = re.sub("<wsa:MessageID>.*</wsa:MessageID>", "", text)
    assert relayed(net, nameless)["Message-ID"] != relayed(net, nameless)["Message-ID"]


SECRET = '<s:Token xmlns:s="urn:secret" e:mustUnderstand="1"/>'
BAD = [
    (notify(FULL)[:-9], (400, "Sender")),
    (notify(FULL) + "<more/>", (400, "Sender")),
    (notify(FULL).replace("&amp;", "&"), (400, "Sender")),
    (notify(FULL).encode("latin-1"), (400, "Sender")),
    ('<!DOCTYPE a [<!ENTITY b "c">]>' + notify(FULL), (400, "Sender")),
    ("", (400, "Sender")),
    (envelope(""), (400, "Sender")),
    (notify("<a>" * 90 + "</a>" * 90), (400, "Sender")),
    (notify("<other/>"), (400, "Sender")),
    (notify(submission()), (400, "Sender")),
    (notify(FULL, "Weather"), (400, "Sender", "TopicNotSupportedFault")),
    (envelope(FULL), (400, "Sender", "ActionNotSupported")),
    (notify(FULL, action="Other"), (400, "Sender", "ActionNotSupported")),
    (notify(FULL, id="a%zz#b#c"), (400, "Sender")),
    (notify(FULL, headers='<wsa:Other e:mustUnderstand="1"/>'), (500, "MustUnderstand")),
    (notify(FULL, headers=SECRET), (500, "MustUnderstand")),
    (
        notify(FULL).replace(NS["e"], "http://schemas.xmlsoap.org/soap/envelope/"),
        (500, "VersionMismatch"),
    ),
]


def test_bad_input_gets_its_fault_and_stores_nothing(net):
    before = net.anna.ids(), net.alice.ids("?box=sent")
    assert [fault(call(net.alice, endpoint(ANNA), text)) for text, _ in BAD] == [e for _, e in BAD]
    assert (net.anna.ids(), net.alice.ids("?box=sent")) == before
    # Not inside a random id, which may have these digits in it.
    assert not re.search(r"(?<![0-9a-f-])4711(?![0-9a-f-])", net.a.log_file.read_text())


def test_the_faults_of_the_relay_are_valid(net):
    validate([call(net.alice, endpoint(ANNA), text).body for text, _ in BAD])


@pytest.mark.parametrize("change", ['="0"', f'="1" e:role="{NS["e"]}/role/none"'])
def test_a_header_that_need_not_be_understood_is_passed_over(net, change):
    assert relayed(net, notify(FULL, headers=SECRET.replace('="1"', change)))["From"] == ALICE


def test_the_relay_needs_a_login_and_a_trusted_recipient(net):
    anonymous = call(net.a.anonymous, endpoint(ANNA), notify(FULL))
    assert fault(anonymous) == (401, "Sender") and anonymous.headers["WWW-Authenticate"]
    for to, status in (("nobody@a.test", 404), ("nobody@b.test", 404), ("x@nowhere.test", 403)):
        assert fault(call(net.alice, endpoint(to), notify(FULL))) == (status, "Sender")
    assert fault(call(net.alice, "/dsub/publish", notify(FULL))) == (404, "Sender")


def test_a_client_certificate_alone_is_a_login_for_soap_only(net):
    ca = pki.authority()
    own, other = (ca.issue(name, purposes=[pki.CLIENT]) for name in ("broker", "other"))
    net.a.run("user", "add", "broker@a.test", "--client-cert", own.cert_file)

    def status(party):
        return call(net.a.client(identity=party), endpoint(ANNA), notify(FULL)).status

    assert (status(own), status(other)) == (202, 401)
    assert mails(net.anna)[-1]["From"] == "broker@a.test"
    assert net.a.client(identity=own).send(mail("broker@a.test", ANNA)).status == 401
    net.a.add_user("twin", "--client-cert", own.cert_file)
    assert status(own) == 401
    net.a.run("user", "client-cert", "twin@a.test", "--client-cert", other.cert_file)
    assert (status(own), status(other)) == (202, 202)
    net.a.run("user", "disable", "broker@a.test")
    net.a.run("user", "remove", "twin@a.test")
    assert (status(own), status(other)) == (401, 401)
    assert 429 in [status(own) for _ in range(12)]


def hook_to(hisp, system, address, *options, **more):
    url = system.url + "/in?key=1"
    hisp.run("hook", "add", address, "--dsub", url, "--tls-ca", system.ca_file, *options, **more)


def test_a_hook_gets_each_notification_in_order_across_a_restart(world):
    a, b = world.pair(**QUICK_RETRIES)
    system, alice = world.mock(), a.user("alice")
    system.answer_in_turn(503)
    hook_to(b, system, BOB, "--user", "ehr", "--password-stdin", input="pass:word\n")
    ids = [uuid.uuid4().urn for _ in range(3)]
    for id in [*ids, ids[0]]:
        text = notify(submission(entry(PATIENT, id)), id=id)
        call(alice, endpoint(BOB), text.encode("latin-1"), SOAP + "; charset=iso-8859-1")
        settle(a)
    alice.send(mail(ALICE, BOB))
    eventually(lambda: system.deliveries)
    assert [job["kind"] for job in b.list("queue")] == ["hook"] * 3
    b.kill()
    taken = []
    system.on_delivery = lambda seen: taken.append(seen) or 202
    settle(b.start())

    assert [text_at(seen.body, "wsa:MessageID") for seen in taken] == ids
    assert [ids_in(seen.body) for seen in taken] == [[id] for id in ids]
    last = taken[-1]
    assert last.headers["Authorization"] == basic("ehr", "pass:word")
    assert last.headers.get_content_type() == SOAP and "Echo für Zoë" in last.body.decode()
    assert text_at(last.body, "wsa:To") == system.url + "/in?key=1"
    assert text_at(last.body, "wsa:From/wsa:Address") == "mailto:" + ALICE
    assert len(b.user("bob").ids()) == 4 and "pass:word" not in str(b.list("hook"))


def test_a_hook_gets_notifications_only_and_none_of_their_headers(world):
    a, peer = world.with_mock()
    system = world.mock("ehr.test")
    hook_to(a, system, ALICE)
    for text in (envelope("<Drop/>"), "not XML", notify(FULL, headers=SECRET)):
        message = mail(MIA, ALICE, text.encode(), extra=f"Content-Type: {SOAP}\r\n")
        assert (
            a.anonymous.post(ALICE, openssl.seal(message, peer.identity, a.cert_file())).status
            == 201
        )
    settle(a)
    (pushed,) = consumed(system, "/in?key=1")
    assert ids_in(pushed) == ["doc"] and b"urn:secret" not in pushed


def test_what_a_hook_gets_is_valid(world):
    a, system = world.hisp().start(), world.mock()
    hook_to(a, system, ALICE)
    for text in (notify(FULL), outside("dsub/messages/openhim-notify-minimal.xml").read_bytes()):
        call(a.user("alice"), endpoint(ALICE), text)
    settle(a)
    pushed = consumed(system, "/in?key=1")
    assert [len(find_all(body, "l:SubmitObjectsRequest")) for body in pushed] == [1, 1]
    validate(pushed)


def test_hooks_are_listed_and_end_with_their_removal_or_their_user(world):
    a, system = world.hisp(users=["alice", "anna"], **QUICK_RETRIES).start(), world.mock()
    assert "https" in a.run("hook", "add", ALICE, "--dsub", "http://ehr.test/", code=1).err
    a.run("hook", "add", "nobody@a.test", "--dsub", system.url, code=1)
    system.answer_in_turn(503)
    for address in (ALICE, ALICE, ANNA):
        hook_to(a, system, address)
    assert [hook["address"] for hook in a.list("hook")] == [ALICE, ANNA]
    call(a.user("anna"), endpoint(ALICE), notify(submission(entry(new_patient()))))
    a.run("hook", "remove", system.url + "/in?key=1", code=1)
    a.run("hook", "remove", a.list("hook", ALICE)[0]["id"])
    a.run("user", "remove", ANNA)
    settle(a)
    assert a.list("hook") == [] and len(a.user("alice").ids()) == 1
    assert a.list("audit", "--event", "notification.failed")[0]["reason"] == "cancelled"


def test_each_notification_in_a_message_has_its_own_fate_at_a_hook(world):
    a, system = world.hisp(**QUICK_RETRIES).start(), world.mock()
    hook_to(a, system, ALICE)
    system.answer_in_turn(400, 202, 503, 202)
    texts = (notify(submission(entry(PATIENT, id))) for id in "abc")
    body = "".join(f"--x\r\nContent-Type: {SOAP}\r\n\r\n{text}\r\n" for text in texts) + "--x--"
    kind = "Content-Type: multipart/mixed; boundary=x\r\n"
    a.user("alice").send(mail(ALICE, ALICE, body.encode(), extra=kind))
    settle(a)
    assert [ids_in(seen.body)[0] for seen in system.deliveries] == list("abcc")
    assert "key=1" not in str(a.list("audit"))
