# Narrowing by sums and comparisons.

cdef void cap_terms(
    Ranges* d, const int* registers, const int64_t* coefficients, int size, int sign, int64_t room
) noexcept nogil:
    """Let no term of sign * the sum rise more than `room` above its least."""
    cdef int i
    cdef int64_t c
    cdef Range* g
    if room < 0:
        d.failed = True
        return
    d.state.work += size
    for i in range(size):
        c, g = sign * coefficients[i], &d.of[registers[i]]
        if c > 0 and c * (g.high - g.low) > room:
            move_bounds(d, registers[i], g.low, g.low + room // c)
        elif c < 0 and -c * (g.high - g.low) > room:
            move_bounds(d, registers[i], g.high - room // -c, g.high)


cdef void keep_partners(Ranges* d, int x, int64_t a, int y, int64_t b, int64_t total) noexcept nogil:
    """Keep the values of x for which y has one with a x + b y = total."""
    cdef int i
    cdef int64_t rest
    if d.failed or d.of[x].bits == NULL or d.of[x].count > 256:
        return
    clear_support(d, x)
    for i in range(list_open(d, x, d.lists[0])):
        rest = total - a * member(&d.state.registers[x], d.lists[0][i])
        if may_take(d, y, rest * b) if b == 1 or b == -1 else rest % b == 0 and may_take(d, y, rest // b):
            support(d, x, d.lists[0][i])
    d.state.work += 2 * d.of[x].count
    keep_supported(d, x)


cdef class SumRule(Narrower):
    """The sum is at most `constant`, or equal to it. A defined sum is an equation with its target as the last term."""

    cdef bint equality, negated, defines

    def __init__(self, equality=False, negated=False, defines=False):
        self.equality, self.negated, self.defines = equality, negated, defines

    cdef int prepare(self, Ranges* d, Rule* rule, Arena arena) except -1:
        cdef int i
        cdef int64_t low, high
        rule.equality, rule.negated = self.equality, self.negated
        if self.defines:
            rule.registers = arena.ints([rule.registers[i] for i in range(rule.size)] + [rule.node.target])
            rule.data = arena.longs([rule.data[i] for i in range(rule.size)] + [-1])
            rule.size, rule.constant = rule.size + 1, -rule.constant
        elif rule.node.target >= 0:
            rule.truth, rule.negated = rule.node.target, isinstance(<Kind>rule.node.kind, IsUnequal)
        for i in range(rule.size):
            low, high = rule.data[i] * d.of[rule.registers[i]].low, rule.data[i] * d.of[rule.registers[i]].high
            rule.least += min(low, high)
            rule.most += max(low, high)
            rule.widest = max(rule.widest, distance(low, high))
        rule.slow = rule.size > 30
        return 0

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        if slot == rule.size:
            if self.defines:
                return Reader(rule, 0, ON_NOTHING)
            return Reader(rule, 0, ON_TIGHT)
        if rule.equality and rule.size <= 2 + self.defines and d.of[rule.registers[slot]].bits != NULL:
            return Reader(rule, rule.data[slot], ON_CHANGE)
        return Reader(rule, rule.data[slot], ON_TIGHT)

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int truth = truth_of(d, rule)
        if truth < 0:
            self.decide(d, rule)
        elif truth:
            cap_terms(d, rule.registers, rule.data, rule.size, 1, rule.constant - rule.least)
            if rule.equality:
                cap_terms(d, rule.registers, rule.data, rule.size, -1, rule.most - rule.constant)
                if rule.size <= 3 and not d.failed:
                    self.match_values(d, rule)
        elif rule.equality:
            self.keep_apart(d, rule)
        else:
            cap_terms(d, rule.registers, rule.data, rule.size, -1, rule.most - rule.constant - 1)

    cdef int open_terms(self, Ranges* d, Rule* rule, int* slots, int64_t* rest) noexcept nogil:
        """How many terms are open, counting up to 3. With fewer: their slots, and the total that would be equal."""
        cdef int i, count = 0
        rest[0] = rule.constant
        for i in range(rule.size):
            d.state.work += 1
            if d.of[rule.registers[i]].count == 1:
                rest[0] -= rule.data[i] * d.of[rule.registers[i]].low
            elif count == 2:
                return 3
            else:
                slots[count] = i
                count += 1
        return count

    cdef void decide(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int[2] slots
        cdef int64_t rest, c
        cdef bint never = rule.least > rule.constant or (rule.equality and rule.most < rule.constant)
        if rule.equality and not never and rule.size <= 2 and self.open_terms(d, rule, slots, &rest) == 1:
            c = rule.data[slots[0]]
            never = rest % c != 0 or not may_take(d, rule.registers[slots[0]], rest // c)
        if never or (rule.least == rule.most if rule.equality else rule.most <= rule.constant):
            confine(d, rule.truth, never == rule.negated, never == rule.negated)

    cdef void keep_apart(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int[2] slots
        cdef int64_t rest
        cdef int count = self.open_terms(d, rule, slots, &rest)
        if count == 0 and rest == 0:
            d.failed = True
        elif count == 1 and rest % rule.data[slots[0]] == 0:
            exclude(d, rule.registers[slots[0]], rest // rule.data[slots[0]])

    cdef void match_values(self, Ranges* d, Rule* rule) noexcept nogil:
        """Where two terms are open, a hole in one makes a hole in the other."""
        cdef int[2] slots
        cdef int64_t rest
        cdef int i, x, y
        if self.open_terms(d, rule, slots, &rest) == 2:
            for i in range(2):
                x, y = slots[i], slots[1 - i]
                if has_holes(d, rule.registers[y]) or distance(rule.data[y], 0) > 1:
                    keep_partners(d, rule.registers[x], rule.data[x], rule.registers[y], rule.data[y], rest)


cdef class OptionsRule(SumRule):
    """A sum of Booleans that exclude each other, and one more term with a coefficient of 1 or -1.

    As detect/options.py finds them. `widest` is the slot of that term, and `most` says whether a Boolean must be true.
    """

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        return Reader(rule, 0, ON_CHANGE)

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int other = <int>rule.widest, y = rule.registers[other], i, chosen = -1, options = 0, last = other
        cdef int64_t sign = rule.data[other], rest, position, loosest = -HUGE
        cdef bint ruled_out
        for i in range(rule.size):
            if i != other and d.of[rule.registers[i]].low:
                chosen = i
        clear_support(d, y)
        for i in range(rule.size):  # The other term's slot stands for the option that none is true.
            ruled_out = rule.most != 0 if i == other else d.of[rule.registers[i]].high == 0
            if i != chosen and (chosen >= 0 or ruled_out):
                continue
            rest = rule.constant - (0 if i == other else rule.data[i])
            position = open_position(d, y, sign * rest)
            if position >= 0 if rule.equality else -signed_top(&d.of[y], -sign) <= rest:
                options, last, loosest = options + 1, i, max(loosest, rest)
                if rule.equality:
                    support(d, y, position)
            elif i != other:
                confine(d, rule.registers[i], 0, 0)
        d.state.work += 3 * rule.size
        if not options:
            d.failed = True
        elif rule.equality:
            keep_supported(d, y)
        else:
            confine_signed(d, y, sign, -HUGE, loosest)
        if options == 1 and last != other:
            confine(d, rule.registers[last], 1, 1)


cdef class IndicatorRule(Narrower):
    """Its register wakes it as a watcher, and so needs no reader."""

    cdef int prepare(self, Ranges* d, Rule* rule, Arena arena) except -1:
        rule.truth, rule.negated, rule.thorough = rule.node.target, rule.data[0], True
        return 0

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        if slot == 0:
            return Reader(rule, 0, ON_NOTHING)
        return Reader(rule, 0, ON_CHANGE)

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int x = rule.registers[0], truth = truth_of(d, rule)
        if truth > 0:
            confine(d, x, rule.constant, rule.constant)
        elif truth == 0:
            exclude(d, x, rule.constant)
        elif not may_take(d, x, rule.constant):
            confine(d, rule.truth, rule.negated, rule.negated)
        elif d.of[x].count == 1:
            confine(d, rule.truth, not rule.negated, not rule.negated)


cdef class AnyOfRule(Narrower):
    """When one alternative is left, it must hold."""

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        return Reader(rule, 0, ON_BOUNDS)

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef const int64_t* part
        cdef const int64_t* left = NULL
        cdef Range* g
        cdef int64_t alternative, i, room, its_room = 0
        for alternative in range(rule.constant):
            part = rule.data + rule.size + 3 * alternative
            room = part[2]
            for i in range(part[0], part[1]):
                g = &d.of[rule.registers[i]]
                room -= rule.data[i] * (g.low if rule.data[i] > 0 else g.high)
            d.state.work += 1 + part[1] - part[0]
            if room >= 0:
                if left != NULL:
                    return
                left, its_room = part, room
        if left == NULL:
            d.failed = True
        else:
            cap_terms(d, rule.registers + left[0], rule.data + left[0], <int>(left[1] - left[0]), 1, its_room)
