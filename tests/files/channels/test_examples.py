"""Files in the shapes that real data sets and programs use, against their right values."""

import warnings

import numpy as np
import pytest

import cogtwr
from cogtwr import InputError, read_channels
from tests.oracle import DATA

INPUTS = DATA / "inputs"


def told(axes, **more):
    return {"axes": axes, **({"users": [0, 1, 2]} if "user" in axes else {}), **more}


# The options, and the start of the one warning that they leave.
READ = {
    "packed.nc": ({}, "Guessed"),
    "fill_value.nc": ({"drop_nan": True, "antenna_axis": 1}, "Realisations dropped"),
    "cell_per_antenna.mat": (told("antenna,realisation"), None),
    "row_per_antenna.csv": ({"antenna_axis": 0}, "With antenna_axis=0"),
    "long_table.csv": ({}, None),
    "few_samples.npz": ({"antenna_axis": 1}, None),
    "parts_last_one.npz": (told("antenna,parts"), None),
    "parts_last_users.npy": (told("user,antenna,parts"), None),
    "rays_two_rx.npy": (told(["user", 0, "antenna", "realisation"]), None),
    "ofdm_7d.npy": (told("realisation,antenna,user,realisation"), None),
    "sounder_4d.npy": (told("user,antenna,realisation,parts"), None),
    "links_3d.mat": (told("antenna,realisation,realisation"), None),
    "parts_last_links.npz": (told("realisation,antenna,parts"), None),
    "parts_r_i.mat": ({}, "Guessed"),
    "parts_iq.csv": ({}, None),
    "cell_of_structs.mat": (told("antenna,realisation,user", array="user{j}.channel"), None),
    "cell_user_by_trial.mat": (told("user,realisation,antenna"), None),
    "users_finder.zip": (told("user,antenna,realisation"), None),
    "bare_matrix.csv": (told("antenna,user"), None),
    "pandas_matrix.csv": (told("antenna,user"), None),
    "array_type.h5": ({}, None),
    "octave_hdf5.mat": ({"antenna_axis": 0}, None),
    "julia.csv": ({}, None),
    "cpp.txt": ({}, None),
    "units_row.csv": ({}, None),
    "one_antenna.mat": ({}, None),
}


def assert_right(channels, name):
    """Merged realisations may come in any order, but the same one for every link."""
    right = np.load(INPUTS / "right" / f"{name.split('.')[0]}.npz")
    links = [link for link in channels.links if link in right]
    got, expected = (np.column_stack([x[k] for k in links]) for x in (channels.links, right))
    np.testing.assert_allclose(got[got[:, 0].argsort()], expected[expected[:, 0].argsort()], 1e-12)


@pytest.mark.parametrize("name", READ)
def test_the_right_values_are_read(name):
    options, warning = READ[name]
    with warnings.catch_warnings(record=True, action="always") as seen:
        assert_right(read_channels(INPUTS / name, **options), name)
    assert [str(x.message).startswith(warning) for x in seen] == [True] * bool(warning)


def test_a_list_of_files_is_taken_in_natural_order():
    files = [INPUTS / f"user_{user}.npy" for user in (2, 0, 1)]
    assert_right(read_channels(files, **told("user,antenna,realisation")), "users_finder")


@pytest.mark.slow
def test_seven_thousand_structs_are_one_array_within_the_pages_limit():
    options = {"axes": "user,antenna", "users": [0, 1, 6999], "max_bytes": 50 * 2**20}
    channels = read_channels(INPUTS / "many_structs.mat", array="user.channel", **options)
    assert channels.g_d.tolist() == [[1j] * 4]


WARNED = [
    ("few_samples.npz", {}, "16 realisations at 10 antennas.*shorter axis.*antenna_axis=1"),
    ("cell_per_antenna.mat", {}, "4 realisations at 20 antennas.*axes=..antenna., .realisation"),
    ("row_per_antenna.csv", {}, "4 realisations at 1 antenna.*axes=..antenna"),
    ("parts_last_one.npz", {}, r'imaginary parts.*axes=\["antenna", "parts"\]'),
    ("parts_last_users.npy", told("user,antenna,realisation"), '"user", "antenna", "parts"'),
    ("blocked_users.npy", told("user,antenna"), r"20 of 40 users.*users=\[., ., .\].*drop_silent"),
    ("cell_of_structs.mat", told("user,antenna,realisation"), "calls user.* the realisation axis"),
]


@pytest.mark.parametrize(("name", "options", "message"), WARNED)
@pytest.mark.filterwarnings("ignore:Guessed")
def test_a_doubt_is_a_warning_with_its_cure(name, options, message):
    with pytest.warns(UserWarning, match=message):
        read_channels(INPUTS / name, **options)


REFUSED = [
    ("fill_value.nc", {}, "1 of 20 realisations.*number 3.*drop_nan=True"),
    ("objects_v73.mat", {"names": {"h_a": "T1", "h_b": "T2", "g_d": "T3"}}, "class is table"),
    ("objects_v73.mat", {}, "holds no array.*class is table"),
    ("empty_column.csv", {}, 'h_bd cannot be used: the column is empty.*names={"h_bd": None}'),
    ("one_cell.csv", {}, "whole list"),
    ("rays_two_rx.npy", {}, r'axes=\["user", 0, "antenna", "realisation"\] with users='),
    ("ofdm_7d.npy", {"triples": 5}, r'axes=\["realisation", "antenna", "user", "realisation"\]'),
    ("links_3d.mat", {}, r'axes=\["antenna", "realisation", "realisation"\]'),
    ("blocked_users.npy", told("user,antenna", drop_silent=True), "Picked and all zero"),
]


@pytest.mark.parametrize(("name", "options", "message"), REFUSED)
def test_a_refusal_names_its_cause(name, options, message):
    with pytest.raises(InputError, match=message):
        read_channels(INPUTS / name, **options)


def test_a_link_is_named_beside_an_array_of_users():
    path = INPUTS / "users_and_overheard.npz"
    options = told("user,realisation,antenna", array="H", names={"h_ad": "a_to_d"})
    assert np.array_equal(read_channels(path, **options).h_ad, np.load(path)["a_to_d"])


def test_blocked_users_are_counted_and_can_be_left_out():
    def outage(**options):
        channels = read_channels(
            INPUTS / "blocked_users.npy", axes="user,antenna", triples=1000, **options
        )
        assert len(channels) == 1000
        return cogtwr.simulate(cogtwr.Study(strategies=["df-xor"]), channels).table["outage"][0]

    with pytest.warns(UserWarning, match="20 of 40 users are all zero.*drop_silent=True"):
        assert outage() == pytest.approx(1 - 20 * 19 / (40 * 39), abs=0.05)
    assert outage(drop_silent=True) < 0.01
