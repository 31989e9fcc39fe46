/* PLY (Greg Turk, "The PLY Polygon File Format"). */
#include <strings.h>

#include "base/decimals.h"
#include "base/lines.h"
#include "base/number.h"
#include "format/core/format.h"
#include "format/mesh/polygons.h"
#include "format/mesh/sink.h"
#include "model/origin.h"

typedef enum { ASCII, LITTLE, BIG } encoding;
#define ENCODINGS "ascii|binary_little_endian|binary_big_endian"

typedef enum {
    INT8,
    UINT8,
    INT16,
    UINT16,
    INT32,
    UINT32,
    INT64,
    UINT64,
    FLOAT,
    DOUBLE
} number_type;
#define TYPES "char|uchar|short|ushort|int|uint|long|ulong|float|double"
#define SIZED_TYPES "int8|uint8|int16|uint16|int32|uint32|int64|uint64|float32|float64"

static const uint8_t type_sizes[] = {
    [INT8] = 1,   [UINT8] = 1, [INT16] = 2,  [UINT16] = 2, [INT32] = 4,
    [UINT32] = 4, [INT64] = 8, [UINT64] = 8, [FLOAT] = 4,  [DOUBLE] = 8};

#define COLOR_PROPERTIES "red|diffuse_red|r|rgb|rgba|material_index"

typedef enum { X, Y, Z, CORNERS, UNUSED } meaning;
typedef enum { VERTICES, FACES, STRIPS, OTHERS } element_kind;

enum { MAX_DECLARED = 10000 };

typedef struct {
    bool is_list;
    number_type count_type, type;
    meaning meaning;
} property;

typedef struct {
    lam_word name;
    element_kind kind;
    uint64_t count;
    size_t first, end; /* Its properties. */
    unsigned meanings; /* A bit for each that it has. */
} element;

typedef struct {
    lam_lines lines;
    lam_decimals decimals;
    int encoding; /* -1 until it is stated. */
    LAM_ARRAY(element) elements;
    LAM_ARRAY(property) properties;
    uint64_t vertex_count;
    bool has_colors;
    const char *rest;     /* Of the line, in ASCII. */
    lam_bytes ahead;      /* In binary. */
    uint64_t record_line; /* Of the first number of the record, or 0 before it. */
    uint64_t surplus_lines, first_surplus_line;
    lam_polygons polygons;
} reader;

static bool detect(const lam_head *head)
{
    char start[64] = "";
    memcpy(start, head->bytes.data, LAM_MIN(head->bytes.size, sizeof start - 1));
    const char *at = head->text[0] ? head->text : start;
    if (!lam_take_word(&at, "ply"))
        return false;
    if (lam_take_word(&at, "format"))
        return true;
    at += strspn(at, " \t");
    return *at == '\n' || *at == '\r';
}

static lam_word next_word(const char **at)
{
    lam_word word = {0};
    *at = lam_skip_blanks(*at);
    const size_t length = strcspn(*at, " \t");
    memcpy(word.text, *at, LAM_MIN(length, sizeof word.text - 1));
    *at += length;
    return word;
}

static int read_type(const char **at, number_type *type, lam_error *err)
{
    const lam_word word = next_word(at);
    const int plain = lam_choice_find(TYPES, word.text);
    const int found = plain < 0 ? lam_choice_find(SIZED_TYPES, word.text) : plain;
    if (found < 0)
        return lam_fail(err, LAM_EDATA, "'%s' is not a type of PLY", word.text);
    *type = (number_type)found;
    return 0;
}

static int declare_element(reader *self, const char *at, lam_error *err)
{
    element added = {
        .name = next_word(&at), .first = self->properties.count, .end = self->properties.count};
    const int kind = lam_choice_find("vertex|face|tristrips", added.name.text);
    added.kind = kind < 0 ? OTHERS : (element_kind)kind;
    if (!lam_parse_count(at, UINT32_MAX, &added.count))
        return lam_fail(err, LAM_EDATA, "an element needs a name, and a count up to %u",
                        UINT32_MAX);
    if (added.kind == STRIPS && added.count > 0)
        return lam_fail(err, LAM_EDATA, "triangle strips are not read; export plain faces");
    self->vertex_count += added.kind == VERTICES ? added.count : 0;
    return LAM_PUSH(&self->elements, added, err);
}

