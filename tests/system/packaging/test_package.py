"""The Debian package, unpacked outside the checkout."""

import os
import re
import subprocess

import pytest
from harness.client import PATIENCE
from harness.paths import BINARY, SANITIZED

pytestmark = [
    pytest.mark.shipped,
    pytest.mark.skipif(SANITIZED, reason="a sanitizer's build is not packaged"),
]


def output_of(*command, **options):
    result = subprocess.run(
        command, capture_output=True, text=True, timeout=5 * PATIENCE, **options
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    output_of("cpack", "-B", folder, cwd=BINARY.parents[1])
    (package,) = folder.glob("hisp_*.deb")
    output_of("dpkg-deb", "--raw-extract", package, folder / "root")
    return folder / "root"


def test_it_passes_the_demo(root):
    assert "read" in output_of(root / "usr/bin/hisp", "demo", "--exit", cwd=root.parent)


def test_cmake_installs_the_same_files(root, tmp_path):
    def files(top):
        return {path.relative_to(top) for path in top.rglob("*")}

    output_of("cmake", "--install", BINARY.parents[1], "--prefix", tmp_path)
    assert files(tmp_path) == files(root / "usr")


def test_it_depends_on_every_library_that_it_loads(root):
    depends = re.search(r"(?m)^Depends: (.*)", (root / "DEBIAN/control").read_text())[1]
    for library in re.findall(r"NEEDED +(\S+)", output_of("objdump", "-p", root / "usr/bin/hisp")):
        owners = re.findall(r"(?m)^([\w.+-]+):", output_of("dpkg", "-S", f"*/{library}"))
        names = output_of("dpkg-query", "-W", "-f", "${Package} ${Provides} ", *owners)
        assert set(re.findall(r"lib[\w.+-]+", names)) & set(re.split(r"[ ,]+", depends)), library
    assert "-dev" not in depends


def test_the_program_is_hardened(root):
    facts = output_of("readelf", "-W", "-d", "-l", "--dyn-syms", root / "usr/bin/hisp")
    for wanted in ("NOW PIE", "GNU_RELRO", "GNU_STACK.* RW ", "__stack_chk_fail", r"__\w+_chk@"):
        assert re.search(wanted, facts), wanted
    assert "RUNPATH" not in facts


def test_systemd_takes_the_unit_and_its_user(root):
    unit = root / "usr/lib/systemd/system/hisp.service"
    local = root.parent / "hisp.service"
    local.write_text(unit.read_text().replace("Start=hisp", f"Start={root}/usr/bin/hisp"))
    assert "hisp" not in output_of("systemd-analyze", "verify", "--man=no", local)
    output_of("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)
    (root / "etc").mkdir()
    assert "hisp" in output_of("systemd-sysusers", "--dry-run", f"--root={root}")


def test_the_man_page_has_the_commands(root):
    page = output_of(
        "man",
        "--warnings=w",
        "-l",
        root / "usr/share/man/man1/hisp.1.gz",
        env={**os.environ, "MANWIDTH": "200"},
    )
    assert "hisp user add" in page and "--password-stdin" in page and "troff:" not in page


@pytest.mark.parametrize(
    "line, offered",
    [
        ("hisp us", "user"),
        ("hisp --dir data audit ve", "verify"),
        ("hisp user add a@a.test --pa", "--password-stdin"),
        ("hisp backup ", ""),
        ("hisp --dir ", ""),
    ],
)
def test_bash_completes(root, line, offered):
    script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _hisp; echo "${COMPREPLY[@]}"'
    file = root / "usr/share/bash-completion/completions/hisp"
    assert output_of("bash", "-c", script, file, *line.split(" ")).strip() == offered
