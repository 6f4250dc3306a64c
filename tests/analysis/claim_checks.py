"""Each kind of claim and its sentence, against a result's public tables and textbook formulas.

Nothing here uses the rankings or the phrases from which the sentences were made.
"""

import math
import re
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest
from scipy.stats import binomtest

import cogtwr
from cogtwr.precoding.strategies import BUILT_IN_NAMES, label_of
from cogtwr.study.scenario import FIELDS

NUMBER = r"(?<![\w.])−?\d+(?:\.\d+)?(?:e[-−]\d+)?"
ONE_STREAM, TWO_STREAMS = {"df-xor", "df-joint", "tdma"}, {"df-sup", "mrt", "zf"}
CHECKS = {}


def checks(kind):
    return lambda check: CHECKS.setdefault(kind, check)


class Tables:
    """Rows by point, where a point is its Scenario."""

    def __init__(self, result, channels=None):
        self.result, self.study, self.channels = result, result.study, channels
        self._points = {self._key(vars(point)): point for point in self.study.points}
        self.rows = self._grouped(result.table, "strategy")
        self.pairs = self._grouped(result.differences, "strategy", "versus")
        self.causes = self._grouped(result.causes, "strategy", "cause")

    def _key(self, row):
        return tuple(row[name] for name in self.study.sweep)

    def _grouped(self, table, *columns):
        groups = {}
        for row in table.to_dict("records"):
            key = tuple(row[name] for name in columns)
            groups.setdefault(self._points[self._key(row)], {})[key if key[1:] else key[0]] = row
        return groups

    def solved(self, point):
        return {name: x for name, x in self.rows[point].items() if x["unsolved"] < x["trials"]}

    @property
    def cells(self):
        return [(point, name, x) for point in self.rows for name, x in self.solved(point).items()]

    def beats(self, point, name, other):
        pair = self.pairs[point][name, other]
        return pair["su_rate_low" if self.study.trials > 1 else "su_rate"] > _precision(name, other)

    def leader(self, point):
        rows = self.solved(point)
        if len(rows) < max(len(self.study.strategies), 2):
            return None
        best = max(rows, key=lambda name: rows[name]["su_rate"])
        return best if all(self.beats(point, best, x) for x in rows if x != best) else None

    def commonest(self, point, name, cause):
        counts = {key[1]: x["count"] for key, x in self.causes[point].items() if key[0] == name}
        return counts[cause.name.lower()] == max(counts.values()) > 0

    def assert_names(self, text, points):
        """`text` starts with words that pick out exactly these points."""
        everywhere = set(self.study.points)
        if counted := re.match(r" at ([\d,]+) of ([\d,]+) points", text):
            assert counted.groups() == (f"{len(set(points)):,}", f"{len(everywhere):,}")
            return
        place = re.match(r"(.*?)(?:, by |; |, and |, (?=[A-Za-z]+[ -])(?!with)|\.$)", text)[1]
        for name in self.study.sweep:
            field = FIELDS[name]
            if field.choices:
                equal = {"fixed": "equal phases"} if _has(place, "equal phases") else {}
                assert not equal or {point.phase_split for point in points} == {0.5}
                if named := [x for x in field.choices if _has(place, equal.get(x, field.noun(x)))]:
                    everywhere = {point for point in everywhere if vars(point)[name] in named}
            elif found := re.search(rf" {field.symbol} = ((?:{NUMBER}|, | to | and )+)", place):
                spans = re.findall(rf"({NUMBER})(?: to ({NUMBER}))?", found[1])
                ranges = [(_value(low), _value(high or low)) for low, high in spans]
                everywhere = {
                    point
                    for point in everywhere
                    if any(low - 1e-9 <= vars(point)[name] <= high + 1e-9 for low, high in ranges)
                }
        assert everywhere == set(points), text


def _precision(*names):
    """The certified gap, or the default tolerance of a user's precoder."""
    return 1e-6 if set(names) <= set(BUILT_IN_NAMES) else 1e-3


def _has(text, label):
    return re.search(rf"(with|or|and|,) {label}", text)


def _value(text):
    return float(text.replace("−", "-"))


def in_e_notation(text):
    return text.replace("×10", "e").translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))


