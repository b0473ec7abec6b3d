"""The log and the metrics."""

import json
import re
import subprocess
import time
from datetime import timezone

import pytest
from harness import pki
from harness.client import eventually
from harness.mail import mail
from harness.paths import ROOT
from harness.world import ALICE, BOB, MIA, QUICK_RETRIES

pytestmark = pytest.mark.quick


def entries(hisp):
    return [json.loads(line) for line in hisp.log_file.read_text().splitlines()]


def story(hisp, message):
    found = [entry for entry in entries(hisp) if entry.get("message_id") == message.id]
    return [entry["event"] + f" {entry['text']}" * ("changed" in entry["event"]) for entry in found]


def test_a_message_is_followed_by_its_id_on_both_servers(world):
    a, b = world.pair(log__format="json", **QUICK_RETRIES)
    message = mail(ALICE, BOB)
    b.stop()
    assert a.user("alice").send(message).status == 202
    b.start()
    a.user("alice").await_state(message, "accepted")
    assert b.user("bob").mark(message).status == 200
    a.stop(), b.stop()
    assert list(dict.fromkeys(story(a, message))) == [
        "message.submitted",
        "attempt.postponed",
        "status.changed accepted",
        "status.changed read",
    ]
    assert story(b, message) == ["message.received", "status.changed read", "status.forwarded"]
    assert all(re.fullmatch(r"[\d-]+T[\d:.]+Z", entry["time"]) for entry in entries(a))


def test_what_a_user_writes_cannot_pass_for_a_field_or_a_line(world):
    a = world.hisp().start()
    message = mail(ALICE, ALICE, id='"x actor=root \\"y"@a.test')
    assert a.user("alice").send(message).status == 201
    assert f" message_id={json.dumps(message.id)} target=" in a.log_file.read_text()
    a.restart(log__format="json").log_file.write_text("")
    a.user("alice").send(message)
    assert story(a, message) == ["message.repeated"]


def scrape(client):
    text = client.get("/metrics").body
    subprocess.run(["promtool", "check", "metrics"], input=text, check=True)
    rows = (line.rsplit(" ", 1) for line in text.decode().splitlines() if line[0] != "#")
    return {name: float(value) for name, value in rows}


def test_queue_age_latency_and_expiry(world):
    a, peer = world.with_mock(**QUICK_RETRIES)
    root, alice = a.add_user("root", "--role", "admin"), a.user("alice")
    anchor = pki.authority(days=(-1, 3))
    a.trust(anchor.cert_file)
    peer.on_delivery = lambda seen: 503
    assert scrape(root)["hisp_queue_oldest_job_seconds"] == 0
    assert alice.send(message := mail(ALICE, MIA)).status == 202
    eventually(lambda: scrape(root)["hisp_queue_oldest_job_seconds"] > 0.2)
    peer.on_delivery = lambda seen: 201
    alice.await_state(message, "accepted")
    eventually(lambda: scrape(root).get('hisp_job_duration_seconds_count{kind="message"}') == 1)

    now = scrape(root)
    assert now["hisp_queue_jobs"] == now["hisp_queue_oldest_job_seconds"] == 0
    assert now['hisp_request_duration_seconds_count{door="rest"}'] > 3
    expiry = 'hisp_certificate_expiry_timestamp_seconds{use="%s"}'
    ends = anchor.certificate.not_valid_after.replace(tzinfo=timezone.utc).timestamp()
    assert now[expiry % "anchor"] == ends
    assert min(now[expiry % "tls"], now[expiry % "certificate"]) > time.time() + 30 * 86400

    rules = ROOT / "packaging/alerts.yml"
    subprocess.run(["promtool", "check", "rules", rules], check=True)
    for text in (rules.read_text(), (ROOT / "docs/operator/operations.md").read_text()):
        for name in re.findall(r"\bhisp_\w+", text):
            assert any(known.startswith(name) for known in now), name
