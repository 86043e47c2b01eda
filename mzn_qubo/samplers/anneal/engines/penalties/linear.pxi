# Sums, comparisons and linear constraints. `data` starts with the coefficients.

cdef inline int64_t weighted_sum(State* s, const int* registers, const int64_t* coefficients, int size) noexcept nogil:
    cdef int64_t total = 0
    cdef int i
    for i in range(size):
        total += coefficients[i] * s.registers[registers[i]].value
    return total


cdef bint aim_sum(
    State* s, const int* registers, const int64_t* coefficients, int size, int64_t total, Goal* goal
) noexcept nogil:
    """Pick a term that has room to bring `total` towards the goal, and ask it for the whole distance."""
    if size == 0 or goal.low <= total <= goal.high:
        return False
    cdef bint raising = total < goal.low, upwards
    cdef int64_t least = distance(total, goal.low if raising else goal.high)
    cdef int64_t most = distance(total, goal.high if raising else goal.low)
    cdef int64_t room, step
    cdef int tries, i = 0
    cdef Register* r
    for tries in range(size + 4):
        i = below(&s.seed, size) if tries < 4 else (i + 1 if i + 1 < size else 0)
        r = &s.registers[registers[i]]
        upwards = raising == (coefficients[i] > 0)
        room = r.high - r.value if upwards else r.value - r.low
        if room and r.stamp != s.stamp:
            s.work += 6 + tries
            if room == 1:
                least = most = 1
            else:
                step = distance(coefficients[i], 0)
                if tries < 3 and ((least - 1) // step >= room or (least - 1) // step >= most // step):
                    continue  # At first, look for a term that can meet the goal alone.
                most = max(1, min(room, most // step))
                least = min(room, (least - 1) // step + 1)
            if most < least:  # No multiple of the step lands within the goal: stop short, or overshoot.
                least = most = least if chance(&s.seed, 50) else most
            if upwards:
                return wish(goal, registers[i], r.value + least, r.value + most)
            return wish(goal, registers[i], r.value - most, r.value - least)
    s.work += size
    return False


cdef void write_at_once(State* s, Node* node, Update update) noexcept:
    """Let a definition write its target at once, unless it would end too long a chain of such."""
    cdef int i, depth = 0
    for i in range(node.size):
        if s.registers[node.registers[i]].definition != NULL:
            depth = max(depth, s.registers[node.registers[i]].definition.depth)
    if depth < DEEPEST:
        node.update, node.depth = update, depth + 1


cdef void flip_at_once(State* s, Node* node, Update update) noexcept:
    """A target that may be either 0 or 1 always equals its comparison, so a change of that flips it."""
    if node.target >= 0 and allows(&s.registers[node.target], 0) and allows(&s.registers[node.target], 1):
        write_at_once(s, node, update)


cdef class Sum(Kind):
    """target = constant + the sum."""

    def __cinit__(self):
        self.update = ADD

    cdef int64_t coefficient(self, Node* node, int slot) noexcept nogil:
        return node.data[slot]

    cdef void reset(self, State* s, Node* node) noexcept nogil:
        node.total = weighted_sum(s, node.registers, node.data, node.size)

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return node.total + node.constant

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        return aim_sum(s, node.registers, node.data, node.size, node.total + node.constant, goal)


cdef class ShortSum(Sum):
    """Its target always equals it, so it need keep no total."""

    cdef int prepare(self, State* s, Node* node, Arena arena) except -1:
        write_at_once(s, node, FOLLOW)
        return 0

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        return aim_sum(s, node.registers, node.data, node.size, s.registers[node.target].value, goal)


cdef inline bint aim_total(State* s, Node* node, Goal* goal, int64_t low, int64_t high) noexcept nogil:
    goal.low, goal.high = low, high
    return aim_sum(s, node.registers, node.data, node.size, node.total, goal)


cdef inline bint aim_apart(State* s, Node* node, Goal* goal) noexcept nogil:
    cdef int side, first = below(&s.seed, 2)
    for side in range(2):
        if side == first:
            if aim_total(s, node, goal, node.constant + 1, HUGE):
                return True
        elif aim_total(s, node, goal, -HUGE, node.constant - 1):
            return True
    return False


cdef class AtMost(Sum):
    """sum <= constant: with its slack at the best value, the penalty is the square of the excess."""

    def __cinit__(self):
        self.update = EXCESS

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return max(0, node.total - node.constant)

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        return aim_total(s, node, goal, -HUGE, node.constant)


cdef class Equal(Sum):
    def __cinit__(self):
        self.update = DISTANCE

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return distance(node.total, node.constant)

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        return aim_total(s, node, goal, node.constant, node.constant)


cdef class IsAtMost(Sum):
    def __cinit__(self):
        self.update = ADD_CROSS

    cdef int prepare(self, State* s, Node* node, Arena arena) except -1:
        flip_at_once(s, node, FLIP_CROSS)
        return 0

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return node.total <= node.constant

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        if node.total > node.constant:
            return aim_total(s, node, goal, -HUGE, node.constant)
        return aim_total(s, node, goal, node.constant + 1, HUGE)


cdef class IsEqual(Sum):
    """1 where sum = constant, which is also the violation of sum != constant."""

    def __cinit__(self):
        self.update = ADD_MEET

    cdef int prepare(self, State* s, Node* node, Arena arena) except -1:
        flip_at_once(s, node, FLIP_MEET)
        return 0

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return node.total == node.constant

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        if node.total == node.constant:
            return aim_apart(s, node, goal)
        return aim_total(s, node, goal, node.constant, node.constant)


cdef class IsUnequal(IsEqual):
    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return node.total != node.constant


cdef class Indicator(Kind):
    """Whether one register holds `constant`; negated if `data[0]`. It is woken only for that value."""

    def __cinit__(self):
        self.update = WATCH

    cdef int prepare(self, State* s, Node* node, Arena arena) except -1:
        flip_at_once(s, node, FLIP_WATCH)
        return 0

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return (s.registers[node.registers[0]].value == node.constant) != node.data[0]

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        if s.registers[node.registers[0]].value == node.constant:
            return wish_change(s, goal, node.registers[0])
        return wish(goal, node.registers[0], node.constant, node.constant)


cdef inline int64_t excess_of(State* s, Node* node, int alternative) noexcept nogil:
    """After an AnyOf's coefficients come (first term, end, bound) for each alternative."""
    cdef const int64_t* part = node.data + node.size + 3 * alternative
    return weighted_sum(s, node.registers + part[0], node.data + part[0], <int>(part[1] - part[0])) - part[2]


cdef class AnyOf(Kind):
    """One of `constant` inequalities. `total` is the penalty's violation: the least excess.

    A Boolean's excess is never above 1, which would hide how far off the other alternatives are. So
    the search weighs each alternative's excess by a factor, and `data` ends with those.
    """

    cdef inline int64_t factor(self, Node* node, int alternative) noexcept nogil:
        return node.data[node.size + 3 * node.constant + alternative]

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        cdef int64_t excess, least = HUGE
        cdef int i
        s.work += node.size >> 1
        node.total = HUGE
        for i in range(node.constant):
            excess = excess_of(s, node, i)
            if excess <= 0:
                node.total = 0
                return 0
            node.total, least = min(node.total, excess), min(least, excess * self.factor(node, i))
        return least

    cdef int64_t unweighted(self, Node* node) noexcept nogil:
        return node.total

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        cdef int i, chosen = below(&s.seed, <int>node.constant)
        if chance(&s.seed, 50):
            for i in range(node.constant):
                if excess_of(s, node, i) * self.factor(node, i) == node.violation:
                    chosen = i
        cdef const int64_t* part = node.data + node.size + 3 * chosen
        goal.low, goal.high = -HUGE, 0
        return aim_sum(
            s, node.registers + part[0], node.data + part[0], <int>(part[1] - part[0]), excess_of(s, node, chosen), goal
        )
