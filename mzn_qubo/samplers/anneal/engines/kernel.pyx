# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
# cython: auto_pickle=False, binding=False
"""The annealer's hot loops. One module, so that the C compiler can inline across its files.

Every loop runs without the GIL and counts its *work*, in units of a few nanoseconds. Budgets are
given in work and never in time, so that one seed gives one sequence of states.
"""

from libc.math cimport fabs, floor, ceil, log, pow, sqrt
from libc.stdint cimport int8_t, int16_t, int32_t, int64_t, uint64_t, uintptr_t
from libc.stdlib cimport abort, calloc, free, realloc
from libc.string cimport memcpy, memset

import numpy

include "engine.pxi"

include "network/state.pxi"
include "network/domains.pxi"
include "network/propagation.pxi"
include "penalties/linear.pxi"
include "penalties/arithmetic.pxi"
include "penalties/selection.pxi"
include "penalties/tables.pxi"
include "penalties/distinct.pxi"
include "penalties/cumulative.pxi"
include "network/network.pxi"
include "moves/placing.pxi"
include "moves/registers.pxi"
include "moves/sequences.pxi"
include "moves/groups.pxi"
include "moves/values.pxi"
include "moves/circuits.pxi"
include "moves/recurrences.pxi"
include "moves/tasks.pxi"
include "network/local_search.pxi"
include "network/metropolis.pxi"
include "network/pricing.pxi"
include "network/breakout.pxi"
include "network/walk.pxi"

include "refill/ranges.pxi"
include "refill/sums.pxi"
include "refill/functions.pxi"
include "refill/sharing.pxi"
include "refill/narrowing.pxi"
include "refill/filler.pxi"

include "pairwise/spins.pxi"
include "pairwise/fields.pxi"
include "pairwise/field_search.pxi"

include "shop/orders.pxi"
include "shop/order_search.pxi"
