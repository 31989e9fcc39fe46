#include "mesh/shells.h"

#include "base/union_find.h"
#include "mesh/half_edges.h"
#include "mesh/measure.h"

static int count_body(const lam_indexed *body, lam_shell_count *count, lam_error *err)
{
    uint32_t *rings = lam_edge_rings(body, err);
    uint32_t *parent = rings ? lam_union_find_new(body->vertices.count, err) : NULL;
    bool *counted = parent ? lam_alloc(body->vertices.count, sizeof *counted, err) : NULL;
    for (uint32_t side = 0; counted && side < 3 * body->faces.count; side++) {
        count->closed = count->closed && rings[side] != side;
        if (rings[side] != LAM_NO_HALF_EDGE && side % 3 != 2)
            lam_union_find_union(parent, lam_half_edge_from(body, side),
                                 lam_half_edge_to(body, side));
    }
    for (uint32_t side = 0; counted && side < 3 * body->faces.count; side += 3) {
        if (rings[side] != LAM_NO_HALF_EDGE) {
            const uint32_t shell = lam_union_find_root(parent, lam_half_edge_from(body, side));
            count->shells += !counted[shell];
            counted[shell] = true;
        }
    }
    const int result = counted ? 0 : -1;
    free(counted);
    free(parent);
    free(rings);
    return result;
}

int lam_mesh_count_shells(const lam_mesh *mesh, lam_shell_count *count, lam_error *err)
{
    *count = (lam_shell_count){.closed = true};
    lam_indexed indexed = {0};
    int result = 0;
    for (size_t i = 0; i < mesh->bodies.count && result == 0; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        result = lam_indexed_from_mesh(&indexed, mesh, body->first, body->end, err);
        if (result == 0)
            result = count_body(&indexed, count, err);
    }
    lam_indexed_free(&indexed);
    return result;
}

static int has_inward_shell(const lam_indexed *body, lam_error *err)
{
    uint32_t *parent = lam_union_find_new(body->vertices.count, err);
    double *volumes = parent ? lam_alloc(body->vertices.count, sizeof *volumes, err) : NULL;
    if (!volumes) {
        free(parent);
        return -1;
    }
    for (size_t i = 0; i < body->faces.count; i++) {
        const uint32_t *vertex = body->faces.at[i].vertex;
        lam_union_find_union(parent, vertex[0], vertex[1]);
        lam_union_find_union(parent, vertex[0], vertex[2]);
    }
    for (size_t i = 0; i < body->faces.count; i++) {
        const uint32_t shell = lam_union_find_root(parent, body->faces.at[i].vertex[0]);
        const lam_triangle triangle = lam_indexed_triangle(body, body->faces.at[i]);
        volumes[shell] += lam_cone_volume(&triangle, lam_indexed_point(body, shell));
    }
    bool inward = false;
    for (size_t i = 0; i < body->vertices.count; i++)
        inward |= volumes[i] < 0;
    free(volumes);
    free(parent);
    return inward;
}

int lam_body_has_inward_shell(const lam_mesh *mesh, const lam_body *body, lam_error *err)
{
    lam_indexed indexed = {0};
    int result = lam_indexed_from_mesh(&indexed, mesh, body->first, body->end, err);
    if (result == 0)
        result = has_inward_shell(&indexed, err);
    lam_indexed_free(&indexed);
    return result;
}
