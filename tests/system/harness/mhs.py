"""ebXML written and read without the product's code, and MHS nodes wired to each other."""

import base64
import email
import email.policy
import json
import signal
import uuid
from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace

from lxml import etree

from . import pki
from .api import hold_against_description
from .client import JSON, eventually
from .mock_peer import DROP
from .soap import validate
from .world import QUICK_RETRIES

SENDER, HUB, RECEIVER = "SENDER-1", "HUB-2", "RECEIVER-3"
ASIDS = {SENDER: "100000000001", RECEIVER: "300000000003"}
SERVICE = "urn:nhs:names:services:test"
SIGNALS = "urn:oasis:names:tc:ebxml-msg:service"
ACTOR = "urn:oasis:names:tc:ebxml-msg:actor:"
PARTY_TYPE = "urn:nhs:names:partyType:ocs+serviceInstance"
XML = "text/xml; charset=UTF-8"
NS = {
    "s": "http://schemas.xmlsoap.org/soap/envelope/",
    "eb": "http://www.oasis-open.org/committees/ebxml-msg/schema/msg-header-2_0.xsd",
    "x": "http://www.w3.org/1999/xlink",
    "a": "http://schemas.xmlsoap.org/ws/2004/08/addressing",
    "h": "urn:hl7-org:v3",
    "n": "http://national.carerecords.nhs.uk/schema/",
}
DECLARATIONS = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in NS.items())

EXPRESS, RELIABLE, FORWARD, END_PARTY, BOTH = (f"TEST_IN00000{n}UK01" for n in range(1, 6))
PATIENT = {"retries": 2, "retry_interval": "PT0.3S", "persist_duration": "PT5M"}
ACKED = {"ack_requested": "always", "duplicate_elimination": "always", **PATIENT}
SYNCHRONOUS = {"sync_reply_mode": "MSHSignalsOnly", **ACKED}
TERMS = {
    EXPRESS: {},
    RELIABLE: SYNCHRONOUS,
    FORWARD: {"actor": ACTOR + "nextMSH", **SYNCHRONOUS},
    END_PARTY: {"actor": ACTOR + "toPartyMSH", **ACKED, "retry_interval": "PT2S"},
    BOTH: {"actor": ["nextMSH", "ToPartyMSH"], **SYNCHRONOUS},
}


def new_id():
    return str(uuid.uuid4()).upper()


def device(function, asid):
    return (
        f"<h:communicationFunction{function}><h:device>"
        f'<h:id root="1.2.826.0.1285.0.2.0.107" extension="{asid}"/>'
        f"</h:device></h:communicationFunction{function}>"
    )


def hl7(action, sender=ASIDS[SENDER], receiver=ASIDS[RECEIVER], text="Zoë 日本 😀"):
    """With what parsing and printing would change."""
    return (
        f"<h:{action}  xmlns:h='{NS['h']}'>\n<h:id root='{new_id()}'/><!-- kept -->\r\n"
        f'<h:interactionId extension="{action}"/>{device("Rcv", receiver)}{device("Snd", sender)}'
        f"<h:text>{text}&#13;<![CDATA[<&>]]></h:text></h:{action}>"
    )


def block(name, attributes="", content=""):
    return f'<eb:{name} s:mustUnderstand="1" eb:version="2.0" {attributes}>{content}</eb:{name}>'


def ack_requested(actor="toPartyMSH"):
    return block("AckRequested", f'eb:signed="false" s:actor="{ACTOR}{actor}"')


SYNC_REPLY = block("SyncReply", 's:actor="http://schemas.xmlsoap.org/soap/actor/next"')


def envelope(action, id, blocks="", body="", **header):
    fields = {"sender": SENDER, "to": RECEIVER, "cpa": "CPA-" + action, "service": SERVICE}
    h = SimpleNamespace(**{**fields, "data": "", "tail": "", **header})
    parties = "".join(
        f'<eb:{side}><eb:PartyId eb:type="{PARTY_TYPE}">{party}</eb:PartyId></eb:{side}>'
        for side, party in (("From", h.sender), ("To", h.to))
    )
    content = (
        f"{parties}<eb:CPAId>{h.cpa}</eb:CPAId><eb:ConversationId>talk-1</eb:ConversationId>"
        f"<eb:Service>{h.service}</eb:Service><eb:Action>{action}</eb:Action><eb:MessageData>"
        f"<eb:MessageId>{id}</eb:MessageId><eb:Timestamp>2021-06-10T08:00:00</eb:Timestamp>"
        f"{h.data}</eb:MessageData>{h.tail}"
    )
    return (
        f"<s:Envelope {DECLARATIONS}><s:Header>{block('MessageHeader', '', content)}{blocks}"
        f"</s:Header><s:Body>{body}</s:Body></s:Envelope>"
    )


