/* Expands the runs of a layer into one bit for each voxel. Materials cost a few operations for
 * each run; grey values are written out and compared 64 at a time. */
#include "isosurface/bit_layer.h"

#include <assert.h>

#include "base/simd.h"

enum { STORE_WIDTH = 8 }; /* Values that are written at once. */

/* Solid grey values are one range, at the top or the bottom. An empty one starts past them all. */
static void find_grey_range(lam_bit_layout *layout, const lam_grey *grey)
{
    uint32_t count = 0;
    for (uint32_t value = 0; value <= UINT16_MAX; value++)
        count += lam_grey_is_solid(grey, value);
    layout->min = count > 0 && lam_grey_is_solid(grey, 0) ? 0 : UINT16_MAX + 1 - count;
    layout->span = count > 0 ? count - 1 : 0;
}

lam_bit_layout lam_bit_layout_of(const lam_header *header, uint32_t material)
{
    lam_bit_layout layout = {.width = header->grid.size[LAM_X],
                             .height = header->grid.size[LAM_Y],
                             .min = material ? material : 1,
                             .span = material ? 0 : LAM_MAX_MATERIALS,
                             .grey = header->type == LAM_VOXEL_GREY};
    if (layout.grey)
        find_grey_range(&layout, &header->grey);
    layout.words = ((size_t)layout.width + 2 + 63) / 64 + 1;
    layout.size = lam_bit_layer_values_at(&layout, layout.grey ? layout.height + 2 : 0);
    return layout;
}

/* Sets the bits from `first` to `end` - 1. */
static void set_bits(uint64_t *bits, uint32_t first, uint32_t end)
{
    const uint64_t from_first = UINT64_MAX << first % 64, to_end = ~(UINT64_MAX << end % 64);
    if (first / 64 == end / 64) {
        bits[first / 64] |= from_first & to_end;
        return;
    }
    bits[first / 64] |= from_first;
    for (uint32_t word = first / 64 + 1; word < end / 64; word++)
        bits[word] = UINT64_MAX;
    bits[end / 64] |= to_end;
}

static void fill_from_runs(const lam_bit_layout *layout, lam_row row, uint64_t *bits)
{
    memset(bits, 0, layout->words * sizeof *bits);
    uint32_t x = 0;
    for (const lam_run *run = row.begin; run < row.end; x = run++->end)
        if (run->value - layout->min <= layout->span)
            set_bits(bits, x + 1, run->end + 1);
}

/* Most grey runs are one voxel long. Each is written too long, and the next writes over it. */
static inline void spread_values(lam_row row, uint16_t *values)
{
    size_t x = 0;
    for (const lam_run *each = row.begin; each < row.end; each++) {
        const lam_run run = *each;
        do {
            for (size_t i = 0; i < STORE_WIDTH; i++)
                values[x + i] = (uint16_t)run.value;
            x += STORE_WIDTH;
        } while (x < run.end);
        x = run.end;
    }
}

static inline uint64_t solid_bits(const uint16_t values[64], uint16_t min, uint16_t span)
{
    uint8_t solid[64];
    for (size_t i = 0; i < 64; i++)
        solid[i] = (uint16_t)(values[i] - min) <= span;
    uint64_t bits = 0;

    for (size_t i = 0; i < 64; i += 8)
        bits |= lam_bits_of_flags(solid + i) << i;
    return bits;
}

LAM_VECTORIZED static void fill_from_values(const lam_bit_layout *layout, lam_row row,
                                            uint64_t *bits, uint16_t *values)
{
    const size_t end = (size_t)layout->width + 1;
    spread_values(row, values + 1);
    for (size_t word = 0; word <= end / 64; word++)
        bits[word] = solid_bits(values + 64 * word, (uint16_t)layout->min, (uint16_t)layout->span);
    bits[0] &= ~(uint64_t)1;
    bits[end / 64] &= ~(UINT64_MAX << end % 64);
}

void lam_bit_layer_fill(const lam_bit_layout *layout, const lam_layer *layer, uint8_t *bit_layer)
{
    assert(layout->size % sizeof(uint64_t) == 0);
    for (uint32_t y = 0; y < layout->height && layout->min <= UINT16_MAX; y++) {
        void *bits = bit_layer + lam_bit_layer_bits_at(layout, y + 1);
        if (layout->grey)
            fill_from_values(layout, lam_layer_row(layer, y), bits,
                             (void *)(bit_layer + lam_bit_layer_values_at(layout, y + 1)));
        else
            fill_from_runs(layout, lam_layer_row(layer, y), bits);
    }
}
