/* Shells are connected components, found by union-find over the vertices in nearly linear time. */
#include "mesh/shells.h"

#include "base/union_find.h"
#include "mesh/half_edges.h"
#include "mesh/measure.h"

static void count_shells(const lam_indexed *body, const uint32_t *radial, uint32_t *parent,
                         bool *counted, lam_shell_count *count)
{
    for (uint32_t half_edge = 0; half_edge < 3 * body->faces.count; half_edge++) {
        count->closed = count->closed && radial[half_edge] != half_edge;
        /* Two edges are enough to join a face's vertices. */
        if (radial[half_edge] != LAM_NO_HALF_EDGE && half_edge % 3 != 2)
            lam_union_find_union(parent, lam_half_edge_from(body, half_edge),
                                 lam_half_edge_to(body, half_edge));
    }
    for (uint32_t half_edge = 0; half_edge < 3 * body->faces.count; half_edge += 3) {
        if (radial[half_edge] != LAM_NO_HALF_EDGE) {
            const uint32_t shell = lam_union_find_root(parent, lam_half_edge_from(body, half_edge));
            count->shells += !counted[shell];
            counted[shell] = true;
        }
    }
}

static int count_body(const lam_indexed *body, lam_shell_count *count, lam_error *err)
{
    uint32_t *radial = lam_radial_cycles(body, err);
    uint32_t *parent = lam_union_find_new(body->vertices.count, err);
    bool *counted = lam_alloc(body->vertices.count, sizeof *counted, err);
    const int result = radial && parent && counted ? 0 : -1;
    if (result == 0)
        count_shells(body, radial, parent, counted, count);
    free(counted);
    free(parent);
    free(radial);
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
