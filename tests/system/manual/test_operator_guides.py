"""The guides of docs/operator, followed as they are printed."""

import json
import shutil
import ssl

import pytest
from cryptography import x509
from guide_shell import (
    CLINIC,
    HOSPITAL,
    INTAKE,
    JONES,
    SMITH,
    Guide,
    as_user,
    pages_followed_in,
    pages_with_examples,
    partners,
    server,
)
from harness import openssl, pki
from harness.client import Client, eventually
from harness.daemons import Nsd
from harness.hisp import reserve_port, run
from harness.postgres import common_postgres
from harness.world import LOOPBACK

LEE = f"lee@{CLINIC}"


def free_port(world):
    return world.enter_context(reserve_port()).getsockname()[1]


def send(hisp, sender, recipient, *options, code=0):
    """Returns the id of the message."""
    arguments = ["send", "--to", recipient, "--subject", "Referral", "--json", *options]
    return json.loads(as_user(hisp, sender, *arguments, code=code).out)[0]["id"]


def inbox(hisp, address):
    return [item["id"] for item in json.loads(as_user(hisp, address, "inbox", "--json").out)]


def test_every_page_with_examples_is_followed():
    assert pages_with_examples("operator") == pages_followed_in(__file__)


def test_hosting_a_practice(world):
    port = free_port(world)
    places = {
        "0.0.0.0:8443": f"127.0.0.1:{port} --set dns.servers={world.dns.endpoint}",
        "/media/safe": world.folder,
    }
    with Guide("operator/hosting.md", world, places) as guide:

        def client(address):
            return Client(port, guide.home / "hisp-data/ca.pem", address)

        def mail_of(address, reader):
            return client(reader).get(f"/api/v1/mailboxes/{address}/messages")

        guide.run_through("hisp token revoke")
        assert "login_failed" in guide.execute("hisp inbox")[1]
        assert len(mail_of(INTAKE, LEE).json["items"]) == 1
        guide.run_through("--role admin")
        assert client(f"ops@{CLINIC}").get("/api/v1/admin/overview").status == 200
        guide.run_through("hisp user disable")
        assert mail_of(LEE, LEE).status == 401
        guide.run_through("hisp user remove")
        assert mail_of(INTAKE, INTAKE).json["items"] == []
        guide.run_through("hisp user hand-over")
        assert [item["subject"] for item in mail_of(INTAKE, INTAKE).json["items"]] == ["Hello"]
        guide.run_through("hisp user quota")
        assert guide.type("hisp domain list").count("forever") == 2


def test_federating(world):
    clinic, hospital = server(world, CLINIC, JONES).start(), server(world, HOSPITAL, SMITH).start()
    places = {
        f"https://{CLINIC}:8443": clinic.url,
        f"https://{HOSPITAL}:8443": hospital.url,
        "mail.lab.example:25": f"127.0.0.1:{free_port(world)}",
    }
    with Guide("operator/federation.md", world, places, HISP_DIR=clinic.directory) as guide:
        shutil.copy(clinic.ca_file, guide.home / "clinic-ca.pem")
        shutil.copy(hospital.ca_file, guide.home / "hospital-ca.pem")
        shutil.copy(pki.authority().issue("direct.lab.example").cert_file, guide.home / "lab.pem")
        guide.run_before("clinic-ca.pem")
        guide.type(f"HISP_DIR={hospital.directory}")
        guide.run_next()
        guide.type(f"HISP_DIR={clinic.directory}")
        guide.run_until_it_matches("hisp inbox --sent")
        assert len(inbox(hospital, SMITH)) == 1

        guide.run_through("hisp anchor remove")
        assert (guide.home / "clinic.pem").read_bytes() == clinic.cert_file().read_bytes()
        assert [peer["domain"] for peer in clinic.list("peer")] == ["direct.lab.example"]
        send(hospital, SMITH, JONES, code=1)
        assert clinic.last_refusal() == "certificate_untrusted"


