/* Finds the overhangs of a part: its shallow undersides, and its islands, which are the
 * components of a layer that touch nothing in the layer below.
 *
 * A slope is estimated from all the layers over a few rows. So Y and Z are exchanged, and the
 * part is taken in bands of rows, each with a margin of those around it. Time follows the runs
 * and the area of the undersides; each thread holds one band. */
#include "support/overhang.h"

#include "support/classify.h"
#include "voxel/components_2d.h"
#include "voxel/masks.h"
#include "voxel/regrid.h"

enum {
    MAX_AVERAGED = 24, /* Voxels to either side that a curved surface is averaged over. */
    MAX_MARGIN = 256,
    MARGINS_IN_BAND = 5,
};

typedef struct {
    const lam_volume *sections;
    lam_vec pitch;
    double angle;
    double max_arm_length, max_cantilever; /* In mm. */
    uint32_t band, margin;                 /* In rows. */
} overhang_finder;

typedef struct {
    lam_underside_graph graph;
    lam_slope_classes classes;
} workspace;

static void free_workspace(void *own)
{
    workspace *work = own;
    lam_underside_graph_free(&work->graph);
    lam_slope_classes_free(&work->classes);
}

static int classify_band(const overhang_finder *self, workspace *work, uint32_t first,
                         lam_error *err)
{
    const lam_span rows = {first - LAM_MIN(first, self->margin),
                           LAM_MIN(first + self->band + self->margin, self->sections->size[LAM_Z])};
    if (lam_underside_graph_build(&work->graph, self->sections, rows, self->pitch,
                                  self->max_arm_length, err) < 0)
        return -1;
    if (lam_slopes_classify(&work->classes, &work->graph, self->pitch, self->angle, err) < 0)
        return -1;
    lam_slopes_mark_cantilevers(&work->classes, &work->graph, self->pitch, self->max_cantilever);
    return 0;
}

static int make_section(const void *context, lam_volume_scratch *scratch, uint32_t y,
                        lam_layer *section, lam_error *err)
{
    const overhang_finder *self = context;
    workspace *work = scratch->own;
    if (y % self->band == 0 && classify_band(self, work, y, err) < 0)
        return -1;
    const lam_underside_graph *graph = &work->graph;
    const uint32_t *start = graph->column_start.at + (size_t)(y - graph->rows.first) * graph->width;
    for (uint32_t x = 0; x < graph->width; x++)
        for (uint32_t i = start[x]; i < start[x + 1]; i++)
            if (work->classes.of.at[i] == LAM_SLOPE_SHALLOW &&
                lam_spans_add(&scratch->spans, graph->facets.at[i].z, x, x + 1, err) < 0)
                return -1;
    return lam_spans_to_layer(&scratch->spans, graph->width, self->sections->size[LAM_Y], section,
                              err);
}

static const lam_volume *shallow_undersides(lam_scope *scope, const lam_volume *part, lam_vec pitch,
                                            double angle)
{
    const size_t since = scope->volumes.count;
    overhang_finder self = {.sections = lam_volume_swap_yz(scope, part),
                            .pitch = pitch,
                            .angle = angle,
                            .max_arm_length = MAX_AVERAGED * lam_max_component(pitch)};
    if (!self.sections)
        return NULL;
    /* Well past the width of a terrace at the angle, so that rounding never reaches it. */
    self.max_cantilever =
        2 * pitch.z / tan(lam_radians(angle)) + pitch.x + pitch.y + fmax(pitch.x, pitch.y);
    self.margin =
        (uint32_t)fmin(fmax(self.max_arm_length, self.max_cantilever) / pitch.y + 4, MAX_MARGIN);
    self.band = MARGINS_IN_BAND * self.margin;
    lam_volume_generator generator = lam_generator_like(self.sections);
    generator.make = make_section;
    generator.context = &self;
    generator.batch = self.band;
    generator.own_size = sizeof(workspace);
    generator.free_own = free_workspace;
    const lam_volume *overhangs = lam_scope_keep(scope, since, lam_volume_make(scope, &generator));
    return overhangs ? lam_scope_keep(scope, since, lam_volume_swap_yz(scope, overhangs)) : NULL;
}

typedef struct {
    lam_label_sets sets;
    lam_layer resting;
} island_workspace;

static void free_island_workspace(void *own)
{
    island_workspace *work = own;
    free(work->sets.at);
    lam_layer_free(&work->resting);
}

static uint32_t where_set(uint32_t label, uint32_t mask, uint32_t unused)
{
    (void)unused;
    return mask ? label : 0;
}

static int make_islands(const void *context, lam_volume_scratch *scratch, uint32_t z,
                        lam_layer *layer, lam_error *err)
{
    const lam_volume *part = context;
    island_workspace *work = scratch->own;
    if (z == 0)
        return lam_layer_fill(layer, part->size[LAM_X], part->size[LAM_Y], 0, err);
    const lam_layer *below = lam_volume_read(part, z - 1, &scratch->buffers[0], err);
    if (!below)
        return -1;
    lam_layer *labels = lam_volume_read(part, z, &scratch->buffers[1], err);
    if (!labels)
        return -1;
    const int64_t count = lam_layer_label(labels, LAM_CONNECT_CORNERS, &work->sets, err);
    if (count < 0 || lam_layer_merge(&work->resting, labels, below, where_set, 0, err) < 0)
        return -1;
    bool *rests = lam_alloc((size_t)count + 1, sizeof *rests, err);
    if (!rests)
        return -1;
    for (size_t i = 0; i < work->resting.runs.count; i++)
        rests[work->resting.runs.at[i].value] = true;
    for (lam_run *run = labels->runs.at; run < labels->runs.at + labels->runs.count; run++)
        run->value = run->value && !rests[run->value];
    free(rests);
    lam_layer_join_runs(labels);
    lam_layer_swap(layer, labels);
    return 0;
}

static const lam_volume *islands(lam_scope *scope, const lam_volume *part)
{
    lam_volume_generator generator = lam_generator_like(part);
    generator.make = make_islands;
    generator.context = part;
    generator.own_size = sizeof(island_workspace);
    generator.free_own = free_island_workspace;
    return lam_volume_make(scope, &generator);
}

const lam_volume *lam_overhangs(lam_scope *scope, const lam_volume *part, lam_vec pitch,
                                double angle)
{
    const size_t since = scope->volumes.count;
    const lam_volume *overhangs = part ? islands(scope, part) : NULL;
    if (overhangs && angle > 0)
        overhangs = lam_mask_or(scope, overhangs, shallow_undersides(scope, part, pitch, angle));
    return lam_scope_keep(scope, since, overhangs);
}
