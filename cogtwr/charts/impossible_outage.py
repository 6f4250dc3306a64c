"""Where an outage cannot happen, so that a chart draws no upper limit for it."""

import numpy as np

from cogtwr.arrays import Mask
from cogtwr.charts.layers import Layer
from cogtwr.precoding.strategies import declared


def cannot_fail(layer: Layer) -> Mask:
    """The table's rows in which A and B demand no rate of a built-in strategy.

    A user's precoder can still exceed C's power. A table with no study does not tell the rates.
    """
    table, points = layer.table, layer.study.points if layer.study else ()
    idle = {tuple(vars(x)[name] for name in layer.axes) for x in points if not any(x.rates)}
    if not idle:
        return np.zeros(len(table), bool)
    rows = table[["strategy", *layer.axes]].itertuples(index=False, name=None)
    return np.array([tuple(at) in idle and declared(name).compiled for name, *at in rows], bool)
