cdef class Cumulative(Kind):
    """The registers are the starts, durations and demands of `constant` tasks, then the capacity.

    `total` is the sum of squared overloads. `data` has the first instant and the horizon's length.
    `memory` has each register's value as last known, then the load at each instant.
    """

    def __cinit__(self):
        self.update = CALL

    cdef int prepare(self, State* s, Node* node, Arena arena) except -1:
        node.memory = arena.take(node.size + node.data[1], sizeof(int64_t))
        return 0

    cdef void add_load(self, State* s, Node* node, int64_t start, int64_t end, int64_t demand) noexcept nogil:
        cdef int64_t* known = <int64_t*>node.memory
        cdef int64_t* load = known + node.size
        cdef int64_t instant, before, after, capacity = known[node.size - 1]
        if demand == 0 or end <= start:
            return
        for instant in range(start - node.data[0], end - node.data[0]):
            before, after = max(0, load[instant] - capacity), max(0, load[instant] + demand - capacity)
            node.total += after * after - before * before
            store(s, load + instant, load[instant] + demand)
        s.work += end - start

    cdef void recount(self, State* s, Node* node) noexcept nogil:
        cdef int64_t* known = <int64_t*>node.memory
        cdef int64_t instant, over
        node.total = 0
        for instant in range(node.data[1]):
            over = max(0, known[node.size + instant] - known[node.size - 1])
            node.total += over * over
        s.work += node.data[1] >> 1

    cdef void reset(self, State* s, Node* node) noexcept nogil:
        cdef int64_t* known = <int64_t*>node.memory
        cdef int64_t i, instant, tasks = node.constant
        for i in range(node.size):
            known[i] = s.registers[node.registers[i]].value
        memset(known + node.size, 0, node.data[1] * sizeof(int64_t))
        for i in range(tasks):
            for instant in range(known[i], known[i] + known[tasks + i]):
                known[node.size + instant - node.data[0]] += known[2 * tasks + i]
        self.recount(s, node)

    cdef bint notify(self, State* s, Node* node, int slot, int64_t old, int64_t new) noexcept nogil:
        cdef int64_t* known = <int64_t*>node.memory
        cdef int64_t tasks = node.constant
        store(s, known + slot, new)
        if slot == 3 * tasks:
            self.recount(s, node)
            return True
        cdef int64_t task = slot % tasks
        cdef int64_t start = known[task], duration = known[tasks + task], demand = known[2 * tasks + task]
        if slot >= 2 * tasks:
            self.add_load(s, node, start, start + duration, new - old)
        elif slot >= tasks:
            self.add_load(s, node, start + min(old, new), start + max(old, new), demand if new > old else -demand)
        elif new > old:
            self.add_load(s, node, old, min(new, old + duration), -demand)
            self.add_load(s, node, max(new, old + duration), new + duration, demand)
        else:
            self.add_load(s, node, max(old, new + duration), old + duration, -demand)
            self.add_load(s, node, new, min(old, new + duration), demand)
        return True

    cdef int64_t value(self, State* s, Node* node) noexcept nogil:
        return node.total

    cdef bint aim(self, State* s, Node* node, Goal* goal) noexcept nogil:
        cdef int64_t* known = <int64_t*>node.memory
        cdef int64_t tasks = node.constant, capacity = known[node.size - 1], tries, instant, over
        cdef int64_t task = below(&s.seed, <int>tasks)
        for tries in range(tasks):
            task = task + 1 if task + 1 < tasks else 0
            if not known[2 * tasks + task]:
                continue
            for instant in range(known[task], known[task] + known[tasks + task]):
                s.work += 1
                over = known[node.size + instant - node.data[0]] - capacity
                if over > 0:
                    return self.relieve(s, node, goal, task, instant, over)
        return False

    cdef bint relieve(
        self, State* s, Node* node, Goal* goal, int64_t task, int64_t instant, int64_t over
    ) noexcept nogil:
        cdef int64_t* known = <int64_t*>node.memory
        cdef int64_t tasks = node.constant
        cdef int way = below(&s.seed, 4), slot = node.size - 1 if way == 3 else <int>(way * tasks + task)
        if way and movable(s, &s.registers[node.registers[slot]]):
            if way == 3:
                return wish(goal, node.registers[slot], known[slot] + over, HUGE)
            if way == 2:
                return wish(goal, node.registers[slot], 0, max(0, known[slot] - over))
            return wish(goal, node.registers[slot], 0, instant - known[task])
        if chance(&s.seed, 50):
            return wish(goal, node.registers[task], -HUGE, instant - known[tasks + task])
        cdef int64_t first = node.data[0], capacity = known[node.size - 1]
        while instant - first < node.data[1] and known[node.size + instant - first] > capacity:
            instant += 1
        return wish(goal, node.registers[task], instant, HUGE)
