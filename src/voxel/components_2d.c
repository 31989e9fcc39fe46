/* Run-based connected-component labelling. Within a layer, the runs that touch in neighbouring
 * rows are merged by union-find; the same walk over the rows of two layers gives the links.
 * Batches of layers are labelled in parallel. Time is nearly linear in the runs. */
#include "voxel/components_2d.h"

#include <assert.h>

#include "base/pool.h"
#include "base/sort.h"
#include "base/union_find.h"

enum { BATCH = 32 };

void lam_extent_add(lam_extent *sum, const lam_extent *more)
{
    sum->voxels += more->voxels;
    for (int axis = 0; axis < 3; axis++) {
        sum->min[axis] = LAM_MIN(sum->min[axis], more->min[axis]);
        sum->max[axis] = LAM_MAX(sum->max[axis], more->max[axis]);
    }
}

bool lam_extent_is_inner(const lam_extent *extent, const lam_volume *volume, int axes)
{
    for (int axis = 0; axis < axes; axis++)
        if (extent->min[axis] == 0 || extent->max[axis] == volume->size[axis])
            return false;
    return true;
}

/* Walks the pairs of runs, one from each of two rows, that are set and touch. */
typedef struct {
    const lam_run *p, *q, *p_end;
    bool corners;
    const lam_run *found[3][2];
    size_t count; /* Of pairs in `found`. */
} pair_walk;

static void note_pair(pair_walk *walk, const lam_run *p, const lam_run *q)
{
    walk->found[walk->count][0] = p;
    walk->found[walk->count][1] = q;
    walk->count += p->value && q->value;
}

static inline bool next_pair(pair_walk *walk, const lam_run **p, const lam_run **q)
{
    while (walk->count == 0 && walk->p < walk->p_end) {
        const uint32_t p_end = walk->p->end, q_end = walk->q->end;
        note_pair(walk, walk->p, walk->q);
        if (walk->corners && p_end == q_end && walk->p + 1 < walk->p_end) {
            note_pair(walk, walk->p, walk->q + 1);
            note_pair(walk, walk->p + 1, walk->q);
        }
        walk->p += p_end <= q_end;
        walk->q += q_end <= p_end;
    }
    if (walk->count == 0)
        return false;
    walk->count--;
    *p = walk->found[walk->count][0];
    *q = walk->found[walk->count][1];
    return true;
}

static pair_walk walk_rows(lam_row a, lam_row b, lam_connectivity connectivity)
{
    return (pair_walk){
        .p = a.begin, .q = b.begin, .p_end = a.end, .corners = connectivity == LAM_CONNECT_CORNERS};
}

int64_t lam_layer_label(lam_layer *layer, lam_connectivity connectivity, lam_label_sets *sets,
                        lam_error *err)
{
    if (LAM_RESERVE(sets, layer->runs.count, err) < 0)
        return -1;
    lam_run *runs = layer->runs.at;
    uint32_t *parent = sets->at;
    /* A set run starts out merged with a set run just before it in its row. */
    for (uint32_t i = 0; i < layer->runs.count; i++) {
        const bool continues =
            i > 0 && runs[i].value && runs[i - 1].value && runs[i - 1].end < layer->width;
        parent[i] = i - continues;
    }
    for (uint32_t y = 1; y < layer->height; y++) {
        pair_walk walk =
            walk_rows(lam_layer_row(layer, y - 1), lam_layer_row(layer, y), connectivity);
        for (const lam_run *p, *q; next_pair(&walk, &p, &q);)
            lam_union_find_union(parent, (uint32_t)(p - runs), (uint32_t)(q - runs));
    }
    /* A run's parent is never after it, and so has its label already. */
    uint32_t count = 0;
    for (uint32_t i = 0; i < layer->runs.count; i++)
        if (runs[i].value)
            runs[i].value = parent[i] == i ? ++count : runs[parent[i]].value;
    return count;
}

typedef struct {
    lam_layer_buffer buffers[3]; /* Two layers with their labels, by turns, and one without. */
    lam_label_sets sets;
    LAM_ARRAY(lam_extent) extents;
    LAM_ARRAY(uint64_t) links;
    uint32_t first;
} workspace;

typedef struct {
    lam_components_2d *graph;
    uint32_t claimed;
    workspace *by_worker;
} finder;

/* What goes before each layer's extents and links in a batch's result. */
typedef struct {
    uint64_t regions, links;
} layer_counts;

