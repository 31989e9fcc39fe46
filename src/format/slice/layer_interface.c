/* Reads the Common Layer Interface, in both its forms. */
#include "format/slice/layer_interface.h"

#include <assert.h>
#include <inttypes.h>
#include <strings.h>

#include "base/encoding.h"
#include "base/number.h"
#include "base/words.h"
#include "format/core/slice_read.h"

enum { ZERO_LAYER = 2 };

typedef struct {
    lam_slice_reader base;
    lam_cli_commands commands;
    /* From the header. */
    bool binary, ours;
    bool decimal_commas; /* A unit or a height has had one. */
    double stated_unit, box[6];
    uint64_t stated_layers, stated_end;
    /* The heights of the layer ahead, if there is one, and of the one before it. */
    bool more;
    double next_z, z;
    bool zero_layer;   /* An empty first record has given the bottom of the first layer. */
    lam_points points; /* Of the latest polyline or hatches. */
} reader;

static int fail_here(const reader *self, lam_error *err)
{
    const bool by_byte = self->binary && strcasecmp(self->commands.name, "HEADEREND") == 0;
    return lam_fail_in(err, "%s: %s %" PRIu64, lam_input_name(self->base.in),
                       by_byte ? "before byte" : "line",
                       by_byte ? lam_input_offset(self->base.in) : self->commands.line);
}

#define refuse(self, err, ...) (lam_error_set(err, LAM_EDATA, __VA_ARGS__), fail_here(self, err))

static bool is_command(const reader *self, const char *name)
{
    return strcasecmp(self->commands.name, name) == 0;
}

static int refuse_values(const reader *self, const char *wanted, lam_error *err)
{
    return refuse(self, err, "$$%s has '%.40s', but needs %s", self->commands.name,
                  self->commands.values, wanted);
}

static size_t count_fields(const char *text)
{
    size_t count = 1;
    for (; *text; text++)
        count += *text == ',';
    return count;
}

/* Reads a number and the comma after it. With `comma`, the number takes two fields, as in "1,5". */
static bool scan_value(const char **text, bool comma, double *value)
{
    if (comma) {
        char digits[64] = "";
        const char *start = lam_skip_blanks(*text);
        const size_t whole = strcspn(start, ",");
        if (!start[whole] || start[whole + 1] < '0' || start[whole + 1] > '9')
            return false;
        const size_t length = whole + 1 + strcspn(start + whole + 1, ", ");
        if (length >= sizeof digits)
            return false;
        memcpy(digits, start, length);
        digits[whole] = '.';
        *text = start + length;
        if (!lam_parse_number(digits, value))
            return false;
    } else if (!lam_scan_number(text, value)) {
        return false;
    }
    const char *next = lam_skip_blanks(*text);
    *text = next + (*next == ',');
    return *next == ',' || !*next;
}

/* Reads a command that has `count` numbers, all with decimal points or all with commas. */
static bool parse_values(reader *self, double *values, size_t count)
{
    const char *text = self->commands.values;
    if (count_fields(text) != 2 * count)
        return lam_parse_numbers(text, values, count) == count;
    for (size_t i = 0; i < count; i++)
        if (!scan_value(&text, true, &values[i]))
            return false;
    self->decimal_commas = true;
    return true;
}

static void read_label(reader *self, const char *values)
{
    const char *text = strchr(values, ',');
    if (!text || strncasecmp(text + 1, LAM_CLI_LABEL, strlen(LAM_CLI_LABEL)) != 0)
        return;
    text += 1 + strlen(LAM_CLI_LABEL);
    self->ours = true;
    self->base.base.header.support = lam_take_word(&text, "support");
    if (self->base.base.header.support || lam_take_word(&text, "part"))
        lam_parse_count(text, INT64_MAX, &self->stated_end);
}

static int read_header_command(reader *self, lam_error *err)
{
    const char *values = self->commands.values;
    if (is_command(self, "BINARY") || is_command(self, "ASCII"))
        self->binary = is_command(self, "BINARY");
    if (is_command(self, "LABEL"))
        read_label(self, values);
    if (is_command(self, "DIMENSION") && !parse_values(self, self->box, 6))
        self->box[2] = self->box[3] = self->box[4] = LAM_UNSET;
    if (is_command(self, "UNITS") &&
        !(parse_values(self, &self->stated_unit, 1) && self->stated_unit > 0))
        return refuse_values(self, "a number above 0", err);
    if (is_command(self, "LAYERS") && !lam_parse_count(values, UINT64_MAX, &self->stated_layers))
        return refuse_values(self, "a count", err);
    if (self->stated_layers > LAM_MAX_SLICES)
        return refuse(self, err, "$$LAYERS promises more layers than the limit of %d",
                      LAM_MAX_SLICES);
    if (is_command(self, "LAYER") || is_command(self, "GEOMETRYSTART"))
        return refuse(self, err, "$$%s comes before $$HEADEREND", self->commands.name);
    return 0;
}

