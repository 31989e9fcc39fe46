/* The ASCII SLC of Stratasys. formats/slices.md is the reference. */
#include <strings.h>

#include "base/lines.h"
#include "base/words.h"
#include "format/core/format.h"
#include "format/core/slice_read.h"
#include "format/slice/slice_write.h"

typedef struct {
    lam_slice_reader base;
    lam_lines lines;
    bool at_end;
    double bottom, top; /* Of the layer ahead. */
} reader;

static int fail_here(const reader *self, lam_error *err)
{
    return lam_fail_in(err, "%s: line %" PRIu64, lam_input_name(self->base.in), self->lines.number);
}

/* Gives the next line that is not blank, valid until the next call. */
static int next_line(reader *self, const char **text, lam_error *err)
{
    for (;;) {
        char *line;
        const int got = lam_lines_next(&self->lines, &line, err);
        if (got < 0)
            return -1;
        if (got == 0)
            return lam_lines_fail(&self->lines, err, "cut short, with no END");
        *text = lam_trim(line);
        if (**text)
            return 0;
    }
}

/* A comma may be a decimal one, so none is taken. */
static bool parse_pair(const char *text, double pair[2])
{
    return !strchr(text, ',') && lam_parse_numbers(text, pair, 2) == 2;
}

/* Returns 1 if the line starts a layer or ends the file, and 0 if it is something else. */
static int read_layer_mark(reader *self, const char *text, lam_error *err)
{
    double pair[2];
    self->at_end = strcasecmp(text, "END") == 0;
    if (self->at_end || (*text != 'Z' && *text != 'z'))
        return self->at_end;
    if (!parse_pair(text + 1, pair) || pair[1] <= 0)
        return lam_lines_fail(&self->lines, err,
                              "'%.40s' should be Z, a height, and a thickness above 0", text);
    if (lam_read_height(&self->base, pair[0], &self->bottom, err) < 0 ||
        lam_read_height(&self->base, pair[0] + pair[1], &self->top, err) < 0)
        return fail_here(self, err);
    if (self->top > self->bottom)
        return 1;
    return lam_lines_fail(&self->lines, err, "the layer is too thin for its height");
}

static int read_contour_line(reader *self, const char *text, lam_slice *slice, lam_error *err)
{
    double pair[2];
    if (strcasecmp(text, "C") == 0)
        return lam_read_contour(&self->base, slice, false, err);
    if (!parse_pair(text, pair))
        return lam_lines_fail(&self->lines, err, "'%.40s' is not a point 'x y', nor C, Z or END%s",
                              text, strchr(text, ',') ? "; write decimals with a point" : "");
    if (lam_read_point(&self->base, &slice->contours.points, pair[0], pair[1], err) < 0)
        return fail_here(self, err);
    return 0;
}

static int next_layer(lam_slice_reader *base, uint32_t index, lam_slice *slice, lam_error *err)
{
    reader *self = (reader *)base;
    const double bottom = self->bottom, top = self->top;
    if (self->at_end)
        return 0;
    if (lam_slice_start(slice, index, bottom, top, err) < 0)
        return -1;
    for (;;) {
        const char *text;
        if (next_line(self, &text, err) < 0)
            return -1;
        const int mark = read_layer_mark(self, text, err);
        if (mark < 0)
            return -1;
        if (mark > 0)
            break;
        if (read_contour_line(self, text, slice, err) < 0)
            return -1;
    }
    const lam_polyline rest = lam_pending_contour(slice);
    if (rest.count > 0 && lam_read_contour(base, slice, !lam_ends_meet(rest), err) < 0)
        return -1;
    if (!self->at_end && lam_read_order(base, bottom, self->bottom, err) < 0)
        return fail_here(self, err);
    /* Heights and thicknesses are rounded separately, so the next layer's bottom is preferred. */
    const bool meets = self->bottom > bottom && self->bottom < top + (top - bottom) / 100;
    lam_set_heights(slice, bottom, meets ? self->bottom : top);
    return 1;
}

static int read_header(reader *self, lam_error *err)
{
    const char *text;
    if (lam_lines_open(&self->lines, self->base.in, err) < 0 || next_line(self, &text, err) < 0)
        return -1;
    do {
        if (next_line(self, &text, err) < 0)
            return -1;
        self->base.base.header.support |= strcasecmp(text, "FILE(support)") == 0;
    } while (strncasecmp(text, "FILE", 4) == 0 || strncasecmp(text, "SLICES", 6) == 0);
    const int mark = read_layer_mark(self, text, err);
    return mark ? mark : lam_lines_fail(&self->lines, err, "'%.40s' stands before any Z", text);
}

static void release(lam_slice_reader *base)
{
    lam_lines_free(&((reader *)base)->lines);
}

static lam_slices *open_stratasys(lam_input *in, const lam_read_options *options, lam_error *err)
{
    reader *self = lam_slice_reader_new(sizeof *self, in, options, err);
    if (!self)
        return NULL;
    self->base.next = next_layer;
    self->base.release = release;
    return lam_slice_reader_opened(&self->base, read_header(self, err));
}

/* Each line starts with the end of the one before it. */
static void put_shapes(lam_buffer *out, const lam_slice *slice)
{
    for (size_t i = 0; i < slice->contours.ends.count; i++) {
        lam_put_text_points(out, lam_ring(&slice->contours, i), '\n', ' ');
        lam_buffer_puts(out, "\nC");
    }
}

static void put_layer(void *context, lam_buffer *out, double bottom, double top, uint32_t contours)
{
    (void)context;
    (void)contours;
    lam_buffer_printf(out, "\nZ %s %s", lam_height_text(bottom).text,
                      lam_height_text(top - bottom).text);
}

static void put_header(void *context, lam_output *out, const lam_slice_totals *totals)
{
    (void)context;
    lam_output_printf(out, "Slice V0\nFILE(%s)\nSLICES()", totals->support ? "support" : "part");
}

static void put_ending(lam_output *out, const lam_slice_totals *totals)
{
    (void)totals;
    lam_output_puts(out, "\nEND\n");
}

static int write_stratasys(lam_output *out, lam_slices *slices, lam_error *err)
{
    static const lam_slice_writer writer = {
        .name = "slc-stratasys",
        .put_shapes = put_shapes,
        .put_layer = put_layer,
        .put_header = put_header,
        .put_ending = put_ending,
    };
    return lam_write_horizontal_slices(out, slices, &writer, NULL, err);
}

static bool detect(const lam_head *head)
{
    const char *text = head->text;
    return lam_take_word(&text, "slice") && lam_take_word(&text, "v0");
}

const lam_format lam_format_slc_stratasys = {
    .name = "slc-stratasys",
    .kind = LAM_KIND_SLICES,
    .detect = detect,
    .open_slices = open_stratasys,
    .write_slices = write_stratasys,
};
