/* A squared distance is a sum over the axes, so it is minimised along one after another. Along Z
 * it is looked up among the level faces of the voxel's column. Along X it is the lower envelope of
 * parabolas (Felzenszwalb and Huttenlocher, "Distance transforms of sampled functions"), which
 * here stand on the faces between voxels. Along Y, rows are tried outward until they are too far
 * to matter: vector instructions make that quicker than an envelope across the rows. Thin runs are
 * done that way along X too. */
#include "voxel/morph/distance_transform.h"

#include <string.h>

#include "base/simd.h"

enum { BLOCK = 32, ROWS_AT_ONCE = 8, NEAR = 192, PAD = NEAR + 2 * ROWS_AT_ONCE };

enum { BAND = 8 }; /* Rows that are done across a layer together, and so stay in the cache. */

struct lam_depths {
    const lam_volume *mask;
    lam_vec pitch;
    uint32_t *starts; /* Where each column's faces start, and last where they end. */
    uint32_t *faces;  /* The layer above each face, rising within a column. */
    size_t face_count;
};

static uint32_t differ(uint32_t a, uint32_t b, uint32_t unused)
{
    (void)unused;
    return a != b;
}

/* Counts the faces under layer z, or, once there is room, files them from the top down. */
static void note_faces(lam_depths *self, const lam_layer *changes, uint32_t z)
{
    for (uint32_t y = 0; y < changes->height; y++) {
        uint32_t *starts = self->starts + (size_t)y * changes->width;
        const lam_row row = lam_layer_row(changes, y);
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end) {
            for (; run->value && x < run->end; x++) {
                if (self->faces) {
                    self->faces[--starts[x]] = z;
                } else {
                    starts[x]++;
                    self->face_count++;
                }
            }
        }
    }
}

static int walk_faces(lam_depths *self, lam_error *err)
{
    const uint32_t *size = self->mask->size;
    lam_layer_buffer below = {0};
    lam_layer above = {0}, changes = {0};
    int result = lam_layer_fill(&above, size[LAM_X], size[LAM_Y], 0, err);
    for (uint32_t z = size[LAM_Z]; result == 0; z--) {
        if (z > 0 && !lam_volume_read(self->mask, z - 1, &below, err))
            result = -1;
        if (z > 0 && result == 0)
            result = lam_layer_merge(&changes, &above, &below.layer, differ, 0, err);
        if (result == 0)
            note_faces(self, z > 0 ? &changes : &above, z);
        if (z == 0)
            break;
        lam_layer_swap(&above, &below.layer);
    }
    lam_layer_buffer_free(&below);
    lam_layer_free(&above);
    lam_layer_free(&changes);
    return result;
}

static int index_faces(lam_depths *self, lam_error *err)
{
    const size_t columns = (size_t)self->mask->size[LAM_X] * self->mask->size[LAM_Y];
    self->starts = lam_alloc(columns + 1, sizeof *self->starts, err);
    if (!self->starts || walk_faces(self, err) < 0)
        return -1;
    if (self->face_count > UINT32_MAX)
        return lam_fail(err, LAM_ELIMIT,
                        "depth is limited to parts with %u level faces; use larger voxels",
                        UINT32_MAX);
    for (size_t i = 0; i < columns; i++)
        self->starts[i + 1] += self->starts[i];
    self->faces = lam_alloc(self->face_count, sizeof *self->faces, err);
    return self->faces ? walk_faces(self, err) : -1;
}

lam_depths *lam_depths_new(const lam_volume *mask, lam_vec pitch, lam_error *err)
{
    lam_depths *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    *self = (lam_depths){.mask = mask, .pitch = pitch};
    if (index_faces(self, err) == 0)
        return self;
    lam_depths_free(self);
    return NULL;
}

void lam_depths_free(lam_depths *depths)
{
    if (!depths)
        return;
    free(depths->starts);
    free(depths->faces);
    free(depths);
}

/* The distance, in layers, from a set voxel up or down to the nearest face. */
static inline double depth_in_column(const lam_depths *self, size_t column, uint32_t z)
{
    const uint32_t *pair = self->faces + self->starts[column];
    for (size_t count = (self->starts[column + 1] - self->starts[column]) / 2; count > 1;) {
        const size_t half = count / 2;
        pair += pair[2 * half] <= z ? 2 * half : 0;
        count -= half;
    }
    return LAM_MIN(z - pair[0], pair[1] - 1 - z) + 0.5;
}

/* Lowers each square of a run to the least that a step along the run gives. With the square of its
 * place added to its height, a parabola is on the envelope if it is on the lower convex hull. */
