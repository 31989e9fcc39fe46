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
    /* Each row twice over, so that any shift of it lies in one piece; then the same, mirrored. */
    uint16_t rows[2][ROWS][2 * SIDE];
};

/* How the cube stands in one tile. */
typedef struct {
    uint8_t shift[3], mirror[3];
    uint16_t low_bit; /* The ranks have only 15. */
} tile;

struct lam_noise_reader {
    const lam_blue_noise *noise;
    uint32_t corner[3]; /* Of the grid, on the lattice of its pitch through the origin. */
    uint64_t line;      /* The Y and Z of the tiles at hand. */
    size_t tile_count;
    tile tiles[];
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

LAM_VECTORIZED static void rank_cells(field *self, lam_blue_noise *noise)
{
    for (uint32_t cell = 0; cell < CELLS; cell++)
        self->energy[cell] = (int32_t)(lam_hash(lam_hash(cell, 0), 0) & TIE_BREAK);
    for (uint32_t rank = 0; rank < CELLS; rank++) {
        const uint32_t cell = largest_void(self);
        const uint32_t x = cell & LAST;
        uint16_t *row = noise->rows[0][cell >> BITS], *mirrored = noise->rows[1][cell >> BITS];
        row[x] = row[x + SIDE] = mirrored[LAST - x] = mirrored[LAST - x + SIDE] =
            (uint16_t)(2 * rank);
        repel(self, cell);
    }
}

lam_blue_noise *lam_blue_noise_new(uint32_t seed, lam_error *err)
{
    field *work = lam_alloc(1, sizeof *work, err);
    lam_blue_noise *self = work ? lam_alloc(1, sizeof *self, err) : NULL;
    if (self) {
        self->seed = seed;
        rank_cells(work, self);
    }
    free(work);
    return self;
}

lam_noise_reader *lam_noise_reader_new(const lam_blue_noise *noise, const lam_grid *grid,
                                       lam_error *err)
{
    /* Origins lie on whole and half voxels, where rounding must not tip either way. */
    static const double ROUND_AT = 0.381966, WRAP = 0x1p32;
    const size_t tile_count = grid->size[LAM_X] / SIDE + 2;
    lam_noise_reader *self = lam_alloc(1, sizeof *self + tile_count * sizeof(tile), err);
    if (!self)
        return NULL;
    self->noise = noise;
    self->line = UINT64_MAX;
    self->tile_count = tile_count;
    for (int axis = 0; axis < 3; axis++) {
        const double steps = floor(grid->origin.at[axis] / grid->pitch.at[axis] + ROUND_AT);
        self->corner[axis] = isfinite(steps) ? (uint32_t)(int64_t)fmod(steps, WRAP) : 0;
    }
    return self;
}

static void draw_tiles(lam_noise_reader *self, uint64_t line)
{
    const uint64_t mixed = lam_hash(line, self->noise->seed);
    for (uint32_t i = 0; i < self->tile_count; i++) {
        const uint32_t x = self->corner[LAM_X] + i * SIDE;
        uint64_t bits = lam_hash(lam_hash(mixed, x >> BITS), mixed);
        for (int axis = 0; axis < 3; axis++, bits >>= 8) {
            self->tiles[i].shift[axis] = bits & LAST;
            self->tiles[i].mirror[axis] = bits & SIDE ? LAST : 0;
        }
        self->tiles[i].low_bit = bits & 1;
    }
    self->line = line;
}

static inline uint32_t row_in(const tile *own, uint32_t y, uint32_t z)
{
    return cell_at(0, (y + own->shift[LAM_Y]) ^ own->mirror[LAM_Y],
                   (z + own->shift[LAM_Z]) ^ own->mirror[LAM_Z]) >>
           BITS;
}

LAM_VECTORIZED static void read_row(const lam_noise_reader *self, uint32_t x, uint32_t y,
                                    uint32_t z, uint32_t count, uint16_t *restrict thresholds)
{
    _Static_assert((int)SIDE <= (int)LAM_NOISE_PADDING, "a tile's row is copied whole");
    const uint16_t *const end = thresholds + count;
    for (const tile *each = self->tiles + (x >> BITS); thresholds < end; each++) {
        const uint16_t(*rows)[2 * SIDE] = self->noise->rows[each->mirror[LAM_X] & 1];
        const uint16_t *from = rows[row_in(each, y, z)] + ((x + each->shift[LAM_X]) & LAST);
        for (size_t i = 0; i < SIDE; i++)
            thresholds[i] = from[i] | each->low_bit;
        /* The next row of voxels will want the next row of this tile. */
        const uint16_t *next = rows[row_in(each, y + 1, z)];
        __builtin_prefetch(next);
        __builtin_prefetch(next + SIDE);
        thresholds += SIDE - (x & LAST);
        x = 0;
    }
}

void lam_noise_read(lam_noise_reader *reader, uint32_t x, uint32_t y, uint32_t z, uint32_t count,
                    uint16_t *thresholds)
{
    y += reader->corner[LAM_Y];
    z += reader->corner[LAM_Z];
    const uint64_t line = (uint64_t)(z >> BITS) << 32 | y >> BITS;
    if (line != reader->line)
        draw_tiles(reader, line);
    read_row(reader, (reader->corner[LAM_X] & LAST) + x, y, z, count, thresholds);
}
