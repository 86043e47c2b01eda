# Definitions that take the value of one of their registers.

cdef class Extremum(Kind):
    """The maximum if `constant` is 1, the minimum if it is -1. `total` is that times the sign, or HUGE if stale."""

    def __cinit__(self):
        self.update = CALL

    cdef void reset(self, State* s, Node* node) noexcept nogil:
        node.total = HUGE

    cdef bint notify(self, State* s, Node* node, int slot, int64_t old, int64_t new) noexcept nogil:
        if new * node.constant > node.total:
            node.total = new * node.constant
        elif old * node.constant == node.total:
            node.total = HUGE
        else:
            return False
        return True

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        cdef int i
        cdef int64_t greatest = -HUGE
        if node.total == HUGE:
            for i in range(node.size):
                greatest = max(greatest, s.registers[node.registers[i]].value * node.constant)
            node.total = greatest
            s.work += node.size >> 1
        return node.total * node.constant

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        cdef bint greatest = node.constant > 0
        cdef int64_t value = node.total * node.constant
        cdef bint retreating = value > goal.high if greatest else value < goal.low
        cdef int tries, i = below(&s.seed, node.size)
        cdef Register* r
        for tries in range(node.size):
            i = i + 1 if i + 1 < node.size else 0
            r = &s.registers[node.registers[i]]
            if not movable(s, r):
                continue
            if retreating:
                if r.value > goal.high if greatest else r.value < goal.low:
                    s.work += tries
                    if greatest:
                        return wish(goal, node.registers[i], -HUGE, goal.high)
                    return wish(goal, node.registers[i], goal.low, HUGE)
            elif r.high > value if greatest else r.low < value:
                return wish(goal, node.registers[i], goal.low, goal.high)
        s.work += node.size
        return False


cdef class Element(Kind):
    """The registers are the index, then the items; `constant` is the first item's index."""

    def __cinit__(self):
        self.update = SELECTED

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        node.total = s.registers[node.registers[0]].value - node.constant + 1
        return s.registers[node.registers[node.total]].value

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        cdef Register* index = &s.registers[node.registers[0]]
        cdef int item = node.registers[node.total]
        cdef int64_t tries, position, value
        if movable(s, &s.registers[item]) and (not movable(s, index) or chance(&s.seed, 50)):
            return wish(goal, item, goal.low, goal.high)
        if not movable(s, index):
            return False
        position = below_wide(&s.seed, index.size)
        for tries in range(min(index.size, 256)):
            position = position + 1 if position + 1 < index.size else 0
            value = member(index, position)
            s.work += 1
            if goal.low <= s.registers[node.registers[value - node.constant + 1]].value <= goal.high:
                return wish(goal, node.registers[0], value, value)
        return wish_change(s, goal, node.registers[0])
