"""Subscribe and Publish: what is taken, and who is notified of what."""

import re
import uuid
from datetime import datetime, timedelta

import pytest

from harness.broker import ROLES, broker_in, listen
from harness.client import PASSWORD, eventually, in_time
from harness.paths import outside
from harness.soap import ALL_ENTRIES, ALL_SETS, BROKER, ENTRIES, SCHEMES, SETS, SIMPLE, call, coded
from harness.soap import consumed, entry, fault, find_all, ids_in, mails, new_patient, notify
from harness.soap import parts_of, publish, query, settle, submission, submission_set, subscribe
from harness.soap import subscription, text_at, unsubscription, validate
from harness.world import ALICE, BOB

pytestmark = [pytest.mark.quick, pytest.mark.threads, pytest.mark.each_engine]


def test_real_metadata_reaches_a_mailbox_at_another_hisp_and_near_misses_get_nothing(world):
    file = outside("dsub/register/ihe-RegisterDocumentSet-bRequest_SOAP.xml")
    a, b = world.pair(**BROKER)
    sue, patient = a.add_user("sue", *ROLES), "SELF-5^^^&1.3.6.1.4.1.21367.2005.3.7&ISO"
    wanted = [("TypeCode", "('x^^LOINC','34108-1^^LOINC')"), ("AuthorPerson", "'%Smit_y'")]
    subscribe(sue, "mailto:" + BOB, query(patient, *wanted))
    for near in (
        query(patient.replace("-5", "-50")),
        query(patient.replace("3.7", "3.8")),
        query(patient, ("TypeCode", "('34108-1^^SNOMED')")),
        query(patient, wanted[0], ("AuthorPerson", "'Smitty'")),
        query(patient, ("AuthorPerson", "'Sherry%'")),
        query(patient, ("EventCodeList", "('34108-1^^LOINC')")),
    ):
        subscribe(sue, "mailto:beth@b.test", near)
    text = re.search(
        r"(?s)<lcm:SubmitObjectsRequest.*</lcm:SubmitObjectsRequest>", file.read_text()
    )
    assert call(sue, "/dsub/publish", notify(text[0])).status == 202
    settle(a)

    (message,) = mails(b.user("bob"))
    assert (message["From"], b.user("beth").ids()) == (sue.user, [])
    assert message["Subject"] == "Document notification for John Doe: Physical"
    summary, attached = parts_of(message)
    assert patient in summary and "1.3.6.1.4.1.21367.2005.3.9999.32" in summary
    assert ids_in(attached, "r:RegistryObjectList/*") == ["Document01"]
    validate([attached])


CODES = [(attribute, attribute) for attribute in SCHEMES]
CODES += [("EventCodeList", "second"), ("ConfidentialityCode", "second")]
ENTRY_CASES = [
    ([], True),
    *[([(name, f"('other^^scheme','{name}^^scheme')")], True) for name in SCHEMES],
    *[([(name, f"('{name}^^other','other^^scheme')")], False) for name in SCHEMES],
    ([("ClassCode", "('TypeCode^^scheme')")], False),
    ([("ClassCode", "('a')", "('b' 'ClassCode')")], True),
    ([("ClassCode", "'ClassCode'"), ("TypeCode", "'TypeCode'")], True),
    ([("ClassCode", "'ClassCode'"), ("TypeCode", "'other'")], False),
    *[
        ([(name, f"('{first}')"), (name, f"('{second}')")], second != "third")
        for name, first, seconds in [
            ("EventCodeList", "EventCodeList", ("second", "third")),
            ("ConfidentialityCode", "ConfidentialityCode", ("second", "third")),
            ("ReferenceIdList", "order-1", ("visit-2", "third")),
        ]
        for second in seconds
    ],
    ([("ReferenceIdList", "('order%')")], False),
    ([("AuthorPerson", "('nobody','%O''Hara^Ren_e')")], True),
    ([("AuthorPerson", "('%O''Hara')")], False),
]
SET_CASES = [
    ([], True),
    ([("SourceId", "('1.2.6')"), ("AuthorPerson", "('%Ito')")], True),
    ([("SourceId", "('1.2.60')")], False),
    ([("Author", "('%Hara%')")], False),
    ([("IntendedRecipient", "('Valley%')")], True),
    ([("IntendedRecipient", "('Valley')")], False),
]


