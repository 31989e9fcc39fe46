#include "model/mesh.h"

#include <assert.h>

/* Moves the triangles out of the mapped file, into memory that can grow. */
static int leave_mapping(lam_mesh *mesh, lam_error *err)
{
    lam_triangle *copy = lam_alloc_raw(mesh->count, sizeof *copy, err);
    if (!copy)
        return -1;
    for (size_t i = 0; i < mesh->count; i++)
        copy[i] = lam_mesh_get(mesh, i);
    lam_mapping_free(&mesh->mapping);
    mesh->triangles = (uint8_t *)copy;
    mesh->capacity = mesh->count;
    return 0;
}

bool lam_mesh_is_out_of_core(const lam_mesh *mesh)
{
    enum { LARGEST_IN_CORE = 112 << 20 };
    return mesh->mapping.size > LARGEST_IN_CORE && !mesh->mapping.changed;
}

void lam_mesh_evict(const lam_mesh *mesh, size_t first, size_t end)
{
    enum { STEP = 4 << 20 };
    if (!lam_mesh_is_out_of_core(mesh))
        return;
    const size_t from = first * mesh->stride / STEP * STEP;
    const size_t to = end == mesh->count ? mesh->mapping.size : end * mesh->stride / STEP * STEP;
    if (from < to)
        lam_mapping_evict(&mesh->mapping, from, to);
}

int lam_mesh_add(lam_mesh *mesh, const lam_triangle *triangle, lam_error *err)
{
    if (mesh->count >= LAM_MAX_TRIANGLES)
        return lam_fail(err, LAM_ELIMIT, "more triangles than the limit of %d", LAM_MAX_TRIANGLES);
    if (mesh->count >= mesh->capacity) {
        if (mesh->mapping.data && leave_mapping(mesh, err) < 0)
            return -1;
        mesh->stride = sizeof *triangle;
        if (lam_grow(&mesh->triangles, &mesh->capacity, mesh->count + 1, mesh->stride, err) < 0)
            return -1;
    }
    lam_mesh_set(mesh, mesh->count++, triangle);
    return 0;
}

static int nameless_material(lam_materials *table, lam_error *err)
{
    for (uint32_t i = 0; i < table->count; i++) {
        const lam_material *material = &table->at[i];
        if (!material->name[0] && !material->has_color && material->role == LAM_ROLE_MODEL)
            return (int)i + 1;
    }
    return lam_materials_add(table, "", NULL, LAM_ROLE_MODEL, err);
}

int lam_mesh_close_body(lam_mesh *mesh, lam_body body, lam_error *err)
{
    body.first = mesh->bodies.count ? mesh->bodies.at[mesh->bodies.count - 1].end : 0;
    body.end = mesh->count;
    if (body.first == body.end)
        return 0;
    if (mesh->bodies.count == LAM_MAX_BODIES)
        return lam_fail(err, LAM_ELIMIT, "more bodies than the limit of %d", LAM_MAX_BODIES);
    if (body.material == 0) {
        const int number = nameless_material(&mesh->materials, err);
        if (number < 0)
            return -1;
        body.material = (uint32_t)number;
    }
    return LAM_PUSH(&mesh->bodies, body, err);
}

size_t lam_mesh_body_of(const lam_mesh *mesh, size_t triangle)
{
    assert(mesh->bodies.count > 0);
    size_t low = 0, high = mesh->bodies.count - 1;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (triangle < mesh->bodies.at[middle].end)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

bool lam_mesh_has_negative_body(const lam_mesh *mesh)
{
    for (size_t i = 0; i < mesh->bodies.count; i++)
        if (mesh->bodies.at[i].negative)
            return true;
    return false;
}

void lam_mesh_place_corners(const lam_mesh *mesh, size_t index, lam_vec corners[3])
{
    const lam_triangle triangle = lam_mesh_get(mesh, index);
    for (int i = 0; i < 3; i++)
        corners[i] = lam_mesh_place(mesh, lam_corner(&triangle, i));
}

int lam_mesh_append(lam_mesh *mesh, const lam_mesh *more, const char *name, lam_error *err)
{
    uint32_t number[LAM_MAX_MATERIALS + 1];
    if (lam_materials_adopt(&mesh->materials, &more->materials, name, number, err) < 0)
        return -1;
    if (mesh->count == 0)
        mesh->origin = more->origin;
    uint32_t first_object = 0;
    for (size_t i = 0; i < mesh->bodies.count; i++)
        first_object = LAM_MAX(first_object, mesh->bodies.at[i].object + 1);
    for (size_t i = 0; i < more->bodies.count; i++) {
        lam_body body = more->bodies.at[i];
        for (size_t k = body.first; k < body.end; k++) {
            lam_vec corners[3];
            lam_mesh_place_corners(more, k, corners);
            const lam_triangle triangle = lam_triangle_from(corners, mesh->origin);
            if (lam_mesh_add(mesh, &triangle, err) < 0)
                return -1;
        }
        body.material = number[body.material];
        body.object += first_object;
        if (lam_mesh_close_body(mesh, body, err) < 0)
            return -1;
    }
    return 0;
}

void lam_corners_map(lam_vec corners[3], const lam_affine *map)
{
    const bool mirrors = lam_affine_determinant(map) < 0;
    const lam_vec second = corners[mirrors ? 2 : 1], third = corners[mirrors ? 1 : 2];
    corners[0] = lam_affine_point(map, corners[0]);
    corners[1] = lam_affine_point(map, second);
    corners[2] = lam_affine_point(map, third);
}

void lam_mesh_free(lam_mesh *mesh)
{
    if (mesh->mapping.data)
        lam_mapping_free(&mesh->mapping);
    else
        free(mesh->triangles);
    free(mesh->bodies.at);
    *mesh = (lam_mesh){0};
}
