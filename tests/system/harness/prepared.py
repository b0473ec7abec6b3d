"""Files that are slow to make, and are therefore made once for all the processes of a run."""

import fcntl
import hashlib
import tempfile
from pathlib import Path

_own = tempfile.TemporaryDirectory(prefix="hisp-prepared-")
_folder = Path(_own.name)


def share_prepared(folder):
    global _folder
    _folder = folder
    folder.mkdir(exist_ok=True)


def prepared(name, make):
    """The path of what `make(path)` has left. It is shared, so copy it before changing it."""
    path = _folder / hashlib.sha256(name.encode()).hexdigest()
    with open(f"{path}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not path.exists():
            # What a failure leaves half made is never found.
            draft = Path(tempfile.mkdtemp(dir=_folder)) / "draft"
            make(draft)
            draft.rename(path)
    return path
