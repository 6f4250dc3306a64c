"""Channels know the pool that they were drawn from, and that they were normalised."""

import json
import pickle

import numpy as np
import pytest

from cogtwr import Channels, InputError, read_channels
from cogtwr.cli import main
from cogtwr.files.channels.writing import to_npz
from cogtwr.model.channels import Resampling
from tests.files.channels.making import AXES, USERS, saved
from tests.oracle import DATA

SOUNDER, SOUNDER_AXES = DATA / "inputs/sounder_4d.npy", "user,antenna,realisation,parts"


def distinct_vectors(channels):
    return len(np.unique(np.vstack([channels.h_a, channels.h_b, channels.g_d]), axis=0))


@pytest.fixture(scope="module")
def drawn():
    return read_channels(SOUNDER, axes=SOUNDER_AXES, triples=10_000, normalise=True)


def test_the_pool_is_the_distinct_vectors(drawn):
    assert distinct_vectors(drawn) == 48
    assert drawn.resampling == Resampling(10_000, 48)
    assert "drawn from 48 vectors, normalised" in repr(drawn)
    assert drawn.fingerprint == Channels(**drawn.links).fingerprint


def test_picked_users_are_not_resampled():
    channels = read_channels(SOUNDER, axes=SOUNDER_AXES, users=[0, 1, 2])
    for own in (channels, channels.take(slice(1)), read_channels(to_npz(channels))):
        assert (own.resampling, own.normalisation) == (None, None)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_is_dropped_is_not_in_the_pool():
    values = USERS.copy()
    values[4], values[0, 0], values[1, 1, 2] = 0, 0, np.nan
    channels = read_channels(
        saved(np.save, values), axes=AXES, triples=1000, drop_nan=True, drop_silent=True
    )
    assert len(channels) < 1000
    assert distinct_vectors(channels) == 22
    assert channels.resampling == Resampling(len(channels), 22)


def test_a_part_has_the_same_pool(drawn):
    part = pickle.loads(pickle.dumps(drawn.take(np.arange(7))))
    assert (part.resampling, part.normalisation) == (Resampling(7, 48), "together")


def test_a_saved_file_remembers_both(drawn):
    again = read_channels(to_npz(drawn))
    assert (again.resampling, again.normalisation) == (drawn.resampling, "together")
    assert again.fingerprint == drawn.fingerprint
    each = read_channels(to_npz(drawn), normalise="each")
    assert read_channels(to_npz(each), normalise=True).normalisation == "each"


def test_files_from_different_pools_get_a_warning():
    files = [
        to_npz(read_channels(saved(np.save, USERS[:count]), axes=AXES, triples=9))
        for count in (4, 5)
    ]
    with pytest.warns(UserWarning, match="different pools"):
        assert read_channels(files).resampling is None


def test_the_record_goes_through_json():
    record = Resampling(10_000, 48)
    assert Resampling.from_dict(json.loads(json.dumps(record.to_dict()))) == record
    for bad in (None, {}, {"realisations": 5, "vectors": "48"}, {"realisations": 0, "vectors": 9}):
        with pytest.raises(InputError):
            Resampling.from_dict(bad)


def test_the_command_says_what_was_drawn_also_of_the_file_that_it_saved(tmp_path, capsys):
    copy = str(tmp_path / "drawn.npz")
    first = [str(SOUNDER), "--axes", SOUNDER_AXES, "--triples", "500", "--save", copy]
    for arguments in (first, [copy]):
        assert main(["channels", *arguments]) == 0
        out, err = capsys.readouterr()
        assert "500 realisations drawn at random from a pool of 48 channel vectors" in out
        assert "only the sampling from this pool, not the environment" in out
        assert "Not used" not in err
