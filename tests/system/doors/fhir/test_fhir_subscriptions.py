"""ITI-110, ITI-113 and ITI-114: making, reading, finding and switching Subscriptions."""

import json
import re
from urllib.parse import urlencode

import pytest

from harness import soap
from harness.client import endpoint
from harness.fhir import ALL_DOCUMENTS, ALL_SETS, BACKPORT, FHIR_XML, R4, R4B, SETS, TOPICS
from harness.fhir import about, call, document, gist, judged, listen, new_mrn, outcome, publish
from harness.fhir import status_in, subscription, validate
from harness.fhircast import HUB, plain_error
from harness.paths import outside
from harness.world import ALICE

pytestmark = [pytest.mark.quick, pytest.mark.each_engine]


def test_both_doors_are_off_by_default(net):
    assert outcome(net.alice.get(R4 + "/metadata")) == (404, "not_found")
    assert outcome(call(net.alice, "POST", endpoint(ALICE), {})) == (415, "unsupported_media_type")
    assert plain_error(net.alice.get(HUB + "/.well-known/fhircast-configuration")) == 404
    assert net.alice.get(f"/api/v1/mailboxes/{ALICE}/following?topic=t").status == 404


def test_a_subscription_is_switched_off_and_on_again(fhir_hub):
    mrn = new_mrn()
    heard = listen(fhir_hub, about(mrn))
    publish(fhir_hub.pat, document(mrn))
    assert (
        outcome(heard.switch("requested")) == outcome(heard.switch("error")) == (409, "wrong_state")
    )
    assert outcome(heard.switch("off", criteria=TOPICS + SETS))[0] == 400
    elsewhere = {**heard.read()["channel"], "endpoint": fhir_hub.consumer.url + "/other"}
    assert outcome(heard.switch("off", channel=elsewhere)) == (400, "invalid_resource")
    assert heard.switch("off").json["status"] == heard.switch("off").json["status"] == "off"
    publish(fhir_hub.pat, document(mrn))
    soap.settle(fhir_hub.a)
    assert heard.switch("requested").json["status"] == "requested"
    heard.await_status("active")
    publish(fhir_hub.pat, document(mrn))
    assert heard.gists() == [
        ("handshake", "requested", 0, []),
        ("event-notification", "active", 1, [1]),
        ("event-notification", "off", 1, []),
        ("handshake", "requested", 1, []),
        ("event-notification", "active", 2, [2]),
    ]
    assert fhir_hub.sue.get(heard.url).headers["ETag"] == 'W/"5"'


def test_the_operator_sees_it_and_can_end_it(fhir_hub):
    mrn = new_mrn()
    heard = listen(fhir_hub, about(mrn))
    (row,) = fhir_hub.a.list("subscription", "--patient", f"{mrn}^^^&1.2.3&ISO")
    assert (row["id"], row["door"], row["state"]) == (heard.id, "fhir", "active")
    assert (
        soap.call(fhir_hub.sue, f"/dsub/subscriptions/{heard.id}", soap.unsubscription()).status
        == 400
    )
    fhir_hub.a.run("subscription", "cancel", heard.url)
    assert (
        heard.gists()[-1] == ("event-notification", "off", 0, [])
        and heard.read()["status"] == "off"
    )


def test_a_delegate_does_not_see_the_headers_and_does_not_lose_them(fhir_hub):
    deputy = fhir_hub.a.add_user("deputy", "--role", "subscriber")
    fhir_hub.a.run("user", "delegate", fhir_hub.sue.user, "--to", deputy.user)
    heard = listen(fhir_hub, about(new_mrn()), headers=["X-Key: hush"])
    assert heard.read()["channel"]["header"] == ["X-Key: hush"]
    found = deputy.get(f"{R4}/Subscription?_id={heard.id}")
    assert b"hush" not in found.body + deputy.get(heard.url).body
    for status in ("off", "requested"):
        reply = call(
            deputy, "PUT", heard.url, {**found.json["entry"][0]["resource"], "status": status}
        )
        assert reply.status == 200 and b"hush" not in reply.body
    assert heard.await_status("active").seen()[-1].headers["X-Key"] == "hush"


def test_a_subscription_too_deep_to_be_read_again_is_not_stored(fhir_hub):
    owner = fhir_hub.a.add_user("deep", "--role", "subscriber")
    inner = {"url": "urn:x", "valueCoding": {"code": "x"}}
    for _ in range(30):
        inner = {"url": "urn:x", "extension": [inner]}
    wanted = {**subscription(fhir_hub.consumer.url, about(new_mrn())), "extension": [inner]}
    assert outcome(call(owner, "POST", R4 + "/Subscription", wanted))[0] == 400
    assert owner.get(R4 + "/Subscription").json["total"] == 0