def test_every_parameter_of_the_filters(hub):
    patient = new_patient()
    listeners = [listen(hub, query(patient, *slots)) for slots, _ in ENTRY_CASES]
    listeners += [
        listen(hub, query(patient, *slots, id=SETS), "SubmissionSetMetadata")
        for slots, _ in SET_CASES
    ]
    publish(hub.pat, entry(patient, codes=CODES), submission_set(patient))
    settle(hub.a)
    for heard, (slots, matches) in zip(listeners, ENTRY_CASES + SET_CASES):
        assert len(consumed(hub.consumer, heard.path)) == int(matches), slots


def test_filters_for_all_patients(hub):
    code = uuid.uuid4().hex
    entries = listen(hub, query(None, ("ClassCode", f"('x','{code}')"), id=ALL_ENTRIES))
    sets = listen(hub, query(None, ("Author", "('%Ito')"), id=ALL_SETS), "SubmissionSetMetadata")
    wanted = [entry(new_patient(), id, codes=[("ClassCode", code)]) for id in ("one", "two")]
    packages = [submission_set(new_patient(), id) for id in ("first", "second")]
    publish(hub.pat, entry(new_patient()), *wanted, *packages)
    assert [ids_in(body) for body in entries()] == [["one", "two"]]
    assert [ids_in(body, "r:RegistryPackage") for body in sets()] == [["first"], ["second"]]
    hub.a.run("subscription", "cancel", sets.url)


def each_form(hub, patient):
    return [
        listen(hub, query(patient, id=id), topic)
        for id, topic in [
            (ENTRIES, "FullDocumentEntry"),
            (ENTRIES[:-1], "MinimalDocumentEntry"),
            (SETS, "SubmissionSetMetadata"),
        ]
    ]


def test_each_topic_has_its_form_and_only_what_matched(hub):
    patient = new_patient()
    listeners = each_form(hub, patient)
    beside = coded("two", "EventCodeList", "beside")
    objects = entry(patient, "one"), entry(new_patient()), entry(patient, "two"), beside
    publish(hub.pat, *objects, submission_set(patient))
    (full,), (minimal,), (sets,) = (heard() for heard in listeners)
    assert (
        ids_in(full, "r:RegistryObjectList/*") == ids_in(minimal, "r:ObjectRef") == ["one", "two"]
    )
    assert find_all(full, "r:ExtrinsicObject[@id='two']/*[@nodeRepresentation='beside']")
    assert patient[:32].encode() not in minimal and b"Echo" not in minimal
    assert ids_in(sets, "r:RegistryObjectList/*") == ["set"]
    assert find_all(sets, "r:RegistryPackage/r:Classification[@classificationNode]")
    assert text_at(full, "n:Topic") == "ihe:FullDocumentEntry"
    assert text_at(full, "n:SubscriptionReference/wsa:Address") == listeners[0].url
    assert text_at(full, "wsa:To") == hub.consumer.url + listeners[0].path


def test_a_setting_gives_minimal_notifications_the_form_of_2012(world):
    hub, patient = broker_in(world, dsub__minimal_form="2012"), new_patient()
    heard = listen(hub, query(patient), "MinimalDocumentEntry")
    subscribe(hub.sue, "mailto:" + ALICE, query(patient), "MinimalDocumentEntry")
    publish(hub.pat, entry(patient))
    values = [found.text for found in find_all(heard()[0], "x:DocumentRequest/*")]
    assert values == ["urn:oid:9.9", "1.2.4", "1.2.5^doc"]
    summary, _ = parts_of(mails(hub.a.user("alice"))[0])
    assert "1.2.5^doc" in summary and "Müller" not in summary