def assert_quotes(text, *values):
    """The numbers of `text` include these, in order, to the digits that are shown."""
    shown = iter(re.findall(NUMBER, text))
    for value in values:
        assert any(_rounds_to(value, each) for each in shown), (value, text)


def _rounds_to(value, shown):
    digits, _, exponent = shown.replace("−", "-").partition("e")
    step = 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2]))
    return abs(_value(shown) - value) <= 0.501 * step


def assert_spans(text, values):
    ends = re.match(rf"({NUMBER})(?: to ({NUMBER}))?", text)
    assert _rounds_to(min(values), ends[1]), text
    assert _rounds_to(max(values), ends[2] or ends[1]), text


def after(text, words):
    assert words in text, (words, text)
    return text.partition(words)[2]


@checks("Leads")
def _(claim, text, t):
    led = {point: name for name, points in claim.leaders.items() for point in points}
    assert led | dict.fromkeys(claim.ties) == {point: t.leader(point) for point in t.rows}
    assert ("this pool" in text) == bool(t.result.resampling and led)
    if t.study.trials > 1:
        assert len(claim.ties) == (~cogtwr.winners(t.result)["clear"]).sum()
    for index, (name, points) in enumerate(claim.leaders.items()):
        verb = rf"(?:, |, and ){label_of(name)}(?= at| with)" if index else " the highest rate"
        t.assert_names(text[re.search(verb, text).end() :], points)
        assert index or f"{label_of(name)} gives D" in text
    if led and claim.ties:
        t.assert_names(after(text, "no strategy leads clearly"), claim.ties)
    if len(claim.leaders) == 1:
        second = {x: sorted(t.rows[x], key=lambda n: -t.rows[x][n]["su_rate"])[1] for x in led}
        assert_spans(after(text, ", by "), [t.pairs[x][led[x], second[x]]["su_rate"] for x in led])


@checks("NoLeader")
def _(claim, text, t):
    assert not any(map(t.leader, t.rows))
    opening, _, rest = text.partition("; ")
    assert [x for x in t.study.strategies if label_of(x) in opening] == list(claim.tied) or (
        not claim.tied and opening.startswith("No strategy")
    )
    behind, margins = {}, []
    for point in filter(t.solved, t.rows):
        rows = t.solved(point)
        best = max(rows, key=lambda name: rows[name]["su_rate"])
        unbeaten = [x for x in rows if x == best or not t.beats(point, best, x)]
        order = sorted(rows, key=lambda name: -rows[name]["su_rate"])
        for name in rows:
            if name in claim.tied:
                assert abs(rows[name]["su_rate"] - rows[best]["su_rate"]) <= 2 * _precision(*rows)
            elif order.index(name) > max(map(order.index, unbeaten)):
                behind.setdefault(name, []).append(point)
                margins.append(t.pairs[point][best, name]["su_rate"])
    assert behind == {name: list(at) for at, names in claim.behind.items() for name in names}
    for at, names in claim.behind.items():
        rest = after(rest, f"{label_of(names[-1])} {'are' if names[1:] else 'is'} clearly behind")
        t.assert_names(rest, at)
    if behind:
        assert_spans(after(rest, ", by "), margins)


@checks("OnlyRate")
def _(claim, text, t):
    assert (claim.name,) == t.study.strategies
    assert_spans(after(text, "gives D "), [row["su_rate"] for *_, row in t.cells])


@checks("NothingForD")
def _(claim, text, t):
    assert all(row["su_rate"] == 0 for *_, row in t.cells)
    assert any(row["outage"] < 1 for *_, row in t.cells)


@checks("NoneServed")
def _(claim, text, t):
    assert all(row["outage"] == 1 for *_, row in t.cells)
    assert ("solved" in text) == t.result.table["unsolved"].any()


@checks("NoneSolved")
def _(claim, text, t):
    assert not t.cells
    assert ("solved" in text) == bool(t.rows)


def _kept(t):
    """What each strategy keeps in place of a setting. The tests' own precoders relay by DF."""
    kept, halves = set(), {x.phase_split for x in t.study.points} == {0.5}
    for point in t.study.points:
        split = "s" if "phase_split" in t.study.sweep else f"s = {point.phase_split}"
        for name in t.study.strategies:
            if name in ("af", "adaptive") and not point.has_equal_phases:
                kept.add(("AF" if "af" in t.study.strategies else "Adaptive's AF", "equal phases"))
            if name not in BUILT_IN_NAMES and point.phase_design == "optimal":
                kept.add((name, "equal phases" if halves else f"the fixed split {split}"))
            if name not in BUILT_IN_NAMES and point.is_robust:
                kept.add((name, "a non-robust design"))
    return kept


