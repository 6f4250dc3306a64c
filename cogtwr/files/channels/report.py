"""What one reading has found, assumed and used so far."""

from dataclasses import dataclass, field

from cogtwr.files.channels.layout import Say
from cogtwr.files.channels.size_limit import SizeLimit


@dataclass
class ReadReport:
    """`origins` says where each link came from. `guesses` may be wrong, `cautions` may spoil a
    result, and `notes` are for the record."""

    say: Say
    size_limit: SizeLimit
    origins: dict[str, str] = field(default_factory=dict)
    guesses: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    used: set[str] = field(default_factory=set)