static int declare_property(reader *self, const char *at, lam_error *err)
{
    if (self->elements.count == 0)
        return lam_fail(err, LAM_EDATA, "a property comes before any element");
    element *owner = &self->elements.at[self->elements.count - 1];
    property added = {.is_list = lam_take_word(&at, "list"), .meaning = UNUSED};
    if (added.is_list && read_type(&at, &added.count_type, err) < 0)
        return -1;
    if (read_type(&at, &added.type, err) < 0)
        return -1;
    const lam_word name = next_word(&at);
    const int axis = lam_choice_find("x|y|z", name.text);
    if (owner->kind == VERTICES && !added.is_list && axis >= 0)
        added.meaning = (meaning)axis;
    if (owner->kind == FACES && added.is_list &&
        lam_choice_find("vertex_indices|vertex_index", name.text) >= 0)
        added.meaning = CORNERS;
    if (owner->kind != OTHERS && owner->count > 0)
        self->has_colors |= lam_choice_find(COLOR_PROPERTIES, name.text) >= 0;
    owner->meanings |= added.meaning == UNUSED ? 0 : 1U << added.meaning;
    owner->end++;
    return LAM_PUSH(&self->properties, added, err);
}

static int declare(reader *self, const char *at, lam_error *err)
{
    if (self->elements.count + self->properties.count > MAX_DECLARED)
        return lam_fail(err, LAM_ELIMIT, "more elements and properties than the limit of %d",
                        MAX_DECLARED);
    if (lam_take_word(&at, "comment")) {
        self->has_colors |= lam_take_word(&at, "texturefile");
        return 0;
    }
    if (lam_take_word(&at, "format"))
        self->encoding = lam_choice_find(ENCODINGS, next_word(&at).text);
    if (lam_take_word(&at, "element"))
        return declare_element(self, at, err);
    if (lam_take_word(&at, "property"))
        return declare_property(self, at, err);
    return 0;
}

static int read_header(reader *self, lam_error *err)
{
    int status;
    for (char *line; (status = lam_lines_next(&self->lines, &line, err)) > 0;) {
        const char *at = line;
        if (lam_take_word(&at, "end_header")) {
            if (self->encoding < 0)
                return lam_lines_fail(&self->lines, err, "the header states no known format");
            return 0;
        }
        if (declare(self, line, err) < 0)
            return lam_fail_in(err, "%s: line %" PRIu64, lam_input_name(self->lines.in),
                               self->lines.number);
    }
    if (status < 0)
        return -1;
    return lam_input_fail(self->lines.in, err, "the PLY is cut short in its header");
}

/* Reading gives 0, or BAD_RECORD for an error that still needs its location, or -1 for one that has
 * it. */
enum { BAD_RECORD = -2 };

static int cut_short(lam_error *err)
{
    lam_fail(err, LAM_EDATA, "the PLY is cut short, or its header counts too many");
    return BAD_RECORD;
}

static int read_text_number(reader *self, double *value, lam_error *err)
{
    while (!*(self->rest = lam_skip_blanks(self->rest))) {
        char *line;
        const int status = lam_lines_next(&self->lines, &line, err);
        if (status <= 0)
            return status < 0 ? -1 : cut_short(err);
        self->rest = line;
    }
    if (self->record_line == 0)
        self->record_line = self->lines.number;
    const char *start = self->rest;
    if (lam_decimals_scan(&self->decimals, &self->rest, value) &&
        (!*self->rest || lam_is_blank(*self->rest)))
        return 0;
    lam_fail(err, LAM_EDATA, "'%s' is not a number%s", next_word(&start).text,
             lam_decimals_hint(self->rest));
    return BAD_RECORD;
}

static double value_of_bits(uint64_t bits, number_type type)
{
    const union {
        uint64_t bits;
        float as_float;
        double as_double;
    } number = {.bits = bits};
    switch (type) {
    case INT8:
        return (int8_t)bits;
    case INT16:
        return (int16_t)bits;
    case INT32:
        return (int32_t)bits;
    case INT64:
        return (double)(int64_t)bits;
    case FLOAT:
        return (double)number.as_float;
    case DOUBLE:
        return number.as_double;
    case UINT8:
    case UINT16:
    case UINT32:
    case UINT64:
        break;
    }
    return (double)bits;
}

