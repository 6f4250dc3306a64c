"""HDF5's user blocks and filters, and NetCDF's default fill values."""

import h5py
import numpy as np
import pytest

from cogtwr import InputError, read_channels
from tests.files.channels.making import AXES, LINKS, USERS, assert_users, hdf5, zip_of

PICK = {"axes": AXES, "users": [0, 1, 2]}


@pytest.mark.parametrize("size", [512, 4096, 2**20])
@pytest.mark.parametrize("start", [b"", b'{"site": 1}', b"1,2\n3,4\n"])
def test_a_user_block_of_any_size_and_content(size, start, tmp_path):
    with h5py.File(path := tmp_path / "users.h5", "w", userblock_size=size) as file:
        file["H"] = USERS
    path.write_bytes(data := start + path.read_bytes()[len(start) :])
    for source in (path, data, zip_of({"users.h5": data})):
        assert_users(read_channels(source, **PICK))


def filtered(code, skipped):
    def fill(file):
        options = {"chunks": USERS.shape, "compression": code, "allow_unknown_filter": True}
        dataset = file.create_dataset("H", USERS.shape, complex, **options)
        dataset.id.write_direct_chunk((0, 0, 0), USERS.tobytes(), filter_mask=int(skipped))

    return hdf5(fill)


@pytest.mark.parametrize(("code", "name"), [(32015, "zstd"), (511, "unnamed")])
def test_a_missing_filter_is_named(code, name):
    if h5py.h5z.filter_avail(code):
        pytest.skip(f"{name} is installed")
    with pytest.raises(InputError, match=rf"filter {code} \({name}\), which is not installed"):
        read_channels(filtered(code, skipped=False), **PICK)
    assert_users(read_channels(filtered(code, skipped=True), **PICK))


def test_a_chunk_that_gzip_cannot_unpack_is_damage():
    with pytest.raises(InputError, match="damaged"):
        read_channels(filtered("gzip", skipped=False), **PICK)


@pytest.mark.parametrize(
    ("kind", "fill"),
    [("<i8", 2 - 2**63), (">i8", 2 - 2**63), ("<u8", 2**64 - 2), ("<i4", 1 - 2**31)],
)
def test_an_unwritten_row_of_integers_is_missing_and_its_neighbour_in_value_is_not(kind, fill):
    def write(file):
        file.attrs["_NCProperties"] = "version=2"
        for link in LINKS:
            dataset = file.create_dataset(link, (3, 4), kind, fillvalue=np.array(fill, kind))
            dataset[:2] = np.array([[1] * 4, [fill + 1] * 4], kind)

    with pytest.raises(InputError, match=r"1 of 3 realisations.*first is number 3"):
        read_channels(hdf5(write), antenna_axis=1)
