/* Wavefront OBJ. What it has no words for, we write in comments that start with "lamvox". */
#include "base/decimals.h"
#include "base/lines.h"
#include "base/number.h"
#include "format/core/format.h"
#include "format/mesh/obj_materials.h"
#include "format/mesh/polygons.h"
#include "format/mesh/sink.h"
#include "format/syntax/digits.h"

typedef struct {
    lam_lines lines;
    lam_decimals decimals;
    lam_buffer joined;
    lam_polygons polygons;
    lam_obj_materials materials;
    int material;                   /* The latest, in the material table. */
    uint64_t highest, highest_line; /* The highest vertex that a face names, from 1. */
    bool awaits_end, has_surfaces, has_colors;
} reader;

/* A vertex, or the naming of materials; or else comments for the whole of the head. */
static bool detect(const lam_head *head)
{
    bool only_comments = head->text[0] != '\0';
    for (const char *at = head->text; *(at = lam_skip_blanks(at)); at += strcspn(at, "\r\n")) {
        const char *rest = at + (strncmp(at + 1, "\xc2\xa0", 2) == 0 ? 3 : 1);
        double number;
        if ((*at | ' ') == 'v' && (rest > at + 1 || lam_is_blank(*rest)) &&
            lam_scan_number(&rest, &number))
            return true;
        if (lam_take_word(&at, "mtllib") || strncmp(at, "# lamvox begin", 14) == 0)
            return true;
        only_comments &= *at == '#';
    }
    return only_comments && head->size != (int64_t)head->bytes.size;
}

static bool ends_word(const char *at)
{
    return !*at || lam_is_blank(*at) || *at == '#';
}

static int word_length(const char *at)
{
    return (int)LAM_MIN(strcspn(at, " \t"), 40);
}

/* After a vertex's coordinates, one more word is a weight, and three are a colour. */
static bool is_color(const char *at)
{
    int words = 0;
    for (; !ends_word(at = lam_skip_blanks(at)); words++)
        while (!ends_word(at))
            at++;
    return words >= 3;
}

static int read_vertex(reader *self, const char *at, lam_error *err)
{
    lam_vec point;
    for (int axis = 0; axis < 3; axis++) {
        const char *start = lam_skip_blanks(at);
        if (!lam_decimals_scan(&self->decimals, &at, &point.at[axis]) || !ends_word(at))
            return lam_fail(err, LAM_EDATA, "a vertex needs three numbers, not '%.*s'%s",
                            word_length(start), start, lam_decimals_hint(at));
    }
    self->has_colors |= *at && is_color(at);
    return lam_polygons_add_vertex(&self->polygons, point, err);
}

/* Indexes count from 1, or if negative back from the latest of the `known` vertices. */
static bool is_vertex_index(double index, double known)
{
    const bool in_range = index >= -known && index <= UINT32_MAX && index != 0;
    return in_range && index == (double)(int64_t)index;
}

static int read_corner(reader *self, const char **at, lam_error *err)
{
    const char *start = *at;
    const double known = (double)self->polygons.vertices.count;
    double index;
    const bool scanned = lam_scan_number(at, &index) && (ends_word(*at) || **at == '/');
    if (!scanned || !is_vertex_index(index, known))
        return lam_fail(err, LAM_EDATA,
                        "a face names vertex '%.*s', and there are %.0f, counted from 1",
                        word_length(start), start, known);
    while (!ends_word(*at))
        ++*at;
    const uint64_t vertex = (uint64_t)(index < 0 ? known + 1 + index : index);
    if (vertex > self->highest) {
        self->highest = vertex;
        self->highest_line = self->lines.number;
    }
    return lam_polygons_add_corner(&self->polygons, (uint32_t)(vertex - 1), err);
}

static int read_face(reader *self, const char *at, lam_error *err)
{
    const size_t before = self->polygons.triangles;
    if (lam_polygons_start_face(&self->polygons, err) < 0)
        return -1;
    while (!ends_word(at = lam_skip_blanks(at)))
        if (read_corner(self, &at, err) < 0)
            return -1;
    if (self->polygons.triangles == before)
        return lam_fail(err, LAM_EDATA, "a face needs at least three corners");
    return 0;
}