static int read_number(reader *self, number_type type, double *value, lam_error *err)
{
    if (self->encoding == ASCII)
        return read_text_number(self, value, err);
    const size_t size = type_sizes[type];
    if (self->ahead.size < size && lam_input_peek(self->lines.in, size, &self->ahead, err) < 0)
        return -1;
    if (self->ahead.size < size)
        return cut_short(err);
    uint64_t bits = 0;
    for (size_t i = 0; i < size; i++)
        bits = bits << 8 | self->ahead.data[self->encoding == BIG ? i : size - 1 - i];
    self->ahead = (lam_bytes){self->ahead.data + size, self->ahead.size - size};
    lam_input_skip(self->lines.in, size);
    *value = value_of_bits(bits, type);
    return 0;
}

static bool is_whole_below(double value, double limit)
{
    return value >= 0 && value < limit && value == (uint32_t)value;
}

static int read_list(reader *self, const property *list, lam_error *err)
{
    double count, index;
    int result = read_number(self, list->count_type, &count, err);
    if (result < 0)
        return result;
    if (!is_whole_below(count, UINT32_MAX)) {
        lam_fail(err, LAM_EDATA, "a list cannot have %g items", count);
        return BAD_RECORD;
    }
    const bool corners = list->meaning == CORNERS;
    if (corners && lam_polygons_start_face(&self->polygons, err) < 0)
        return BAD_RECORD;
    for (uint32_t i = 0; i < (uint32_t)count; i++) {
        result = read_number(self, list->type, &index, err);
        if (result < 0)
            return result;
        if (corners && !is_whole_below(index, fmin((double)self->vertex_count, UINT32_MAX))) {
            lam_fail(err, LAM_EDATA,
                     "it names vertex '%.10g', and there are %" PRIu64 ", counted from 0", index,
                     self->vertex_count);
            return BAD_RECORD;
        }
        if (corners && lam_polygons_add_corner(&self->polygons, (uint32_t)index, err) < 0)
            return BAD_RECORD;
    }
    return 0;
}

/* Numbers that follow a record on its line are surplus. But if the record began on an earlier
 * line, or is a face without area, the lines are out of step with the header. */
static int end_text_record(reader *self, bool is_no_face, lam_error *err)
{
    const char next = *lam_skip_blanks(self->rest);
    const bool on_one_line = self->record_line == self->lines.number;
    self->rest = "";
    self->record_line = 0;
    if (!next || next == '{' || next == '#')
        return 0;
    if (!on_one_line)
        return lam_fail(err, LAM_EDATA, "the lines have fewer numbers than the header declares");
    if (is_no_face)
        return lam_fail(err, LAM_EDATA,
                        "the line has more numbers than the header declares, and is no face");
    if (self->surplus_lines++ == 0)
        self->first_surplus_line = self->lines.number;
    return 0;
}

static int read_record(reader *self, const element *kind, lam_error *err)
{
    double values[UNUSED + 1] = {0};
    const size_t triangles = self->polygons.triangles;
    for (size_t i = kind->first; i < kind->end; i++) {
        const property *each = &self->properties.at[i];
        const int result = each->is_list
                               ? read_list(self, each, err)
                               : read_number(self, each->type, &values[each->meaning], err);
        if (result < 0)
            return result;
    }
    const bool is_no_face = kind->kind == FACES && self->polygons.triangles == triangles;
    if (end_text_record(self, is_no_face, err) < 0)
        return BAD_RECORD;
    if (kind->kind != VERTICES)
        return 0;
    const lam_vec point = lam_xyz(values[X], values[Y], values[Z]);
    return lam_polygons_add_vertex(&self->polygons, point, err) < 0 ? BAD_RECORD : 0;
}

static int read_element(reader *self, const element *kind, lam_error *err)
{
    const lam_input *in = self->lines.in;
    if (kind->count > 0 && kind->kind == VERTICES && kind->meanings != (1U << CORNERS) - 1)
        return lam_input_fail(in, err, "its vertices lack one of x, y and z");
    if (kind->count > 0 && kind->kind == FACES && !kind->meanings)
        return lam_input_fail(in, err, "its faces have no list 'vertex_indices'");
    for (uint64_t i = 0; i < kind->count && kind->first < kind->end; i++) {
        const int result = read_record(self, kind, err);
        if (result == 0)
            continue;
        if (result != BAD_RECORD)
            return -1;
        lam_error_prefix(err, "%s %" PRIu64 " of %" PRIu64, kind->name.text, i + 1, kind->count);
        if (self->encoding == ASCII)
            lam_error_prefix(err, "line %" PRIu64, self->lines.number);
        return lam_fail_in(err, "%s", lam_input_name(in));
    }
    return 0;
}