static int read_header(reader *self, lam_error *err)
{
    lam_input *in = self->base.in;
    bool aligned = false;
    if (lam_decode_text(in, err) < 0)
        return -1;
    do {
        const int got = lam_cli_next_command(&self->commands, err);
        if (got < 0)
            return -1;
        if (got == 0)
            return lam_input_fail(in, err, "cut short, with no $$HEADEREND");
        if (read_header_command(self, err) < 0)
            return -1;
        aligned = aligned || is_command(self, "ALIGN");
    } while (!is_command(self, "HEADEREND"));
    if (aligned && self->binary)
        return lam_input_fail(in, err, "$$ALIGN is not read; export without it, or as ASCII");
    lam_slice_reader_unit(&self->base, self->stated_unit, err);
    self->stated_end += lam_input_offset(in);
    /* No record starts with a line end. */
    for (lam_bytes view; self->binary; lam_input_skip(in, 1)) {
        if (lam_input_peek(in, 1, &view, err) < 0)
            return -1;
        if (view.size == 0 || (view.data[0] != '\r' && view.data[0] != '\n'))
            break;
    }
    return 0;
}

static int add_points(lam_points *to, const lam_point *from, size_t count, lam_error *err)
{
    if (LAM_RESERVE(to, to->count + count, err) < 0)
        return -1;
    lam_copy_items(to->at + to->count, from, count, sizeof *from);
    to->count += count;
    return 0;
}

/* In this and the next, `slice` is NULL before the first layer. */
static int add_polyline(reader *self, lam_slice *slice, double direction, lam_error *err)
{
    const lam_polyline line = {self->points.at, self->points.count};
    if (!slice)
        return refuse(self, err, "a polyline comes before any layer");
    if (direction == LAM_CLI_OPEN) {
        const bool loop = line.count > 3 && lam_ends_meet(line);
        if (add_points(&slice->paths.points, line.at, line.count, err) < 0)
            return -1;
        return lam_read_path(slice, loop ? LAM_PATH_PERIMETER : LAM_PATH_FILL, 0, err);
    }
    if (direction != LAM_CLI_CLOCKWISE && direction != LAM_CLI_ANTICLOCKWISE)
        return refuse(self, err, "a polyline has the direction %g, and not 0, 1 or 2", direction);
    if (lam_ring_area(line) * (direction == LAM_CLI_CLOCKWISE ? 1 : -1) > 1e-6)
        lam_defects_note(&self->base.options.notes->mislabelled,
                         lam_plane_point(&slice->top, line.at[0]));
    if (add_points(&slice->contours.points, line.at, line.count, err) < 0)
        return -1;
    return lam_read_contour(&self->base, slice, !lam_ends_meet(line), err);
}

static int add_hatches(const reader *self, lam_slice *slice, lam_error *err)
{
    if (!slice)
        return refuse(self, err, "hatches come before any layer");
    assert(self->points.count % 2 == 0);
    for (size_t i = 0; i < self->points.count; i += 2) {
        if (add_points(&slice->paths.points, self->points.at + i, 2, err) < 0)
            return -1;
        if (lam_read_path(slice, LAM_PATH_FILL, 0, err) < 0)
            return -1;
    }
    return 0;
}

static int start_layer(reader *self, double z, lam_error *err)
{
    self->more = true;
    if (lam_read_height(&self->base, z, &self->next_z, err) < 0)
        return fail_here(self, err);
    return 0;
}

/* For a shape with more numbers than it promises, and no decimal point. */
static const char *comma_hint(const reader *self, double points)
{
    const char *values = self->commands.values;
    const bool surplus =
        (double)count_fields(values) > 2 * points + (is_command(self, "HATCHES") ? 2 : 3);
    return surplus && !strchr(values, '.') ? "; write decimals with a point, and not a comma" : "";
}