static void read_own_comment(reader *self, const char *at)
{
    if (lam_take_word(&at, "begin"))
        self->awaits_end = true;
    else if (lam_take_word(&at, "end"))
        self->awaits_end = false;
    if (self->material == 0)
        return;
    lam_material *material =
        lam_material_table_at(&self->materials.material_table, (uint32_t)self->material);
    if (lam_take_word(&at, "color"))
        material->has_color |= lam_color_parse(at, &material->color);
    else if (lam_take_word(&at, "role"))
        material->role = (lam_role)LAM_MAX(lam_choice_find(LAM_ROLES, lam_skip_blanks(at)), 0);
}

static int use_material(reader *self, const char *name, lam_error *err)
{
    /* These are what other programs write for faces without a material. */
    if (!self->awaits_end && lam_choice_find("(null)|None", name) >= 0)
        name = "";
    self->material = lam_obj_use_material(&self->materials, name, self->polygons.triangles, err);
    return self->material < 0 ? -1 : 0;
}

static int read_statement(reader *self, const char *at, lam_error *err)
{
    if (lam_take_word(&at, "f") || lam_take_word(&at, "fo"))
        return read_face(self, at, err);
    if (lam_take_word(&at, "v"))
        return read_vertex(self, at, err);
    if (lam_take_word(&at, "usemtl"))
        return use_material(self, lam_skip_blanks(at), err);
    if (lam_take_word(&at, "mtllib"))
        return lam_names_add(&self->materials.libraries, lam_skip_blanks(at), err) < 0 ? -1 : 0;
    self->has_surfaces |= lam_take_word(&at, "surf");
    if (lam_take_word(&at, "#") && lam_take_word(&at, "lamvox"))
        read_own_comment(self, at);
    return 0;
}

/* A backslash at the end joins a line to the next, but in a name or a comment it is text. */
static bool is_continued(const char *line, bool first)
{
    if (!lam_ends_with(line, "\\") || strchr(line, '#'))
        return false;
    const bool has_name =
        lam_take_word(&line, "usemtl") || lam_take_word(&line, "o") || lam_take_word(&line, "g");
    return !(first && has_name);
}

static int next_statement(reader *self, char **text, lam_error *err)
{
    lam_buffer *joined = &self->joined;
    for (joined->size = 0;;) {
        const int status = lam_lines_next(&self->lines, text, err);
        if (status == 0 && joined->size > 0)
            return lam_lines_fail(&self->lines, err, "the file is cut short in a joined line");
        if (status <= 0)
            return status;
        *text = lam_trim(*text);
        const bool more = is_continued(*text, joined->size == 0);
        if (!more && joined->size == 0)
            return 1;
        lam_buffer_append(joined, *text, strlen(*text) - more);
        if (joined->size > LAM_MAX_LINE)
            return lam_lines_fail(&self->lines, err, "longer than the limit of %d MB",
                                  LAM_MAX_LINE >> 20);
        if (!more)
            break;
        lam_buffer_puts(joined, " ");
    }
    *text = lam_buffer_text(joined);
    return lam_buffer_status(joined, err) < 0 ? -1 : 1;
}

static int read_all(reader *self, lam_input *in, lam_mesh *mesh, lam_error *err)
{
    int status;
    for (char *text; (status = next_statement(self, &text, err)) > 0;)
        if (read_statement(self, text, err) < 0)
            return lam_fail_in(err, "%s: line %" PRIu64, lam_input_name(in), self->lines.number);
    if (status < 0)
        return -1;
    if (self->awaits_end)
        return lam_input_fail(in, err,
                              "the OBJ is cut short: it has no '# lamvox end'; if it is whole, add "
                              "that line");
    if (self->highest > self->polygons.vertices.count)
        return lam_input_fail(in, err,
                              "line %" PRIu64 ": a face names vertex '%" PRIu64
                              "', and there are %zu, counted from 1",
                              self->highest_line, self->highest, self->polygons.vertices.count);
    if (self->has_surfaces && self->polygons.triangles == 0)
        return lam_input_fail(in, err, "it has only free-form surfaces; export it as polygons");
    if (self->has_surfaces)
        lam_warn(err, "%s: free-form surfaces are left out", lam_input_name(in));
    if (self->has_colors)
        lam_warn(err, "%s: vertex colours are ignored", lam_input_name(in));
    if (lam_decimals_check(&self->decimals, err) < 0 ||
        lam_polygons_to_mesh(&self->polygons, mesh, err) < 0)
        return lam_fail_in(err, "%s", lam_input_name(in));
    lam_polygons_free(&self->polygons);
    return lam_obj_make_bodies(&self->materials, in, mesh, err);
}

