# Registers that must differ. `total` counts the equal pairs.

cdef class SparseDistinct(Kind):
    """For values too far apart to index. `data` has `constant` excepted values; `memory`, the values last known."""

    def __cinit__(self):
        self.update = CALL

    cdef int prepare(self, State* s, Node* node, Arena arena) except -1:
        node.memory = arena.take(node.size, sizeof(int64_t))
        return 0

    cdef inline bint counts(self, Node* node, int64_t value) noexcept nogil:
        cdef int i
        for i in range(node.constant):
            if node.data[i] == value:
                return False
        return True

    cdef int64_t holders(self, State* s, Node* node, int64_t value, int among) noexcept nogil:
        cdef int64_t found = 0
        cdef int i
        for i in range(among):
            found += (<int64_t*>node.memory)[i] == value
        s.work += among >> 1
        return found if self.counts(node, value) else 0

    cdef void reset(self, State* s, Node* node) noexcept nogil:
        cdef int i
        node.total = 0
        for i in range(node.size):
            (<int64_t*>node.memory)[i] = s.registers[node.registers[i]].value
            node.total += self.holders(s, node, s.registers[node.registers[i]].value, i)

    cdef bint notify(self, State* s, Node* node, int slot, int64_t old, int64_t new) noexcept nogil:
        node.total += self.holders(s, node, new, node.size)
        store(s, <int64_t*>node.memory + slot, new)
        node.total -= self.holders(s, node, old, node.size)
        return True

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return node.total

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        cdef int tries, attempts, i = below(&s.seed, node.size)
        cdef int64_t value = 0
        cdef Register* r
        for tries in range(node.size):
            i = i + 1 if i + 1 < node.size else 0
            r = &s.registers[node.registers[i]]
            if movable(s, r) and self.holders(s, node, r.value, node.size) > 1:
                for attempts in range(1 + below(&s.seed, min(2 * node.size, 32))):
                    value = other_value(s, r)
                    s.work += 2
                    if not self.holders(s, node, value, node.size):
                        break
                s.work += tries
                return wish(goal, node.registers[i], value, value)
        s.work += node.size
        return False

    cdef bint clashes(self, State* s, Node* node, int slot) noexcept nogil:
        cdef int64_t value = s.registers[node.registers[slot]].value
        cdef int i
        s.work += 1 + (slot >> 1)
        for i in range(slot):
            if s.registers[node.registers[i]].value == value:
                return self.counts(node, value)
        return False


cdef class Distinct(SparseDistinct):
    """After the excepted values, `data` has the lowest value and the span. `memory` counts each value."""

    cdef int prepare(self, State* s, Node* node, Arena arena) except -1:
        node.memory = arena.take(node.data[node.constant + 1], sizeof(int64_t))
        if not node.constant and node.update != NEVER:
            node.update = COUNT
        return 0

    cdef int64_t coefficient(self, Node* node, int slot) noexcept nogil:
        return <int64_t>(<uintptr_t>node.memory - <uintptr_t>node.data[node.constant] * sizeof(int64_t))

    cdef inline int64_t* count(self, Node* node, int64_t value) noexcept nogil:
        return <int64_t*>node.memory + (value - node.data[node.constant])

    cdef int64_t holders(self, State* s, Node* node, int64_t value, int among) noexcept nogil:
        return self.count(node, value)[0]

    cdef void reset(self, State* s, Node* node) noexcept nogil:
        cdef int i
        cdef int64_t value
        memset(node.memory, 0, node.data[node.constant + 1] * sizeof(int64_t))
        node.total = 0
        for i in range(node.size):
            value = s.registers[node.registers[i]].value
            node.total += self.count(node, value)[0]
            self.count(node, value)[0] += self.counts(node, value)

    cdef bint notify(self, State* s, Node* node, int slot, int64_t old, int64_t new) noexcept nogil:
        cdef int64_t* left = self.count(node, old)
        cdef int64_t* joined = self.count(node, new)
        if left[0]:  # An excepted value is never counted.
            store(s, left, left[0] - 1)
            node.total -= left[0]
        if self.counts(node, new):
            node.total += joined[0]
            store(s, joined, joined[0] + 1)
        return True


cdef class Circuit(Kind):
    """Successors of the nodes from `constant` on: 1 unless they form one cycle. The moves keep it at 0."""

    def __cinit__(self):
        self.update = NEVER

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        cdef int64_t step, at = 0
        for step in range(1, node.size + 1):
            at = s.registers[node.registers[at]].value - node.constant
            if (at == 0) != (step == node.size):
                return 1
        return 0
