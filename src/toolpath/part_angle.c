#include "toolpath/part_angle.h"

#include "base/pool.h"
#include "toolpath/raster_cache.h"

/* A layer, which stands for all that are equal to it. */
typedef struct {
    lam_fingerprint print;
    size_t index;
    uint32_t counts[2]; /* Of those that are not turned, and of those that are. */
    lam_hatch_outline outline;
} kind;

typedef struct {
    const lam_plan *plan;
    const lam_raster_request *request;
    kind *kinds;
    size_t count;
} census;

static int compare_kinds(const void *first, const void *second)
{
    const lam_fingerprint a = ((const kind *)first)->print, b = ((const kind *)second)->print;
    return a.low != b.low ? (a.low > b.low) - (a.low < b.low)
                          : (a.high > b.high) - (a.high < b.high);
}

static void find_kinds(census *self)
{
    const size_t layers = self->plan->slices.count;
    for (size_t i = 0; i < layers; i++)
        self->kinds[i] =
            (kind){lam_rings_fingerprint(&self->plan->slices.at[i].contours), .index = i};
    qsort(self->kinds, layers, sizeof(kind), compare_kinds);
    for (size_t i = 0; i < layers; i++) {
        const kind layer = self->kinds[i];
        if (self->count == 0 || compare_kinds(&self->kinds[self->count - 1], &layer) != 0)
            self->kinds[self->count++] = layer;
        self->kinds[self->count - 1].counts[self->request->alternate != 0 && layer.index % 2]++;
    }
}

static int outline_kind(void *context, lam_chunk piece, lam_error *err)
{
    const census *self = context;
    kind *own = &self->kinds[piece.first];
    lam_rings region = {0};
    const int result = lam_fill_region(&region, &self->plan->slices.at[own->index].contours,
                                       &self->request->style, err) < 0
                           ? -1
                           : lam_hatch_outline_set(&own->outline, &region, err);
    lam_rings_free(&region);
    return result < 0 ? lam_fail_in(err, "layer %zu", own->index) : 0;
}

static int choose(const census *self, double *degrees, lam_error *err)
{
    const lam_raster_request *request = self->request;
    lam_angle_layer *layers = lam_alloc(2 * self->count, sizeof *layers, err);
    if (!layers)
        return -1;
    lam_angle_problem problem = {layers, 0, lam_beads_of(&request->style), request->rules, true};
    for (const kind *own = self->kinds; own < self->kinds + self->count; own++)
        for (int odd = 0; odd < 2; odd++)
            if (own->counts[odd] > 0)
                layers[problem.count++] =
                    (lam_angle_layer){&own->outline, odd * request->alternate, own->counts[odd]};
    const int result = lam_choose_angle(&problem, degrees, err);
    free(layers);
    return result;
}

int lam_whole_part_angle(const lam_plan *plan, const lam_raster_request *request, double *degrees,
                         lam_error *err)
{
    census self = {plan, request, lam_alloc(plan->slices.count, sizeof(kind), err), 0};
    if (!self.kinds)
        return -1;
    find_kinds(&self);
    const int result = lam_pool_for(self.count, 1, outline_kind, &self, err) < 0
                           ? -1
                           : choose(&self, degrees, err);
    for (size_t i = 0; i < self.count; i++)
        lam_hatch_outline_free(&self.kinds[i].outline);
    free(self.kinds);
    return result;
}
