"""Every route, as each kind of caller. A new route fails here until it has its row."""

import json
import re
from types import SimpleNamespace
from urllib.parse import urlencode

import pytest
from harness import fhir, fhircast, mhs, soap
from harness.api import Api, attachment, operations
from harness.client import JSON, RFC822
from harness.mail import mail
from harness.world import ALICE, ANNA, LOOPBACK, World

pytestmark = pytest.mark.long

LOGGED_IN = {"owner", "delegate", "neighbour", "other domain", "admin"}
REFUSED_LOGINS = {"disabled", "revoked token"}
CALLERS = sorted({"nobody", *LOGGED_IN, *REFUSED_LOGINS})
HOLDERS = {"owner", "delegate"}
SECRET = "Nobody else may read this"

BOX = "/api/v1/mailboxes/{address}"
TREE = "/nhin/v1/{domain}/{name}"
SOAP_ROUTES = [
    ("POST", "/dsub/subscribe"),
    ("POST", "/dsub/publish"),
    ("POST", "/dsub/subscriptions/{subscription}"),
    ("RELAY", TREE + "/messages"),
]
CHANNEL = "/fhir/r4/Subscription/{channel}"
FHIR_ROUTES = [
    *(
        ("GET", f"/fhir/r4/{path}")
        for path in (
            "metadata",
            "Basic",
            "Subscription",
            "Subscription/$status",
            "Patient/{patient}",
        )
    ),
    *(("GET", CHANNEL + operation) for operation in ("", "/$status", "/$events")),
    ("PUT", CHANNEL),
    ("POST", "/fhir/r4/Subscription"),
    ("POST", "/fhir/r4"),
    ("DELETE", "/fhir/r4/Patient/{patient}"),
    ("NOTIFY", TREE + "/messages"),
    ("GET", "/fhircast/.well-known/fhircast-configuration"),
    ("GET", "/fhircast/topic"),
    ("POST", "/fhircast"),
    ("SUBSCRIBE", "/fhircast"),
]
ROUTES = [row[:2] for row in operations()] + SOAP_ROUTES + FHIR_ROUTES
ROUTES += [("GET", "/"), ("GET", "/openapi.json")]

# Who gets past the check, by a pattern of "METHOD path". The first match counts.
ALLOWED = [
    (r"GET (/|/openapi.json|/healthz|/operations/.*|.*/certs)", set(CALLERS)),
    (r"POST /api/v1/session", set(CALLERS)),
    (r"\w+ (/api/v1/admin/.*|/metrics)", {"admin"}),
    (r"\w+ /api/v1/(session|account/.*|mailboxes|new-mail|check)", LOGGED_IN),
    (rf"\w+ {re.escape(BOX)}/.*", HOLDERS),
    (r"POST (/api/v1/messages|/mhs/.*)", HOLDERS),
    (rf"(GET|POST|PUT) {re.escape(TREE)}/messages.*", HOLDERS),
    (r"(RELAY|NOTIFY) .*", LOGGED_IN),
    (r"GET (/fhir/r4/(metadata|Basic)|/fhircast/.well-known/.*)", set(CALLERS)),
    (r"\w+ /fhircast.*", LOGGED_IN),
    (r"\w+ /fhir/.*", HOLDERS),
    (r"POST /dsub/(subscribe|publish)", HOLDERS),
    (r"POST /dsub/subscriptions/.*", HOLDERS),
]


@pytest.fixture(scope="module")
def scene(tmp_path_factory):
    """Whoever is disabled or has lost the token would otherwise be let in everywhere."""
    with World(tmp_path_factory.mktemp("access")) as world:
        doors = {f"{door}__enabled": "true" for door in ("dsub", "fhir", "fhircast", "mhs")}
        node = world.mock()
        node.on_delivery = lambda seen: 202
        doors["mhs__tls_ca"] = node.ca_file
        a = world.hisp(users=["anna"], limits__client_refusals=10_000, **doors, **LOOPBACK)
        mhs.write_directory(
            a,
            [mhs.own(mhs.SENDER, ALICE), mhs.known(mhs.RECEIVER, endpoint=node.url)],
            mhs.contracts(terms={"messages": {}, "calls": {"mode": "web-service"}}),
        )
        a.run("domain", "add", "c.test")
        roles = ["--role", "publisher", "--role", "subscriber"]
        options = {
            "owner": (ALICE, roles),
            "delegate": ("dora@a.test", roles),
            "neighbour": ("ned@a.test", []),
            "other domain": ("alice@c.test", []),
            "admin": ("root@a.test", ["--role", "admin"]),
            "disabled": ("dick@a.test", [*roles, "--role", "admin"]),
            "revoked token": ("rita@a.test", [*roles, "--role", "admin"]),
        }
        logins = {"nobody": None}
        for caller, (address, role_options) in options.items():
            a.run("user", "add", address, "--shared", *role_options)
            logins[caller] = "Bearer " + a.run("token", "add", address).out.strip()
        for caller in ("delegate", *REFUSED_LOGINS):
            a.run("user", "delegate", ALICE, "--to", options[caller][0])
        a.run("user", "disable", "dick@a.test")
        (token,) = a.list("token", "rita@a.test")
        a.run("token", "revoke", token["id"])
        yield SimpleNamespace(a=a.start(), logins=logins, recipient=world.web().put(200))


