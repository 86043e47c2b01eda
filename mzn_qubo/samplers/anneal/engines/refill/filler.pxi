# Fills in a state one register at a time, narrowing the others after each, with a bounded number of retries.
# A fill that fails proves nothing, and leaves nothing behind but the weights of the registers that it failed on.

cdef int64_t NO_VALUE = -HUGE - 1
UNSET = NO_VALUE


cdef enum Pick:  # Which register of a stage is filled next. As in detect/stages.py.
    IN_ORDER
    FEWEST_VALUES
    LOWEST_VALUE
    HIGHEST_VALUE
    MOST_FAILED


cdef enum:
    WINDOW = 200  # The most open registers that are compared.
    MOST_BLAMED = 40


cdef struct Choice:  # A register was confined to low..high, which is one value or reaches one of its bounds.
    int register
    int done
    int64_t low
    int64_t high
    int64_t trail_size


cdef class Filler(Narrowing):
    """`begin` sets up a fill, and `advance` carries it on. The network judges the state that it ends with."""

    cdef readonly object weights  # By register: how much it has had to do with recent failures.
    cdef readonly object furthest  # The values of the last fill where it had fixed the most, and UNSET for the rest.
    cdef readonly int64_t reached  # How many it had fixed there.
    cdef readonly int retries  # That the fill has left.
    cdef readonly bint filling, filled
    cdef double[::1] weight
    cdef int64_t[::1] furthest_values
    cdef const int64_t[::1] wanted
    cdef const int64_t[::1] kept
    cdef const int64_t[:, ::1] order
    cdef int* places  # Rows of `order`. Those before `done` are fixed.
    cdef int done, kept_done, skips, noise, culprit, depth, room
    cdef double increment
    cdef Choice* choices

    def __init__(self, layout, seed, options):
        super().__init__(layout, seed, options)
        self.weight = self.weights = numpy.zeros(self.state.register_count)
        self.furthest_values = self.furthest = numpy.full(self.state.register_count, UNSET, numpy.int64)
        self.increment = 1
        self.room = 4 * self.state.register_count + 4096
        self.choices = <Choice*>self.arena.take(self.room, sizeof(Choice))
        self.places = <int*>self.arena.take(self.room, sizeof(int))

    def load(self, values):
        self.stop()
        Network.load(self, values)

    def shake(self, int count):
        """Each fill starts afresh, so there is no state to move away from."""

    def forget(self):
        """Only the states that later fills end with are recorded."""
        self.best_broken = self.best_objective = HUGE

    cdef void record(self) noexcept nogil:
        cdef int i
        if self.beats_best(self.state.broken_count, self.state.objective):
            for i in range(self.state.register_count):
                self.best_values[i] = self.state.registers[i].value

    cdef void stop(self) noexcept nogil:
        take_back(&self.ranges, 0)
        self.filling = False

    def begin(self, order, wanted, kept, int64_t ceiling, int retries, int skips, int noise):
        """Look for a state whose objective is at most `ceiling`.

        First the `kept` registers take their `wanted` values, except for up to `skips` with which that fails. Then
        come the rows of `order`: (register, end of its stage, its stage's pick, -1 or 1 to lean low or high).
        Each tries its wanted value first or, `noise` times in a thousand, a random one.
        """
        cdef Ranges* d = &self.ranges
        cdef Rule* cap = &d.rules[self.state.node_count]
        cdef int i
        if len(order) > self.room:
            raise ValueError("the order repeats its registers too often")
        self.stop()
        self.order, self.wanted, self.kept = order, wanted, kept
        self.retries, self.skips, self.noise = retries, skips, noise
        self.done = self.kept_done = self.depth = self.reached = 0
        self.culprit, self.filled, self.filling = -1, False, not self.hopeless
        self.moves += 1
        self.state.work += 15_000 + 4 * len(order)  # Mostly for the Python that planned it.
        for i in range(self.order.shape[0]):
            self.places[i] = i
        if self.hopeless:
            return
        with nogil:
            cap.constant = ceiling - cap.node.constant if ceiling < HUGE else HUGE
            enqueue(d, cap)
            if not skips:  # All at once, which is quicker.
                self.kept_done = <int>self.kept.shape[0]
                for i in range(self.kept_done):
                    confine(d, <int>self.kept[i], self.wanted[self.kept[i]], self.wanted[self.kept[i]])
            if not narrow_all(d, self.most_work):
                self.stop()

    def advance(self, int64_t work):
        cdef int64_t end = self.state.work + work
        with nogil:
            while self.filling and self.state.work < end:
                if self.kept_done < self.kept.shape[0]:
                    self.keep_next()
                else:
                    self.fill_next()
        if self.filled:
            Network.load(self, self.furthest)
            self.filled = not self.state.broken_count
            if self.filled:
                self.record()

    cdef bint attempt(self, int x, int64_t low, int64_t high) noexcept nogil:
        take_back(&self.ranges, self.state.trail_size)
        confine(&self.ranges, x, low, high)
        return narrow_all(&self.ranges, self.most_work)

    cdef void keep_next(self) noexcept nogil:
        cdef int x = <int>self.kept[self.kept_done]
        cdef int64_t before = self.state.trail_size
        self.kept_done += 1
        self.state.work += 2
        if may_take(&self.ranges, x, self.wanted[x]) and not self.attempt(x, self.wanted[x], self.wanted[x]):
            take_back(&self.ranges, before)
            self.skips -= 1
            if self.skips <= 0:
                self.kept_done = <int>self.kept.shape[0]

    cdef void fill_next(self) noexcept nogil:
        cdef int row = self.pick()
        if row < 0 or self.depth == self.room:
            self.note_progress()
            self.filled = row < 0
            self.stop()
            return
        cdef Choice* choice = &self.choices[self.depth]
        choice.register, choice.done, choice.trail_size = <int>self.order[row, 0], self.done, self.state.trail_size
        self.choose(choice, self.order[row, 3], row == self.culprit)
        self.depth += 1
        if self.attempt(choice.register, choice.low, choice.high):
            return
        self.culprit = row
        while self.filling and not self.retry():
            pass

    cdef bint retry(self) noexcept nogil:
        """After a failure, take back the last choice and rule it out."""
        cdef Ranges* d = &self.ranges
        if not self.depth or not self.retries:
            self.stop()
            return False
        self.depth -= 1
        self.retries -= 1
        cdef Choice* choice = &self.choices[self.depth]
        cdef Range* g = &d.of[choice.register]
        self.blame(choice.register)
        take_back(d, choice.trail_size)
        self.note_progress()
        self.done = choice.done
        if choice.low == choice.high:
            exclude(d, choice.register, choice.low)
        elif choice.low == g.low:
            confine(d, choice.register, choice.high + 1, HUGE)
        else:
            confine(d, choice.register, -HUGE, choice.low - 1)
        return narrow_all(d, self.most_work)

    cdef void note_progress(self) noexcept nogil:
        cdef Ranges* d = &self.ranges
        cdef int i
        if d.fixed > self.reached or self.done == self.order.shape[0]:
            self.reached = d.fixed
            for i in range(self.state.register_count):
                self.furthest_values[i] = d.of[i].low if d.of[i].count == 1 else NO_VALUE
            self.state.work += self.state.register_count

    cdef void blame(self, int chosen) noexcept nogil:
        """Add weight to the registers of the rule that failed, and of the rules that led to it in this round."""
        cdef Ranges* d = &self.ranges
        cdef Rule* rules[MOST_BLAMED]
        cdef int count = d.running != NULL, i = 0, slot, x
        cdef Range* g
        rules[0] = d.running
        self.weight[chosen] += self.increment
        while i < count:
            for slot in range(rules[i].size + (rules[i].node.target >= 0)):
                x = register_at(rules[i], slot)
                g = &d.of[x]
                if g.count < self.state.registers[x].size:
                    self.weight[x] += self.increment / (1 + rules[i].size)
                if g.round == d.round and g.cause != NULL and g.cause.blamed != d.round and count < MOST_BLAMED:
                    g.cause.blamed, rules[count] = d.round, g.cause
                    count += 1
            self.state.work += 2 * rules[i].size
            i += 1
        self.increment *= 1.002
        if self.increment > 1e6:
            for x in range(self.state.register_count):
                self.weight[x] /= self.increment
            self.increment = 1

    cdef int pick(self) noexcept nogil:
        """The row of the register to fill next, or -1 if all are fixed."""
        cdef Ranges* d = &self.ranges
        cdef int i, row, best = -1, compared = 0
        cdef double key, least = 0
        cdef Range* g
        while self.done < self.order.shape[0] and d.of[self.order[self.places[self.done], 0]].count == 1:
            self.done += 1
            self.state.work += 1
        if self.done == self.order.shape[0]:
            return -1
        cdef int64_t end = self.order[self.done, 1], rule = self.order[self.done, 2]
        if rule == IN_ORDER:
            return self.places[self.done]
        if rule == MOST_FAILED and self.culprit >= 0 and d.of[self.order[self.culprit, 0]].count > 1:
            return self.culprit
        for i in range(self.done, end):
            row = self.places[i]
            g = &d.of[self.order[row, 0]]
            self.state.work += 2
            if g.count == 1:
                self.places[i], self.places[self.done] = self.places[self.done], row
                self.done += 1
                continue
            key = g.low if rule == LOWEST_VALUE else -g.high if rule == HIGHEST_VALUE else g.count
            if rule == MOST_FAILED:
                key /= self.weight[self.order[row, 0]] + 0.01 * self.increment
            if best < 0 or key < least or (key == least and row < best):
                best, least = row, key
            compared += 1
            if compared == WINDOW:
                break
        return best

    cdef void choose(self, Choice* choice, int64_t leaning, bint has_failed) noexcept nogil:
        """One value or, for a wide register that has just failed, half of its range."""
        cdef Ranges* d = &self.ranges
        cdef int x = choice.register
        cdef Range* g = &d.of[x]
        cdef Register* r = &self.state.registers[x]
        cdef int64_t value = self.wanted[x], middle = g.low + (g.high - g.low) // 2
        cdef bint noisy = below(&self.state.seed, 1000) < self.noise
        if noisy or not may_take(d, x, value):
            if leaning and not noisy:
                value = g.low if leaning < 0 else g.high
            elif g.bits != NULL:
                value = member(r, d.lists[0][below(&self.state.seed, list_open(d, x, d.lists[0]))])
            else:
                value = member(r, rank(r, g.low) + below_wide(&self.state.seed, g.count))
        choice.low = choice.high = value
        if has_failed and g.count > 16:
            choice.low, choice.high = (g.low, middle) if value <= middle else (middle + 1, g.high)
        elif g.bits == NULL and g.low < value < g.high:  # It could not be ruled out alone.
            choice.low = g.low
