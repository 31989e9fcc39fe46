#include "multiaxis/remaining_solid.h"

#include "model/indexed_mesh.h"

static int add_body(lam_stock *stock, const lam_indexed *body, lam_error *err)
{
    const uint32_t base = (uint32_t)stock->vertices.count;
    if (LAM_RESERVE(&stock->vertices, base + body->vertices.count, err) < 0 ||
        LAM_RESERVE(&stock->sides, stock->sides.count + 3 * body->faces.count, err) < 0 ||
        LAM_RESERVE(&stock->facets, stock->facets.count + body->faces.count, err) < 0)
        return -1;
    for (uint32_t i = 0; i < body->vertices.count; i++)
        stock->vertices.at[stock->vertices.count++] = lam_indexed_point(body, i);
    for (size_t i = 0; i < body->faces.count; i++) {
        const lam_face face = body->faces.at[i];
        if (lam_face_is_collapsed(face))
            continue;
        const lam_triangle triangle = lam_indexed_triangle(body, face);
        const uint32_t first = (uint32_t)stock->sides.count;
        for (int k = 0; k < 3; k++)
            stock->sides.at[stock->sides.count++] =
                (lam_side){base + face.vertex[k], base + face.vertex[(k + 1) % 3]};
        stock->facets.at[stock->facets.count++] =
            (lam_facet){lam_unit_vec(lam_area_normal(&triangle)), first, first + 3, LAM_SKIN, 0};
    }
    return 0;
}

int lam_stock_from_mesh(lam_stock *stock, const lam_mesh *mesh, lam_error *err)
{
    lam_indexed body = {0};
    int result = 0;
    for (size_t i = 0; result == 0 && i < mesh->bodies.count; i++)
        if (lam_indexed_from_mesh(&body, mesh, mesh->bodies.at[i].first, mesh->bodies.at[i].end,
                                  err) < 0 ||
            add_body(stock, &body, err) < 0)
            result = -1;
    lam_indexed_free(&body);
    return result;
}

double lam_facet_area(const lam_stock *stock, const lam_facet *facet)
{
    const lam_vec origin = lam_side_start(stock, facet->first);
    lam_vec sum = {0};
    for (uint32_t i = facet->first + 1; i < facet->end; i++)
        sum = lam_add(sum, lam_cross(lam_sub(lam_side_start(stock, i), origin),
                                     lam_sub(stock->vertices.at[stock->sides.at[i].to], origin)));
    return lam_dot(sum, facet->normal) / 2;
}

lam_vec lam_facet_lowest(const lam_stock *stock, const lam_facet *facet, lam_vec way)
{
    lam_vec lowest = lam_side_start(stock, facet->first);
    for (uint32_t i = facet->first + 1; i < facet->end; i++)
        if (lam_dot(lam_side_start(stock, i), way) < lam_dot(lowest, way))
            lowest = lam_side_start(stock, i);
    return lowest;
}

double lam_stock_volume(const lam_stock *stock, lam_vec origin)
{
    double sum = 0;
    for (size_t i = 0; i < stock->facets.count; i++) {
        const lam_facet *facet = &stock->facets.at[i];
        sum += lam_facet_area(stock, facet) *
               lam_dot(lam_sub(lam_side_start(stock, facet->first), origin), facet->normal);
    }
    return sum / 3;
}

lam_box lam_stock_box(const lam_stock *stock)
{
    return lam_box_around(stock->vertices.at, stock->vertices.count);
}

lam_side lam_stock_nearest_side(const lam_stock *stock, lam_vec point)
{
    lam_side nearest = stock->sides.at[0];
    double least = HUGE_VAL;
    for (uint32_t i = 0; i < stock->sides.count; i++) {
        const lam_vec start = lam_side_start(stock, i), to_point = lam_sub(point, start),
                      run = lam_sub(stock->vertices.at[stock->sides.at[i].to], start);
        const double share = fmin(fmax(lam_dot(to_point, run) / lam_dot(run, run), 0), 1);
        const double distance = lam_distance(to_point, lam_scale(run, share));
        if (distance < least) {
            least = distance;
            nearest = stock->sides.at[i];
        }
    }
    return nearest;
}

void lam_stock_free(lam_stock *stock)
{
    free(stock->vertices.at);
    free(stock->sides.at);
    free(stock->facets.at);
    *stock = (lam_stock){0};
}
