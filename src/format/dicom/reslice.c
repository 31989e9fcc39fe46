/* Each voxel is a copy of one pixel if the axes are only permuted, and else is interpolated
 * trilinearly between two slices. The cost is constant for each voxel. */
#include "format/dicom/reslice.h"

#include <assert.h>

#include "base/pool.h"
#include "format/dicom/grey.h"

enum { SIDE = 32, TILE_PIXELS = SIDE * SIDE, TILE_SIZE = TILE_PIXELS * sizeof(uint16_t) };

typedef struct {
    lam_dicom_tiles *tiles;
    const lam_dicom_files *files;
    const lam_grey *grey;
    size_t next, taken[LAM_MAX_THREADS];
    lam_dicom_buffers worker_buffers[LAM_MAX_THREADS];
} tiler;

static int claim_slice(void *context, unsigned worker, lam_error *err)
{
    (void)err;
    tiler *self = context;
    self->taken[worker] = self->next++;
    return self->taken[worker] < self->tiles->slices->count;
}

static int cut_slice(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    tiler *self = context;
    const lam_dicom_tiles *tiles = self->tiles;
    const lam_dicom_frame *slice = &tiles->slices->at[self->taken[worker]];
    lam_dicom_buffers *buffers = &self->worker_buffers[worker];
    if (lam_dicom_fetch(self->files, slice, buffers, err) < 0)
        return -1;
    const size_t columns = tiles->layout->size[0], rows = tiles->layout->size[1];
    for (size_t top = 0; top < rows; top += SIDE)
        for (size_t left = 0; left < columns; left += SIDE) {
            uint16_t tile[SIDE][SIDE] = {0};
            for (size_t row = top; row < LAM_MIN(top + SIDE, rows); row++)
                lam_dicom_to_grey(self->grey, slice, buffers->samples.at + row * columns + left,
                                  LAM_MIN(SIDE, columns - left), tile[row - top]);
            lam_buffer_append(result, tile, sizeof tile);
        }
    return 0;
}

static int spool_tiles(void *context, lam_bytes result, lam_error *err)
{
    const tiler *self = context;
    for (size_t at = 0; at < result.size; at += TILE_SIZE)
        if (lam_spool_add(self->tiles->spool, (lam_bytes){result.data + at, TILE_SIZE}, err) < 0)
            return -1;
    return 0;
}

int lam_dicom_tiles_fill(lam_dicom_tiles *tiles, const lam_dicom_files *files, const lam_grey *grey,
                         lam_error *err)
{
    static const lam_stages stages = {
        .claim = claim_slice, .work = cut_slice, .deliver = spool_tiles};
    tiles->across = lam_chunk_count(tiles->layout->size[0], SIDE);
    tiles->per_slice = tiles->across * lam_chunk_count(tiles->layout->size[1], SIDE);
    tiles->spool = lam_spool_new(LAM_SPOOL_MEMORY, err);
    tiler self = {.tiles = tiles, .files = files, .grey = grey};
    const int result = tiles->spool ? lam_pool_run(&stages, &self, err) : -1;
    for (unsigned i = 0; i < lam_threads(); i++)
        lam_dicom_buffers_free(&self.worker_buffers[i]);
    return result;
}

void lam_dicom_cache_clear(lam_dicom_cache *cache)
{
    while (cache->held.count > 0)
        cache->places[cache->held.at[--cache->held.count]] = 0;
    cache->pixels.size = 0;
}

void lam_dicom_cache_free(lam_dicom_cache *cache)
{
    free(cache->places);
    free(cache->held.at);
    lam_buffer_free(&cache->pixels);
    lam_buffer_free(&cache->scratch);
}

/* After a failure it gives zeros, so that a layer need be checked only once. */
typedef struct {
    const lam_dicom_tiles *tiles;
    lam_dicom_cache *cache;
    lam_error *err;
    bool failed;
    size_t slice; /* The one before the last point that was sampled. */
} sampler;

static int add_tile(lam_dicom_cache *cache, const lam_dicom_tiles *tiles, size_t tile,
                    lam_error *err)
{
    lam_bytes record;
    if (lam_spool_get(tiles->spool, tile, &cache->scratch, &record, err) < 0)
        return -1;
    assert(record.size == TILE_SIZE);
    if (!lam_buffer_room(&cache->pixels, TILE_SIZE, err))
        return -1;
    if (LAM_PUSH(&cache->held, tile, err) < 0)
        return -1;
    lam_buffer_append(&cache->pixels, record.data, TILE_SIZE);
    cache->places[tile] = (uint32_t)cache->held.count;
    return 0;
}

__attribute__((noinline)) static bool load_tile(sampler *self, size_t tile)
{
    if (!self->failed)
        self->failed = add_tile(self->cache, self->tiles, tile, self->err) < 0;
    return !self->failed;
}

static inline uint16_t pixel_at(sampler *self, size_t column, size_t row, size_t slice)
{
    const lam_dicom_cache *cache = self->cache;
    const size_t tile =
        slice * self->tiles->per_slice + row / SIDE * self->tiles->across + column / SIDE;
    if (!cache->places[tile] && !load_tile(self, tile))
        return 0;
    const size_t pixel =
        (size_t)(cache->places[tile] - 1) * TILE_PIXELS + row % SIDE * SIDE + column % SIDE;
    return lam_get_le16(cache->pixels.data + pixel * sizeof(uint16_t));
}

