"""A store that no server has open, read and changed as docs/developer/store-format.md says."""

import base64
import hmac
import os
import subprocess

from cryptography.hazmat.primitives.ciphers.aead import AESGCM


class RawStore(dict):
    """Its keys and values as they are stored. Leaving it writes them back."""

    def __init__(self, hisp):
        self.folder = hisp.directory / "store"
        self.master = base64.b64decode((hisp.directory / "master.key").read_text())
        self.header, _, data = subprocess.check_output(
            ["mdb_dump", self.folder], text=True
        ).partition("HEADER=END\n")
        lines = [bytes.fromhex(line) for line in data.splitlines()[:-1]]
        super().__init__(zip(lines[::2], lines[1::2]))

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        (self.folder / "data.mdb").unlink()
        data = "".join(f" {key.hex()}\n {value.hex()}\n" for key, value in self.items())
        text = f"{self.header}HEADER=END\n{data}DATA=END\n"
        subprocess.run(["mdb_load", self.folder], input=text, text=True, check=True)

    def under(self, prefix):
        return sorted(key for key in self if key.startswith(prefix))

    def _cipher(self, salt):
        return AESGCM(hmac.digest(self.master, b"value:" + salt, "sha256"))

    def read(self, key):
        value = self[key]
        return self._cipher(value[:12]).decrypt(value[12:24], value[24:], key)

    def write(self, key, plain):
        header = os.urandom(24)
        self[key] = header + self._cipher(header[:12]).encrypt(header[12:], plain, key)
