# Moves that rearrange the values of a family, and so keep a permutation valid and a count unchanged.

cdef inline bint swap_values(State* s, int first, int second) noexcept nogil:
    """Exchange the values of two registers of one family, if they differ and both domains allow it."""
    cdef int64_t a = s.registers[first].value, b = s.registers[second].value
    s.work += 3
    if a == b or not (allows(&s.registers[first], b) and allows(&s.registers[second], a)):
        return False
    assign(s, first, b)
    assign(s, second, a)
    return True


cdef bint exchange(State* s, int register) noexcept nogil:
    cdef Register* r = &s.registers[register]
    cdef Family* family = &s.families[r.family]
    cdef int tries, slot
    if family.shape == CIRCUIT or family.size < 2:
        return False
    for tries in range(6):
        if chance(&s.seed, 70):
            slot = below(&s.seed, family.size)
        else:
            slot = (r.slot + <int>stride(&s.seed, family.size - 1)) % family.size
        if swap_values(s, register, family.members[slot]):
            return True
    return False


cdef class Swap(Move):
    """Two registers exchange values: on bits, a paired flip."""

    cdef bint propose(self, State* s) noexcept nogil:
        return exchange(s, any_free(s))


cdef class Rotate(Move):
    """Three registers pass their values round."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef int register = any_free(s)
        return exchange(s, register) and exchange(s, register)


cdef class Rearrange(Move):
    """Reverses a run of a family's values, or rotates it: 2-opt and segment insertion on a sequence.

    A sequence can be modelled as the item at each position or, `by_value`, as the position of each item.
    """

    cdef bint reversing, by_value
    cdef Arena arena
    cdef int* run
    cdef int64_t* values

    def __init__(self, bint reversing, bint by_value, int longest):
        self.reversing, self.by_value = reversing, by_value
        self.arena = Arena()
        self.run = <int*>self.arena.take(longest, sizeof(int))
        self.values = <int64_t*>self.arena.take(longest, sizeof(int64_t))

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Family* family = &s.families[s.registers[any_free(s)].family]
        if family.shape == CIRCUIT or family.size < 3 or (self.by_value and family.shape != PERMUTATION):
            return False
        cdef int room = <int>family.span if self.by_value else family.size
        cdef int length = 2 + <int>stride(&s.seed, min(room, family.size) - 2)
        cdef int start = below(&s.seed, room - length + 1), size = 0, i, slot, turn
        for i in range(start, start + length):
            slot = <int>family.holders[i] if self.by_value else i
            if slot >= 0:
                self.run[size] = family.members[slot]
                self.values[size] = s.registers[family.members[slot]].value
                size += 1
        s.work += 2 * length
        if size < 2:
            return False
        turn = <int>stride(&s.seed, size >> 1)
        if chance(&s.seed, 50):
            turn = size - turn
        for i in range(size):
            if not allows(&s.registers[self.run[i]], self.source(i, size, turn)):
                return False
        for i in range(size):
            assign(s, self.run[i], self.source(i, size, turn))
        return s.changed_count > 0

    cdef inline int64_t source(self, int i, int size, int turn) noexcept nogil:
        return self.values[size - 1 - i if self.reversing else i + turn if i + turn < size else i + turn - size]
