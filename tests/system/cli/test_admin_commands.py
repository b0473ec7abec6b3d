import json
import re
import socket
import subprocess

import pytest
from cryptography import x509

from harness import openssl, pki
from harness.api import Api
from harness.client import PATIENCE, Client, basic, eventually
from harness.hisp import run
from harness.mail import mail
from harness.paths import BINARY
from harness.world import ALICE, BOB, MIA


@pytest.fixture
def a(world):
    return world.hisp()


def test_demo_takes_a_referral_from_accepted_to_read(tmp_path):
    output = run("demo", "--exit", TMPDIR=str(tmp_path)).out
    assert re.findall(r"to smith@hospital.example: (\w+)", output) == ["accepted", "read"]
    assert "Attachment: referral.xml" in output and "Discharge summary for" in output
    assert list(tmp_path.iterdir()) == []


def test_the_curl_lines_of_the_demo_work_and_its_servers_end_with_it(tmp_path):
    log = tmp_path / "demo.log"
    with log.open("w") as output:
        demo = subprocess.Popen([BINARY, "demo", "--dir", tmp_path / "demo"], stdout=output)
    try:
        eventually(lambda: "/status" in log.read_text())
        lines = [
            line.replace("curl ", "curl --noproxy '*' ")
            for line in log.read_text().splitlines()
            if "curl " in line
        ]
        sent, listed, status = (
            subprocess.run(line, shell=True, capture_output=True).stdout for line in lines
        )
        assert b"201 Created" in sent and b"<title>Hello</title>" in listed
        assert json.loads(status)["state"] == "read"
        logins = re.findall(r"(https://\S+)/  user (\S+)  password (\S+)", log.read_text())
        for (url, user, password), site in zip(logins, ("clinic", "hospital"), strict=True):
            server = (int(url.rpartition(":")[2]), tmp_path / "demo" / site / "ca.pem")
            api = Api(Client(*server, user, basic(user, password)))
            assert len(api.box()) >= 3 and len(api.box("sent")) >= 3
    finally:
        demo.terminate()
    assert demo.wait(PATIENCE) == 0
    assert "Stopped" in (tmp_path / "demo/clinic.log").read_text()


def commands_below(*path):
    help_text = run(*path, "--help").out
    yield path, help_text
    for name in re.findall(
        r"(?m)^  ([a-z-]+)  ", help_text.partition("Subcommands:")[2].partition("Examples:")[0]
    ):
        yield from commands_below(*path, name)


def test_every_help_has_examples_and_every_listing_takes_json():
    helps = dict(commands_below())
    assert {("user", "delegate"), ("smime", "open"), ("config", "check")} <= set(helps)
    for path, text in helps.items():
        assert " ".join(["hisp", *path]) in text.partition("Examples:")[2], path
        assert "--json" in text or path[-1:] != ("list",)


@pytest.mark.parametrize(
    "call",
    [
        "",
        "frobnicate",
        "user",
        "user add",
        "user add x@a.test",
        "user add x@a.test --password secret",
        "user add x@a.test --shared --role king",
        "anchor add a.test f --incoming-only --outgoing-only",
        "peer add b.test",
        "audit list --since yesterday",
        "serve --set nonsense",
        "inbox --user x@a.test",
    ],
)
def test_a_wrong_call_exits_with_2(call, tmp_path):
    result = run(*call.split(), code=2, cwd=tmp_path)
    assert "--help" in result.err and result.out == ""


def test_refusals_exit_with_1_and_say_what_to_do(a, tmp_path):
    stranger = pki.authority().issue("c.test")
    for call, advice in [
        (("user", "add", "x@c.test", "--shared"), "hisp domain add c.test"),
        (("user", "add", ALICE, "--shared"), "exists already"),
        (("user", "add", "not an address", "--shared"), "such as"),
        (("user", "add", "x@a.test", "--password-stdin"), "password is empty"),
        (("user", "disable", "x@a.test"), "hisp user list"),
        (("domain", "add", "A.test"), "already"),
        (("domain", "remove", "a.test"), "hisp user remove"),
        (("peer", "add", "b.test", "--url", "http://127.0.0.1"), "https://host"),
        (("peer", "add", "a.test", "--url", "https://127.0.0.1"), "hosted here"),
        (("anchor", "add", "a.test", tmp_path / "absent.pem"), "No such file"),
        (("anchor", "add", "a.test", a.directory / "hisp.toml"), "PEM, DER"),
        (("anchor", "remove", "a.test", "0"), "hisp anchor list"),
        (
            ("cert", "import", "a.test", stranger.cert_file, "--key", stranger.key_file),
            "subjectAltName",
        ),
        (("cert", "import", "a.test", a.cert_file(), "--key", stranger.key_file), "pair"),
        (("cert", "import", "a.test", pki.authority().issue("a.test").cert_file), "--key"),
        (("token", "revoke", "x"), "hisp token list"),
    ]:
        (line,) = a.run(*call, code=1).err.splitlines()
        assert advice in line
    assert "hisp init" in run("user", "list", code=1, cwd=tmp_path).err


