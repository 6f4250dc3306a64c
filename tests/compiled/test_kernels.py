import ast
import gc
import tracemalloc

import numba
import numpy as np
import pytest

import cogtwr
from cogtwr.compiled import kernels
from cogtwr.compiled.cache import KERNEL_FOLDERS, PACKAGE
from cogtwr.compiled.lanes import (
    LANES,
    any_lane,
    conj,
    energy,
    flip,
    join,
    larger,
    sqrt,
    total,
    where,
)
from cogtwr.compiled.rows import load, store
from tests.oracle import OPTIMAL, SYSTEM, gaussian, random_channels


def test_lanes_do_what_numpy_does():
    @numba.njit
    def compute(x, scale, found):
        for row in range(0, len(x), LANES):
            pair = join(load(x, (row, 0)), load(x, (row, 1))) * load(scale, (row,))
            large = energy(pair) > 4
            mixed = total(pair * conj(flip(pair)) * join(1, -3)) / sqrt(larger(energy(pair), 1))
            store(found, (row, 0), where(large & ~(energy(pair) > 9), 2 - mixed, -1))
            store(found, (row, 1), any_lane(energy(pair) < 0) * 1.0)

    x, found = (
        gaussian(np.random.default_rng(0), 2 * LANES + 3, 4)[:, ::2],
        np.ones((2 * LANES + 4, 2), complex),
    )
    compute(x, np.array([2.0]), found[: len(x)])
    pairs = 2 * x
    sizes = (abs(pairs) ** 2).sum(axis=1)
    mixed = (pairs * pairs[:, ::-1].conj()) @ [1, -3] / np.sqrt(np.maximum(sizes, 1))
    assert found[:-1, 0] == pytest.approx(np.where((sizes > 4) & (sizes <= 9), 2 - mixed, -1))
    assert found[:, 1].tolist() == [0] * len(x) + [1]


@pytest.mark.parametrize("strategy", [*OPTIMAL, "zf"])
@pytest.mark.parametrize("gain", [1, 1e7])
def test_a_design_does_not_depend_on_its_neighbours(strategy, gain):
    channels = random_channels(2 * LANES + 3, 3)
    sizes = np.where(np.arange(len(channels)) % 3, 1, gain)[:, None]
    channels = cogtwr.Channels(**channels.links | {"g_a": channels.g_a * sizes})
    whole = cogtwr.design(channels, SYSTEM, strategy)
    for row in range(len(channels)):
        alone = cogtwr.design(channels.take(slice(row, row + 1)), SYSTEM, strategy)
        assert alone.sinr_d[0] == whole.sinr_d[row]
        assert np.array_equal(alone.primary[0], whole.primary[row])


def test_loading_leaves_the_garbage_collector_on():
    kernels.load_kernels()
    assert gc.isenabled()


def test_the_digest_covers_all_that_kernels_import():
    """Bar the modules whose contents no kernel can call."""
    allowed = (*KERNEL_FOLDERS, "arrays", "errors", "progress", "user_warnings")
    for path in (path for name in KERNEL_FOLDERS for path in (PACKAGE / name).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("cogtwr."):
                assert node.module.split(".")[1] in allowed, path
    with pytest.raises(ValueError, match="not in the digest"):
        kernels.kernel(cogtwr.simulate)


@pytest.mark.parametrize("strategy", ["af", "adaptive"])
def test_the_secondary_beam_is_built_without_w(strategy):
    design = cogtwr.design(random_channels(200, 256), SYSTEM, strategy)
    tracemalloc.start()
    secondary = design.secondary
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * secondary.nbytes
    assert np.array_equal(secondary, design.beams.secondary)


@pytest.mark.parametrize("shapes", [((3, 4, 4), (3, 5)), ((3, 4), (3, 4)), ((2, 4, 4), (3, 4))])
def test_the_scorer_refuses_beams_of_another_shape(shapes):
    with pytest.raises(cogtwr.InputError, match="these channels need"):
        cogtwr.score(random_channels(3, 4), SYSTEM, "af", cogtwr.Beams(*map(np.ones, shapes)))
