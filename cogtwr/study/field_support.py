"""Which scenario fields a formula or an estimator understands."""

from collections.abc import Mapping
from typing import NamedTuple

from cogtwr.study.scenario import Scenario


class FieldSupport(NamedTuple):
    """Any field outside `understood` makes the method decline, once it leaves its default.

    So a new field cannot be ignored by mistake. `declined` gives what the method needs in place of
    such a field, and a test checks that every field stands in one of the two.
    """

    understood: frozenset[str]
    declined: Mapping[str, str]

    def unsupported(self, scenario: Scenario) -> str | None:
        """The first field of `scenario` that the method cannot allow for."""
        return next((name for name in scenario.changes if name not in self.understood), None)

    def objection(self, scenario: Scenario) -> str:
        """Such as "needs perfect CSI, but csi_error is 0.1", or "" if the method applies."""
        if (name := self.unsupported(scenario)) is None:
            return ""
        value = getattr(scenario, name)
        shown = f"{value:g}" if isinstance(value, float) else str(value).lower()
        return f"needs {self.declined.get(name, 'the default')}, but {name} is {shown}"

    def declining(self, **needs: str) -> "FieldSupport":
        return FieldSupport(self.understood - needs.keys(), {**self.declined, **needs})