static void relax(float *squares, uint32_t count, double pitch, lam_parabola *hull)
{
    lam_parabola *top = hull;
    *top = (lam_parabola){0, 0};
    for (uint32_t face = 1; face <= count; face++) {
        const double place = face * pitch;
        const float square = face < count ? LAM_MIN(squares[face - 1], squares[face]) : 0;
        const double height = (double)square + place * place;
        while (top > hull && (top->height - top[-1].height) * (place - top->place) >=
                                 (height - top->height) * (top->place - top[-1].place))
            top--;
        *++top = (lam_parabola){place, height};
    }
    const lam_parabola *best = hull;
    for (uint32_t i = 0; i < count; i++) {
        const double place = (i + 0.5) * pitch;
        while (best < top &&
               best[1].height - best->height < 2 * place * (best[1].place - best->place))
            best++;
        const float square = (float)(best->height + place * (place - 2 * best->place));
        squares[i] = LAM_MIN(squares[i], square);
    }
}

static int lay_out(lam_depth_layer *layer, const lam_layer *mask, lam_error *err)
{
    if (LAM_RESERVE(&layer->rows, mask->height, err) < 0 ||
        LAM_RESERVE(&layer->hull, (size_t)mask->width + 1, err) < 0)
        return -1;
    size_t total = 0;
    for (uint32_t y = 0; y < mask->height; y++) {
        const lam_row row = lam_layer_row(mask, y);
        uint32_t first = row.begin->value ? 0 : row.begin->end;
        uint32_t end = row.end[-1].value || lam_row_count(row) == 1 ? mask->width : row.end[-2].end;
        if (first < end) {
            first -= first % BLOCK;
            end += -end % BLOCK;
        }
        layer->rows.at[y] = (lam_depth_row){first, end, total};
        total += end - first;
    }
    layer->rows.count = mask->height;
    if (LAM_RESERVE(&layer->squares, total + 1, err) < 0 ||
        LAM_RESERVE(&layer->upright, total + 1, err) < 0)
        return -1;
    layer->squares.count = total;
    memset(layer->upright.at, 0, total * sizeof *layer->upright.at);
    return 0;
}

static inline float *upright_at(const lam_depth_layer *layer, uint32_t x, uint32_t y)
{
    return layer->upright.at + layer->rows.at[y].start + (x - layer->rows.at[y].first);
}

/* The rows at some steps to either side of a block, and the squares of how far they are. */
typedef struct {
    const float *low[ROWS_AT_ONCE], *high[ROWS_AT_ONCE];
    float across[ROWS_AT_ONCE];
} neighbours;

/* Lowers a block's squares, and tells whether any is still above `bound`. */
LAM_VECTORIZED static bool try_rows(float *restrict best, const neighbours *restrict rows,
                                    float bound)
{
    uint32_t above = 0;
    for (size_t i = 0; i < BLOCK; i++) {
        float least = best[i];
        for (size_t k = 0; k < ROWS_AT_ONCE; k++) {
            const float low = rows->low[k][i], high = rows->high[k][i];
            const float square = LAM_MIN(low, high) + rows->across[k];
            least = LAM_MIN(least, square);
        }
        best[i] = least;
        above += least > bound;
    }
    return above > 0;
}

/* Does what relax() does, by trying steps outward, which is quicker if none is past NEAR. */
static void relax_nearby(float *squares, uint32_t count, const lam_depth_layer *layer)
{
    float *const padded = layer->padded.at + PAD;
    memcpy(padded, squares, count * sizeof *squares);
    memset(padded + count, 0, (PAD + BLOCK) * sizeof *padded);
    for (uint32_t x = 0; x < count; x += BLOCK) {
        float best[BLOCK];
        memcpy(best, padded + x, sizeof best);
        neighbours near;
        uint32_t step = 1;
        do {
            for (size_t k = 0; k < ROWS_AT_ONCE; k++, step++) {
                near.low[k] = padded + x - step;
                near.high[k] = padded + x + step;
                near.across[k] = layer->along.at[step];
            }
        } while (try_rows(best, &near, layer->along.at[step]));
        memcpy(squares + x, best, LAM_MIN(BLOCK, count - x) * sizeof *best);
    }
}

static void measure_row(const lam_depths *self, lam_depth_layer *layer, uint32_t y, uint32_t z)
{
    const lam_layer *mask = &layer->page.layer;
    const lam_row row = lam_layer_row(mask, y);
    uint32_t x = 0;
    for (const lam_run *run = row.begin; run < row.end; x = run++->end) {
        if (!run->value)
            continue;
        float *squares = upright_at(layer, x, y);
        const size_t column = (size_t)y * mask->width + x;
        float largest = 0;
        for (uint32_t i = 0; i < run->end - x; i++) {
            const double depth = depth_in_column(self, column + i, z) * self->pitch.z;
            squares[i] = (float)(depth * depth);
            largest = LAM_MAX(largest, squares[i]);
        }
        if (run->end - x <= 2 * NEAR || largest <= layer->along.at[NEAR])
            relax_nearby(squares, run->end - x, layer);
        else
            relax(squares, run->end - x, self->pitch.x, layer->hull.at);
    }
}

