/* The first pass of marching cubes: finds the cells that the surface passes through, 64 at a
 * time by bit operations, and spools their cases. A worker does the slabs between the layers of
 * its batch, and hands on its first and last layer for the slabs between batches. Time follows
 * the voxels over 64 plus the crossed cells, and memory a few layers for each thread. */
#include "isosurface/isosurface.h"

#include <assert.h>

#include "base/pool.h"
#include "base/simd.h"
#include "isosurface/bit_layer.h"
#include "isosurface/cells.h"

enum { CHUNK_TRIANGLES = 4096 }; /* About. They stay in the processor's cache. */
enum { MAX_CELL_BYTES = sizeof(uint32_t) + LAM_CUBE_EDGES * sizeof(uint16_t) };

/* Two layers, of which the one for an even z is the first. */
typedef struct {
    uint8_t *bit_layers[2];
} slab;

typedef struct {
    lam_isosurface *surface;
    lam_bit_layout layout;
    float level;  /* As a stored value. */
    float margin; /* Steps that a vertex keeps from the ends of its edge. */
    slab *slabs;  /* One for each worker. */
    uint8_t *top; /* The last layer that was delivered. */
    lam_buffer seam;
} finder;

/* The four rows of voxels round a row of cells, in the order of the corners. */
typedef struct {
    const uint8_t *bits[4], *values[4];
    uint32_t y, z;
} cell_row;

static inline uint8_t *put_steps(const finder *self, const cell_row *row, size_t x,
                                 const lam_cube_case *cube, uint8_t *to)
{
    const uint32_t *size = self->surface->grid.size;
    const unsigned on_border = (unsigned)(x == 0 || x == size[LAM_X]) << LAM_X |
                               (unsigned)(row->y == 0 || row->y == size[LAM_Y]) << LAM_Y |
                               (unsigned)(row->z == 0 || row->z == size[LAM_Z]) << LAM_Z;
    uint16_t values[8];
    for (size_t i = 0; i < 4; i++)
        memcpy(values + 2 * i, row->values[i] + x * sizeof *values, 2 * sizeof *values);
    const float level = self->level, min = self->margin, max = LAM_CELL_STEPS - min;
    for (size_t i = 0; i < cube->edge_count; i++, to += sizeof(uint16_t)) {
        const lam_cube_edge edge = cube->edges[i];
        const float low = values[edge.corner], high = values[edge.corner | 1U << edge.axis];
        float steps = 0.5F * LAM_CELL_STEPS;
        if (!(on_border >> edge.axis & 1))
            steps = (level - low) / (high - low) * LAM_CELL_STEPS;
        steps = steps > min ? steps : min;
        steps = steps < max ? steps : max;
        lam_put_le16(to, (uint16_t)(steps + 0.5F));
    }
    return to;
}

/* The cells of one word that have both solid and empty corners. */
static inline uint64_t crossed_cells(const cell_row *row, size_t word)
{
    uint64_t any = 0, all = UINT64_MAX;
    for (size_t i = 0; i < 4; i++) {
        const uint8_t *bits = row->bits[i] + word * sizeof any;
        const uint64_t low = lam_get_le64(bits);
        const uint64_t high = low >> 1 | (uint64_t)bits[sizeof any] << 63;
        any |= low | high;
        all &= low & high;
    }
    return any & ~all;
}

/* Writes the cells of a row, and returns the end of them. */
LAM_VECTORIZED static uint8_t *put_row(const finder *self, const cell_row *row, uint8_t *to,
                                       uint32_t *triangles)
{
    uint32_t count = 0;
    for (size_t word = 0; word + 1 < self->layout.words; word++) {
        for (uint64_t left = crossed_cells(row, word); left; left &= left - 1) {
            const size_t x = 64 * word + (size_t)__builtin_ctzll(left);
            uint32_t solid = 0;
            for (size_t i = 0; i < 4; i++)
                solid |= ((uint32_t)lam_get_le16(row->bits[i] + x / 8) >> x % 8 & 3) << 2 * i;
            const lam_cube_case *cube = &self->surface->cases[solid];
            lam_put_le32(to, (uint32_t)x << LAM_CASE_BITS | solid);
            to += sizeof solid;
            if (self->layout.grey)
                to = put_steps(self, row, x, cube, to);
            count += cube->triangle_count;
        }
    }
    *triangles += count;
    return to;
}

/* Appends the chunks of the slab between layers z - 1 and z. */
static int put_slab(const finder *self, const uint8_t *below, const uint8_t *above, uint32_t z,
                    lam_buffer *out, lam_error *err)
{
    const lam_bit_layout *layout = &self->layout;
    lam_cell_header header = {.z = z};
    for (uint32_t y = 0; y <= layout->height; y++) {
        cell_row row = {.y = y, .z = z};
        for (uint32_t i = 0; i < 4; i++) {
            const uint8_t *bit_layer = i < 2 ? below : above;
            row.bits[i] = bit_layer + lam_bit_layer_bits_at(layout, y + i % 2);
            row.values[i] =
                layout->grey ? bit_layer + lam_bit_layer_values_at(layout, y + i % 2) : NULL;
        }
        uint8_t *start =
            lam_buffer_room(out, sizeof header + (layout->width + 2UL) * MAX_CELL_BYTES, err);
        if (!start)
            return -1;
        uint8_t *cells = start + (header.size ? 0 : sizeof header) + sizeof y;
        const uint8_t *end = put_row(self, &row, cells, &header.triangles);
        if (end > cells) {
            lam_put_le32(cells - sizeof y, y << LAM_CASE_BITS);
            out->size += (size_t)(end - start);
            header.size += (uint32_t)(end - start);
        }
        if (header.size && (header.triangles >= CHUNK_TRIANGLES || y == layout->height)) {
            memcpy(out->data + out->size - header.size, &header, sizeof header);
            header = (lam_cell_header){.z = z};
        }
    }
    return 0;
}

