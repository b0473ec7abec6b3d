"""The guides of docs/practice, followed as they are printed."""

import json

from guide_shell import (
    CLINIC,
    INTAKE,
    JONES,
    SMITH,
    Guide,
    as_user,
    pages_followed_in,
    pages_with_examples,
    partners,
)
from harness.api import Api
from harness.client import eventually
from harness.paths import ROOT

DOCUMENT = b"<ClinicalDocument/>\n"


def newest_attachment(user):
    api = Api(user)
    return api.download(api.newest()["parts"][0]["href"]).body


def notice_of(hospital):
    items = json.loads(as_user(hospital, SMITH, "inbox", "--json").out)
    (notice,) = (item["id"] for item in items if item["proof"] == "hisp")
    return notice


def test_every_page_with_examples_is_followed():
    assert pages_with_examples("practice") == pages_followed_in(__file__)


def test_the_mailbox_guide_names_only_what_the_pages_show():
    guide = (ROOT / "docs/practice/mailbox.md").read_text()
    scripts = "".join(path.read_text() for path in ROOT.glob("hisp/**/assets/js/*.js"))
    labels = [bold for bold in guide.split("**")[1::2] if not bold.endswith(".")]
    assert len(labels) > 20
    assert [
        name for name in labels if f'"{name}"' not in scripts and f" {name}: " not in scripts
    ] == []


def test_the_command_line(world):
    clinic, hospital = (hisp.start() for hisp in partners(world))
    clinic.run("user", "add", INTAKE, "--shared")
    clinic.run("user", "delegate", INTAKE, "--to", JONES)
    summary = world.folder / "summary.xml"
    summary.write_bytes(DOCUMENT)

    def write_to(address, subject):
        content = ["--text", "Your patient went home today.", "--attach", summary]
        as_user(hospital, SMITH, "send", "--to", address, "--subject", subject, *content)

    def smith_sees(state, subject):
        lines = as_user(hospital, SMITH, "inbox", "--sent").out.splitlines()
        return any(f" {state} " in line and line.endswith(subject) for line in lines)

    write_to(JONES, "Discharge summary")
    write_to(INTAKE, "Lab result")
    places = {f"https://{CLINIC}": clinic.url}
    with Guide("practice/command-line.md", world, places, HISP_TLS_CA=clinic.ca_file) as guide:
        guide.run_through("hisp read")
        assert (guide.home / "received/summary.xml").read_bytes() == DOCUMENT
        eventually(lambda: smith_sees("read", "Discharge summary"))

        (guide.home / "referral.xml").write_bytes(DOCUMENT)
        guide.run_until_it_matches("hisp status")
        assert newest_attachment(hospital.user(SMITH)) == DOCUMENT

        guide.run_through("--mark failed")
        eventually(lambda: smith_sees("failed", "Lab result"))
        assert "Not our patient" in as_user(hospital, SMITH, "read", notice_of(hospital)).out

        write_to(JONES, "First")
        write_to(JONES, "Second")
        guide.run_through("for id in")
        saved = [path.read_bytes() for path in guide.home.glob("message-*/summary.xml")]
        assert saved == [DOCUMENT, DOCUMENT]
        assert guide.type("hisp inbox --json") == "[]\n"


def test_a_mail_program(world):
    clinic, hospital = (hisp.start() for hisp in partners(world))
    places = {f"{CLINIC}:587": f"127.0.0.1:{clinic.submission_port} --tls-ca-path {clinic.ca_file}"}
    with Guide("practice/mail-program.md", world, places) as guide:
        (guide.home / "referral.xml").write_bytes(DOCUMENT)
        guide.run_through("swaks")
    eventually(lambda: "Cardiology referral" in as_user(hospital, SMITH, "inbox").out)
    assert "Cardiology referral" in as_user(clinic, JONES, "inbox", "--sent").out
    assert newest_attachment(hospital.user(SMITH)) == DOCUMENT
