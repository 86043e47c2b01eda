# Narrowing by tables, arithmetic and selection.

cdef class LookupRule(Narrower):
    """Goes through the open cells, once they are few enough.

    `memory` is a table of forbidden cells over the same registers, or NULL. The two together are one step of an
    automaton, and narrow more than they would apart.
    """

    cdef int prepare(self, Ranges* d, Rule* rule, Arena arena) except -1:
        rule.thorough = True
        rule.slow = rule.size == 2 and d.of[rule.registers[0]].count * d.of[rule.registers[1]].count > 100
        return 0

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int x = rule.registers[0], y = rule.registers[rule.size - 1], target = rule.node.target
        cdef int64_t width = d.state.registers[y].size if rule.size == 2 else 1, cell, position
        cdef const int64_t* forbidden = <const int64_t*>rule.memory
        cdef int i, j, rows, columns = 1
        cdef bint used
        if d.of[x].count * (d.of[y].count if rule.size == 2 else 1) > MOST_LISTED:
            return
        rows, d.lists[1][0] = list_open(d, x, d.lists[0]), 0
        if rule.size == 2:
            columns = list_open(d, y, d.lists[1])
        if target < 0:
            self.keep_allowed(d, x, d.lists[0], rows, width, d.lists[1], columns, 1, rule.data)
            if rule.size == 2:
                self.keep_allowed(d, y, d.lists[1], columns, 1, d.lists[0], rows, width, rule.data)
            return
        clear_support(d, x)
        clear_support(d, y)
        clear_support(d, target)
        for i in range(rows):
            used = False
            for j in range(columns):
                cell = d.lists[0][i] * width + d.lists[1][j]
                if forbidden != NULL and forbidden[cell]:
                    continue
                position = open_position(d, target, rule.data[cell])
                if position >= 0:
                    used = True
                    support(d, target, position)
                    if rule.size == 2:
                        support(d, y, d.lists[1][j])
            if used:
                support(d, x, d.lists[0][i])
        d.state.work += 2 * rows * columns
        keep_supported(d, x)
        keep_supported(d, y)
        keep_supported(d, target)

    cdef void keep_allowed(
        self, Ranges* d, int x, const int64_t* own, int count, int64_t step,
        const int64_t* others, int other_count, int64_t other_step, const int64_t* cells,
    ) noexcept nogil:
        cdef int i, j = 0
        clear_support(d, x)
        for i in range(count):
            for j in range(other_count):
                if not cells[own[i] * step + others[j] * other_step]:
                    support(d, x, own[i])
                    break
            d.state.work += 1 + (j >> 1)
        keep_supported(d, x)


cdef class TuplesRule(Narrower):
    """`memory` lists the rows, and the first `least` of them are still possible."""

    cdef int prepare(self, Ranges* d, Rule* rule, Arena arena) except -1:
        rule.memory, rule.least, rule.slow = arena.ints(range(rule.constant)), rule.constant, True
        rule.thorough = len({rule.registers[i] for i in range(rule.size)}) == rule.size
        return 0

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int* rows = <int*>rule.memory
        cdef int64_t i, left = rule.least
        cdef int column, x
        cdef const int64_t* values
        for column in range(rule.size):
            x, values = rule.registers[column], rule.data + column * rule.constant
            d.state.work += 2 * left
            for i in range(left - 1, -1, -1):
                if not may_take(d, x, values[rows[i]]):
                    left -= 1
                    rows[i], rows[left] = rows[left], rows[i]
        store(d.state, &rule.least, left)
        if not left:
            d.failed = True
        for column in range(rule.size):
            x, values = rule.registers[column], rule.data + column * rule.constant
            if d.of[x].count > 1 and not d.failed:
                clear_support(d, x)
                for i in range(left):
                    support(d, x, rank(&d.state.registers[x], values[rows[i]]))
                d.state.work += 2 * left
                keep_supported(d, x)


cdef class NogoodsRule(Narrower):
    """The last open register may not complete a row."""

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        return Reader(rule, 0, ON_FIXED)

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int column, last = -1
        cdef int64_t row
        for column in range(rule.size):
            if d.of[rule.registers[column]].count > 1:
                if last >= 0:
                    return
                last = column
        last = max(last, 0)
        d.state.work += 2 * rule.constant
        for row in range(rule.constant):
            for column in range(rule.size):
                if column != last and rule.data[column * rule.constant + row] != d.of[rule.registers[column]].low:
                    break
            else:
                exclude(d, rule.registers[last], rule.data[last * rule.constant + row])


cdef inline void confine_to_corners(Ranges* d, int x, int64_t p, int64_t q, int64_t r, int64_t s) noexcept nogil:
    confine(d, x, min(p, q, r, s), max(p, q, r, s))