PACKAGE = 'multipart/related; boundary="b"; type="text/xml"; start="<root>"'


def package(action=RELIABLE, id=None, payload=None, blocks=None, more=(), **header):
    """`more` has a media type and a text for each further attachment."""
    parts = [("application/xml", payload or hl7(action)), *more]
    references = "".join(f'<eb:Reference x:href="cid:part%2D{n}"/>' for n in range(len(parts)))
    root = envelope(
        action,
        id or new_id(),
        ack_requested() + SYNC_REPLY if blocks is None else blocks,
        f'<eb:Manifest eb:version="2.0">{references}</eb:Manifest>',
        **{"tail": "<eb:DuplicateElimination/>", **header},
    )
    named = [("root", "text/xml", root), *((f"part-{n}", *part) for n, part in enumerate(parts))]
    part = "--b\r\nContent-Id: <{}>\r\nContent-Type: {}\r\n\r\n{}\r\n"
    return "".join(part.format(*row) for row in named) + "--b--\r\n"


def signal_about(id, action, blocks="", **header):
    header = {"sender": RECEIVER, "to": SENDER, "service": SIGNALS, **header}
    data = f"<eb:RefToMessageId>{id}</eb:RefToMessageId>"
    return envelope(action, new_id(), blocks, data=data, **header)


def acknowledgment(id, actor="toPartyMSH", **header):
    content = "<eb:Timestamp>2021-06-10T08:00:00Z</eb:Timestamp>"
    content += f"<eb:RefToMessageId>{id}</eb:RefToMessageId>"
    blocks = block("Acknowledgment", f's:actor="{ACTOR}{actor}"', content)
    return signal_about(id, "Acknowledgment", blocks, **header)


def error_list(id, severity="Error", **header):
    error = f'<eb:Error eb:errorCode="Unknown" eb:severity="{severity}">'
    error += "<eb:Description>no thanks</eb:Description></eb:Error>"
    blocks = block("ErrorList", f'eb:highestSeverity="{severity}"', error)
    return signal_about(id, "MessageError", blocks, **header)


def answer(text, status=200, type=XML):
    return status, {"Content-Type": type}, text.encode() if isinstance(text, str) else text


class Wire:
    """A request or a response as Python's MIME parser and libxml2 read it."""

    def __init__(self, message):
        head = f"Content-Type: {message.headers['Content-Type']}\r\n\r\n".encode()
        parsed = email.message_from_bytes(head + message.body, policy=email.policy.default)
        root, *self.parts = parsed.iter_parts() if parsed.is_multipart() else [parsed]
        assert not parsed.defects
        self.document = root.get_payload(decode=True)
        self.tree = etree.fromstring(self.document)
        self.action, self.id = self["//eb:Action"], self["//eb:MessageId"]

    def __getitem__(self, path):
        return self.tree.xpath(f"string({path})", namespaces=NS)

    def all(self, path):
        return self.tree.xpath(path, namespaces=NS)

    @property
    def ack_actors(self):
        return [actor.removeprefix(ACTOR) for actor in self.all("//eb:AckRequested/@s:actor")]

    @property
    def verdict(self):
        """The ebXML error code, the fault code without its prefix, or else the action."""
        return self["//eb:Error/@eb:errorCode"] or self["//faultcode"].split(":")[-1] or self.action


def validate_all(wires, mode="ebxml"):
    validate([wire.document for wire in wires], f"mhs/{mode}-envelope.xsd")


@cache
def identity(party):
    return pki.authority("CA of " + party, key=pki.stock_key(party)).tls(party.lower() + ".test")


def post(node, text, party=SENDER, type=None):
    body = text.encode() if isinstance(text, str) else text
    type = type or (PACKAGE if body.startswith(b"--b") else XML)
    return node.client(identity=party and identity(party)).request(
        "POST", "/mhs", body, Content_Type=type
    )


def contracts(party=RECEIVER, terms=TERMS):
    return [
        {"party": party, "service": SERVICE, "action": action, "cpa_id": "CPA-" + action, **more}
        for action, more in terms.items()
    ]


def own(party, address):
    return {"id": party, "address": address, "asid": ASIDS[party]}


def known(party, **more):
    entry = {"id": party, "certificate": identity(party).cert_file}
    return entry | ({"asid": ASIDS[party]} if party in ASIDS else {}) | more


def write_directory(node, parties, contracts):
    lines = []
    for kind, entries in (("party", parties), ("contract", contracts)):
        for entry in entries:
            lines += [f"[[{kind}]]"]
            lines += [f"{key} = {json.dumps(value, default=str)}" for key, value in entry.items()]
    (node.directory / "mhs.toml").write_text("\n".join(lines) + "\n")


