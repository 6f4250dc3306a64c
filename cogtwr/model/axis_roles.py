"""The roles that an axis of channel data can have, and which one its name suggests."""

import re

ANTENNA, USER, REALISATION, PARTS = ROLES = ("antenna", "user", "realisation", "parts")
Role = str | int  # one of ROLES, or the index to take
_WORDS = {
    ANTENNA: "ant antenna element elem",
    USER: "user ue terminal",
    PARTS: "complex reim realimag ri iq part",
    REALISATION: "realisation realization trial draw run sample snapshot time timestamp slot "
    "symbol packet frame batch subcarrier carrier sc freq frequency",
}
_ROLE_OF_WORD = {word: role for role, words in _WORDS.items() for word in words.split()}


def role_of(name: str) -> Role | None:
    """The role that the name of an axis suggests. Of a user's own antennas, one is taken.

    >>> [role_of(name) for name in ("numAntennas", "ue_ant", "re_im", "time", "x")]
    ['antenna', 0, 'parts', 'realisation', None]
    """
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
    roles = {_ROLE_OF_WORD.get(word.removesuffix("s")) for word in [*words, "".join(words)]}
    if {ANTENNA, USER} <= roles:
        return 0
    return next((role for role in _WORDS if role in roles), None)
