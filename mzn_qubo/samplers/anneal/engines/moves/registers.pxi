# Moves that choose one register and a value for it.

cdef inline int any_free(State* s) noexcept nogil:
    return s.free[below(&s.seed, s.free_count)]


cdef inline bint jump(State* s, int register) noexcept nogil:
    return place(s, register, other_value(s, &s.registers[register]))


cdef bint step(State* s, int register) noexcept nogil:
    cdef Register* r = &s.registers[register]
    cdef int64_t here = rank(r, r.value)
    if here == r.size - 1 or (here and chance(&s.seed, 50)):
        return place(s, register, member(r, here - stride(&s.seed, here)))
    return place(s, register, member(r, here + stride(&s.seed, r.size - 1 - here)))


cdef class Jump(Move):
    """Any other value."""

    cdef bint propose(self, State* s) noexcept nogil:
        return jump(s, any_free(s))


cdef class Step(Move):
    """A value nearby."""

    cdef bint propose(self, State* s) noexcept nogil:
        return step(s, any_free(s))


cdef class Mend(Move):
    """A change that lessens a broken penalty."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Goal goal
        return aim_broken(s, &goal) and pursue(s, &goal)


cdef class Improve(Move):
    """A change that lessens a term of the objective."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Goal goal
        return aim_objective(s, &goal) and pursue(s, &goal)


cdef class Trade(Move):
    """A register that takes part in a broken penalty exchanges values with another of its family."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Goal goal
        return aim_broken(s, &goal) and descend(s, &goal) and exchange(s, goal.register)