@checks("NotLikeForLike")
def _(claim, text, t):
    assert {(who, what) for what, group in claim.kept.items() for who in group} == _kept(t)
    for who, what in _kept(t):
        assert re.search(rf"{who}((?! keep).)* keeps? {what}", text)
    lacking = {who for who, _ in _kept(t)} - {"Adaptive's AF"}
    if "like for like" in text:
        assert lacking and len(t.study.strategies) > 1
    else:
        assert not (lacking and set(t.study.strategies) & set(BUILT_IN_NAMES) - {"af"})
    for _, name, row in t.cells:
        if (label_of(name), "equal phases") in _kept(t):
            assert row["mean_phase_split"] == 0.5 or row["outage"] == 1
        if (name, "a non-robust design") in _kept(t):
            assert math.isnan(row["back_off_db"])


@checks("NotProvenOptimal")
def _(claim, text, t):
    robust = {name for point, name, _ in t.cells if _robust(point, name)}
    assert set(claim.names) == robust
    if robust != set(t.study.strategies):
        assert all(label_of(name) in text for name in robust)


def _robust(point, name):
    return point.csi_design == "robust" and point.csi_error > 0 and name in BUILT_IN_NAMES


@checks("Unfinished")
def _(claim, text, t):
    assert claim.waiting == len(t.study.points) - len(t.rows)
    assert claim.waiting or "unfinished" in set(t.result.table["stopped_by"])
    assert_quotes(text, *[claim.waiting] * bool(claim.waiting))


def _unsolved(t):
    sums = t.result.table.groupby("strategy", sort=False)[["unsolved", "trials"]].sum()
    shares = sums["unsolved"] / sums["trials"]
    return shares[shares >= 0.01].to_dict()


@checks("Unsolved")
def _(claim, text, t):
    assert claim.shares == pytest.approx(_unsolved(t))
    assert_quotes(text, *(100 * share for share in _unsolved(t).values()))


def _mostly_outages(t):
    outages = {point: [row["outage"] for row in t.solved(point).values()] for point in t.rows}
    return {point for point, shares in outages.items() if shares and min(shares) > 0.5}


@checks("MostlyOutages")
def _(claim, text, t):
    t.assert_names(re.sub(r".*? outages?", "", text, count=1), _mostly_outages(t))


@checks("SingleTrial")
def _(claim, text, t):
    assert set(t.result.table["trials"]) == {1}


@checks("Pooled")
def _(claim, text, t):
    pool = t.channels.resampling
    assert_quotes(text.replace(",", ""), t.result.table["trials"].max(), pool.vectors)


@checks("MissedTarget")
def _(claim, text, t):
    missed = [
        (point, name)
        for point, name, row in t.cells
        if _robust(point, name) and point.outage_target and row["outage_low"] > point.outage_target
    ]
    assert set(claim.names) == {name for _, name in missed}
    t.assert_names(after(text, label_of(claim.names[-1])), {point for point, _ in missed})
    worst = max(t.rows[point][name]["outage"] / point.outage_target for point, name in missed)
    assert_quotes(after(text, "the outage is"), worst)
    assert ("up to" in text) == (len(missed) > 1)


@checks("MisjudgedOutage")
def _(claim, text, t):
    row = t.rows[claim.point][claim.name]
    expected = row["expected_outage"]
    assert row["outage_low"] > 1.25 * expected or row["outage_high"] < expected / 2
    assert_quotes(after(text, "an outage of"), 100 * expected, 100 * row["outage"])
    assert ("optimistic" in text) == (row["outage"] > expected)


@checks("LeaderFailsMore")
def _(claim, text, t):
    leader, other = (t.rows[claim.point][name] for name in claim.outages)
    assert text.startswith(f"{label_of(t.leader(claim.point))} fails A and B more often than")
    assert leader["outage_low"] > 2 * other["outage_high"]
    assert_quotes(after(text, ": in"), 100 * leader["outage"], 100 * other["outage"])


