cdef class FieldSearch(Fields):
    """Annealing and tabu search on local fields. The methods are those of `Metropolis` and `Breakout`."""

    cdef double pressure, temperature, increment
    cdef int cursor
    cdef int64_t steps
    cdef int64_t* tabu_until  # For each value of each register.

    def __init__(self, tables, seed):
        super().__init__(tables, seed)
        self.tabu_until = <int64_t*>self.arena.take(self.cells, sizeof(int64_t))
        self.pressure = self.increment = 1

    def reset_weights(self, double scale, bint evenly=False):
        cdef const double[::1] stakes = self.tables.stakes
        cdef int j
        for j in range(self.penalties.count):
            self.penalties.pairs[j].scale = 1 if evenly else stakes[j]
        self.refill_penalties()
        self.pressure, self.increment = scale, 1

    def restart_weights(self, double objective_unit, bint modest=False, int caution=0):
        self.reset_weights(1, True)

    def satisfy(self, int64_t work, double temperature):
        cdef int64_t end = self.work + work
        with nogil:
            while self.work < end and self.broken:
                self.sweep(0, 1 / temperature)

    def optimise(self, int64_t work, double hot, double cold, double rate, double relief):
        cdef int64_t start = self.work
        cdef double temperature
        rate /= 10  # It applies after each sweep, which is about ten times as often as in the network.
        with nogil:
            while self.work < start + work and not self.finished():
                temperature = hot + (cold - hot) * (self.work - start) / work
                if self.temperature:
                    self.pressure *= self.temperature / temperature
                self.temperature = temperature
                self.sweep(1 / temperature, self.pressure)
                self.pressure = min(1e9, max(0.02, self.pressure * (1 + rate if self.broken else 1 - rate * relief)))

    cdef void sweep(self, double coldness, double pressure) noexcept nogil:
        """Try every value of a few registers, going on from where the last sweep ended."""
        cdef int64_t end = self.work + 1000
        cdef int register, new, partner, tries
        cdef double delta
        cdef Site* site
        while self.work < end:
            register = self.cursor = self.cursor + 1 if self.cursor + 1 < self.size else 0
            site = &self.sites[register]
            new = below(&self.seed, site.size)
            for tries in range(site.size):
                new = new + 1 if new + 1 < site.size else 0
                partner = self.partner_for(site, new)
                if new == site.value or partner == -2:
                    continue
                delta = coldness * self.delta(&self.costs, register, new, partner) if coldness else 0
                if self.penalties.count:
                    delta += pressure * self.delta(&self.penalties, register, new, partner)
                if delta <= 0 or (delta < 16 and delta < tolerance(&self.seed)):
                    self.risen += delta > 0
                    self.move(register, new)
                    break
            self.moves += tries + 1
            self.work += 3 + (tries + 1) * (1 if site.holders == NULL else 2)

    def search(self, int64_t work, int candidates, int tenure, double growth):
        """Tabu search on the penalties alone. Broken ones gain weight only if `growth` is not 0."""
        cdef int64_t end = self.work + work
        with nogil:
            while self.work < end and self.broken:
                self.take_step(candidates, tenure, growth)

    cdef void take_step(self, int candidates, int tenure, double growth) noexcept nogil:
        cdef int i, register, new, partner, ties = 0, chosen = -1, chosen_value = 0
        cdef int first = below(&self.seed, self.conflicted_count)
        cdef double delta, least = 1e300
        cdef Site* site
        self.steps += 1
        for i in range(min(candidates, self.conflicted_count)):
            register = self.conflicted[(first + i) % self.conflicted_count]
            site = &self.sites[register]
            self.moves += site.size
            self.work += 3 + site.size * (1 if site.holders == NULL else 2)
            for new in range(site.size):
                partner = self.partner_for(site, new)
                if new == site.value or partner == -2:
                    continue
                delta = self.delta(&self.penalties, register, new, partner)
                if delta > least or self.tabu_until[site.offset + new] > self.steps:
                    continue
                ties = ties + 1 if delta == least else 1
                if ties == 1 or below(&self.seed, ties) == 0:
                    least, chosen, chosen_value = delta, register, new
        if growth and least >= 0:
            self.add_weight(growth)
        if chosen < 0 or (growth and least > 0):
            return
        site = &self.sites[chosen]
        cdef int64_t until = self.steps + 2 + below(&self.seed, tenure + 1)
        if not growth:
            until += 6 * self.conflicted_count // 10
        self.tabu_until[site.offset + site.value] = until
        partner = self.partner_for(site, chosen_value)
        if partner >= 0:
            self.tabu_until[self.sites[partner].offset + chosen_value] = until
        self.move(chosen, chosen_value)

    cdef void add_weight(self, double growth) noexcept nogil:
        """Weights stay whole numbers, so that the fields do not drift."""
        cdef int i, register
        cdef int64_t j
        cdef Pair* pair
        for i in range(self.conflicted_count):
            register = self.conflicted[i]
            self.work += self.penalties.starts[register + 1] - self.penalties.starts[register]
            for j in range(self.penalties.starts[register], self.penalties.starts[register + 1]):
                pair = &self.penalties.pairs[j]
                if self.cell(pair, self.sites[register].value):
                    pair.scale += 1
                    self.add_row(pair, self.sites[register].value, 1)
        self.increment *= 1 + growth
        if self.increment > 2:
            self.increment = 1
            for j in range(self.penalties.count):
                self.penalties.pairs[j].scale = ceil(self.penalties.pairs[j].scale / 2)
            self.refill_penalties()

    def shake(self, int count):
        cdef int register, new
        for _ in range(count):
            register = below(&self.seed, self.size)
            new = below(&self.seed, self.sites[register].size)
            if new != self.sites[register].value and self.partner_for(&self.sites[register], new) != -2:
                self.move(register, new)

    def sample_rises(self, int count):
        cdef int register, new, partner
        objective, violation = [], []
        self.work += 2 * count * self.cells // self.size  # A sweep tries every value of a register.
        for _ in range(count):
            register = below(&self.seed, self.size)
            new = below(&self.seed, self.sites[register].size)
            partner = self.partner_for(&self.sites[register], new)
            if new != self.sites[register].value and partner != -2:
                objective.append(fabs(self.delta(&self.costs, register, new, partner)))
                violation.append(fabs(self.delta(&self.penalties, register, new, partner)))
        return objective, violation
