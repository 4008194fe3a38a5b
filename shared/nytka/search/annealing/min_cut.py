"""The most profitable set of things, where choosing one may force the choice of others."""

import numpy as np
from ortools.graph.python import max_flow

from nytka.paths.kernels.arrays import Records


def max_weight_closure(gains: Records, forces: Records) -> Records:
    """The smallest set of greatest gain that holds `b` whenever it holds `a`, for each row [a, b] of `forces`.

    It is the source's side of a minimum cut.
    """
    source, sink, network = len(gains), len(gains) + 1, max_flow.SimpleMaxFlow()
    winners, losers = (gains > 0).nonzero()[0], (gains < 0).nonzero()[0]
    uncuttable = int(gains[winners].sum()) + 1
    network.add_arc_with_capacity(source, sink, 0)
    network.add_arcs_with_capacity(np.full(len(winners), source), winners, gains[winners])
    network.add_arcs_with_capacity(losers, np.full(len(losers), sink), np.minimum(-gains[losers], uncuttable))
    network.add_arcs_with_capacity(forces[:, 0], forces[:, 1], np.full(len(forces), uncuttable))
    network.solve(source, sink)
    side = np.sort(np.array(network.get_source_side_min_cut(), np.int64))
    return side[side < source]
