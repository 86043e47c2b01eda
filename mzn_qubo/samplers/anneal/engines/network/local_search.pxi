# What the searches on a network share: a mix of moves that adapts, chains of repairs, and the best state.

cdef enum:
    PICKS = 256
    REVIEW_WORK = 100000


cdef struct Neighbourhood:  # A move, and the most repairs that may follow it.
    void* move
    int repairs
    double tries
    double work
    double gain


cdef struct Slope:  # Adds price * log(1 + excess) to the objective, as detect/thresholds.py explains.
    double price
    int64_t limit
    int sign
    bint tabled


cdef class LocalSearch(Network):
    cdef list move_objects
    cdef Neighbourhood* neighbourhoods
    cdef int neighbourhood_count
    cdef float* thresholds  # The neighbourhoods' cumulative probabilities.
    cdef int[PICKS] picks  # The first neighbourhood of each slice of those.
    cdef int64_t next_review
    cdef int* stale  # Registers that have changed since the best state was saved.
    cdef int stale_count
    cdef int8_t* is_stale
    cdef double objective_weight
    cdef Slope* slopes  # By node; NULL if there are none.
    cdef int64_t aspiration  # An objective below this counts as no better than this.

    def __init__(self, layout, seed):
        super().__init__(layout, seed)
        self.aspiration = -HUGE
        self.stale = <int*>self.arena.take(self.state.register_count, sizeof(int))
        self.is_stale = <int8_t*>self.arena.take(self.state.register_count, 1)

    def use(self, list neighbourhoods):
        """Take the moves, as pairs of a `Move` and the most repairs that may follow it."""
        cdef int i
        cdef Move move
        if not neighbourhoods:
            raise ValueError("a search needs at least one move")
        self.move_objects, self.neighbourhood_count = neighbourhoods, len(neighbourhoods)
        self.neighbourhoods = <Neighbourhood*>self.arena.take(self.neighbourhood_count, sizeof(Neighbourhood))
        self.thresholds = <float*>self.arena.take(self.neighbourhood_count, sizeof(float))
        for i, (move, repairs) in enumerate(neighbourhoods):
            self.neighbourhoods[i].move, self.neighbourhoods[i].repairs = <void*>move, repairs
        self.review()

    def add_slopes(self, thresholds):
        self.slopes = <Slope*>self.arena.take(self.state.node_count, sizeof(Slope))
        for node, tabled, sign, limit, price in thresholds:
            self.slopes[<int>node] = Slope(price, limit, sign, tabled)

    def load(self, values):
        cdef int i
        Network.load(self, values)
        for i in range(self.state.register_count):
            self.note_change(i)
        self.record()

    def reset_weights(self, double scale):
        cdef int i
        for i in range(self.state.node_count):
            self.state.nodes[i].weight = scale * self.state.nodes[i].unit

    cdef void review(self) noexcept nogil:
        """Give each neighbourhood work in proportion to its recent gain per unit of work, plus a small fixed share."""
        cdef double best = 1e-300, total = 0, share
        cdef int i, pick = 0
        cdef Neighbourhood* neighbourhood
        for i in range(self.neighbourhood_count):
            best = max(best, self.neighbourhoods[i].gain / (self.neighbourhoods[i].work + 100))
        for i in range(self.neighbourhood_count):
            neighbourhood = &self.neighbourhoods[i]
            share = neighbourhood.gain / (neighbourhood.work + 100) / best + 0.3 / self.neighbourhood_count
            total += share * (neighbourhood.tries + 1) / (neighbourhood.work + 100)
            self.thresholds[i] = total
            neighbourhood.tries *= 0.95
            neighbourhood.work *= 0.95
            neighbourhood.gain *= 0.95
        for i in range(self.neighbourhood_count):
            self.thresholds[i] = PICKS * self.thresholds[i] / total if i + 1 < self.neighbourhood_count else PICKS + 1
            while pick < PICKS and pick < self.thresholds[i]:
                self.picks[pick] = i
                pick += 1
        self.next_review = self.state.work + REVIEW_WORK

    cdef inline Neighbourhood* pick_neighbourhood(self) noexcept nogil:
        cdef int drawn = below(&self.state.seed, PICKS << 16)
        cdef int i = self.picks[drawn >> 16]
        while self.thresholds[i] * 65536 < drawn:
            i += 1
        return &self.neighbourhoods[i]

    cdef inline double delta(self) noexcept nogil:
        cdef State* s = &self.state
        cdef int64_t change = max(s.objective, self.aspiration) - max(s.old_objective, self.aspiration)
        if self.slopes == NULL or self.aspiration == HUGE or not self.objective_weight:
            return s.rise + self.objective_weight * <double>change
        return s.rise + self.objective_weight * (<double>change + self.climb())

    cdef double climb(self) noexcept nogil:
        """How far the current move has gone up the slopes."""
        cdef State* s = &self.state
        cdef double total = 0, old, new
        cdef int i
        cdef Node* node
        cdef Slope* slope
        for i in range(s.touched_count):
            node = s.touched[i]
            slope = &self.slopes[node - s.nodes]
            if slope.price:
                old = s.registers[node.registers[0]].old_value if slope.tabled else node.old_total
                new = s.registers[node.registers[0]].value if slope.tabled else node.total
                old, new = max(0, slope.sign * (old - slope.limit)), max(0, slope.sign * (new - slope.limit))
                total += slope.price * log((1 + new) / (1 + old))
                s.work += 2
        s.work += s.touched_count >> 2
        return total

    cdef bint attempt(self, Neighbourhood* neighbourhood, double enough) noexcept nogil:
        """Make a move and, until its delta is at most `enough`, mend what it broke. False if nothing came of it."""
        cdef State* s = &self.state
        cdef bint made = (<Move>neighbourhood.move).propose(s)
        cdef int repair, before, failures = 0
        cdef Node* node
        cdef Goal goal
        self.moves += 1
        if s.changed_count:
            propagate(s)
        if not made:
            return False
        for repair in range(neighbourhood.repairs):
            if self.delta() <= enough:
                break
            node = s.focus
            if node == NULL or not node.violation or node.violation < node.old_violation or chance(&s.seed, 50):
                node = worsened(s)
            if node == NULL:
                node = s.focus
            if node == NULL or not node.violation:
                break
            before = s.changed_count
            made = aim_node(s, node, &goal) and pursue(s, &goal)
            propagate(s)
            if not made:
                failures += 1
                if s.changed_count != before:  # It may have left a permutation half made.
                    return False
                if failures == 3:
                    break
        return True

    cdef inline void note_change(self, int register) noexcept nogil:
        if not self.is_stale[register]:
            self.is_stale[register] = True
            self.stale[self.stale_count] = register
            self.stale_count += 1

    cdef void record(self) noexcept nogil:
        cdef int i
        if self.beats_best(self.state.broken_count, self.state.objective):
            for i in range(self.stale_count):
                self.best_values[self.stale[i]] = self.state.registers[self.stale[i]].value
                self.is_stale[self.stale[i]] = False
            self.stale_count = 0

    cdef void accept(self) noexcept nogil:
        cdef int i
        for i in range(self.state.changed_count):
            self.note_change(self.state.changed[i])
        commit(&self.state)
        self.record()

    def shake(self, int count):
        """Take some moves, whatever they cost."""
        self.state.allowance = 1e300
        for _ in range(count):
            if self.attempt(self.pick_neighbourhood(), 1e300):
                self.accept()
            else:
                undo(&self.state)

    def sample_rises(self, int count):
        """The sizes of the changes that some moves would make to the objective and to the weighted violations."""
        cdef State* s = &self.state
        objective, violation = [], []
        s.allowance = 1e300
        for _ in range(count):
            if self.attempt(self.pick_neighbourhood(), 1e300):
                objective.append(distance(s.objective, s.old_objective))
                violation.append(fabs(s.rise))
            undo(s)
        return objective, violation
