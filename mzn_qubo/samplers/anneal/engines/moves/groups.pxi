# Swaps within groups. A group is the registers that one count or sum treats alike, such as a column of a roster.

cdef class GroupSwap(Move):
    """Two members of a group exchange values. If `focused`, the first takes part in a broken penalty."""

    cdef const int[::1] group_starts, members, membership_starts, memberships
    cdef bint focused

    def __init__(self, groups, bint focused):
        self.group_starts, self.members, self.membership_starts, self.memberships = groups
        self.focused = focused

    cdef inline int partner_of(self, State* s, int register) noexcept nogil:
        cdef int first = self.membership_starts[register]
        cdef int group = self.memberships[first + below(&s.seed, self.membership_starts[register + 1] - first)]
        first = self.group_starts[group]
        return self.members[first + below(&s.seed, self.group_starts[group + 1] - first)]

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Goal goal
        cdef int tries
        if not self.focused:
            goal.register = any_free(s)
        elif not (aim_broken(s, &goal) and descend(s, &goal)):
            return False
        if self.membership_starts[goal.register] == self.membership_starts[goal.register + 1]:
            return False
        for tries in range(8):
            if swap_values(s, goal.register, self.partner_of(s, goal.register)):
                return True
        return False
