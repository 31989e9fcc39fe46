/* Entities are numbered as they are written, and each comes after those that it names. */
#include "format/brep/step.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/number.h"
#include "base/sort.h"
#include "base/words.h"
#include "format/core/format.h"

enum { LIST_ITEMS_PER_LINE = 8 };

const lam_format lam_format_step = {
    .name = "step",
    .extension = ".step",
    .other_extension = ".stp",
    .kind = LAM_KIND_MESH,
    .write_brep = lam_step_write,
};

typedef struct {
    lam_output *out;
    const lam_brep *brep;
    size_t last; /* The number of the latest entity. */
    size_t origin, up, down, along;
    size_t first_vertex;
    size_t *edges, *faces, *shells, *solids; /* The entity of each. */
} writer;

/* Starts an entity, and returns its number. */
static size_t begin(writer *self, const char *text)
{
    lam_output_printf(self->out, "#%zu=%s", ++self->last, text);
    return self->last;
}

static size_t entity(writer *self, const char *format, ...) LAM_PRINTF(2, 3);

static size_t entity(writer *self, const char *format, ...)
{
    char text[256];
    va_list args;
    va_start(args, format);
    const int length = vsnprintf(text, sizeof text, format, args);
    va_end(args);
    assert(length >= 0 && (size_t)length < sizeof text);
    begin(self, text);
    lam_output_puts(self->out, ";\n");
    return self->last;
}

/* A real must have a point, and a capital E. */
static lam_digits real(double value)
{
    lam_digits digits;
    snprintf(digits.text, sizeof digits.text - 1, "%.13G", fabs(value) < 1e-11 ? 0 : value);
    char *end = digits.text + strcspn(digits.text, ".E");
    if (*end != '.') {
        memmove(end + 1, end, strlen(end) + 1);
        *end = '.';
    }
    return digits;
}

static const char *logical(bool value)
{
    return value ? ".T." : ".F.";
}

static const char *separator(size_t index)
{
    if (index == 0)
        return "";
    return index % LIST_ITEMS_PER_LINE ? "," : ",\n";
}

static void put_string(lam_output *out, const char *text)
{
    lam_output_puts(out, "'");
    while (*text) {
        const uint32_t character = lam_utf8_next(&text);
        if (character > 0xffff)
            lam_output_printf(out, "\\X4\\%08" PRIX32 "\\X0\\", character);
        else if (character < ' ' || character > '~')
            lam_output_printf(out, "\\X2\\%04" PRIX32 "\\X0\\", character);
        else if (character == '\'' || character == '\\') /* Escaped by doubling. */
            lam_output_printf(out, "%c%c", (char)character, (char)character);
        else
            lam_output_printf(out, "%c", (char)character);
    }
    lam_output_puts(out, "'");
}

/* A list of `count` entities that are `stride` apart. */
static void put_series(writer *self, size_t first, size_t count, size_t stride)
{
    lam_output_puts(self->out, "(");
    for (size_t i = 0; i < count; i++)
        lam_output_printf(self->out, "%s#%zu", separator(i), first + i * stride);
    lam_output_puts(self->out, ")");
}

/* Returns the number of the first. */
static size_t add_points(writer *self, const lam_vec *points, size_t count)
{
    for (const lam_vec *p = points; p < points + count; p++)
        entity(self, "CARTESIAN_POINT('',(%s,%s,%s))", real(p->x).text, real(p->y).text,
               real(p->z).text);
    return self->last + 1 - count;
}

/* The distinct knots of an axis, or their multiplicities. */
static void put_knots(writer *self, const lam_brep_axis *axis, bool values)
{
    const double *knots = self->brep->knots.at + axis->first_knot;
    const size_t count = axis->count + (size_t)axis->degree + 1;
    lam_output_puts(self->out, "(");
    for (size_t first = 0, end = 0, index = 0; first < count; first = end, index++) {
        while (end < count && knots[end] == knots[first])
            end++;
        if (values)
            lam_output_printf(self->out, "%s%s", separator(index), real(knots[first]).text);
        else
            lam_output_printf(self->out, "%s%zu", separator(index), end - first);
    }
    lam_output_puts(self->out, "),");
}

static size_t add_edge(writer *self, const lam_brep_edge *edge)
{
    const size_t points =
        add_points(self, self->brep->controls.at + edge->first_control, edge->axis.count);
    const size_t curve = begin(self, "B_SPLINE_CURVE_WITH_KNOTS('',");
    lam_output_printf(self->out, "%d,", edge->axis.degree);
    put_series(self, points, edge->axis.count, 1);
    lam_output_puts(self->out, ",\n.UNSPECIFIED.,.F.,.F.,");
    put_knots(self, &edge->axis, false);
    put_knots(self, &edge->axis, true);
    lam_output_puts(self->out, ".UNSPECIFIED.);\n");
    return entity(self, "EDGE_CURVE('',#%zu,#%zu,#%zu,.T.)", self->first_vertex + edge->from,
                  self->first_vertex + edge->to, curve);
}