def reload(node, words="MHS parties and contracts are reloaded"):
    before = node.log_file.read_text().count(words)
    node.process.send_signal(signal.SIGHUP)
    eventually(lambda: node.log_file.read_text().count(words) > before)


def mhs_node(world, domain, users, **settings):
    return world.hisp(domain, users, **{"mhs__enabled": "true", **QUICK_RETRIES, **settings})


def attached(name, content, description="", type=""):
    encoded = base64.b64encode(content).decode()
    return {"name": name, "type": type, "description": description, "content": encoded}


class User:
    """The application of a party."""

    def __init__(self, client):
        self.client = client

    def order(self, path, **fields):
        body = json.dumps({"service": SERVICE, **fields})
        reply = self.client.request("POST", path, body, Content_Type=JSON)
        hold_against_description("POST", path, reply)
        return reply

    def send(self, action, /, **fields):
        reply = self.order("/mhs/messages", **{"payload": hl7(action), **fields})
        assert reply.status == 201, reply
        return reply.json

    def status(self, sent):
        return self.client.get(sent["status_url"], JSON).json

    def await_state(self, sent, state):
        eventually(lambda: self.status(sent)["state"] == state)
        return self.status(sent)

    def mails(self, header=None, value=None):
        """What has come by ebXML, the newest first."""
        rows = [row for row in self.client.listed() if row["proof"] == "tls"]
        raw = [self.client.get(row["url"]).body for row in rows]
        found = [email.message_from_bytes(one, policy=email.policy.default) for one in raw]
        return [mail for mail in found if not header or mail[header] == value]

    def copies(self, sent):
        return self.mails("MHS-Conversation-Id", sent["conversation_id"])


def payloads(mail):
    return [part.get_payload(decode=True) for part in mail.iter_attachments()]


def drained(*nodes):
    eventually(lambda: all(node.is_idle() for node in nodes))


@dataclass
class Passage:
    source: str
    target: str
    request: Wire
    response: Wire = None


class Mesh:
    """A sender, an intermediary and a receiver. Unless `direct`, all their traffic passes a tap.

    `before` and `after` take a Passage and may give another answer than the node's, such as DROP.
    """

    def __init__(self, world, direct=False, **settings):
        self.tap, self.passages = world.mock(), []
        self.tap.on_delivery = self.pass_on
        self.before = self.after = lambda passage: None
        roots = ["../a/ca.pem", "../h/ca.pem", "../b/ca.pem", str(self.tap.ca_file)]
        settings |= {"mhs__tls_ca": ",".join(roots), "mhs__via": HUB}
        self.a = mhs_node(world, "a.test", ["alice", "anna"], **settings)
        self.hub = mhs_node(world, "h.test", [], mhs__intermediary=HUB, **settings)
        self.b = mhs_node(world, "b.test", ["bob"], **settings)
        self.nodes = {SENDER: self.a, HUB: self.hub, RECEIVER: self.b}
        self.alice, self.bob = User(self.a.user("alice")), User(self.b.user("bob"))
        for party, node in self.nodes.items():
            parties = [self.entry(party, other, direct) for other in self.nodes if other != party]
            if party != HUB:
                parties.append(own(party, "alice@a.test" if party == SENDER else "bob@b.test"))
            write_directory(node, parties, contracts() + contracts(SENDER))
            node.start()

    def entry(self, viewer, party, direct):
        node = self.nodes[party]
        entry = known(party, endpoint=f"{self.tap.url}/{viewer}/{party}")
        if direct:
            entry |= {"endpoint": node.url + "/mhs", "certificate": node.directory / "tls.pem"}
        return entry | ({"speaks_for": "*"} if party == HUB else {})

    def pass_on(self, seen):
        passage = Passage(*seen.path.split("/")[1:], Wire(seen))
        assert seen.headers["SOAPAction"].strip('"').endswith("/" + passage.request.action)
        self.passages.append(passage)
        if instead := self.before(passage):
            return instead
        try:
            node, type = self.nodes[passage.target], seen.headers["Content-Type"]
            reply = post(node, seen.body, passage.source, type)
        except OSError:
            return DROP
        passage.response = Wire(reply) if reply.body else None
        return self.after(passage) or answer(reply.body, reply.status)

    def to(self, target, action):
        return [
            p.request for p in self.passages if (p.target, p.request.action) == (target, action)
        ]

    def settle(self):
        """Twice, as the end of one node's job may be the start of an earlier node's."""
        drained(*2 * list(self.nodes.values()))

    def validate(self):
        validate_all(wire for p in self.passages for wire in (p.request, p.response) if wire)


def times(count, target, action, instead=DROP):
    """A hook for a Mesh that acts on the first requests of that kind."""
    left = [instead] * count

    def hook(passage):
        if left and (passage.target, passage.request.action) == (target, action):
            return left.pop()

    return hook
