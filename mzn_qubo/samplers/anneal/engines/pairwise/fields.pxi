# Registers that interact only in pairs. Each keeps a local field: what each of its values would cost,
# given the others. A move's delta is then a few reads, and only an accepted one updates any rows.

cdef struct Pair:  # A table between two registers, as one of them sees it.
    const double* rows  # A row for each of this register's values, a column for each of the other's.
    double* other_field
    double scale
    int other
    int width
    int parallel  # The next table between the same two, or -1.


cdef struct Layer:  # The objective's tables, or the penalties'.
    Pair* pairs
    const int64_t* starts
    double* fields
    int* between  # For two members of permutations, the first of their tables, or -1.
    int count


cdef struct Site:
    int value  # A position in its domain.
    int size
    int64_t offset  # Of its field.
    int* holders  # Its permutation's: by value, the register that has it or -1. NULL outside any.
    int conflicts  # Broken tables.
    int place  # In the list of registers that have any.


cdef class Fields(Engine):
    cdef object tables
    cdef Layer costs, penalties
    cdef Site* sites
    cdef int size, permuted  # The members of permutations come first.
    cdef int64_t cells
    cdef const int8_t* allowed
    cdef const double* unary
    cdef int* best_values
    cdef int* conflicted
    cdef int conflicted_count, broken
    cdef double objective
    cdef uint64_t seed
    cdef readonly int64_t work

    def __init__(self, tables, uint64_t seed):
        cdef const int8_t[::1] allowed = tables.allowed
        cdef const double[::1] unary = tables.unary
        cdef int i
        cdef int* holders
        self.tables, self.seed, self.size = tables, seed, len(tables.sizes)
        self.allowed, self.unary = &allowed[0], &unary[0]
        self.sites = <Site*>self.arena.take(self.size, sizeof(Site))
        self.best_values = <int*>self.arena.take(self.size, sizeof(int))
        self.conflicted = <int*>self.arena.take(self.size, sizeof(int))
        for i, size in enumerate(tables.sizes):
            self.sites[i].size, self.sites[i].offset = size, self.cells
            self.cells += size
        for length in tables.permutations:
            holders = <int*>self.arena.take(self.sites[self.permuted].size, sizeof(int))
            for i in range(self.permuted, self.permuted + length):
                self.sites[i].holders = holders
            self.permuted += length
        self.add_layer(&self.costs, tables.costs.starts, tables.costs.pairs, tables.cells)
        self.add_layer(&self.penalties, tables.penalties.starts, tables.penalties.pairs, tables.cells)

    cdef add_layer(self, Layer* layer, const int64_t[::1] starts, const int64_t[:, ::1] rows, const double[::1] cells):
        cdef int i, j
        cdef Pair* pair
        layer.starts, layer.count = &starts[0], <int>rows.shape[0]
        layer.pairs = <Pair*>self.arena.take(layer.count, sizeof(Pair))
        layer.fields = <double*>self.arena.take(self.cells, sizeof(double))
        layer.between = <int*>self.arena.take(self.permuted * self.permuted, sizeof(int))
        memset(layer.between, 0xFF, self.permuted * self.permuted * sizeof(int))
        for i in range(self.size):
            for j in range(starts[i], starts[i + 1]):
                pair = &layer.pairs[j]
                pair.other, pair.rows, pair.scale = <int>rows[j, 0], &cells[rows[j, 1]], rows[j, 2]
                pair.width, pair.other_field = self.sites[pair.other].size, layer.fields + self.sites[pair.other].offset
                if i < self.permuted and pair.other < self.permuted:
                    pair.parallel = layer.between[i * self.permuted + pair.other]
                    layer.between[i * self.permuted + pair.other] = j

    def load(self, const int64_t[::1] positions):
        cdef int i, j
        cdef Pair* pair
        cdef Site* site
        for i in range(self.permuted):
            memset(self.sites[i].holders, 0xFF, self.sites[i].size * sizeof(int))
        for i in range(self.size):
            site = &self.sites[i]
            site.value, site.conflicts = <int>positions[i], 0
            if site.holders != NULL:
                site.holders[site.value] = i
        memcpy(self.costs.fields, self.unary, self.cells * sizeof(double))
        self.add_rows(&self.costs)
        self.refill_penalties()
        self.objective = self.tables.offset
        self.broken = self.conflicted_count = 0
        for i in range(self.size):
            site = &self.sites[i]
            # A field counts each pair's cost from both ends.
            self.objective += (self.costs.fields[site.offset + site.value] + self.unary[site.offset + site.value]) / 2
            for j in range(self.penalties.starts[i], self.penalties.starts[i + 1]):
                pair = &self.penalties.pairs[j]
                if i < pair.other and self.cell(pair, site.value):
                    self.count_conflict(i, pair.other, 1)
        self.record()

    cdef inline double cell(self, Pair* pair, int value) noexcept nogil:
        return pair.rows[value * pair.width + self.sites[pair.other].value]

    cdef inline void add_row(self, Pair* pair, int value, double scale) noexcept nogil:
        cdef int k
        for k in range(pair.width):
            pair.other_field[k] += scale * pair.rows[value * pair.width + k]
        self.work += 2 + (pair.width >> 2)

    cdef void add_rows(self, Layer* layer) noexcept nogil:
        cdef int i, j
        for i in range(self.size):
            for j in range(layer.starts[i], layer.starts[i + 1]):
                self.add_row(&layer.pairs[j], self.sites[i].value, layer.pairs[j].scale)

    cdef void refill_penalties(self) noexcept nogil:
        memset(self.penalties.fields, 0, self.cells * sizeof(double))
        self.add_rows(&self.penalties)

    cdef inline void count_conflict(self, int first, int second, int change) noexcept nogil:
        self.broken += change
        self.count_at(first, change)
        self.count_at(second, change)

    cdef inline void count_at(self, int register, int change) noexcept nogil:
        cdef Site* site = &self.sites[register]
        if not site.conflicts:
            site.place = self.conflicted_count
            self.conflicted[site.place] = register
            self.conflicted_count += 1
        site.conflicts += change
        if not site.conflicts:
            self.conflicted_count -= 1
            self.conflicted[site.place] = self.conflicted[self.conflicted_count]
            self.sites[self.conflicted[site.place]].place = site.place

    cdef inline void spread(self, Layer* layer, int register, int old, int new) noexcept nogil:
        cdef int64_t j
        cdef Pair* pair
        for j in range(layer.starts[register], layer.starts[register + 1]):
            pair = &layer.pairs[j]
            exchange_row(
                pair.other_field, pair.rows + new * pair.width, pair.rows + old * pair.width, pair.scale, pair.width
            )
            self.work += 2 + (pair.width >> 3)

    cdef void set_value(self, int register, int new) noexcept nogil:
        cdef Site* site = &self.sites[register]
        cdef int old = site.value, change
        cdef int64_t j
        cdef Pair* pair
        self.objective += self.costs.fields[site.offset + new] - self.costs.fields[site.offset + old]
        self.spread(&self.costs, register, old, new)
        self.spread(&self.penalties, register, old, new)
        if site.conflicts or self.penalties.fields[site.offset + new] > 1e-6:
            for j in range(self.penalties.starts[register], self.penalties.starts[register + 1]):
                pair = &self.penalties.pairs[j]
                change = (self.cell(pair, new) != 0) - (self.cell(pair, old) != 0)
                if change:
                    self.count_conflict(register, pair.other, change)
            self.work += self.penalties.starts[register + 1] - self.penalties.starts[register]
        site.value = new

    cdef void move(self, int register, int new) noexcept nogil:
        """Set a register. In a permutation, whoever held the value takes the old one."""
        cdef Site* site = &self.sites[register]
        cdef int old = site.value, partner
        self.set_value(register, new)
        if site.holders != NULL:
            partner = site.holders[new]
            site.holders[new], site.holders[old] = register, partner
            if partner >= 0:
                self.set_value(partner, old)
        self.record()

    cdef inline int partner_for(self, Site* site, int new) noexcept nogil:
        """The register that the move would displace: -1 for none, -2 if the move is not possible."""
        if site.holders == NULL:
            return -1
        cdef int partner = site.holders[new]
        if partner >= 0 and not self.allowed[self.sites[partner].offset + site.value]:
            return -2
        return partner if self.allowed[site.offset + new] else -2

    cdef inline double delta(self, Layer* layer, int register, int new, int partner) noexcept nogil:
        cdef int old = self.sites[register].value, j
        cdef double* field = layer.fields + self.sites[register].offset
        cdef double total = field[new] - field[old]
        cdef Pair* pair
        if partner < 0:
            return total
        field = layer.fields + self.sites[partner].offset
        total += field[old] - field[new]
        j = layer.between[register * self.permuted + partner]
        while j >= 0:  # Each field assumed that the other register stays.
            pair = &layer.pairs[j]
            total += pair.scale * (
                pair.rows[new * pair.width + old] + pair.rows[old * pair.width + new]
                - pair.rows[new * pair.width + new] - pair.rows[old * pair.width + old]
            )
            j = pair.parallel
        return total

    cdef void record(self) noexcept nogil:
        cdef int i
        if self.beats_best(self.broken, <int64_t>self.objective):
            for i in range(self.size):
                self.best_values[i] = self.sites[i].value
            self.work += self.size >> 2

    def read_best(self, int64_t[::1] positions):
        cdef int i
        for i in range(self.size):
            positions[i] = self.best_values[i]

    def levels(self):
        return self.objective, self.broken

    def held(self):
        """The present positions, the penalties' field at each, and the objective, as the moves have left them."""
        cdef int i
        return (
            [self.sites[i].value for i in range(self.size)],
            [self.penalties.fields[self.sites[i].offset + self.sites[i].value] for i in range(self.size)],
            <int64_t>self.objective,
        )
