cdef class Metropolis(LocalSearch):
    """Simulated annealing on objective / temperature + pressure * the weighted violations."""

    cdef double pressure
    cdef int countdown  # Moves until the weights next adapt.

    def reset_weights(self, double scale):
        LocalSearch.reset_weights(self, scale)
        self.pressure = 1

    def satisfy(self, int64_t work, double hot, double cold):
        """Ignore the objective, and cool the penalties at their present weights until none is broken."""
        cdef int i
        self.objective_weight = 0
        with nogil:
            for i in range(8):
                self.pressure = 1 / (hot + (cold - hot) * (i + 0.5) / 8)
                self.run(work // 8 + 1, 0, 0, True)

    def optimise(self, int64_t work, double hot, double cold, double rate, double relief):
        """Cool the objective, while each penalty's weight finds the level that just holds it.

        Now and then, the weights of the broken penalties grow by `rate`. If there are none, all the
        weights shrink by `relief` times that.
        """
        cdef int i
        with nogil:
            for i in range(8):
                self.fold_pressure()
                self.objective_weight = 1 / (hot + (cold - hot) * (i + 0.5) / 8)
                self.run(work // 8 + 1, rate, relief, False)

    cdef void fold_pressure(self) noexcept nogil:
        cdef int i
        cdef Node* node
        if 0.5 < self.pressure <= 1:
            return
        for i in range(self.state.node_count):
            node = &self.state.nodes[i]
            node.weight = max(node.weight * self.pressure, 0.05 * node.unit)
        self.state.work += self.state.node_count
        self.pressure = 1

    cdef void adapt(self, double rate, double relief) noexcept nogil:
        cdef State* s = &self.state
        cdef int i
        cdef double heaviest = 0
        if not s.broken_count:
            self.pressure = max(1e-3, self.pressure * (1 - rate * relief))
        for i in range(s.broken_count):
            s.broken[i].weight *= 1 + rate
            heaviest = max(heaviest, s.broken[i].weight / s.broken[i].unit)
        if heaviest * self.pressure > 1e7:
            self.pressure *= 0.5
        s.work += s.broken_count
        self.countdown = 16 + s.free_count + s.broken_count

    cdef void run(self, int64_t work, double rate, double relief, bint until_valid) noexcept nogil:
        cdef State* s = &self.state
        cdef int64_t end = s.work + work, started
        cdef double allowed, delta, coldness = self.objective_weight
        cdef Arm* arm
        while s.work < end and not self.finished() and (s.broken_count or not until_valid):
            if s.work >= self.next_review:
                self.review()
            self.countdown -= rate > 0
            if self.countdown < 0:
                self.adapt(rate, relief)
            arm, started = self.pick_arm(), s.work
            allowed = tolerance(&s.seed)
            self.objective_weight = coldness / self.pressure
            s.allowance = allowed / coldness if coldness else 1e300
            if self.attempt(arm, allowed / self.pressure):
                delta = self.delta() * self.pressure
                if delta <= allowed:
                    arm.gain += min(fabs(delta), 3) + 0.02
                    self.accept()
                else:
                    undo(s)
            else:
                undo(s)
            arm.tries += 1
            arm.work += s.work - started
