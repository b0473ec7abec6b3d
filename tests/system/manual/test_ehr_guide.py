"""The examples of the guides in docs/ehr, run as they are printed.

The `sh` blocks of a page run in order in one shell. A block that cannot run is fenced as `shell`.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest
from harness.api import Api, attachment
from harness.client import PASSWORD, PATIENCE, eventually
from harness.fhir import gist
from harness.hisp import reserve_port
from harness.mail import mail, parse
from harness.paths import BINARY, ROOT
from harness.soap import consumed, ids_in, mails, parts_of, settle
from harness.world import LOOPBACK

JONES, SMITH = "jones@direct.clinic.example", "smith@direct.hospital.example"
REFERRAL = "<ClinicalDocument>Zoë</ClinicalDocument>\n".encode()
END_OF_BLOCK = "@@ end of block @@"


class Guide:
    def __init__(self, name):
        self.text = (ROOT / "docs" / name).read_text()

    def blocks(self, language):
        """Each block in that language, with the heading under which it stands."""
        found, heading = [], None
        for match in re.finditer(r"(?ms)^```(\w*)\n(.*?)^```|^#+ (.*?)$", self.text):
            heading = match[3] or heading
            if match[1] == language:
                found.append((heading, match[2]))
        return found

    def shown(self, heading, language="text"):
        (block,) = (block for found, block in self.blocks(language) if found == heading)
        return block

    def run(self, folder, variables, replacements=()):
        """What the shell examples print, by their heading."""
        blocks = self.blocks("sh")
        script = "".join(f"{block}echo '{END_OF_BLOCK}'\n" for _, block in blocks)
        for printed, used in replacements:
            assert printed in script
            script = script.replace(printed, used)
        stop_servers = "trap 'jobs -p | xargs -r kill; wait' EXIT\n"
        shell = ["timeout", str(2 * PATIENCE), "bash", "-eo", "pipefail", "-c"]
        output = execute([*shell, stop_servers + script], folder, variables)
        printed = {heading: "" for heading, _ in blocks}
        for (heading, _), text in zip(blocks, output.split(END_OF_BLOCK + "\n")):
            printed[heading] += text
        return printed


def execute(command, folder, variables):
    environment = {"PATH": f"{BINARY.parent}:{os.environ['PATH']}", **variables}
    result = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=3 * PATIENCE,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture
def folder(tmp_path):
    """The reader's working folder."""
    (tmp_path / "reader").mkdir()
    (tmp_path / "reader/referral.xml").write_bytes(REFERRAL)
    return tmp_path / "reader"


@pytest.fixture
def clinic(world, folder):
    """What the guides assume: the clinic's server, a token for Dr Jones, and an EHR to call."""
    ehr = world.mock()
    shutil.copy(ehr.ca_file, folder / "ehr-ca.pem")
    server = world.hisp(
        "direct.clinic.example",
        ["jones"],
        dsub__enabled="true",
        dsub__tls_ca=f"{ehr.ca_file},ca.pem",
        fhir__enabled="true",
        fhircast__enabled="true",
        **LOOPBACK,
    ).start()
    variables = {
        "HISP_DIR": server.directory,
        "HISP_URL": server.url,
        "HISP_USER": JONES,
        "HISP_TOKEN": server.run("token", "add", JONES).out.strip(),
        "CURL_CA_BUNDLE": server.ca_file,
        "SSL_CERT_FILE": server.ca_file,
        "TO": SMITH,
        "WEBHOOK_URL": ehr.url,
        "EHR_URL": ehr.url,
        "RECIPIENT": ehr.url,
    }
    return SimpleNamespace(server=server, jones=server.user(JONES), ehr=ehr, variables=variables)


@pytest.fixture
def smith(world, clinic):
    """A correspondent at a second HISP, which is federated with the clinic's."""
    hospital = world.enter_context(world.inner("other")).hisp("direct.hospital.example", ["smith"])
    hospital.federate(clinic.server)
    clinic.server.federate(hospital)
    return hospital.start().user(SMITH)


