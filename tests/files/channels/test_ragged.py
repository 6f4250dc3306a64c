"""Members that differ in shape are one array if an index is taken wherever they differ."""

import numpy as np
import pytest
from scipy.io import loadmat, savemat

from cogtwr import InputError, read_channels
from tests.files.channels.making import LINKS, USERS, assert_users, cell, saved, zip_of
from tests.oracle import DATA

pytestmark = pytest.mark.filterwarnings("error")
PACKETS = DATA / "inputs/ragged_packets.mat"
# Each user has 2 or 3 antennas of its own, and the second is the one that is wanted.
OWN = [np.stack([0 * x, x, -x][: 2 + user % 2]) for user, x in enumerate(USERS)]
LAST, FIRST = "1,realisation,antenna,user", "user,1,realisation,antenna"
RAGGED = {
    "cell": (saved(savemat, {"H": cell(*OWN), "fc": 1e9}), LAST),
    "structs": (saved(savemat, {"H": cell(*({"csi": x, "rssi": 3} for x in OWN))}), LAST),
    "parts": (
        saved(savemat, {"H_re": cell(*map(np.real, OWN)), "H_im": cell(*map(np.imag, OWN))}),
        LAST,
    ),
    "files": (zip_of({f"u{u}.npy": saved(np.save, x) for u, x in enumerate(OWN)}), FIRST),
    "files with more": (
        zip_of({f"u{u}.npz": saved(np.savez, H=x, fc=1e9) for u, x in enumerate(OWN)}),
        FIRST,
    ),
    "a last axis of length 1 left out": (
        saved(savemat, {"H": cell(USERS[0], *(np.dstack([x, -x]) for x in USERS[1:]))}),
        "realisation,antenna,0,user",
    ),
}


def test_the_example():
    channels = read_channels(PACKETS, axes="0,antenna,realisation,user", users=[0, 3, 2])
    members = loadmat(PACKETS)["csi"].ravel()
    assert_users(channels, [member[0].T for member in members], users=(0, 3, 2))


@pytest.mark.parametrize(("data", "axes"), RAGGED.values(), ids=RAGGED)
def test_each_kind_of_stack(data, axes):
    assert_users(read_channels(data, axes=axes, users=[0, 1, 2]))
    assert read_channels(data, axes=axes, triples=50).resampling.vectors == 30


def test_a_cell_for_each_link():
    cells = {
        link: cell(*(np.stack([row, -row][: 1 + t % 2]) for t, row in enumerate(x)))
        for link, x in zip(LINKS, USERS, strict=False)
    }
    assert_users(read_channels(saved(savemat, cells), axes="0,antenna,realisation"))


@pytest.mark.parametrize("first", ["1", "realisation"])
def test_no_member_is_cut_short_unasked(first):
    with pytest.raises(InputError, match=r"at most 0.*csi\{3\} is \(2, 3, 5\)"):
        read_channels(PACKETS, axes=f"{first},antenna,realisation,user", users=[0, 1, 2])


def test_the_axis_may_not_be_left_out():
    with pytest.raises(InputError, match="differ in shape"):
        read_channels(PACKETS, axes="antenna,realisation,user", users=[0, 1, 2])


def test_half_of_the_parts_is_not_read():
    data = saved(savemat, {"H_re": cell(*map(np.real, OWN)), "H_im": USERS.imag})
    with pytest.raises(InputError, match="differ in shape"):
        read_channels(data, array="H", axes=LAST, users=[0, 1, 2])
