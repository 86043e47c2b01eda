# What every search engine shares: memory, random numbers, and the record of its best state.

cdef extern from "vectors.h" nogil:
    int lowest_bit(uint64_t word)
    int64_t count_bits(const uint64_t* bits, int64_t first, int64_t last)
    void exchange_row(double* field, const double* entering, const double* leaving, double scale, int size)
    void add_narrow_row(int32_t* field, const int16_t* row, int sign, int size)
    void count_mismatches(int32_t* distance, const int32_t* column, int32_t value, int32_t cost, int size)
    int32_t least_of(const int32_t* values, int size)

cdef int64_t HUGE = 0x3FFFFFFFFFFFFFFF  # limits.MAGNITUDE: the difference of two values fits in 64 bits.


cdef class Arena:
    """Zeroed blocks that are freed together."""

    cdef list blocks

    def __cinit__(self):
        self.blocks = []

    cdef void* take(self, size_t count, size_t size) except NULL:
        # Each starts a cache line, and shares none with another thread's.
        cdef void* block = calloc(count * size + 128, 1)
        if block == NULL:
            raise MemoryError()
        self.blocks.append(<size_t>block)
        return <void*>((<uintptr_t>block + 63) & ~<uintptr_t>63)

    cdef int* ints(self, values) except NULL:
        cdef int* block = <int*>self.take(len(values), sizeof(int))
        cdef Py_ssize_t i
        for i, value in enumerate(values):
            block[i] = value
        return block

    cdef int64_t* longs(self, values) except NULL:
        cdef int64_t* block = <int64_t*>self.take(len(values), sizeof(int64_t))
        cdef Py_ssize_t i
        for i, value in enumerate(values):
            block[i] = value
        return block

    def __dealloc__(self):
        for block in self.blocks or ():
            free(<void*><size_t>block)


cdef inline uint64_t draw(uint64_t* seed) noexcept nogil:
    """SplitMix64."""
    seed[0] += 0x9E3779B97F4A7C15ULL
    cdef uint64_t z = seed[0]
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline int below(uint64_t* seed, int limit) noexcept nogil:
    return <int>(((draw(seed) >> 32) * <uint64_t>limit) >> 32)


cdef inline int64_t below_wide(uint64_t* seed, int64_t limit) noexcept nogil:
    if limit < 0x1000000:
        return below(seed, <int>limit)
    return <int64_t>(draw(seed) % <uint64_t>limit)


cdef inline bint chance(uint64_t* seed, int percent) noexcept nogil:
    return below(seed, 100) < percent


cdef inline int64_t stride(uint64_t* seed, int64_t limit) noexcept nogil:
    """From 1 to `limit`, with every order of magnitude about as likely."""
    cdef int bits = 1
    while bits < 62 and (limit >> bits):
        bits += 1
    return 1 + below_wide(seed, min(limit, (<int64_t>1) << below(seed, bits + 1)))


# Metropolis accepts a rise below T * -ln(u). Drawing -ln(u) from its quantiles needs no exp or log.
cdef enum:
    QUANTILES = 4096
cdef float[QUANTILES] EXPONENTIAL
cdef double LAST_QUANTILE = log(<double>QUANTILES)
cdef int quantile
for quantile in range(QUANTILES):
    EXPONENTIAL[quantile] = -log((quantile + 0.5) / <double>QUANTILES)


cdef inline double tolerance(uint64_t* seed) noexcept nogil:
    cdef uint64_t bits = draw(seed)
    if bits & (QUANTILES - 1):
        return EXPONENTIAL[bits & (QUANTILES - 1)]
    return LAST_QUANTILE + EXPONENTIAL[(bits >> 32) & (QUANTILES - 1)]  # The tail has no memory.


cdef class Engine:
    """A state, and the best one that it has passed: fewest broken relations, then least objective."""

    cdef Arena arena
    cdef public int64_t floor  # An objective that cannot be beaten: a run ends on meeting it.
    cdef readonly int64_t best_broken, best_objective
    cdef readonly int64_t moves, risen  # Moves tried, and uphill moves taken.

    def __cinit__(self):
        self.arena = Arena()
        self.floor = -HUGE
        self.best_broken = self.best_objective = HUGE

    def forget(self):
        """Start the record of the best state afresh, from the present one."""
        self.best_broken = self.best_objective = HUGE
        self.record()

    cdef void record(self) noexcept nogil:
        """Save the present state if it is the best."""

    cdef inline bint beats_best(self, int64_t broken, int64_t objective) noexcept nogil:
        if broken > self.best_broken or (broken == self.best_broken and objective >= self.best_objective):
            return False
        self.best_broken, self.best_objective = broken, objective
        return True

    cdef inline bint finished(self) noexcept nogil:
        return self.best_broken == 0 and self.best_objective <= self.floor
