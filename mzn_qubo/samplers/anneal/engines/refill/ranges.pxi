# The values that each register may still take while a state is filled in, and the rules that narrow them.
# Every write goes on the state's trail, so that a choice can be taken back.

cdef enum:
    MOST_BITS = 2048  # A register with more values keeps only its bounds.
    MOST_LISTED = 16384  # The most values, or pairs of values, that a rule goes through one by one.
    LONGEST_TRAIL = 8_000_000


cdef enum Wake:  # When a change to a register wakes a rule.
    ON_NOTHING
    ON_CHANGE
    ON_BOUNDS
    ON_FIXED
    ON_TIGHT  # When the bounds of the rule's sum leave little room.
    ON_ITEM   # When the rule's index may still select this register.


cdef struct Rule:  # A node, as it narrows ranges.
    int64_t least  # The bounds of a linear rule's sum. Other rules count what is still open in `least`.
    int64_t most
    int64_t constant
    int64_t widest  # The most that one term can vary.
    int truth  # The register that says whether the comparison holds, or -1 if it must.
    int8_t negated
    int8_t equality
    int8_t queued
    int8_t slow  # It waits until no quick rule is awake.
    int8_t thorough  # It leaves nothing for itself to do.
    int size
    const int* registers
    const int64_t* data
    Node* node
    Rule* next_queued
    void* narrower
    void* memory
    int64_t blamed  # The last round of propagation for whose failure it was blamed.


cdef struct Reader:
    Rule* rule
    int64_t coefficient  # In the rule's sum. For ON_ITEM, the index that selects the register.
    Wake wake


cdef struct Range:
    int64_t low
    int64_t high
    int64_t count
    uint64_t* bits  # By position in the domain, and meaningful only within the bounds. May be NULL.
    Reader* readers
    Reader* readers_end
    Rule* cause  # What last narrowed it,
    int64_t round  # and in which round of propagation.
    int* positions  # By value - the domain's lowest, for a short domain with holes: the position, or -1.
    uint64_t* supported  # The positions that the running rule has found a use for, and the first and last of them.
    int64_t first_supported
    int64_t last_supported


cdef struct Ranges:
    State* state
    Range* of
    Rule* rules  # By node.
    Rule* running
    Rule* heads[2]  # The queues of quick and of slow rules.
    Rule* tails[2]
    bint failed
    int64_t round
    int64_t fixed  # How many registers have been narrowed to one value.
    int64_t* lists[2]  # Room for the positions of two registers.


cdef class Narrower:
    """Removes the values that one kind of node cannot hold with. It may miss some, unless all are fixed."""

    cdef int prepare(self, Ranges* d, Rule* rule, Arena arena) except -1:
        return 0

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        """How it follows the register in a slot. Slot `rule.size` is the node's target."""
        return Reader(rule, 0, ON_CHANGE)

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        pass


cdef inline void enqueue(Ranges* d, Rule* rule) noexcept nogil:
    if rule.queued:
        return
    rule.queued, rule.next_queued = True, NULL
    if d.heads[rule.slow] == NULL:
        d.heads[rule.slow] = rule
    else:
        d.tails[rule.slow].next_queued = rule
    d.tails[rule.slow] = rule


cdef inline bint bit_at(const uint64_t* bits, int64_t position) noexcept nogil:
    return (bits[position >> 6] >> (position & 63)) & 1


cdef inline int64_t open_position(Ranges* d, int x, int64_t value) noexcept nogil:
    """A value's position in the domain, or -1 if the register can no longer take it."""
    cdef Range* g = &d.of[x]
    cdef Register* r = &d.state.registers[x]
    cdef int64_t position
    if value < g.low or value > g.high:
        return -1
    if g.positions != NULL:
        position = g.positions[value - r.low]
    else:
        position = rank(r, value) if allows(r, value) else -1
    return position if position < 0 or g.bits == NULL or bit_at(g.bits, position) else -1


cdef inline bint may_take(Ranges* d, int x, int64_t value) noexcept nogil:
    return open_position(d, x, value) >= 0


cdef int list_open(Ranges* d, int x, int64_t* positions) noexcept nogil:
    """The positions of a register that has at most MOST_LISTED values left. Returns how many."""
    cdef Range* g = &d.of[x]
    cdef int64_t position = rank(&d.state.registers[x], g.low)
    cdef int i
    for i in range(g.count):
        if g.bits != NULL:
            while not g.bits[position >> 6] >> (position & 63):
                position = (position | 63) + 1
            position += lowest_bit(g.bits[position >> 6] >> (position & 63))
        positions[i] = position
        position += 1
    d.state.work += 2 + g.count
    return <int>g.count


