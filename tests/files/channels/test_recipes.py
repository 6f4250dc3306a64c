"""Each recipe of docs/guides/measured-channels.md, on a small file in that layout."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy.io import netcdf_file, savemat

from cogtwr import read_channels
from cogtwr.cli import main
from tests.browser import ROOT
from tests.files.channels.making import LINKS, USERS, assert_users, cell, csv, parts, workbook

RECIPES = re.findall(
    r"\| `(\S+ --.*)` \|$", (ROOT / "docs/guides/measured-channels.md").read_text(), re.MULTILINE
)
BY_ANTENNA = USERS.transpose(0, 2, 1)
SPLIT = BY_ANTENNA.reshape(5, 4, 2, 3)  # with two axes of realisations


def with_own_antennas(values, axis):
    return np.stack([values, values + 9], axis)


def write_netcdf(path):
    with netcdf_file(path, "w") as file:
        for name, length in {"time": 6, "user": 5, "antenna": 4, "complex": 2}.items():
            file.createDimension(name, length)
        file.createVariable("H", "d", tuple(file.dimensions))[:] = parts(USERS.swapaxes(0, 1))


def write_folder(path):
    Path(path).mkdir()
    Path(path, "README.txt").write_text("Campaign 7")
    for user, values in zip((1, 2, 10, 11, 20), BY_ANTENNA, strict=True):
        np.save(f"{path}/user_{user}.npy", values)


def write_cell(path):
    savemat(path, {"H": cell(*USERS.reshape(30, 4)).reshape(5, 6)})


def write_long(path):
    rows = [(t, u, m, x.real, x.imag) for (u, t, m), x in np.ndenumerate(USERS)]
    Path(path).write_bytes(csv([("trial", "user", "antenna", "re", "im"), *rows[::-1]]))


BLOCKED = with_own_antennas(np.concatenate([BY_ANTENNA, 0 * BY_ANTENNA]), 1)
UPLINK = with_own_antennas(SPLIT.transpose(2, 1, 0, 3), 3)[:, None, :, :, :, None]
DOWNLINK = with_own_antennas(SPLIT.transpose(2, 0, 1, 3), 2)[:, :, :, None, :, None]
WRITERS = {
    "deepmimo.npy": lambda p: np.save(p, BLOCKED),
    "uplink.npy": lambda p: np.save(p, UPLINK),
    "downlink.npy": lambda p: np.save(p, DOWNLINK),
    "dichasus.npy": lambda p: np.save(p, parts(BY_ANTENNA)),
    "quadriga.mat": lambda p: savemat(p, {"H": cell(*with_own_antennas(SPLIT, 1))}),
    "scene.mat": lambda p: savemat(
        p, {"user": cell(*({"channel": x[None], "loc": [1, 2, 3]} for x in BY_ANTENNA))}
    ),
    "cell.mat": write_cell,
    "numbered.mat": lambda p: savemat(p, {f"H{8 + i}": x for i, x in enumerate(BY_ANTENNA)}),
    "users": write_folder,
    "links.mat": lambda p: savemat(p, dict(zip(LINKS, SPLIT, strict=False))),
    "parts.npz": lambda p: np.savez(p, **dict(zip(LINKS, parts(USERS), strict=False))),
    "named.nc": write_netcdf,
    "matrix.csv": lambda p: np.savetxt(p, USERS[:, 0].T, delimiter=","),
    "long.csv": write_long,
    "sheets.xlsx": lambda p: Path(p).write_bytes(
        workbook(dict(zip(LINKS, BY_ANTENNA.tolist(), strict=False)))
    ),
}


def test_every_layout_has_a_recipe():
    assert [recipe.split()[0] for recipe in RECIPES] == list(WRITERS)


@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.split()[0])
def test_the_recipe_gives_the_users_channels(recipe, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    name, *flags = shlex.split(recipe.replace(" --normalise", ""))
    WRITERS[name](name)
    assert main(["channels", name, *flags, "--save", "read.npz"]) == 0
    assert "Warning" not in capsys.readouterr().err
    channels = read_channels("read.npz")
    if "--triples" not in flags:
        assert_users(channels, USERS[:, :1] if name == "matrix.csv" else USERS)
        return
    places = {tuple(USERS[place]): place for place in np.ndindex(5, 6)}
    users, rows = np.array([[places[tuple(x)] for x in channels.links[link]] for link in LINKS]).T
    assert [len(set(triple)) for triple in users] == [3] * 500
    assert (rows == rows[:, :1]).all()