static int measure_regions(workspace *work, const lam_layer *labels, const lam_layer *values,
                           size_t count, uint32_t z, uint32_t counted, lam_error *err)
{
    if (LAM_RESERVE(&work->extents, count, err) < 0)
        return -1;
    for (work->extents.count = 0; work->extents.count < count;)
        work->extents.at[work->extents.count++] = LAM_NO_EXTENT;
    for (uint32_t y = 0; y < labels->height; y++) {
        uint32_t start = 0;
        for (size_t i = labels->rows.at[y]; i < labels->rows.at[y + 1]; i++) {
            const lam_run run = labels->runs.at[i];
            if (run.value && (!values || values->runs.at[i].value == counted))
                lam_extent_add(&work->extents.at[run.value - 1],
                               &(lam_extent){.voxels = run.end - start,
                                             .min = {start, y, z},
                                             .max = {run.end, y + 1, z + 1}});
            start = run.end;
        }
    }
    return 0;
}

/* With `one_each` region in the two layers, the first link is the only one. */
static int find_links(workspace *work, const lam_layer *lower, const lam_layer *upper,
                      lam_connectivity connectivity, bool one_each, lam_error *err)
{
    const uint32_t diagonal = connectivity == LAM_CONNECT_CORNERS;
    uint64_t recent[64] = {0}; /* Most links are found again in row after row. */
    for (uint32_t y = 0; y < upper->height && !(one_each && work->links.count > 0); y++) {
        for (uint32_t other = y - LAM_MIN(y, diagonal);
             other <= y + diagonal && other < lower->height; other++) {
            pair_walk walk =
                walk_rows(lam_layer_row(lower, other), lam_layer_row(upper, y), connectivity);
            for (const lam_run *p, *q; next_pair(&walk, &p, &q);) {
                const uint64_t link = (uint64_t)q->value << 32 | p->value;
                uint64_t *seen = &recent[(p->value + 7 * q->value) % LAM_COUNT(recent)];
                if (*seen != link && LAM_PUSH(&work->links, link, err) < 0)
                    return -1;
                *seen = link;
            }
        }
    }
    lam_sort_keys(work->links.at, work->links.count);
    size_t kept = 0;
    for (size_t i = 0; i < work->links.count; i++)
        if (i == 0 || work->links.at[i] != work->links.at[kept - 1])
            work->links.at[kept++] = work->links.at[i];
    work->links.count = kept;
    return 0;
}

static int claim_batch(void *context, unsigned worker, lam_error *err)
{
    (void)err;
    finder *self = context;
    self->by_worker[worker].first = self->claimed;
    self->claimed += BATCH;
    return self->by_worker[worker].first < self->graph->mask->size[LAM_Z];
}

/* Appends the extents of layer z, which has been labelled, and its links to the layer below. */
static int describe_layer(const lam_components_2d *graph, workspace *work, uint32_t z, size_t count,
                          bool one_each, lam_buffer *result, lam_error *err)
{
    const lam_volume *mask = graph->mask;
    const lam_layer *labels = &work->buffers[z % 2].layer, *values = NULL;
    if (mask->largest > 1) {
        values = lam_volume_read(mask, z, &work->buffers[2], err);
        if (!values)
            return -1;
        assert(values->runs.count == labels->runs.count);
    }
    if (measure_regions(work, labels, values, count, z, mask->largest, err) < 0)
        return -1;
    work->links.count = 0;
    if (z > 0 && find_links(work, &work->buffers[(z - 1) % 2].layer, labels, graph->connectivity,
                            one_each, err) < 0)
        return -1;
    const layer_counts sizes = {.regions = work->extents.count, .links = work->links.count};
    lam_buffer_append(result, &sizes, sizeof sizes);
    lam_buffer_append(result, work->extents.at, work->extents.count * sizeof(lam_extent));
    lam_buffer_append(result, work->links.at, work->links.count * sizeof(uint64_t));
    return 0;
}

/* The layer below the batch is labelled too, for the links to it. */
static int label_batch(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    const lam_components_2d *graph = ((const finder *)context)->graph;
    workspace *work = &((const finder *)context)->by_worker[worker];
    const lam_volume *mask = graph->mask;
    const uint32_t end = LAM_MIN(work->first + BATCH, mask->size[LAM_Z]);
    int64_t count_below = 0;
    for (uint32_t z = work->first - (work->first > 0); z < end; z++) {
        lam_layer *labels = lam_volume_read(mask, z, &work->buffers[z % 2], err);
        if (!labels)
            return -1;
        const int64_t count = lam_layer_label(labels, graph->connectivity, &work->sets, err);
        if (count < 0)
            return -1;
        const bool one_each = count == 1 && count_below == 1;
        count_below = count;
        if (z >= work->first &&
            describe_layer(graph, work, z, (size_t)count, one_each, result, err) < 0)
            return -1;
    }
    return 0;
}

