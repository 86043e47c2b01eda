cdef class OrderSearch(Orders):
    """Tabu search on a critical path. A block is a run of it on one machine.

    Only a move to or from the end of a block can shorten the path. Each is judged by the longest path
    through the tasks that it reorders, estimated from the present heads and tails.
    """

    cdef int* block
    cdef int64_t* estimates
    cdef int64_t* tabu_until  # For a seat and the number of another: when the first may go before it again.
    cdef int longest
    cdef int64_t steps, shortest
    # The best move of this step, and one at random.
    cdef int64_t least
    cdef int ties, seen
    cdef int[3] chosen, fallback

    def __init__(self, shop, seed):
        super().__init__(shop, seed)
        self.longest = shop.longest
        self.block = <int*>self.arena.take(self.longest, sizeof(int))
        self.estimates = <int64_t*>self.arena.take(self.longest, sizeof(int64_t))
        self.tabu_until = <int64_t*>self.arena.take(self.tasks[self.size - 1].seat_end * self.longest, sizeof(int64_t))

    def load(self, values):
        Orders.load(self, values)
        self.shortest = self.makespan

    def search(self, int64_t work, int tenure):
        cdef int64_t end = self.work + work
        with nogil:
            while self.work < end and not self.finished():
                self.take_step(tenure, False)

    def shake(self, int count):
        for _ in range(count):
            self.take_step(0, True)
        self.shortest = self.makespan

    cdef inline int64_t* tabu(self, int first, int second) noexcept nogil:
        return &self.tabu_until[first * self.longest + self.seats[second].number]

    cdef bint stays_acyclic(self, int seat, int passed, bint forwards) noexcept nogil:
        """No task that must follow the moving one can lead to the one that it passes (or the reverse)."""
        cdef Operation* task = &self.tasks[self.seats[seat].task]
        cdef Operation* far = &self.tasks[self.seats[passed].task]
        cdef int i, other
        for i in range(task.after_count if forwards else task.before_count):
            if self.may_lead(&self.tasks[(task.after if forwards else task.before)[i].task], far, forwards):
                return False
        for i in range(task.first_seat, task.seat_end):
            other = self.seats[i].next if forwards else self.seats[i].previous
            if i != seat and other >= 0 and self.may_lead(&self.tasks[self.seats[other].task], far, forwards):
                return False
        return True

    cdef inline bint may_lead(self, Operation* first, Operation* second, bint forwards) noexcept nogil:
        if not forwards:
            first, second = second, first
        return first == second or (first.rank < second.rank and first.head < second.head and first.tail > second.tail)

    cdef void consider(self, int low, int high, bint forwards) noexcept nogil:
        """Moving `block[low]` behind `block[high]` or, backwards, `block[high]` before `block[low]`."""
        cdef int seat = self.block[low if forwards else high], passed = self.block[high if forwards else low]
        if not self.stays_acyclic(seat, passed, forwards):
            return
        cdef int i, at, outer = self.seats[self.block[low]].previous
        cdef int64_t reach = -HUGE, estimate = -HUGE
        cdef bint barred = False
        cdef Operation* task
        self.moves += 1
        self.work += 6 * (high - low + 1)
        if outer >= 0:
            task = &self.tasks[self.seats[outer].task]
            reach = task.head + task.duration
        for i in range(low, high + 1):
            at = self.seat_after_move(i, low, high, forwards)
            task = &self.tasks[self.seats[at].task]
            self.estimates[i] = max(reach, self.head_of(task, at))
            reach = self.estimates[i] + task.duration
            if at != seat:
                barred |= (self.tabu(at, seat) if forwards else self.tabu(seat, at))[0] > self.steps
        outer = self.seats[self.block[high]].next
        reach = self.tasks[self.seats[outer].task].tail if outer >= 0 else -HUGE
        for i in range(high, low - 1, -1):
            at = self.seat_after_move(i, low, high, forwards)
            task = &self.tasks[self.seats[at].task]
            reach = max(reach + task.duration, self.tail_of(task, at))
            estimate = max(estimate, self.estimates[i] + reach)
        self.seen += 1
        if below(&self.seed, self.seen) == 0:
            self.fallback[0], self.fallback[1], self.fallback[2] = seat, passed, forwards
        if estimate > self.least or (barred and estimate >= self.shortest):
            return
        self.ties = self.ties + 1 if estimate == self.least else 1
        if below(&self.seed, self.ties) == 0:
            self.least = estimate
            self.chosen[0], self.chosen[1], self.chosen[2] = seat, passed, forwards

    cdef inline int seat_after_move(self, int i, int low, int high, bint forwards) noexcept nogil:
        if forwards:
            return self.block[low if i == high else i + 1]
        return self.block[high if i == low else i - 1]

    cdef void consider_block(self, int size) noexcept nogil:
        cdef int i
        for i in range(size - 1):
            self.consider(i, size - 1, True)
            if i < size - 2:
                self.consider(i, size - 1, False)
            if i:
                self.consider(0, i, False)
            if i > 1:
                self.consider(0, i, True)

    cdef void follow_critical_path(self) noexcept nogil:
        cdef int i, at = -1, seen = 0, seat, size = 0, following, through
        cdef Operation* task
        for i in range(self.size):
            task = &self.tasks[i]
            if task.head == task.release and task.head + task.tail == self.makespan:
                seen += 1
                if below(&self.seed, seen) == 0:
                    at = i
        self.work += self.size >> 1
        while at >= 0:
            task, following, through, seen = &self.tasks[at], -1, -1, 0
            for i in range(task.after_count):
                if self.tasks[task.after[i].task].tail + task.after[i].gap == task.tail:
                    seen += 1
                    if seen == 1 or below(&self.seed, seen) == 0:
                        following = task.after[i].task
            for i in range(task.first_seat, task.seat_end):
                seat = self.seats[i].next
                if seat >= 0 and self.tasks[self.seats[seat].task].tail + task.duration == task.tail:
                    seen += 1
                    if seen == 1 or below(&self.seed, seen) == 0:
                        following, through = self.seats[seat].task, i
            if size and self.block[size - 1] != through:
                self.consider_block(size)
                size = 0
            if through >= 0:
                self.block[max(size - 1, 0)] = through
                size = max(size, 1) + 1
                self.block[size - 1] = self.seats[through].next
            at = following
            self.work += 4

    cdef void take_step(self, int tenure, bint at_random) noexcept nogil:
        self.steps += 1
        self.least, self.ties, self.seen = HUGE, 0, 0
        self.follow_critical_path()
        if not self.seen:
            return
        cdef int* move = &self.fallback[0] if at_random or not self.ties else &self.chosen[0]
        cdef int seat = move[0], other = seat
        cdef int64_t until = self.steps + 1 + tenure + below(&self.seed, tenure + 1)
        while other != move[1]:
            other = self.seats[other].next if move[2] else self.seats[other].previous
            (self.tabu(seat, other) if move[2] else self.tabu(other, seat))[0] = until
        self.reseat(seat, move[1], move[2])
        self.shortest = min(self.shortest, self.makespan)
