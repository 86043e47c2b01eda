predicate float_in(var float: x, float: l, float: u) = x >= l /\ x <= u;

% MiniZinc writes `x != 3.0` as two ranges, whose ends it prints as 3.0 and 3.0. Only side by side do they show the gap.
predicate float_dom(var float: x, array [int] of float: as);
predicate float_dom_reif(var float: x, array [int] of float: as, var bool: b);