def test_init_never_overwrites_and_keeps_secrets_private(a):
    before = {path: path.read_bytes() for path in a.directory.glob("*.*")}
    assert "never overwrites" in a.run("init", "--domain", "b.test", code=1).err
    assert {path: path.read_bytes() for path in a.directory.glob("*.*")} == before
    for name in (".", "master.key", "tls.key", "store/data.mdb"):
        assert (a.directory / name).stat().st_mode & 0o077 == 0


def test_init_defaults_and_the_ways_to_name_the_directory(tmp_path):
    run("init", "--domain", "A.Test", cwd=tmp_path)
    directory = tmp_path / "hisp-data"
    settings = [
        line for line in (directory / "hisp.toml").read_text().splitlines() if line[:1] not in "#"
    ]
    assert settings == ['server.listen = "127.0.0.1:8443"', 'server.url = "https://127.0.0.1:8443"']
    for result in [
        run("domain", "list", HISP_DIR=str(directory)),
        run("--dir", directory, "domain", "list"),
        run("domain", "list", f"--dir={directory}", HISP_DIR="/nonexistent"),
    ]:
        assert "a.test" in result.out


def test_every_commented_default_in_the_settings_file_is_valid(a):
    file = a.directory / "hisp.toml"
    text, count = re.subn(r"(?m)^# (\w+\.\w+ = )", r"\1", file.read_text())
    file.write_text(text)
    assert count > 10 and "usable" in a.run("config", "check").out


def test_a_failed_init_leaves_nothing_in_the_way(tmp_path):
    run("init", "--domain", "a.test", "--dir", tmp_path, "--set", "tls.key=absent/tls.key", code=1)
    assert list(tmp_path.iterdir()) == []


def test_links_use_the_public_url(world):
    a = world.hisp(server__url="https://direct.a.test/").start()
    assert (
        a.user("alice")
        .send(mail(ALICE, ALICE))
        .location.startswith("https://direct.a.test/nhin/v1/a.test/")
    )


@pytest.mark.parametrize("holder", ["a.test", "o'neil@a.test"])
def test_issued_certificates_have_rsa_2048_and_exactly_one_name(a, holder):
    a.run("cert", "issue", holder)
    file = a.cert_file(holder)
    certificate = x509.load_pem_x509_certificate(file.read_bytes())
    names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    assert (list(names), certificate.public_key().key_size) == ([pki.general_name(holder)], 2048)
    for purpose in ("smimesign", "smimeencrypt"):
        assert b"OK" in openssl.run(
            "verify", "-x509_strict", "-purpose", purpose, "-CAfile", a.ca_file, file
        )


def test_a_request_keeps_its_key_until_the_certificate_comes(world):
    a, peer = world.with_mock()
    request = x509.load_pem_x509_csr(
        a.run("cert", "request", ALICE, "--organisation", "Clinic, Inc").stdout
    )
    assert (
        request.is_signature_valid
        and request.subject.rfc4514_string() == rf"CN={ALICE},O=Clinic\, Inc"
    )
    issued = peer.ca.issue(ALICE, public_key=request.public_key())
    result = a.run("cert", "import", ALICE, issued.chain_file)
    assert "with its key" in result.out and "Peers that do not trust CN=CA of m.test" in result.err
    assert (
        a.anonymous.post(ALICE, openssl.seal(mail(MIA, ALICE), peer.identity, issued)).status == 201
    )