static size_t add_spline_surface(writer *self, const lam_brep_face *face)
{
    const size_t points = add_points(self, self->brep->controls.at + face->first_control,
                                     face->u.count * face->v.count);
    const size_t surface = begin(self, "B_SPLINE_SURFACE_WITH_KNOTS('',");
    lam_output_printf(self->out, "%d,%d,(", face->u.degree, face->v.degree);
    for (size_t i = 0; i < face->u.count; i++) {
        lam_output_puts(self->out, i ? ",\n" : "\n");
        put_series(self, points + i * face->v.count, face->v.count, 1);
    }
    lam_output_puts(self->out, "),\n.UNSPECIFIED.,.F.,.F.,.F.,");
    for (int values = 0; values < 2; values++) {
        put_knots(self, &face->u, values);
        put_knots(self, &face->v, values);
    }
    lam_output_puts(self->out, ".UNSPECIFIED.);\n");
    return surface;
}

static size_t add_plane(writer *self, const lam_brep_face *face)
{
    const lam_brep *brep = self->brep;
    const size_t edge = brep->uses.at[brep->loops.at[face->first_loop].first].edge;
    const size_t point = add_points(self, &brep->vertices.at[brep->edges.at[edge].from], 1);
    const size_t axes = entity(self, "AXIS2_PLACEMENT_3D('',#%zu,#%zu,#%zu)", point,
                               face->shape == LAM_FACE_UP ? self->up : self->down, self->along);
    return entity(self, "PLANE('',#%zu)", axes);
}

/* The shell of a cavity is written facing away from it, and reversed where it is used. */
static size_t add_face(writer *self, const lam_brep_face *face)
{
    const lam_brep *brep = self->brep;
    const char *sense = logical(!brep->shells.at[face->shell].cavity);
    const size_t surface =
        face->shape == LAM_FACE_SPLINE ? add_spline_surface(self, face) : add_plane(self, face);
    const lam_brep_loop *loops = brep->loops.at + face->first_loop;
    const size_t count = face->end_loop - face->first_loop, first_use = self->last + 1;
    for (size_t i = loops->first; i < loops[count - 1].end; i++)
        entity(self, "ORIENTED_EDGE('',*,*,#%zu,%s)", self->edges[brep->uses.at[i].edge],
               logical(brep->uses.at[i].forward));
    const size_t first_bound = self->last + 2;
    for (size_t i = 0; i < count; i++) {
        const size_t loop = begin(self, "EDGE_LOOP('',");
        put_series(self, first_use + loops[i].first - loops->first, loops[i].end - loops[i].first,
                   1);
        lam_output_puts(self->out, ");\n");
        entity(self, "%s('',#%zu,%s)", i ? "FACE_BOUND" : "FACE_OUTER_BOUND", loop, sense);
    }
    begin(self, "ADVANCED_FACE('',");
    put_series(self, first_bound, count, 2);
    lam_output_printf(self->out, ",#%zu,%s);\n", surface, sense);
    return self->last;
}

/* Sorted keys put the members of each owner side by side. */
static uint64_t key_of(size_t owner, size_t member)
{
    return (uint64_t)owner << 32 | member;
}

static void add_shells(writer *self, uint64_t *keys)
{
    const lam_brep *brep = self->brep;
    for (size_t i = 0; i < brep->faces.count; i++)
        keys[i] = key_of(brep->faces.at[i].shell, i);
    lam_sort_keys(keys, brep->faces.count);
    for (size_t shell = 0, next = 0; shell < brep->shells.count; shell++) {
        self->shells[shell] = begin(self, "CLOSED_SHELL('',(");
        for (size_t i = 0; next < brep->faces.count && keys[next] >> 32 == shell; i++)
            lam_output_printf(self->out, "%s#%zu", separator(i),
                              self->faces[(uint32_t)keys[next++]]);
        lam_output_puts(self->out, "));\n");
        if (brep->shells.at[shell].cavity)
            self->shells[shell] = entity(self, "ORIENTED_CLOSED_SHELL('',*,#%zu,.F.)", self->last);
    }
}

static void add_solids(writer *self, uint64_t *keys)
{
    const lam_brep *brep = self->brep;
    const size_t count = brep->shells.count;
    for (size_t i = 0; i < count; i++)
        keys[i] = key_of(2 * brep->shells.at[i].solid + brep->shells.at[i].cavity, i);
    lam_sort_keys(keys, count);
    for (size_t solid = 0, next = 0; solid < brep->solids && next < count; solid++) {
        const size_t outer = self->shells[(uint32_t)keys[next++]], cavities = 2 * solid + 1;
        const bool hollow = next < count && keys[next] >> 32 == cavities;
        self->solids[solid] = begin(self, hollow ? "BREP_WITH_VOIDS" : "MANIFOLD_SOLID_BREP");
        lam_output_printf(self->out, "('',#%zu%s", outer, hollow ? ",(" : "");
        for (size_t i = 0; next < count && keys[next] >> 32 == cavities; i++)
            lam_output_printf(self->out, "%s#%zu", separator(i),
                              self->shells[(uint32_t)keys[next++]]);
        lam_output_puts(self->out, hollow ? "));\n" : ");\n");
    }
}

