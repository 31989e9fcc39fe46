#include "slice/layer_heights.h"

#include "geom/point.h"
#include "slice/slopes.h"

static double float_below(double z)
{
    return (double)(lam_nearest_float(z) > z ? nextafterf((float)z, -INFINITY) : (float)z);
}

static int check_count(double low, double high, double thinnest, double count, lam_error *err)
{
    if (count > LAM_MAX_BANDS)
        return lam_fail(err, LAM_ELIMIT,
                        "%.7g layers are past the limit of %d; check the layer and --units", count,
                        LAM_MAX_BANDS);
    if (thinnest < 0x1p-21 * fmax(fabs(low), fabs(high)))
        return lam_fail(err, LAM_ELIMIT,
                        "layers of %g mm cannot be told apart at a height of %g mm", thinnest,
                        fmax(fabs(low), fabs(high)));
    return 0;
}

int lam_bands_uniform(lam_bands *bands, double low, double high, double thickness,
                      lam_containment containment, lam_error *err)
{
    const double layers = (high - low) / thickness,
                 noise = 0x1p-22 * fmax(fabs(low), fabs(high)) / thickness;
    const double count = fmax(1, containment == LAM_NOMINAL  ? ceil(layers - 0.5 - noise)
                                 : containment == LAM_INSIDE ? floor(layers + noise)
                                                             : ceil(layers - noise));
    if (check_count(low, high, thickness, count, err) < 0 ||
        LAM_RESERVE(bands, (size_t)count, err) < 0)
        return -1;
    for (bands->count = 0; bands->count < (size_t)count; bands->count++) {
        const double index = (double)bands->count;
        bands->at[bands->count] = (lam_band){lam_nearest_float(low + index * thickness),
                                             lam_nearest_float(low + (index + 1) * thickness)};
    }
    return 0;
}

typedef struct {
    lam_slopes slopes;
    lam_cusp_rule rule;
    double least; /* The minimum layer, less rounding. */
    lam_bands *bands;
    size_t settled; /* The bands before this end on a level face, and stay as they are. */
} planner;

static int by_falling_area(const void *a, const void *b)
{
    const lam_level_face *p = a, *q = b;
    return p->area != q->area ? (p->area < q->area) - (p->area > q->area)
                              : (p->z > q->z) - (p->z < q->z);
}

/* Of level faces closer than a layer, the larger gets the boundary. The others' areas become 0. */
static int choose_stops(planner *self, double low, double high, lam_error *err)
{
    lam_level_face *levels = self->slopes.levels.at;
    const size_t count = self->slopes.levels.count;
    lam_level_face *order =
        lam_alloc(count, sizeof *order, err); /* With its index for its height. */
    if (!order)
        return -1;
    for (size_t i = 0; i < count; i++) {
        if (levels[i].z - low < self->least || high - levels[i].z < self->least)
            levels[i].area = 0;
        order[i] = (lam_level_face){(double)i, levels[i].area};
    }
    qsort(order, count, sizeof *order, by_falling_area);
    for (size_t n = 0; n < count; n++) {
        const size_t i = (size_t)order[n].z;
        for (size_t k = i + 1;
             levels[i].area > 0 && k < count && levels[k].z - levels[i].z < self->least; k++)
            levels[k].area = 0;
        for (size_t k = i;
             levels[i].area > 0 && k > 0 && levels[i].z - levels[k - 1].z < self->least; k--)
            levels[k - 1].area = 0;
    }
    free(order);
    return 0;
}

static double top_for(const planner *self, double bottom, double flatness)
{
    const double thickness = fmin(self->rule.cusp / flatness, self->rule.max_layer);
    return fmax(float_below(bottom + thickness), lam_nearest_float(bottom + self->rule.min_layer));
}

