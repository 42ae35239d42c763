from pathlib import Path

import satsym.linear

MANUAL = Path(__file__).parents[2] / "docs" / "linear.md"


def test_every_public_name_is_described():
    text = MANUAL.read_text(encoding="utf-8")
    assert [name for name in satsym.linear.__all__ if f"`{name}" not in text] == []
