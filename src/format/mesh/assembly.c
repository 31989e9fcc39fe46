/* Flattens the instance graph of a 3MF or AMF file into the bodies of a mesh. A memoised
 * depth-first search first finds cycles and counts what the build expands to, in time linear in the
 * file. The build is then walked three times: to count the uses of materials, to place yielding
 * supports, and to place the rest. That is linear in the triangles placed. */
#include "format/mesh/assembly.h"

#include <assert.h>
#include <stdio.h>

#include "base/number.h"
#include "model/mesh_stats.h"
#include "model/origin.h"

enum { MAX_DEPTH = 100, MAX_PLACEMENTS = 4 * LAM_MAX_BODIES };

/* A build may have this many triangles, and so many more for each triangle or instance stored. */
enum { FREE_TRIANGLES = 20000000, MAX_COPIES = 1000 };

int lam_assembly_find_node(lam_assembly *assembly, lam_error *err, const char *format, ...)
{
    char name[LAM_MESSAGE_SIZE / 2];
    va_list args;
    va_start(args, format);
    const int length = vsnprintf(name, sizeof name, format, args);
    va_end(args);
    if ((size_t)length >= sizeof name)
        return lam_fail(err, LAM_ELIMIT, "the name of %.40s... is too long", name);
    const int number = lam_names_add(&assembly->names, name, err);
    if ((size_t)number == assembly->nodes.count &&
        LAM_PUSH(&assembly->nodes, (lam_assembly_node){0}, err) < 0)
        return -1;
    return number;
}

int lam_assembly_define(lam_assembly *assembly, uint32_t node, lam_error *err)
{
    assert(node < assembly->nodes.count);
    if (assembly->nodes.at[node].defined)
        return lam_fail(err, LAM_EDATA, "%s is defined twice", assembly->names.texts.at[node]);
    const size_t volumes = assembly->volumes.count, instances = assembly->instances.count;
    assembly->nodes.at[node] = (lam_assembly_node){
        .defined = true, .volumes = {volumes, volumes}, .instances = {instances, instances}};
    return 0;
}

int lam_assembly_add_vertex(lam_assembly *assembly, lam_vec point, lam_error *err)
{
    if (assembly->geometry.vertices.count == UINT32_MAX)
        return lam_fail(err, LAM_ELIMIT, "more vertices than the limit of %u", UINT32_MAX);
    return LAM_PUSH(&assembly->geometry.vertices, point, err);
}

int lam_assembly_corner(const lam_assembly *assembly, size_t first, const char *text,
                        uint32_t *vertex, lam_error *err)
{
    const size_t count = assembly->geometry.vertices.count - first;
    uint64_t index;
    if (count == 0 || !lam_parse_count(text, count - 1, &index))
        return lam_fail(err, LAM_EDATA,
                        "a triangle names vertex '%.40s', and its mesh has %zu, counted from 0",
                        text, count);
    *vertex = (uint32_t)(first + index);
    return 0;
}

static bool lies_far(const lam_assembly_geometry *geometry, lam_assembly_range faces)
{
    lam_box box = lam_box_empty();
    for (size_t i = faces.first; i < faces.end && lam_box_is_far(box); i++)
        for (int k = 0; k < 3; k++)
            box = lam_box_with_finite(box, geometry->vertices.at[geometry->faces.at[i].vertex[k]]);
    return lam_box_is_far(box);
}

/* Vertices stand for floats, as in other formats, unless they lie far out. `map` may be NULL, to
 * keep every bit of the coordinates. */
static int add_faces(const lam_assembly_geometry *geometry, lam_assembly_range faces,
                     const lam_affine *map, lam_mesh_builder *builder, lam_error *err)
{
    assert(faces.first <= faces.end && faces.end <= geometry->faces.count);
    const bool far = lies_far(geometry, faces);
    for (size_t i = faces.first; i < faces.end; i++) {
        lam_vec corners[3];
        for (int k = 0; k < 3; k++) {
            const lam_vec vertex = geometry->vertices.at[geometry->faces.at[i].vertex[k]];
            const bool exact = far || lam_length(vertex) > LAM_FINE_FLOATS;
            corners[k] = exact ? vertex : lam_vec_as_floats(vertex);
        }
        if (map)
            lam_corners_map(corners, map);
        if (lam_mesh_builder_add(builder, corners, err) < 0)
            return -1;
    }
    return 0;
}

int lam_assembly_is_watertight(const lam_assembly *assembly, const lam_assembly_volume *volume,
                               lam_error *err)
{
    lam_mesh alone = {0};
    lam_mesh_builder builder = lam_mesh_builder_of(&alone);
    int result = add_faces(&assembly->geometry, volume->faces, NULL, &builder, err);
    if (result == 0)
        result = lam_mesh_close_body(&alone, (lam_body){0}, err);
    lam_mesh_builder_finish(&builder);
    if (result == 0)
        result = lam_mesh_is_watertight(&alone, err);
    lam_mesh_free(&alone);
    return result;
}

/* What one placement of a node comes to. Doubles, as nesting can outgrow any integer. */
typedef struct {
    double triangles, placements;
    int height;    /* 0 until it is counted. */
    bool visiting; /* It is being counted. */
} node_totals;