static int read_mesh(lam_input *in, const lam_read_options *options, lam_mesh *mesh, lam_error *err)
{
    (void)options;
    reader self = {0};
    int result = lam_lines_open(&self.lines, in, err);
    if (result == 0)
        result = read_all(&self, in, mesh, err);
    lam_lines_free(&self.lines);
    lam_buffer_free(&self.joined);
    lam_polygons_free(&self.polygons);
    lam_obj_materials_free(&self.materials);
    return result;
}

typedef struct {
    lam_vec origin;
    lam_indexed body;
    uint64_t first_vertex; /* The number of the body's first. */
} writer;

static char *put_vertex(const void *context, size_t index, char *to)
{
    static const char *const labels[] = {"v ", " ", " ", "\n"};
    const writer *self = context;
    return lam_put_position(to, labels, self->origin, self->body.vertices.at[index].at);
}

static char *put_face(const void *context, size_t index, char *to)
{
    static const char *const labels[] = {"f ", " ", " ", "\n"};
    const writer *self = context;
    return lam_put_corners(to, labels, self->body.faces.at[index].vertex, self->first_vertex);
}

static void put_material(lam_buffer *text, const lam_material *material)
{
    /* The blank keeps other readers from joining the line to the next. */
    lam_buffer_printf(text, "usemtl %s%s\n# lamvox color %s\n", material->name,
                      lam_ends_with(material->name, "\\") ? " " : "",
                      lam_color_text(material->color).text);
    if (material->role != LAM_ROLE_MODEL)
        lam_buffer_printf(text, "# lamvox role %s\n",
                          lam_choice_name(LAM_ROLES, (int)material->role).text);
}

static int write_mesh(lam_output *out, const lam_mesh *mesh, lam_error *err)
{
    /* Here the name is all that tells one material from another. */
    lam_materials materials = lam_materials_to_write(&mesh->materials), distinct = materials;
    lam_materials_normalize(&distinct, &(lam_error){0});
    for (uint32_t i = 0; i < materials.count; i++)
        memcpy(materials.at[i].name, distinct.at[i].name, LAM_NAME_SIZE);
    lam_mesh_sink sink = {.out = out};
    writer self = {.origin = mesh->origin, .first_vertex = 1};
    lam_buffer_puts(&sink.text, "# lamvox begin\n");
    int result = 0;
    for (size_t i = 0; i < mesh->bodies.count && result == 0; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        lam_buffer_printf(&sink.text, "o body-%zu\n", i + 1);
        if (materials.count > 0)
            put_material(&sink.text, &materials.at[body->material - 1]);
        result = lam_indexed_from_mesh(&self.body, mesh, body->first, body->end, err);
        if (result == 0)
            result = lam_mesh_sink_rows(&sink, 0, self.body.vertices.count, put_vertex, &self, err);
        if (result == 0)
            result = lam_mesh_sink_rows(&sink, 0, self.body.faces.count, put_face, &self, err);
        self.first_vertex += self.body.vertices.count;
    }
    lam_buffer_puts(&sink.text, "# lamvox end\n");
    lam_indexed_free(&self.body);
    return lam_mesh_sink_close(&sink, result, err);
}

const lam_format lam_format_obj = {
    .name = "obj",
    .extension = ".obj",
    .kind = LAM_KIND_MESH,
    .detect = detect,
    .read_mesh = read_mesh,
    .write_mesh = write_mesh,
    .holds_materials = true,
};
