/* Voxelizes a height map, with bilinear interpolation between its samples.
 *
 * One sweep over the map makes a batch of layers: where two neighbouring columns of voxels
 * differ in height, a run ends in each layer between their tops. So a layer costs its runs and
 * its part of a sweep, and nothing is kept for each column. */
#include "voxelize/terrain.h"

#include <stdatomic.h>

enum { MAX_LAYERS = 128, MAX_RUNS = 1 << 21 }; /* Of a batch. */

static const double DEFAULT_SIDE = 100, DEFAULT_RELIEF = 0.1; /* In mm, and of the longer side. */

/* Where a voxel's centre lies among the samples of one axis. */
typedef struct {
    uint32_t low, high;
    uint32_t own; /* The nearer of them. */
    bool on_map;
    double fraction;       /* Of the way from `low` to `high`. */
    uint32_t monotone_end; /* Along X, the ground only rises or only falls until this voxel. */
} map_position;

typedef struct {
    lam_voxels base;
    lam_terrain terrain;
    map_position *positions; /* Of each voxel along X. */
    int64_t *crossings;      /* By layer: how often the map's rows pass through it. */
    uint32_t floor;          /* Layers that lie under the model. */
    atomic_bool any_solid;
} source;

/* A sample's height above the lowest, times its weight; and that weight, which is 0 for a void. */
typedef struct {
    double moment, weight;
} blend;

typedef struct {
    lam_span batch;
    lam_layer layers[MAX_LAYERS];
    lam_row_writer writers[MAX_LAYERS];
    blend *blends;    /* For each column of the map, at the row of voxels in hand. */
    const float *own; /* The map's row nearest to that, or NULL if it is off the map. */
} workspace;

lam_terrain lam_terrain_scaled(const lam_height_map *map, const lam_height_figures *figures,
                               const lam_terrain_options *options)
{
    const double width = map->columns * map->dx, depth = map->rows * map->dy;
    const double range = figures->most - figures->least, longer = fmax(width, depth);
    const double span = lam_default(options->span, DEFAULT_SIDE * (width / longer)),
                 scale = span / width;
    const double natural = (map->in_metres ? range : DEFAULT_RELIEF * longer) * scale;
    const double relief =
        range > 0 ? lam_default(options->relief, natural * lam_default(options->exaggerate, 1)) : 0;
    return (lam_terrain){.map = map,
                         .size = lam_xyz(span, depth * scale, options->base + relief),
                         .scale = scale,
                         .height_scale = range > 0 ? relief / range : 0,
                         .lowest = figures->least,
                         .base = options->base};
}

static map_position position_of(const source *self, int axis, uint32_t index)
{
    const lam_grid *grid = &self->base.header.grid;
    const uint32_t samples = axis == LAM_X ? self->terrain.map->columns : self->terrain.map->rows;
    const double length = self->terrain.size.at[axis], pitch = grid->pitch.at[axis];
    double centre = grid->origin.at[axis] + (index + 0.5) * pitch;
    /* A strip of a profile or two may not reach the centre of its only voxel. */
    if (grid->size[axis] == 1 && grid->origin.at[axis] == 0 && centre >= length)
        centre = length / 2;
    if (!(centre >= 0 && centre < length))
        return (map_position){0};
    const double place = fmin(fmax(centre / length * samples - 0.5, 0), samples - 1);
    const uint32_t low = (uint32_t)place;
    const double fraction = place - low;
    return (map_position){.low = low,
                          .high = LAM_MIN(low + 1, samples - 1),
                          .own = low + (fraction >= 0.5),
                          .on_map = true,
                          .fraction = fraction};
}

/* How many layers have their centres below z. A tie is not below, whatever the rounding: else
 * flat ground at the height of a centre would be speckled. */
static inline uint32_t layers_below(const lam_grid *grid, double z)
{
    const double count = (z - grid->origin.z) / grid->pitch.z + (0.5 - 1e-8);
    return count > 0 ? (uint32_t)LAM_MIN(count, grid->size[LAM_Z]) : 0;
}

