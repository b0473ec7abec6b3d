"""The short run. scripts/faults sets these variables for a long one."""

import os

import pytest
from harness.ordeal import Ordeal

pytestmark = [pytest.mark.threads, pytest.mark.each_engine, pytest.mark.long]


def test_nothing_is_lost_doubled_or_misreported(world):
    kills, seed = int(os.environ.get("FAULT_KILLS", 12)), os.environ.get("FAULT_SEED", "1")
    counts = Ordeal(world, seed).run(kills)
    print(f"\n{kills} kills, seed {seed}:", *sorted(f"\n  {k}: {v}" for k, v in counts.items()))
    assert counts["acknowledged, REST"] and counts["acknowledged, SMTP"]
    assert counts["answer lost"] and counts["repeats recognised"]
    assert counts["unconfirmed while away"] and counts["clock steps"]
