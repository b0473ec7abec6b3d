"""The links between the pages of the manual."""

import re
from collections import Counter
from urllib.parse import unquote

import pytest
from harness.paths import ROOT

INDEX = ROOT / "docs/README.md"
MANUAL = sorted((ROOT / "docs").rglob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "SECURITY.md", *MANUAL]


def name_of(page):
    return str(page.relative_to(ROOT))


def prose_of(page):
    return re.sub(r"(?ms)^ *```.*?^ *```$", "", page.read_text())


def anchors_of(page):
    """The anchors that GitHub gives to headings, and those that are written as HTML."""
    prose, seen = prose_of(page), Counter()
    anchors = set(re.findall(r'<a (?:id|name)="([^"]+)"', prose))
    for heading in re.findall(r"(?m)^#+ +(.*?) *$", prose):
        words = re.sub(r"\]\([^)]*\)", "", heading).lower()
        anchor = re.sub(r"[^\w -]", "", words).replace(" ", "-")
        anchors.add(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
        seen[anchor] += 1
    return anchors


def links_of(page):
    """Each relative link as it is written, with the file and the anchor that it names."""
    prose = re.sub(r"`[^`\n]*`", "", prose_of(page))
    for link in re.findall(r"\]\(([^)\s]+)", prose) + re.findall(r"(?m)^\[[^]]+\]: +(\S+)", prose):
        if not re.match(r"\w+:", link):
            path, _, anchor = unquote(link).partition("#")
            yield link, (page.parent / path).resolve() if path else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_relative_link_resolves(page):
    broken = [
        link
        for link, target, anchor in links_of(page)
        if not target.exists() or (anchor and anchor not in anchors_of(target))
    ]
    assert broken == []


def test_every_page_is_in_the_index():
    listed = {target for _, target, _ in links_of(INDEX)} | {INDEX}
    assert [name_of(page) for page in MANUAL if page not in listed] == []


@pytest.mark.parametrize("folder", ["practice", "operator"])
def test_no_example_of_a_guide_escapes_the_tests_by_its_fence(folder):
    """Only a fence at the margin that says `sh` is run, and only `shell` excuses a command."""
    known = {"sh", "text", "shell", "toml", "haproxy", "log"}
    for page in (ROOT / "docs" / folder).rglob("*.md"):
        openings = re.findall(r"(?m)^\s*?( *(?:```|~~~).*)$", page.read_text())[::2]
        assert {line.removeprefix("```") for line in openings} <= known, name_of(page)


def test_the_readme_has_no_example_beyond_the_scripts_and_the_one_that_is_run():
    scripts, _run_by_test_manual = re.findall(r"(?s)```sh\n(.*?)```", PAGES[0].read_text())
    assert [line.split()[0] for line in scripts.splitlines()] == ["scripts/run", "scripts/test"]