/* A layer may end just under a facet that would make it thinner. */
static double highest_top(planner *self, double bottom, double stop)
{
    double top = top_for(self, bottom, lam_slopes_flattest(&self->slopes, bottom));
    for (const lam_slope *next; (next = lam_slopes_take(&self->slopes, fmin(top, stop)));)
        top = fmin(top, fmax(top_for(self, bottom, next->flatness), (double)next->low));
    return top;
}

/* Ends the last band at `stop`. If that leaves it too thin, those below give way: each becomes
 * thinner or the minimum, which breaks no cusp. False if there is no room for that. */
static bool end_at(const planner *self, double stop)
{
    lam_band *first = self->bands->at + self->settled,
             *band = self->bands->at + self->bands->count - 1;
    const double count = (double)(band + 1 - first), slack = self->rule.min_layer - self->least;
    if (stop - first->bottom < count * self->rule.min_layer - slack)
        return false;
    band->top = stop;
    for (double n = 1; band > first && band->top - band->bottom < self->least; n++, band--)
        band[-1].top = band->bottom = lam_nearest_float(stop - n * self->rule.min_layer);
    return true;
}

static int climb_to(planner *self, double low, double stop, lam_error *err)
{
    lam_bands *bands = self->bands;
    const double slack = self->rule.min_layer - self->least;
    double bottom = bands->count ? bands->at[bands->count - 1].top : low, run_start = bottom,
           run = 0;
    while (bands->count == self->settled || bottom < stop - slack) {
        double top = highest_top(self, bottom, stop);
        /* In a row of the thinnest layers, rounding must not add up. */
        const bool thinnest = top == lam_nearest_float(bottom + self->rule.min_layer);
        run = thinnest ? run + 1 : 0;
        run_start = thinnest ? run_start : top;
        top = thinnest ? lam_nearest_float(run_start + run * self->rule.min_layer) : top;
        if (check_count(low, stop, self->rule.min_layer, (double)bands->count + 1, err) < 0 ||
            LAM_PUSH(bands, ((lam_band){bottom, top}), err) < 0)
            return -1;
        bottom = top;
    }
    lam_band *last = &bands->at[bands->count - 1];
    if (end_at(self, stop))
        self->settled = bands->count;
    else
        last->top = fmin(last->top, lam_nearest_float(last->bottom + self->rule.min_layer));

    return 0;
}

int lam_bands_adaptive(lam_bands *bands, const lam_mesh *mesh, double low, double high,
                       const lam_cusp_rule *rule, lam_error *err)
{
    const double noise = 0x1p-22 * fmax(fmax(fabs(low), fabs(high)), rule->min_layer);
    planner self = {.rule = *rule, .least = rule->min_layer - noise, .bands = bands};
    int result = check_count(low, high, rule->min_layer, (high - low) / rule->max_layer, err);
    if (result == 0 &&
        (lam_slopes_open(&self.slopes, mesh, rule->cusp / rule->max_layer, err) < 0 ||
         choose_stops(&self, low, high, err) < 0))
        result = -1;
    for (size_t i = 0; result == 0 && i < self.slopes.levels.count; i++)
        if (self.slopes.levels.at[i].area > 0)
            result = climb_to(&self, low, self.slopes.levels.at[i].z, err);
    if (result == 0)
        result = climb_to(&self, low, high, err);
    lam_slopes_free(&self.slopes);
    return result;
}

int lam_bands_cusp(const lam_bands *bands, const lam_mesh *mesh, double *cusp, lam_error *err)
{
    lam_slopes slopes = {0};
    const int result = lam_slopes_open(&slopes, mesh, 0, err);
    *cusp = 0;
    for (size_t i = 0; result == 0 && i < bands->count; i++) {
        const lam_band band = bands->at[i];
        while (lam_slopes_take(&slopes, band.top))
            continue;
        *cusp = fmax(*cusp, (band.top - band.bottom) * lam_slopes_flattest(&slopes, band.bottom));
    }
    lam_slopes_free(&slopes);
    return result;
}