def test_certificates_and_keys_are_told_apart_by_content(a):
    party = pki.authority().intermediate().issue(ALICE)
    chain, key = party.chain_file, party.key_file
    pkcs7 = "crl2pkcs7", "-nocrl", "-certfile", chain
    pkcs12 = "pkcs12", "-export", "-in", chain, "-inkey", key, "-passout", "pass:pw"
    locked = "-in", key, "-passout", "pass:pw"
    forms = [
        (party.der, party.key_bytes(pki.DER)),
        (openssl.run(*pkcs7), openssl.run("rsa", "-in", key, "-traditional")),
        (openssl.run(*pkcs7, "-outform", "DER"), openssl.run("pkcs8", "-topk8", *locked)),
        (party.pem, openssl.run("rsa", "-traditional", "-aes128", *locked)),
        (openssl.run(*pkcs12), None),
        (openssl.run(*pkcs12, "-legacy"), None),
        (b"Bag Attributes\n" + party.key_bytes() + party.issuers[0].pem + party.pem + b"end", None),
        (
            b"\xef\xbb\xbf" + chain.read_bytes().replace(b"\n", b"\r\n"),
            key.read_text().encode("utf-16"),
        ),
    ]
    for certificate, private_key in forms:
        options = ["--key", pki.save(private_key)] if private_key else []
        a.run(
            "cert",
            "import",
            ALICE,
            pki.save(certificate),
            *options,
            "--password-stdin",
            input="pw\n",
        )
        (listed,) = a.list("cert", ALICE)
        assert (listed["fingerprint"], listed["key"]) == (party.fingerprint, True)
        a.run("cert", "remove", party.fingerprint.upper())
    assert "password" in a.run("cert", "import", ALICE, pki.save(forms[4][0]), code=1).err
    assert (
        "damaged"
        in a.run("anchor", "add", "a.test", pki.save(party.pem + party.pem[:-90]), code=1).err
    )


@pytest.mark.parametrize(
    "text, complaint",
    [
        ('[delivery]\nsync_wiat = "1s"', "Did you mean delivery.sync_wait?"),
        ('give_up = "1s"', "Did you mean delivery.give_up?"),
        ("delivery.give_up = 24", "a number with a unit"),
        ('trust.legacy = "yes"', "true or false"),
        ('limits.message_size = ["1MiB", "2MiB"]', "one value"),
        ('network.allow = ["10.0.0.0/33"]', "10.1.0.0/16"),
        ("delivery.give_up = 24h", "Line 1"),
    ],
)
def test_bad_settings_are_named(tmp_path, text, complaint):
    (tmp_path / "hisp.toml").write_text(text)
    for command in (["config", "check"], ["serve"]):
        assert complaint in run(*command, "--dir", tmp_path, code=1).err


def test_config_check_warns_of_what_cannot_work(a):
    assert "Warning" not in a.run("config", "check").out
    a.run("domain", "add", "c.test", "--bare")
    a.run("user", "add", "carol@c.test", "--shared")
    output = a.run("config", "check").out
    assert "c.test trusts nobody" in output and "carol@c.test has no valid certificate" in output


def test_what_keeps_a_server_from_starting_is_one_clear_line(a):
    def complaint(*options):
        (line,) = a.run("serve", *options, code=1).err.splitlines()
        return line

    assert "is missing" in complaint("--set", "store.master_key=absent")
    assert "not the one" in complaint("--set", f"store.master_key={pki.save(b'A' * 43 + b'=')}")
    assert "tls.certificate" in complaint("--set", "tls.key=ca.pem")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Cannot listen" in complaint(
            "--set", f"server.listen=127.0.0.1:{taken.getsockname()[1]}"
        )
    a.start()
    assert "Another `hisp serve`" in complaint("--set", "server.listen=127.0.0.1:0")


def test_check_names_the_step_that_fails(world):
    a, b = world.hisp(), world.hisp("b.test", ["bob"]).start()

    def failing_step(sender=ALICE, to=BOB):
        last = json.loads(a.run("check", sender, to, "--json", code=1).out)[-1]
        assert last["result"] == "failed"
        return last["step"], last["detail"]

    assert failing_step("x@a.test")[0] == "sender"
    step, detail = failing_step()
    assert step == "discovery" and "No certificate is published" in detail
    a.run("peer", "add", "b.test", "--url", b.url + "/nhin/v1/")
    assert "--tls-ca" in failing_step()[1]
    a.route_to(b)
    assert failing_step()[0] == "selection" and "hisp anchor add" in failing_step()[1]
    a.trust(b.ca_file)
    for to in (BOB, ALICE):
        assert a.run("check", ALICE, to).out.endswith(f"can write to {to}.\n")
    assert b.user("bob").ids() == []


def test_der_certificates_one_after_another_are_all_read(a):
    first, second = pki.authority("First"), pki.authority("Second")
    assert (
        "not understood"
        in a.run("anchor", "add", "a.test", pki.save(first.der + b"junk"), code=1).err
    )
    a.trust(pki.save(first.der + second.der))
    assert {first.fingerprint, second.fingerprint} < {
        anchor["fingerprint"] for anchor in a.list("anchor")
    }
