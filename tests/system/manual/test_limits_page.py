"""The values of docs/reference/limits.md against the defaults that `hisp init` writes."""

import re

from harness.paths import ROOT

UNITS = {"second": "s", "minute": "m", "hour": "h", "day": "d"}


def as_in_settings(number, unit):
    """Turns `10,000` into `10000`, and `5` with `minutes` into `5m`."""
    return number.replace(",", "") + UNITS.get(unit.removesuffix("s"), unit)


def test_each_setting_is_shown_with_its_default(world):
    written = (world.hisp(users=[]).directory / "hisp.toml").read_text()
    defaults = dict(re.findall(r'(?m)^# ([\w.]+) = "?([^"\n]*)', written))
    page = (ROOT / "docs/reference/limits.md").read_text()
    shown = {
        key: as_in_settings(number, unit)
        for number, unit, key in re.findall(r"([\d,]+) ?(\w*) \(`(\w+\.\w+)`\)", page)
    }
    assert shown == {key: defaults[key] for key in shown}
    assert shown.keys() >= {key for key in defaults if key.startswith("limits.")}
