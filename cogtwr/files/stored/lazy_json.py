"""Reading a JSON object whose last member is a long list, one item at a time.

Parsed whole, a run of many points takes over ten times the size of its file.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

_SPACE = re.compile(r"\s*")


def load_lazily(text: str, key: str, needed: set[str]) -> Any:
    """As `json.loads`. If `key` ends the object, after those `needed`, its list is an iterator."""
    if found := re.search(rf',\s*"{key}"\s*:\s*\[', text):
        with suppress(ValueError):
            head = json.loads(text[: found.start()] + "}")
            if needed <= head.keys() and re.search(r"\]\s*\}\s*$", text[-100:]):
                return head | {key: _items(text, found.end())}
    return json.loads(text)


def _items(text: str, place: int) -> Iterator[Any]:
    decoder = json.JSONDecoder()
    while text[place := _after_space(text, place)] != "]":
        item, place = decoder.raw_decode(text, place)
        yield item
        place = _after_space(text, place)
        place += text[place] == ","
    if text[place + 1 :].strip() != "}":
        raise ValueError("More follows the list")


def _after_space(text: str, place: int) -> int:
    found = _SPACE.match(text, place)
    assert found
    return found.end()
