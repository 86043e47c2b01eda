# Builds the state from a `Layout`, and loads and reads it.

cdef dict KINDS = {
    kind.__name__: kind()
    for kind in (
        Sum, ShortSum, AtMost, Equal, IsAtMost, IsEqual, IsUnequal, Indicator, AnyOf, Product, Quotient, Extremum,
        Element, Lookup, Conditional, Tuples, Nogoods, SparseDistinct, Distinct, Circuit, Cumulative,
    )
}


cdef inline bint watches(Node* node) noexcept:
    return node.update == WATCH or node.update == FLIP_WATCH


cdef class Network(Engine):
    """Registers, with a node for each penalty. The layout's last node is the objective."""

    cdef State state
    cdef object layout  # Owns the arrays that the nodes point into.
    cdef int family_count
    cdef int64_t* best_values

    def __init__(self, layout, uint64_t seed):
        cdef State* s = &self.state
        self.layout = layout
        s.seed = seed
        s.allowance = 1e300
        self.add_registers(layout.domains, layout.domain_starts, layout.intervals)
        kinds = [KINDS[name] for name in layout.kinds]
        self.add_nodes(layout.nodes, layout.units, layout.registers, layout.data, kinds)
        self.add_watchers()
        self.add_listeners()
        self.add_families(layout.families)
        self.best_values = <int64_t*>self.arena.take(s.register_count, sizeof(int64_t))

    def __dealloc__(self):
        free(self.state.trail)

    cdef add_registers(self, const int64_t[::1] domains, const int64_t[::1] starts, const int64_t[::1] intervals):
        cdef State* s = &self.state
        cdef Register* r
        cdef int i
        s.register_count = <int>domains.shape[0]
        s.registers = <Register*>self.arena.take(s.register_count, sizeof(Register))
        s.changed = <int*>self.arena.take(s.register_count, sizeof(int))
        for i in range(s.register_count):
            r = &s.registers[i]
            r.intervals = &intervals[3 * starts[domains[i]]]
            r.pieces = <int>(starts[domains[i] + 1] - starts[domains[i]])
            r.value = r.low = r.intervals[0]
            r.high = r.intervals[3 * r.pieces - 2]
            r.size = rank(r, r.high) + 1
            r.family = -1

    cdef add_nodes(
        self, const int64_t[:, ::1] rows, const double[::1] units, const int[::1] registers, const int64_t[::1] data,
        list kinds,
    ):
        cdef State* s = &self.state
        cdef Node* node
        cdef Kind kind
        cdef int i, j, depth = 0
        s.node_count = <int>rows.shape[0] - 1
        s.nodes = <Node*>self.arena.take(s.node_count + 1, sizeof(Node))
        s.touched = <Node**>self.arena.take(s.node_count, sizeof(Node*))
        s.broken = <Node**>self.arena.take(s.node_count, sizeof(Node*))
        for i in range(s.node_count + 1):
            node, kind = &s.nodes[i], kinds[rows[i, 0]]
            node.kind = <void*>kind
            node.target, node.constant, node.size = <int>rows[i, 1], rows[i, 2], <int>rows[i, 3]
            node.registers, node.data = &registers[rows[i, 4]], &data[rows[i, 5]]
            node.update = NEVER if rows[i, 6] else kind.update
            node.weight = node.unit = units[i]
            kind.prepare(s, node, self.arena)
            if node.target >= 0:
                s.registers[node.target].definition = node
                for j in range(node.size):
                    if s.registers[node.registers[j]].definition != NULL:
                        node.level = max(node.level, s.registers[node.registers[j]].definition.level + 1)
                depth = max(depth, node.level + 1)
        for i in range(s.node_count):
            if s.nodes[i].target < 0:
                s.nodes[i].level = depth
        s.last_word = depth >> 6
        s.queues = <Node**>self.arena.take(depth + 1, sizeof(Node*))
        s.waiting = <uint64_t*>self.arena.take(s.last_word + 1, sizeof(uint64_t))
        node = s.objective_sum = &s.nodes[s.node_count]
        for j in range(node.size):
            s.registers[node.registers[j]].cost += node.data[j]

    cdef add_listeners(self):
        cdef State* s = &self.state
        cdef int64_t* counts = <int64_t*>self.arena.take(s.register_count, sizeof(int64_t))
        cdef int64_t total = 0
        cdef int i, j
        cdef Node* node
        cdef Register* r
        for i in range(s.node_count):
            for j in range(s.nodes[i].size):
                counts[s.nodes[i].registers[j]] += 1
            total += s.nodes[i].size
        cdef Listener* listener = <Listener*>self.arena.take(total, sizeof(Listener))
        for i in range(s.register_count):
            s.registers[i].listeners = s.registers[i].listeners_end = listener
            listener += counts[i]
        for i in range(s.node_count):
            node = &s.nodes[i]
            if node.update == NEVER or watches(node):
                continue
            for j in range(node.size):
                r = &s.registers[node.registers[j]]
                listener = r.listeners_end
                r.listeners_end += 1
                listener.node, listener.update = node, node.update
                listener.slot = node.target if node.depth else j
                listener.coefficient = (<Kind>node.kind).coefficient(node, j)
                r.only_counted = listener == r.listeners and node.update == COUNT and r.watch_starts == NULL

    cdef add_watchers(self):
        """A counting sort of each register's watchers by the value that they watch."""
        cdef State* s = &self.state
        cdef Register* r
        cdef Node* node
        cdef int i, j
        for i in range(s.node_count):
            node = &s.nodes[i]
            if watches(node):
                r = &s.registers[node.registers[0]]
                if r.watch_starts == NULL:
                    r.watch_starts = <int*>self.arena.take(r.high - r.low + 2, sizeof(int))
                r.watch_starts[node.constant - r.low] += 1
        for i in range(s.register_count):
            r = &s.registers[i]
            if r.watch_starts != NULL:
                for j in range(r.high - r.low + 1):
                    r.watch_starts[j + 1] += r.watch_starts[j]
                r.watchers = <Watcher*>self.arena.take(r.watch_starts[r.high - r.low + 1], sizeof(Watcher))
        for i in range(s.node_count):
            node = &s.nodes[i]
            if watches(node):
                r = &s.registers[node.registers[0]]
                r.watch_starts[node.constant - r.low] -= 1
                r.watchers[r.watch_starts[node.constant - r.low]] = Watcher(node, node.target if node.depth else -1)

    cdef add_families(self, families):
        cdef State* s = &self.state
        cdef Family* family
        cdef Register* r
        cdef int i, slot
        self.family_count = len(families)
        s.families = <Family*>self.arena.take(self.family_count, sizeof(Family))
        s.free = <int*>self.arena.take(s.register_count, sizeof(int))
        for i, given in enumerate(families):
            family = &s.families[i]
            family.shape, family.size = <Shape><int>given.shape, len(given.members)
            family.members = self.arena.ints(given.members)
            if family.shape != LOOSE:
                family.low, family.span = given.low, given.span
                family.holders = <int64_t*>self.arena.take(family.span, sizeof(int64_t))
            for slot in range(family.size):
                r = &s.registers[family.members[slot]]
                r.family, r.slot, r.holders, r.lowest_held = i, slot, family.holders, family.low
                s.free[s.free_count] = family.members[slot]
                s.free_count += 1

    def load(self, const int64_t[::1] values):
        """Take the free registers' values, which must respect their domains and their families' shapes."""
        cdef State* s = &self.state
        cdef Register* r
        cdef int i
        for i in range(self.family_count):
            if s.families[i].holders != NULL:
                memset(s.families[i].holders, 0xFF, s.families[i].span * sizeof(int64_t))
        for i in range(s.free_count):
            r = &s.registers[s.free[i]]
            r.value = values[s.free[i]]
            if r.holders != NULL:
                r.holders[r.value - r.lowest_held] = r.slot
        s.broken_count = 0
        for i in range(s.node_count):
            recompute(s, &s.nodes[i])
            if s.nodes[i].violation:
                list_broken(s, &s.nodes[i])
        s.objective = self.objective_afresh()
        begin_move(s)

    cdef inline int64_t objective_afresh(self) noexcept nogil:
        cdef Node* node = self.state.objective_sum
        return node.constant + weighted_sum(&self.state, node.registers, node.data, node.size)

    def read_best(self, int64_t[::1] values):
        if self.state.register_count:
            memcpy(&values[0], self.best_values, self.state.register_count * sizeof(int64_t))

    @property
    def work(self):
        return self.state.work

    def levels(self):
        """The present objective, and the sum of the violations at their starting weights."""
        cdef int i
        cdef double total = 0
        for i in range(self.state.broken_count):
            total += self.state.broken[i].unit * self.state.broken[i].violation
        return self.state.objective, total

    def held(self):
        """The present values, each node's violation, and the objective, as the moves have left them."""
        cdef State* s = &self.state
        cdef int i
        return (
            [s.registers[i].value for i in range(s.register_count)],
            [(<Kind>s.nodes[i].kind).unweighted(&s.nodes[i]) for i in range(s.node_count)],
            s.objective,
        )