cdef inline int truth_of(Ranges* d, Rule* rule) noexcept nogil:
    """1 if a comparison must hold, 0 if it must not, and -1 if that is open."""
    if rule.truth < 0:
        return not rule.negated
    return -1 if d.of[rule.truth].count > 1 else d.of[rule.truth].low != rule.negated


cdef inline bint is_tight(Ranges* d, Rule* rule) noexcept nogil:
    """Whether a linear rule may have something to narrow."""
    cdef int truth = truth_of(d, rule)
    cdef int64_t above = rule.most - rule.constant, under = rule.constant - rule.least
    if not rule.equality:
        if truth < 0:
            return under < 0 or above <= 0
        return under < rule.widest and above > 0 if truth else above <= rule.widest and under >= 0
    if truth < 0:
        return under < 0 or above < 0 or rule.least == rule.most
    if truth:
        return min(under, above) < rule.widest and (under != 0 or above != 0)
    return under >= 0 and above >= 0 and rule.most - rule.least <= rule.widest


cdef inline void wake_watchers(Ranges* d, Register* r, int64_t low, int64_t high) noexcept nogil:
    cdef int i
    if r.watch_starts != NULL:
        for i in range(r.watch_starts[low - r.low], r.watch_starts[high - r.low + 1]):
            enqueue(d, &d.rules[r.watchers[i].node - d.state.nodes])


cdef void announce(Ranges* d, int x, int64_t raised, int64_t lowered) noexcept nogil:
    """Tell a register's readers that it has lost values, and how far its bounds have moved in."""
    cdef Range* g = &d.of[x]
    cdef Reader* reader = g.readers
    cdef Rule* rule
    cdef int64_t c
    g.cause, g.round = d.running, d.round
    d.state.work += 8 + 2 * (g.readers_end - reader)
    while reader != g.readers_end:
        rule, c = reader.rule, reader.coefficient
        if reader.wake == ON_ITEM:
            if may_take(d, rule.registers[0], c):
                enqueue(d, rule)
        elif raised or lowered:
            if c and (raised if c > 0 else lowered):
                store(d.state, &rule.least, rule.least + (c * raised if c > 0 else -c * lowered))
            if c and (lowered if c > 0 else raised):
                store(d.state, &rule.most, rule.most - (c * lowered if c > 0 else -c * raised))
            if is_tight(d, rule) if reader.wake == ON_TIGHT else reader.wake != ON_FIXED or g.count == 1:
                enqueue(d, rule)
        elif reader.wake == ON_CHANGE:
            enqueue(d, rule)
        reader += 1


cdef void move_bounds(Ranges* d, int x, int64_t low, int64_t high) noexcept nogil:
    cdef Range* g = &d.of[x]
    cdef Register* r = &d.state.registers[x]
    cdef int64_t old_low = g.low, old_high = g.high, first, last, count
    if d.failed or low > high:
        d.failed = True
        return
    first, last = rank(r, low - 1) + 1 if low > r.low else 0, rank(r, high)
    count = last - first + 1
    if g.bits != NULL:
        while first <= last and not bit_at(g.bits, first):
            first += 1
        while first < last and not bit_at(g.bits, last):
            last -= 1
        count = count_bits(g.bits, first, last) if first <= last else 0
    if count <= 0:
        d.failed = True
        return
    low, high = member(r, first), member(r, last)
    store(d.state, &g.count, count)
    if low > old_low:
        store(d.state, &g.low, low)
    if high < old_high:
        store(d.state, &g.high, high)
    if count == 1:
        store(d.state, &d.fixed, d.fixed + 1)
        wake_watchers(d, r, old_low, old_high)
    else:
        wake_watchers(d, r, old_low, low - 1)
        wake_watchers(d, r, high + 1, old_high)
    announce(d, x, low - old_low, old_high - high)


cdef inline void confine(Ranges* d, int x, int64_t low, int64_t high) noexcept nogil:
    if low > d.of[x].low or high < d.of[x].high:
        move_bounds(d, x, max(low, d.of[x].low), min(high, d.of[x].high))