def test_going_live(world):
    """With a CA, a community and a DNS of the test's own. The DNS serves `.test`."""
    ours, theirs = (domain.replace(".example", ".test") for domain in (CLINIC, HOSPITAL))
    https, smtp, submission = (free_port(world) for _ in range(3))
    root, community = pki.authority("Example Root"), pki.authority("Community").issue("trust.test")
    ca = root.intermediate(common_name="Example Direct CA")
    signed = openssl.sign(pki.bundle_of(root), community, "-nodetach", "-outform", "DER")
    dns = world.keep(Nsd())
    network = {"dns__servers": dns.endpoint, "smtp__mx_port": smtp, **LOOPBACK}
    hospital = server(world, theirs, "smith", **network)
    hospital.run("cert", "remove", hospital.list("cert")[0]["id"])
    hospital.import_identity(theirs, root.issue(theirs))
    hospital.trust(root.cert_file)
    places = {
        ".example": ".test",
        "0.0.0.0:443": f"127.0.0.1:{https} --set dns.servers={dns.endpoint}",
        "0.0.0.0:25": f"127.0.0.1:{smtp} --set smtp.mx_port={hospital.smtp_port}",
        "0.0.0.0:587": f"127.0.0.1:{submission} --set network.allow=127.0.0.0/8",
        f"https://{CLINIC}": f"https://127.0.0.1:{https}",
        "https://trust.example/bundle.p7m": world.web().put(signed),
    }
    with Guide("operator/going-live.md", world, places) as guide:
        guide.run_through("hisp cert request")
        request = x509.load_pem_x509_csr((guide.home / "direct.csr").read_bytes())
        issued = ca.issue(ours, public_key=request.public_key())
        (guide.home / "issued-chain.pem").write_bytes(issued.pem + ca.pem)
        (guide.home / "community.pem").write_bytes(community.pem)

        dns.serve(guide.run_through("hisp dns"), hospital.run("dns", theirs).out)
        hospital.start()
        guide.run_until_it_matches("hisp inbox --sent")
        assert len(inbox(hospital, f"smith@{theirs}")) == 1


def test_renewing_certificates(world):
    clinic, hospital = partners(world)
    (first,) = clinic.list("cert")
    clinic.run("cert", "issue", CLINIC, "--days", 20)
    clinic.run("cert", "remove", first["id"])
    hospital.start()

    def tls_certificate():
        return ssl.get_server_certificate(("127.0.0.1", clinic.port))

    with Guide("operator/certificates.md", world, HISP_DIR=clinic.directory) as guide:
        guide.type("hisp serve 2>> ~/hisp.log &")
        guide.await_server()
        # The hospital now remembers the old certificate.
        before = send(hospital, SMITH, JONES)
        guide.run_through("hisp cert remove")
        assert (guide.home / "direct.zone").read_text().count(" IN CERT ") == 2
        assert (guide.home / "clinic.pem").read_text().count("BEGIN CERTIFICATE") == 2
        after = send(hospital, SMITH, JONES)
        eventually(lambda: inbox(clinic, JONES) == [after, before])
        as_user(clinic, JONES, "read", before)
        assert "Warning" not in guide.type("hisp config check")

        old = tls_certificate()
        guide.run_through("kill -HUP")
        eventually(lambda: tls_certificate() != old)


def test_finding_out_why_a_message_did_not_go(world):
    clinic, hospital = partners(world)
    clinic.start(delivery__retry_first="10m", delivery__sync_wait="100ms")
    places = {f"https://{HOSPITAL}:8443": hospital.url, "~/hisp.log": clinic.log_file}
    with Guide("operator/troubleshooting.md", world, places, HISP_DIR=clinic.directory) as guide:
        shutil.copy(hospital.ca_file, guide.home / "hospital-ca.pem")
        message = send(clinic, JONES, SMITH)
        guide.run_until_it_matches("grep")
        guide.run_until_it_matches("hisp queue list")
        hospital.start()
        guide.run_through("hisp queue retry")
        eventually(lambda: clinic.list("queue") == [])
        assert inbox(hospital, SMITH) == [message]

        clinic.run("anchor", "remove", CLINIC, hospital.ca_file)
        guide.run_through("hisp anchor add")

        clinic.run("anchor", "remove", CLINIC, hospital.ca_file)
        send(hospital, SMITH, JONES, code=1)
        guide.run_until_it_matches("request.refused")

    clinic.trust(hospital.ca_file)
    clinic.run("user", "quota", JONES, "1KB")
    send(hospital, SMITH, JONES, "--async", "--text", "long " * 1000)
    eventually(lambda: clinic.last_refusal() == "mailbox_full")


