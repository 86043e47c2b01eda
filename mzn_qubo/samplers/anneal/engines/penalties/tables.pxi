# Dense tables over one or two registers, and lists of rows over more.

cdef inline int64_t position_of(State* s, int register) noexcept nogil:
    return rank(&s.registers[register], s.registers[register].value)


cdef class Lookup(Kind):
    """A cell, row by row in `data`: a definition's value or a constraint's violation."""

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        cdef int64_t cell = position_of(s, node.registers[0])
        if node.size > 1:
            cell = cell * s.registers[node.registers[1]].size + position_of(s, node.registers[1])
        return node.data[cell]

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        cdef int axes = min(node.size, 2), axis = below(&s.seed, axes)
        if not movable(s, &s.registers[node.registers[axis]]):
            axis = axes - 1 - axis
        cdef Register* r = &s.registers[node.registers[axis]]
        if not movable(s, r):
            return False
        cdef const int64_t* line = node.data
        cdef int64_t step = 1
        if axes == 2 and axis == 0:
            step = s.registers[node.registers[1]].size
            line += position_of(s, node.registers[1])
        elif axes == 2:
            line += position_of(s, node.registers[0]) * r.size
        cdef int64_t tries, miss, position = 0, best = 0, least = HUGE, here = rank(r, r.value)
        for tries in range(min(r.size + 4, 256)):
            position = below_wide(&s.seed, r.size) if tries < 4 else (position + 1 if position + 1 < r.size else 0)
            miss = max(goal.low - line[position * step], line[position * step] - goal.high)
            s.work += 1
            if miss < least and position != here:
                least, best = miss, position
                if miss <= 0:
                    break
        return least < HUGE and wish(goal, node.registers[axis], member(r, best), member(r, best))


cdef class Conditional(Lookup):
    """A table that can demand an equation, as `next[i] = j -> load[j] = load[i] + 3` does: how far that is from true.

    The equation's truth is the register in slot `constant`. Its terms follow the table's two registers, so that
    they wake the node. `total` is the cell.
    """

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        cdef Node* equation = s.registers[node.registers[node.constant]].definition
        node.total = Lookup.value(self, s, node)
        return max(1, distance(equation.total, equation.constant)) if node.total else 0

    cdef int64_t unweighted(self, Node* node) noexcept nogil:
        return node.total


cdef class Tuples(Kind):
    """`constant` allowed rows, column by column in `data`: the Hamming distance to the nearest.

    `memory` has the columns as positions (-1 outside the domain), then room for each row's distance.
    """

    cdef int prepare(self, State* s, Node* node, Arena arena) except -1:
        cdef int32_t* cells = <int32_t*>arena.take((node.size + 1) * node.constant, sizeof(int32_t))
        cdef int64_t i
        cdef Register* r
        for i in range(node.size * node.constant):
            r = &s.registers[node.registers[i // node.constant]]
            cells[i] = self.code(r, node.data[i]) if allows(r, node.data[i]) else -1
        node.memory = cells
        return 0

    cdef inline int32_t code(self, Register* r, int64_t value) noexcept nogil:
        return <int32_t>rank(r, value)

    cdef int32_t* distances(self, State* s, Node* node, int32_t unmovable_cost) noexcept nogil:
        cdef int rows = <int>node.constant, i
        cdef int32_t* columns = <int32_t*>node.memory
        cdef int32_t* found = columns + <int64_t>node.size * rows
        cdef Register* r
        memset(found, 0, rows * sizeof(int32_t))
        for i in range(node.size):
            r = &s.registers[node.registers[i]]
            count_mismatches(
                found, columns + <int64_t>i * rows, self.code(r, r.value), 1 if movable(s, r) else unmovable_cost, rows
            )
        s.work += node.size * (3 + (rows >> 4))
        return found

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return least_of(self.distances(s, node, 1), <int>node.constant) if node.constant else 1

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        cdef int rows = <int>node.constant, row = below(&s.seed, rows), column = below(&s.seed, node.size), tries
        cdef int32_t* found = self.distances(s, node, 1000)
        cdef int32_t near = least_of(found, rows) + chance(&s.seed, 20)
        cdef int64_t value
        if near >= 1000:
            return False
        while found[row] > near:
            row = row + 1 if row + 1 < rows else 0
        for tries in range(node.size):
            column = column + 1 if column + 1 < node.size else 0
            value = node.data[<int64_t>column * rows + row]
            if value != s.registers[node.registers[column]].value:
                return wish(goal, node.registers[column], value, value)
        return False


cdef class Nogoods(Tuples):
    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return least_of(self.distances(s, node, 1), <int>node.constant) == 0

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        return wish_change(s, goal, node.registers[below(&s.seed, node.size)])
