# Narrowing by what registers may not share: a value, or a resource.

cdef class DistinctRule(Narrower):
    """A fixed register's value leaves the others. `memory` lists the slots, and the first `least` are yet to do that.

    Where few values are spare, `widest` is their span and `most` the lowest. It then looks for a value that must
    be used and that only one register can take.
    """

    cdef int prepare(self, Ranges* d, Rule* rule, Arena arena) except -1:
        cdef int i
        low = min([d.of[rule.registers[i]].low for i in range(rule.size)], default=0)
        span = max([d.of[rule.registers[i]].high for i in range(rule.size)], default=0) - low + 1
        rule.memory, rule.least = arena.ints(range(rule.size)), rule.size
        if not rule.constant and span <= min(2 * rule.size, MOST_BITS):
            rule.widest, rule.most, rule.slow = span, low, True
        return 0

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        return Reader(rule, 0, ON_CHANGE if rule.widest else ON_FIXED)

    cdef void note_fixed(self, Ranges* d, Rule* rule, int slot, int64_t value) noexcept nogil:
        pass

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int* slots = <int*>rule.memory
        cdef int64_t i = 0, j, value
        d.state.work += rule.least
        while i < rule.least and not d.failed:
            if d.of[rule.registers[slots[i]]].count > 1:
                i += 1
                continue
            value = d.of[rule.registers[slots[i]]].low
            store(d.state, &rule.least, rule.least - 1)
            slots[i], slots[rule.least] = slots[rule.least], slots[i]
            for j in range(rule.constant):
                if rule.data[j] == value:  # It is excepted.
                    break
            else:
                for j in range(rule.least):
                    exclude(d, rule.registers[slots[j]], value)
                d.state.work += 2 * rule.least
                if d.state.registers[rule.registers[slots[rule.least]]].size > MOST_BITS:  # It has kept no holes.
                    for j in range(rule.least + 1, rule.size):
                        exclude(d, rule.registers[slots[j]], value)
            if not d.failed:
                self.note_fixed(d, rule, slots[rule.least], value)
        if rule.widest and rule.least <= 64 and not d.failed:
            self.place_scarce_values(d, rule)

    cdef void place_scarce_values(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int64_t* takers = d.lists[1]  # By value: 0 for none, -1 for several, or else the register + 1.
        cdef int64_t i, j, value, values = 0
        cdef int x
        memset(takers, 0, rule.widest * sizeof(int64_t))
        for i in range(rule.least):
            x = rule.registers[(<int*>rule.memory)[i]]
            for j in range(list_open(d, x, d.lists[0])):
                value = member(&d.state.registers[x], d.lists[0][j]) - rule.most
                values += takers[value] == 0
                takers[value] = -1 if takers[value] else x + 1
        d.state.work += rule.widest
        if values < rule.least:
            d.failed = True
        elif values == rule.least:
            for value in range(rule.widest):
                if takers[value] > 0:
                    confine(d, <int>takers[value] - 1, value + rule.most, value + rule.most)


cdef class CircuitRule(DistinctRule):
    """No path may close before it has every node. For a node at one end of a path, `data` has the other end."""

    cdef int prepare(self, Ranges* d, Rule* rule, Arena arena) except -1:
        rule.constant, rule.data = 0, arena.longs(range(rule.size))
        return DistinctRule.prepare(self, d, rule, arena)

    cdef void note_fixed(self, Ranges* d, Rule* rule, int slot, int64_t value) noexcept nogil:
        cdef int64_t* ends = <int64_t*>rule.data
        cdef int64_t start = ends[slot], end = ends[value - rule.node.constant]
        if rule.least > 1:
            store(d.state, &ends[start], end)
            store(d.state, &ends[end], start)
            exclude(d, rule.registers[end], start + rule.node.constant)


cdef struct Core:  # The instants at which a task runs wherever it starts, and the least that it then uses.
    int64_t start
    int64_t end
    int64_t demand


cdef class CumulativeRule(Narrower):
    """Keeps each task clear of the instants at which the others' cores leave too little room.

    `memory` has each task's core, then the cores' load at each instant.
    """

    cdef int prepare(self, Ranges* d, Rule* rule, Arena arena) except -1:
        rule.memory, rule.slow = arena.take(3 * rule.constant + rule.data[1], sizeof(int64_t)), True
        return 0

    cdef Reader reader(self, Ranges* d, Rule* rule, int slot) noexcept:
        return Reader(rule, 0, ON_BOUNDS)

    cdef void narrow(self, Ranges* d, Rule* rule) noexcept nogil:
        cdef int64_t tasks = rule.constant, task, instant, peak = 0
        cdef Core* cores = <Core*>rule.memory
        cdef int64_t* load = <int64_t*>(cores + tasks)
        cdef Range* start
        memset(load, 0, rule.data[1] * sizeof(int64_t))
        d.state.work += (rule.data[1] >> 3) + 6 * tasks
        for task in range(tasks):
            start = &d.of[rule.registers[task]]
            cores[task].start, cores[task].end = start.high, start.low + d.of[rule.registers[tasks + task]].low
            cores[task].demand = d.of[rule.registers[2 * tasks + task]].low
            for instant in range(cores[task].start - rule.data[0], cores[task].end - rule.data[0]):
                load[instant] += cores[task].demand
                peak = max(peak, load[instant])
            d.state.work += max(0, cores[task].end - cores[task].start) >> 1
        confine(d, rule.registers[3 * tasks], peak, HUGE)
        for task in range(tasks):
            if not d.failed:
                self.fit(d, rule, task, peak)

    cdef inline int64_t room(self, Ranges* d, Rule* rule, int64_t task, int64_t instant) noexcept nogil:
        """What the other tasks' cores leave of the capacity."""
        cdef Core* cores = <Core*>rule.memory
        cdef int64_t own = cores[task].demand if cores[task].start <= instant < cores[task].end else 0
        cdef int64_t* load = <int64_t*>(cores + rule.constant)
        d.state.work += 1
        return d.of[rule.registers[rule.size - 1]].high + own - load[instant - rule.data[0]]

    cdef void fit(self, Ranges* d, Rule* rule, int64_t task, int64_t peak) noexcept nogil:
        cdef int x = rule.registers[task], demand = rule.registers[2 * rule.constant + task]
        cdef int64_t duration = d.of[rule.registers[rule.constant + task]].low, need = d.of[demand].low
        cdef int64_t first = d.of[x].low, last = d.of[x].high, instant
        if not duration or peak + d.of[demand].high <= d.of[rule.registers[rule.size - 1]].high:
            return
        if d.of[demand].count > 1:
            for instant in range(last, first + duration):
                confine(d, demand, 0, self.room(d, rule, task, instant))
        if first == last or not need:
            return
        instant = first
        while instant < first + duration and first <= last:
            if self.room(d, rule, task, instant) < need:
                first = instant + 1
            instant += 1
        instant = last + duration - 1
        while instant >= last and first <= last:
            if self.room(d, rule, task, instant) < need:
                last = instant - duration
            instant -= 1
        confine(d, x, first, last)