static int read_text_shape(reader *self, lam_slice *slice, bool hatches, lam_error *err)
{
    const char *text = self->commands.values;
    double id, direction = 0, count, x, y;
    bool valid = scan_value(&text, false, &id);
    if (valid && !hatches)
        valid = scan_value(&text, false, &direction);
    if (!valid || !scan_value(&text, false, &count))
        return refuse_values(self, hatches ? "an id and a count" : "an id, a direction and a count",
                             err);
    const double promised = count * (hatches ? 2 : 1);
    const bool commas = self->decimal_commas && (double)count_fields(text) == 4 * promised;
    for (self->points.count = 0; *lam_skip_blanks(text);) {
        const char *start = text;
        if (!scan_value(&text, commas, &x) || !scan_value(&text, commas, &y))
            return refuse(self, err, "$$%s has '%.40s' where a point should be%s",
                          self->commands.name, start, comma_hint(self, promised));
        if (lam_read_point(&self->base, &self->points, x, y, err) < 0)
            return fail_here(self, err);
    }
    if ((double)self->points.count != promised || count != floor(count))
        return refuse(self, err, "$$%s promises %.15g points, and has %zu%s", self->commands.name,
                      promised, self->points.count, comma_hint(self, promised));
    return hatches ? add_hatches(self, slice, err) : add_polyline(self, slice, direction, err);
}

/* This and read_binary() read up to the start of the next layer, or to the end. */
static int read_text(reader *self, lam_slice *slice, lam_error *err)
{
    for (;;) {
        double z;
        const int got = lam_cli_next_command(&self->commands, err);
        if (got < 0)
            return -1;
        if (got == 0)
            return lam_input_fail(self->base.in, err, "cut short, with no $$GEOMETRYEND");
        if (is_command(self, "GEOMETRYEND"))
            return 0;
        if (is_command(self, "LAYER")) {
            if (!parse_values(self, &z, 1))
                return refuse_values(self, "a height", err);
            return start_layer(self, z, err);
        }
        const bool hatches = is_command(self, "HATCHES");
        if ((hatches || is_command(self, "POLYLINE")) &&
            read_text_shape(self, slice, hatches, err) < 0)
            return -1;
    }
}

/* Short coordinates are signed, unless the box is too large for that. */
static int read_short_points(reader *self, const uint8_t *at, size_t count, lam_error *err)
{
    const bool is_signed = !(fmax(self->box[3], self->box[4]) / self->base.unit > INT16_MAX);
    for (size_t i = 0; i < count; i++, at += 4) {
        const uint16_t x = lam_get_le16(at), y = lam_get_le16(at + 2);
        if (lam_read_point(&self->base, &self->points, is_signed ? (int16_t)x : x,
                           is_signed ? (int16_t)y : y, err) < 0)
            return -1;
    }
    return 0;
}

static int read_binary_shape(reader *self, lam_slice *slice, lam_cli_code code, lam_error *err)
{
    const bool hatches = code == LAM_CLI_SHORT_HATCHES || code == LAM_CLI_LONG_HATCHES;
    const bool wide = code == LAM_CLI_LONG_POLYLINE || code == LAM_CLI_LONG_HATCHES;
    const size_t size = wide ? 4 : 2, fields = hatches ? 2 : 3, points_each = hatches ? 2 : 1;
    const char *what = hatches ? "a set of hatches" : "a polyline";
    const uint8_t *at = lam_input_take(self->base.in, fields * size, what, err);
    if (!at)
        return -1;
    const uint8_t *last = at + (fields - 1) * size;
    const uint32_t direction = wide ? lam_get_le32(at + size) : lam_get_le16(at + size);
    const uint32_t count = wide ? lam_get_le32(last) : lam_get_le16(last);
    at = lam_read_items(&self->base, count, points_each * 2 * size, what, err);
    if (!at)
        return -1;
    self->points.count = 0;
    const size_t points = count * points_each;
    const int result = wide ? lam_read_float_points(&self->base, &self->points, at, points, err)
                            : read_short_points(self, at, points, err);
    if (result < 0)
        return fail_here(self, err);
    return hatches ? add_hatches(self, slice, err) : add_polyline(self, slice, direction, err);
}

static int read_binary(reader *self, lam_slice *slice, lam_error *err)
{
    lam_input *in = self->base.in;
    for (;;) {
        lam_bytes view;
        if (lam_input_peek(in, 1, &view, err) < 0)
            return -1;
        if (view.size == 0 && lam_input_offset(in) >= self->stated_end)
            return 0;
        const uint8_t *at = lam_input_take(in, 2, "the geometry", err);
        if (!at)
            return -1;
        const uint16_t code = lam_get_le16(at);
        if (code < LAM_CLI_LONG_LAYER || code > LAM_CLI_LONG_HATCHES)
            return refuse(self, err, "%u is not the code of any CLI command", code);
        if (code == LAM_CLI_LONG_LAYER || code == LAM_CLI_SHORT_LAYER) {
            const bool wide = code == LAM_CLI_LONG_LAYER;
            at = lam_input_take(in, wide ? 4 : 2, "a layer", err);
            if (!at)
                return -1;
            return start_layer(self, wide ? lam_get_float(at) : lam_get_le16(at), err);
        }
        if (read_binary_shape(self, slice, (lam_cli_code)code, err) < 0)
            return -1;
    }
}

