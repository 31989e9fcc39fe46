/* The distance field outside the part names the nearest voxel, whose material is then looked up by
 * binary search in its row. The part's layers are decoded as they are needed, and kept. */
#include "voxel/morph/nearest_material.h"

#include "voxel/masks.h"
#include "voxel/morph/distance_field.h"

/* So many of the part's layers stay decoded in each thread. */
enum { CACHED_LAYERS = 512 };

typedef struct {
    lam_distance_field field;
    const lam_volume *mask;
} request;

typedef struct {
    lam_distance_meter *meter;
    lam_distance_layer distances;
    lam_layer_buffer layers[CACHED_LAYERS];
    uint32_t numbers[CACHED_LAYERS]; /* Of those layers, plus 1. */
} workspace;

static void free_workspace(void *own)
{
    workspace *work = own;
    lam_distance_meter_free(work->meter);
    lam_distance_layer_free(&work->distances);
    for (size_t i = 0; i < CACHED_LAYERS; i++)
        lam_layer_buffer_free(&work->layers[i]);
}

/* Returns the material, or -1. */
static int64_t material_at(const lam_volume *part, workspace *work, uint32_t x, uint32_t y,
                           uint32_t z, lam_error *err)
{
    const size_t slot = z % CACHED_LAYERS;
    if (work->numbers[slot] != z + 1 && !lam_volume_read(part, z, &work->layers[slot], err))
        return -1;
    work->numbers[slot] = z + 1;
    return lam_row_run_at(lam_layer_row(&work->layers[slot].layer, y), x)->value;
}

static int write_nearest(const request *self, workspace *work, lam_span run, uint32_t y, uint32_t z,
                         lam_row_writer *writer, lam_error *err)
{
    const lam_voxel_offset *step = lam_distance_nearest(&work->distances, run.first, y);
    for (uint32_t x = run.first; x < run.end; x++, step++) {
        const int64_t material = material_at(self->field.mask, work, x + (uint32_t)step->x,
                                             y + (uint32_t)step->y, z + (uint32_t)step->z, err);
        if (material < 0)
            return -1;
        lam_row_extend(writer, x + 1, (uint32_t)material);
    }
    return 0;
}

/* Stands for a voxel of the mask that the part lacks. */
#define GROWN UINT32_MAX

static uint32_t kept_or_grown(uint32_t material, uint32_t in_mask, uint32_t unused)
{
    (void)unused;
    if (!in_mask)
        return 0;
    return material ? material : GROWN;
}

static int make_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const request *self = context;
    workspace *work = scratch->own;
    if (!work->meter)
        work->meter = lam_distance_meter_new(&self->field, err);
    lam_layer *own = lam_volume_read(self->field.mask, z, &scratch->buffers[0], err);
    const lam_layer *mask = lam_volume_read(self->mask, z, &scratch->buffers[1], err);
    if (!work->meter || !own || !mask)
        return -1;
    if (lam_layer_merge(layer, own, mask, kept_or_grown, 0, err) < 0)
        return -1;
    lam_layer_swap(layer, own);
    if (lam_layer_start(layer, own->width, own->height, err) < 0)
        return -1;
    bool measured = false;
    for (uint32_t y = 0; y < own->height; y++) {
        const lam_row row = lam_layer_row(own, y);
        lam_row_writer writer;
        if (lam_row_begin(layer, own->width, &writer, err) < 0)
            return -1;
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end) {
            if (run->value != GROWN) {
                lam_row_extend(&writer, run->end, run->value);
                continue;
            }
            if (!measured && lam_distance_measure(work->meter, z, &work->distances, err) < 0)
                return -1;
            measured = true;
            if (write_nearest(self, work, (lam_span){x, run->end}, y, z, &writer, err) < 0)
                return -1;
        }
        lam_row_end(layer, writer);
    }
    return 0;
}

static const lam_volume *grow(lam_scope *scope, const lam_volume *part, const lam_volume *mask,
                              lam_vec pitch)
{
    const lam_distance_options options = {.pitch = pitch,
                                          .side = LAM_SIDE_OUTSIDE,
                                          .band = INFINITY,
                                          .to_centres = true,
                                          .nearest = true};
    request self = {.mask = mask};
    if (lam_distance_field_init(&self.field, scope, part, &options) < 0)
        return NULL;
    lam_volume_generator generator = lam_generator_like(part);
    generator.largest = part->largest;
    generator.make = make_layer;
    generator.context = &self;
    generator.own_size = sizeof(workspace);
    generator.free_own = free_workspace;
    return lam_volume_make(scope, &generator);
}

const lam_volume *lam_nearest_materials(lam_scope *scope, const lam_volume *part,
                                        const lam_volume *mask, lam_vec pitch)
{
    if (!part || !mask)
        return NULL;
    if (part->largest <= 1)
        return mask;
    const size_t since = scope->volumes.count;
    const lam_volume *grown = lam_mask_minus(scope, mask, part), *result = NULL;
    if (grown && (grown->filled == 0 || part->filled == 0))
        result = lam_volume_paint(scope, part, lam_mask_not(scope, mask), 0);
    else if (grown)
        result = grow(scope, part, mask, pitch);
    return lam_scope_keep(scope, since, result);
}
