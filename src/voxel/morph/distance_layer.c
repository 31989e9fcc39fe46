#include "voxel/morph/distance_layer.h"

#include <assert.h>
#include <string.h>

/* The first run of the row that ends after x, or the end of the row's. */
static const lam_block_run *run_from(const lam_distance_layer *layer, uint32_t x, uint32_t y)
{
    const lam_block_run *run = layer->runs.at + layer->rows.at[y];
    size_t count = layer->rows.at[y + 1] - layer->rows.at[y];
    for (; count > 1; count -= count / 2)
        run += run[count / 2 - 1].end <= x / LAM_BLOCK ? count / 2 : 0;
    return run + (count > 0 && run->end <= x / LAM_BLOCK);
}

static size_t place_in(const lam_block_run *run, uint32_t x)
{
    return run->slot * LAM_BLOCK + (x - run->first * LAM_BLOCK);
}

const float *lam_distance_squares(const lam_distance_layer *layer, uint32_t x, uint32_t y,
                                  uint32_t count, float *room)
{
    const lam_block_run *run = run_from(layer, x, y), *end = layer->runs.at + layer->rows.at[y + 1];
    if (run < end && run->first * LAM_BLOCK <= x && x + count <= run->end * LAM_BLOCK)
        return layer->squares.at + place_in(run, x);
    memset(room, 0, count * sizeof *room);
    for (; run < end && run->first * LAM_BLOCK < x + count; run++) {
        const uint32_t from = LAM_MAX(run->first * LAM_BLOCK, x);
        const uint32_t to = LAM_MIN(run->end * LAM_BLOCK, x + count);
        memcpy(room + (from - x), layer->squares.at + place_in(run, from),
               (to - from) * sizeof *room);
    }
    return room;
}

const lam_voxel_offset *lam_distance_nearest(const lam_distance_layer *layer, uint32_t x,
                                             uint32_t y)
{
    const lam_block_run *run = run_from(layer, x, y);
    assert(run < layer->runs.at + layer->rows.at[y + 1] && run->first * LAM_BLOCK <= x);
    return layer->nearest.at + place_in(run, x);
}

void lam_distance_layer_free(lam_distance_layer *layer)
{
    free(layer->runs.at);
    free(layer->rows.at);
    free(layer->squares.at);
    free(layer->nearest.at);
}
