/* Writes 3D Systems SLC, a record for each layer. The sampling table has only 255 entries, so when
 * it is full the two neighbours whose merging adds the least squared error are merged (Ward's
 * criterion), at the cost of one scan of the table for each such layer. */
#include <assert.h>

#include "format/core/slice_read.h"
#include "format/slice/slc.h"
#include "format/slice/slice_write.h"

/* Layers in a row, which share an entry of the sampling table. */
typedef struct {
    double bottom, top, layers;
} band;

typedef struct {
    band at[LAM_SLC_ENTRIES + 1];
    size_t count;
} table;

static double thickness_of(band own)
{
    return (own.top - own.bottom) / own.layers;
}

/* How much the squared errors of the thicknesses grow if a band is joined to the next. */
static double cost_of_joining(const band *own)
{
    const double difference = thickness_of(own[0]) - thickness_of(own[1]);
    return difference * difference * own[0].layers * own[1].layers /
           (own[0].layers + own[1].layers);
}

static void join(table *bands, size_t index)
{
    assert(index + 1 < bands->count);
    band *own = &bands->at[index];
    own->top = own[1].top;
    own->layers += own[1].layers;
    bands->count--;
    memmove(own + 1, own + 2, (bands->count - index - 1) * sizeof *own);
}

/* When the table is full, the two neighbours that are most alike become one. */
static void add_to_table(table *bands, band layer)
{
    assert(bands->count <= LAM_SLC_ENTRIES);
    const size_t last = bands->count++;
    bands->at[last] = layer;
    if (last > 0 && fabs(thickness_of(layer) - thickness_of(bands->at[last - 1])) <=
                        lam_height_slack(layer.top)) {
        join(bands, last - 1);
    } else if (bands->count > LAM_SLC_ENTRIES) {
        size_t best = 0;
        double min_cost = HUGE_VAL;
        for (size_t i = 0; i < last; i++) {
            const double cost = cost_of_joining(&bands->at[i]);
            if (cost < min_cost) {
                min_cost = cost;
                best = i;
            }
        }
        join(bands, best);
    }
}

typedef struct {
    float z;
    uint32_t contours;
} record_start;

static void put_layer(void *context, lam_buffer *out, double bottom, double top, uint32_t contours)
{
    add_to_table(context, (band){.bottom = bottom, .top = top, .layers = 1});
    lam_buffer_append(out, &(record_start){.z = (float)bottom, .contours = contours},
                      sizeof(record_start));
}

static void put_shapes(lam_buffer *out, const lam_slice *slice)
{
    for (size_t i = 0; i < slice->contours.ends.count; i++) {
        const lam_polyline ring = lam_ring(&slice->contours, i);
        const uint32_t points_and_gaps[] = {(uint32_t)ring.count + 1, 0};
        lam_buffer_append(out, points_and_gaps, sizeof points_and_gaps);
        lam_put_float_points(out, ring);
        lam_put_float_points(out, (lam_polyline){ring.at, 1});
    }
}

static void put_header(void *context, lam_output *out, const lam_slice_totals *totals)
{
    const table *bands = context;
    const lam_box box = totals->box;
    lam_output_printf(out,
                      "-SLCVER 2.0 -UNIT MM -TYPE %s -PACKAGE " LAM_SLC_PACKAGE
                      " -EXTENTS %f,%f %f,%f %f,%f" LAM_SLC_HEADER_END,
                      totals->support ? "SUPPORT" : "PART", box.min.x, box.max.x, box.min.y,
                      box.max.y, box.min.z, box.max.z);
    const uint8_t reserved_and_count[] = {[LAM_SLC_RESERVED] = (uint8_t)bands->count};
    lam_output_write(out, reserved_and_count, sizeof reserved_and_count);
    for (size_t i = 0; i < bands->count; i++) {
        const float entry[] = {(float)bands->at[i].bottom, (float)thickness_of(bands->at[i]), 0, 0};
        lam_output_write(out, entry, sizeof entry);
    }
}

static void put_ending(lam_output *out, const lam_slice_totals *totals)
{
    lam_output_write(
        out, &(record_start){.z = (float)totals->box.max.z, .contours = LAM_SLC_LAST_RECORD},
        sizeof(record_start));
}

int lam_slc_write(lam_output *out, lam_slices *slices, lam_error *err)
{
    static const lam_slice_writer writer = {
        .name = "slc",
        .put_shapes = put_shapes,
        .put_layer = put_layer,
        .put_header = put_header,
        .put_ending = put_ending,
    };
    table bands = {0};
    return lam_write_horizontal_slices(out, slices, &writer, &bands, err);
}