@checks("RarestOutage")
def _(claim, text, t):
    weighted = [
        row["outage_estimate"] for *_, row in t.cells if row["outage_estimator"] == "importance"
    ]
    rows = t.solved(claim.point)
    least, best = next(iter(claim.outages)), max(rows, key=lambda name: rows[name]["su_rate"])
    assert rows[least]["outage_estimate"] == pytest.approx(min(weighted), rel=1e-9, abs=0)
    assert best in claim.outages or not rows[best]["outage_estimate"]
    for name in claim.outages:
        shown = re.search(rf"({NUMBER}) under {label_of(name)}", in_e_notation(text))[1]
        assert _rounds_to(rows[name]["outage_estimate"], shown)


@checks("UnequalPhases")
def _(claim, text, t):
    assert any(x.phase_design == "optimal" or x.phase_split != 0.5 for x, *_ in t.cells)
    assert set(t.study.strategies) != {"af"}


@checks("TimeDivision")
def _(claim, text, t):
    assert ("an XOR and at full power" in text) == ("tdma" in t.study.strategies)


@checks("OptimalPhaseGain")
def _(claim, text, t):
    assert claim.name in set(BUILT_IN_NAMES) - {"af"}
    rows = t.result.table.query("strategy == @claim.name").assign(one=1)
    others = [name for name in t.study.sweep if name != "phase_design"] or ["one"]
    sides = (rows[rows["phase_design"] == side] for side in ("optimal", "fixed"))
    both = next(sides).merge(next(sides), on=others, suffixes=("", "_fixed"))
    apart = both.eval("su_rate_low > su_rate_high_fixed or su_rate_high < su_rate_low_fixed").any()
    if apart or t.study.trials == 1:
        assert_spans(after(text, "D gains "), both["su_rate"] - both["su_rate_fixed"])
    else:
        assert "nothing clear" in text


def _phase_2(point, name):
    """None if it differs between trials."""
    fixed = 1 - point.phase_split
    if name == "af" or name not in BUILT_IN_NAMES:  # the tests' own precoders relay by DF
        return 0.5 if name == "af" else fixed
    varies = name == "tdma" or point.phase_design == "optimal"
    return None if varies or (name == "adaptive" and fixed != 0.5) else fixed


@checks("Demand")
def _(claim, text, t):
    point, (rate_a, rate_b) = claim.point, claim.point.rates
    assert point in t.rows
    assert point.is_robust or " p = " not in text
    if not (rate_a or rate_b):
        assert "nothing to relay" in text
        return
    body = re.search(r"A (and B each send|sends) .*", text)[0]
    assert_quotes(body, *dict.fromkeys([rate_a, rate_b]))
    time, *others = {_phase_2(point, name) for name in claim.names}
    assert (" dB" in body) == (not others and time is not None)
    if " dB" in body:
        needs = {"A": rate_b, "B": rate_a} if rate_a != rate_b else {"": rate_a}
        for user, rate in needs.items():
            shown = re.search(rf"({NUMBER}) dB{user and f' at {user}'}", body)
            assert bool(shown) == bool(rate)
            assert not rate or _rounds_to(10 * math.log10(2 ** (rate / time) - 1), shown[1])
        assert_quotes(body, *[100 * time] * (time != 0.5))


@checks("Difference")
def _(claim, text, t):
    point, winner, rival = claim.point, claim.winner, claim.rival
    assert t.beats(point, winner, rival)
    assert any(point.rates)
    assert point.antennas > 1 or not re.search(r"aims|beam gain|one beam", text)
    assert claim.kind in _advantages(t, point, winner, rival)


def _advantages(t, point, winner, rival):
    """All that favours the winner in the model. Nothing counts unless the two are treated alike."""
    unequal = not point.has_equal_phases and "af" in (winner, rival)
    if point.csi_error or unequal:
        return set()
    one_rate, two_streams = {"df-xor", "tdma"}, TWO_STREAMS | {"af"}
    holds = {
        "no decoding": winner == "af" and t.causes[point][rival, "relay_decoding"]["count"],
        "precoding": winner == "dpc",
        "noise": rival == "af",
        "one gain": rival == "af" and point.antennas == 1,
        "drawback": rival in ("zf", "tdma") or (rival == "mrt" and point.antennas > 1),
        "own slot": winner == "tdma",
        "higher rate": rival in one_rate and winner not in one_rate and len(set(point.rates)) > 1,
        "streams": winner in {*ONE_STREAM, "dpc"} and rival in two_streams and all(point.rates),
        "cancelling": winner in two_streams and rival in ONE_STREAM - {"tdma"},
    }
    return {kind for kind, true in holds.items() if true}