def test_reference_parameters_of_the_consumer_come_back_as_headers(hub):
    patient, box = new_patient(), '<c:Box xmlns:c="urn:c">7</c:Box>'
    parameters = f"<wsa:ReferenceParameters>{box}</wsa:ReferenceParameters>"
    heard = listen(hub, query(patient), parameters=parameters)
    publish(hub.pat, entry(patient))
    assert text_at(heard()[0], "e:Header/{urn:c}Box[@wsa:IsReferenceParameter='true']") == "7"


@pytest.mark.parametrize("way", ["url", "header", "header at the broker's own URL", "operator"])
def test_a_subscription_ends_with_a_notice_after_which_nothing_comes(hub, way):
    patient = new_patient()
    heard = listen(hub, query(patient))
    publish(hub.pat, entry(patient))
    if way == "operator":
        hub.a.run("subscription", "cancel", heard.id)
    else:
        path = {"url": heard.url, "header": "/dsub/subscriptions"}.get(way, "/dsub/subscribe")
        reply = call(hub.sue, path, unsubscription(None if way == "url" else heard.id))
        assert reply.status == 200 and find_all(reply.body, "e:Body/n:UnsubscribeResponse")
    publish(hub.pat, entry(patient))
    first, last = heard()
    assert ids_in(first) == ["doc"] and find_all(last, "n:Message/n:Unsubscribe")
    assert text_at(last, "n:SubscriptionReference/n:TerminationTime")
    again = call(hub.sue, heard.url, unsubscription())
    assert fault(again) == (400, "Sender", "ResourceUnknownFault")
    assert heard.id not in [row["id"] for row in hub.a.list("subscription")]


def test_termination_as_a_time_or_a_duration(hub):
    def times(until):
        text = subscription(hub.consumer.url, query(new_patient()), until=until, id="urn:x:1")
        body = call(hub.sue, "/dsub/subscribe", text).body
        assert text_at(body, "wsa:RelatesTo") == "urn:x:1"
        return text_at(body, "n:CurrentTime"), text_at(body, "n:TerminationTime")

    assert times(None)[1] is None
    assert times("2999-01-01T24:00:00Z")[1] == "2999-01-02T00:00:00.000Z"
    assert times("2999-01-01T02:00:00.00000+02:00")[1] == "2999-01-01T00:00:00.000Z"
    now, end = map(datetime.fromisoformat, times("P2DT3H"))
    assert (end - now + timedelta(minutes=30)) // timedelta(hours=1) == 51

    patient = new_patient()
    heard = in_time(1.5, lambda seconds: listen(hub, query(patient), until=f"PT{seconds}S"))
    eventually(heard)
    publish(hub.pat, entry(patient))
    assert [len(find_all(body, "n:Unsubscribe")) for body in heard()] == [1]


URL = "https://127.0.0.1:1/"
GOOD = query("4711")
TOPIC = f'<n:TopicExpression Dialect="{SIMPLE}">FullDocumentEntry</n:TopicExpression>'
ACTION = "<wsa:ReferenceParameters><wsa:Action>x</wsa:Action></wsa:ReferenceParameters>"


def with_policy(element):
    policy = f"<n:SubscriptionPolicy>{element}</n:SubscriptionPolicy></n:Subscribe>"
    return subscription(URL, GOOD).replace("</n:Subscribe>", policy)