def test_backing_up_restoring_and_watching(world):
    clinic = server(world, CLINIC, JONES).start()
    places = {
        "/var/lib/hisp": clinic.directory,
        "/media/safe": world.folder,
        "/srv/backups": world.folder,
        f"https://{CLINIC}": clinic.url,
    }
    with Guide("operator/operations.md", world, places) as guide:
        saved = send(clinic, JONES, JONES)
        guide.run_before("hisp restore")
        send(clinic, JONES, JONES)
        clinic.stop()
        shutil.rmtree(clinic.directory)
        clinic.directory.mkdir()
        guide.run_next()
        assert inbox(clinic.start(), JONES) == [saved]
        guide.run_through("/metrics")
        clinic.run("verify", world.folder / "before-upgrade.backup")


def test_the_audit_trail(world):
    clinic = server(world, CLINIC, JONES)
    clinic.add_user(LEE)
    clinic.run("user", "add", INTAKE, "--shared")
    clinic.run("user", "delegate", INTAKE, "--to", JONES)
    older = shutil.copytree(clinic.directory, world.folder / "older")
    message = send(clinic.start(), LEE, INTAKE)
    as_user(clinic, JONES, "read", message, "--to", INTAKE)
    clinic.run("inbox", code=1, HISP_USER=JONES, HISP_PASSWORD="a wrong guess")
    places = {
        f"ca7958ff-7a8b-4317-b5f5-76752bdd18b0@{CLINIC}": message,
        "192.0.2.17": "127.0.0.1",
        "2026-01-01": "2020-01-01",
    }
    with Guide("operator/audit.md", world, places, HISP_DIR=clinic.directory) as guide:
        listed = guide.run_through("--address")
        assert "message.fetched" in listed and "message.submitted" not in listed
        guide.run_until_it_matches("login.failed")
        guide.run_before("--head")
        send(clinic, LEE, INTAKE)
        guide.run_next()
        head = (guide.home / "last-head").read_text().strip()
        run("audit", "verify", "--dir", older)
        run("audit", "verify", "--dir", older, "--head", head, code=1)


def test_several_servers(world):
    clinic = server(world, CLINIC, JONES).start()
    messages = [send(clinic, JONES, JONES)]
    clinic.stop()
    second, port = world.folder / "second", free_port(world)
    second.mkdir()
    database = (
        "postgresql://hisp@db1.example,db2.example/hisp"
        "?sslrootcert=/etc/hisp/db-ca.pem&passfile=/etc/hisp/pgpass"
    )
    places = {database: common_postgres().new_database(), "/var/lib/hisp": second}
    with Guide("operator/several-servers.md", world, places, HISP_DIR=clinic.directory) as guide:
        guide.run_through("-xf hisp-node.tar")
        assert list((second / "store").iterdir()) == []
        ports = f"--set server.listen=127.0.0.1:{port} --set smtp.listen=off"
        guide.type(f"hisp serve --dir {second} {ports} --set smtp.submission=off 2> hisp.log &")
        guide.await_server()
        clinic.start()
        messages.insert(
            0,
            send(
                clinic,
                JONES,
                JONES,
                "--url",
                f"https://127.0.0.1:{port}",
                "--tls-ca",
                clinic.ca_file,
            ),
        )
        assert inbox(clinic, JONES) == messages

        guide.run_through("hisp restore")
        guide.type("kill %1; wait")
        clinic.stop()
        guide.run_through("--to lmdb")
        assert "\nstore.url" not in (clinic.directory / "hisp.toml").read_text()
        assert inbox(clinic.start(), JONES) == messages


@pytest.mark.parametrize(
    "example, complaint",
    [
        ("```sh\nfalse\ntrue\n```", "wrong exit status"),
        ("```sh\necho hisp: no\n```\n```text\nhisp: no\n```", "wrong exit status"),
        ("```sh\necho one two\n```\n```text\none\n```", "but the page shows"),
        ("```sh\necho aaaaaaaa bbbbbbbb\n```\n```text\ncccccccc cccccccc\n```", "the page shows"),
        ("```sh\necho https://direct.clinic.example\n```", "direct.clinic.example"),
        ("```sh\ntrue\n```\n```sh\ntrue\n```", "were not run"),
    ],
)
def test_a_page_that_is_wrong_is_noticed(world, example, complaint):
    page = world.folder / "page.md"
    page.write_text(example)
    with pytest.raises(AssertionError, match=complaint):
        with Guide(page, world) as guide:
            guide.run_next()
