"""A wall clock of one server that a test can set, while the monotonic one runs on."""

import os
import struct

from .paths import BINARY

MINUTE, YEAR = 60, 365 * 86_400


class JumpingClock:
    """Make it before the server starts."""

    def __init__(self, hisp):
        self.file = hisp.directory.with_suffix(".clock")
        self.file.write_bytes(bytes(8))
        hisp.variables = {
            "LD_PRELOAD": BINARY.with_name("libhisp_jumping_clock.so"),
            "JUMPING_CLOCK": self.file,
            "ASAN_OPTIONS": os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
        }

    def set(self, seconds_ahead):
        with self.file.open("r+b") as file:
            file.write(struct.pack("=q", seconds_ahead))
