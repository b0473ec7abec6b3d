"""The manual against the product."""

import re
import subprocess

from harness.client import PATIENCE
from harness.hisp import reserve_port
from harness.paths import BINARY, ROOT


def page(name):
    return (ROOT / name).read_text()


def test_every_test_that_the_conformance_page_names_exists():
    sources = "".join(path.read_text() for path in (ROOT / "tests/system").rglob("test_*.py"))
    named = set(re.findall(r"`(test_\w+)`", page("docs/reference/conformance.md")))
    assert len(named) > 40
    assert named - set(re.findall(r"def (test_\w+)", sources)) == set()
    units = "".join(path.read_text() for path in (ROOT / "tests/unit").rglob("*.cpp"))
    in_process = re.findall(r"`([A-Z]\w+)\.([A-Z]\w+)`", page("docs/reference/conformance.md"))
    assert in_process and all(f"({suite}, {name})" in units for suite, name in in_process)


def test_the_configuration_page_lists_exactly_the_settings(world):
    written = (world.hisp(users=[]).directory / "hisp.toml").read_text()
    documented = page("docs/reference/configuration.md").split("## Settings")[1].split("\n## ")[0]
    assert re.findall(r"(?m)^\| `([\w.]+)`", documented) == re.findall(
        r"(?m)^(?:# )?([\w.]+) = ", written
    )


def test_the_commands_of_the_readme_work(world, tmp_path):
    with reserve_port() as reserved:
        listen = f"127.0.0.1:{reserved.getsockname()[1]}"
        script = re.findall(r"(?s)```sh\n(.*?)```", page("README.md"))[1]
        script = script.replace("$PWD/build/bin", str(BINARY.parent)).replace(
            "init ", f"init --listen {listen} --set dns.servers={world.dns.endpoint} "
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