/* Reading to the end also has a gzip's checksum tested. */
static int skip_the_rest(lam_input *in, lam_error *err)
{
    bool data = false;
    for (lam_bytes view; lam_input_peek(in, 1, &view, err) == 0; lam_input_skip(in, view.size)) {
        for (size_t i = 0; i < view.size && !data; i++)
            data = view.data[i] > ' ';
        if (view.size > 0)
            continue;
        if (data)
            lam_warn(err, "%s: what follows the last element that its header counts is ignored",
                     lam_input_name(in));
        return 0;
    }
    return -1;
}

static bool declares_faces(const reader *self)
{
    for (size_t i = 0; i < self->elements.count; i++)
        if (self->elements.at[i].kind == FACES)
            return true;
    return false;
}

static int read_all(reader *self, lam_input *in, lam_mesh *mesh, lam_error *err)
{
    if (lam_lines_open(&self->lines, in, err) < 0 || read_header(self, err) < 0)
        return -1;
    if (self->vertex_count > 0 && !declares_faces(self))
        return lam_input_fail(in, err, LAM_POINT_CLOUD);
    for (size_t i = 0; i < self->elements.count; i++)
        if (read_element(self, &self->elements.at[i], err) < 0)
            return -1;
    if (skip_the_rest(in, err) < 0)
        return -1;
    if (self->surplus_lines > 0)
        lam_warn(err,
                 "%s: line %" PRIu64
                 ": more numbers than the header declares; they are ignored, on %" PRIu64
                 " line%s in all",
                 lam_input_name(in), self->first_surplus_line, self->surplus_lines,
                 lam_plural(self->surplus_lines));
    if (lam_decimals_check(&self->decimals, err) < 0 ||
        lam_polygons_to_mesh(&self->polygons, mesh, err) < 0)
        return lam_fail_in(err, "%s", lam_input_name(in));
    if (self->has_colors)
        lam_warn(err, "%s: surface colours and textures are ignored", lam_input_name(in));
    return lam_mesh_close_body(mesh, (lam_body){0}, err);
}

static int read_mesh(lam_input *in, const lam_read_options *options, lam_mesh *mesh, lam_error *err)
{
    (void)options;
    reader self = {.encoding = -1, .rest = ""};
    const int result = read_all(&self, in, mesh, err);
    lam_lines_free(&self.lines);
    lam_polygons_free(&self.polygons);
    free(self.elements.at);
    free(self.properties.at);
    return result;
}

typedef struct {
    const lam_mesh *mesh;
    lam_indexed geometry;
} writer;

static char *put_vertex(const void *context, size_t index, char *to)
{
    const writer *self = context;
    const lam_vertex *vertex = &self->geometry.vertices.at[index];
    if (!lam_mesh_has_origin(self->mesh))
        return mempcpy(to, vertex, sizeof *vertex);
    const lam_vec point = lam_mesh_place(self->mesh, lam_vec_of(vertex->at));
    return mempcpy(to, point.at, sizeof point.at);
}

static char *put_face(const void *context, size_t index, char *to)
{
    const writer *self = context;
    *to++ = 3;
    return mempcpy(to, &self->geometry.faces.at[index], sizeof(lam_face));
}

static int write_mesh(lam_output *out, const lam_mesh *mesh, lam_error *err)
{
    writer self = {.mesh = mesh};
    lam_indexed *geometry = &self.geometry;
    lam_mesh_sink sink = {.out = out};
    int result = lam_indexed_from_mesh(geometry, mesh, 0, mesh->count, err);
    const char *type = lam_mesh_has_origin(mesh) ? "double" : "float";
    lam_buffer_printf(&sink.text,
                      "ply\nformat binary_little_endian 1.0\ncomment lamvox\n"
                      "element vertex %zu\nproperty %s x\nproperty %s y\nproperty %s z\n"
                      "element face %zu\nproperty list uchar int vertex_indices\nend_header\n",
                      geometry->vertices.count, type, type, type, geometry->faces.count);
    if (result == 0)
        result = lam_mesh_sink_rows(&sink, 0, geometry->vertices.count, put_vertex, &self, err);
    if (result == 0)
        result = lam_mesh_sink_rows(&sink, 0, geometry->faces.count, put_face, &self, err);
    lam_indexed_free(geometry);
    return lam_mesh_sink_close(&sink, result, err);
}

const lam_format lam_format_ply = {
    .name = "ply",
    .extension = ".ply",
    .kind = LAM_KIND_MESH,
    .binary = true,
    .detect = detect,
    .read_mesh = read_mesh,
    .write_mesh = write_mesh,
};
