"""Small outage probabilities: exact formulas and importance sampling. See docs/theory/outage.md."""
