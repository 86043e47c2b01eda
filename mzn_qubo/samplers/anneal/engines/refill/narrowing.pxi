# Gives a network its ranges and rules.

cdef dict NARROWERS = {
    Sum: SumRule(equality=True, defines=True), ShortSum: SumRule(equality=True, defines=True),
    AtMost: SumRule(), IsAtMost: SumRule(), Equal: SumRule(equality=True),
    IsEqual: SumRule(equality=True, negated=True), IsUnequal: SumRule(equality=True),
    Indicator: IndicatorRule(), AnyOf: AnyOfRule(), Product: ProductRule(), Quotient: QuotientRule(),
    Extremum: ExtremumRule(), Element: ElementRule(), Lookup: LookupRule(), Tuples: TuplesRule(),
    Nogoods: NogoodsRule(), SparseDistinct: DistinctRule(), Distinct: DistinctRule(), Circuit: CircuitRule(),
    Cumulative: CumulativeRule(),
}
cdef dict OPTIONS = {
    Sum: OptionsRule(equality=True, defines=True), AtMost: OptionsRule(), Equal: OptionsRule(equality=True)
}
cdef Narrower IDLE = Narrower()


cdef class Narrowing(Network):
    """A network with a range for each register and a rule for each node. The last rule caps the objective."""

    cdef Ranges ranges
    cdef int64_t most_work  # For one round of propagation.
    cdef readonly bint hopeless  # The rules fail before any choice.

    def __init__(self, layout, seed, options):
        super().__init__(layout, seed)
        cdef Ranges* d = &self.ranges
        cdef int i
        d.state = &self.state
        for i in range(2):
            d.lists[i] = <int64_t*>self.arena.take(MOST_LISTED, sizeof(int64_t))
        self.add_ranges()
        self.add_rules(options)
        self.add_readers()
        self.most_work = min(3_000_000 + 30 * len(layout.registers) + 8 * self.most_work, 60_000_000)
        for i in range(self.state.node_count):
            enqueue(d, &d.rules[i])
        self.hopeless = not narrow_all(d, 2 * self.most_work)
        self.state.trail_size = 0

    cdef add_ranges(self):
        cdef Range* g
        cdef Register* r
        cdef int i
        cdef int64_t value
        cdef dict positions = {}
        self.ranges.of = <Range*>self.arena.take(self.state.register_count, sizeof(Range))
        for i in range(self.state.register_count):
            g, r = &self.ranges.of[i], &self.state.registers[i]
            g.low, g.high, g.count = r.low, r.high, r.size
            if 2 < r.size <= MOST_BITS:
                g.bits = <uint64_t*>self.arena.take(2 * ((r.size + 63) >> 6), sizeof(uint64_t))
                g.supported = g.bits + ((r.size + 63) >> 6)
                memset(g.bits, 0xFF, (g.supported - g.bits) * sizeof(uint64_t))
            if r.pieces > 1 and r.high - r.low < MOST_BITS:
                if <size_t>r.intervals not in positions:
                    g.positions = <int*>self.arena.take(r.high - r.low + 1, sizeof(int))
                    for value in range(r.low, r.high + 1):
                        g.positions[value - r.low] = <int>rank(r, value) if allows(r, value) else -1
                    positions[<size_t>r.intervals] = <size_t>g.positions
                g.positions = <int*><size_t>positions[<size_t>r.intervals]

    cdef add_rules(self, options):
        cdef State* s = &self.state
        cdef Rule* rule
        cdef Rule* step
        cdef Node* node
        cdef int i
        cdef dict lookups = {}
        self.ranges.rules = <Rule*>self.arena.take(s.node_count + 1, sizeof(Rule))
        for i in range(s.node_count + 1):
            rule, node = &self.ranges.rules[i], &s.nodes[i]
            rule.node, rule.size, rule.registers, rule.data = node, node.size, node.registers, node.data
            rule.constant, rule.truth = node.constant, -1
            narrower = NARROWERS[type(<Kind>node.kind) if i < s.node_count else AtMost]
            if i in options:
                narrower = OPTIONS[type(<Kind>node.kind)]
            elif isinstance(narrower, TuplesRule):
                self.most_work += node.size * node.constant
            elif isinstance(narrower, LookupRule) and node.size == 2:
                pair = node.registers[0], node.registers[1]
                cells = s.registers[node.registers[0]].size * s.registers[node.registers[1]].size
                self.most_work += min(cells, MOST_LISTED)
                if node.target >= 0:
                    lookups[pair] = i
                elif pair in lookups and cells <= MOST_LISTED:
                    step = &self.ranges.rules[<int>lookups.pop(pair)]
                    step.memory, rule.size, narrower = <void*>node.data, 0, IDLE
            rule.narrower = <void*>narrower
            (<Narrower>narrower).prepare(&self.ranges, rule, self.arena)
            if i in options:
                rule.widest, rule.most = options[i]
        self.ranges.rules[s.node_count].constant = HUGE

    cdef add_readers(self):
        """One pass counts each register's readers, and a second puts them in place."""
        cdef Ranges* d = &self.ranges
        cdef int64_t* counts = <int64_t*>self.arena.take(self.state.register_count, sizeof(int64_t))
        cdef int64_t total = 0
        cdef int i, slot, x
        cdef Rule* rule
        cdef Reader reader
        for i in range(self.state.node_count + 1):
            rule = &d.rules[i]
            for slot in range(rule.size + (rule.node.target >= 0)):
                counts[register_at(rule, slot)] += 1
                total += 1
        cdef Reader* readers = <Reader*>self.arena.take(total, sizeof(Reader))
        for x in range(self.state.register_count):
            d.of[x].readers = d.of[x].readers_end = readers
            readers += counts[x]
        for i in range(self.state.node_count + 1):
            rule = &d.rules[i]
            for slot in range(rule.size + (rule.node.target >= 0)):
                x, reader = register_at(rule, slot), (<Narrower>rule.narrower).reader(d, rule, slot)
                if reader.wake != ON_NOTHING:
                    d.of[x].readers_end[0] = reader
                    d.of[x].readers_end += 1

    def around(self, int register, const int8_t[::1] counted, int count):
        """Up to `count` of the counted registers, found by spreading at random through the nodes from one.

        With a register of -1, they spread from the nodes that the loaded state breaks.
        """
        cdef State* s = &self.state
        cdef Ranges* d = &self.ranges
        cdef int size = 0, done = 0, i, x
        cdef Reader* reader
        cdef Register* r
        found = []
        begin_move(s)
        if register >= 0:
            s.changed[0], s.registers[register].stamp, size = register, s.stamp, 1
        for i in range(s.broken_count):
            size = self.spread(&d.rules[s.broken[i] - s.nodes], size)
        while done < size and len(found) < count:
            i = done + below(&s.seed, min(size - done, 8 + 4 * s.broken_count))
            x, s.changed[i] = s.changed[i], s.changed[done]
            done += 1
            if counted[x]:
                found.append(x)
            reader, r = d.of[x].readers, &s.registers[x]
            while reader != d.of[x].readers_end:
                size = self.spread(reader.rule, size)
                reader += 1
            for i in range(r.watch_starts[r.high - r.low + 1] if r.watch_starts != NULL else 0):
                if r.watchers[i].node.constant == r.value:
                    size = self.spread(&d.rules[r.watchers[i].node - s.nodes], size)
        return found

    cdef int spread(self, Rule* rule, int size) noexcept:
        """Add a few of a rule's registers to the `size` that `around` has reached."""
        cdef State* s = &self.state
        cdef int i, x, slot, slots = rule.node.size + (rule.node.target >= 0)
        for i in range(min(slots, 4)):
            slot = i if slots <= 4 else below(&s.seed, slots)
            x = rule.node.registers[slot] if slot < rule.node.size else rule.node.target
            s.work += 3
            if s.registers[x].stamp != s.stamp and self.ranges.of[x].count > 1:
                s.changed[size], s.registers[x].stamp = x, s.stamp
                size += 1
        return size


cdef inline int register_at(Rule* rule, int slot) noexcept nogil:
    return rule.registers[slot] if slot < rule.size else rule.node.target
