"""The maximum-weight closure: the most profitable set of items, where choosing one may imply choosing others."""

import numpy as np
from ortools.graph.python import max_flow

from nytka.paths.kernels.arrays import Records


def max_weight_closure(gains: Records, implications: Records) -> Records:
    """Return, in ascending order, the smallest set of items with the greatest total gain.

    It is the source's side of a minimum cut.

    Args:
        gains: Each item's gain, as an integer that may be negative.
        implications: Rows [a, b], each of which says that a set with item a must have item b too.
    """
    source, sink = len(gains), len(gains) + 1
    gaining, losing = (gains > 0).nonzero()[0], (gains < 0).nonzero()[0]
    uncuttable = int(gains[gaining].sum()) + 1
    network = max_flow.SimpleMaxFlow()
    network.add_arc_with_capacity(source, sink, 0)
    network.add_arcs_with_capacity(np.full(len(gaining), source), gaining, gains[gaining])
    network.add_arcs_with_capacity(losing, np.full(len(losing), sink), np.minimum(-gains[losing], uncuttable))
    network.add_arcs_with_capacity(implications[:, 0], implications[:, 1], np.full(len(implications), uncuttable))
    network.solve(source, sink)
    source_side = np.sort(np.array(network.get_source_side_min_cut(), np.int64))
    return source_side[source_side < source]
