"""The named arrays found in one or more files, whatever their format."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from cogtwr.errors import InputError, check_name
from cogtwr.files.channels.found import Entry, Ragged, link_of
from cogtwr.files.channels.size_limit import SizeLimit
from cogtwr.files.channels.stacking import FIELD_AXIS, NUMBER_AXIS
from cogtwr.files.channels.variable import Variable
from cogtwr.model.channels import REQUIRED_LINKS

# cogtwr's own exports hold these beside the links.
POOL_MARKER, NORMALISATION_MARKER = "cogtwr_pool_vectors", "cogtwr_normalisation"
MARKERS = ("antenna_axis", "format", "cogtwr_format", POOL_MARKER, NORMALISATION_MARKER)
_SHOWN, _REASONS_SHOWN = 12, 8
_MAGNITUDE = re.compile(r"magnitudes?|amplitudes?|modulus|gains?|mag|amp|abs", re.IGNORECASE)
_PHASE = re.compile(r"phases?|angles?|ang|arg", re.IGNORECASE)
_EVERY = re.compile(r"[{(][:a-z][})]")


@dataclass
class Contents:
    """`whole` is what the files offer, and `members` the pieces of that, which can be named too."""

    format: str
    size_limit: SizeLimit
    whole: dict[str, Entry]
    members: dict[str, Entry]
    warnings: list[str]

    @cached_property
    def arrays(self) -> dict[str, Variable]:
        return {
            name: entry
            for name, entry in self.whole.items()
            if isinstance(entry, Variable) and name.rpartition(".")[2] not in MARKERS
        }

    @cached_property
    def ragged(self) -> dict[str, Variable]:
        return {name: x.common for name, x in self.whole.items() if isinstance(x, Ragged)}

    @cached_property
    def _by_link(self) -> dict[str | None, list[str]]:
        links: list[dict[str | None, list[str]]] = [{}, {}]
        for found, names in zip(links, (self.members, self.whole), strict=True):
            for name in names:
                found.setdefault(link_of(name), []).append(name)
        return {link: names for link, names in (links[0] | links[1]).items() if link}

    def candidates(self, link: str) -> list[str]:
        """The variables whose names look like this link's, such as `hA` or `data.H_A` for h_a."""
        names = [link] if link in self.whole else self._by_link.get(link, [])
        # g_a1 and g_a2 are the link g_a only in a file that numbers h_a too.
        if link in REQUIRED_LINKS or any(map(self._is_numbered, self.candidates("h_a"))):
            return names
        return [name for name in names if not self._is_numbered(name)]

    def _is_numbered(self, name: str) -> bool:
        return name in self.arrays and "".join(self.arrays[name].dims[:1]).endswith(NUMBER_AXIS)

    def full_name(self, name: str) -> str:
        """`user{j}.channel` and `channel` both name `scene.user.channel`, if nothing else fits."""
        if name in self.whole or name in self.members:
            return name
        short = str(name).replace("/", ".").strip(".")
        if _EVERY.search(short):
            short = _EVERY.sub("", short).replace("{1}", "")
        for ending in (f".{short}", "." + str(name).rpartition("/")[2]):
            for names in (self.whole, self.members):
                if len(fitting := [x for x in names if f".{x}".endswith(ending)]) == 1:
                    return fitting[0]
        if not self.arrays:
            raise InputError(" ".join(["The file holds no arrays of numbers.", *self.unusable]))
        return check_name("variable", name, list(self.arrays)[:1000])

    def fetch(self, name: str, sliced: bool = False) -> Variable:
        """With `sliced`, the caller gives each axis a role, so a ragged stack may do."""
        name = self.full_name(name)
        entry = self.whole[name] if name in self.whole else self.members[name]
        if sliced and isinstance(entry, Ragged):
            return entry.common
        if isinstance(entry, str):
            raise InputError(f"{name} cannot be used: {entry}")
        return entry

    def unused(self, used: set[str]) -> list[str]:
        """A stack of fields and the fields themselves stand for each other."""
        stacks = {name: x for name, x in self.arrays.items() if FIELD_AXIS in x.dims}
        pieces = {x.shape[1:] for name, x in stacks.items() if name in used}
        return [
            name
            for name, x in self.arrays.items()
            if name not in used and name not in stacks and x.shape not in pieces
        ]

    def polar_advice(self, magnitudes: Collection[str]) -> str:
        """What to do if the file has a phase for one of these arrays, and otherwise nothing."""
        real = {name: x.shape for name, x in self.arrays.items() if x.real}
        phases = {(_stem(_PHASE, x), shape): x for x, shape in real.items() if _PHASE.search(x)}
        for name in (name for name in real if name in magnitudes):
            if (phase := phases.get((_stem(_MAGNITUDE, name), real[name]), name)) != name:
                return (
                    f"The arrays {name} and {phase} look like magnitude and phase, and cogtwr "
                    f"does not combine them. Save {name} * np.exp(1j * {phase}) instead, with the "
                    "phase in radians."
                )
        return ""

    @property
    def unusable(self) -> list[str]:
        """Why the first few entries that are no arrays cannot be used."""
        reasons = (f"{k} cannot be used: {x}" for k, x in self.whole.items() if isinstance(x, str))
        return list(islice(reasons, _REASONS_SHOWN))

    def listing(self) -> str:
        held = [f"{name} {x.shape}" for name, x in self.whole.items() if isinstance(x, Variable)]
        return " ".join([f"It holds {some(held) or 'no array'}.", *self.unusable])


def _stem(word: re.Pattern[str], name: str) -> str:
    return re.sub(r"[\W_]", "", word.sub("", name)).lower()


def some(names: list[str]) -> str:
    more = len(names) - _SHOWN
    return ", ".join(names[:_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
