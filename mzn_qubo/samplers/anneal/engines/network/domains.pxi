# Finding values in a register's domain.

cdef inline const int64_t* piece_at(Register* r, int field, int64_t key) noexcept nogil:
    """The last interval whose `field` is at most `key`, or else the first."""
    cdef int low = 0, high = r.pieces - 1, middle
    while low < high:
        middle = (low + high + 1) >> 1
        if r.intervals[3 * middle + field] <= key:
            low = middle
        else:
            high = middle - 1
    return r.intervals + 3 * low


cdef inline int64_t rank(Register* r, int64_t value) noexcept nogil:
    """The position of the greatest member that is at most `value`, which is within the bounds."""
    if r.pieces == 1:
        return value - r.low
    cdef const int64_t* piece = piece_at(r, 0, value)
    return piece[2] + min(value, piece[1]) - piece[0]


cdef inline int64_t member(Register* r, int64_t position) noexcept nogil:
    if r.pieces == 1:
        return r.low + position
    cdef const int64_t* piece = piece_at(r, 2, position)
    return piece[0] + position - piece[2]


cdef inline bint allows(Register* r, int64_t value) noexcept nogil:
    return r.low <= value <= r.high and (r.pieces == 1 or value <= piece_at(r, 0, value)[1])


cdef inline int64_t nearest(Register* r, int64_t value) noexcept nogil:
    """As `Domain.nearest`."""
    if value <= r.low:
        return r.low
    if value >= r.high:
        return r.high
    if r.pieces == 1:
        return value
    cdef const int64_t* piece = piece_at(r, 0, value)
    if value <= piece[1]:
        return value
    return piece[1] if value - piece[1] <= piece[3] - value else piece[3]


cdef inline int64_t at_least(Register* r, int64_t value) noexcept nogil:
    """The least member from `value` on, or else the greatest."""
    if value <= r.low:
        return r.low
    return r.high if value >= r.high else member(r, rank(r, value - 1) + 1)


cdef inline int64_t other_value(State* s, Register* r) noexcept nogil:
    """Any member but the present one, of a register that has two or more."""
    if r.size == 2:
        return r.low if r.value == r.high else r.high
    cdef int64_t value = member(r, below_wide(&s.seed, r.size - 1))
    return r.high if value == r.value else value


cdef inline bint movable(State* s, Register* r) noexcept nogil:
    """A move changes a register once, so that a chain of repairs cannot undo itself."""
    return r.size > 1 and r.stamp != s.stamp


cdef inline bint wish(Goal* goal, int register, int64_t low, int64_t high) noexcept nogil:
    goal.register, goal.low, goal.high = register, low, high
    return True


cdef inline bint wish_change(State* s, Goal* goal, int register) noexcept nogil:
    if not movable(s, &s.registers[register]):
        return False
    cdef int64_t value = other_value(s, &s.registers[register])
    return wish(goal, register, value, value)


cdef inline int64_t saturated(double value) noexcept nogil:
    return HUGE if value > 4e18 else -HUGE if value < -4e18 else <int64_t>value