def send_a_result(smith):
    result = attachment("a.txt", b"A result")
    return Api(smith).send(JONES, subject="Potassium", text="K 6.9", attachments=[result]).json


def await_read(smith, sent):
    eventually(lambda: Api(smith).items(sent["href"] + "/recipients")[0]["state"] == "read")


def referral_of(smith):
    (summary,) = Api(smith).box()
    return Api(smith).download(Api(smith).get(summary["href"])["parts"][0]["href"]).body


def test_the_shell_examples_of_the_json_api(clinic, smith, folder):
    guide, result = Guide("ehr/json-api.md"), send_a_result(smith)
    printed = guide.run(folder, clinic.variables)

    assert printed["Checking an address"] == "yes\n"
    for heading in ("Sending", "Learning what became of a message"):
        assert printed[heading] == guide.shown(heading)
    assert referral_of(smith) == REFERRAL

    assert printed["Fetching new mail"] == f"{SMITH}: Potassium\n"
    assert [path.read_bytes() for path in folder.glob("*.part*")] == [b"A result"]
    await_read(smith, result)
    assert json.loads(printed["Waiting for mail"]) == Api(clinic.jones).get("/new-mail")
    sent = json.loads((folder / "sent.json").read_text())
    assert printed["Reading and searching"].split() == [sent["id"]]

    send_a_result(smith)
    (seen,) = eventually(lambda: clinic.ehr.deliveries)
    names = {}
    exec(guide.shown("Webhooks", "python"), names)
    header, secret = seen.headers["Hisp-Signature"], printed["Webhooks"].strip()
    assert names["is_authentic"](header, seen.body, secret)
    assert not names["is_authentic"](header, seen.body + b" ", secret)


def test_the_python_example_of_the_json_api(clinic, smith, folder):
    result = send_a_result(smith)
    program = Guide("ehr/json-api.md").shown("Sending and fetching in Python", "python")
    output = execute([sys.executable, "-c", program], folder, clinic.variables)
    assert output.split() == [SMITH, "accepted"]
    assert referral_of(smith) == REFERRAL
    assert [path.read_bytes() for path in folder.glob("*-1")] == [b"A result"]
    assert [path.read_text().strip() for path in folder.glob("*.txt")] == ["K 6.9"]
    await_read(smith, result)


def test_the_examples_of_the_rest_api(clinic, smith, folder):
    guide, result = Guide("ehr/rest-api.md"), mail(SMITH, JONES)
    assert smith.send(result).status == 201
    printed = guide.run(folder, clinic.variables)

    path = "/nhin/v1/direct.hospital.example/smith/messages/referral-4711@direct.clinic.example"
    assert printed["Sending"].split() == ["201", clinic.server.url + path]
    assert printed["Posting again"] == printed["Sending"]
    assert smith.ids() == ["referral-4711@direct.clinic.example"]

    heading = "Learning what became of a message"
    status, shown = json.loads(printed[heading]), json.loads(guide.shown(heading, "json"))
    for step in status["history"] + shown["history"]:
        del step["at"]
    assert status == shown

    (listed,) = json.loads(printed["Listing"])["messages"]
    assert listed.keys() == json.loads(guide.shown("Listing", "json"))["messages"][0].keys()
    assert (listed["id"], listed["proof"]) == (result.id, "signature")
    assert printed["Fetching a message and sending the receipt"] == "200\n"
    assert (folder / "received.eml").read_bytes() == result.raw
    assert smith.state(result) == "read"
    assert "application/pkix-cert" in printed["Fetching certificates"]


