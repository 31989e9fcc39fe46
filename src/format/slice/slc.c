/* Reads 3D Systems SLC. */
#include "format/slice/slc.h"

#include <assert.h>
#include <inttypes.h>
#include <strings.h>

#include "base/words.h"
#include "format/core/slice_read.h"
#include "model/units.h"

/* Twice what the format allows. */
enum { MAX_HEADER = 4096 };

typedef struct {
    double z, thickness;
} table_entry;

typedef struct {
    lam_slice_reader base;
    bool web, ours;
    table_entry table[LAM_SLC_ENTRIES]; /* Those that give a thickness. */
    size_t entries;
    /* The start of the record ahead. */
    double next_z;
    uint32_t next_count;
    /* The latest record. What lies between `z` and `top` is yet to be given out. */
    lam_slice record;
    double z, top;
    bool is_marker; /* It is empty and has no thickness, and only marks the bottom or the top. */
    double step;    /* The thickness of the latest layer, or 0. */
} reader;

static bool starts_with(const char *text, const char *word)
{
    return text && strncasecmp(text, word, strlen(word)) == 0;
}

/* The text after a keyword, or NULL. */
static const char *value_of(const char *header, const char *keyword)
{
    for (const char *at = header; (at = strcasestr(at, keyword)); at++)
        if (at == header || lam_is_blank(at[-1]))
            return lam_skip_blanks(at + strlen(keyword));
    return NULL;
}

static int read_keywords(reader *self, const char *header, lam_error *err)
{
    const char *plural = value_of(header, "-UNITS"), *type = value_of(header, "-TYPE");
    const char *unit = plural ? plural : value_of(header, "-UNIT");
    if (unit && !starts_with(unit, "MM") && !starts_with(unit, "INCH"))
        return lam_input_fail(self->base.in, err, "the unit '%.*s' is neither MM nor INCH",
                              (int)LAM_MIN(strcspn(unit, " \r\n"), 20), unit);
    double mm = 0;
    if (unit)
        mm = starts_with(unit, "MM") ? 1 : LAM_MM_PER_INCH;
    lam_slice_reader_unit(&self->base, mm, err);
    self->web = starts_with(type, "WEB");
    self->ours = starts_with(value_of(header, "-PACKAGE"), LAM_SLC_PACKAGE);
    self->base.base.header.support = self->web || starts_with(type, "SUPPORT");
    return 0;
}

static int read_header(reader *self, lam_error *err)
{
    lam_input *in = self->base.in;
    lam_bytes view;
    if (lam_input_peek(in, MAX_HEADER, &view, err) < 0)
        return -1;
    const uint8_t *end = memmem(view.data, LAM_MIN(view.size, MAX_HEADER), LAM_SLC_HEADER_END,
                                strlen(LAM_SLC_HEADER_END));
    if (!end)
        return lam_input_fail(in, err,
                              "the SLC header has no end; the file is cut short, or was copied "
                              "as text");
    const size_t length = (size_t)(end - view.data);
    char header[MAX_HEADER];
    for (size_t i = 0; i < length; i++)
        header[i] = (char)(view.data[i] ? view.data[i] : ' ');
    header[length] = '\0';
    lam_input_skip(in, length + strlen(LAM_SLC_HEADER_END));
    return read_keywords(self, header, err);
}

static int read_table(reader *self, lam_error *err)
{
    const uint8_t *at = lam_input_take(self->base.in, LAM_SLC_RESERVED + 1, "the header", err);
    if (!at)
        return -1;
    const size_t count = at[LAM_SLC_RESERVED];
    at = lam_input_take(self->base.in, count * LAM_SLC_ENTRY_SIZE, "the sampling table", err);
    if (!at)
        return -1;
    for (size_t i = 0; i < count; i++, at += LAM_SLC_ENTRY_SIZE) {
        const table_entry entry = {.z = lam_stored_height(lam_get_float(at)) * self->base.unit,
                                   .thickness =
                                       lam_stored_height(lam_get_float(at + 4)) * self->base.unit};
        if (isfinite(entry.z) && entry.thickness > 0 && entry.thickness <= LAM_SLICE_REACH)
            self->table[self->entries++] = entry;
    }
    return 0;
}

static int fail_here(const reader *self, lam_error *err)
{
    return lam_fail_in(err, "%s: before byte %" PRIu64, lam_input_name(self->base.in),
                       lam_input_offset(self->base.in));
}

static int read_record_start(reader *self, lam_error *err)
{
    const uint8_t *at = lam_input_take(self->base.in, 8, "the layers, with no end record", err);
    if (!at)
        return -1;
    self->next_count = lam_get_le32(at + 4);
    if (lam_read_height(&self->base, lam_get_float(at), &self->next_z, err) < 0)
        return fail_here(self, err);
    return 0;
}