def changed(resource, path, value):
    *outer, last = path.split(".")
    place = resource
    for name in outer:
        place = place[name]
    place[last] = value
    return resource


@pytest.mark.parametrize(
    "path, value, reason",
    [
        ("criteria", TOPICS + "Basic-Folder-Subscription", "unknown_topic"),
        ("criteria", "DocumentReference?patient=1", "unknown_topic"),
        ("criteria", TOPICS + ALL_DOCUMENTS, "invalid_filter"),
        ("criteria", TOPICS + SETS, "invalid_filter"),
        ("_criteria", None, "invalid_filter"),
        (
            "_criteria.extension",
            [{"url": BACKPORT + "filter", "valueString": "x"}],
            "invalid_filter",
        ),
        ("status", "active", "invalid_resource"),
        ("reason", None, "invalid_resource"),
        ("colour", "red", "invalid_resource"),
        ("end", "2020-01-01T00:00:00Z", "invalid_termination"),
        ("end", "tomorrow", "invalid_resource"),
        ("channel.type", "websocket", "invalid_consumer"),
        ("channel.endpoint", None, "invalid_consumer"),
        ("channel.endpoint", "mailto:alice@a.test", "invalid_consumer"),
        ("channel.endpoint", "http://ehr.test/in-the-clear", "invalid_consumer"),
        ("channel.payload", "text/plain", "invalid_resource"),
        (
            "channel._payload.extension",
            [{"url": BACKPORT + "payload-content", "valueCode": "all"}],
            "invalid_resource",
        ),
        (
            "channel.extension",
            [{"url": BACKPORT + "timeout", "valueInteger": -1}],
            "invalid_resource",
        ),
        ("channel.header", ["X-Key: s3cret\r\nHost: other.test"], "invalid_consumer"),
        ("channel.header", ["Content-Length: 0"], "invalid_consumer"),
        ("channel.header", ["s3cret"], "invalid_consumer"),
    ],
)
def test_what_cannot_be_served_is_refused(fhir_hub, path, value, reason):
    url = f"{fhir_hub.consumer.url}/{new_mrn()}"
    reply = call(
        fhir_hub.sue,
        "POST",
        R4 + "/Subscription",
        changed(subscription(url, about("1")), path, value),
    )
    assert outcome(reply) == (400, reason) and b"s3cret" not in reply.body
    assert fhir_hub.sue.get(f"{R4}/Subscription?url={url}").json["total"] == 0


def test_a_recipient_at_a_private_address_needs_the_operators_word(world):
    a, consumer = world.hisp(users=[], fhir__enabled="true"), world.mock()
    sue = a.add_user("sue", "--role", "subscriber")
    a.start()
    assert outcome(
        call(sue, "POST", R4 + "/Subscription", subscription(consumer.url, about("1")))
    ) == (400, "invalid_consumer")
    assert consumer.connections == 0


def test_each_error_is_an_operation_outcome_in_the_format_that_is_asked_for(fhir_hub):
    sue, path = fhir_hub.sue, R4 + "/Subscription"
    unknown = {**subscription("https://ehr.test", about("1")), "id": "new"}
    replies = {
        (401, "login_required"): fhir_hub.a.anonymous.get(path),
        (403, "forbidden"): fhir_hub.pat.get(path),
        (404, "not_found"): call(sue, "PUT", path + "/new", unknown),
        (405, "method_not_allowed"): call(sue, "DELETE", path + "/1"),
        (406, "not_acceptable"): sue.get(path, "text/csv"),
        (413, "message_too_large"): call(sue, "POST", path, b" " * 70_000),
        (415, "unsupported_media_type"): call(sue, "POST", path, b"x", "text/plain"),
        (400, "malformed_json"): call(sue, "POST", path, b"{"),
        (400, "invalid_argument"): sue.get(path + "?stauts=active"),
    }
    assert [outcome(reply) for reply in replies.values()] == list(replies)
    broken = call(sue, "POST", path, b"<a", FHIR_XML)
    assert (broken.status, broken.headers.get_content_type()) == (400, FHIR_XML)
    validate([broken.body, *(reply.body for reply in replies.values())])