REFUSED = {
    "TopicNotSupportedFault": [subscription(URL, GOOD, t) for t in ("Weather", "FolderMetadata")],
    "InvalidTopicExpressionFault": [subscription(URL, GOOD, t) for t in ("", "a/b", "a b")],
    "TopicExpressionDialectUnknownFault": [subscription(URL, GOOD).replace("Simple", "Full")],
    "MultipleTopicsSpecifiedFault": [subscription(URL, TOPIC + GOOD)],
    "InvalidFilterFault": [
        subscription(URL, filter)
        for filter in (
            "",
            GOOD + GOOD,
            GOOD + "<n:MessageContent/>",
            query(None),
            query(None, ("ClassCode", "('a')")),
            query("4711", id=SETS),
            query("4711", id=str(uuid.uuid4())),
            query("4711", id=ALL_ENTRIES),
            query(None, ("FormatCode", "('a')"), id=ALL_ENTRIES),
            query(None, ("PatientId", "('4711','4712')")),
            query(None, ("PatientId", "''")),
            query("4711", ("Colour", "('red')")),
            query("4711", ("ClassCode",)),
            query("4711", ("ClassCode", "('4711")),
            query("4711", ("ClassCode", "a^^b')")),
            query("4711", ("ClassCode", "('a^name^scheme')")),
            query("4711", ("ClassCode", "('a')"), ("ClassCode", "('b')")),
            query("4711", ("ClassCode", *["a"] * 1001)),
            GOOD.replace("</r:AdhocQuery>", "<Slot/></r:AdhocQuery>"),
        )
    ],
    "UnacceptableInitialTerminationTimeFault": [
        subscription(URL, GOOD, until=t) for t in ("2010-05-31T00:00:00Z", "-P1D", "P", "soon")
    ],
    "UnsupportedPolicyRequestFault": [with_policy("<n:UseRaw/>")],
    "UnrecognizedPolicyRequestFault": [with_policy("<other/>")],
    "SubscribeCreationFailedFault": [
        subscription(URL, GOOD, parameters=ACTION),
        subscription(URL, GOOD, until="P1D").replace("n:Initial", "Initial"),
        *[
            subscription(consumer, GOOD)
            for consumer in (
                "",
                "https://" + "a." * 300 + "test/",
                "http://127.0.0.1/",
                "https://user:secret@127.0.0.1/",
                "mailto:nobody@a.test",
                f"mailto:{ALICE}?bcc={BOB}",
            )
        ],
    ],
}


def test_a_bad_subscription_gets_its_fault_and_is_not_stored(hub):
    before = hub.a.list("subscription")
    for name, texts in REFUSED.items():
        for text in texts:
            assert fault(call(hub.sue, "/dsub/subscribe", text)) == (400, "Sender", name), text
    large = subscription(URL, GOOD + " " * 70_000)
    assert fault(call(hub.sue, "/dsub/subscribe", large)) == (413, "Sender")
    assert fault(call(hub.sue, "/dsub/subscribe", "{}", "text/plain")) == (415, "Sender")
    assert fault(hub.sue.get("/dsub/subscribe")) == (405, "Sender")
    assert hub.a.list("subscription") == before and "4711^" not in hub.a.log_file.read_text()


def test_subscriptions_by_other_authors(hub):
    for name, expected in [
        ("ihe-subscribe-any-patient-document", None),
        ("ihe-subscribe-folder", "TopicNotSupportedFault"),
        ("openhim-subscribe", "InvalidFilterFault"),
    ]:
        text = outside(f"dsub/messages/{name}.xml").read_text().replace("2010-05", "2999-05")
        reply = call(
            hub.sue, "/dsub/subscribe", text.replace("NotificationRecipientServer", "127.0.0.1:1")
        )
        assert (fault(reply)[2] if reply.status != 200 else None) == expected


def test_a_bad_publication_notifies_nobody(hub):
    patient = new_patient()
    heard = listen(hub, query(patient))
    for text in (
        notify(submission(entry(patient), entry("", "nobody's"))),
        notify(
            submission(
                entry(patient).replace("<r:Name>", '<r:Slot name="e"/>' * 110_000 + "<r:Name>", 1)
            )
        ),
        notify(submission(entry(patient, author="x" * 257))),
        notify(submission('<r:ObjectRef id="doc"/>')),
        notify(submission(entry(patient)).replace("Submit", "Update")),
        notify("<n:Unsubscribe/>"),
    ):
        assert fault(call(hub.pat, "/dsub/publish", text)) == (400, "Sender")
    assert heard() == []
    publish(hub.pat, entry(patient))
    assert fault(call(hub.pat, "/dsub/publish", heard()[0])) == (400, "Sender")


