/* ASCII STL. Only the order of "facet", "vertex" and the words that end a facet matters; normals
 * and stray words after a keyword are skipped. */
#include <strings.h>

#include "base/decimals.h"
#include "base/lines.h"
#include "base/number.h"
#include "format/core/format.h"
#include "format/mesh/sink.h"
#include "format/mesh/stl.h"
#include "format/syntax/digits.h"
#include "model/mesh_stats.h"
#include "model/origin.h"

typedef struct {
    lam_lines lines;
    lam_decimals decimals;
    lam_mesh_builder builder;
    lam_vec triangle[3];
    int corners; /* Of the facet so far. */
    bool in_facet, in_solid;
} reader;

static bool detect(const lam_head *head)
{
    const char *text = head->text;
    const bool begins = strncasecmp(lam_skip_blanks(text), "solid", 5) == 0;
    return (strcasestr(text, "facet") && (begins || strcasestr(text, "outer"))) ||
           (begins && strcasestr(text, "endsolid"));
}

static int read_vertex(reader *self, const char **at, lam_error *err)
{
    if (!self->in_facet || self->corners == 3)
        return lam_lines_fail(&self->lines, err, "%s",
                              self->in_facet ? "a facet has more than three vertices"
                                             : "a vertex stands outside any facet");
    for (int axis = 0; axis < 3; axis++) {
        const char *start = lam_skip_blanks(*at);
        double value;
        if (!lam_decimals_scan(&self->decimals, at, &value) || (**at && !lam_is_blank(**at)))
            return lam_lines_fail(&self->lines, err, "a vertex needs three numbers, not '%.*s'%s",
                                  (int)LAM_MIN(strcspn(start, " \t"), 40), start,
                                  lam_decimals_hint(*at));
        self->triangle[self->corners].at[axis] = value;
    }
    self->corners++;
    return 0;
}

static int end_facet(reader *self, lam_error *err)
{
    if (!self->in_facet)
        return 0;
    if (self->corners < 3)
        return lam_lines_fail(&self->lines, err, "a facet ends with %d of its three vertices",
                              self->corners);
    self->in_facet = false;
    self->corners = 0;
    return lam_mesh_builder_add(&self->builder, self->triangle, err);
}

/* A name runs to the end of its line, unless the whole file is on one line. */
static const char *past_name(const char *at)
{
    const char *facet = strcasestr(at, "facet normal");
    return facet && strcasestr(facet, "vertex") ? facet : at + strlen(at);
}

static int skip_word(const char **at)
{
    if (**at == '#' || **at == ';')
        *at += strlen(*at);
    while (**at && !lam_is_blank(**at))
        ++*at;
    return 0;
}

static int read_word(reader *self, const char **at, lam_error *err)
{
    const int initial = **at | ' ';
    if (initial != 'v' && initial != 'f' && initial != 'e' && initial != 's')
        return skip_word(at);
    if (lam_take_word(at, "vertex"))
        return read_vertex(self, at, err);
    if (lam_take_word(at, "facet")) {
        const int result = end_facet(self, err);
        self->in_facet = self->in_solid = true;
        return result;
    }
    if (lam_take_word(at, "endloop") || lam_take_word(at, "endfacet"))
        return end_facet(self, err);
    if (lam_take_word(at, "end")) { /* As in "end facet" and "end solid". */
        if (lam_take_word(at, "solid")) {
            self->in_solid = false;
            *at = past_name(*at);
        } else if (!lam_take_word(at, "facet")) {
            lam_take_word(at, "loop");
        }
        return end_facet(self, err);
    }
    const bool ends = strncasecmp(*at, "endsolid", 8) == 0;
    if (ends || strncasecmp(*at, "solid", 5) == 0) {
        self->in_solid = !ends;
        *at = past_name(*at);
        return end_facet(self, err);
    }
    return skip_word(at);
}

static int read_lines(reader *self, lam_error *err)
{
    char *line;
    int status;
    while ((status = lam_lines_next(&self->lines, &line, err)) > 0)
        for (const char *at = lam_skip_blanks(line); *at; at = lam_skip_blanks(at))
            if (read_word(self, &at, err) < 0)
                return -1;
    if (status == 0 && self->in_facet)
        return lam_lines_fail(&self->lines, err, "the file is cut short inside a facet");
    return status;
}

static int read_mesh(lam_input *in, const lam_read_options *options, lam_mesh *mesh, lam_error *err)
{
    (void)options;
    reader self = {.builder = lam_mesh_builder_of(mesh)};
    int result = lam_lines_open(&self.lines, in, err);
    if (result == 0)
        result = read_lines(&self, err);
    lam_lines_free(&self.lines);
    lam_mesh_builder_finish(&self.builder);
    if (result < 0 || lam_mesh_close_body(mesh, (lam_body){0}, err) < 0)
        return -1;
    if (lam_decimals_check(&self.decimals, err) < 0)
        return lam_fail_in(err, "%s", lam_input_name(in));
    if (!self.in_solid)
        return 0;
    /* Some programs write no "endsolid". A file that was cut is told from theirs by its hole. */
    const int whole = lam_mesh_is_watertight(mesh, err);
    if (whole == 0)
        return lam_input_fail(in, err,
                              "the ASCII STL is cut short: it has no 'endsolid', and its surface "
                              "is not closed; if it is whole, add that line");
    return whole < 0 ? -1 : 0;
}

static char *put_facet(const void *context, size_t index, char *to)
{
    static const char *const head[] = {"  facet normal ", " ", " ", "\n    outer loop\n"};
    static const char *const vertex[] = {"      vertex ", " ", " ", "\n"};
    const lam_mesh *mesh = context;
    const lam_triangle triangle = lam_mesh_get(mesh, index);
    float normal[3];
    lam_stl_normal(&triangle, normal);
    to = lam_put_point(to, head, normal);
    for (int i = 0; i < 3; i++)
        to = lam_put_position(to, vertex, mesh->origin, triangle.corner[i]);
    return stpcpy(to, "    endloop\n  endfacet\n");
}

static int write_mesh(lam_output *out, const lam_mesh *mesh, lam_error *err)
{
    lam_mesh_sink sink = {.out = out};
    lam_buffer_puts(&sink.text, "solid lamvox\n");
    const int result = lam_mesh_sink_rows(&sink, 0, mesh->count, put_facet, mesh, err);
    lam_buffer_puts(&sink.text, "endsolid lamvox\n");
    return lam_mesh_sink_close(&sink, result, err);
}

const lam_format lam_format_stl_ascii = {
    .name = "stl-ascii",
    .kind = LAM_KIND_MESH,
    .detect = detect,
    .read_mesh = read_mesh,
    .write_mesh = write_mesh,
    .holds_collapsed = true,
};
