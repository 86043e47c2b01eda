# Products and quotients of two registers.

cdef inline bint wish_between(Goal* goal, int register, double a, double b) noexcept nogil:
    cdef int64_t low = saturated(ceil(min(a, b))), high = saturated(floor(max(a, b)))
    return wish(goal, register, min(low, high), max(low, high))


cdef class Product(Kind):
    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return s.registers[node.registers[0]].value * s.registers[node.registers[1]].value

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        cdef int side = below(&s.seed, 2)
        if not movable(s, &s.registers[node.registers[side]]):
            side = 1 - side
        cdef double other = s.registers[node.registers[1 - side]].value
        if other == 0:
            return wish_change(s, goal, node.registers[1 - side])
        if node.registers[0] == node.registers[1]:
            return wish_between(
                goal, node.registers[0], sqrt(<double>max(0, goal.low)), sqrt(<double>max(0, goal.high))
            )
        return wish_between(goal, node.registers[side], goal.low / other, goal.high / other)


cdef class Quotient(Kind):
    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        s.work += 3
        return s.registers[node.registers[0]].value // s.registers[node.registers[1]].value  # C truncates.

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        if chance(&s.seed, 30) and wish_change(s, goal, node.registers[1]):
            return True
        cdef double divisor = s.registers[node.registers[1]].value
        cdef double part = 1 - 1 / fabs(divisor)
        return wish_between(
            goal,
            node.registers[0],
            (goal.low - (part if goal.low <= 0 else 0)) * divisor,
            (goal.high + (part if goal.high >= 0 else 0)) * divisor,
        )
