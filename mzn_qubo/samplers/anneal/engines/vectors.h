/* Loops that vectorise. Where the loader can choose, each is also built for AVX2 and picked at run time. */
#include <stdint.h>
#include <stdlib.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define DISPATCHED __attribute__((target_clones("avx2", "default")))
#else
#define DISPATCHED
#endif

#ifdef _MSC_VER
#include <intrin.h>
static __inline int lowest_bit(uint64_t word) { unsigned long at; _BitScanForward64(&at, word); return (int)at; }
#else
static inline int lowest_bit(uint64_t word) { return __builtin_ctzll(word); }
#endif

/* How many of the bits from `first` to `last` are set. */
static inline int64_t count_bits(const uint64_t *bits, int64_t first, int64_t last) {
    int64_t count = 0;
    for (int64_t i = first >> 6; i <= last >> 6; i++) {
        uint64_t word = bits[i];
        if (i == first >> 6) word &= ~0ULL << (first & 63);
        if (i == last >> 6) word &= ~0ULL >> (63 - (last & 63));
        word -= (word >> 1) & 0x5555555555555555ULL;
        word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL);
        count += (((word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL) >> 56;
    }
    return count;
}

DISPATCHED static void exchange_row(double *__restrict field, const double *entering, const double *leaving,
                                    double scale, int size) {
    for (int i = 0; i < size; i++) field[i] += scale * (entering[i] - leaving[i]);
}

DISPATCHED static void add_narrow_row(int32_t *__restrict field, const int16_t *row, int sign, int size) {
    if (sign > 0) for (int i = 0; i < size; i++) field[i] += row[i];
    else for (int i = 0; i < size; i++) field[i] -= row[i];
}

DISPATCHED static void count_mismatches(int32_t *__restrict distance, const int32_t *column, int32_t value,
                                        int32_t cost, int size) {
    for (int i = 0; i < size; i++) distance[i] += column[i] != value ? cost : 0;
}

DISPATCHED static int32_t least_of(const int32_t *values, int size) {
    int32_t least = INT32_MAX;
    for (int i = 0; i < size; i++) least = values[i] < least ? values[i] : least;
    return least;
}
