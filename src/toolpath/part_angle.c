/* Finds the distinct outlines among a plan's layers by their hashes, and solves one angle
 * problem in which each counts as often as it occurs. The search costs as much as the distinct
 * layers. */
#include "toolpath/part_angle.h"

#include "base/pool.h"
#include "toolpath/angle.h"
#include "toolpath/raster_cache.h"

/* A layer, which stands for all that are equal to it. */
typedef struct {
    lam_outline_hash hash;
    size_t index;
    uint32_t counts[2]; /* Of those that are not turned, and of those that are. */
    lam_hatch_outline outline;
} layer_class;

typedef struct {
    const lam_plan *plan;
    const lam_raster_request *request;
    layer_class *classes;
    size_t count;
} classification;

static int compare_classes(const void *first, const void *second)
{
    const lam_outline_hash a = ((const layer_class *)first)->hash,
                           b = ((const layer_class *)second)->hash;
    if (a.low != b.low)
        return (a.low > b.low) - (a.low < b.low);
    return (a.high > b.high) - (a.high < b.high);
}

static void find_classes(classification *self)
{
    const size_t layers = self->plan->slices.count;
    for (size_t i = 0; i < layers; i++)
        self->classes[i] = (layer_class){
            .hash = lam_outline_hash_of(&self->plan->slices.at[i].contours), .index = i};
    qsort(self->classes, layers, sizeof(layer_class), compare_classes);
    for (size_t i = 0; i < layers; i++) {
        const layer_class layer = self->classes[i];
        if (self->count == 0 || compare_classes(&self->classes[self->count - 1], &layer) != 0)
            self->classes[self->count++] = layer;
        self->classes[self->count - 1].counts[self->request->alternate != 0 && layer.index % 2]++;
    }
}

static int outline_class(void *context, lam_chunk chunk, lam_error *err)
{
    const classification *self = context;
    layer_class *own = &self->classes[chunk.first];
    lam_rings region = {0};
    int result = lam_fill_region(&region, &self->plan->slices.at[own->index].contours,
                                 &self->request->style, err);
    if (result == 0)
        result = lam_hatch_outline_set(&own->outline, &region, err);
    lam_rings_free(&region);
    return result < 0 ? lam_fail_in(err, "layer %zu", own->index) : 0;
}

static int choose(const classification *self, double *degrees, lam_error *err)
{
    const lam_raster_request *request = self->request;
    lam_angle_layer *layers = lam_alloc(2 * self->count, sizeof *layers, err);
    if (!layers)
        return -1;
    lam_angle_problem problem = {.layers = layers,
                                 .count = 0,
                                 .beads = lam_beads_of(&request->style),
                                 .rules = request->rules,
                                 .all_threads = true};
    for (const layer_class *own = self->classes; own < self->classes + self->count; own++)
        for (int odd = 0; odd < 2; odd++)
            if (own->counts[odd] > 0)
                layers[problem.count++] = (lam_angle_layer){.outline = &own->outline,
                                                            .turn = odd * request->alternate,
                                                            .count = own->counts[odd]};
    const int result = lam_choose_angle(&problem, degrees, err);
    free(layers);
    return result;
}

int lam_whole_part_angle(const lam_plan *plan, const lam_raster_request *request, double *degrees,
                         lam_error *err)
{
    classification self = {.plan = plan,
                           .request = request,
                           .classes = lam_alloc(plan->slices.count, sizeof(layer_class), err),
                           .count = 0};
    if (!self.classes)
        return -1;
    find_classes(&self);
    int result = lam_pool_for(self.count, 1, outline_class, &self, err);
    if (result == 0)
        result = choose(&self, degrees, err);
    for (size_t i = 0; i < self.count; i++)
        lam_hatch_outline_free(&self.classes[i].outline);
    free(self.classes);
    return result;
}
