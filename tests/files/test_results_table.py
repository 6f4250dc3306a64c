import pandas as pd
import pytest

from cogtwr import InputError, Study, simulate
from cogtwr.files.stored.table_file import read_table
from tests.oracle import DATA

PLAIN = (DATA / "inputs/results_plain.csv").read_text()
HEADER, FIRST, SECOND = PLAIN.splitlines()
EXPECTED = pd.read_csv(DATA / "inputs/results_plain.csv")
SAME = {
    "remarks": (DATA / "inputs/results_remarks.csv").read_text(),
    "strategy first": (DATA / "inputs/results_strategy_first.csv").read_text(),
    "reversed": EXPECTED.iloc[:, ::-1].to_csv(),
    "remarks first": f'note,{HEADER}\n"1,5",{FIRST}\n"two\nlines, ""quoted""",{SECOND}',
    "on one row only": f"{HEADER},note\n{FIRST},odd\n{SECOND}",
    "with no heading": f"{HEADER}\n{FIRST},odd\n{SECOND}",
    "with a pin and a curve": f"\ufeff{HEADER},source,label\n{FIRST},result,\n{SECOND},result,\n"
    f"{FIRST},pinned,M = 2\n5,,,,1,,,,,,,,,added,mine",
    "around": f"Run 7, by me\n{HEADER}\n{FIRST}\n# rerun\n{SECOND}\n\nLooks fine, to be checked",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_order_and_remarks_make_no_difference(text):
    table = read_table(text.encode(), 10**6)
    assert list(table.columns[:2]) == ["relay_power_db", "strategy"]
    pd.testing.assert_frame_equal(table, EXPECTED, check_dtype=False, check_like=True)


def test_no_column_of_a_result_is_taken_for_a_remark():
    study = Study(sweep={"antennas": [2, 3]}, strategies=["df-sup"], trials=50, rare_outage=True)
    table = simulate(study).table
    again = read_table(table.to_csv(index=False).encode(), 10**6)
    pd.testing.assert_frame_equal(again, table, check_dtype=False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("relay_power_db", "power"), "not scenario fields: 'power'"),
        (PLAIN.replace("unsolved", "trials"), "one column trials"),
        (PLAIN.replace("10,af", ",af"), "Line 3: relay_power_db is swept, but has no value"),
        (PLAIN.replace("10,af,100", "10,af,many"), "Line 3: trials is 'many'"),
        (PLAIN[:-10], "Line 3 has 11 cells"),
    ],
)
def test_a_bad_table_is_named(text, message):
    with pytest.raises(InputError, match=message):
        read_table(text.encode(), 10**6)
