cdef class Metropolis(LocalSearch):
    """Simulated annealing on objective / temperature + pressure * the weighted violations."""

    cdef double pressure, temperature
    cdef int countdown  # Moves until the weights next adapt.
    cdef int stuck  # How many adaptations in a row have found a penalty broken.

    def reset_weights(self, double scale):
        LocalSearch.reset_weights(self, scale)
        self.pressure = 1

    def satisfy(self, int64_t work, double temperature):
        """Ignore the objective, and anneal the penalties at their present weights until none is broken."""
        self.pressure = 1 / temperature
        with nogil:
            self.run(work, 0, 0, 0)

    def optimise(self, int64_t work, double hot, double cold, double rate, double relief):
        """Anneal from `hot` to `cold`, while each penalty's weight adapts to be just enough to keep it satisfied.

        Now and then, the weights of the broken penalties grow by `rate`. If there are none, all the
        weights shrink by `relief` times that.
        """
        cdef int i
        cdef double temperature
        with nogil:
            for i in range(4):
                temperature = hot + (cold - hot) * (i + 0.5) / 4
                self.cool_to(temperature)
                self.run(work // 4 + 1, 1 / temperature, rate, relief)

    cdef void cool_to(self, double temperature) noexcept nogil:
        if self.temperature:  # The penalties keep their balance with the objective.
            self.pressure *= self.temperature / temperature
        self.temperature = temperature

    cdef void adapt(self, double rate, double relief) noexcept nogil:
        cdef State* s = &self.state
        cdef int i
        cdef double heaviest = 0
        self.stuck = min(self.stuck + 1, 1000) if s.broken_count else 0
        if not s.broken_count:
            self.pressure *= 1 - rate * relief
        rate = min(0.5, rate * (1 + self.stuck / 20.0))
        for i in range(s.broken_count):
            s.broken[i].weight *= 1 + rate
            heaviest = max(heaviest, s.broken[i].weight / s.broken[i].unit)
        if heaviest * self.pressure > 1e6:
            self.pressure *= 0.5
        s.work += s.broken_count
        if not 0.25 < self.pressure < 4:  # Move the common factor into the weights, and keep each above a floor.
            for i in range(s.node_count):
                s.nodes[i].weight = min(max(s.nodes[i].weight * self.pressure, 0.05 * s.nodes[i].unit), 1e7)
            s.work += s.node_count
            self.pressure = 1
        self.countdown = 16 + min(s.free_count, 200) + 2 * s.broken_count

    cdef inline double most_to_gain(self) noexcept nogil:
        """An upper bound on what a move can gain by mending penalties."""
        cdef State* s = &self.state
        cdef double total = 0
        cdef int i
        if s.broken_count > 6:
            return 1e200
        for i in range(s.broken_count):
            total += s.broken[i].weight * s.broken[i].violation
        return total

    cdef void run(self, int64_t work, double coldness, double rate, double relief) noexcept nogil:
        cdef State* s = &self.state
        cdef int64_t end = s.work + work, started
        cdef double allowed, delta
        cdef bint made
        cdef Neighbourhood* neighbourhood
        while s.work < end and not self.finished() and (s.broken_count or coldness):
            if s.work >= self.next_review:
                self.review()
            self.countdown -= rate > 0
            if self.countdown < 0:
                self.adapt(rate, relief)
            neighbourhood, started = self.pick_neighbourhood(), s.work
            allowed = tolerance(&s.seed)
            self.objective_weight = coldness / self.pressure
            s.allowance = (allowed + self.pressure * self.most_to_gain()) / coldness if coldness else 1e300
            made = self.attempt(neighbourhood, allowed / self.pressure)
            delta = self.delta() * self.pressure
            if made and delta <= allowed:
                self.risen += delta > 1e-9
                neighbourhood.gain += min(fabs(delta), 3) + 0.02
                self.accept()
            else:
                undo(s)
            neighbourhood.tries += 1
            neighbourhood.work += s.work - started
