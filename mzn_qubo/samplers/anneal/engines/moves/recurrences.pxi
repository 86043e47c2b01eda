# After a move of some pointers, solves again for the values that are passed on through them.

cdef struct Equation:  # As in detect/recurrences.py.
    Node* element
    int own
    int size
    int sign
    int source  # The register that it reads, and the one that it sets, under the present pointers.
    int target
    bint waiting
    int* registers
    int64_t* coefficients
    int64_t* table
    int64_t constant


cdef class Solver:
    """Solves a recurrence's equations, each after the one that sets the register which it reads."""

    cdef Arena arena
    cdef Equation* equations
    cdef Equation** setters  # By register.
    cdef Equation** stack
    cdef int size
    cdef bint forwards

    def __init__(self, Network network, recurrence):
        self.arena, self.forwards, self.size = Arena(), recurrence.forwards, len(recurrence.equations)
        self.equations = <Equation*>self.arena.take(self.size, sizeof(Equation))
        self.stack = <Equation**>self.arena.take(self.size, sizeof(Equation*))
        self.setters = <Equation**>self.arena.take(network.state.register_count, sizeof(Equation*))
        cdef Equation* e = self.equations
        for given in recurrence.equations:
            e.element, e.own = &network.state.nodes[<int>given.element], given.own
            e.registers, e.coefficients = self.arena.ints(given.variables), self.arena.longs(given.coefficients)
            e.constant, e.sign, e.size = given.constant, given.sign, len(given.variables)
            e.table = self.arena.longs(given.table) if given.table else NULL
            e += 1

    cdef void solve(self, State* s, Equation* e) noexcept nogil:
        cdef Register* r = &s.registers[e.target]
        cdef int64_t value
        if r.family < 0 or r.holders != NULL:  # Only a loose register can take any value.
            return
        if e.table != NULL:
            value = e.table[position_of(s, e.registers[0])]
        else:
            value = s.registers[e.element.target if self.forwards else e.own].value
            value += e.sign * (e.constant - weighted_sum(s, e.registers, e.coefficients, e.size))
        s.work += 3 + e.size
        assign(s, e.target, nearest(r, value))
        propagate(s)

    cdef void solve_all(self, State* s, bint even_unchanged) noexcept nogil:
        cdef int i, depth, item, first = below(&s.seed, self.size)
        cdef Equation* e
        for i in range(self.size):
            e = &self.equations[i]
            item = e.element.registers[e.element.total]
            e.source, e.target = (e.own, item) if self.forwards else (item, e.own)
            e.waiting, self.setters[e.target] = True, e
        for i in range(first, first + self.size):  # A random start, so that a cycle is cut at a random place.
            e, depth = &self.equations[i if i < self.size else i - self.size], 0
            while e != NULL and e.waiting:
                e.waiting, self.stack[depth] = False, e
                e, depth = self.setters[e.source] if e.source >= 0 else NULL, depth + 1
            while depth:
                depth -= 1
                e = self.stack[depth]
                if even_unchanged or e.element.stamp == s.stamp or (e.own >= 0 and s.registers[e.own].stamp == s.stamp):
                    self.solve(s, e)
        for i in range(self.size):
            self.setters[self.equations[i].target] = NULL
        s.work += 2 * self.size


cdef class Recompute(Move):
    """Makes another move, then solves the equations that it affected or, now and then, all of them."""

    cdef Solver solver
    cdef Move move

    def __init__(self, Solver solver, Move move):
        self.solver, self.move = solver, move

    cdef bint propose(self, State* s) noexcept nogil:
        if not self.move.propose(s) or self.move.is_futile(s):
            return False
        propagate(s)
        self.solver.solve_all(s, chance(&s.seed, 5))
        return True
