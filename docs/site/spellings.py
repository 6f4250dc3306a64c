"""Indexes each British word under its American spelling too, so that search finds either."""

import re
from typing import Any

from sphinx.application import Sphinx
from sphinx.search.en import SearchEnglish

_TO_AMERICAN = (
    (r"(?<=\w{3})([iy])s(?=(e[dsr]?|ing|ations?)\b)", r"\1z"),
    (r"(?<=\w{3})our", "or"),
    (r"(?<=\w{2}el)l(?=ed|ing)", ""),
    (r"(cent|met)re", r"\1er"),
    (r"^grey", "gray"),
    (r"^licence", "license"),
)


class BothSpellings(SearchEnglish):
    def split(self, input: str) -> list[str]:
        words = super().split(input)
        return words + sorted({_american(word) for word in words} - set(words))


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_search_language(BothSpellings)
    return {"parallel_read_safe": True}


def _american(word: str) -> str:
    for pattern, replacement in _TO_AMERICAN:
        word = re.sub(pattern, replacement, word, flags=re.IGNORECASE)
    return word