/* Row y may lie outside the layer, on either side. */
static inline const float *block_at(const lam_depth_layer *layer, uint32_t x, uint32_t y)
{
    static const float clear[BLOCK];
    return y < layer->rows.count && x >= layer->rows.at[y].first && x < layer->rows.at[y].end
               ? upright_at(layer, x, y)
               : clear;
}

static inline bool is_any_set(const float *block)
{
    uint32_t set = 0;
    for (size_t i = 0; i < BLOCK; i++)
        set |= block[i] > 0;
    return set;
}

/* The blocks that start at x, by row, with clear ones past both ends. */
static inline const float **strip_at(const lam_depth_layer *layer, uint32_t x)
{
    return layer->blocks.at + x / BLOCK * (layer->rows.count + 2UL * ROWS_AT_ONCE) + ROWS_AT_ONCE;
}

static void list_strip(const lam_depth_layer *layer, uint32_t x)
{
    const float **blocks = strip_at(layer, x);
    for (int32_t y = -ROWS_AT_ONCE; y < (int32_t)layer->rows.count + ROWS_AT_ONCE; y++)
        blocks[y] = block_at(layer, x, (uint32_t)y);
}

/* Does a band of the blocks that start at x. */
static void measure_across(lam_depth_layer *layer, uint32_t x, uint32_t first)
{
    const float **blocks = strip_at(layer, x);
    for (uint32_t y = first; y < LAM_MIN(first + BAND, layer->rows.count); y++) {
        if (x < layer->rows.at[y].first || x >= layer->rows.at[y].end)
            continue;
        float *best = lam_depth_squares(layer, x, y);
        memcpy(best, blocks[y], BLOCK * sizeof *best);
        if (!is_any_set(best)) /* It lies between parts. */
            continue;
        neighbours rows;
        uint32_t step = 1;
        do { /* A clear row ends it, at the latest the first outside the layer. */
            for (size_t k = 0; k < ROWS_AT_ONCE; k++, step++) {
                rows.low[k] = *(blocks + y - step);
                rows.high[k] = blocks[y + step];
                rows.across[k] = layer->across.at[step];
            }
        } while (try_rows(best, &rows, layer->across.at[step]));
    }
}

/* From a voxel's centre to the near face of the one so many steps away. */
static void square_steps(float *squares, size_t count, double pitch)
{
    for (size_t step = 1; step < count; step++) {
        const double distance = ((double)step - 0.5) * pitch;
        squares[step] = (float)(distance * distance);
    }
}

int lam_depths_measure(const lam_depths *depths, uint32_t z, lam_depth_layer *layer, lam_error *err)
{
    const lam_layer *mask = lam_volume_read(depths->mask, z, &layer->page, err);
    if (!mask || lay_out(layer, mask, err) < 0)
        return -1;
    const size_t reach = mask->height + 2 * ROWS_AT_ONCE;
    if (LAM_RESERVE(&layer->blocks, reach * (mask->width / BLOCK + 1), err) < 0 ||
        LAM_RESERVE(&layer->across, reach, err) < 0 || LAM_RESERVE(&layer->along, PAD, err) < 0 ||
        LAM_RESERVE(&layer->padded, (size_t)mask->width + PAD + PAD + BLOCK, err) < 0)
        return -1;
    square_steps(layer->across.at, reach, depths->pitch.y);
    square_steps(layer->along.at, PAD, depths->pitch.x);
    memset(layer->padded.at, 0, PAD * sizeof *layer->padded.at);
    for (uint32_t y = 0; y < mask->height; y++)
        measure_row(depths, layer, y, z);

    for (uint32_t x = 0; x < mask->width; x += BLOCK)
        list_strip(layer, x);
    for (uint32_t y = 0; y < mask->height; y += BAND)
        for (uint32_t x = 0; x < mask->width; x += BLOCK)
            measure_across(layer, x, y);
    return 0;
}

void lam_depth_layer_free(lam_depth_layer *layer)
{
    free(layer->rows.at);
    free(layer->squares.at);
    free(layer->upright.at);
    free(layer->hull.at);
    free((void *)layer->blocks.at);
    free(layer->across.at);
    free(layer->along.at);
    free(layer->padded.at);
    lam_layer_buffer_free(&layer->page);
}
