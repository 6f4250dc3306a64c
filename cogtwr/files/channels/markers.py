"""The numbers that cogtwr's own files hold beside the links, to say how the links were made."""

import numpy as np

from cogtwr.arrays import Array
from cogtwr.errors import check_integer
from cogtwr.files.channels.contents import NORMALISATION_MARKER, POOL_MARKER, Contents
from cogtwr.files.channels.layout import NORMALISATIONS
from cogtwr.files.channels.report import ReadReport
from cogtwr.model.channels import Channels, Resampling


def markers_of(channels: Channels) -> dict[str, Array]:
    markers = {}
    if channels.resampling:
        markers[POOL_MARKER] = np.array(channels.resampling.vectors)
    if channels.normalisation:
        markers[NORMALISATION_MARKER] = np.array(NORMALISATIONS.index(channels.normalisation))
    return markers


def restore(channels: Channels, contents: Contents, report: ReadReport) -> None:
    """Give channels that were read link by link what their file says of them."""
    if (vectors := stated(POOL_MARKER, contents, report)) is not None:
        fields = {"realisations": len(channels), "vectors": vectors}
        channels.resampling = Resampling.from_dict(fields)
    elif any(name.endswith(POOL_MARKER) for name in contents.whole):
        report.cautions.append(
            "These files hold realisations that were drawn from different pools of vectors. "
            "Confidence intervals describe only the sampling from those pools."
        )
    if code := stated(NORMALISATION_MARKER, contents, report):
        channels.normalisation = NORMALISATIONS[check_integer(NORMALISATION_MARKER, code, 1, 2)]


def stated(marker: str, contents: Contents, report: ReadReport) -> float | None:
    """The file's own value for a marker, or that of several files that agree."""
    marks = [x for name, x in contents.whole.items() if name.rpartition(".")[2] == marker]
    if len(marks) != 1 or isinstance(marks[0], str) or (marks[0].size > 1 and not marks[0].remark):
        return None
    values = np.unique(marks[0].read((None,) * len(marks[0].shape), report.size_limit).real)
    return values.item() if len(values) == 1 else None
