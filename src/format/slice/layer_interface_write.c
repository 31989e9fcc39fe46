/* Writes the Common Layer Interface, in mm. */
#include <inttypes.h>

#include "format/core/slice_read.h"
#include "format/slice/layer_interface.h"
#include "format/slice/slice_write.h"

enum { PART_ID = 1, LAYER_SIZE = 6 };

/* A line of text starts with the end of the one before it. */
static void put_polyline(lam_buffer *out, bool binary, lam_cli_direction direction,
                         lam_polyline line)
{
    const lam_polyline closing = {line.at, direction != LAM_CLI_OPEN};
    const uint32_t fields[] = {PART_ID, direction, (uint32_t)(line.count + closing.count)};
    if (binary) {
        lam_buffer_append(out, &(uint16_t){LAM_CLI_LONG_POLYLINE}, 2);
        lam_buffer_append(out, fields, sizeof fields);
        lam_put_float_points(out, line);
        lam_put_float_points(out, closing);
    } else {
        lam_buffer_printf(out, "\n$$POLYLINE/%d,%d,%" PRIu32, PART_ID, (int)direction, fields[2]);
        lam_put_text_points(out, line, ',', ',');
        lam_put_text_points(out, closing, ',', ',');
    }
}

static void put_hatches(lam_buffer *out, bool binary, lam_polyline ends)
{
    const uint32_t fields[] = {PART_ID, (uint32_t)(ends.count / 2)};
    if (binary) {
        lam_buffer_append(out, &(uint16_t){LAM_CLI_LONG_HATCHES}, 2);
        lam_buffer_append(out, fields, sizeof fields);
        lam_put_float_points(out, ends);
    } else {
        lam_buffer_printf(out, "\n$$HATCHES/%d,%" PRIu32, PART_ID, fields[1]);
        lam_put_text_points(out, ends, ',', ',');
    }
}

/* Paths of two points that follow each other are one set of hatches. */
static void put_shapes(lam_buffer *out, bool binary, const lam_slice *slice)
{
    for (size_t i = 0; i < slice->contours.ends.count; i++) {
        const lam_polyline ring = lam_ring(&slice->contours, i);
        put_polyline(out, binary,
                     lam_ring_area(ring) < 0 ? LAM_CLI_CLOCKWISE : LAM_CLI_ANTICLOCKWISE, ring);
    }
    const lam_paths *paths = &slice->paths;
    for (size_t i = 0; i < paths->list.count;) {
        lam_polyline line = lam_path_line(paths, i++);
        if (line.count != 2) {
            put_polyline(out, binary, LAM_CLI_OPEN, line);
            continue;
        }
        for (; i < paths->list.count && lam_path_line(paths, i).count == 2; i++)
            line.count += 2;
        put_hatches(out, binary, line);
    }
}

static void put_binary_shapes(lam_buffer *out, const lam_slice *slice)
{
    put_shapes(out, true, slice);
}

static void put_text_shapes(lam_buffer *out, const lam_slice *slice)
{
    put_shapes(out, false, slice);
}

typedef struct {
    bool binary;
    uint64_t layers;
    double first_thickness;
    bool first_empty; /* The first layer has no contour. */
    bool zero_layer;  /* Readers could not tell where the first layer starts without one. */
} job;

static void put_height(lam_buffer *out, bool binary, double z)
{
    if (binary) {
        lam_buffer_append(out, &(uint16_t){LAM_CLI_LONG_LAYER}, 2);
        lam_buffer_append(out, &(float){(float)z}, 4);
    } else {
        lam_buffer_printf(out, "\n$$LAYER/%s", lam_height_text(z).text);
    }
}

/* Readers take the first layer to be as thick as the second, and an empty one to be no layer. */
static void put_layer(void *context, lam_buffer *out, double bottom, double top, uint32_t contours)
{
    job *self = context;
    if (self->layers == 0) {
        self->first_thickness = top - bottom;
        self->first_empty = contours == 0;
        self->zero_layer = true;
    } else if (self->layers == 1) {
        const bool uneven = fabs(top - bottom - self->first_thickness) > lam_height_slack(top);
        self->zero_layer = uneven || self->first_empty;
    }
    self->layers++;
    put_height(out, self->binary, top);
}

static void put_zero_layer(lam_output *out, bool binary, double z)
{
    if (binary) {
        lam_output_write(out, &(uint16_t){LAM_CLI_LONG_LAYER}, 2);
        lam_output_write(out, &(float){(float)z}, 4);
    } else {
        lam_output_printf(out, "\n$$LAYER/%s", lam_height_text(z).text);
    }
}

static void put_header(void *context, lam_output *out, const lam_slice_totals *totals)
{
    const job *self = context;
    const bool binary = self->binary;
    lam_output_printf(out, "$$HEADERSTART\n$$%s\n$$UNITS/1.0\n$$VERSION/200\n$$LABEL/%d,%s%s",
                      binary ? "BINARY" : "ASCII", PART_ID, LAM_CLI_LABEL,
                      totals->support ? "support" : "part");
    if (binary)
        lam_output_printf(out, " %" PRIu64, totals->bytes + (self->zero_layer ? LAYER_SIZE : 0));
    for (int i = 0; i < 6; i++) {
        const double bound = (i < 3 ? totals->box.min : totals->box.max).at[i % 3];
        lam_output_printf(out, "%s%s", i ? "," : "\n$$DIMENSION/",
                          lam_height_text(lam_stored_height(bound)).text);
    }
    lam_output_printf(out, "\n$$LAYERS/%" PRIu64 "\n$$HEADEREND%s",
                      totals->layers + self->zero_layer, binary ? "" : "\n$$GEOMETRYSTART");
    if (self->zero_layer)
        put_zero_layer(out, binary, totals->box.min.z);
}

static void put_ending(lam_output *out, const lam_slice_totals *totals)
{
    (void)totals;
    lam_output_puts(out, "\n$$GEOMETRYEND\n");
}

int lam_cli_write_binary(lam_output *out, lam_slices *slices, lam_error *err)
{
    static const lam_slice_writer writer = {
        .name = "cli",
        .holds_paths = true,
        .put_shapes = put_binary_shapes,
        .put_layer = put_layer,
        .put_header = put_header,
    };
    return lam_write_horizontal_slices(out, slices, &writer, &(job){.binary = true}, err);
}

int lam_cli_write_ascii(lam_output *out, lam_slices *slices, lam_error *err)
{
    static const lam_slice_writer writer = {
        .name = "cli-ascii",
        .holds_paths = true,
        .put_shapes = put_text_shapes,
        .put_layer = put_layer,
        .put_header = put_header,
        .put_ending = put_ending,
    };
    return lam_write_horizontal_slices(out, slices, &writer, &(job){.binary = false}, err);
}
