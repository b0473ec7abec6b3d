"""Files that are slow to make, and are therefore made once for all the processes of a run."""

import fcntl
import hashlib
import os
import tempfile
from pathlib import Path

# The workers of pytest inherit the variable from the process that starts them.
if "HISP_TEST_PREPARED" not in os.environ:
    _owned = tempfile.TemporaryDirectory(prefix="hisp-prepared-")
    os.environ["HISP_TEST_PREPARED"] = _owned.name
FOLDER = Path(os.environ["HISP_TEST_PREPARED"])


def prepared(name, make):
    """The path of what `make(path)` has left. It is shared, so copy it before changing it."""
    path = FOLDER / hashlib.sha256(name.encode()).hexdigest()
    with open(f"{path}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            # What a failure leaves half made is never found.
            draft = Path(tempfile.mkdtemp(dir=FOLDER)) / "draft"
            make(draft)
            draft.rename(path)
    return path
