# After a move of a circuit, solves again for the loads and times that are carried along it.

cdef struct Increment:  # As in detect/accumulators.py.
    int* registers
    int64_t* coefficients
    int64_t constant
    Node* element
    int size
    int slot


cdef class Accumulate(Move):
    """Makes a circuit move, then follows the tour from each new arc for as long as values change."""

    cdef CircuitMove move  # None solves for every value, and leaves the tour as it is.
    cdef Arena arena
    cdef Increment* increments
    cdef int* starts
    cdef const int8_t[:, ::1] barred
    cdef int family, size
    cdef bint along

    def __init__(self, Network network, tour, CircuitMove move, bint along):
        cdef Increment* increment
        self.move, self.along, self.family, self.barred = move, along, tour.family, tour.barred
        by_node = tour.along if along else tour.against
        self.arena, self.size = Arena(), len(by_node)
        self.starts = <int*>self.arena.take(self.size + 1, sizeof(int))
        self.increments = increment = <Increment*>self.arena.take(sum(map(len, by_node)), sizeof(Increment))
        for node, given in enumerate(by_node):
            self.starts[<int>node + 1] = self.starts[<int>node] + len(given)
            for linear, slot, element in given:
                increment.registers = self.arena.ints(linear.variables)
                increment.coefficients = self.arena.longs(linear.coefficients)
                increment.constant, increment.size, increment.slot = linear.constant, len(linear.variables), slot
                increment.element = &network.state.nodes[<int>element] if element >= 0 else NULL
                increment += 1

    cdef bint solve(self, State* s, int node) noexcept nogil:
        """Whether it changed anything."""
        cdef bint changed = False
        cdef int i, register
        cdef int64_t gap, value
        cdef Increment* increment
        for i in range(self.starts[node], self.starts[node + 1]):
            increment = &self.increments[i]
            register = increment.registers[increment.slot]
            gap = increment.constant - weighted_sum(s, increment.registers, increment.coefficients, increment.size)
            value = s.registers[register].value + gap * increment.coefficients[increment.slot]
            if increment.element != NULL:
                register = increment.element.registers[increment.element.total]
            s.work += 3 + increment.size
            if s.registers[register].family < 0 or s.registers[register].holders != NULL:
                continue
            value = nearest(&s.registers[register], value)
            if value != s.registers[register].value:
                assign(s, register, value)
                propagate(s)
                changed = True
        return changed

    cdef bint bars_more(self, State* s) noexcept nogil:
        cdef int i, more = 0
        cdef int64_t low = s.families[self.family].low
        cdef Register* r
        for i in range(s.changed_count):
            r = &s.registers[s.changed[i]]
            if r.family == self.family:
                more += self.barred[r.slot, r.value - low] - self.barred[r.slot, r.old_value - low]
        return more > 0

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Family* circuit = &s.families[self.family]
        cdef bint everywhere = self.move is None, changing = False
        if not everywhere and (not self.move.propose(s) or self.bars_more(s)):
            return False
        propagate(s)
        cdef int steps, node = below(&s.seed, self.size)
        for steps in range(2 * self.size):  # The second lap only finishes what the first has left running.
            if steps >= self.size and not changing:
                break
            if changing or everywhere or s.registers[circuit.members[node]].stamp == s.stamp:
                changing = self.solve(s, node)
            node = successor(s, circuit, node) if self.along else <int>circuit.holders[node]
        s.work += steps
        return s.changed_count > 0
