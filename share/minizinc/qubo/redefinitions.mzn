% MiniZinc includes this file in every model.

include "qubo_predicates.mzn";
include "qubo_functions.mzn";
