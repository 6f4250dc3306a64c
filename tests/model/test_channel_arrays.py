"""`Channels` on what other libraries hand over. Stand-ins play xarray and PyTorch."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from cogtwr import Channels, InputError
from tests.oracle import gaussian

pytestmark = pytest.mark.filterwarnings("error")
H = gaussian(np.random.default_rng(0), 3, 6, 4)


class DataArray:
    def __init__(self, values, *dims):
        self.values, self.dims = values, dims

    def __array__(self, dtype=None, copy=None):
        return self.values


class Tensor:
    """Refuses conversion in the states in which PyTorch does."""

    def __init__(self, values, *states):
        self.values, self.states = values, set(states)

    def detach(self):
        return Tensor(self.values, *self.states - {"grad"})

    def resolve_conj(self):
        values = self.values.conj() if "conj" in self.states else self.values
        return Tensor(values, *self.states - {"conj"})

    def resolve_neg(self):
        return Tensor(-self.values if "neg" in self.states else self.values, *self.states - {"neg"})

    def __array__(self, dtype=None, copy=None):
        if "cuda" in self.states:
            raise TypeError("Use Tensor.cpu() to copy the tensor to host memory first.")
        if self.states:
            raise RuntimeError("Can't call numpy() on this Tensor.")
        return self.values


def assert_same(channels, expected):
    assert channels.fingerprint == expected.fingerprint
    assert channels.h_a.flags.f_contiguous
    for link in channels.links.values():
        assert type(link) is np.ndarray
        assert not link.flags.writeable


@pytest.mark.parametrize("fill", [-9999, np.nan])
@pytest.mark.parametrize("form", [np.ma.array, list])
def test_a_masked_value_drops_its_realisation_from_every_link(fill, form):
    g_d = np.ma.array(H[2].copy(), mask=False)
    g_d.data[0, 1], g_d.mask[0, 1] = fill, True
    h_ad = np.ma.masked_equal(np.arange(6), 5)
    with pytest.warns(UserWarning, match="2 of 6 realisations are masked in g_d, h_ad") as seen:
        channels = Channels(H[0], H[1], form(g_d), h_ad=h_ad, h_bd=2)
    assert seen[0].filename == __file__
    assert_same(channels, Channels(*H[:, 1:5], h_ad=[1, 2, 3, 4], h_bd=2))


def test_a_mask_that_hides_nothing_changes_nothing():
    assert_same(Channels(*np.ma.array(H, mask=False)), Channels(*H))


@pytest.mark.parametrize(
    "dims", [("antenna", "time"), ("tx_ant", "dim_1"), ("x", "subcarrier"), ("antenna", "user")]
)
def test_the_names_of_dimensions_say_which_axis_is_which(dims):
    links = DataArray(H[0].T, *dims), DataArray(H[1], *dims[::-1]), H[2]
    assert_same(Channels(*links), Channels(*H))


def test_names_without_a_meaning_follow_the_order_of_h_a():
    square = H[:, :4]
    links = [DataArray(x, "x", "y") for x in square[:2]]
    assert_same(Channels(*links, DataArray(square[2].T, "y", "x")), Channels(*square))


@pytest.mark.parametrize(("dim", "shape"), [("time", (4, 1)), ("antenna", (1, 4)), ("x", (1, 4))])
def test_a_vector_runs_over_what_its_name_says(dim, shape):
    assert Channels(*(DataArray(x[0], dim) for x in H)).h_a.shape == shape


@pytest.mark.parametrize("dims", [("time", "subcarrier"), ("rx_ant", "tx_ant"), ("time", "user")])
def test_names_that_fit_neither_order_are_read_by_position_with_a_warning(dims):
    with pytest.warns(UserWarning, match=f"'{dims[1]}' of h_a .* 6 realisations at 4 antennas"):
        assert_same(Channels(DataArray(H[0], *dims), H[1], H[2]), Channels(*H))


def test_a_column_named_dims_is_no_name_of_an_axis():
    table = pd.DataFrame(H[0], columns=["dims", "b", "c", "d"])
    assert_same(Channels(table, H[1], H[2]), Channels(*H))


def test_cpu_tensors_in_any_state():
    rows = [Tensor(row, "grad") for row in H[2]]
    channels = Channels(Tensor(H[0].conj(), "grad", "conj"), Tensor(-H[1], "neg"), rows)
    assert_same(channels, Channels(*H))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (Tensor(H[1], "cuda"), r"cannot be converted.*Tensor.cpu\(\)"),
        (np.ma.masked_all((6, 4)), "6 of 6 realisations are masked"),
        (np.ma.array(H[1] * [np.nan, 1, 1, 1], mask=np.eye(6, 4)), "5 values that are NaN"),
        (DataArray(H, "user", "time", "antenna"), r"must be \(n, M\)"),
        (DataArray(H[1], "antenna", "time"), "must match"),
        (([1, 2], [3]), "different lengths"),
        (None, "numbers"),
        ("h_b", "numbers"),
        ({"h_b": 1}, "numbers"),
        ([10**5000], "numbers"),
        (sparse.csr_array(H[1]), "numbers"),
        (iter(H[1]), "numbers"),
    ],
)
def test_a_bad_link_is_named(value, message):
    with pytest.raises(InputError, match=message) as error:
        Channels(H[0], value, H[2])
    assert "h_b" in str(error.value)