@checks("Unapportioned")
def _(claim, text, t):
    assert len(t.study.strategies) > 1  # `_assert_no_cause_stands_alone` checks its place


def _assert_no_cause_stands_alone(claims, t):
    """A reason that names one advantage names them all, and does not weigh them."""
    kinds = [type(claim).__name__ for claim in claims]
    for given, run in groupby(enumerate(claims), lambda x: hasattr(x[1], "rival")):
        if given:
            places, said = zip(*run, strict=True)
            named = {getattr(claim, "kind", "cancelling") for claim in said}
            expected = _advantages(t, said[0].point, said[0].winner, said[0].rival)
            assert expected - {"cancelling"} <= named <= expected
            assert (kinds[places[-1] + 1] == "Unapportioned") == (len(named) > 1)


@checks("Cancelling")
def _(claim, text, t):
    point, system = claim.point, claim.point.system
    assert claim.rival in ONE_STREAM - {"tdma"}
    assert claim.winner in TWO_STREAMS | {"af"}
    assert _phase_2(point, claim.winner) == _phase_2(point, claim.rival) == 1 - point.phase_split
    channels = t.channels or cogtwr.draw_channels(point, claim.trials, t.study.seed)
    gains = np.abs([channels.h_ad, channels.h_bd]) ** 2
    snrs = gains * np.array([[system.power_a], [system.power_b]]) / system.noise_d
    rates, first = np.array(point.rates), snrs.argmax(axis=0)
    strong, weak = snrs.max(axis=0), snrs.min(axis=0)
    has_first = point.phase_split * np.log2(1 + strong / (1 + weak)) >= rates[first]
    has_both = has_first & (point.phase_split * np.log2(1 + weak) >= rates[1 - first])
    useful = has_first & (rates[first] > 0) | has_both
    assert_quotes(text, 100 * useful.mean(), 100 * has_both.mean())


@checks("WhenServed")
def _(claim, text, t):
    rows = [t.rows[claim.point][name] for name in claim.figures]
    for name, row, clause in zip(claim.figures, rows, text.split(", and "), strict=True):
        assert_quotes(clause, row["su_rate_served"], 100 * row["su_power_share_served"])
        assert clause.rstrip(".").endswith(label_of(name))
    assert len(rows) == 1 or t.beats(claim.point, *claim.figures)


@checks("Outages")
def _(claim, text, t):
    shares = [t.rows[claim.point][name]["outage"] for name in claim.shares]
    for name, share in zip(claim.shares, shares, strict=True):
        assert _rounds_to(100 * share, re.search(rf"({NUMBER})% under {label_of(name)}", text)[1])
    assert t.commonest(claim.point, list(claim.shares)[-1], claim.cause)
    _assert_only_senders_are_undecoded(claim.point, text)


def _assert_only_senders_are_undecoded(point, text):
    if found := re.search(r"cannot decode (A and B|A|B)", text):
        assert [user in found[1] for user in "AB"] == [rate > 0 for rate in point.rates]


@checks("Obstacle")
def _(claim, text, t):
    point = claim.point
    assert all(t.commonest(point, name, claim.cause) for name in claim.names)
    assert ("under" in text) == (claim.names != t.study.strategies)
    _assert_only_senders_are_undecoded(point, text)
    channels = t.channels or cogtwr.draw_channels(point, min(t.study.trials, 200), t.study.seed)
    strong = replace(point, relay_power_db=100).system
    for name in set(claim.names) & set(BUILT_IN_NAMES) if t.study.trials <= 200 else ():
        served = cogtwr.design(channels, strong, name).feasible.mean()
        half = t.causes[point][name, claim.cause.name.lower()]["share"] / 2
        if claim.cause is cogtwr.Status.RELAY_POWER and not point.csi_error:
            assert served <= half or "no relay power mends" not in text
        assert served > 0.9 * half or "more relay power" not in text