static int add_batch(void *context, lam_bytes result, lam_error *err)
{
    lam_components_2d *graph = ((const finder *)context)->graph;
    for (const uint8_t *at = result.data; at < result.data + result.size;) {
        layer_counts sizes;
        memcpy(&sizes, at, sizeof sizes);
        at += sizeof sizes;
        const size_t layers = graph->layer_start.count, first = graph->regions.count;
        const uint32_t below = layers ? graph->layer_start.at[layers - 1] : 0;
        if (first + sizes.regions >= INT32_MAX)
            return lam_fail(err, LAM_ELIMIT, "the layers fall into more than 2^31 components");
        if (LAM_RESERVE(&graph->regions, first + sizes.regions, err) < 0 ||
            LAM_PUSH(&graph->layer_start, (uint32_t)first, err) < 0)
            return -1;
        memcpy(graph->regions.at + first, at, sizes.regions * sizeof(lam_extent));
        graph->regions.count += sizes.regions;
        at += sizes.regions * sizeof(lam_extent);
        for (uint64_t i = 0; i < sizes.links; i++, at += sizeof(uint64_t)) {
            const lam_link link = {.lower = below + lam_get_le32(at) - 1,
                                   .upper = (uint32_t)first + lam_get_le32(at + 4) - 1};
            assert(link.lower < first && link.upper < graph->regions.count);
            if (LAM_PUSH(&graph->links, link, err) < 0)
                return -1;
        }
    }
    return 0;
}

int lam_components_2d_find(lam_components_2d *graph, const lam_volume *mask,
                           lam_connectivity connectivity, lam_error *err)
{
    static const lam_stages stages = {
        .claim = claim_batch, .work = label_batch, .deliver = add_batch};
    *graph = (lam_components_2d){.mask = mask, .connectivity = connectivity};
    if (!mask)
        return -1;
    finder self = {.graph = graph, .by_worker = lam_alloc(lam_threads(), sizeof(workspace), err)};
    if (!self.by_worker)
        return -1;
    const int result = lam_pool_run(&stages, &self, err);
    for (unsigned i = 0; i < lam_threads(); i++) {
        workspace *work = &self.by_worker[i];
        for (size_t k = 0; k < LAM_COUNT(work->buffers); k++)
            lam_layer_buffer_free(&work->buffers[k]);
        free(work->sets.at);
        free(work->extents.at);
        free(work->links.at);
    }
    free(self.by_worker);
    if (result < 0)
        return -1;
    assert(graph->layer_start.count == mask->size[LAM_Z]);
    return LAM_PUSH(&graph->layer_start, (uint32_t)graph->regions.count, err);
}

void lam_components_2d_free(lam_components_2d *graph)
{
    free(graph->regions.at);
    free(graph->links.at);
    free(graph->layer_start.at);
    *graph = (lam_components_2d){0};
}

typedef struct {
    const lam_components_2d *graph;
    const bool *chosen;
} choice;

static int choose_in_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                           lam_layer *layer, lam_error *err)
{
    const choice *self = context;
    const lam_volume *mask = self->graph->mask;
    const uint32_t *start = self->graph->layer_start.at + z;
    const bool *chosen = self->chosen + start[0];
    if (!memchr(chosen, true, start[1] - start[0]))
        return lam_layer_fill(layer, mask->size[LAM_X], mask->size[LAM_Y], 0, err);
    lam_layer *labels = lam_volume_read(mask, z, scratch->buffers, err);
    if (!labels || lam_layer_label(labels, self->graph->connectivity, scratch->own, err) < 0)
        return -1;
    lam_layer_swap(layer, labels);
    for (lam_run *run = layer->runs.at; run < layer->runs.at + layer->runs.count; run++)
        run->value = run->value && chosen[run->value - 1];
    lam_layer_join_runs(layer);
    return 0;
}

static void free_sets(void *own)
{
    free(((lam_label_sets *)own)->at);
}

const lam_volume *lam_components_2d_choose(lam_scope *scope, const lam_components_2d *graph,
                                           const bool *chosen)
{
    lam_volume_generator generator = lam_generator_like(graph->mask);
    generator.make = choose_in_layer;
    generator.context = &(choice){.graph = graph, .chosen = chosen};
    generator.own_size = sizeof(lam_label_sets);
    generator.free_own = free_sets;
    return lam_volume_make(scope, &generator);
}

int lam_mask_extent(const lam_volume *mask, lam_extent *extent, lam_error *err)
{
    lam_components_2d graph;
    const int result = lam_components_2d_find(&graph, mask, LAM_CONNECT_FACES, err);
    *extent = LAM_NO_EXTENT;
    for (size_t i = 0; i < graph.regions.count; i++)
        lam_extent_add(extent, &graph.regions.at[i]);
    lam_components_2d_free(&graph);
    return result;
}

lam_box lam_extent_box(const lam_extent *extent, const lam_grid *grid)
{
    lam_box box = {grid->origin, grid->origin};
    for (int axis = 0; axis < 3; axis++) {
        box.min.at[axis] += extent->min[axis] * grid->pitch.at[axis];
        box.max.at[axis] += extent->max[axis] * grid->pitch.at[axis];
    }
    return box;
}