static inline uint32_t top_for(const source *self, double above_lowest)
{
    return layers_below(&self->base.header.grid,
                        self->terrain.base + above_lowest * self->terrain.height_scale);
}

static blend weighted(float height, double lowest, double weight)
{
    return isnan(height) ? (blend){0}
                         : (blend){.moment = ((double)height - lowest) * weight, .weight = weight};
}

static void blend_row(const source *self, workspace *work, uint32_t y)
{
    const lam_height_map *map = self->terrain.map;
    const map_position row = position_of(self, LAM_Y, y);
    const float *south = lam_height_row(map, row.low), *north = lam_height_row(map, row.high);
    work->own = row.on_map ? lam_height_row(map, row.own) : NULL;
    for (uint32_t column = 0; column < map->columns && row.on_map; column++) {
        const blend a = weighted(south[column], self->terrain.lowest, 1 - row.fraction);
        const blend b = weighted(north[column], self->terrain.lowest, row.fraction);
        work->blends[column] = (blend){a.moment + b.moment, a.weight + b.weight};
    }
}

/* How many of the batch's layers are solid at voxel x of the blended row. */
static inline uint32_t solid_layers(const source *self, const workspace *work, uint32_t x)
{
    const map_position *at = &self->positions[x];
    if (!work->own || !at->on_map || isnan(work->own[at->own]))
        return 0;
    const blend a = work->blends[at->low], b = work->blends[at->high];
    const uint32_t top = top_for(self, (a.moment + at->fraction * (b.moment - a.moment)) /
                                           (a.weight + at->fraction * (b.weight - a.weight)));
    return LAM_MIN(LAM_MAX(top, work->batch.first), work->batch.end) - work->batch.first;
}

static int add_rows(const source *self, workspace *work, lam_error *err)
{
    const uint32_t count = work->batch.end - work->batch.first;
    const uint32_t width = self->base.header.grid.size[LAM_X];
    lam_row_writer *writers = work->writers;
    for (uint32_t i = 0; i < count; i++)
        if (lam_row_begin(&work->layers[i], width, &writers[i], err) < 0)
            return -1;
    uint32_t solid = solid_layers(self, work, 0);
    for (uint32_t x = 0; x < width;) {
        const uint32_t end = self->positions[x].monotone_end;
        const uint32_t last = solid_layers(self, work, end - 1);
        /* Once the ground is as high as at the segment's end, it stays so. */
        do {
            const uint32_t next = x + 1 < end ? solid_layers(self, work, x) : last;
            while (solid < next)
                *writers[solid++].next++ = (lam_run){x, 0};
            while (solid > next)
                *writers[--solid].next++ = (lam_run){x, 1};
            x++;
        } while (solid != last);
        x = end;
    }
    for (uint32_t i = 0; i < count; i++) {
        *writers[i].next++ = (lam_run){width, i < solid};
        lam_row_end(&work->layers[i], writers[i]);
    }
    return 0;
}

static int sweep(const source *self, workspace *work, lam_error *err)
{
    const uint32_t *size = self->base.header.grid.size;
    for (uint32_t i = 0; i < work->batch.end - work->batch.first; i++)
        if (lam_layer_start(&work->layers[i], size[LAM_X], size[LAM_Y], err) < 0)
            return -1;
    for (uint32_t y = 0; y < size[LAM_Y]; y++) {
        blend_row(self, work, y);
        if (add_rows(self, work, err) < 0)
            return -1;
    }
    return 0;
}

/* About how many runs layer z needs room for. */
static double runs_in(const source *self, uint32_t z)
{
    const uint32_t *size = self->base.header.grid.size;
    const double in_a_row = (double)self->crossings[z] / self->terrain.map->rows;
    return (fmin(in_a_row, size[LAM_X]) + 2) * size[LAM_Y] + size[LAM_X];
}

static int claim(lam_voxels *voxels, void *state, lam_span *batch, lam_error *err)
{
    const source *self = (const source *)voxels;
    const uint32_t limit = LAM_MIN(batch->end, batch->first + MAX_LAYERS);
    double runs = 0;
    for (batch->end = batch->first; batch->end < limit && runs < MAX_RUNS; batch->end++)
        runs += runs_in(self, batch->end);
    workspace *work = state;
    work->batch = *batch;
    if (!work->blends)
        work->blends = lam_alloc(self->terrain.map->columns, sizeof *work->blends, err);
    return work->blends ? 0 : -1;
}

