"""One realisation under one strategy, with everything needed to explain it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import pandas as pd

from cogtwr.arrays import Array, to_db
from cogtwr.model.channels import Channels
from cogtwr.model.decoding import Decoding
from cogtwr.model.phases import decode
from cogtwr.model.relaying import ENCODINGS, JOINT_ENCODING, Relaying
from cogtwr.model.score_beams import score
from cogtwr.model.scoring import Score, Status
from cogtwr.model.symbols import Reception, send_symbols
from cogtwr.model.system import System
from cogtwr.precoding.cut_set import cut_set_bound
from cogtwr.precoding.declaration import Strategy
from cogtwr.precoding.design import design
from cogtwr.precoding.least_power import least_power
from cogtwr.precoding.result import Design
from cogtwr.precoding.robust.guard import Guard
from cogtwr.precoding.strategies import find_strategy
from cogtwr.study.metrics import CUT_SET


@dataclass(frozen=True)
class Explanation:
    """`used` differs from `name` under "adaptive". `needed_power` is set where C is silent."""

    name: str
    used: Strategy
    channels: Channels
    system: System
    design: Design
    score: Score
    needed_power: float
    on_estimate: bool

    @classmethod
    def of(
        cls,
        name: str,
        channels: Channels,
        system: System,
        estimate: Channels | None,
        guard: Guard | None = None,
    ) -> Self:
        result = design(channels, system, name, estimate=estimate, guard=guard)
        used = find_strategy(str(result.chosen[0]))
        assert isinstance(used, Strategy)
        if used.name != name:
            result = design(channels, system, used.name, estimate=estimate, guard=guard)
        needed = math.inf if result.status[0] == Status.RELAY_DECODING else math.nan
        # Where C cannot decode, "adaptive" may still amplify.
        if result.status[0] in (Status.RELAY_DECODING, Status.RELAY_POWER) and used.least_power:
            needed = float(least_power(estimate or channels, system, name)[0])
        scored = score(
            *(channels, system, used.relaying, result.beams),
            phase_split=result.phase_split,
            primary_time=result.primary_time,
            encoding=result.encoding,
        )
        return cls(name, used, channels, system, result, scored, needed, estimate is not None)

    @property
    def status(self) -> Status:
        return Status(self.design.status[0])

    @property
    def relaying(self) -> Relaying:
        return self.used.relaying

    @property
    def phase_split(self) -> float:
        return float(self.design.phase_split[0])

    @property
    def decoding(self) -> Decoding:
        return decode(self.channels, self.system, phase_split=self.phase_split)

    @property
    def time_division(self) -> bool:
        return self.relaying is Relaying.TDMA

    @property
    def slots(self) -> dict[str, float]:
        """The parts of the frame in their order, and the share of each."""
        if not self.transmits:
            second = {"silent": 1 - self.phase_split}
        elif self.time_division:
            times = self.design.primary_time[0], self.design.secondary_time[0]
            second = dict(zip(("primary", "secondary"), map(float, times), strict=True))
        else:
            second = {"together": 1 - self.phase_split}
        return {"uplink": self.phase_split} | second

    @property
    def thresholds(self) -> tuple[float, float]:
        """In the XOR's slot if there is one, and else in phase 2. NaN if that has no time."""
        time = self.slots.get("primary", 1 - self.phase_split)
        if not time and (self.system.rate_a or self.system.rate_b):
            return math.nan, math.nan
        return self.relaying.thresholds(self.system, time)

    @cached_property
    def cut_set_rate(self) -> float:
        return float(cut_set_bound(self.channels, self.system)[0])

    @property
    def encoding(self) -> str:
        """Under dirty-paper coding, "joint" or the order of the receivers that have a stream."""
        order = str(self.design.encoding[0]) if self.transmits else ""
        idle = "A" * (not self.system.rate_b) + "B" * (not self.system.rate_a)
        if order == ENCODINGS[JOINT_ENCODING] and idle:
            order = "ABD"
        return "".join(node for node in order if node not in idle)

    @property
    def robust(self) -> bool:
        return bool(self.design.method[0] == "robust")

    @property
    def transmits(self) -> bool:
        return bool(self.design.primary_power[0] + self.design.secondary_power[0] > 0)

    @property
    def sinrs(self) -> dict[str, float]:
        return {node: float(getattr(self.score, f"sinr_{node}")[0]) for node in "abd"}

    def streams(self, by_stream: dict[str, Any]) -> dict[str, Any]:
        """The joint encoding has one primary stream, where the scorer and the beams have two."""
        if self.design.encoding[0] != ENCODINGS[JOINT_ENCODING]:
            return by_stream
        return {"ab": by_stream["a"], "secondary": by_stream["secondary"]}

    @property
    def received(self) -> dict[str, dict[str, Array]]:
        return {node: self.streams(heard) for node, heard in self.score.received.items()}

    def symbols(self, count: int, seed: int) -> dict[str, Reception]:
        return send_symbols(
            self.channels,
            self.system,
            self.relaying,
            self.design.beams,
            count,
            seed,
            phase_split=self.design.phase_split,
        )

    def row(self) -> dict[str, Any]:
        result, (need_a, need_b) = self.design, self.thresholds
        return {
            "strategy": self.name,
            "status": self.status.name.lower(),
            "su_rate": result.rate_d[0],
            "su_power_share": result.secondary_power[0] * result.feasible[0] / self.system.power_c,
            "sinr_d": result.sinr_d[0],
            "gap": result.gap[0],
            "sinr_a": result.sinr_a[0],
            "threshold_a": need_a,
            "sinr_b": result.sinr_b[0],
            "threshold_b": need_b,
            "least_power_db": to_db(self.needed_power),
        } | ({"back_off_db": result.back_off_db[0], "risk": result.risk[0]} if self.robust else {})


def explanation_table(explanations: list[Explanation]) -> pd.DataFrame:
    table = pd.DataFrame([explanation.row() for explanation in explanations])
    table["phase_split"] = [item.phase_split for item in explanations]
    for name in ("primary_time", "secondary_time"):
        table[name] = [getattr(item.design, name)[0] * item.transmits for item in explanations]
    table[CUT_SET] = explanations[0].cut_set_rate
    if any(item.encoding for item in explanations):
        table["encoding"] = [item.design.encoding[0] * item.transmits for item in explanations]
    return table
