"""A study's scenario as one line with its units, which also says what K and α mean."""

from collections.abc import Callable

from cogtwr.study.scenario import Scenario
from cogtwr.study.study import Study


def scenario_line(study: Study) -> str:
    """A swept setting is given by its range."""

    def over(value: Callable[[Scenario], float], digits: int = 6) -> str:
        values = list(map(value, study.points))
        ends = (
            f"{end:.{digits}g}".replace("-", "−", end < 0) for end in (min(values), max(values))
        )
        return " to ".join(dict.fromkeys(ends))

    first = study.points[0]
    rate_a, rate_b = over(lambda x: x.rates[0], 3), over(lambda x: x.rates[1], 3)
    power_a, power_b = over(lambda x: x.powers_db[0]), over(lambda x: x.powers_db[1])
    if all(x.rates[0] == x.rates[1] and len(set(x.powers_db)) == 1 for x in study.points):
        sends = f"A and B each send {rate_a} bit/s/Hz at {power_a} dB"
    else:
        sends = f"A sends {rate_a} bit/s/Hz at {power_a} dB, and B {rate_b} at {power_b} dB"
    if first.rate_a is None and first.rate_b is None:
        sends += (
            f": together K = {over(lambda x: x.rate_factor)} times a direct link's rate, of which "
            f"A has the share α = {over(lambda x: x.rate_split)}"
        )
    antennas = over(lambda x: x.antennas)
    power = over(lambda x: x.relay_power_db)
    return f"{sends}. C has {antennas} antenna{'s' * (antennas != '1')} and a power of {power} dB."
