"""Only the slice that was asked for is read, and the size limit applies to that."""

import io

import numpy as np
import pytest

from cogtwr import InputError, read_channels
from cogtwr.files.channels import numpy_files, user_array
from cogtwr.files.channels.formats import read_contents
from cogtwr.files.channels.layout import Layout, keyword
from cogtwr.files.channels.reading import interpret
from tests.files.channels.making import AXES, assert_users, hdf5, matlab_73, saved
from tests.oracle import gaussian

MANY = gaussian(np.random.default_rng(2), 2000, 40, 4)  # 5 MB
USERS = [1999, 3, 700]
THREE_USERS = 3 * MANY[0].nbytes
FILES = {
    "npy": lambda x: saved(np.save, x),
    "hdf5": lambda x: hdf5(lambda file: file.update(H=x)),
    "chunks": lambda x: hdf5(lambda file: file.create_dataset("H", data=x, chunks=(4, 40, 4))),
    "fortran": lambda x: saved(np.save, np.asfortranarray(x)),
    "v7.3": lambda x: hdf5(lambda file: matlab_73(file, "H", x), b"MATLAB 7.3"),
}


class Counted(io.BytesIO):
    count = 0

    def read(self, size=-1):
        data = super().read(size)
        self.count += len(data)
        return data

    def readinto(self, buffer):
        size = super().readinto(buffer)
        self.count += size
        return size


@pytest.mark.parametrize("form", ["npy", "hdf5", "chunks"])
def test_three_users_cost_a_small_part_of_the_file(form):
    file = Counted(FILES[form](MANY))
    assert_users(read_channels(file, axes=AXES, users=USERS), MANY, USERS)
    assert THREE_USERS <= file.count < MANY.nbytes / 15


@pytest.mark.parametrize("form", FILES)
def test_the_limit_is_on_what_is_read(form, tmp_path):
    (path := tmp_path / "users").write_bytes(FILES[form](MANY))
    assert_users(read_channels(path, axes=AXES, users=USERS, max_bytes=THREE_USERS), MANY, USERS)
    with pytest.raises(InputError, match=r"more than the limit.*use max_bytes"):
        read_channels(path, axes=AXES, users=USERS, max_bytes=THREE_USERS - 1)


@pytest.mark.parametrize("form", FILES)
def test_triples_are_the_same_however_small_the_blocks(form, monkeypatch):
    values = MANY[:60].reshape(60, 5, 8, 4).copy() if form != "chunks" else MANY[:60].copy()
    values[::3] = 0
    axes = ["user", *["realisation"] * (values.ndim - 2), "antenna"]
    options = {"axes": axes, "triples": 30, "seed": 4, "drop_silent": True}
    heard = values.reshape(60, 40, 4)[np.arange(60) % 3 > 0]
    expected = read_channels(saved(np.savez, H=heard), axes=AXES, triples=30, seed=4)
    monkeypatch.setattr(user_array, "_BLOCK_BYTES", 7 * MANY[0].nbytes)
    monkeypatch.setattr(numpy_files, "_WINDOW", 700)
    assert read_channels(FILES[form](values), **options).fingerprint == expected.fingerprint


@pytest.mark.parametrize(("users", "counted"), [(2**16, True), (2**16 + 1, False)])
def test_silent_users_that_were_not_picked_are_counted_up_to_4_mb(users, counted):
    values = np.full((users, 4), 1j)
    values[-5:] = 0
    layout = Layout(axes=["user", "antenna"], users=[0, 1, 2])
    notes = interpret(read_contents(saved(np.save, values)), layout, keyword).notes
    assert (f"5 of {users:,} users are all zero." in notes) == counted


def test_in_a_large_array_the_drawn_users_are_counted_and_a_survey_needs_the_limit():
    values = MANY * (np.arange(2000) % 2)[:, None, None]
    data, options = saved(np.save, values), {"axes": AXES, "triples": 20}
    with pytest.warns(UserWarning, match=r"\d+ of the \d+ users drawn are all zero"):
        read_channels(data, **options, max_bytes=2**20)
    assert len(read_channels(data, **options, drop_silent=True, max_bytes=values.nbytes)) == 20
    with pytest.raises(InputError, match="max_bytes"):
        read_channels(data, **options, drop_silent=True, max_bytes=values.nbytes - 1)
