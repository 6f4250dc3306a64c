"""Channels and beams as files to download, and templates to fill in."""

import io
from collections.abc import Mapping

import numpy as np

from cogtwr.arrays import Array, power
from cogtwr.files.channels.markers import markers_of
from cogtwr.model.channels import Channels
from cogtwr.study.fading import draw_channels
from cogtwr.study.scenario import Scenario

EXPORT_FORMAT = 2


def to_npz(arrays: Mapping[str, Array] | Channels) -> bytes:
    """`Channels` keep their resampling and normalisation, which their `links` alone do not."""
    if isinstance(arrays, Channels):
        arrays = arrays.links | markers_of(arrays)
    buffer = io.BytesIO()
    np.savez(buffer, allow_pickle=False, format=EXPORT_FORMAT, **_marked(arrays))
    return buffer.getvalue()


def to_mat(arrays: Mapping[str, Array]) -> bytes:
    from scipy.io import savemat  # slow to load

    buffer = io.BytesIO()
    # A variable named `format` would hide MATLAB's command.
    savemat(buffer, {"cogtwr_format": EXPORT_FORMAT, **_marked(arrays)}, oned_as="column")
    return buffer.getvalue()


def _marked(arrays: Mapping[str, Array]) -> dict[str, Array]:
    """Channels say which axis is the antennas, so that any shape reads back as it was."""
    return {**arrays, "antenna_axis": np.array(1)} if "h_a" in arrays else dict(arrays)


def to_csv(channels: Channels) -> bytes:
    names, columns = [], []
    for link, values in channels.links.items():
        for antenna, column in enumerate(values.reshape(len(channels), -1).T, start=1):
            stem = f"{link}_{antenna}" if values.ndim == 2 else link
            names += [f"{stem}_re", f"{stem}_im"]
            columns += [column.real, column.imag]
    lines = [names, *(map(repr, row) for row in np.array(columns).T.tolist())]
    return "".join(",".join(line) + "\n" for line in lines).encode()


def example_users() -> bytes:
    """An .npy file shaped like a ray tracer's: user, user's antenna, relay antenna, subcarrier.

    Each user is reached by six paths, with random angles, delays and gains.
    """
    users, paths = 200, 6
    random = np.random.default_rng(1)

    def phases(count: int, widest: float) -> Array:
        steps = random.uniform(-widest, widest, (users, paths, 1))
        return np.exp(1j * steps * np.arange(count))

    gains = (
        random.normal(size=(users, paths, 2)) @ [1, 1j] * 10 ** random.normal(0, 0.15, (users, 1))
    )
    values = np.einsum(
        "up,upr,upm,upk->urmk", gains, phases(2, np.pi), phases(4, np.pi), phases(32, 0.5)
    )
    values *= np.sqrt(Scenario().mean_gains["h_a"] / power(values).mean())
    buffer = io.BytesIO()
    np.save(buffer, values.astype(np.complex64))
    return buffer.getvalue()


def templates() -> dict[str, bytes]:
    """Twenty simulated realisations at three antennas, by file name."""
    channels = draw_channels(Scenario(antennas=3), 20)
    return {
        "channels.csv": to_csv(channels),
        "channels.mat": to_mat(channels.links),
        "channels.npz": to_npz(channels.links),
    }
