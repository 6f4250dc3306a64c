"""Which link a variable in a file is named after."""

import re

from cogtwr.model.channels import LINKS

_LINKS = {link.replace("_", ""): link for link in LINKS}


def link_of(name: str) -> str | None:
    """The link that a variable is named after.

    >>> link_of("data.H_A"), link_of("gD"), link_of("h")
    ('h_a', 'g_d', None)
    """
    return _LINKS.get(re.sub(r"[\W_]", "", re.split(r"[./]", name)[-1]).lower())
