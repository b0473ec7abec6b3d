import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
BINARY = Path(os.environ.get("HISP_BINARY", ROOT / "build/bin/hisp"))
# It arranges what a test is not about. An optimised program starts four times as fast.
SETUP_BINARY = Path(os.environ.get("HISP_SETUP_BINARY", BINARY))
SANITIZED = b"san.so" in BINARY.read_bytes()[:100_000]
OUTSIDE_DATA = ROOT.parent / "shared/data"


def outside(name):
    """A file by other authors, which is read in place. Skips the test where it is absent."""
    path = OUTSIDE_DATA / name
    if not path.exists():
        pytest.skip("needs the outside test data in ../shared/data")
    return path
