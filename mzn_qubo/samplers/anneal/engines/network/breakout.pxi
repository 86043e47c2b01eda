cdef class Breakout(LocalSearch):
    """Takes the best of a few moves that mend broken penalties. Where none helps, those gain weight.

    The objective counts as one more penalty, which gains weight while nothing else is broken.
    """

    cdef int* best_registers  # The best move so far of this step.
    cdef int64_t* best_targets
    cdef int best_size
    cdef int64_t* tabu_until
    cdef int64_t steps
    cdef double increment, objective_unit
    cdef bint modest
    cdef int caution

    def __init__(self, layout, seed):
        super().__init__(layout, seed)
        self.best_registers = <int*>self.arena.take(self.state.free_count, sizeof(int))
        self.best_targets = <int64_t*>self.arena.take(self.state.free_count, sizeof(int64_t))
        self.tabu_until = <int64_t*>self.arena.take(self.state.register_count, sizeof(int64_t))
        self.increment = 1

    def restart_weights(self, double objective_unit, bint modest=False, int caution=200):
        """A `modest` search ignores the objective until it has a solution, and then aims only 1 below its best.

        When the best candidate goes uphill, it is taken with probability 1 / `caution`.
        """
        self.modest, self.caution, self.aspiration = modest, caution, -HUGE
        self.reset_weights(1)
        self.increment = 1
        self.objective_weight = self.objective_unit = objective_unit

    def search(self, int64_t work, int candidates, int tenure, double growth):
        """Each rise in weight is 1 + `growth` times the last, so that old rises count for less and less."""
        cdef State* s = &self.state
        cdef int64_t end = s.work + work
        s.allowance = 1e300
        with nogil:
            while s.work < end and not self.finished():
                if s.work >= self.next_review:
                    self.review()
                self.take_step(candidates, tenure, growth)

    cdef bint is_tabu(self) noexcept nogil:
        cdef State* s = &self.state
        return self.tabu_until[s.changed[0]] > self.steps

    cdef void keep_move(self) noexcept nogil:
        cdef State* s = &self.state
        cdef int i
        self.best_size = 0
        for i in range(s.changed_count):
            if s.registers[s.changed[i]].family >= 0:
                self.best_registers[self.best_size] = s.changed[i]
                self.best_targets[self.best_size] = s.registers[s.changed[i]].value
                self.best_size += 1

    cdef void take_step(self, int candidates, int tenure, double growth) noexcept nogil:
        cdef State* s = &self.state
        cdef double least = 1e300, delta, negligible = 1e-9 * self.increment
        cdef int i
        cdef int64_t started
        cdef Neighbourhood* neighbourhood
        cdef Neighbourhood* winner = NULL
        self.steps += 1
        if self.modest:
            self.aspiration = HUGE if self.best_broken else self.best_objective - 1
        for i in range(candidates):
            neighbourhood, started = self.pick_neighbourhood(), s.work
            if self.attempt(neighbourhood, -negligible) and s.changed_count:
                delta = self.delta()
                if delta < least and not self.is_tabu():
                    least, winner = delta, neighbourhood
                    self.keep_move()
            undo(s)
            neighbourhood.tries += 1
            neighbourhood.work += s.work - started
            if least < -negligible and 4 * i >= candidates:
                break
        if least >= -negligible:
            self.add_weight(growth)
        if winner == NULL or (least > negligible and below(&s.seed, self.caution)):
            return
        winner.gain += 1 if least < -negligible else 0.1
        for i in range(self.best_size):
            assign(s, self.best_registers[i], self.best_targets[i])
            self.tabu_until[self.best_registers[i]] = self.steps + 1 + below(&s.seed, tenure + 1)
        propagate(s)
        self.accept()

    cdef void add_weight(self, double growth) noexcept nogil:
        cdef State* s = &self.state
        cdef int i
        for i in range(s.broken_count):
            s.broken[i].weight += 0.5 * self.increment * s.broken[i].unit
        if not s.broken_count or (self.modest and s.objective > self.aspiration):
            self.objective_weight += self.increment * self.objective_unit
        s.work += s.broken_count
        self.increment *= 1 + growth
        if self.increment > 8:
            for i in range(s.node_count):
                s.nodes[i].weight = max(s.nodes[i].weight / self.increment, s.nodes[i].unit)
            self.objective_weight = max(self.objective_weight / self.increment, 1e-3 * self.objective_unit)
            self.increment = 1
            s.work += s.node_count