def request_for(method, path, owner, anna, recipient):
    """One that is right in all but, perhaps, who makes it."""
    values = {"address": ALICE, "domain": "a.test", "name": "alice", "part": "1"}
    if "{key}" in path or TREE in path:
        page = attachment("a.html", f"<p>{SECRET}".encode(), type="text/html")
        document = attachment("a.eml", mail(ANNA, ALICE, SECRET.encode()).raw, type=RFC822)
        anna.send(ALICE, subject=SECRET, attachments=[document if "view" in path else page])
        newest = Api(owner).box(limit=1)[0]
        values |= {"key": newest["href"].rsplit("/", 1)[1], "id": newest["id"]}
    if "{subscription}" in path:
        subscription = soap.subscribe(owner, f"mailto:{ALICE}", soap.query(soap.new_patient()))
        values["subscription"] = subscription.rsplit("/", 1)[1]
    channel = fhir.subscription(recipient, fhir.about("0"))
    if "{channel}" in path:
        values["channel"] = fhir.call(owner, "POST", "/fhir/r4/Subscription", channel).json["id"]
    if "{patient}" in path:
        values["patient"] = fhir.publish(owner, fhir.patient(SECRET))[0].split("/")[1]
    if "/admin/" in path:
        values = {"address": "none@a.test", "domain": "none.test", "holder": "none.test"}
    target = re.sub(r"{(\w+)}", lambda name: values.get(name[1], "0" * 40), path)
    target += f"?to={ANNA}" * path.endswith("/check") + "?topic=t" * path.endswith("/following")

    status = {"resourceType": "SubscriptionStatus", "type": "heartbeat", "subscription": "s"}
    resources = {
        ("PUT", CHANNEL): {**channel, "id": values.get("channel"), "status": "off"},
        ("POST", "/fhir/r4/Subscription"): channel,
        ("POST", "/fhir/r4"): fhir.transaction(fhir.document("1")),
        ("NOTIFY", TREE + "/messages"): {"resourceType": "Bundle", "entry": [{"resource": status}]},
        ("POST", "/fhircast"): fhircast.event("t", "Home-open"),
    }
    form = {
        "hub.channel.type": "websocket",
        "hub.mode": "subscribe",
        "hub.topic": "t",
        "hub.events": "*",
    }
    patient = soap.new_patient()
    notify = soap.notify(soap.submission(soap.entry(patient), soap.submission_set(patient)))
    bodies = {
        ("POST", "/api/v1/messages"): (JSON, json.dumps({"from": ALICE, "to": ANNA})),
        ("PATCH", BOX + "/messages/{key}"): (JSON, '{"archived": true}'),
        ("POST", TREE + "/messages"): (RFC822, mail(ALICE, ALICE).raw),
        ("PUT", TREE + "/messages/{id}/status"): (JSON, '{"state": "read"}'),
        **{
            ("POST", f"/mhs/{kind}"): (
                JSON,
                json.dumps({"service": mhs.SERVICE, "payload": mhs.hl7(kind)}),
            )
            for kind in ("messages", "calls")
        },
        SOAP_ROUTES[0]: (soap.SOAP, soap.subscription(f"mailto:{ALICE}", soap.query(patient))),
        SOAP_ROUTES[1]: (soap.SOAP, notify),
        SOAP_ROUTES[2]: (soap.SOAP, soap.unsubscription()),
        SOAP_ROUTES[3]: (soap.SOAP, notify),
        ("SUBSCRIBE", "/fhircast"): ("application/x-www-form-urlencoded", urlencode(form)),
        **{route: (fhir.FHIR_JSON, json.dumps(resource)) for route, resource in resources.items()},
    }
    type, body = bodies.get((method, path), (None, None) if method == "GET" else (JSON, "{}"))
    return (
        re.sub("RELAY|NOTIFY|SUBSCRIBE", "POST", method),
        target,
        body.encode() if isinstance(body, str) else body,
        type,
    )


@pytest.mark.parametrize("method, path", ROUTES)
def test_who_is_let_in(scene, method, path):
    a, number = scene.a, ROUTES.index((method, path))
    allowed = next(who for pattern, who in ALLOWED if re.fullmatch(pattern, f"{method} {path}"))
    owner = a.user(ALICE, authorization=scene.logins["owner"]).keep_alive()
    anna = Api(a.user(ANNA).keep_alive())
    # These need more than a login to succeed, so it is enough that it is not the caller who fails.
    is_complete = not re.match(r"/api/v1/(admin|account|session)|/operations", path)

    def holdings():
        if b"Envelope" in (body or b""):
            soap.settle(a)
        boxes = [Api(owner).box(box, limit=2) for box in ("inbox", "sent")]
        return boxes, "/dsub/" in path and a.list("subscription")

    for caller in CALLERS:
        verb, target, body, type = request_for(method, path, owner, anna, scene.recipient)
        # Failed logins are throttled by address.
        client = a.client(authorization=scene.logins[caller], source=f"127.0.1.{number + 1}")
        before = holdings()
        reply = client.request(verb, target, body, Content_Type=type)
        if caller in allowed:
            passed = reply.status < 300 if is_complete else reply.status not in (401, 403, 500)
            assert passed, (caller, reply)
            continue
        refusals = (403, 404) if caller in LOGGED_IN else (401,)
        if caller in LOGGED_IN and allowed == {"admin"}:
            refusals = (403,)
        unknown = caller in LOGGED_IN and b"ResourceUnknownFault" in reply.body
        assert reply.status in refusals or unknown, (caller, reply)
        assert SECRET.encode() not in reply.body
        assert holdings() == before