def test_search_and_status(fhir_hub):
    user, mrn = fhir_hub.a.add_user("finder", "--role", "subscriber"), new_mrn()
    one, two = listen(fhir_hub, about(mrn), user=user), listen(fhir_hub, topic=ALL_SETS, user=user)
    two.switch("off")

    def found(**query):
        bundle = user.get(f"{R4}/Subscription?{urlencode(query)}").json
        assert bundle["type"] == "searchset"
        return [entry["resource"]["id"] for entry in bundle.get("entry", [])]

    assert found() == found(status="active,off") == [one.id, two.id]
    assert found(status="off") == found(_id=two.id) == found(topic=TOPICS + ALL_SETS) == [two.id]
    assert (
        found(url=fhir_hub.consumer.url + one.path)
        == found(**{"filter-criteria": about(mrn)})
        == [one.id]
    )
    assert found(status="off", _id=one.id) == []
    first = user.get(R4 + "/Subscription?_count=1").json
    assert (
        first["total"] == 2
        and user.get(first["link"][1]["url"]).json["entry"][0]["fullUrl"] == two.url
    )
    assert fhir_hub.sue.get(one.url).status == fhir_hub.sue.get(one.url + "/$events").status == 404

    publish(fhir_hub.pat, document(mrn))
    assert gist(user.get(one.url + "/$status").json) == ("query-status", "active", 1, [])
    assert user.get(f"{R4B}/Subscription/%24status?id={one.id}&id={two.id}").json["total"] == 2
    asked = {"resourceType": "Parameters", "parameter": [{"name": "status", "valueCode": "off"}]}
    assert status_in(call(user, "POST", R4 + "/Subscription/$status", asked).json)[
        "subscription"
    ] == {"reference": two.url}


def test_all_that_is_answered_in_r4_is_valid_and_the_same_in_json_and_xml(fhir_hub):
    mrn = new_mrn()
    heard = listen(fhir_hub, about(mrn), headers=["X-Key: 1"], timeout=5, content="full-resource")
    (location,) = publish(fhir_hub.pat, document(mrn))
    paths = [
        heard.url,
        f"{R4}/{location}",
        R4 + "/metadata",
        R4 + "/Basic",
        f"{R4}/Subscription?_id={heard.id}",
    ]
    operations = [heard.url + "/$status", heard.url + "/$events"]
    read = validate(
        [
            fhir_hub.sue.get(path, type).body
            for type in (None, FHIR_XML)
            for path in paths + operations
        ]
    )
    assert read[: len(paths)] == read[len(paths + operations) : -len(operations)]
    assert (
        fhir_hub.sue.get(heard.url + "?_format=xml").body
        == fhir_hub.sue.get(heard.url, FHIR_XML).body
    )


def test_a_subscription_in_the_xml_of_another_program(fhir_hub):
    (converted,) = judged(
        [
            {
                k: v
                for k, v in subscription(
                    fhir_hub.consumer.url, about("x&type=1"), max_count=3
                ).items()
                if v
            }
        ]
    )
    reply = call(fhir_hub.sue, "POST", R4 + "/Subscription", converted["xml"], FHIR_XML)
    assert (reply.status, reply.headers.get_content_type()) == (201, FHIR_XML)
    stored = fhir_hub.sue.get(reply.location).json
    assert stored["_criteria"] == converted["resource"]["_criteria"]
    assert stored["channel"]["extension"][0]["valueUnsignedInt"] == 3


@pytest.mark.parametrize("release", ["r4", "r4b"])
def test_outside_subscriptions_are_taken_with_one_of_our_topics(fhir_hub, release):
    text = outside(
        f"dsubm/examples/candle-{release}-Subscription-encounter-complete.json"
    ).read_bytes()
    text = re.sub(
        rb'("endpoint"\s*:\s*")[^"]*', rb"\g<1>" + fhir_hub.consumer.url.encode(), text
    ).replace(b'"2023-', b'"2999-')
    path = f"/fhir/{release}/Subscription"
    assert outcome(call(fhir_hub.sue, "POST", path, text)) == (400, "unknown_topic")
    ours = (TOPICS + "DocumentReference-PatientDependent").encode()
    text = text.replace(
        b"http://example.org/FHIR/SubscriptionTopic/encounter-complete", ours
    ).replace(b"Encounter?", b"DocumentReference?")
    assert call(fhir_hub.sue, "POST", path, text).status == 201


def test_each_topic_has_the_filters_of_its_published_definition(fhir_hub):
    served = [
        entry["resource"]
        for entry in fhir_hub.a.anonymous.get(R4B + "/SubscriptionTopic").json["entry"]
    ]
    statement = fhir_hub.a.anonymous.get(R4B + "/metadata").json
    assert statement["fhirVersion"] == "4.3.0" and len(served) == 4
    for topic in served:
        published = json.loads(outside(f"dsubm/topics/{topic['id']}.json").read_text())
        ours, theirs = (
            {row["filterParameter"] for row in one["canFilterBy"]} for one in (topic, published)
        )
        assert (
            topic["url"] == published["url"]
            and theirs <= ours
            and topic["url"] in json.dumps(statement)
        )