@checks("Choices")
def _(claim, text, t):
    wins = t._grouped(t.result.wins, "strategy")[claim.point]
    assert claim.shares == pytest.approx(
        {x: row["share"] for x, row in wins.items() if row["count"]}
    )
    assert_quotes(text, *(100 * wins[name]["share"] for name in claim.shares))


@checks("MeanSplit")
def _(claim, text, t):
    assert_quotes(text, *(100 * t.rows[claim.point][x]["mean_phase_split"] for x in claim.splits))
    if "more time" in text:
        longer = min(claim.splits, key=lambda x: t.rows[claim.point][x]["mean_phase_split"])
        assert text.endswith(f"more time and energy under {label_of(longer)}.")


@checks("BackOff")
def _(claim, text, t):
    assert all(_robust(claim.point, name) for name in claim.names)
    assert_spans(
        after(text, "margin of "), [t.rows[claim.point][x]["back_off_db"] for x in claim.names]
    )


def _assert_trend(t, field, first, last, column, sign):
    held = [name for name in t.study.sweep if name != field]
    line = [x for x in t.rows if all(vars(x)[name] == vars(first)[name] for name in held)]
    line = sorted(filter(t.solved, line), key=lambda point: vars(point)[field])
    assert (line[0], line[-1]) == (first, last)
    columns = {column, f"{column}_estimate"} & set(t.result.table)
    assert any(
        sign * (t.rows[later][name][column] - t.rows[earlier][name][column]) > 0
        for index, earlier in enumerate(line)
        for later in line[index + 1 :]
        for name in t.study.strategies
        for column in columns
    )


@checks("DemandMoves")
def _(claim, text, t):
    column, sign = "outage" if "Outage" in text else "su_rate", -1 if "falls" in text else 1
    _assert_trend(t, claim.field, claim.first, claim.last, column, sign)
    assert_quotes(text, sum(claim.first.rates), sum(claim.last.rates))


@checks("ShortLinksGain")
def _(claim, text, t):
    _assert_trend(t, "path_loss_exponent", *claim, "su_rate", 1)
    x = claim.first
    distance = x.relay_position
    if "from D" in text:
        distance = math.hypot(x.secondary_x - distance, x.secondary_y)
    assert distance < 1
    assert_quotes(text, distance, *(distance**-point.path_loss_exponent for point in claim))


@checks("PathLossRemoved")
def _(claim, text, t):
    assert t.channels.normalisation if t.result.channels else "Simulated" in text
    assert_quotes(text, min(point.noise_db for point in t.study.points))


@checks("DemandAssumesUnitGain")
def _(claim, text, t):
    assert t.result.channels
    assert None in (claim.point.rate_a, claim.point.rate_b)
    assert_quotes(text, sum(claim.point.rates))


@checks("UnitsUnknown")
def _(claim, text, t):
    assert t.result.channels
    assert all(row["outage"] == 1 for *_, row in t.cells)


@checks("RelayGain")
def _(claim, text, t):
    def alone(point):
        return cogtwr.direct_outage(point, time_share="best")

    column = "outage_estimate" if t.study.rare_outage else "outage"
    for name in claim.names:
        cells = [(x, row) for x, each, row in t.cells if each == name and any(x.rates)]
        gain = [x for x, row in cells if row[f"{column}_high"] < alone(x)]
        loss = [x for x, row in cells if row[f"{column}_low"] > alone(x)]
        assert label_of(name) in text
        for verb, points in (("gain from the relay", gain), ("do better alone", loss)):
            assert (verb in text) == bool(points)
            if points:
                t.assert_names(after(text, verb), points)


def _complete(t):
    return [point for point in t.rows if len(t.solved(point)) == len(t.study.strategies)]


def _assert_clauses(text, t, clauses):
    for words, points in clauses.items():
        assert (words in text) == bool(points), (words, text)
        if points:
            t.assert_names(after(text, words), points)