def test_a_repeated_publication_notifies_once(hub):
    patient = new_patient()
    heard, first = listen(hub, query(patient)), entry(patient, "one")
    for published, id in [
        (first, "urn:x:1"),
        (first, "urn:x:1"),
        (entry(patient, "two"), "urn:x:1"),
    ]:
        publish(hub.pat, published, id=id)
    assert [ids_in(body) for body in heard()] == [["one"], ["two"]]


def test_all_that_the_broker_writes_is_valid(world):
    hub = broker_in(world, dsub__minimal_form="2012")
    written = [
        call(hub.sue, "/dsub/subscribe", text).body for texts in REFUSED.values() for text in texts
    ]
    made = call(hub.sue, "/dsub/subscribe", subscription(hub.consumer.url, GOOD, until="P1Y")).body
    url = text_at(made, "wsa:Address")
    written += [made, *(call(hub.sue, url, unsubscription()).body for _ in range(2))]
    files = sorted(outside("dsub/register").glob("*.xml"))
    scheme = "58a6f841-87b3-4a3e-92fd-a8ffeff98427"
    patients = {
        found.get("value")
        for file in files
        for found in find_all(file.read_bytes(), f"*[@identificationScheme='urn:uuid:{scheme}']")
    }
    for patient in [*patients, "4711"]:
        each_form(hub, patient)
    login = ["--user", hub.pat.user, "--password-stdin", "--tls-ca", hub.a.ca_file]
    # As in the examples of 2012: no ids on classifications, and the name before the slots.
    ragged = re.sub(r' id="urn[^"]*"', "", entry("4711"))
    ragged = re.sub(r"(<r:Slot .*?)(<r:Name>.*?</r:Name>)", r"\2\1\2<r:Slot/>", ragged, count=1)
    for form in ("current", "2012"):
        hub.a.restart(dsub__minimal_form=form)
        publish(hub.pat, ragged)
        for file in files:
            command = ["dsub", "publish", hub.a.url + "/dsub/publish", file, *login]
            hub.a.run(*command, input=PASSWORD, code=int("Response" in file.name))
        settle(hub.a)
    assert len(hub.consumer.deliveries) > 4 * len(files)
    validate(written + [seen.body for seen in hub.consumer.deliveries])


def test_roles_owners_and_domains(world):
    hub, patient = broker_in(world), new_patient()
    a, text = hub.a, subscription(hub.consumer.url, query(patient))
    a.run("domain", "add", "c.test")
    sam, cleo = a.add_user("sam", *ROLES), a.add_user("cleo@c.test", *ROLES)
    assert fault(call(a.anonymous, "/dsub/subscribe", text))[0] == 401
    assert fault(call(hub.pat, "/dsub/subscribe", text))[0] == 403
    assert fault(call(hub.sue, "/dsub/publish", notify(submission(entry(patient)))))[0] == 403
    sues, cleos = listen(hub, query(patient)), listen(hub, query(patient), user=cleo)
    publish(hub.pat, entry(patient, "here"))
    publish(cleo, entry(patient, "there"))
    assert [ids_in(body) for body in sues() + cleos()] == [["here"], ["there"]]

    for user, request in ((sam, unsubscription()), (hub.sue, unsubscription(cleos.id))):
        assert fault(call(user, sues.url, request))[2] == "ResourceUnknownFault"
    a.run("user", "roles", hub.sue.user, "--none")
    publish(hub.pat, entry(patient))
    assert len(sues()) == 1 and a.list("subscription", hub.sue.user)[0]["state"] == "suspended"
    a.run("user", "delegate", hub.sue.user, "--to", sam.user)
    assert call(sam, sues.url, unsubscription()).status == 200
    a.run("user", "remove", cleo.user)
    assert a.list("subscription") == [] and find_all(cleos()[-1], "n:Unsubscribe")