cdef class ProductRule(Narrower):
    """By bounds. The factors are narrowed only where neither is negative."""

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        return Reader(rule, 0, ON_BOUNDS)

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef Range* x = &d.of[rule.registers[0]]
        cdef Range* y = &d.of[rule.registers[1]]
        cdef Range* product = &d.of[rule.node.target]
        cdef int side
        confine_to_corners(d, rule.node.target, x.low * y.low, x.low * y.high, x.high * y.low, x.high * y.high)
        if x.low < 0 or y.low < 0 or d.failed:
            return
        d.state.work += 8
        for side in range(2):
            y = &d.of[rule.registers[1 - side]]
            if y.low:
                confine(d, rule.registers[side], 0, product.high // y.low)
            if y.high and product.low:
                confine(d, rule.registers[side], (product.low - 1) // y.high + 1, HUGE)


cdef class QuotientRule(ProductRule):
    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef Range* x = &d.of[rule.registers[0]]
        cdef Range* y = &d.of[rule.registers[1]]
        cdef Range* quotient = &d.of[rule.node.target]
        if y.low <= 0 <= y.high:
            return
        d.state.work += 12
        confine_to_corners(d, rule.node.target, x.low // y.low, x.low // y.high, x.high // y.low, x.high // y.high)
        if x.low >= 0 and y.low > 0 and not d.failed and quotient.high < HUGE // y.high:
            confine(d, rule.registers[0], quotient.low * y.low, (quotient.high + 1) * y.high - 1)


cdef class ExtremumRule(Narrower):
    """A minimum is the maximum of the values times `constant`, which is -1."""

    cdef int prepare(self, Ranges* d, Rule* rule, Arena arena) except -1:
        rule.slow = rule.size > 10
        return 0

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        return Reader(rule, 0, ON_BOUNDS)

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int64_t sign = rule.constant, low = -HUGE, high = -HUGE
        cdef int i, reaching = 0, last = 0
        cdef Range* result = &d.of[rule.node.target]
        for i in range(rule.size):
            low = max(low, -signed_top(&d.of[rule.registers[i]], -sign))
            high = max(high, signed_top(&d.of[rule.registers[i]], sign))
        confine_signed(d, rule.node.target, sign, low, high)
        low, high = -signed_top(result, -sign), signed_top(result, sign)
        for i in range(rule.size):
            confine_signed(d, rule.registers[i], sign, -HUGE, high)
            if signed_top(&d.of[rule.registers[i]], sign) >= low:
                reaching, last = reaching + 1, rule.registers[i]
        if reaching == 1:
            confine_signed(d, last, sign, low, high)
        d.state.work += 3 * rule.size


cdef class ElementRule(Narrower):
    cdef int prepare(self, Ranges* d, Rule* rule, Arena arena) except -1:
        rule.slow = rule.size > 10
        return 0

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        if 0 < slot < rule.size:
            return Reader(rule, rule.constant + slot - 1, ON_ITEM)
        return Reader(rule, 0, ON_CHANGE)

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int index = rule.registers[0], target = rule.node.target, item
        if 1 < d.of[index].count <= MOST_LISTED:
            self.select(d, rule, index, target)
        if d.of[index].count == 1:
            item = rule.registers[d.of[index].low - rule.constant + 1]
            confine(d, target, d.of[item].low, d.of[item].high)
            confine(d, item, d.of[target].low, d.of[target].high)
            if has_holes(d, item):
                keep_partners(d, target, 1, item, -1, 0)
            if has_holes(d, target):
                keep_partners(d, item, 1, target, -1, 0)

    cdef void select(self, Ranges* d, Rule* rule, int index, int target) noexcept nogil:
        """Keep the indices whose items can equal the target, and the values that those items can give it."""
        cdef Range* result = &d.of[target]
        cdef Range* g
        cdef int64_t low = HUGE, high = -HUGE, position
        cdef int i, item, count = list_open(d, index, d.lists[0])
        cdef bint all_fixed = index != target
        clear_support(d, index)
        clear_support(d, target)
        for i in range(count):
            item = rule.registers[member(&d.state.registers[index], d.lists[0][i]) - rule.constant + 1]
            g = &d.of[item]
            if g.count == 1:
                position = open_position(d, target, g.low)
                if position < 0:
                    continue
                if all_fixed:
                    support(d, target, position)
            elif may_take(d, item, result.low) if result.count == 1 else g.low <= result.high and result.low <= g.high:
                all_fixed = False
            else:
                continue
            support(d, index, d.lists[0][i])
            low, high = min(low, g.low), max(high, g.high)
        d.state.work += 3 * count
        keep_supported(d, index)
        if all_fixed:
            keep_supported(d, target)
        else:
            confine(d, target, low, high)
