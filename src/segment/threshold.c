/* Ranges of grey values, and Otsu's threshold ("A Threshold Selection Method from Gray-Level
 * Histograms"), which maximizes the variance between two classes. Each is a pass over at most
 * 65,536 histogram entries. */
#include "segment/threshold.h"

static const double SLACK = 1e-6; /* Of a step of the scale. */

lam_span lam_grey_band_ranks(lam_grey_band band, const lam_grey *grey)
{
    const double slack = SLACK * fabs(grey->scale);
    const double low = lam_default(band.low, -HUGE_VAL) - slack,
                 high = lam_default(band.high, HUGE_VAL) + slack;
    lam_span ranks = {0, LAM_GREY_VALUES};
    while (ranks.first < ranks.end && lam_rank_value(grey, ranks.first) < low)
        ranks.first++;
    while (ranks.first < ranks.end && lam_rank_value(grey, ranks.end - 1) > high)
        ranks.end--;
    return ranks;
}

lam_span lam_solid_ranks(const lam_grey *grey)
{
    lam_span ranks = {0, LAM_GREY_VALUES};
    while (ranks.first < ranks.end && !lam_grey_is_solid(grey, lam_grey_rank(grey, ranks.first)))
        ranks.first++;
    return ranks;
}

lam_span lam_ranks_in_use(lam_span ranks, const lam_grey *grey, const uint64_t *counts)
{
    while (ranks.first < ranks.end && counts[lam_grey_rank(grey, ranks.first)] == 0)
        ranks.first++;
    while (ranks.first < ranks.end && counts[lam_grey_rank(grey, ranks.end - 1)] == 0)
        ranks.end--;
    return ranks;
}

typedef struct {
    uint64_t voxels, sum; /* Within LAM_MAX_VOXELS, a sum of ranks fits. */
} value_class;

static double mean(value_class values)
{
    return (double)values.sum / (double)values.voxels;
}

double lam_otsu_threshold(lam_span ranks, const lam_grey *grey, const uint64_t *counts)
{
    value_class lower = {0}, upper = {0};
    for (uint32_t rank = ranks.first; rank < ranks.end; rank++) {
        upper.voxels += counts[lam_grey_rank(grey, rank)];
        upper.sum += counts[lam_grey_rank(grey, rank)] * rank;
    }
    double best = 0, threshold = LAM_UNSET;
    for (uint32_t rank = ranks.first, before = 0; rank < ranks.end; rank++) {
        const uint64_t count = counts[lam_grey_rank(grey, rank)];
        if (count == 0)
            continue;
        const double gap = lower.voxels ? mean(upper) - mean(lower) : 0;
        const double variance = (double)lower.voxels * (double)upper.voxels * gap * gap;
        if (variance > best) {
            best = variance;
            threshold = (lam_rank_value(grey, before) + lam_rank_value(grey, rank)) / 2;
        }
        lower = (value_class){lower.voxels + count, lower.sum + count * rank};
        upper = (value_class){upper.voxels - count, upper.sum - count * rank};
        before = rank;
    }
    return threshold;
}