/* Returns the product's shape. */
static size_t add_product(writer *self, const char *name)
{
    const size_t use = entity(self, "APPLICATION_CONTEXT('automotive design')");
    entity(
        self,
        "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,#%zu)",
        use);
    const size_t context = entity(self, "PRODUCT_CONTEXT('',#%zu,'mechanical')", use);
    const size_t product = begin(self, "PRODUCT(");
    for (int i = 0; i < 2; i++) {
        put_string(self->out, name);
        lam_output_puts(self->out, ",");
    }
    lam_output_printf(self->out, "'',(#%zu));\n", context);
    entity(self, "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,(#%zu))", product);
    const size_t version = entity(self, "PRODUCT_DEFINITION_FORMATION('','',#%zu)", product);
    const size_t stage =
        entity(self, "PRODUCT_DEFINITION_CONTEXT('part definition',#%zu,'design')", use);
    const size_t design = entity(self, "PRODUCT_DEFINITION('design','',#%zu,#%zu)", version, stage);
    return entity(self, "PRODUCT_DEFINITION_SHAPE('','',#%zu)", design);
}

static void add_representation(writer *self, size_t shape)
{
    const size_t mm = entity(self, "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
    const size_t radian = entity(self, "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
    const size_t steradian =
        entity(self, "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())");
    const size_t uncertainty = entity(
        self,
        "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE(1.E-06),#%zu,'distance_accuracy_value','')",
        mm);
    const size_t space =
        entity(self,
               "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT((#%zu))\n"
               "GLOBAL_UNIT_ASSIGNED_CONTEXT((#%zu,#%zu,#%zu))REPRESENTATION_CONTEXT('',''))",
               uncertainty, mm, radian, steradian);
    const size_t axes =
        entity(self, "AXIS2_PLACEMENT_3D('',#%zu,#%zu,#%zu)", self->origin, self->up, self->along);
    const size_t whole = begin(self, "ADVANCED_BREP_SHAPE_REPRESENTATION('',(");
    lam_output_printf(self->out, "#%zu", axes);
    for (size_t i = 0; i < self->brep->solids; i++)
        lam_output_printf(self->out, "%s#%zu", separator(i + 1), self->solids[i]);
    lam_output_printf(self->out, "),#%zu);\n", space);
    entity(self, "SHAPE_DEFINITION_REPRESENTATION(#%zu,#%zu)", shape, whole);
}

static void put_header(lam_output *out, const char *name)
{
    lam_output_puts(
        out, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('B-spline solids'),'2;1');\nFILE_NAME(");
    put_string(out, name);
    lam_output_puts(out, ",'1970-01-01T00:00:00',(''),(''),'Lamvox','Lamvox','');\n"
                         "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));\n"
                         "ENDSEC;\nDATA;\n");
}

static void put_data(writer *self, const char *name, uint64_t *keys)
{
    const lam_brep *brep = self->brep;
    const size_t shape = add_product(self, name);
    self->origin = add_points(self, &(lam_vec){0}, 1);
    self->up = entity(self, "DIRECTION('',(0.,0.,1.))");
    self->down = entity(self, "DIRECTION('',(0.,0.,-1.))");
    self->along = entity(self, "DIRECTION('',(1.,0.,0.))");
    const size_t points = add_points(self, brep->vertices.at, brep->vertices.count);
    self->first_vertex = self->last + 1;
    for (size_t i = 0; i < brep->vertices.count; i++)
        entity(self, "VERTEX_POINT('',#%zu)", points + i);
    for (size_t i = 0; i < brep->edges.count; i++)
        self->edges[i] = add_edge(self, &brep->edges.at[i]);
    for (size_t i = 0; i < brep->faces.count; i++)
        self->faces[i] = add_face(self, &brep->faces.at[i]);
    add_shells(self, keys);
    add_solids(self, keys);
    add_representation(self, shape);
}

int lam_step_write(lam_output *out, const lam_brep *brep, const char *name, lam_error *err)
{
    const size_t count = brep->edges.count + brep->faces.count + brep->shells.count + brep->solids;
    size_t *numbers = lam_alloc(count, sizeof *numbers, err);
    uint64_t *keys = numbers ? lam_alloc(brep->faces.count, sizeof *keys, err) : NULL;
    if (keys) {
        writer self = {
            .out = out, .brep = brep, .edges = numbers, .faces = numbers + brep->edges.count};
        self.shells = self.faces + brep->faces.count;
        self.solids = self.shells + brep->shells.count;
        put_header(out, name);
        put_data(&self, name, keys);
        lam_output_puts(out, "ENDSEC;\nEND-ISO-10303-21;\n");
    }
    const int result = keys ? lam_output_status(out, err) : -1;
    free(numbers);
    free(keys);
    return result;
}
