/* Voxelizes finite elements, a slab of layers at a time. Each element of the slab is cut once,
 * and leaves spans of rows in a list for each layer. Two counting sorts then put a list in the
 * order of the layer's runs. Time is linear in the elements and the spans; only where elements
 * overlap are single voxels visited. */
#include "voxelize/elements.h"

#include <assert.h>
#include <inttypes.h>
#include <stdatomic.h>

#include "base/sort.h"
#include "base/words.h"
#include "mesh/z_buckets.h"
#include "voxelize/element_rows.h"

enum {
    /* The stored value of density 1. Every decimal of four places is a whole number of steps, and
     * the scale times that number never rounds to below the decimal. */
    FULL = 60000,
    MAX_SLAB = 8,
    SLAB_VOXELS = 1 << 25, /* Wide layers get thinner slabs, to keep the lists short. */
};

typedef struct {
    lam_voxels base;
    const lam_elements *model;
    lam_grid_coords coords;
    lam_vec *nodes; /* In its coordinates. */
    uint32_t slab;
    lam_z_buckets buckets;
    atomic_bool any_filled;
    atomic_uint_least64_t overlapped;
} voxelizer;

typedef struct {
    lam_element_cutter cutter;
    lam_element_spans by_layer[MAX_SLAB], by_start;
    LAM_ARRAY(size_t) starts, rows;
    LAM_ARRAY(uint32_t) dense;
} workspace;

/* Down, so that no density comes to pass a threshold that it is under. */
static uint32_t stored_value(double density)
{
    return (uint32_t)(density * FULL + 1e-6);
}

static void find_slabs(const void *context, size_t first, size_t end, lam_slab_range *reach)
{
    const voxelizer *self = context;
    const int32_t layers = self->coords.size[LAM_Z];
    for (size_t i = first; i < end; i++) {
        const lam_element *element = &self->model->solids.at[i];
        double bottom = HUGE_VAL, top = -HUGE_VAL;
        for (unsigned k = 0; k < lam_element_shapes[element->kind].corners; k++) {
            const double z = self->nodes[element->corner[k]].z;
            bottom = LAM_MIN(bottom, z);
            top = LAM_MAX(top, z);
        }
        const uint32_t from = (uint32_t)lam_grid_coords_layer(&self->coords, bottom, 0, layers);
        const uint32_t to = (uint32_t)lam_grid_coords_layer(&self->coords, top, 0, layers);
        *reach++ = from < to && stored_value(element->density) > 0
                       ? (lam_slab_range){from / self->slab, (to - 1) / self->slab}
                       : (lam_slab_range){1, 0};
    }
}

static int claim_layers(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    (void)err;
    const voxelizer *self = (const voxelizer *)voxels;
    workspace *work = scratch;
    batch->end = LAM_MIN(batch->end, (batch->first / self->slab + 1) * self->slab);
    work->cutter.coords = &self->coords;
    work->cutter.nodes = self->nodes;
    work->cutter.layers = *batch;
    work->cutter.by_layer = work->by_layer;
    return 0;
}

static int cut_slab(const voxelizer *self, workspace *work, lam_error *err)
{
    for (size_t i = 0; i < MAX_SLAB; i++)
        work->by_layer[i].count = 0;
    for (unsigned level = 0; level < self->buckets.levels; level++) {
        const lam_z_bucket bucket =
            lam_z_buckets_get(&self->buckets, work->cutter.layers.first / self->slab, level);
        for (const uint32_t *index = bucket.begin; index < bucket.end; index++) {
            const lam_element *element = &self->model->solids.at[*index];
            if (lam_element_cut(&work->cutter, element, stored_value(element->density), err) < 0)
                return -1;
        }
    }
    return 0;
}

static size_t start_key(const void *span)
{
    return ((const lam_element_span *)span)->from;
}

static size_t row_key(const void *span)
{
    return ((const lam_element_span *)span)->row;
}

/* By row, and then by start. Leaves in `rows` where each row's spans end. */
static int sort_spans(workspace *work, lam_element_spans *list, const lam_grid *grid,
                      lam_error *err)
{
    const size_t width = grid->size[LAM_X], height = grid->size[LAM_Y], count = list->count;
    if (LAM_RESERVE(&work->starts, width, err) < 0 || LAM_RESERVE(&work->rows, height, err) < 0 ||
        LAM_RESERVE(&work->by_start, count, err) < 0)
        return -1;
    lam_counting_sort(work->by_start.at, list->at, count, sizeof *list->at, start_key,
                      work->starts.at, width);
    lam_counting_sort(list->at, work->by_start.at, count, sizeof *list->at, row_key, work->rows.at,
                      height);
    return 0;
}

/* Paints spans that overlap in a chain, up to `end`. Returns how many voxels have several. */
static uint64_t paint_overlap(lam_row_writer *writer, const lam_element_span *first,
                              const lam_element_span *last, uint32_t end, uint32_t *dense)
{
    enum { SEVERAL = 1 << 16 };
    memset(dense + first->from, 0, (end - first->from) * sizeof *dense);
    for (const lam_element_span *one = first; one <= last; one++)
        for (uint32_t x = one->from; x < one->to; x++)
            dense[x] = dense[x] ? LAM_MAX(dense[x] % SEVERAL, one->value) + SEVERAL : one->value;
    uint64_t overlapped = 0;
    for (uint32_t x = first->from; x < end; x++) {
        overlapped += dense[x] / SEVERAL;
        lam_row_extend(writer, x + 1, dense[x] % SEVERAL);
    }
    return overlapped;
}

