"""Roles and options: each is obeyed, or refused in the terms of whoever asked."""

import io
import warnings
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from cogtwr import InputError, read_channels
from cogtwr.cli import main
from cogtwr.files.channels.layout import Layout
from tests.files.channels.making import AXES, LINKS, USERS, assert_users, hdf5, parts, saved

ARRAY = saved(np.save, USERS)
NAMED = dict(zip(LINKS, USERS, strict=False))
PICK = {"axes": AXES, "users": [0, 1, 2]}


@given(
    order=st.permutations(range(6)),
    users=st.permutations(range(5)),
    form=st.sampled_from(["C", "F", "HDF5"]),
    name_the_short_axis=st.booleans(),
)
def test_axes_in_any_order(order, users, form, name_the_short_axis):
    values = np.stack([0 * USERS, 0 * USERS, USERS])
    values = parts(values)[..., None].transpose(order)
    axes = [[2, *AXES, "parts", 0][i] for i in order if i < 5 or name_the_short_axis]
    if form == "HDF5":
        data = hdf5(lambda file: file.update(H=values))
    else:
        data = saved(np.save, np.array(values, order=form))
    assert_users(read_channels(data, axes=axes, users=users[:3]), users=users[:3])


def test_some_short_axes_may_be_left_out_unless_that_is_ambiguous():
    data = saved(np.save, USERS[:, None, :, :, None])
    assert_users(read_channels(data, axes=["user", 0, "realisation", "antenna"], users=[0, 1, 2]))
    with pytest.raises(InputError, match="with or without those of length 1"):
        read_channels(data, axes=["user", "realisation", "antenna", 0], users=[0, 1, 2])


def test_the_one_complex_array_is_guessed_to_hold_the_users():
    with pytest.warns(UserWarning, match="Guessed that H is the array of users"):
        assert_users(read_channels(saved(np.savez, H=USERS, angles=USERS.real), **PICK))


def test_what_d_overhears_is_merged_like_the_other_links():
    links = {name: x.reshape(2, 3, 4) for name, x in NAMED.items()}
    data = saved(np.savez, **links, h_ad=links["h_a"][..., 0], h_bd=2.0)
    channels = read_channels(data, axes="realisation,realisation,antenna")
    assert np.array_equal(channels.h_ad, channels.h_a[:, 0])
    assert list(channels.h_bd) == [2] * 6
    with pytest.raises(InputError, match="h_ad needs a number per realisation"):
        read_channels(
            saved(np.savez, **links, h_ad=np.ones(6)), axes="realisation,realisation,antenna"
        )


@pytest.mark.parametrize(("rows", "guessed"), [(256, True), (257, False)])
def test_the_shorter_axis_is_no_guess_if_the_other_cannot_be_antennas(rows, guessed):
    with warnings.catch_warnings(record=True, action="always") as seen:
        channels = read_channels(saved(np.savez, **dict.fromkeys(LINKS, np.ones((3, rows)))))
    assert (channels.antennas, len(seen)) == (3, guessed)


def test_drop_silent_drops_the_realisations_of_named_links():
    holed = USERS[1].copy()
    holed[[0, 5]] = 0
    data = saved(np.savez, **NAMED | {"h_b": holed}, antenna_axis=1)
    with pytest.warns(UserWarning, match="In 2 of 6 realisations.*drop_silent=True"):
        assert len(read_channels(data)) == 6
    with pytest.warns(UserWarning, match="left out"):
        assert_users(read_channels(data, drop_silent=True), USERS[:, 1:5])


REFUSED = [
    (ARRAY, PICK | {"triples": 5}, "either users"),
    (ARRAY, {"axes": AXES}, "either users"),
    (ARRAY, PICK | {"users": [0, 1, 1]}, "three different users"),
    (ARRAY, PICK | {"users": [0, 1, 5]}, "users must be from 0 to 4"),
    (ARRAY, PICK | {"axes": ["user", 6, "antenna"]}, "length 6 has no index 6"),
    (ARRAY, PICK | {"axes": ["user", -1, "antenna"]}, "counts from 0"),
    (ARRAY, PICK | {"axes": "user,antenna,antenna"}, "Only one axis"),
    (ARRAY, PICK | {"axes": "user,antenna"}, "must give each axis a role"),
    (ARRAY, PICK | {"axes": "user,realisation,realisation"}, "one antenna axis"),
    (ARRAY, PICK | {"axes": "realisation,realisation,antenna"}, "one user axis"),
    (ARRAY, PICK | {"axes": "user,parts,antenna"}, "complex already"),
    (ARRAY, PICK | {"axes": "user,realisation,antena"}, "Did you mean 'antenna'"),
    (saved(np.save, USERS.real), PICK | {"axes": "user,parts,antenna"}, "length 2"),
    (saved(np.save, USERS[:2]), PICK, "need three users"),
    (saved(np.save, 0 * USERS), {"axes": AXES, "triples": 1, "drop_silent": True}, "5 of 5 users"),
    (saved(np.savez, H=USERS, G=USERS), PICK, "Name the array of users with array"),
    (saved(np.savez, **NAMED), {"axes": "realisation,realisation"}, "has no antenna"),
    (saved(np.savez, **NAMED), {"triples": 5}, "no one array of users"),
    (saved(np.savez, **NAMED | {"g_d": USERS[0, :5]}), {}, "5 realisations, but h_a"),
    ([], {}, "no data files"),
    (USERS, {}, "paths, bytes or open files"),
]


@pytest.mark.parametrize(("data", "options", "message"), REFUSED, ids=[x[2] for x in REFUSED])
def test_an_option_that_does_not_fit_is_refused(data, options, message):
    with pytest.raises(InputError, match=message):
        read_channels(data, **options)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "try --axes user,realisation,antenna with --users 0 1 2"),
        ("--axes user,realisation,antenna", "either --users, to pick A, B and D, or --triples"),
        ("--axes user,0,antenna --users 0 1 2 --max-mb 0", "To read more, use --max-mb"),
    ],
)
def test_the_command_line_is_answered_in_flags(flags, message, tmp_path, capsys):
    (tmp_path / "users.npy").write_bytes(ARRAY)
    assert main(["channels", str(tmp_path / "users.npy"), *flags.split()]) == 2
    assert message in capsys.readouterr().err


def closed_file():
    (file := io.BytesIO(ARRAY)).close()
    return file


@pytest.mark.parametrize(
    "source",
    [None, 5, {}, [[ARRAY]], "a\0b", "a" * 5000, io.StringIO("1,2"), closed_file()],
    ids=lambda source: type(source).__name__,
)
def test_a_bad_source_is_an_input_error(source):
    with pytest.raises(InputError):
        read_channels(source, **PICK)


BAD = [object(), -1, 1.5, np.nan, "?", [[1]], {"h_a": [1]}, np.ones((2, 2)), np.array(5)]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("option", [*Layout.__dataclass_fields__, "max_bytes"])
def test_no_value_of_an_option_raises_another_error(option):
    starts = [(ARRAY, PICK), (ARRAY, {"axes": AXES, "triples": 5}), (saved(np.savez, **NAMED), {})]
    refused = 0
    for (data, options), value in product(starts, BAD):
        try:
            read_channels(data, **options | {option: value})
        except InputError:
            refused += 1
    assert refused


@pytest.mark.parametrize("limit", [1e6, np.inf])
def test_the_size_limit_may_be_a_float(limit):
    data = saved(savemat, {"H": USERS}, do_compression=True)
    assert_users(read_channels(data, **PICK, max_bytes=limit))
