/* Measures of a surface of polygonal facets. Areas are sums of cross products, and the volume
 * follows from them by the divergence theorem; each is linear in the edges. */
#include "multiaxis/remaining_solid.h"

#include <assert.h>

#include "model/indexed_mesh.h"

static int add_body(lam_remaining_solid *solid, const lam_indexed *body, lam_error *err)
{
    const uint32_t base = (uint32_t)solid->vertices.count;
    if (LAM_RESERVE(&solid->vertices, base + body->vertices.count, err) < 0 ||
        LAM_RESERVE(&solid->edges, solid->edges.count + 3 * body->faces.count, err) < 0 ||
        LAM_RESERVE(&solid->facets, solid->facets.count + body->faces.count, err) < 0)
        return -1;
    for (uint32_t i = 0; i < body->vertices.count; i++)
        solid->vertices.at[solid->vertices.count++] = lam_indexed_point(body, i);
    for (size_t i = 0; i < body->faces.count; i++) {
        const lam_face face = body->faces.at[i];
        if (lam_face_is_collapsed(face))
            continue;
        const lam_triangle triangle = lam_indexed_triangle(body, face);
        const uint32_t first = (uint32_t)solid->edges.count;
        for (int k = 0; k < 3; k++)
            solid->edges.at[solid->edges.count++] =
                (lam_facet_edge){base + face.vertex[k], base + face.vertex[(k + 1) % 3]};
        solid->facets.at[solid->facets.count++] =
            (lam_remaining_facet){.normal = lam_unit_vec(lam_area_normal(&triangle)),
                                  .first = first,
                                  .end = first + 3,
                                  .kind = LAM_FACET_SURFACE,
                                  .front = 0};
    }
    return 0;
}

int lam_remaining_from_mesh(lam_remaining_solid *solid, const lam_mesh *mesh, lam_error *err)
{
    lam_indexed body = {0};
    int result = 0;
    for (size_t i = 0; result == 0 && i < mesh->bodies.count; i++)
        if (lam_indexed_from_mesh(&body, mesh, mesh->bodies.at[i].first, mesh->bodies.at[i].end,
                                  err) < 0 ||
            add_body(solid, &body, err) < 0)
            result = -1;
    lam_indexed_free(&body);
    return result;
}

double lam_facet_area(const lam_remaining_solid *solid, const lam_remaining_facet *facet)
{
    const lam_vec origin = lam_facet_edge_start(solid, facet->first);
    lam_vec sum = {0};
    for (uint32_t i = facet->first + 1; i < facet->end; i++)
        sum = lam_add(sum, lam_cross(lam_sub(lam_facet_edge_start(solid, i), origin),
                                     lam_sub(solid->vertices.at[solid->edges.at[i].to], origin)));
    return lam_dot(sum, facet->normal) / 2;
}

lam_vec lam_facet_lowest(const lam_remaining_solid *solid, const lam_remaining_facet *facet,
                         lam_vec way)
{
    lam_vec lowest = lam_facet_edge_start(solid, facet->first);
    for (uint32_t i = facet->first + 1; i < facet->end; i++)
        if (lam_dot(lam_facet_edge_start(solid, i), way) < lam_dot(lowest, way))
            lowest = lam_facet_edge_start(solid, i);
    return lowest;
}

double lam_remaining_volume(const lam_remaining_solid *solid, lam_vec origin)
{
    double sum = 0;
    for (size_t i = 0; i < solid->facets.count; i++) {
        const lam_remaining_facet *facet = &solid->facets.at[i];
        sum += lam_facet_area(solid, facet) *
               lam_dot(lam_sub(lam_facet_edge_start(solid, facet->first), origin), facet->normal);
    }
    return sum / 3;
}

lam_box lam_remaining_box(const lam_remaining_solid *solid)
{
    return lam_box_around(solid->vertices.at, solid->vertices.count);
}

lam_facet_edge lam_remaining_nearest_edge(const lam_remaining_solid *solid, lam_vec point)
{
    assert(solid->edges.count > 0);
    lam_facet_edge nearest = solid->edges.at[0];
    double min_distance = HUGE_VAL;
    for (uint32_t i = 0; i < solid->edges.count; i++) {
        const lam_vec start = lam_facet_edge_start(solid, i), to_point = lam_sub(point, start),
                      run = lam_sub(solid->vertices.at[solid->edges.at[i].to], start);
        const double t = fmin(fmax(lam_dot(to_point, run) / lam_dot(run, run), 0), 1);
        const double distance = lam_distance(to_point, lam_scale(run, t));
        if (distance < min_distance) {
            min_distance = distance;
            nearest = solid->edges.at[i];
        }
    }
    return nearest;
}

void lam_remaining_free(lam_remaining_solid *solid)
{
    free(solid->vertices.at);
    free(solid->edges.at);
    free(solid->facets.at);
    *solid = (lam_remaining_solid){0};
}
