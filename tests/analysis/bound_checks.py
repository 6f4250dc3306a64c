"""The claim about the cut-set bound, against the table. Importing this registers its check."""

import pytest

from tests.analysis.claim_checks import assert_quotes, checks


@checks("ShareOfBound")
def _(claim, text, t):
    def bounded(point, name):
        equal = point.phase_design == "optimal" or point.phase_split == 0.5
        return equal or name not in ("af", "adaptive")

    shares = {}
    for point in t.rows:
        rows = {name: x for name, x in t.solved(point).items() if bounded(point, name)}
        if rows and (best := max(rows.values(), key=lambda x: x["su_rate"]))["cut_set_rate"]:
            assert best["unsolved"] or best["su_rate"] <= best["cut_set_rate"]
            shares[point] = best["su_rate"] / best["cut_set_rate"]
    for reached in (claim.least, claim.most):
        assert reached.share == pytest.approx(shares[reached.point], abs=2e-6)
        row = t.rows[reached.point][reached.name]
        assert reached.share == pytest.approx(row["su_rate"] / row["cut_set_rate"], abs=2e-6)
    for point, share in shares.items():  # none is left out that serves A and B often
        rows = t.rows[point].values()
        if all(not x["unsolved"] and x["trials"] - x["outages"] >= 50 for x in rows):
            assert claim.least.share - 2e-6 <= share <= claim.most.share + 2e-6
    assert_quotes(text, 100 * claim.least.share)
    assert_quotes(text, 100 * claim.most.share)
    assert ("may not be attainable" in text) == (claim.least.share < 0.95)
