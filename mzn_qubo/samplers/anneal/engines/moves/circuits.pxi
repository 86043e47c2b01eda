# Moves that keep a circuit valid. Each starts from a new arc, to a near neighbour where arcs have costs.

cdef class CircuitMove(Move):
    cdef int family, size, near_count
    cdef const double[:, ::1] costs
    cdef const int[:, ::1] near
    cdef const int8_t[:, ::1] barred
    cdef const int8_t[::1] pinned
    cdef bint priced  # A change of successors alters the objective by the arcs' costs alone.
    cdef bint symmetric

    def __init__(self, tour):
        self.family, self.costs, self.near, self.barred = tour.family, tour.costs, tour.near, tour.barred
        self.size, self.near_count = <int>self.near.shape[0], <int>self.near.shape[1]
        self.priced, self.symmetric, self.pinned = tour.priced, tour.symmetric, tour.pinned

    cdef inline int neighbour(self, State* s, int node) noexcept nogil:
        s.work += 3
        if self.near_count and chance(&s.seed, 95):
            return self.near[node, below(&s.seed, self.near_count)]
        cdef int other = below(&s.seed, self.size - 1)
        return other + (other >= node)

    cdef inline double cost(self, int node, int following) noexcept nogil:
        return self.costs[node, following] if self.priced else 0

    cdef inline bint hopeless(self, State* s, double rise) noexcept nogil:
        return self.priced and rise > s.allowance

    cdef bint is_futile(self, State* s) noexcept nogil:
        """Whether the tour now has more arcs that the model rules out."""
        cdef int i, more = 0
        cdef Register* r
        for i in range(s.changed_count):
            r = &s.registers[s.changed[i]]
            if r.family == self.family:
                more += self.barred[r.slot, r.value - r.lowest_held] - self.barred[r.slot, r.old_value - r.lowest_held]
        return more > 0


cdef void reverse_segment(State* s, Family* circuit, int before, int last) noexcept nogil:
    """Turn round the path that runs from the successor of `before` to `last`."""
    cdef int node = successor(s, circuit, before), behind = successor(s, circuit, last), ahead
    link(s, circuit, before, last)
    while behind != last:
        ahead = successor(s, circuit, node)
        link(s, circuit, node, behind)
        behind, node = node, ahead


cdef class TwoOpt(CircuitMove):
    cdef bint propose(self, State* s) noexcept nogil:
        cdef Family* circuit = &s.families[self.family]
        cdef int a = below(&s.seed, self.size), b = self.neighbour(s, a)
        if chance(&s.seed, 50):
            a, b = <int>circuit.holders[a], <int>circuit.holders[b]
        cdef int after_a = successor(s, circuit, a), after_b = successor(s, circuit, b)
        if after_a == b or after_b == a:
            return False
        if self.symmetric:
            if self.hopeless(
                s, self.cost(a, b) + self.cost(after_a, after_b) - self.cost(a, after_a) - self.cost(b, after_b)
            ):
                return False
        while after_a != b and after_b != a:  # Reverse whichever side is shorter.
            after_a, after_b = successor(s, circuit, after_a), successor(s, circuit, after_b)
            s.work += 1
        if after_a != b:
            a, b = b, a
        reverse_segment(s, circuit, a, b)
        return True


cdef class OrOpt(CircuitMove):
    """Up to three nodes move next to a neighbour, either way round."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Family* circuit = &s.families[self.family]
        cdef int first = below(&s.seed, self.size), last = first, middle = first, i
        for i in range(below(&s.seed, min(3, self.size - 2))):
            middle, last = last, successor(s, circuit, last)
        cdef bint turning = first != last and chance(&s.seed, 50)
        cdef int head = last if turning else first, tail = first if turning else last
        cdef int after = (
            self.neighbour(s, head) if chance(&s.seed, 50) else <int>circuit.holders[self.neighbour(s, tail)]
        )
        cdef int before = <int>circuit.holders[first]
        if after == before or after == first or after == middle or after == last:
            return False
        cdef int beyond = successor(s, circuit, after), rest = successor(s, circuit, last)
        if (self.symmetric or not turning) and self.hopeless(
            s,
            self.cost(before, rest) + self.cost(after, head) + self.cost(tail, beyond)
            - self.cost(before, first) - self.cost(last, rest) - self.cost(after, beyond),
        ):
            return False
        move_segment(s, circuit, first, last, after)
        if turning:
            reverse_segment(s, circuit, after, last)
        return True


cdef class ThreeOpt(CircuitMove):
    """Two neighbouring segments of any length change places, and no arc is reversed."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Family* circuit = &s.families[self.family]
        cdef int after = below(&s.seed, self.size), first = self.neighbour(s, after)
        cdef int beyond = successor(s, circuit, after), before = <int>circuit.holders[first]
        if first == beyond:
            return False
        cdef int rest = self.neighbour(s, before), last = <int>circuit.holders[rest], node = first
        if rest == first or last == after or self.hopeless(
            s,
            self.cost(before, rest) + self.cost(after, first) + self.cost(last, beyond)
            - self.cost(before, first) - self.cost(last, rest) - self.cost(after, beyond),
        ):
            return False
        while node != last:
            node = successor(s, circuit, node)
            s.work += 1
            if node == after:
                return False
        move_segment(s, circuit, first, last, after)
        return True


cdef class CrossExchange(CircuitMove):
    """Two segments that lie apart change places. Neither passes a depot, so two routes may trade their ends."""

    cdef inline int end_of(self, State* s, Family* circuit, int first, int barrier) noexcept nogil:
        cdef int64_t length = stride(&s.seed, self.size)
        cdef int following = successor(s, circuit, first)
        while length > 1 and following != barrier and not self.pinned[following]:
            first, following, length = following, successor(s, circuit, following), length - 1
            s.work += 1
        return first

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Family* circuit = &s.families[self.family]
        cdef int a = below(&s.seed, self.size), second = self.neighbour(s, a)
        cdef int first = successor(s, circuit, a), b = <int>circuit.holders[second]
        if first == second or first == b or second == a:
            return False
        cdef int first_end = self.end_of(s, circuit, first, b), second_end = self.end_of(s, circuit, second, a)
        cdef int beyond_first = successor(s, circuit, first_end), beyond_second = successor(s, circuit, second_end)
        if self.hopeless(
            s,
            self.cost(a, second) + self.cost(second_end, beyond_first) + self.cost(b, first)
            + self.cost(first_end, beyond_second) - self.cost(a, first) - self.cost(first_end, beyond_first)
            - self.cost(b, second) - self.cost(second_end, beyond_second),
        ):
            return False
        link(s, circuit, a, second)
        link(s, circuit, second_end, beyond_first)
        link(s, circuit, b, first)
        link(s, circuit, first_end, beyond_second)
        return True
