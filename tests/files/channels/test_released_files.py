"""Files and options that release 0.1.0 read well give the same channels, and so fingerprints."""

import io
import warnings

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from cogtwr import read_channels
from cogtwr.files.channels.formats import read_contents
from cogtwr.files.channels.layout import Layout, keyword
from cogtwr.files.channels.reading import interpret
from cogtwr.files.channels.writing import to_mat
from tests.files.channels.making import AXES, LINKS, assert_users, cell, csv, saved
from tests.oracle import DATA

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
USERS = (np.arange(120) * (1 + 0.5j)).reshape(5, 6, 4) ** 2
NAMED = dict(zip(LINKS, USERS, strict=False))
LOG = [("trial", "user", "p1", "p2", "q1", "q2", "r1", "r2")]
LOG += [(t, t % 3, *USERS[:3, t, :2].ravel()) for t in range(6)]
CASES = {
    "drawn": (saved(np.save, USERS), {"axes": AXES, "triples": 50, "seed": 3}),
    "cell of matrices": (
        saved(savemat, {"H": cell(*USERS)}),
        {"axes": "user,antenna,realisation", "array": "H", "triples": 9},
    ),
    "square cell as users": (
        saved(savemat, {"H": cell(*USERS[0]).reshape(2, 3)}),
        {"axes": "user,antenna", "array": "H", "users": [4, 1, 2]},
    ),
    "square cell as links": (
        saved(savemat, {k: cell(*x).reshape(2, 3) for k, x in NAMED.items()}),
        {},
    ),
    "numbered strays": (saved(savemat, NAMED | {"g_a1": USERS[3], "g_a2": USERS[4]}), {}),
    "turned one by one": (saved(np.savez, **NAMED | {"h_b": USERS[1].T}), {}),
    "marked": (saved(savemat, NAMED | {"format": 1, "antenna_axis": 0}), {}),
    "unnamed h_ad": (
        saved(np.savez, H=USERS, h_ad=1),
        {"array": "H", "axes": AXES, "users": [0, 1, 2]},
    ),
    "a log of users": (csv(LOG), {"names": dict(zip(LINKS, "pqr", strict=True))}),
}
# As the release's own code gave them.
FINGERPRINTS = {
    "drawn": "79a4c4e69eee",
    "cell of matrices": "2da08f717ad0",
    "square cell as users": "5cf5c39525a5",
    "square cell as links": "fb35bcd69ce4",
    "numbered strays": "dcb73b6431f6",
    "turned one by one": "dcb73b6431f6",
    "marked": "3ed0de3cde17",
    "unnamed h_ad": "dcb73b6431f6",
    "a log of users": "d34bf696289a",
}


@pytest.mark.parametrize("name", CASES)
def test_the_fingerprint_is_kept(name):
    data, options = CASES[name]
    assert read_channels(data, **options).fingerprint.startswith(FINGERPRINTS[name])


def test_neither_version_mark_is_taken_for_an_unused_array():
    written = to_mat(NAMED)
    assert "format" not in loadmat(io.BytesIO(written))
    for data in (written, CASES["marked"][0]):
        assert "Not used" not in " ".join(interpret(read_contents(data), Layout(), keyword).notes)


WIDE = csv([[f"{link}_{m}" for link in LINKS for m in range(4)], *np.hstack(USERS[:3])])
BESIDE = saved(np.savez, H=USERS, x=np.ones(6), y=np.ones(7))
PICK = {"array": "H", "axes": AXES, "users": [0, 1, 2]}
DRAW = {"array": "H", "axes": AXES, "triples": 6}
COLUMNS = {link: cell(*x[..., None]) for link, x in NAMED.items()}
LONG = np.tile(USERS[0], (43, 1))
# Release 0.1.0 ignored the last options, and gave the same channels as without them.
IGNORED = {
    "numbered columns": (WIDE, {}, {"antenna_axis": 0}, "6 realisations at 4 antennas"),
    "too many members": (
        saved(savemat, dict.fromkeys(LINKS, cell(*LONG))),
        {},
        {"antenna_axis": 0},
        "258 realisations at 4 antennas",
    ),
    "a cell beside h_ad": (
        saved(savemat, COLUMNS | {"h_ad": np.ones(6)}),
        {},
        {"antenna_axis": 0},
        "6 realisations at 4 antennas",
    ),
    "antenna_axis with users": (BESIDE, PICK, {"antenna_axis": 0}, "plain matrices"),
    "seed with users": (BESIDE, PICK, {"seed": 2}, "needs triples"),
    "seed with links": (WIDE, {}, {"seed": None}, "needs triples"),
    "a required link": (BESIDE, PICK, {"names": {"h_a": "x"}}, "comes from the array"),
    "a link that differs": (BESIDE, PICK, {"names": {"h_ad": "y"}}, "7 realisations, but H"),
    "a link of drawn users": (BESIDE, DRAW, {"names": {"h_ad": "x"}}, "particular users"),
    "no such variable": (BESIDE, PICK, {"names": {"g_a": "down"}}, "Unknown variable"),
    "no such link": (BESIDE, PICK, {"names": {"up": "x"}}, "Unknown link"),
}


@pytest.mark.parametrize(("data", "options", "idle", "why"), IGNORED.values(), ids=IGNORED)
def test_an_option_that_cannot_apply_is_ignored_with_a_warning(data, options, idle, why):
    expected = read_channels(data, **options)
    with pytest.warns(UserWarning, match=f"Ignored {next(iter(idle))}.*{why}") as seen:
        assert read_channels(data, **options, **idle).fingerprint == expected.fingerprint
    assert seen[0].filename == __file__


def test_matrices_beside_a_cell_still_obey_antenna_axis():
    data = saved(savemat, COLUMNS | {"h_b": USERS[1].T})
    with pytest.warns(UserWarning, match="Ignored antenna_axis=0.* of h_a, g_d is a realisation"):
        assert_users(read_channels(data, antenna_axis=0), USERS)


def test_a_name_that_fits_is_obeyed_beside_one_that_does_not():
    with pytest.warns(UserWarning, match="Ignored names for 'h_bd'"):
        channels = read_channels(BESIDE, **PICK, names={"h_ad": "x", "h_bd": "y"})
    assert (list(channels.h_ad), list(channels.h_bd)) == ([1] * 6, [0] * 6)


def test_users_may_be_any_iterable():
    assert_users(read_channels(BESIDE, **PICK | {"users": iter(range(3))}), USERS)


@pytest.mark.parametrize("empty", [None, False, []])
def test_an_empty_option_is_not_given(empty):
    assert_users(read_channels(WIDE, names=empty, array=empty, axes=empty), USERS)


def test_a_cell_that_the_releases_read_differently_gets_both_shapes():
    path = DATA / "inputs/cell_of_columns.mat"
    both = "4 realisations at 20 antennas.*0.1.0.*20 realisations at 4 antennas.*axes="
    with pytest.warns(UserWarning, match=both):
        channels = read_channels(path, antenna_axis=0)
    assert np.array_equal(channels.h_a, np.hstack(loadmat(path)["h_a"][0]))
    with warnings.catch_warnings(action="error"):
        assert read_channels(path, axes="antenna,realisation").fingerprint == channels.fingerprint
