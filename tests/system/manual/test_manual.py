"""The manual against the product."""

import json
import os
import re
import subprocess

from harness.client import PATIENCE, eventually
from harness.fhir import gist
from harness.hisp import reserve_port
from harness.paths import BINARY, ROOT
from harness.world import ALICE


def page(name):
    return (ROOT / name).read_text()


def test_every_test_that_the_conformance_page_names_exists():
    sources = "".join(path.read_text() for path in (ROOT / "tests/system").rglob("test_*.py"))
    named = set(re.findall(r"`(test_\w+)`", page("docs/reference/conformance.md")))
    assert len(named) > 40
    assert named - set(re.findall(r"def (test_\w+)", sources)) == set()


def test_the_configuration_page_lists_exactly_the_settings(world):
    written = (world.hisp(users=[]).directory / "hisp.toml").read_text()
    documented = page("docs/reference/configuration.md").split("## Settings")[1].split("## ")[0]
    assert re.findall(r"(?m)^\| `([\w.]+)`", documented) == re.findall(
        r"(?m)^(?:# )?([\w.]+) = ", written
    )


def test_the_commands_of_the_readme_work(tmp_path):
    with reserve_port() as reserved:
        listen = f"127.0.0.1:{reserved.getsockname()[1]}"
        script = re.findall(r"(?s)```sh\n(.*?)```", page("README.md"))[1]
        script = script.replace("$PWD/build/bin", str(BINARY.parent)).replace(
            "init ", f"init --listen {listen} "
        )
        # A person takes longer to type the next line than the server takes to start.
        wait = "trap 'kill $!' EXIT; "
        wait += "timeout 60 sh -c 'until grep -qs Listening log; do sleep .1; done'"
        script = script.replace("serve &", f"serve 2>log &\n{wait}")
        result = subprocess.run(
            ["bash", "-ec", script],
            input=b"secret\n",
            cwd=tmp_path,
            capture_output=True,
            timeout=2 * PATIENCE,
        )
    assert result.returncode == 0, result.stderr
    assert result.stdout.rstrip().endswith(b"accepted  Hello")


def test_the_example_of_mhs_works(tmp_path):
    (script,) = re.findall(r"(?s)```sh\n(.*?)```", page("docs/ehr/mhs.md"))
    with reserve_port() as first, reserve_port() as second:
        for port, reserved in ((":8441", first), (":8442", second)):
            script = script.replace(port, f":{reserved.getsockname()[1]}")
        output = subprocess.check_output(
            ["timeout", str(2 * PATIENCE), "bash", "-ec", "trap 'kill $(jobs -p)' EXIT\n" + script],
            cwd=tmp_path,
            env=os.environ | {"PATH": f"{BINARY.parent}:{os.environ['PATH']}"},
            text=True,
        )
    assert "with a Pong" in output and re.search("HOSPITAL-2 +accepted", output)
    assert re.search("surgery-1@mhs.invalid .* PRSC_IN080000UK07", output)


def answers_to_example(name, server, address, **variables):
    (script,) = re.findall(r"(?s)```sh\n(.*?)```", page(name))
    token = server.run("token", "add", address).out.strip()
    variables |= {"HISP_URL": server.url, "HISP_TOKEN": token, "CURL_CA_BUNDLE": server.ca_file}
    output = subprocess.check_output(
        ["bash", "-eo", "pipefail", "-c", f"{{\n{script}\n}} | jq -c ."],
        env={"PATH": os.environ["PATH"], **variables},
        timeout=PATIENCE,
    )
    return [json.loads(line) for line in output.splitlines()]


def test_the_example_of_fhir_works(fhir_hub):
    a, consumer = fhir_hub.a, fhir_hub.consumer
    a.add_user("ehr", "--role", "subscriber", "--role", "publisher")
    published, events = answers_to_example(
        "docs/ehr/fhir.md", a, "ehr@a.test", RECIPIENT=consumer.url
    )
    assert published["type"] == "transaction-response" and gist(events)[3] == [1]
    eventually(lambda: len(consumer.deliveries) == 2)
    types = [gist(json.loads(seen.body))[0] for seen in consumer.deliveries]
    assert types == ["handshake", "event-notification"]


def test_the_example_of_fhircast_works(cast):
    subscribed, opened, current = answers_to_example("docs/ehr/fhircast.md", cast.a, ALICE)
    assert subscribed["hub.channel.endpoint"].startswith("wss://")
    assert current["context.versionId"] == opened["context.versionId"]