static void add_totals(node_totals *sum, const node_totals *part)
{
    sum->triangles += part->triangles;
    sum->placements += part->placements;
    sum->height = LAM_MAX(sum->height, part->height + 1);
}

static int count_node(const lam_assembly *assembly, node_totals *totals, uint32_t number, int depth,
                      lam_error *err)
{
    const lam_assembly_node *node = &assembly->nodes.at[number];
    const char *name = assembly->names.texts.at[number];
    if (totals[number].visiting)
        return lam_fail(err, LAM_EDATA, "%s contains itself", name);
    if (totals[number].height > 0)
        return 0;
    totals[number].visiting = true;
    node_totals sum = {.placements = 1 + (double)(node->volumes.end - node->volumes.first),
                       .height = 1};
    for (size_t i = node->volumes.first; i < node->volumes.end; i++) {
        const lam_assembly_range faces = assembly->volumes.at[i].faces;
        sum.triangles += (double)(faces.end - faces.first);
    }
    for (size_t i = node->instances.first; i < node->instances.end && depth <= MAX_DEPTH; i++) {
        const uint32_t inner = assembly->instances.at[i].node;
        if (count_node(assembly, totals, inner, depth + 1, err) < 0)
            return -1;
        add_totals(&sum, &totals[inner]);
    }
    if (depth + sum.height > MAX_DEPTH)
        return lam_fail(err, LAM_ELIMIT, "objects nest past the limit of %d deep", MAX_DEPTH);
    totals[number] = sum;
    return 0;
}

static int check_defined(const lam_assembly *assembly, const lam_assembly_instance *instances,
                         size_t count, lam_error *err)
{
    for (size_t i = 0; i < count; i++)
        if (!assembly->nodes.at[instances[i].node].defined)
            return lam_fail(err, LAM_EDATA, "%s is used, but never defined",
                            assembly->names.texts.at[instances[i].node]);
    return 0;
}

static int check_size(const lam_assembly *assembly, lam_error *err)
{
    if (check_defined(assembly, assembly->build.at, assembly->build.count, err) < 0)
        return -1;
    if (check_defined(assembly, assembly->instances.at, assembly->instances.count, err) < 0)
        return -1;
    node_totals *totals = lam_alloc(assembly->nodes.count, sizeof *totals, err), sum = {0};
    int result = totals ? 0 : -1;
    for (uint32_t i = 0; i < assembly->nodes.count && result == 0; i++)
        result = count_node(assembly, totals, i, 0, err);
    for (size_t i = 0; i < assembly->build.count && result == 0; i++)
        add_totals(&sum, &totals[assembly->build.at[i].node]);
    free(totals);
    const size_t stored =
        assembly->geometry.faces.count + assembly->instances.count + assembly->build.count;
    const size_t limit = LAM_MIN(FREE_TRIANGLES + MAX_COPIES * stored, LAM_MAX_TRIANGLES);
    if (sum.triangles > (double)limit)
        return lam_fail(err, LAM_ELIMIT,
                        "its copies come to %s triangles, past the limit of %zu for such a file",
                        lam_format_rounded(sum.triangles, 3).text, limit);
    if (sum.placements > MAX_PLACEMENTS)
        return lam_fail(err, LAM_ELIMIT, "it places %s objects and volumes, past the limit of %d",
                        lam_format_rounded(sum.placements, 3).text, MAX_PLACEMENTS);
    return result;
}

typedef enum { COUNT_USES, PLACE_YIELDING, PLACE_REST } pass;

typedef struct {
    const lam_assembly *assembly;
    lam_mesh *mesh;
    lam_mesh_builder builder;
    pass pass;
    /* The mesh's number of each material of the material table, as model and as support. The first
     * pass leaves 1 for those that are used. */
    int (*numbers)[2];
    size_t uses[LAM_USE_NOT_PRINTABLE + 1];
    uint32_t objects;
    bool object_started; /* And it has no body yet. */
} placer;

static bool is_identity(const lam_affine *map)
{
    const lam_affine identity = lam_affine_identity();
    double difference = lam_length(map->shift);
    for (int i = 0; i < 3; i++)
        difference += lam_distance(map->row[i], identity.row[i]);
    return difference == 0;
}

static int place_volume(placer *self, const lam_assembly_volume *volume,
                        const lam_assembly_instance *where, lam_error *err)
{
    const lam_volume_use use = LAM_MAX(volume->use, where->use);
    const uint32_t material = volume->material ? volume->material : where->material;
    int *number = &self->numbers[material][use != LAM_USE_MODEL];
    if (volume->faces.first == volume->faces.end)
        return 0;
    if (self->pass == COUNT_USES) {
        self->uses[use]++;
        *number |= use < LAM_USE_NEGATIVE;
        return 0;
    }
    if (use > LAM_USE_NEGATIVE ||
        (use == LAM_USE_YIELDING_SUPPORT) != (self->pass == PLACE_YIELDING))
        return 0;
    self->objects += self->object_started;
    self->object_started = false;
    /* A negative body brings no material of its own into the table. */
    const bool negative = use == LAM_USE_NEGATIVE;
    const lam_body body = {
        .material = negative ? lam_materials_find_role(&self->mesh->materials, LAM_ROLE_MODEL)
                             : (uint32_t)*number,
        .negative = negative,
        .object = self->objects - 1,
        .outward_only = self->assembly->outward_only};
    const lam_affine *map = is_identity(&where->map) ? NULL : &where->map;
    if (add_faces(&self->assembly->geometry, volume->faces, map, &self->builder, err) < 0)
        return -1;
    return lam_mesh_close_body(self->mesh, body, err);
}

