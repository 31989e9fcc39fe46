/* Decides whether the materials of an OBJ are bodies or only surface colours. Each run of faces
 * with one material is tried as a body, and failing that all the faces of each material. They are
 * accepted if all are watertight and oriented alike, at the cost of up to two such tests of the
 * mesh. */
#include "format/mesh/obj_materials.h"

#include <assert.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#include "base/decimals.h"
#include "base/lines.h"
#include "base/number.h"
#include "model/mesh_stats.h"

enum { MAX_LIBRARIES = 16 };

int lam_obj_use_material(lam_obj_materials *materials, const char *name, size_t triangles,
                         lam_error *err)
{
    const size_t known = materials->material_table.materials.count;
    const int number = *name ? lam_material_table_number(&materials->material_table, name, err) : 0;
    if (number < 0)
        return -1;
    if (materials->material_table.materials.count > known)
        lam_material_set_name(lam_material_table_at(&materials->material_table, (uint32_t)number),
                              name, err);
    if (materials->runs.count == 0 && LAM_PUSH(&materials->runs, (lam_obj_run){0}, err) < 0)
        return -1;
    assert(materials->runs.at[materials->runs.count - 1].first <= triangles);
    if (materials->runs.at[materials->runs.count - 1].first == triangles)
        materials->runs.count--; /* The latest run is empty. */
    const size_t count = materials->runs.count;
    if (count > 0 && materials->runs.at[count - 1].material == (uint32_t)number)
        return number;
    const lam_obj_run run = {.first = triangles, .material = (uint32_t)number};
    return LAM_PUSH(&materials->runs, run, err) < 0 ? -1 : number;
}

/* A fraction has no thousands, so a lone comma in it is a decimal mark. Commas may also separate
 * the numbers. Returns how many there are. */
static size_t read_fractions(const char *text, double fractions[3])
{
    lam_decimals decimals = {0};
    const char *at = text;
    for (size_t count = 0; count < 3; count++) {
        if (!lam_decimals_scan(&decimals, &at, &fractions[count]) || !isfinite(fractions[count]))
            break;
        if (!*lam_skip_blanks(at))
            return count + 1;
        if (!lam_is_blank(*at))
            break;
    }
    return lam_parse_numbers(text, fractions, 3);
}

static int read_colors(lam_obj_materials *materials, lam_lines *lines, lam_error *err)
{
    lam_material_table *material_table = &materials->material_table;
    int index = -1, status;
    for (char *line; (status = lam_lines_next(lines, &line, err)) > 0;) {
        const char *at = lam_trim(line);
        if (lam_take_word(&at, "newmtl")) {
            index = lam_names_find(&material_table->keys, lam_skip_blanks(at));
        } else if (index >= 0 && lam_take_word(&at, "map_kd")) {
            materials->has_texture = true;
        } else if (index >= 0 && lam_take_word(&at, "kd")) {
            line[strcspn(line, "#")] = '\0';
            double fractions[3];
            const size_t count = read_fractions(at, fractions);
            if (count != 1 && count != 3)
                return lam_lines_fail(lines, err, "Kd needs three numbers");
            lam_material *material = &material_table->materials.at[index];
            material->color = (lam_color){lam_color_channel(fractions[0]),
                                          lam_color_channel(fractions[count / 2]),
                                          lam_color_channel(fractions[count - 1])};
            material->has_color = true;
        }
    }
    return status;
}

/* Whatever folder a name gives, only a plain file beside the OBJ is opened. False if none is. */
static bool read_library(lam_obj_materials *materials, const char *obj, const char *name,
                         size_t length, const lam_error *err)
{
    size_t start = length;
    while (start > 0 && !strchr("/\\", name[start - 1]))
        start--;
    char path[PATH_MAX];
    const int size = snprintf(path, sizeof path, "%.*s%.*s", (int)(basename(obj) - obj), obj,
                              (int)(length - start), name + start);
    struct stat status;
    if ((size_t)size >= sizeof path || strcmp(path, "-") == 0)
        return false;
    if (stat(path, &status) < 0 || !S_ISREG(status.st_mode))
        return false;
    lam_error fault = {0};
    lam_lines lines = {0};
    lam_input *in = lam_input_open(path, &fault);
    if (in)
        lam_input_refuse_bombs(in, true);
    int result = in ? lam_lines_open(&lines, in, &fault) : -1;
    if (result == 0)
        result = read_colors(materials, &lines, &fault);
    if (result < 0)
        lam_warn(err, "%s; colours may be missing", fault.message);
    lam_lines_free(&lines);
    lam_input_close(in);
    return true;
}

/* A line may name several files, or one with blanks in its name. */
static void read_libraries(lam_obj_materials *materials, const char *obj, const lam_error *err)
{
    for (size_t i = 0; i < LAM_MIN(materials->libraries.texts.count, MAX_LIBRARIES); i++) {
        const char *at = materials->libraries.texts.at[i];
        if (read_library(materials, obj, at, strlen(at), err))
            continue;
        for (int word = 0; word < MAX_LIBRARIES && *(at = lam_skip_blanks(at)); word++) {
            const size_t length = strcspn(at, " \t");
            read_library(materials, obj, at, length, err);
            at += length;
        }
    }
}

