cdef class Spins(Engine):
    """Single flips on a plain QUBO with 32-bit local fields, swept in order.

    `fields[i]` is what setting bit i would add to the objective. Couplers are rows of a sparse matrix
    or, where that is faster, of a dense 16-bit one.
    """

    cdef object matrix
    cdef int size
    cdef const int64_t* starts
    cdef const int32_t* couplers  # Pairs of (neighbour, bias).
    cdef const int16_t* dense
    cdef const int32_t* linear
    cdef int32_t* fields
    cdef int8_t* signs  # 1 for a bit that is clear, -1 for one that is set.
    cdef int8_t* best_signs
    cdef int64_t objective
    cdef uint64_t seed
    cdef readonly int64_t work

    def __init__(self, matrix, uint64_t seed):
        cdef const int64_t[::1] starts = matrix.starts
        cdef const int32_t[::1] couplers = matrix.couplers, linear = matrix.linear
        cdef const int16_t[::1] dense = matrix.dense
        self.matrix, self.seed, self.size = matrix, seed, <int>linear.shape[0]
        self.starts, self.couplers, self.linear = &starts[0], &couplers[0], &linear[0]
        self.dense = &dense[0] if dense.shape[0] else NULL
        self.fields = <int32_t*>self.arena.take(self.size, sizeof(int32_t))
        self.signs = <int8_t*>self.arena.take(self.size, 1)
        self.best_signs = <int8_t*>self.arena.take(self.size, 1)

    def load(self, const int64_t[::1] bits):
        cdef int i
        memcpy(self.fields, self.linear, self.size * sizeof(int32_t))
        memset(self.signs, 1, self.size)
        self.objective = self.matrix.offset
        for i in range(self.size):
            if bits[i]:
                self.flip(i)
        self.record()

    cdef inline void flip(self, int bit) noexcept nogil:
        cdef int sign = self.signs[bit]
        cdef int32_t* fields = self.fields
        cdef const int32_t* coupler
        cdef const int32_t* end
        self.objective += sign * fields[bit]
        self.signs[bit] = -sign
        if self.dense != NULL:
            add_narrow_row(fields, self.dense + <int64_t>bit * self.size, sign, self.size)
            self.work += 5 + (self.size >> 4)
            return
        coupler, end = self.couplers + 2 * self.starts[bit], self.couplers + 2 * self.starts[bit + 1]
        self.work += 5 + ((end - coupler) >> 3)
        while coupler != end:
            fields[coupler[0]] += sign * coupler[1]
            coupler += 2

    cdef void record(self) noexcept nogil:
        if self.beats_best(0, self.objective):
            memcpy(self.best_signs, self.signs, self.size)

    cdef void sweep(self, float temperature) noexcept nogil:
        # A cheap linear congruential generator, seeded once a sweep, picks each bit's threshold.
        cdef uint64_t noise = draw(&self.seed)
        cdef int32_t* fields = self.fields
        cdef int8_t* signs = self.signs
        cdef int i, size = self.size
        cdef int32_t delta
        for i in range(size):
            noise = noise * 6364136223846793005ULL + 1442695040888963407ULL
            delta = signs[i] * fields[i]
            if delta < temperature * EXPONENTIAL[noise >> 52]:
                self.flip(i)
        self.moves += size
        self.work += 10 + (size >> 1)
        self.record()

    def optimise(self, int64_t work, double hot, double cold, double rate, double relief):
        cdef int64_t start = self.work
        with nogil:
            while self.work < start + work and not self.finished():
                self.sweep(hot + (cold - hot) * (self.work - start) / work)

    def sample_rises(self, int count):
        self.work += count
        return [abs(self.fields[below(&self.seed, self.size)]) for _ in range(count)], []

    def read_best(self, int64_t[::1] bits):
        cdef int i
        for i in range(self.size):
            bits[i] = self.best_signs[i] < 0

    def levels(self):
        return self.objective, 0

    def reset_weights(self, double scale):
        """There is no penalty to weigh."""

    def held(self):
        """The present bits, no violations, and the objective, as the flips have left them."""
        return [int(self.signs[i] < 0) for i in range(self.size)], [], self.objective