@checks("Spread")
def _(claim, text, t):
    ends, rates = [_complete(t)[0], _complete(t)[-1]], []
    for point, clause in zip(ends, re.split(r" and (?=a gap|no clear)", text), strict=True):
        worst, *_, best = sorted(t.rows[point], key=lambda name: t.rows[point][name]["su_rate"])
        assert ("a gap of" in clause) == t.beats(point, best, worst)
        if "a gap of" in clause:
            assert_quotes(after(clause, "a gap of"), t.pairs[point][best, worst]["su_rate"])
        rates.append(t.rows[point][best]["su_rate"])
    assert list(claim.ends) == ends
    assert_quotes(after(text, "goes from"), *rates)


@checks("CsiCost")
def _(claim, text, t):
    error = max(point.csi_error for point in _complete(t))
    cases = [(0, "trusting"), (error, "trusting"), (error, "robust")]
    points = [replace(claim.point, csi_error=x, csi_design=design) for x, design in cases]
    assert_quotes(text, error, *(t.rows[point][claim.name]["su_rate"] for point in points))
    assert _robust(points[-1], claim.name)


@checks("OneInABillion")
def _(claim, text, t):
    column = "outage_estimate_high" if t.study.rare_outage else "outage_high"
    limits = {point: t.rows[point][claim.name][column] for point in _complete(t)}
    rare = [point for point, limit in limits.items() if limit < 1e-9]
    _assert_clauses(text, t, {"are rarer than one in a billion": rare})
    assert_quotes(in_e_notation(after(text, "at most")), min(limits.values()))
    assert limits[claim.point] == min(limits.values())


@checks("RelayDecoding")
def _(claim, text, t):
    shares = {}
    for point in _complete(t):
        row, failed = t.rows[point][claim.name], t.causes[point][claim.name, "relay_decoding"]
        shares[point] = binomtest(failed["count"], row["trials"] - row["unsolved"]).proportion_ci()
    mostly = [point for point, share in shares.items() if share.low > 0.5]
    seldom = [point for point, share in shares.items() if share.high < 0.01]
    _assert_clauses(text, t, {"in most trials": mostly, "in under 1% of trials": seldom})


@checks("Standing")
def _(claim, text, t):
    name, points = claim.name, _complete(t)
    best = {x: max(t.rows[x], key=lambda each: t.rows[x][each]["su_rate"]) for x in points}
    ahead = [x for x in points if t.leader(x) == name]
    behind = [x for x in points if best[x] != name and t.beats(x, best[x], name)]
    level = [x for x in points if x not in ahead + behind]
    _assert_clauses(text, t, {"highest rate": ahead, "clearly behind": level, "bit/s/Hz": behind})
    if behind:
        assert_spans(after(text, " by "), [t.pairs[x][best[x], name]["su_rate"] for x in behind])


def check_claims(claims, tables):
    for claim in claims:
        text = claim.words(tables.study)
        assert not re.search(r"\b(nan|inf|None)\b|  | [.,;]|\.\.|\. ", text), text
        assert text.endswith(".")
        CHECKS[type(claim).__name__](claim, text, tables)


def checked_summary(result, channels=None):
    """Every sentence is a true claim, and no caveat is missing."""
    summary, t = cogtwr.summarise(result, channels), Tables(result, channels)
    check_claims(summary.claims, t)
    _assert_no_cause_stands_alone(summary.claims, t)
    spoken = [summary.headline, *summary.caveats, *summary.reasons, *summary.notes]
    words = [claim.words(result.study) for claim in summary.claims]
    assert " ".join(spoken) == " ".join([*words, *result.warnings])
    assert summary.headline.count(". ") <= 1
    served = any(row["outage"] < 1 for *_, row in t.cells)
    assert summary.served == served
    robust = served and any(_robust(point, name) for point, name, _ in t.cells)
    in_sight = " ".join([summary.headline, *summary.caveats])
    assert in_sight == " ".join([summary.verdict, *summary.all_caveats])
    assert ("not proven optimal" in in_sight) == robust
    assert all(what in summary.headline for _, what in _kept(t)) or not served
    if t.cells:
        assert ("unfinished" in in_sight) == (not result.finished)
        assert ("Unsolved" in in_sight) == bool(_unsolved(t))
        assert ("a pool of" in in_sight) == bool(result.resampling)
        heavy = re.search("trials are outages|The trial is an outage", in_sight)
        assert bool(heavy) == bool(served and _mostly_outages(t))
    return summary
