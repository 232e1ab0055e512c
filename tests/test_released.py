"""Programs written against a release keep working."""

import json
from pathlib import Path

from tests.public_surface import surface


def test_every_released_name_argument_flag_and_key_is_still_there():
    released = json.loads(Path(__file__).with_name("released.json").read_text("utf-8"))
    assert sorted(set(released) - surface()) == []
