"""The examples of docs/ehr/json-api.md, run as they are printed."""

import json
import os
import re
import subprocess
import sys

import pytest
from harness.api import Api, attachment
from harness.client import PATIENCE, eventually
from harness.paths import ROOT
from harness.world import ALICE, BOB

REFERRAL = "<ClinicalDocument>Zoë</ClinicalDocument>\n".encode()


def examples(language):
    return re.findall(rf"(?s)```{language}\n(.*?)```", (ROOT / "docs/ehr/json-api.md").read_text())


@pytest.fixture
def run_as_ehr(net, tmp_path):
    (tmp_path / "referral.xml").write_bytes(REFERRAL)
    environment = {
        "PATH": os.environ["PATH"],
        "HISP_URL": net.a.url,
        "HISP_USER": ALICE,
        "HISP_TOKEN": net.a.run("token", "add", ALICE).out.strip(),
        "TO": BOB,
        "CURL_CA_BUNDLE": net.a.ca_file,
        "SSL_CERT_FILE": net.a.ca_file,
    }

    def run(*command):
        options = {"env": environment, "cwd": tmp_path, "timeout": PATIENCE}
        output = subprocess.check_output(command, text=True, **options)
        bob = Api(net.bob)
        assert bob.download(bob.newest()["parts"][0]["href"]).body == REFERRAL
        bob.do("DELETE", bob.newest()["href"])
        return output

    return run


def test_the_curl_example(run_as_ehr):
    check, sent, found = map(json.loads, run_as_ehr("bash", "-ec", *examples("sh")).splitlines())
    assert (check["verdict"], sent["recipients"][0]["state"]) == ("yes", "accepted")
    assert found["items"][0]["id"] == sent["id"]


def test_the_python_example(net, run_as_ehr, tmp_path):
    bob = Api(net.bob)
    sent = bob.send(ALICE, text="K 6.9", attachments=[attachment("a.txt", b"A result")]).json
    assert run_as_ehr(sys.executable, "-c", examples("python")[0]).split() == [BOB, "accepted"]
    assert [path.read_bytes() for path in tmp_path.glob("*-1")] == [b"A result"]
    assert [path.read_text().strip() for path in tmp_path.glob("*.txt")] == ["K 6.9"]
    eventually(lambda: bob.items(sent["href"] + "/recipients")[0]["state"] == "read")


def test_the_check_of_a_webhook(net):
    hook = ["--webhook", net.peer.url, "--tls-ca", net.peer.ca_file]
    secret = net.b.run("hook", "add", "beth@b.test", *hook).out.strip()
    Api(net.alice).send("beth@b.test")
    (seen,) = eventually(lambda: net.peer.deliveries)
    names = {}
    exec(examples("python")[1], names)
    header = seen.headers["Hisp-Signature"]
    assert names["is_authentic"](header, seen.body, secret)
    assert not names["is_authentic"](header, seen.body + b" ", secret)