static uint64_t paint_row(lam_row_writer *writer, const lam_element_span *all, size_t next,
                          size_t stop, uint32_t *dense)
{
    uint64_t overlapped = 0;
    while (next < stop) {
        const lam_element_span *first = &all[next++];
        uint32_t end = first->to;
        for (; next < stop && all[next].from < end; next++)
            end = LAM_MAX(end, all[next].to);
        lam_row_extend(writer, first->from, 0);
        if (first == &all[next - 1])
            lam_row_extend(writer, end, first->value);
        else
            overlapped += paint_overlap(writer, first, &all[next - 1], end, dense);
    }
    return overlapped;
}

static int make_layer(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    voxelizer *self = (voxelizer *)voxels;
    workspace *work = scratch;
    const lam_grid *grid = &voxels->header.grid;
    const uint32_t width = grid->size[LAM_X], height = grid->size[LAM_Y];
    assert(z - work->cutter.layers.first < MAX_SLAB);
    lam_element_spans *list = &work->by_layer[z - work->cutter.layers.first];
    if (z == work->cutter.layers.first && cut_slab(self, work, err) < 0)
        return -1;
    if (sort_spans(work, list, grid, err) < 0)
        return -1;
    if (LAM_RESERVE(&work->dense, width, err) < 0)
        return -1;
    if (lam_layer_start(layer, width, height, err) < 0)
        return -1;
    uint64_t overlapped = 0;
    for (size_t y = 0, first = 0; y < height; first = work->rows.at[y++]) {
        lam_row_writer writer;
        if (lam_row_begin(layer, 2 * (work->rows.at[y] - first) + 1, &writer, err) < 0)
            return -1;
        overlapped += paint_row(&writer, list->at, first, work->rows.at[y], work->dense.at);
        lam_row_extend(&writer, width, 0);
        lam_row_end(layer, writer);
    }
    self->overlapped += overlapped;
    if (list->count > 0)
        self->any_filled = true;
    return 0;
}

static int finish(lam_voxels *voxels, lam_error *err)
{
    const voxelizer *self = (const voxelizer *)voxels;
    const uint64_t overlapped = self->overlapped;
    if (overlapped > 0)
        lam_warn(err, "elements overlap in %" PRIu64 " voxel%s, where the densest counts",
                 overlapped, lam_plural(overlapped));
    if (!self->any_filled)
        lam_warn(err, "no voxel is filled: the elements are thinner than the pitch, off the grid, "
                      "or of density 0");
    return 0;
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    for (size_t i = 0; i < MAX_SLAB; i++)
        free(work->by_layer[i].at);
    free(work->cutter.rows.at);
    free(work->by_start.at);
    free(work->starts.at);
    free(work->rows.at);
    free(work->dense.at);
}

static void free_voxelizer(lam_voxels *voxels)
{
    voxelizer *self = (voxelizer *)voxels;
    lam_z_buckets_free(&self->buckets);
    free(self->nodes);
}

static int prepare(voxelizer *self, const lam_grid *grid, lam_error *err)
{
    const lam_elements *model = self->model;
    self->nodes = lam_alloc_raw(model->nodes.count, sizeof *self->nodes, err);
    if (!self->nodes || lam_grid_coords_init(&self->coords, grid, lam_elements_box(model), err) < 0)
        return -1;
    for (size_t i = 0; i < model->nodes.count; i++)
        for (int axis = 0; axis < 3; axis++)
            self->nodes[i].at[axis] =
                LAM_GRID_COORD(&self->coords, axis, model->nodes.at[i].at[axis]);
    const uint32_t depth = SLAB_VOXELS / grid->size[LAM_X] / grid->size[LAM_Y];
    self->slab = LAM_MIN(depth + 1, MAX_SLAB);
    const uint32_t slabs = (uint32_t)lam_chunk_count(grid->size[LAM_Z], self->slab);
    return lam_z_buckets_build(&self->buckets, model->solids.count, slabs, find_slabs, self, err);
}

lam_voxels *lam_voxelize_elements(const lam_elements *model, const lam_grid *grid, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim_layers,
                                             .make = make_layer,
                                             .finish = finish,
                                             .free_scratch = free_workspace,
                                             .free_state = free_voxelizer,
                                             .starts_anywhere = true};
    voxelizer *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->model = model;
    self->base.header = (lam_header){.grid = *grid,
                                     .layers = {0, grid->size[LAM_Z]},
                                     .type = LAM_VOXEL_GREY,
                                     .grey = {.scale = 1.0 / FULL, .level = 0.5}};
    lam_printer_clear(&self->base.header.printer);
    if (prepare(self, grid, err) == 0)
        return &self->base;
    lam_voxels_free(&self->base);
    return NULL;
}