def test_the_examples_of_dsub(clinic, folder):
    guide = Guide("ehr/dsub.md")
    printed = guide.run(folder, clinic.variables)
    settle(clinic.server)

    assert "202\n" in printed["Relay"] and guide.shown("Relay") in printed["Relay"]
    subscription = printed["Subscribing"].strip()
    assert subscription.startswith(clinic.server.url + "/dsub/subscriptions/")
    assert subscription.split("/")[-1] in printed["Ending a subscription"]
    assert clinic.server.list("subscription") == []

    relayed, published, ended = mails(clinic.jones)
    assert (relayed["From"], published["From"]) == ("hie@direct.clinic.example", JONES)
    assert f'"{relayed["Subject"]}"' in guide.text and published["Subject"] == relayed["Subject"]
    assert ids_in(parts_of(published)[1]) == ["echo"] and ids_in(parts_of(ended)[1]) == []
    # The hook is added after the relayed notification has arrived.
    assert [ids_in(body) for body in consumed(clinic.ehr, "/notify")] == [["echo"], []]


def test_the_examples_of_fhir(clinic, folder):
    clinic.server.run("user", "roles", JONES, "--role", "subscriber", "--role", "publisher")
    printed = Guide("ehr/fhir.md").run(folder, clinic.variables)

    assert printed["Subscribing"] == "active\n"
    assert json.loads(printed["Publishing"])["type"] == "transaction-response"
    assert gist(json.loads(printed["Catching up on missed events"]))[3] == [1]
    assert printed["Switching a subscription off and on"] == "off\n"

    settle(clinic.server)
    handshake, event, deactivation = (gist(json.loads(seen.body)) for seen in clinic.ehr.deliveries)
    assert (handshake[0], event[0], event[3]) == ("handshake", "event-notification", [1])
    assert (deactivation[1], deactivation[3]) == ("off", [])
    (relayed,) = mails(clinic.jones)
    assert "Echocardiogram" in relayed["Subject"]


def test_the_examples_of_fhircast(clinic, folder):
    printed = Guide("ehr/fhircast.md").run(folder, clinic.variables)

    assert printed["Subscribing"].startswith("wss://")
    opened = json.loads(printed["Announcing that a patient is open"])
    current = json.loads(printed["Asking which patient is open"])
    assert current["context.versionId"] == opened["context.versionId"]
    assert "4711" in json.dumps(json.loads(printed["Following in the mailbox"])["patient"])
    assert clinic.server.list("audit", "--event", "subscription.ended")


def test_the_examples_of_mhs(world, folder):
    with reserve_port() as first, reserve_port() as second:
        replacements = [
            (":8441", f":{first.getsockname()[1]}"),
            (":8442", f":{second.getsockname()[1]}"),
            ("hisp init ", f"hisp init --set dns.servers={world.dns.endpoint} "),
        ]
        printed = Guide("ehr/mhs.md").run(folder, {}, replacements)

    assert "with a Pong" in printed["Checking the connection"]
    assert "S1001" in printed["Checking the connection"]
    assert re.search("HOSPITAL-2 +accepted", printed["Sending"])
    assert printed["Learning what became of a message"] == "accepted\n"
    assert len(re.findall("surgery-1@mhs.invalid .* PRSC_IN080000UK07", printed["Receiving"])) == 2
    (saved,) = (folder / "received").iterdir()
    assert saved.read_text() == (folder / "referral.xml").read_text().replace("FC40", "FC41")


def test_the_example_of_smtp_submission(clinic, folder):
    """The message goes to Dr Jones herself, which saves starting a second HISP."""
    replacements = [
        ("direct.clinic.example:587", f"127.0.0.1:{clinic.server.submission_port}"),
        (SMITH, JONES),
    ]
    Guide("reference/smtp.md").run(folder, {"SWAKS_OPT_auth_password": PASSWORD}, replacements)
    (summary,) = clinic.jones.listed()
    (attached,) = parse(clinic.jones.get(summary["url"]).body).iter_attachments()
    assert attached.get_payload(decode=True) == REFERRAL
