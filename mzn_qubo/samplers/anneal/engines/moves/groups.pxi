# Swaps between groups: registers that one count or sum treats alike, such as a column of a roster.

cdef bint swap_pair(State* s, int64_t first, int64_t second) noexcept nogil:
    """Exchange the values of two registers, if they are free, of one family, and not yet moved."""
    if min(first, second) < 0 or max(first, second) >= s.register_count:
        return False
    cdef Register* a = &s.registers[first]
    cdef Register* b = &s.registers[second]
    cdef int64_t value = a.value
    s.work += 3
    if value == b.value:
        return True
    if a.family < 0 or a.family != b.family or s.families[a.family].shape == CIRCUIT:
        return False
    if not (movable(s, a) and movable(s, b) and allows(a, b.value) and allows(b, value)):
        return False
    assign(s, <int>first, b.value)
    assign(s, <int>second, value)
    return True


cdef class GroupSwap(Move):
    """Two groups exchange values. If `focused`, the first takes part in a broken penalty."""

    cdef const int[::1] group_starts, members, membership_starts, memberships
    cdef bint focused
    cdef int group  # That of the last partner drawn.

    def __init__(self, groups, bint focused):
        self.group_starts, self.members, self.membership_starts, self.memberships = groups
        self.focused = focused

    cdef inline int partner_of(self, State* s, int register) noexcept nogil:
        cdef int first = self.membership_starts[register]
        self.group = self.memberships[first + below(&s.seed, self.membership_starts[register + 1] - first)]
        first = self.group_starts[self.group]
        s.work += 3
        return self.members[first + below(&s.seed, self.group_starts[self.group + 1] - first)]

    cdef bint extend(self, State* s, int first, int second) noexcept nogil:
        """Add to the swap of these two."""
        return True

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Goal goal
        cdef int tries, partner
        if not self.focused:
            goal.register = any_free(s)
        elif not (aim_broken(s, &goal) and descend(s, &goal)):
            return False
        if self.membership_starts[goal.register] == self.membership_starts[goal.register + 1]:
            return False
        for tries in range(8):
            partner = self.partner_of(s, goal.register)
            if s.registers[partner].value != s.registers[goal.register].value:
                return swap_pair(s, goal.register, partner) and self.extend(s, goal.register, partner)
        return False


cdef class RunSwap(GroupSwap):
    """So do their neighbours in the model's array: two rows of a roster exchange some days."""

    cdef bint extend(self, State* s, int first, int second) noexcept nogil:
        cdef int64_t offset, length = stride(&s.seed, 12), behind = below(&s.seed, <int>length + 1)
        for offset in range(1, behind + 1):
            if not swap_pair(s, first - offset, second - offset):
                break
        for offset in range(1, length - behind + 1):
            if not swap_pair(s, first + offset, second + offset):
                break
        return True


cdef class CornerSwap(GroupSwap):
    """Two more swap the other way, at the far corners of a rectangle, which keeps the counts of rows and columns."""

    cdef bint extend(self, State* s, int first, int second) noexcept nogil:
        cdef int tries, third, fourth, shared = self.group
        for tries in range(16):
            third = self.partner_of(s, first)
            fourth = second + third - first
            if (
                self.group != shared and third != first and third != second and 0 <= fourth < s.register_count
                and s.registers[third].value == s.registers[first].value
                and s.registers[fourth].value == s.registers[second].value
            ):
                return swap_pair(s, third, fourth)
        return False
