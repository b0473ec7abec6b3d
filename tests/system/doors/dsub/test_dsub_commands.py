"""`hisp dsub` as a subscriber and a publisher."""

import uuid

from harness.client import PASSWORD
from harness.hisp import run
from harness.paths import outside
from harness.pki import save
from harness.soap import consumed, entry, ids_in, new_patient, notify
from harness.soap import settle, submission, submission_set
from harness.soap import text_at, validate
from harness.world import BOB


def test_the_commands_are_a_subscriber_and_a_publisher(hub, tmp_path):
    patient, path = new_patient(), f"/{uuid.uuid4()}"
    token = hub.a.run("token", "add", hub.sue.user).out

    def dsub(*arguments, login=("--token-stdin",), input=token, **options):
        command = ["dsub", *arguments, *login, "--tls-ca", hub.a.ca_file]
        return run(*command, input=input, cwd=tmp_path, **options)

    subscribing = ["subscribe", hub.a.url + "/dsub/subscribe", "--patient", patient]
    subscribing += ["--consumer", hub.consumer.url + path, "--until", "30d"]
    where = ["--where", "class=('x','ClassCode^^scheme')", "--where", "author=%O'Hara%"]
    assert "login" in dsub(*subscribing, login=(), code=1, HISP_TOKEN=token).err
    assert "InvalidFilterFault" in dsub(*subscribing, *where, *where, code=1).err
    dsub(*subscribing, "--where", "colour=red", code=2)
    url = dsub(*subscribing, *where).out.strip()
    (listed,) = hub.a.list("subscription", "--patient", patient)
    assert listed["where"] == ["class=x or ClassCode^^scheme", "author=%O'Hara%"] and listed["ends"]

    file = save(notify(submission(entry(patient), submission_set(patient))).encode("utf-16"))
    login = ("--user", hub.pat.user, "--password-stdin")
    dsub("publish", hub.a.url + "/dsub/publish", file, login=login, input=PASSWORD)
    dsub("unsubscribe", url)
    assert "ResourceUnknownFault" in dsub("unsubscribe", url, code=1).err
    settle(hub.a)
    assert [ids_in(body) for body in consumed(hub.consumer, path)] == [["doc"], []]


def test_what_the_commands_write_is_valid(world, tmp_path):
    file, other = outside("dsub/register/openhim-pnr1.xml"), world.mock()
    options = [other.url, "--tls-ca", other.ca_file]
    wanted = ["--consumer", BOB, "--topic", "submission-set", "--all-patients", "--until", "P1Y"]
    run("dsub", "subscribe", *options, *wanted, "--where", "source_id=1.2", code=1, cwd=tmp_path)
    run("dsub", "unsubscribe", *options, "--id", "7", code=1, cwd=tmp_path)
    run("dsub", "publish", *options, file, cwd=tmp_path)
    subscribing, ending, publishing = (seen.body for seen in other.deliveries)
    assert text_at(subscribing, "n:ConsumerReference/wsa:Address") == "mailto:" + BOB
    assert text_at(ending, "e:Header/i:SubscriptionId") == "7"
    assert text_at(publishing, "n:ProducerReference/wsa:Address").startswith("urn:oid:")
    validate([subscribing, ending, publishing])
