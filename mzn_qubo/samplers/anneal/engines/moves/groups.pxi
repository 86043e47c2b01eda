# Swaps within groups. A group is the registers that one count or sum treats alike, such as a column of a roster.

cdef bint swap_pair(State* s, int first, int second) noexcept nogil:
    """Exchange the values of two registers of one family, unless a domain forbids it or one has moved already."""
    cdef Register* a = &s.registers[first]
    cdef Register* b = &s.registers[second]
    cdef int64_t value = a.value
    s.work += 3
    if not (movable(s, a) and movable(s, b) and allows(a, b.value) and allows(b, value)):
        return False
    assign(s, first, b.value)
    assign(s, second, value)
    return True


cdef class GroupSwap(Move):
    """Two members of a group exchange values. If `focused`, the first takes part in a broken penalty."""

    cdef const int[::1] group_starts, members, membership_starts, memberships
    cdef bint focused

    def __init__(self, groups, bint focused):
        self.group_starts, self.members, self.membership_starts, self.memberships = groups
        self.focused = focused

    cdef inline int any_group(self, State* s, int register, int excluded) noexcept nogil:
        """One of the register's groups, other than `excluded`; -1 if there is none."""
        cdef int first = self.membership_starts[register]
        cdef int count = self.membership_starts[register + 1] - first - (excluded >= 0)
        if count <= 0:
            return -1
        cdef int group = self.memberships[first + below(&s.seed, count)]
        return self.memberships[first + count] if group == excluded else group

    cdef bint extend(self, State* s, int group, int first, int second) noexcept nogil:
        """Add to the swap of these two."""
        return True

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Goal goal
        cdef int tries, group, first, partner
        if not self.focused:
            goal.register = any_free(s)
        elif not (aim_broken(s, &goal) and descend(s, &goal)):
            return False
        for tries in range(8):
            group = self.any_group(s, goal.register, -1)
            if group < 0:
                break
            first = self.group_starts[group]
            partner = self.members[first + below(&s.seed, self.group_starts[group + 1] - first)]
            s.work += 3
            if s.registers[partner].value != s.registers[goal.register].value:
                return swap_pair(s, goal.register, partner) and self.extend(s, group, goal.register, partner)
        return False


cdef class CornerSwap(GroupSwap):
    """Two swaps at the corners of a rectangle, which keep what each row and each column holds:

        a . b        b . a
        b . a   to   a . b

    Rows and columns are any groups that cross, so the order in which the model declares its variables is irrelevant.
    """

    cdef bint share_group(self, int first, int second) noexcept nogil:
        cdef int i, j
        for i in range(self.membership_starts[first], self.membership_starts[first + 1]):
            for j in range(self.membership_starts[second], self.membership_starts[second + 1]):
                if self.memberships[i] == self.memberships[j]:
                    return True
        return False

    cdef int holders(self, State* s, int register, int column, int* found) noexcept nogil:
        """Up to 64 others in a row through `register` that hold the value which it has just taken."""
        cdef int row = self.any_group(s, register, column), count = 0, i, other
        if row < 0:
            return 0
        cdef int size = self.group_starts[row + 1] - self.group_starts[row], at = below(&s.seed, size)
        for i in range(size):
            at = at + 1 if at + 1 < size else 0
            other = self.members[self.group_starts[row] + at]
            if other != register and s.registers[other].value == s.registers[register].value:
                found[count] = other
                count += 1
                if count == 64:
                    break
        s.work += 3 + (i >> 1)
        return count

    cdef bint extend(self, State* s, int group, int first, int second) noexcept nogil:
        cdef int[64] thirds, fourths
        cdef int third_count = self.holders(s, first, group, thirds), i, j
        cdef int fourth_count = self.holders(s, second, group, fourths) if third_count else 0
        for i in range(third_count):
            s.work += fourth_count
            for j in range(fourth_count):
                if self.share_group(thirds[i], fourths[j]):
                    return swap_pair(s, thirds[i], fourths[j])
        return False