static int read_boundary(reader *self, lam_error *err)
{
    lam_slice *record = &self->record;
    const uint8_t *at = lam_input_take(self->base.in, 8, "a layer", err);
    if (!at)
        return -1;
    const uint32_t count = lam_get_le32(at);
    at = lam_read_items(&self->base, count, 8, "a contour", err);
    if (!at)
        return -1;
    if (lam_read_float_points(&self->base, &record->contours.points, at, count, err) < 0)
        return fail_here(self, err);
    const lam_polyline line = lam_pending_contour(record);
    const bool open = !lam_ends_meet(line);
    if (open && self->web) {
        record->contours.points.count -= count;
        if (lam_read_float_points(&self->base, &record->paths.points, at, count, err) < 0)
            return -1;
        return lam_read_path(record, LAM_PATH_SUPPORT, 0, err);
    }
    /* Some writers close a ring by giving its last point twice. */
    return lam_read_contour(&self->base, record,
                            open && !lam_point_equal(line.at[count - 1], line.at[count - 2]), err);
}

/* The entry that holds at `z`. There must be one. */
static const table_entry *entry_at(const reader *self, double z)
{
    assert(self->entries > 0);
    const table_entry *entry = self->table;
    while (entry + 1 < self->table + self->entries && entry[1].z <= z + entry[1].thickness / 2)
        entry++;
    return entry;
}

static int read_record(reader *self, lam_error *err)
{
    const bool empty = self->next_count == 0;
    self->z = self->top = self->next_z;
    if (lam_slice_start(&self->record, 0, self->z, self->z, err) < 0)
        return -1;
    for (uint32_t i = self->next_count; i > 0; i--)
        if (read_boundary(self, err) < 0)
            return -1;
    if (read_record_start(self, err) < 0)
        return -1;
    const bool last = self->next_count == LAM_SLC_LAST_RECORD;
    const bool marks_top = last && self->next_z <= self->z;
    const bool marks_bottom = !last && self->step == 0 && self->next_z == self->z;
    self->is_marker = empty && (marks_top || marks_bottom);
    if (self->is_marker)
        return 0;
    if (!last && lam_read_order(&self->base, self->z, self->next_z, err) < 0)
        return fail_here(self, err);
    const double usual = self->entries ? entry_at(self, self->z)->thickness : self->step;
    self->top = self->next_z > self->z ? self->next_z : lam_stored_height(self->z + usual);
    if (last && self->top == self->z && self->base.options.notes->disorder.count == 0)
        return lam_input_fail(self->base.in, err,
                              "neither the end record nor the table gives the last layer a "
                              "thickness");
    return 0;
}

/* The record is cut where the table's entries change, and each part into even layers. */
static int find_layer_top(const reader *self, double *top, lam_error *err)
{
    *top = self->top;
    if (self->ours || self->entries == 0)
        return 0;
    const table_entry *entry = entry_at(self, self->z);
    if (entry + 1 < self->table + self->entries && entry[1].z < *top - entry[1].thickness / 2)
        *top = lam_stored_height(entry[1].z);
    const double count = floor((*top - self->z) / entry->thickness + 0.5);
    if (count > 1)
        *top = lam_stored_height(self->z + (*top - self->z) / count);
    if (count > LAM_MAX_SLICES)
        return lam_fail(err, LAM_ELIMIT,
                        "%s: the table's thickness of %g mm is too small: it makes more layers "
                        "than the limit of %d",
                        lam_input_name(self->base.in), entry->thickness, LAM_MAX_SLICES);
    if (*top > self->z || self->top == self->z)
        return 0;
    return lam_input_fail(self->base.in, err,
                          "the table's thickness of %g mm is too small for the layers from %g to "
                          "%g mm",
                          entry->thickness, self->z, self->top);
}

static int next_layer(lam_slice_reader *base, uint32_t index, lam_slice *slice, lam_error *err)
{
    reader *self = (reader *)base;
    while (self->z >= self->top) {
        if (self->next_count == LAM_SLC_LAST_RECORD)
            return 0;
        if (read_record(self, err) < 0)
            return -1;
        if (!self->is_marker)
            break;
    }
    double top;
    if (find_layer_top(self, &top, err) < 0)
        return -1;
    if (top >= self->top)
        lam_slice_swap(slice, &self->record);
    else if (lam_slice_copy(slice, &self->record, err) < 0)
        return -1;
    slice->id = index;
    lam_set_heights(slice, self->z, top);
    self->step = top - self->z;
    self->z = top;
    if (index > 0 && LAM_PUSH(&slice->parents, index - 1, err) < 0)
        return -1;
    return 1;
}

static void release(lam_slice_reader *base)
{
    lam_slice_free(&((reader *)base)->record);
}

static lam_slices *open_slc(lam_input *in, const lam_read_options *options, lam_error *err)
{
    reader *self = lam_slice_reader_new(sizeof *self, in, options, err);
    if (!self)
        return NULL;
    self->base.next = next_layer;
    self->base.release = release;
    int result = read_header(self, err);
    if (result == 0)
        result = read_table(self, err);
    if (result == 0)
        result = read_record_start(self, err);
    return lam_slice_reader_opened(&self->base, result);
}

static bool detect(const lam_head *head)
{
    char start[64] = "";
    memcpy(start, head->bytes.data, LAM_MIN(head->bytes.size, sizeof start - 1));
    return starts_with(lam_skip_blanks(start), "-SLCVER");
}

const lam_format lam_format_slc = {
    .name = "slc",
    .extension = ".slc",
    .kind = LAM_KIND_SLICES,
    .binary = true,
    .detect = detect,
    .open_slices = open_slc,
    .write_slices = lam_slc_write,
};
