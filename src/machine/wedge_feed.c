#include "machine/wedge_feed.h"

#include "base/sort.h"

static const double GROWTH = 1.04;   /* Of the thickness along a step. */
static const double MIN_STEP = 0.02; /* Step, in mm. */
static const double SAME = 1e-3;     /* Thicknesses that differ by this fraction are one. */

static double thickest_on_paths(const lam_slice *slice)
{
    double max_depth = 0;
    for (size_t i = 0; i < slice->paths.points.count; i++)
        max_depth = fmax(max_depth, lam_slice_depth(slice, slice->paths.points.at[i]));
    return max_depth;
}

int lam_wedge_rule_find(const lam_plan *plan, const lam_printer *printer, lam_wedge_rule *rule,
                        lam_error *err)
{
    double *even = lam_alloc_raw(plan->slices.count, sizeof *even, err), usual = 0;
    if (!even)
        return -1;
    size_t count = 0;
    for (size_t i = 0; i < plan->slices.count; i++) {
        const lam_slice *slice = &plan->slices.at[i];
        if (hypot(slice->slope.x, slice->slope.y) > 1e-9)
            usual = fmax(usual, thickest_on_paths(slice));
        else if (slice->paths.list.count > 0)
            even[count++] = slice->thickness;
    }
    if (usual > 0 && count > 0) {
        qsort(even, count, sizeof *even, lam_compare_doubles);
        usual = even[count / 2];
    }
    free(even);
    *rule = (lam_wedge_rule){.usual = usual,
                             .thinnest = usual / printer->deposition.max_feed_ratio,
                             .thickest = usual / printer->deposition.min_feed_ratio};
    return 0;
}

static double bounded(const lam_wedge_rule *rule, double thickness)
{
    return fmin(fmax(thickness, rule->thinnest), rule->thickest);
}

double lam_wedge_ratio(const lam_wedge_rule *rule, double thickness)
{
    const double ratio = rule->usual > 0 ? rule->usual / bounded(rule, thickness) : 1;
    return fabs(ratio - 1) < SAME ? 1 : ratio;
}

bool lam_wedge_is_capped(const lam_wedge_rule *rule, double thickness)
{
    return rule->usual > 0 && fabs(bounded(rule, thickness) - thickness) > SAME * thickness;
}

double lam_wedge_step(const lam_wedge_rule *rule, double from, double to, double length,
                      double done)
{
    if (!(rule->usual > 0) || from == to)
        return 1;
    const double here = from + done * (to - from), held = bounded(rule, here);
    const bool thickens = to > from;
    if (thickens ? here >= rule->thickest * (1 - SAME) : here <= rule->thinnest * (1 + SAME))
        return 1;
    /* A stretch beyond a bound is a step of its own. */
    const bool beyond = fabs(held - here) > SAME * held;
    const double next = beyond ? held : bounded(rule, thickens ? held * GROWTH : held / GROWTH);
    const double min_step = MIN_STEP / length,
                 end = fmax((next - from) / (to - from), done + min_step);
    return end > 1 - min_step / 2 ? 1 : end;
}