/* Six times the volume. */
static double signed_volume(const lam_mesh *mesh, const lam_body *body)
{
    const lam_triangle first = lam_mesh_get(mesh, body->first);
    double sum = 0;
    for (size_t i = body->first; i < body->end; i++) {
        const lam_triangle triangle = lam_mesh_get(mesh, i);
        sum += lam_dot(lam_area_normal(&triangle),
                       lam_sub(lam_corner(&triangle, 0), lam_corner(&first, 0)));
    }
    return sum;
}

/* 1 if every body is watertight, and none is the wall of a cavity in another; else 0, or -1. */
static int are_solids(const lam_mesh *mesh, lam_error *err)
{
    const int watertight = lam_mesh_is_watertight(mesh, err);
    if (watertight <= 0)
        return watertight;
    size_t outward = 0, inward = 0;
    for (size_t i = 0; i < mesh->bodies.count; i++) {
        const double volume = signed_volume(mesh, &mesh->bodies.at[i]);
        outward += volume > 0;
        inward += volume < 0;
    }
    return LAM_MAX(outward, inward) == mesh->bodies.count;
}

static size_t run_end(const lam_obj_materials *materials, size_t index, const lam_mesh *mesh)
{
    return index + 1 < materials->runs.count ? materials->runs.at[index + 1].first : mesh->count;
}

/* `numbers` are the mesh's own for the materials of the material table. */
static int try_each_run(const lam_obj_materials *materials, const uint32_t *numbers, lam_mesh *mesh,
                        lam_error *err)
{
    if (materials->runs.count > LAM_MAX_BODIES)
        return 0;
    for (size_t i = 0; i < materials->runs.count; i++) {
        const lam_obj_run run = materials->runs.at[i];
        const lam_body body = {.first = run.first,
                               .end = run_end(materials, i, mesh),
                               .material = numbers[run.material]};
        if (LAM_PUSH(&mesh->bodies, body, err) < 0)
            return -1;
    }
    return are_solids(mesh, err);
}

/* Replaces the mesh only if this gives solids. */
static int try_each_material(const lam_obj_materials *materials, const uint32_t *numbers,
                             lam_mesh *mesh, lam_error *err)
{
    lam_mesh sorted = {
        .origin = mesh->origin, .rounding = mesh->rounding, .materials = mesh->materials};
    int result = 0;
    for (uint32_t number = 1; number <= sorted.materials.count && result == 0; number++) {
        for (size_t i = 0; i < materials->runs.count; i++) {
            const lam_obj_run run = materials->runs.at[i];
            const size_t end = numbers[run.material] == number ? run_end(materials, i, mesh) : 0;
            for (size_t k = run.first; k < end && result == 0; k++) {
                const lam_triangle triangle = lam_mesh_get(mesh, k);
                result = lam_mesh_add(&sorted, &triangle, err);
            }
        }
        if (result == 0)
            result = lam_mesh_close_body(&sorted, (lam_body){.material = number}, err);
    }
    if (result == 0)
        result = are_solids(&sorted, err);
    lam_mesh_free(result > 0 ? mesh : &sorted);
    if (result > 0)
        *mesh = sorted;
    return result;
}

/* 1 if the materials make bodies, 0 if not, or -1. Sets *used to how many there are. */
static int try_bodies(const lam_obj_materials *materials, uint32_t *numbers, lam_mesh *mesh,
                      size_t *used, lam_error *err)
{
    for (size_t i = 0; i < materials->runs.count; i++) {
        *used += !numbers[materials->runs.at[i].material];
        numbers[materials->runs.at[i].material] = 1;
    }
    if (*used > LAM_MAX_MATERIALS)
        return 0;
    for (uint32_t i = 0; i <= materials->material_table.materials.count; i++)
        if (numbers[i])
            numbers[i] = (uint32_t)lam_material_table_export(&materials->material_table, i,
                                                             LAM_ROLE_MODEL, &mesh->materials, err);
    const int result = try_each_run(materials, numbers, mesh, err);
    if (result == 0 && materials->runs.count > *used)
        return try_each_material(materials, numbers, mesh, err);
    return result;
}

int lam_obj_make_bodies(lam_obj_materials *materials, const lam_input *in, lam_mesh *mesh,
                        lam_error *err)
{
    const size_t runs = materials->runs.count;
    if (runs > 0 && materials->runs.at[runs - 1].first == mesh->count)
        materials->runs.count--;
    if (materials->runs.count == 0)
        return lam_mesh_close_body(mesh, (lam_body){0}, err);
    if (lam_input_path(in))
        read_libraries(materials, lam_input_path(in), err);
    if (materials->has_texture)
        lam_warn(err, "%s: textures are ignored; each body is of one material", lam_input_name(in));
    uint32_t *numbers =
        lam_alloc(materials->material_table.materials.count + 1, sizeof *numbers, err);
    size_t used = 0;
    const int made = numbers ? try_bodies(materials, numbers, mesh, &used, err) : -1;
    free(numbers);
    if (made != 0)
        return made < 0 ? -1 : 0;
    if (used > 1)
        lam_warn(err, "%s: its %zu materials %s, so they are taken as surface colours of one body",
                 lam_input_name(in), used,
                 used > LAM_MAX_MATERIALS ? "are too many" : "do not each enclose a solid");
    mesh->bodies.count = mesh->materials.count = 0;
    mesh->materials.at[0] = (lam_material){0};
    return lam_mesh_close_body(mesh, (lam_body){0}, err);
}

void lam_obj_materials_free(lam_obj_materials *materials)
{
    lam_material_table_free(&materials->material_table);
    lam_names_free(&materials->libraries);
    free(materials->runs.at);
}
