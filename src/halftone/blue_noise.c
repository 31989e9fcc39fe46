/* The cells of a cube that wraps around are ranked by always taking the one in the largest void,
 * after Ulichney, "The void-and-cluster method for dither array generation". A cell repels only
 * those in the three axis planes through it: a ball would leave the flat cuts nearly white noise.
 * Space is tiled with the cube, shifted and mirrored anew in each tile, so nothing repeats. */
#include "halftone/blue_noise.h"

#include "base/hash.h"
#include "base/memory.h"
#include "base/simd.h"

enum { BITS = 5, SIDE = 1 << BITS, LAST = SIDE - 1, ROWS = SIDE * SIDE, CELLS = ROWS * SIDE };
enum { REACH = 4, TAKEN = 1 << 30, TIE_BREAK = 63 };

struct lam_blue_noise {
    uint32_t seed;
    float threshold[CELLS];
};

/* Whole numbers, so that the ranks are the same on every machine. */
typedef struct {
    int32_t energy[CELLS];
    int32_t rows[ROWS], layers[SIDE]; /* Never above the least energy in each. */
} field;

static inline int32_t least_of(const int32_t values[SIDE])
{
    int32_t least = INT32_MAX;
    for (size_t i = 0; i < SIDE; i++)
        least = LAM_MIN(least, values[i]);
    return least;
}

static inline uint32_t index_of(const int32_t *values, int32_t value)
{
    uint32_t index = 0;
    while (values[index] != value)
        index++;
    return index;
}

/* Energies only rise, so a bound is brought up to date only when it is the lowest. */
static inline uint32_t largest_void(field *self)
{
    for (;;) {
        const int32_t bound = least_of(self->layers);
        const size_t z = index_of(self->layers, bound);
        const int32_t *rows = self->rows + z * SIDE;
        const size_t row = z * SIDE + index_of(rows, bound);
        const int32_t *cells = self->energy + row * SIDE;
        self->rows[row] = least_of(cells);
        self->layers[z] = least_of(rows);
        if (self->rows[row] == bound)
            return (uint32_t)row * SIDE + index_of(cells, bound);
    }
}

static inline uint32_t cell_at(uint32_t x, uint32_t y, uint32_t z)
{
    return ((z & LAST) * SIDE + (y & LAST)) * SIDE + (x & LAST);
}

static inline void repel(field *self, uint32_t cell)
{
    /* A Gaussian with a deviation of 1.6 cells. */
    static const int32_t bell[2 * REACH + 1] = {45, 177, 469, 842, 1024, 842, 469, 177, 45};
    const uint32_t x = cell, y = cell >> BITS, z = cell >> 2 * BITS;
    for (uint32_t i = 0; i < LAM_COUNT(bell); i++) {
        for (uint32_t j = 0; j < LAM_COUNT(bell); j++) {
            const uint32_t a = i - REACH, b = j - REACH;
            const int32_t push = bell[i] * bell[j];
            self->energy[cell_at(x + b, y + a, z)] += push;
            self->energy[cell_at(x + b, y, z + a)] += push;
            self->energy[cell_at(x, y + b, z + a)] += push;
        }
    }
    self->energy[cell] = TAKEN;
}

LAM_VECTORIZED static void rank_cells(field *self, float *threshold)
{
    for (uint32_t cell = 0; cell < CELLS; cell++)
        self->energy[cell] = (int32_t)(lam_hash(lam_hash(cell, 0), 0) & TIE_BREAK);
    for (uint32_t rank = 0; rank < CELLS; rank++) {
        const uint32_t cell = largest_void(self);
        threshold[cell] = ((float)rank + 0.5F) / CELLS;
        repel(self, cell);
    }
}

lam_blue_noise *lam_blue_noise_new(uint32_t seed, lam_error *err)
{
    field *work = lam_alloc(1, sizeof *work, err);
    lam_blue_noise *self = work ? lam_alloc(1, sizeof *self, err) : NULL;
    if (self) {
        self->seed = seed;
        rank_cells(work, self->threshold);
    }
    free(work);
    return self;
}

/* Shifts a coordinate, and may mirror it, by the low six of `bits`. */
static inline uint32_t moved(uint32_t place, uint64_t bits)
{
    return ((place + (uint32_t)bits) ^ (bits & SIDE ? LAST : 0)) & LAST;
}

void lam_blue_noise_row(const lam_blue_noise *noise, const uint32_t first[3], uint32_t count,
                        float *thresholds)
{
    const uint32_t y = first[1], z = first[2];
    const uint64_t line = lam_hash((uint64_t)(z >> BITS) << 32 | y >> BITS, noise->seed);
    for (uint32_t x = first[0]; count > 0;) {
        const uint64_t tile = lam_hash(lam_hash(line, x >> BITS), line);
        const float *row = noise->threshold + cell_at(0, moved(y, tile >> 8), moved(z, tile >> 16));
        const uint32_t here = LAM_MIN(count, SIDE - (x & LAST));
        for (uint32_t i = 0; i < here; i++)
            *thresholds++ = row[moved(x + i, tile)];
        x += here;
        count -= here;
    }
}
