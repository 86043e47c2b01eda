# A schedule whose only aim is its makespan, held as the order of the tasks on each machine.
# Every start is as early as those orders allow, so no precedence or either-or penalty is ever broken.

cdef struct Link:
    int task
    int64_t gap


cdef struct Operation:
    int64_t head  # Its start.
    int64_t tail  # The longest path from its start to the makespan.
    int64_t release
    int64_t deadline
    int64_t finish  # makespan >= start + finish
    int64_t duration
    Link* before
    Link* after
    int before_count
    int after_count
    int first_seat  # A seat is its place in the order of one of its machines.
    int seat_end
    int rank  # In a topological order.
    int64_t marked


cdef struct Seat:
    int task
    int previous  # Seats, or -1.
    int next
    int machine
    int number  # Among its machine's seats.


cdef class Orders(Engine):
    cdef object shop
    cdef Operation* tasks
    cdef Seat* seats
    cdef int* order
    cdef int* spare
    cdef int64_t* best_heads
    cdef int size
    cdef int64_t makespan, lowest, highest, scale, offset, stamp
    cdef uint64_t seed
    cdef readonly int64_t work

    def __init__(self, shop, uint64_t seed):
        cdef Operation* task
        cdef int i, seats = 0
        self.shop, self.seed, self.size = shop, seed, len(shop.tasks)
        self.lowest, self.highest, self.scale, self.offset = shop.lowest, shop.highest, shop.scale, shop.offset
        self.tasks = <Operation*>self.arena.take(self.size, sizeof(Operation))
        self.seats = <Seat*>self.arena.take(sum([len(given.machines) for given in shop.tasks]), sizeof(Seat))
        self.order = <int*>self.arena.take(self.size, sizeof(int))
        self.spare = <int*>self.arena.take(self.size, sizeof(int))
        self.best_heads = <int64_t*>self.arena.take(self.size, sizeof(int64_t))
        counts = {}
        for i, given in enumerate(shop.tasks):
            task = &self.tasks[i]
            task.release, task.deadline = given.release, given.deadline
            task.finish, task.duration = given.finish, given.duration
            task.before, task.before_count = self.links(given.before), len(given.before)
            task.after, task.after_count = self.links(given.after), len(given.after)
            task.first_seat = seats
            for machine in given.machines:
                self.seats[seats].task, self.seats[seats].machine = i, machine
                self.seats[seats].number = counts.get(machine, 0)
                counts[machine] = counts.get(machine, 0) + 1
                seats += 1
            task.seat_end = seats

    cdef Link* links(self, list given) except NULL:
        cdef Link* links = <Link*>self.arena.take(len(given), sizeof(Link))
        cdef int i
        for i, (task, gap) in enumerate(given):
            links[i].task, links[i].gap = task, gap
        return links

    def load(self, values):
        cdef int rank, task, seat
        last = {}
        for rank, task in enumerate(self.shop.order(values)):
            self.order[rank], self.tasks[task].rank = task, rank
            for seat in range(self.tasks[task].first_seat, self.tasks[task].seat_end):
                self.seats[seat].previous, self.seats[seat].next = last.get(self.seats[seat].machine, -1), -1
                if self.seats[seat].previous >= 0:
                    self.seats[self.seats[seat].previous].next = seat
                last[self.seats[seat].machine] = seat
        self.update(0, self.size - 1)

    cdef inline int64_t head_of(self, Operation* task, int skipped) noexcept nogil:
        """Its earliest start, were it alone on the machine of the `skipped` seat."""
        cdef int64_t head = task.release
        cdef int i
        cdef Operation* other
        for i in range(task.before_count):
            head = max(head, self.tasks[task.before[i].task].head + task.before[i].gap)
        for i in range(task.first_seat, task.seat_end):
            if i != skipped and self.seats[i].previous >= 0:
                other = &self.tasks[self.seats[self.seats[i].previous].task]
                head = max(head, other.head + other.duration)
        return head

    cdef inline int64_t tail_of(self, Operation* task, int skipped) noexcept nogil:
        cdef int64_t tail = task.finish
        cdef int i
        for i in range(task.after_count):
            tail = max(tail, self.tasks[task.after[i].task].tail + task.after[i].gap)
        for i in range(task.first_seat, task.seat_end):
            if i != skipped and self.seats[i].next >= 0:
                tail = max(tail, self.tasks[self.seats[self.seats[i].next].task].tail + task.duration)
        return tail

    cdef void update(self, int first, int last) noexcept nogil:
        """Recompute the heads from rank `first` on, and the tails from rank `last` back."""
        cdef int i
        cdef Operation* task
        for i in range(first, self.size):
            task = &self.tasks[self.order[i]]
            task.head = self.head_of(task, -1)
        for i in range(last, -1, -1):
            task = &self.tasks[self.order[i]]
            task.tail = self.tail_of(task, -1)
        self.makespan = -HUGE
        for i in range(self.size):
            self.makespan = max(self.makespan, self.tasks[i].head + self.tasks[i].finish)
        self.work += 2 * (self.size - first + last) + (self.size >> 1)
        self.record()

    cdef void record(self) noexcept nogil:
        """The search may pass through orders that miss a deadline, but they are not recorded."""
        cdef int i
        cdef int64_t objective = self.scale * self.makespan + self.offset
        if objective >= self.best_objective or not self.lowest <= self.makespan <= self.highest:
            return
        for i in range(self.size):
            if self.tasks[i].head > self.tasks[i].deadline:
                return
        self.beats_best(0, objective)
        for i in range(self.size):
            self.best_heads[i] = self.tasks[i].head

    cdef bint follows_mark(self, Operation* task, bint forwards) noexcept nogil:
        """Whether a task directly before it (or, backwards, after it) is marked."""
        cdef int i, seat
        for i in range(task.before_count if forwards else task.after_count):
            if self.tasks[(task.before if forwards else task.after)[i].task].marked == self.stamp:
                return True
        for i in range(task.first_seat, task.seat_end):
            seat = self.seats[i].previous if forwards else self.seats[i].next
            if seat >= 0 and self.tasks[self.seats[seat].task].marked == self.stamp:
                return True
        return False

    cdef void reseat(self, int seat, int passed, bint forwards) noexcept nogil:
        """Move a seat to just beyond `passed`, and mend the topological order between the two."""
        cdef Seat* moving = &self.seats[seat]
        if moving.previous >= 0:
            self.seats[moving.previous].next = moving.next
        if moving.next >= 0:
            self.seats[moving.next].previous = moving.previous
        moving.previous = passed if forwards else self.seats[passed].previous
        moving.next = self.seats[passed].next if forwards else passed
        if moving.previous >= 0:
            self.seats[moving.previous].next = seat
        if moving.next >= 0:
            self.seats[moving.next].previous = seat
        cdef int start = self.tasks[moving.task].rank, end = self.tasks[self.seats[passed].task].rank
        cdef int direction = 1 if forwards else -1, at = start, filled = start, carried = 0, i
        cdef Operation* task
        self.stamp += 1
        while at != end + direction:
            task = &self.tasks[self.order[at]]
            if at == start or self.follows_mark(task, forwards):
                task.marked = self.stamp
                self.spare[carried] = self.order[at]
                carried += 1
            else:
                self.order[filled], task.rank = self.order[at], filled
                filled += direction
            at += direction
            self.work += 3
        for i in range(carried):
            self.order[filled], self.tasks[self.spare[i]].rank = self.spare[i], filled
            filled += direction
        self.update(min(start, end), max(start, end))

    def read_best(self, int64_t[::1] values):
        cdef int i
        for i, given in enumerate(self.shop.tasks):
            values[<int>given.start] = self.best_heads[i]

    def held(self):
        """The present starts, no violations, and the objective, as the moves have left them."""
        return [self.tasks[i].head for i in range(self.size)], [], self.scale * self.makespan + self.offset
