# Moves on start times: change the order of the tasks, then start each as early as that order allows.

cdef struct Arc:  # A task starts at least a gap after `other` does.
    int other
    int term_count  # The gap is `gap` plus these terms, such as a duration that is a variable.
    int64_t gap
    int* registers
    int64_t* coefficients
    int choice  # An AnyOf node with further alternatives, any of which makes the arc needless; or -1.
    int first_order
    int second_order


cdef struct Use:  # A task's place in a Cumulative node, and the load booked on that so far.
    Node* node
    int slot
    int64_t* load


cdef struct Task:
    int register
    int precedence_count  # The first arcs always hold; the others, if `other` is earlier in the order.
    int arc_count
    int use_count
    Arc* arcs
    Use* uses
    int64_t start
    int64_t placed
    int64_t marked
    int position


cdef class Scheduler:
    """Start times that precedences, either-or pairs and resources tie together."""

    cdef Arena arena
    cdef Task* tasks
    cdef int size
    cdef int* order  # By present start time.
    cdef int* trial
    cdef int* stack
    cdef int* task_of  # By register; -1 if it is not a task here.
    cdef int64_t stamp
    cdef bint has_resources

    def __init__(self, Network network, graph):
        cdef State* s = &network.state
        cdef Task* task
        cdef Arc* arc
        cdef int i, j
        self.arena = Arena()
        self.size = len(graph.tasks)
        self.tasks = <Task*>self.arena.take(self.size, sizeof(Task))
        self.order = self.arena.ints(range(self.size))
        self.trial = <int*>self.arena.take(self.size, sizeof(int))
        self.stack = <int*>self.arena.take(self.size, sizeof(int))
        self.task_of = <int*>self.arena.take(s.register_count, sizeof(int))
        memset(self.task_of, 0xFF, s.register_count * sizeof(int))
        loads = {}
        for i, given in enumerate(graph.tasks):
            task = &self.tasks[i]
            task.register, task.precedence_count = given.start, len(given.precedences)
            task.arc_count, task.use_count = task.precedence_count + len(given.disjunctions), len(given.uses)
            task.arcs = <Arc*>self.arena.take(task.arc_count, sizeof(Arc))
            task.uses = <Use*>self.arena.take(task.use_count, sizeof(Use))
            self.task_of[task.register] = i
            for j, lag in enumerate(given.precedences + given.disjunctions):
                arc = &task.arcs[j]
                arc.other, arc.gap, arc.term_count = graph.numbers[lag.earlier], lag.gap, len(lag.variables)
                arc.choice, arc.first_order, arc.second_order = lag.condition
                if arc.term_count:
                    arc.registers = self.arena.ints(lag.variables)
                    arc.coefficients = self.arena.longs(lag.coefficients)
            for j, (node, slot) in enumerate(given.uses):
                task.uses[j].node, task.uses[j].slot = &s.nodes[<int>node], slot
                if node not in loads:
                    loads[node] = <size_t>self.arena.take(task.uses[j].node.data[1], sizeof(int64_t))
                task.uses[j].load = <int64_t*><size_t>loads[node]
        self.has_resources = bool(loads)

    cdef inline int64_t gap(self, State* s, Arc* arc) noexcept nogil:
        """-HUGE if another alternative of the arc's AnyOf holds."""
        cdef int i
        if arc.choice >= 0:
            s.work += s.nodes[arc.choice].size >> 1
            for i in range(s.nodes[arc.choice].constant):
                if i != arc.first_order and i != arc.second_order and excess_of(s, &s.nodes[arc.choice], i) <= 0:
                    return -HUGE
        return arc.gap + weighted_sum(s, arc.registers, arc.coefficients, arc.term_count)

    cdef void sort(self, State* s) noexcept nogil:
        """An insertion sort, since the order has seldom changed much."""
        cdef int i, j, moving
        for i in range(self.size):
            self.tasks[i].start = s.registers[self.tasks[i].register].value
        for i in range(1, self.size):
            moving, j = self.order[i], i
            while j and self.tasks[self.order[j - 1]].start > self.tasks[moving].start:
                self.order[j] = self.order[j - 1]
                j -= 1
            self.order[j] = moving
            s.work += i - j
        for i in range(self.size):
            self.tasks[self.order[i]].position = i
        memcpy(self.trial, self.order, self.size * sizeof(int))
        s.work += 2 * self.size

    cdef void advance(self, State* s, int moving, int position) noexcept nogil:
        """Bring a task forward in the trial order, with whatever must still come before it."""
        cdef int i, j, filled = position, end = self.tasks[moving].position
        cdef Task* task
        self.stamp += 1
        self.tasks[moving].marked = self.stamp
        for i in range(end, position, -1):
            task = &self.tasks[self.order[i]]
            if task.marked == self.stamp:
                for j in range(task.precedence_count if i == end else task.arc_count):
                    if position < self.tasks[task.arcs[j].other].position < i:
                        self.tasks[task.arcs[j].other].marked = self.stamp
        for j in range(2):
            for i in range(position, end + 1):
                if (self.tasks[self.order[i]].marked == self.stamp) != j:
                    self.trial[filled] = self.order[i]
                    filled += 1
        s.work += 3 * (end - position)

    cdef int64_t first_room(self, State* s, Task* task, int64_t start) noexcept nogil:
        """The earliest start from `start` on at which each resource has room, or else the latest of all."""
        cdef Register* r = &s.registers[task.register]
        cdef int i = 0, fitting = 0
        cdef int64_t instant, room
        cdef Use* use
        while fitting < task.use_count and start < r.high:
            use = &task.uses[i]
            room = s.registers[use.node.registers[use.node.size - 1]].value - self.figure(s, use, 2)
            instant = start + self.figure(s, use, 1) - 1
            s.work += 3 + ((instant - start) >> 1)
            while instant >= start and use.load[instant - use.node.data[0]] <= room:
                instant -= 1
            if instant >= start and room >= 0:
                start, fitting = at_least(r, instant + 1), 0
            else:
                i, fitting = (i + 1 if i + 1 < task.use_count else 0), fitting + 1
        return start

    cdef inline int64_t figure(self, State* s, Use* use, int which) noexcept nogil:
        """1 for the duration, 2 for the demand."""
        return s.registers[use.node.registers[which * use.node.constant + use.slot]].value

    cdef void book(self, State* s, Task* task, int sign) noexcept nogil:
        cdef int i
        cdef int64_t instant, start, demand
        cdef Use* use
        for i in range(task.use_count):
            use = &task.uses[i]
            start, demand = task.start - use.node.data[0], sign * self.figure(s, use, 2)
            for instant in range(start, start + self.figure(s, use, 1)):
                use.load[instant] += demand
            s.work += 2 + (self.figure(s, use, 1) >> 2)

    cdef void start_early(self, State* s, Task* task) noexcept nogil:
        cdef int64_t start = -HUGE
        cdef int i
        cdef Task* other
        for i in range(task.arc_count):
            other = &self.tasks[task.arcs[i].other]
            if other.placed == self.stamp:
                start = max(start, other.start + self.gap(s, &task.arcs[i]))
        s.work += 3 + task.arc_count
        task.start = self.first_room(s, task, at_least(&s.registers[task.register], start))
        task.placed = self.stamp
        self.book(s, task, 1)

    cdef bint build(self, State* s, int kept) noexcept nogil:
        """Assign the starts that the trial order gives. Its first `kept` tasks stay where they are."""
        cdef int i, j, depth
        cdef Task* task
        self.stamp += 1
        for i in range(kept):
            task = &self.tasks[self.trial[i]]
            task.placed = task.marked = self.stamp
            self.book(s, task, 1)
        for i in range(kept, self.size):
            self.stack[0] = self.trial[i]
            depth = self.tasks[self.trial[i]].placed != self.stamp
            while depth:  # A task's predecessors go first, wherever they are in the order.
                task = &self.tasks[self.stack[depth - 1]]
                task.marked = self.stamp
                for j in range(task.precedence_count):
                    if self.tasks[task.arcs[j].other].marked != self.stamp:
                        self.stack[depth] = task.arcs[j].other
                        depth += 1
                        break
                else:
                    self.start_early(s, task)
                    depth -= 1
        for i in range(self.size):
            self.book(s, &self.tasks[i], -1)
        for i in range(self.size):
            assign(s, self.tasks[i].register, self.tasks[i].start)
        return s.changed_count > 0

    cdef int blocker(self, State* s, Task* task, bint* reversible) noexcept nogil:
        """A task that keeps this one from starting earlier, or -1."""
        cdef int64_t duration
        cdef int i, j, other, found = -1, seen = 0
        cdef Use* use
        for i in range(task.arc_count):
            other = task.arcs[i].other
            if self.tasks[other].position < task.position:
                if self.tasks[other].start + self.gap(s, &task.arcs[i]) >= task.start:
                    seen += 1
                    if seen == 1 or below(&s.seed, seen) == 0:
                        found, reversible[0] = other, i >= task.precedence_count
        s.work += 2 + task.arc_count
        if found >= 0 or not task.use_count:
            return found
        for i in range(task.use_count):
            use = &task.uses[i]
            s.work += use.node.constant
            for j in range(use.node.constant):
                other = self.task_of[use.node.registers[j]]
                if other >= 0 and self.tasks[other].position < task.position:
                    duration = s.registers[use.node.registers[use.node.constant + j]].value
                    if self.tasks[other].start + duration == task.start:
                        seen += 1
                        if below(&s.seed, seen) == 0:
                            found, reversible[0] = other, True
        return found


