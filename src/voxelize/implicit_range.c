#include "voxelize/implicit_range.h"

/* Steps are powers of two within these, so that neither they nor the offset leave the doubles. */
enum { MAX_EXPONENT = 1000 };

/* How far true values may move the surface beyond the best that 16 bits can do: the root of the
 * mean square, in voxels. */
static const double TOLERANCE = 0.01;

/* Room for values that the samples have missed. */
static const double MARGIN = 1.0625;

/* Sizes of values, none below 0. */
typedef struct {
    double inside, outside;
    double rim;     /* The largest outside that is next to the solid. */
    double finest;  /* The smallest change across the surface. */
    double plateau; /* What a value of 0 counts as. */
} extents;

static extents measure(const lam_implicit_stats *stats)
{
    extents sizes = {.inside = -stats->min, .outside = stats->max, .finest = INFINITY};
    double mean = 0;
    for (size_t i = 0; i < stats->straddles.count; i++) {
        const lam_straddle pair = stats->straddles.at[i];
        sizes.rim = fmax(sizes.rim, pair.outer);
        sizes.finest = fmin(sizes.finest, pair.outer - pair.inner);
        mean += (pair.outer - mean) / (double)(i + 1);
    }
    /* A solid that is 0 throughout, as a comparison's is, would have its surface at the centres of
     * its outermost voxels. With a value to match those outside, the surface lies halfway. */
    if (sizes.inside == 0)
        sizes.inside = sizes.plateau = mean;
    return sizes;
}

/* The finest step in which a range has room for both sizes. */
static int exponent_to_hold(double inside, double outside)
{
    const double step = (inside / (UINT16_MAX - 2) + outside / (UINT16_MAX - 2)) * MARGIN;
    return step > 0 ? (int)fmax(-MAX_EXPONENT, fmin(ceil(log2(step)), MAX_EXPONENT)) : 0;
}

/* Divides the steps. When they are too few the solid comes first, since only its values are
 * ever used as such; the outside keeps what the surface needs. */
static lam_implicit_range range_at(const extents *sizes, int exponent)
{
    const double per_unit = ldexp(1, -exponent), all = UINT16_MAX;
    const double above = fmin(sizes->inside * per_unit * MARGIN, all);
    const double below = fmin(sizes->outside * per_unit * MARGIN, all);
    const double rim = fmin(2 * sizes->rim * per_unit, all / 2);
    const double zero = above + below <= all ? below + (all - above - below) / 2
                                             : fmax(all - above, fmin(rim, below));
    lam_implicit_range range = {per_unit, (int32_t)fmax(1, fmin(round(zero), all - 1)), 0};
    range.plateau = (int32_t)fmin(round(sizes->plateau * per_unit), all - range.zero);
    return range;
}

/* How far storing moves the points where linear interpolation finds the surface. */
static double surface_error(const lam_implicit_stats *stats, const extents *sizes, int exponent)
{
    const lam_implicit_range range = range_at(sizes, exponent);
    double sum = 0;
    for (size_t i = 0; i < stats->straddles.count; i++) {
        const lam_straddle pair = stats->straddles.at[i];
        const double depth = sizes->plateau - pair.inner;
        const double inner = lam_implicit_store(&range, pair.inner);
        const double outer = lam_implicit_store(&range, pair.outer);
        const double shift = (inner - range.zero) / (inner - outer) - depth / (depth + pair.outer);
        sum += shift * shift;
    }
    return sqrt(sum / (double)stats->straddles.count);
}

lam_implicit_range lam_implicit_range_for(const lam_implicit_stats *stats)
{
    const extents sizes = measure(stats);
    const int whole = exponent_to_hold(sizes.inside, sizes.outside);
    if (stats->straddles.count == 0)
        return range_at(&sizes, whole);
    int best = whole;
    double least = INFINITY;
    for (int exponent = whole; exponent >= exponent_to_hold(sizes.finest, 0); exponent--) {
        const double error = surface_error(stats, &sizes, exponent);
        if (error < least) {
            least = error;
            best = exponent;
        }
    }
    if (surface_error(stats, &sizes, whole) <= least + TOLERANCE)
        return range_at(&sizes, whole);
    int exponent = LAM_MAX(exponent_to_hold(sizes.inside, 2 * sizes.rim), best);
    while (exponent > best && surface_error(stats, &sizes, exponent) > least + TOLERANCE)
        exponent--;
    return range_at(&sizes, exponent);
}
