"""The coverage of a paired difference's 95% interval, for docs/reference/validation.md.

python -m benchmarks.difference_coverage
"""

from cogtwr import Scenario
from tests.study.test_intervals import difference_coverage

TRIALS = (100, 500, 2000, 10_000)
CHOICE = ("adaptive", "df-xor")
CASES = {
    "Default": ({}, CHOICE),
    "P_C = −5 dB": ({"relay_power_db": -5}, CHOICE),
    "P_C = 20 dB": ({"relay_power_db": 20}, CHOICE),
    "P_C = 40 dB, M = 3": ({"relay_power_db": 40, "antennas": 3}, CHOICE),
    "M = 8": ({"antennas": 8}, CHOICE),
    "Optimal phases": ({"phase_design": "optimal"}, CHOICE),
    "α = 0.1": ({"rate_split": 0.1}, ("adaptive", "df-sup")),
    "P_C = −5 dB, few served": ({"relay_power_db": -5}, ("df-sup", "af")),
    "Default, where all differ": ({}, ("df-sup", "af")),
}


def main() -> None:
    print(f"| Scenario | Difference | {' | '.join(f'{x:,} trials' for x in TRIALS)} |")
    print("|---" * (2 + len(TRIALS)) + "|")
    for title, (changes, names) in CASES.items():
        found = difference_coverage(Scenario(**changes), names, TRIALS)
        cells = " | ".join(f"{ours:.0%} ({students:.0%})" for ours, students in found)
        print(f"| {title} | `{names[0]}` − `{names[1]}` | {cells} |", flush=True)


if __name__ == "__main__":
    main()