cdef inline int64_t signed_top(Range* g, int64_t sign) noexcept nogil:
    """The most that sign * the register can be."""
    return g.high if sign > 0 else -g.low


cdef inline void confine_signed(Ranges* d, int x, int64_t sign, int64_t low, int64_t high) noexcept nogil:
    confine(d, x, low if sign > 0 else -high, high if sign > 0 else -low)


cdef inline bint has_holes(Ranges* d, int x) noexcept nogil:
    return d.of[x].count <= d.of[x].high - d.of[x].low


cdef inline void punch(Ranges* d, int x, int64_t position, int64_t value) noexcept nogil:
    """Remove an open value that lies strictly within the bounds. The caller announces it."""
    cdef Range* g = &d.of[x]
    store(d.state, <int64_t*>&g.bits[position >> 6], g.bits[position >> 6] & ~((<uint64_t>1) << (position & 63)))
    store(d.state, &g.count, g.count - 1)
    wake_watchers(d, &d.state.registers[x], value, value)


cdef void exclude(Ranges* d, int x, int64_t value) noexcept nogil:
    cdef Range* g = &d.of[x]
    cdef int64_t position = open_position(d, x, value)
    if position < 0:
        return
    if value == g.low:
        move_bounds(d, x, value + 1, g.high)
    elif value == g.high:
        move_bounds(d, x, g.low, value - 1)
    elif g.bits != NULL:
        punch(d, x, position, value)
        announce(d, x, 0, 0)


cdef inline void clear_support(Ranges* d, int x) noexcept nogil:
    cdef Range* g = &d.of[x]
    g.first_supported, g.last_supported = HUGE, -1
    if g.bits != NULL:
        memset(g.supported, 0, ((d.state.registers[x].size + 63) >> 6) * sizeof(uint64_t))


cdef inline void support(Ranges* d, int x, int64_t position) noexcept nogil:
    cdef Range* g = &d.of[x]
    g.first_supported, g.last_supported = min(g.first_supported, position), max(g.last_supported, position)
    if g.bits != NULL:
        g.supported[position >> 6] |= (<uint64_t>1) << (position & 63)


cdef void keep_supported(Ranges* d, int x) noexcept nogil:
    cdef Range* g = &d.of[x]
    cdef Register* r = &d.state.registers[x]
    cdef int64_t word, position, value, count
    cdef uint64_t lost
    if g.last_supported < 0:
        d.failed = True
        return
    confine(d, x, member(r, g.first_supported), member(r, g.last_supported))
    if g.bits == NULL or d.failed:
        return
    count = g.count
    for word in range(g.first_supported >> 6, (g.last_supported >> 6) + 1):
        lost = g.bits[word] & ~g.supported[word]
        while lost:
            position = (word << 6) + lowest_bit(lost)
            lost &= lost - 1
            value = member(r, position)
            if g.low < value < g.high:
                punch(d, x, position, value)
    d.state.work += 6 + 2 * (count - g.count)
    if g.count < count:
        announce(d, x, 0, 0)


cdef bint narrow_all(Ranges* d, int64_t most_work) noexcept nogil:
    """Run the woken rules until none is left. False if one fails, which is then `running`.

    Bounds can creep towards each other a step at a time, so too much work or too long a trail is a failure too.
    """
    cdef int64_t end = d.state.work + most_work
    cdef Rule* rule
    cdef int slow
    while d.heads[0] != NULL or d.heads[1] != NULL:
        slow = d.heads[0] == NULL
        rule = d.heads[slow]
        d.heads[slow] = rule.next_queued
        if not d.failed:
            d.running, rule.queued = rule, rule.thorough
            d.state.work += 6
            (<Narrower>rule.narrower).narrow(d, rule)
            if d.state.work > end or d.state.trail_size > LONGEST_TRAIL:
                d.failed = True
            if not rule.thorough:
                continue
        rule.queued = False
    return not d.failed


cdef void take_back(Ranges* d, int64_t trail_size) noexcept nogil:
    """Return to an earlier length of the trail, and begin a new round of propagation."""
    cdef State* s = d.state
    s.work += (s.trail_size - trail_size) >> 1
    while s.trail_size > trail_size:
        s.trail_size -= 1
        s.trail[s.trail_size].address[0] = s.trail[s.trail_size].value
    d.failed, d.running = False, NULL
    d.round += 1