cdef class TaskMove(Move):
    cdef Scheduler scheduler

    def __init__(self, Scheduler scheduler):
        self.scheduler = scheduler


cdef class Overtake(TaskMove):
    """On the chain of tasks that holds back the objective or a broken penalty, one overtakes its blocker."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef Goal goal
        cdef int task = -1, earlier, moving = -1, passed = -1, seen = 0
        cdef bint reversible = False, in_block = False
        if ((chance(&s.seed, 70) and aim_broken(s, &goal)) or aim_objective(s, &goal)) and descend(s, &goal):
            task = self.scheduler.task_of[goal.register]
        if task < 0:
            task = below(&s.seed, self.scheduler.size)
        self.scheduler.sort(s)
        while True:
            earlier = self.scheduler.blocker(s, &self.scheduler.tasks[task], &reversible)
            if earlier < 0:
                break
            seen += reversible
            if reversible and below(&s.seed, seen) == 0:
                moving, passed, in_block = task, earlier, True
            elif in_block and reversible and chance(&s.seed, 30):
                passed = earlier
            else:
                in_block = False
            task = earlier
        if moving < 0:
            return self.scheduler.build(s, 0)
        self.scheduler.advance(s, moving, self.scheduler.tasks[passed].position)
        return self.scheduler.build(s, self.scheduler.tasks[passed].position)


cdef class Reorder(TaskMove):
    """Any task moves forward or back in the order."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef int span = <int>stride(&s.seed, self.scheduler.size - 1), i
        cdef int position = below(&s.seed, self.scheduler.size - span)
        self.scheduler.sort(s)
        if chance(&s.seed, 50):
            self.scheduler.advance(s, self.scheduler.order[position + span], position)
        else:
            for i in range(position, position + span):
                self.scheduler.trial[i] = self.scheduler.order[i + 1]
            self.scheduler.trial[position + span] = self.scheduler.order[position]
        return self.scheduler.build(s, position if chance(&s.seed, 80) else 0)


cdef class Refit(TaskMove):
    """Another register changes, such as a task's machine or a capacity, and the starts follow."""

    cdef bint propose(self, State* s) noexcept nogil:
        cdef int register = any_free(s), tries
        for tries in range(8):
            if self.scheduler.task_of[register] >= 0:
                register = any_free(s)
        if not (step(s, register) if chance(&s.seed, 50) else jump(s, register)):
            return False
        propagate(s)
        self.scheduler.sort(s)
        return self.scheduler.build(s, 0)
