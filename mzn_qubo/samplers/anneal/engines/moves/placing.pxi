# Sets a register while keeping its permutation or circuit valid, and finds the register that would meet a goal.

cdef class Move:
    """A way to change the free registers."""

    cdef bint propose(self, State* s) noexcept nogil:
        """Assign some registers. False abandons whatever it has assigned."""
        return False

    cdef bint is_futile(self, State* s) noexcept nogil:
        """Whether what it has just proposed is not worth costly further work."""
        return False


cdef bint place_in_permutation(State* s, Family* family, int register, int64_t value) noexcept nogil:
    """The value's holder takes the register's old value or, if its domain lacks that, displaces a third."""
    cdef int64_t vacated = s.registers[register].value, holder
    cdef int step
    cdef Register* displaced
    for step in range(8):
        holder = family.holders[value - family.low]
        assign(s, register, value)
        if holder < 0:
            return True
        register = family.members[holder]
        displaced = &s.registers[register]
        if displaced.stamp == s.stamp:
            return False
        value = vacated if allows(displaced, vacated) else other_value(s, displaced)
    return False


cdef inline int successor(State* s, Family* circuit, int node) noexcept nogil:
    return <int>(s.registers[circuit.members[node]].value - circuit.low)


cdef inline void link(State* s, Family* circuit, int node, int following) noexcept nogil:
    assign(s, circuit.members[node], circuit.low + following)


cdef void move_segment(State* s, Family* circuit, int first, int last, int after) noexcept nogil:
    """Cut out first..last, and put it back behind `after`, which is neither in it nor just before it."""
    cdef int before = <int>circuit.holders[first], beyond = successor(s, circuit, after)
    link(s, circuit, before, successor(s, circuit, last))
    link(s, circuit, after, first)
    link(s, circuit, last, beyond)


cdef bint place_in_circuit(State* s, Family* circuit, int node, int following) noexcept nogil:
    """Bring a segment that starts at `following` behind `node`, or one that ends at `node` before it."""
    cdef int64_t length = stride(&s.seed, circuit.size - 2)
    cdef int end
    s.work += length
    if chance(&s.seed, 50):
        end = following
        while length > 1 and successor(s, circuit, end) != node:
            end, length = successor(s, circuit, end), length - 1
        move_segment(s, circuit, following, end, node)
    else:
        end = node
        while length > 1 and circuit.holders[end] != following:
            end, length = <int>circuit.holders[end], length - 1
        move_segment(s, circuit, end, node, <int>circuit.holders[following])
    return True


cdef bint place(State* s, int register, int64_t value) noexcept nogil:
    """Give a free register a value of its domain."""
    cdef Register* r = &s.registers[register]
    cdef Family* family = &s.families[r.family]
    if value == r.value:
        return False
    if family.shape == PERMUTATION:
        return place_in_permutation(s, family, register, value)
    if family.shape == CIRCUIT:
        return place_in_circuit(s, family, r.slot, <int>(value - family.low))
    assign(s, register, value)
    return True


cdef bint descend(State* s, Goal* goal) noexcept nogil:
    """Turn a goal for a defined register into one for a free register: for z = x + y, 'z <= 5' into 'x <= 3'."""
    cdef Register* r = &s.registers[goal.register]
    while r.definition != NULL:
        s.work += 4
        goal.low, goal.high = min(max(goal.low, r.low), r.high), max(min(goal.high, r.high), r.low)
        if goal.low <= r.value <= goal.high or not (<Kind>r.definition.kind).aim(s, r.definition, goal):
            return False
        r = &s.registers[goal.register]
    return movable(s, r)


cdef int64_t value_for(State* s, Goal* goal) noexcept nogil:
    """Mostly the least change that meets the goal; otherwise any value that does."""
    cdef Register* r = &s.registers[goal.register]
    if goal.low >= r.high or goal.high <= r.low:
        return r.high if goal.low >= r.high else r.low
    cdef int64_t first = rank(r, at_least(r, goal.low)), last = rank(r, min(goal.high, r.high))
    if first > last:
        return member(r, first if r.value < goal.low else last)
    cdef int64_t beyond = 0 if first == last or chance(&s.seed, 50) else stride(&s.seed, last - first)
    return member(r, first + beyond if r.value < goal.low else last - beyond)


cdef bint pursue(State* s, Goal* goal) noexcept nogil:
    return descend(s, goal) and place(s, goal.register, value_for(s, goal))


cdef bint aim_node(State* s, Node* node, Goal* goal) noexcept nogil:
    """A goal that would lessen a node's violation."""
    goal.low = goal.high = s.registers[node.target].value if node.target >= 0 else 0
    return (<Kind>node.kind).aim(s, node, goal)


cdef bint aim_broken(State* s, Goal* goal) noexcept nogil:
    if not s.broken_count:
        return False
    s.focus = s.broken[below(&s.seed, s.broken_count)]
    return aim_node(s, s.focus, goal)


cdef bint aim_objective(State* s, Goal* goal) noexcept nogil:
    cdef Node* node = s.objective_sum
    goal.low, goal.high = -HUGE, s.objective - 1
    return aim_sum(s, node.registers, node.data, node.size, s.objective, goal)


cdef Node* worsened(State* s) noexcept nogil:
    """One of the nodes that the current move has made worse, if any."""
    cdef int tries, i = below(&s.seed, s.touched_count)
    for tries in range(s.touched_count):
        i = i + 1 if i + 1 < s.touched_count else 0
        if s.touched[i].violation > s.touched[i].old_violation:
            s.work += tries >> 1
            return s.touched[i]
    s.work += s.touched_count >> 1
    return NULL