/* A batch's result is its first layer, the chunks above that, and its last layer. */
static int visit_layer(void *context, const lam_visit *visit, lam_error *err)
{
    const finder *self = context;
    uint8_t **bit_layers = self->slabs[visit->worker].bit_layers;
    const uint32_t z = visit->z;
    if (!bit_layers[z % 2])
        bit_layers[z % 2] = lam_alloc(self->layout.size, 1, err);
    if (!bit_layers[z % 2])
        return -1;
    lam_bit_layer_fill(&self->layout, visit->layer, bit_layers[z % 2]);
    if (z == visit->batch.first)
        lam_buffer_append(visit->result, bit_layers[z % 2], self->layout.size);
    else if (put_slab(self, bit_layers[1 - z % 2], bit_layers[z % 2], z, visit->result, err) < 0)
        return -1;
    if (z + 1 == visit->batch.end)
        lam_buffer_append(visit->result, bit_layers[z % 2], self->layout.size);
    return 0;
}

static int spool_chunks(lam_isosurface *surface, lam_bytes chunks, lam_error *err)
{
    lam_cell_header header;
    for (size_t at = 0; at < chunks.size; at += header.size) {
        memcpy(&header, chunks.data + at, sizeof header);
        assert(header.size > sizeof header && header.size <= chunks.size - at);
        surface->triangles += header.triangles;
        if (surface->triangles > LAM_MAX_TRIANGLES)
            return lam_fail(err, LAM_ELIMIT,
                            "the surface has more triangles than the limit of %d; "
                            "'lamvox resample' makes coarser voxels",
                            LAM_MAX_TRIANGLES);
        if (lam_spool_add(surface->chunks, (lam_bytes){chunks.data + at, header.size}, err) < 0)
            return -1;
    }
    return 0;
}

static int spool_seam(finder *self, const uint8_t *above, uint32_t z, lam_error *err)
{
    self->seam.size = 0;
    if (put_slab(self, self->top, above, z, &self->seam, err) < 0)
        return -1;
    return spool_chunks(self->surface, lam_buffer_bytes(&self->seam), err);
}

static int deliver_batch(void *context, lam_span batch, lam_bytes result, lam_error *err)
{
    finder *self = context;
    const size_t bit_layer = self->layout.size;
    assert(result.size >= 2 * bit_layer);
    const lam_bytes chunks = {result.data + bit_layer, result.size - 2 * bit_layer};
    if (spool_seam(self, result.data, batch.first, err) < 0)
        return -1;
    memcpy(self->top, chunks.data + chunks.size, bit_layer);
    return spool_chunks(self->surface, chunks, err);
}

static int find_cells(finder *self, lam_voxels *voxels, lam_error *err)
{
    uint8_t *empty = lam_alloc(self->layout.size, 1, err);
    self->top = lam_alloc(self->layout.size, 1, err);
    self->slabs = lam_alloc(lam_threads(), sizeof *self->slabs, err);
    int result = -1;
    if (empty && self->top && self->slabs)
        result = lam_voxels_scan(
            voxels, &(lam_visitor){.visit = visit_layer, .deliver = deliver_batch}, self, err);
    if (result == 0) /* An empty layer on top closes the surface. */
        result = spool_seam(self, empty, voxels->header.grid.size[LAM_Z], err);
    for (unsigned i = 0; self->slabs && i < lam_threads(); i++) {
        free(self->slabs[i].bit_layers[0]);
        free(self->slabs[i].bit_layers[1]);
    }
    free(self->slabs);
    free(self->top);
    free(empty);
    lam_buffer_free(&self->seam);
    return result;
}

lam_isosurface *lam_isosurface_find(lam_voxels *voxels, uint32_t material, lam_error *err)
{
    const lam_header *header = &voxels->header;
    double margin;
    if (lam_grid_float_margin(&header->grid, LAM_Z, &margin, err) < 0)
        return NULL;
    finder self = {.surface = lam_alloc(1, sizeof(lam_isosurface), err),
                   .layout = lam_bit_layout_of(header, material),
                   .margin = (float)ceil(margin * LAM_CELL_STEPS)};
    if (!self.surface)
        return NULL;
    if (self.layout.grey)
        self.level = (float)((header->grey.level - header->grey.offset) / header->grey.scale);
    self.surface->grid = header->grid;
    self.surface->grey = self.layout.grey;
    self.surface->chunks = lam_spool_new(LAM_SPOOL_MEMORY, err);
    lam_cube_cases_make(self.surface->cases);
    if (!self.surface->chunks || find_cells(&self, voxels, err) < 0) {
        lam_isosurface_free(self.surface);
        return NULL;
    }
    return self.surface;
}

void lam_isosurface_free(lam_isosurface *surface)
{
    if (surface)
        lam_spool_free(surface->chunks);
    free(surface);
}