static void copy_row(sampler *self, uint32_t y, uint32_t z, uint16_t *to)
{
    const lam_dicom_layout *layout = self->tiles->layout;
    const uint32_t voxel[3] = {0, y, z}, width = layout->grid.size[LAM_X];
    size_t at[3], step[3];
    for (int i = 0; i < 3; i++) {
        const uint32_t index = voxel[layout->axis[i]];
        at[i] = layout->reversed[i] ? layout->size[i] - 1 - index : index;
        const size_t forward = layout->reversed[i] ? SIZE_MAX : 1; /* SIZE_MAX wraps to -1. */
        step[i] = layout->axis[i] == LAM_X ? forward : 0;
    }
    for (size_t x = 0; x < width; x++)
        to[x] = pixel_at(self, at[0] + x * step[0], at[1] + x * step[1], at[2] + x * step[2]);
}

/* Two neighbours along one of the scan's axes, and the weight of the second. */
typedef struct {
    size_t first, second;
    double t;
} pair;

/* False outside the scan, which reaches half a pixel past its outer centres. */
static inline bool find_pair(double position, size_t count, pair *found)
{
    const double last = (double)(int64_t)count - 1;
    if (!(position >= -0.5 && position <= last + 0.5))
        return false;
    position = position < 0 ? 0 : LAM_MIN(position, last);
    const int64_t first = (int64_t)position;
    *found = (pair){.first = (size_t)first,
                    .second = LAM_MIN((size_t)first + 1, count - 1),
                    .t = position - (double)first};
    return true;
}

static inline double lerp(double a, double b, double t)
{
    return a + (b - a) * t;
}

static inline double lerp_row(sampler *self, pair columns, size_t row, size_t slice)
{
    const double first = pixel_at(self, columns.first, row, slice);
    return columns.t == 0 ? first
                          : lerp(first, pixel_at(self, columns.second, row, slice), columns.t);
}

static inline double lerp_slice(sampler *self, pair columns, pair rows, size_t slice)
{
    const double first = lerp_row(self, columns, rows.first, slice);
    return rows.t == 0 ? first : lerp(first, lerp_row(self, columns, rows.second, slice), rows.t);
}

/* `point` is in the layout's measures. Between two slices, pixels of the same column and row are
 * joined, so a sheared stack is followed along its shear. */
static inline uint16_t sample(sampler *self, lam_vec point)
{
    const lam_dicom_layout *layout = self->tiles->layout;
    const lam_dicom_frame *slices = self->tiles->slices->at;
    const size_t count = layout->size[2];
    size_t k = self->slice;
    while (k > 0 && point.z < slices[k].depth)
        k--;
    while (k + 2 < count && point.z >= slices[k + 1].depth)
        k++;
    self->slice = k;
    const lam_dicom_frame *low = &slices[k], *high = count > 1 ? low + 1 : low;
    const double t = (point.z - low->depth) / (count > 1 ? high->depth - low->depth : layout->step);
    const lam_vec corner =
        lam_add(low->position, lam_scale(lam_sub(high->position, low->position), t));
    pair columns, rows, layers;
    if (!find_pair(t, LAM_MIN(count, 2), &layers) ||
        !find_pair(point.x - lam_dot(corner, layout->measure[0]), layout->size[0], &columns) ||
        !find_pair(point.y - lam_dot(corner, layout->measure[1]), layout->size[1], &rows))
        return 0;
    return (uint16_t)lrint(lerp(lerp_slice(self, columns, rows, k + layers.first),
                                lerp_slice(self, columns, rows, k + layers.second), layers.t));
}

static lam_vec measured(const lam_dicom_layout *layout, lam_vec vector)
{
    return lam_xyz(lam_dot(vector, layout->measure[0]), lam_dot(vector, layout->measure[1]),
                   lam_dot(vector, layout->measure[2]));
}

__attribute__((flatten)) static void sample_row(sampler *self, uint32_t y, uint32_t z, uint16_t *to)
{
    const lam_dicom_layout *layout = self->tiles->layout;
    const lam_vec pitch = layout->grid.pitch;
    const lam_vec first = lam_xyz(0.5 * pitch.x, (y + 0.5) * pitch.y, (z + 0.5) * pitch.z);
    const lam_vec start = measured(layout, lam_add(layout->grid.origin, first));
    const lam_vec step = measured(layout, lam_xyz(pitch.x, 0, 0));
    for (uint32_t x = 0; x < layout->grid.size[LAM_X]; x++)
        to[x] = sample(self, lam_add(start, lam_scale(step, x)));
}

int lam_dicom_reslice(const lam_dicom_tiles *tiles, lam_dicom_cache *cache, uint32_t z,
                      uint16_t *dense, lam_error *err)
{
    if (!cache->places &&
        !(cache->places = lam_alloc(lam_spool_count(tiles->spool), sizeof(uint32_t), err)))
        return -1;
    sampler self = {.tiles = tiles, .cache = cache, .err = err};
    const uint32_t *size = tiles->layout->grid.size;
    for (uint32_t y = 0; y < size[LAM_Y]; y++, dense += size[LAM_X])
        (tiles->layout->resampled ? sample_row : copy_row)(&self, y, z, dense);
    return self.failed ? -1 : 0;
}