static int place_instance(placer *self, const lam_assembly_instance *where, lam_error *err)
{
    const lam_assembly_node *node = &self->assembly->nodes.at[where->node];
    self->object_started |= where->starts_object;
    for (size_t i = node->volumes.first; i < node->volumes.end; i++)
        if (place_volume(self, &self->assembly->volumes.at[i], where, err) < 0)
            return -1;
    for (size_t i = node->instances.first; i < node->instances.end; i++) {
        lam_assembly_instance inner = self->assembly->instances.at[i];
        inner.map = lam_affine_then(inner.map, where->map);
        inner.use = LAM_MAX(inner.use, where->use);
        if (!inner.material)
            inner.material = where->material;
        if (place_instance(self, &inner, err) < 0)
            return -1;
    }
    return 0;
}

static int run_pass(placer *self, pass which, lam_error *err)
{
    self->pass = which;
    for (size_t i = 0; i < self->assembly->build.count; i++)
        if (place_instance(self, &self->assembly->build.at[i], err) < 0)
            return -1;
    return 0;
}

/* The materials in use keep the order that they have in the file. */
static int export_materials(placer *self, lam_error *err)
{
    const lam_material_table *material_table = &self->assembly->material_table;
    for (uint32_t i = 0; i <= material_table->materials.count; i++) {
        for (int support = 0; support < 2; support++) {
            int *number = &self->numbers[i][support];
            if (*number)
                *number = lam_material_table_export(material_table, i,
                                                    support ? LAM_ROLE_SUPPORT : LAM_ROLE_MODEL,
                                                    &self->mesh->materials, err);
            if (*number < 0)
                return -1;
        }
    }
    return 0;
}

static void warn_of_left_out(const placer *self, const char *file, const lam_error *err)
{
    static const char *const reasons[] = {
        [LAM_USE_OPEN_SUPPORT] = "of type support whose surface is not closed",
        [LAM_USE_NOT_SOLID] = "of type surface or other",
        [LAM_USE_SETTINGS] = "for slicer settings (modifier, support blocker or enforcer)",
        [LAM_USE_NOT_PRINTABLE] = "marked as not printable",
    };
    for (size_t use = LAM_USE_OPEN_SUPPORT; use < LAM_COUNT(reasons); use++)
        if (self->uses[use] > 0)
            lam_warn(err, "%s: %zu part%s %s %s left out", file, self->uses[use],
                     lam_plural(self->uses[use]), reasons[use],
                     self->uses[use] == 1 ? "is" : "are");
}

static int place_all(placer *self, const char *file, lam_error *err)
{
    if (check_size(self->assembly, err) < 0 || run_pass(self, COUNT_USES, err) < 0)
        return -1;
    warn_of_left_out(self, file, err);
    size_t printed = 0;
    for (int use = 0; use < LAM_USE_NEGATIVE; use++)
        printed += self->uses[use];
    if (printed == 0 && self->assembly->geometry.faces.count > 0)
        return lam_fail(err, LAM_EDATA, "it holds triangles, but places none to be printed");
    if (printed + self->uses[LAM_USE_NEGATIVE] > LAM_MAX_BODIES)
        return lam_fail(err, LAM_ELIMIT, "more bodies than the limit of %d", LAM_MAX_BODIES);
    if (export_materials(self, err) < 0)
        return -1;
    if (run_pass(self, PLACE_YIELDING, err) < 0)
        return -1;
    return run_pass(self, PLACE_REST, err);
}

int lam_assembly_place(const lam_assembly *assembly, const char *file, lam_mesh *mesh,
                       lam_error *err)
{
    placer self = {.assembly = assembly, .mesh = mesh, .builder = lam_mesh_builder_of(mesh)};
    self.numbers =
        lam_alloc(assembly->material_table.materials.count + 1, sizeof *self.numbers, err);
    const int result = self.numbers ? place_all(&self, file, err) : -1;
    free(self.numbers);
    lam_mesh_builder_finish(&self.builder);
    mesh->has_unit = true;
    return result < 0 ? lam_fail_in(err, "%s", file) : 0;
}

void lam_assembly_free(lam_assembly *assembly)
{
    free(assembly->geometry.vertices.at);
    free(assembly->geometry.faces.at);
    lam_material_table_free(&assembly->material_table);
    lam_names_free(&assembly->names);
    free(assembly->nodes.at);
    free(assembly->volumes.at);
    free(assembly->instances.at);
    free(assembly->build.at);
    *assembly = (lam_assembly){0};
}