static int make(lam_voxels *voxels, void *state, uint32_t z, lam_layer *layer, lam_error *err)
{
    source *self = (source *)voxels;
    workspace *work = state;
    if (z == work->batch.first && sweep(self, work, err) < 0)
        return -1;
    lam_layer *made = &work->layers[z - work->batch.first];
    lam_layer_swap(layer, made);
    lam_layer_free(made);
    if (z < self->floor)
        return lam_layer_fill(layer, layer->width, layer->height, 0, err);
    if (z == self->floor)
        self->any_solid = lam_layer_filled(layer) > 0;
    return 0;
}

static int finish(lam_voxels *voxels, lam_error *err)
{
    const source *self = (const source *)voxels;
    if (!self->any_solid)
        lam_warn(err, "nothing is solid: no voxel has its centre in the terrain; check --base, "
                      "--bounds and the pitch");
    return 0;
}

static void free_scratch(void *state)
{
    workspace *work = state;
    for (size_t i = 0; i < MAX_LAYERS; i++)
        lam_layer_free(&work->layers[i]);
    free(work->blends);
}

static void free_state(lam_voxels *voxels)
{
    const source *self = (const source *)voxels;
    free(self->positions);
    free(self->crossings);
}

static const lam_voxels_class methods = {.scratch_size = sizeof(workspace),
                                         .claim = claim,
                                         .make = make,
                                         .finish = finish,
                                         .free_scratch = free_scratch,
                                         .free_state = free_state};

/* A segment lies between two samples, and within the cell of one. */
static void find_positions(source *self)
{
    const uint32_t width = self->base.header.grid.size[LAM_X];
    for (uint32_t x = width; x-- > 0;) {
        map_position *at = &self->positions[x];
        *at = position_of(self, LAM_X, x);
        const bool goes_on = x + 1 < width && at[1].low == at->low && at[1].own == at->own &&
                             at[1].on_map == at->on_map;
        at->monotone_end = goes_on ? at[1].monotone_end : x + 1;
    }
}

static void count_crossings(source *self)
{
    const lam_height_map *map = self->terrain.map;
    for (uint32_t y = 0; y < map->rows; y++) {
        const float *row = lam_height_row(map, y);
        uint32_t before = 0;
        for (uint32_t x = 0; x < map->columns; x++) {
            const uint32_t top =
                isnan(row[x]) ? 0 : top_for(self, (double)row[x] - self->terrain.lowest);
            self->crossings[LAM_MIN(before, top)]++;
            self->crossings[LAM_MAX(before, top)]--;
            before = top;
        }
    }
    for (uint32_t z = 1; z < self->base.header.grid.size[LAM_Z]; z++)
        self->crossings[z] += self->crossings[z - 1];
}

static int prepare(source *self, const lam_grid *grid, lam_error *err)
{
    lam_header *header = &self->base.header;
    header->grid = *grid;
    header->layers = (lam_span){0, grid->size[LAM_Z]};
    self->floor = layers_below(grid, 0);
    self->positions = lam_alloc(grid->size[LAM_X], sizeof *self->positions, err);
    self->crossings = lam_alloc((size_t)grid->size[LAM_Z] + 1, sizeof *self->crossings, err);
    if (!self->positions || !self->crossings ||
        lam_materials_add(&header->materials, "model", NULL, LAM_ROLE_MODEL, err) < 0)
        return -1;
    lam_materials_normalize(&header->materials, err);
    find_positions(self);
    count_crossings(self);
    return 0;
}

lam_voxels *lam_terrain_voxels(const lam_terrain *terrain, const lam_grid *grid, lam_error *err)
{
    source *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->terrain = *terrain;
    if (prepare(self, grid, err) == 0)
        return &self->base;
    lam_voxels_free(&self->base);
    return NULL;
}
