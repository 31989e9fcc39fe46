/* Uniform and adaptive layer heights. The adaptive planner first picks the horizontal faces that
 * get a boundary. It then sweeps upward from one to the next, making each layer as thick as the
 * flattest facet in it allows (slice/slopes.h). For n facets that takes O(n log n). */
#include "slice/layer_heights.h"

#include <assert.h>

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

/* `layers` is the height in layers, which may be off by `noise`. */
static double count_layers(double layers, double noise, lam_containment containment)
{
    switch (containment) {
    case LAM_NOMINAL:
        return ceil(layers - 0.5 - noise);
    case LAM_INSIDE:
        return floor(layers + noise);
    case LAM_OUTSIDE:
        break;
    }
    return ceil(layers - noise);
}
int lam_bands_uniform(lam_bands *bands, double low, double high, double thickness,
                      lam_containment containment, lam_error *err)
{
    const double layers = (high - low) / thickness,
                 noise = 0x1p-22 * fmax(fabs(low), fabs(high)) / thickness;
    const double count = fmax(1, count_layers(layers, noise, containment));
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
    double min_thickness; /* The minimum layer, less rounding. */
    lam_bands *bands;
    size_t fixed; /* The bands before this end on a horizontal face, and stay as they are. */
} planner;

static int by_falling_area(const void *a, const void *b)
{
    const lam_horizontal_face *p = a, *q = b;
    if (p->area != q->area)
        return (p->area < q->area) - (p->area > q->area);
    return (p->z > q->z) - (p->z < q->z);
}

/* Of horizontal faces closer than a layer, the larger gets the boundary. The others' areas become
 * 0. */
static int choose_stops(planner *self, double low, double high, lam_error *err)
{
    lam_horizontal_face *horizontals = self->slopes.horizontals.at;
    const size_t count = self->slopes.horizontals.count;
    lam_horizontal_face *order =
        lam_alloc(count, sizeof *order, err); /* With its index for its height. */
    if (!order)
        return -1;
    for (size_t i = 0; i < count; i++) {
        if (horizontals[i].z - low < self->min_thickness ||
            high - horizontals[i].z < self->min_thickness)
            horizontals[i].area = 0;
        order[i] = (lam_horizontal_face){.z = (double)i, .area = horizontals[i].area};
    }
    qsort(order, count, sizeof *order, by_falling_area);
    for (size_t n = 0; n < count; n++) {
        const size_t i = (size_t)order[n].z;
        for (size_t k = i + 1; horizontals[i].area > 0 && k < count &&
                               horizontals[k].z - horizontals[i].z < self->min_thickness;
             k++)
            horizontals[k].area = 0;
        for (size_t k = i; horizontals[i].area > 0 && k > 0 &&
                           horizontals[i].z - horizontals[k - 1].z < self->min_thickness;
             k--)
            horizontals[k - 1].area = 0;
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
    assert(self->fixed < self->bands->count);
    lam_band *first = self->bands->at + self->fixed,
             *band = self->bands->at + self->bands->count - 1;
    const double count = (double)(band + 1 - first),
                 slack = self->rule.min_layer - self->min_thickness;
    if (stop - first->bottom < count * self->rule.min_layer - slack)
        return false;
    band->top = stop;
    for (double n = 1; band > first && band->top - band->bottom < self->min_thickness; n++, band--)
        band[-1].top = band->bottom = lam_nearest_float(stop - n * self->rule.min_layer);
    return true;
}

static int add_layers_to(planner *self, double low, double stop, lam_error *err)
{
    lam_bands *bands = self->bands;
    const double slack = self->rule.min_layer - self->min_thickness;
    double bottom = bands->count ? bands->at[bands->count - 1].top : low, run_start = bottom,
           run = 0;
    while (bands->count == self->fixed || bottom < stop - slack) {
        double top = highest_top(self, bottom, stop);
        /* In a row of the thinnest layers, rounding must not add up. */
        const bool thinnest = top == lam_nearest_float(bottom + self->rule.min_layer);
        if (thinnest) {
            run++;
            top = lam_nearest_float(run_start + run * self->rule.min_layer);
        } else {
            run = 0;
            run_start = top;
        }
        if (check_count(low, stop, self->rule.min_layer, (double)bands->count + 1, err) < 0)
            return -1;
        if (LAM_PUSH(bands, ((lam_band){bottom, top}), err) < 0)
            return -1;
        bottom = top;
    }
    lam_band *last = &bands->at[bands->count - 1];
    if (end_at(self, stop))
        self->fixed = bands->count;
    else
        last->top = fmin(last->top, lam_nearest_float(last->bottom + self->rule.min_layer));

    return 0;
}

int lam_bands_adaptive(lam_bands *bands, const lam_mesh *mesh, double low, double high,
                       const lam_cusp_rule *rule, lam_error *err)
{
    const double noise = 0x1p-22 * fmax(fmax(fabs(low), fabs(high)), rule->min_layer);
    planner self = {.rule = *rule, .min_thickness = rule->min_layer - noise, .bands = bands};
    int result = check_count(low, high, rule->min_layer, (high - low) / rule->max_layer, err);
    if (result == 0)
        result = lam_slopes_open(&self.slopes, mesh, rule->cusp / rule->max_layer, err);
    if (result == 0)
        result = choose_stops(&self, low, high, err);
    for (size_t i = 0; result == 0 && i < self.slopes.horizontals.count; i++)
        if (self.slopes.horizontals.at[i].area > 0)
            result = add_layers_to(&self, low, self.slopes.horizontals.at[i].z, err);
    if (result == 0)
        result = add_layers_to(&self, low, high, err);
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
