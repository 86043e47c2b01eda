# Moves that change every register of a family that holds certain values.

cdef class Relabel(Move):
    """The holders of one value take another, whose holders mostly take the first: two bins change places, or merge."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Register* r = &s.registers[any_free(s)]
        cdef Family* family = &s.families[r.family]
        if family.shape != LOOSE or r.size < 3:
            return False
        cdef int64_t first = r.value, second = other_value(s, r)
        cdef bint merging = chance(&s.seed, 30)
        cdef int slot
        s.work += family.size
        for slot in range(family.size):
            r = &s.registers[family.members[slot]]
            if r.value == first and allows(r, second):
                assign(s, family.members[slot], second)
            elif r.value == second and not merging and allows(r, first):
                assign(s, family.members[slot], first)
        return True


cdef class Shift(Move):
    """Every value from some value on, or up to it, moves by one distance: a gap in a timetable opens or closes."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Register* r = &s.registers[any_free(s)]
        cdef Family* family = &s.families[r.family]
        if family.shape != LOOSE or r.size < 5:
            return False
        cdef int64_t edge = r.value, change = stride(&s.seed, r.size >> 2) * (1 if chance(&s.seed, 50) else -1)
        cdef bint later = chance(&s.seed, 70)
        cdef int slot
        s.work += family.size
        for slot in range(family.size):
            r = &s.registers[family.members[slot]]
            if r.value >= edge if later else r.value <= edge:
                assign(s, family.members[slot], nearest(r, r.value + change))
        return s.changed_count > 0
