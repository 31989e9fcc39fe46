#include "model/mesh.h"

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

void lam_mesh_scale(lam_mesh *mesh, double factor)
{
    for (size_t i = 0; i < mesh->count; i++) {
        lam_triangle triangle = lam_mesh_get(mesh, i);
        for (int corner = 0; corner < 3; corner++)
            for (int axis = 0; axis < 3; axis++)
                triangle.corner[corner][axis] =
                    (float)((double)triangle.corner[corner][axis] * factor);
        lam_mesh_set(mesh, i, &triangle);
    }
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