static int read_shapes(reader *self, lam_slice *slice, lam_error *err)
{
    self->more = false;
    return self->binary ? read_binary(self, slice, err) : read_text(self, slice, err);
}

/* A layer's height is its top, so with no zero layer the file does not say where the first one
 * starts. */
static double first_bottom(const reader *self, double top)
{
    const bool stepped = self->more && self->next_z > top;
    if (self->box[2] < top && self->box[2] >= -LAM_SLICE_REACH && (self->ours || !stepped))
        return self->box[2];
    return stepped ? lam_stored_height(top - (self->next_z - top)) : fmin(top, 0);
}

static int check_count(const reader *self, uint32_t count, lam_error *err)
{
    count += self->zero_layer;
    if (count >= self->stated_layers)
        return 0;
    return lam_input_fail(self->base.in, err,
                          "$$LAYERS promises %" PRIu64 " layers, and there are %" PRIu32
                          "; the file is cut short or damaged",
                          self->stated_layers, count);
}

/* An empty first record only says where the first layer starts. In our own files it is a layer if
 * the box starts lower. */
static bool is_zero_layer(const reader *self, const lam_slice *slice, double top)
{
    const bool empty = slice->contours.ends.count == 0 && slice->paths.list.count == 0;
    return empty && self->more && !(self->ours && self->box[2] < top);
}

/* Returns 1 for a layer, 0 at the end, and ZERO_LAYER for a record that is no layer. */
static int read_record(reader *self, uint32_t index, lam_slice *slice, lam_error *err)
{
    const lam_slice_reader *base = &self->base;
    const double top = self->next_z;
    if (!self->more)
        return check_count(self, index, err);
    const bool first = index == 0 && !self->zero_layer;
    if (!first && lam_read_order(base, self->z, top, err) < 0)
        return fail_here(self, err);
    if (lam_slice_start(slice, index, top, top, err) < 0)
        return -1;
    if (read_shapes(self, slice, err) < 0)
        return -1;
    if (first && is_zero_layer(self, slice, top)) {
        self->zero_layer = true;
        self->z = top;
        return ZERO_LAYER;
    }
    const double bottom = first ? first_bottom(self, top) : fmin(self->z, top);
    if (first && bottom == top && !self->more)
        return lam_input_fail(base->in, err, "nothing gives the only layer a thickness");
    lam_set_heights(slice, bottom, top);
    self->z = top;
    return 1;
}

static int next_layer(lam_slice_reader *base, uint32_t index, lam_slice *slice, lam_error *err)
{
    const int got = read_record((reader *)base, index, slice, err);
    return got == ZERO_LAYER ? read_record((reader *)base, index, slice, err) : got;
}

static void release(lam_slice_reader *base)
{
    reader *self = (reader *)base;
    lam_buffer_free(&self->commands.text);
    free(self->points.at);
}

static lam_slices *open_cli(lam_input *in, const lam_read_options *options, lam_error *err)
{
    reader *self = lam_slice_reader_new(sizeof *self, in, options, err);
    if (!self)
        return NULL;
    self->base.next = next_layer;
    self->base.release = release;
    self->commands.in = in;
    self->box[2] = LAM_UNSET;
    int result = read_header(self, err);
    if (result == 0)
        result = read_shapes(self, NULL, err);
    return lam_slice_reader_opened(&self->base, result);
}

/* Only comments may stand before the header. */
static bool starts_header(const char *text)
{
    const char *start = strcasestr(text, "$$HEADERSTART");
    text = lam_skip_blanks(text);
    return start && (start == text || strncmp(text, "//", 2) == 0);
}

static bool detect_binary(const lam_head *head)
{
    char text[4096] = "";
    memcpy(text, head->bytes.data, LAM_MIN(head->bytes.size, sizeof text - 1));
    return starts_header(text) && strcasestr(text, "$$BINARY");
}

static bool detect_ascii(const lam_head *head)
{
    return starts_header(head->text);
}

const lam_format lam_format_cli = {
    .name = "cli",
    .extension = ".cli",
    .kind = LAM_KIND_SLICES,
    .binary = true,
    .detect = detect_binary,
    .open_slices = open_cli,
    .write_slices = lam_cli_write_binary,
    .bare_paths = true,
};

const lam_format lam_format_cli_ascii = {
    .name = "cli-ascii",
    .kind = LAM_KIND_SLICES,
    .detect = detect_ascii,
    .open_slices = open_cli,
    .write_slices = lam_cli_write_ascii,
    .bare_paths = true,
};
