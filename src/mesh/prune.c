/* Compacts triangles, bodies and materials in place, in one pass, and keeps their order. */
#include "mesh/prune.h"

static bool is_collapsed(const lam_triangle *triangle)
{
    for (int i = 0; i < 3; i++) {
        const float *a = triangle->corner[i], *b = triangle->corner[(i + 1) % 3];
        if (a[0] == b[0] && a[1] == b[1] && a[2] == b[2])
            return true;
    }
    return false;
}

size_t lam_mesh_drop_collapsed(lam_mesh *mesh)
{
    size_t triangles = 0, bodies = 0;
    for (size_t b = 0; b < mesh->bodies.count; b++) {
        lam_body body = mesh->bodies.at[b];
        const size_t first = triangles;
        for (size_t i = body.first; i < body.end; i++) {
            const lam_triangle triangle = lam_mesh_get(mesh, i);
            if (is_collapsed(&triangle))
                continue;
            if (triangles != i) /* Writing to a mapped file's page would copy it. */
                lam_mesh_set(mesh, triangles, &triangle);
            triangles++;
        }
        body.first = first;
        body.end = triangles;
        if (body.first < body.end)
            mesh->bodies.at[bodies++] = body;
    }
    const size_t dropped = mesh->count - triangles;
    mesh->count = triangles;
    if (bodies < mesh->bodies.count) {
        mesh->bodies.count = bodies;
        lam_mesh_drop_unused_materials(mesh);
    }
    return dropped;
}

void lam_mesh_drop_unused_materials(lam_mesh *mesh)
{
    uint32_t number[LAM_MAX_MATERIALS + 1] = {0};
    for (size_t i = 0; i < mesh->bodies.count; i++)
        number[mesh->bodies.at[i].material] |= !mesh->bodies.at[i].negative;
    lam_materials *table = &mesh->materials;
    uint32_t kept = 0;
    for (uint32_t old = 1; old <= table->count; old++) {
        if (!number[old])
            continue;
        table->at[kept] = table->at[old - 1];
        number[old] = ++kept;
    }
    /* A negative body is made of nothing, but needs some material's number. */
    table->count = LAM_MAX(kept, mesh->bodies.count > 0 ? 1U : 0U);
    for (size_t i = 0; i < mesh->bodies.count; i++)
        mesh->bodies.at[i].material = LAM_MAX(number[mesh->bodies.at[i].material], 1U);
}
