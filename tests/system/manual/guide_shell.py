"""Follows a guide: types its examples into one bash, and compares what they print with the page.

A ```sh block is an example. A ```text block after it is the whole of its output, in which:

- `…` stands for any text, and the amount of white space does not count;
- a date or a time stands for any date or time;
- a made-up id stands for the real id in its place, there and in all later examples;
- a line that begins with `hisp: ` is an error, so the example has to fail. Others must succeed.
"""

import os
import re
import select
import signal
import subprocess
from dataclasses import dataclass

from harness.client import PASSWORD, PATIENCE, eventually
from harness.hisp import Hisp
from harness.paths import BINARY, ROOT

CLINIC, HOSPITAL = "direct.clinic.example", "direct.hospital.example"
JONES, SMITH, INTAKE = f"jones@{CLINIC}", f"smith@{HOSPITAL}", f"intake@{CLINIC}"

ID = r"\b[0-9a-f]{8,}(?:-[0-9a-f]{4,})*\b"
TIME = r"\d{4}-\d\d-\d\d(?:T[\d:.]+Z)?"
# What would take an example off loopback or out of the test's folder, were it not replaced.
OUTSIDE = r"0\.0\.0\.0|://(?!(\w+@)?127\.0\.0\.1:)|(?<![\w./-])/(etc|media|srv|var)/"


@dataclass
class Example:
    script: str
    shown: str | None = None


def examples_of(page):
    examples, previous = [], None
    for language, content in re.findall(r"(?ms)^```(\w*)\n(.*?)^```$", page.read_text()):
        if language == "sh":
            examples.append(Example(content))
        elif language == "text":
            assert previous == "sh", f"This output follows no example:\n{content}"
            examples[-1].shown = content
        previous = language
    return examples


def pages_with_examples(folder):
    pages = (ROOT / "docs" / folder).rglob("*.md")
    return {f"{folder}/{page.name}" for page in pages if examples_of(page)}


def pages_followed_in(test_file):
    with open(test_file) as source:
        return set(re.findall(r'with Guide\(\s*"([^"]+)"', source.read()))


def pattern_of(shown, real_ids):
    """A regular expression for the output, and the made-up ids in the order of its groups."""
    pattern, ids = "", []
    for number, piece in enumerate(re.split(rf"(\s*…\s*|\s+|{TIME}|{ID})", shown.strip())):
        if number % 2 == 0 or piece in real_ids:
            pattern += re.escape(piece)
        elif "…" in piece:
            pattern += ".*?"
        elif piece.isspace():
            pattern += r"\s+"
        elif re.fullmatch(TIME, piece):
            pattern += TIME
        elif piece in ids:
            pattern += f"(?P=id{ids.index(piece)})"
        else:
            pattern += f"(?P<id{len(ids)}>{ID})"
            ids.append(piece)
    return re.compile(pattern, re.DOTALL), ids


def server(world, domain, user, **settings):
    """Unlike `world.hisp`, this keeps two domains apart that both begin with `direct.`."""
    settings.setdefault("dns__servers", world.dns.endpoint)
    made = Hisp(world.folder / domain.split(".")[1], domain, [user], **settings)
    world.callback(made.stop)
    return made


def partners(world):
    """The clinic and the hospital, federated and not yet started."""
    clinic, hospital = server(world, CLINIC, JONES), server(world, HOSPITAL, SMITH)
    clinic.federate(hospital)
    hospital.federate(clinic)
    return clinic, hospital


def as_user(hisp, address, *arguments, **options):
    return hisp.run(*arguments, HISP_USER=address, HISP_PASSWORD=PASSWORD, **options)


class Guide:
    """Leaving it checks that every example of the page has been run.

    `replacements` maps what the page says to what the test has instead, such as ports and paths.
    `variables` are put into the shell's environment.
    """

    def __init__(self, page, world, replacements=(), **variables):
        self.examples = examples_of(ROOT / "docs" / page)
        self.replacements, self.real_ids = dict(replacements), set()
        self.home = world.folder / "home"
        self.home.mkdir()
        self.files = world.folder / "shell"
        self.files.mkdir()
        (self.files / "typed").write_text(f"{PASSWORD}\n" * 10)
        path = f"{BINARY.parent}:{os.environ['PATH']}"
        inherited = {name: value for name, value in os.environ.items() if "SAN_OPTIONS" in name}
        self.shell = subprocess.Popen(
            ["bash", "-o", "pipefail"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=self.home,
            env={**inherited, "PATH": path, "HOME": self.home, **variables},
            text=True,
            start_new_session=True,
        )

    def __enter__(self):
        return self

    def __exit__(self, failure, *details):
        try:
            if not failure:
                self.type("for job in $(jobs -p); do kill $job; wait $job; done")
                assert not self.examples, "These examples were not run."
        finally:
            os.killpg(self.shell.pid, signal.SIGKILL)
            self.shell.communicate()

    def localised(self, text):
        """The text with the test's ports, paths and ids in place of the page's."""
        if not self.replacements:
            return text
        longest_first = sorted(self.replacements, key=len, reverse=True)
        either = "|".join(map(re.escape, longest_first))
        return re.sub(either, lambda found: str(self.replacements[found[0]]), text)

    def execute(self, script):
        """Whether all its commands succeeded, and its output. Each prompt gets the password."""
        assert not re.search(OUTSIDE, script.replace(str(self.home.parent), "")), script
        (self.files / "script").write_text(f"trap 'failures=1' ERR\n{script}")
        line = "failures=0; . '{0}/script' < '{0}/typed' > '{0}/output' 2>&1; echo $failures$?"
        print(line.format(self.files), file=self.shell.stdin, flush=True)
        assert select.select([self.shell.stdout], [], [], 2 * PATIENCE)[0], script
        succeeded = self.shell.stdout.readline() == "00\n"
        return succeeded, (self.files / "output").read_text()

    def type(self, script):
        """Runs a step that the page gives in words, and returns its output."""
        succeeded, output = self.execute(script)
        assert succeeded, f"{script}\n{output}"
        return output

    def attempt(self, example):
        """The example's output, and how it differs from the page, if it does."""
        script, shown = self.localised(example.script), self.localised(example.shown or "…")
        succeeded, output = self.execute(script)
        if succeeded == bool(re.search("(?m)^hisp: ", shown)):
            return output, f"{script}\nhas the wrong exit status, and printed:\n{output}"
        pattern, ids = pattern_of(shown, self.real_ids)
        if not (found := pattern.fullmatch(output.strip())):
            return output, f"{script}\nprinted:\n{output}\nbut the page shows:\n{shown}"
        self.replacements |= dict(zip(ids, found.groups()))
        self.real_ids.update(found.groups())
        return output, None

    def run_before(self, words):
        """Runs the examples before the next one that contains these words."""
        while words not in self.examples[0].script:
            self.run_next()

    def run_through(self, words):
        """Runs the examples up to and including the one with these words. Returns its output."""
        self.run_before(words)
        return self.run_next()

    def run_until_it_matches(self, words):
        """Like `run_through`, for an example that only looks at work which is still going on."""
        self.run_before(words)
        try:
            eventually(lambda: not self.attempt(self.examples[0])[1])
        except AssertionError:
            self.run_next()
        else:
            self.examples.pop(0)

    def run_next(self):
        example = self.examples.pop(0)
        output, difference = self.attempt(example)
        assert not difference, difference
        if "hisp serve" in example.script:
            self.await_server()
        return output

    def await_server(self):
        log = self.home / "hisp.log"
        eventually(lambda: log.exists() and "Listening" in log.read_text())
