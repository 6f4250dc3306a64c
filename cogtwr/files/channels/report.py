"""What one reading has found, assumed and used so far."""

from dataclasses import dataclass, field
from typing import NamedTuple

from cogtwr.arrays import Array
from cogtwr.files.channels.layout import Say
from cogtwr.files.channels.size_limit import SizeLimit


class Pool(NamedTuple):
    """The vectors that triples come from. `drawn`, (3, triples), numbers those taken."""

    size: int
    drawn: Array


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
    pool: Pool | None = None

    def ignore(self, option: str, reason: str) -> None:
        self.cautions.append(f"Ignored {option}. {reason}")
