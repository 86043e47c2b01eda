cdef class Odometer(Network):
    """Counts through every value of the free registers, skipping what follows a broken penalty.

    `checks[d]` lists the nodes that the first d registers of `order` determine, each as (node, slot).
    A slot of -1 evaluates the node; any other asks only whether its registers clash that far.
    """

    cdef int* order
    cdef int* check_starts
    cdef int* checks
    cdef int64_t* positions
    cdef int depth
    cdef public int64_t ceiling  # Only states with at most this objective count.
    cdef readonly bint done

    def __init__(self, layout, order, checks):
        super().__init__(layout, 0)
        starts = [0]
        for level in checks:
            starts.append(starts[len(starts) - 1] + len(level))
        self.order, self.check_starts = self.arena.ints(order), self.arena.ints(starts)
        self.checks = self.arena.ints([number for level in checks for check in level for number in check])
        self.positions = <int64_t*>self.arena.take(len(order) + 1, sizeof(int64_t))
        self.ceiling = HUGE

    cdef bint passes(self, int depth) noexcept nogil:
        cdef State* s = &self.state
        cdef int i, slot
        cdef Node* node
        for i in range(self.check_starts[depth], self.check_starts[depth + 1]):
            node, slot = &s.nodes[self.checks[2 * i]], self.checks[2 * i + 1]
            if slot >= 0:
                if (<Kind>node.kind).clashes(s, node, slot):
                    return False
            elif node == s.objective_sum:
                s.objective = self.objective_afresh()
                s.work += node.size
                if s.objective > self.ceiling:
                    return False
            else:
                recompute(s, node)
                if node.violation:
                    return False
        return True

    cdef bint advance(self, int64_t end) noexcept nogil:
        """`positions[d]` counts the values tried for the d-th register; level 0 has just the empty state."""
        cdef State* s = &self.state
        cdef Register* r
        cdef int i
        while s.work < end:
            s.work += 2
            r = &s.registers[self.order[self.depth - 1]] if self.depth else NULL
            if self.positions[self.depth] == (r.size if self.depth else 1):
                if not self.depth:
                    self.done = True
                    return False
                self.depth -= 1
                continue
            if self.depth:
                r.value = member(r, self.positions[self.depth])
            self.positions[self.depth] += 1
            if not self.passes(self.depth):
                continue
            if self.depth < s.free_count:
                self.depth += 1
                self.positions[self.depth] = 0
            elif s.objective <= self.ceiling:
                self.best_broken, self.best_objective = 0, s.objective
                for i in range(s.register_count):
                    self.best_values[i] = s.registers[i].value
                return True
        return False

    def next_solution(self, int64_t work):
        """Whether a solution turned up within the work. It is then the best state."""
        cdef bint found
        with nogil:
            found = self.advance(self.state.work + work)
        return found
