/* A whole multiple of a constant is taken off the argument in pieces whose products are exact (Cody
 * and Waite, "Software Manual for the Elementary Functions"), and the rest goes into a Taylor
 * series. Arguments too large for that are left to the C library. */
#include "formula/elementary.h"

#include <math.h>

#include "base/memory.h"
#include "base/simd.h"

/* Adding this rounds to a whole number, and leaves that in the low bits. */
#define ROUNDER 0x1.8p52

static const double HALF_PI[3] = {0x1.921fb544p0, 0x1.0b4611a6p-34, 0x1.3198a2e037073p-69};
static const double LN2[2] = {0x1.62e42feep-1, 0x1.a39ef35793c76p-33};
static const double MAX_ANGLE = 1e6, MAX_EXPONENT = 700;

/* 1 / n! */
static const double TAYLOR[] = {
    1.0,
    1.0,
    1.0 / 2,
    1.0 / 6,
    1.0 / 24,
    1.0 / 120,
    1.0 / 720,
    1.0 / 5040,
    1.0 / 40320,
    1.0 / 362880,
    1.0 / 3628800,
    1.0 / 39916800,
    1.0 / 479001600,
    1.0 / 6227020800,
    1.0 / 87178291200,
    1.0 / 1307674368000,
    1.0 / 20922789888000,
    1.0 / 355687428096000,
};

/* The sum of TAYLOR[first + step i] x^i, up to the term `last`. */
static inline double series(double x, int first, int step, int last)
{
    double sum = TAYLOR[last];
#pragma GCC unroll 16
    for (int n = last - step; n >= first; n -= step)
        sum = sum * x + TAYLOR[n];
    return sum;
}

static inline double from_bits(uint64_t bits)
{
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static inline uint64_t bits_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Of each angle plus so many quarter turns. Returns how many angles are too large. */
LAM_VECTORIZED static size_t sines(const double *x, double *restrict y, size_t count,
                                   uint64_t quarters)
{
    size_t large = 0;
    for (size_t i = 0; i < count; i++) {
        const double rounded = x[i] * M_2_PI + ROUNDER, k = rounded - ROUNDER;
        const double r = x[i] - k * HALF_PI[0] - k * HALF_PI[1] - k * HALF_PI[2], square = -r * r;
        const double sine = r + r * square * series(square, 3, 2, 17);
        const double cosine = 1 + square * series(square, 2, 2, 16);
        const uint64_t quadrant = bits_of(rounded) + quarters;
        y[i] = from_bits(bits_of(quadrant & 1 ? cosine : sine) ^ (quadrant & 2) << 62);
        large += fabs(x[i]) < MAX_ANGLE ? 0 : 1;
    }
    return large;
}

LAM_VECTORIZED static size_t exponentials(const double *x, double *restrict y, size_t count)
{
    size_t large = 0;
    for (size_t i = 0; i < count; i++) {
        const double rounded = x[i] * M_LOG2E + ROUNDER, k = rounded - ROUNDER;
        const double r = x[i] - k * LN2[0] - k * LN2[1];
        y[i] = series(r, 0, 1, 13) * from_bits((bits_of(rounded) + 1023) << 52);
        large += fabs(x[i]) < MAX_EXPONENT ? 0 : 1;
    }
    return large;
}

static void redo_large(const double *x, double *y, size_t count, double limit,
                       double (*function)(double))
{
    for (size_t i = 0; i < count; i++)
        if (!(fabs(x[i]) < limit))
            y[i] = function(x[i]);
}

void lam_sin_many(const double *x, double *restrict y, size_t count)
{
    if (sines(x, y, count, 0) > 0)
        redo_large(x, y, count, MAX_ANGLE, sin);
}

void lam_cos_many(const double *x, double *restrict y, size_t count)
{
    if (sines(x, y, count, 1) > 0)
        redo_large(x, y, count, MAX_ANGLE, cos);
}

void lam_exp_many(const double *x, double *restrict y, size_t count)
{
    if (exponentials(x, y, count) > 0)
        redo_large(x, y, count, MAX_EXPONENT, exp);
}
