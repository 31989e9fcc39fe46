#include "model/elements.h"

/* clang-format off */
const lam_element_shape lam_element_shapes[LAM_ELEMENT_KIND_COUNT] = {
    [LAM_HEXAHEDRON] = {.corners = 8, .ring = 4, .edges = 12, .faces = 6,
        .face = {{3, 2, 1, 0}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}},
        .edge = {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}, {1, 5}, {2, 6}, {3, 7},
                 {4, 5}, {5, 6}, {6, 7}, {7, 4}}},
    [LAM_WEDGE] = {.corners = 6, .ring = 3, .edges = 9, .faces = 5,
        .face = {{2, 1, 0, 0}, {3, 4, 5, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}},
        .edge = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 4}, {2, 5}, {3, 4}, {4, 5}, {5, 3}}},
    [LAM_TETRAHEDRON] = {.corners = 4, .ring = 3, .edges = 6, .faces = 4,
        .face = {{2, 1, 0, 0}, {0, 1, 3, 3}, {1, 2, 3, 3}, {2, 0, 3, 3}},
        .edge = {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}},
    [LAM_PYRAMID] = {.corners = 5, .ring = 4, .edges = 8, .faces = 5,
        .face = {{3, 2, 1, 0}, {0, 1, 4, 4}, {1, 2, 4, 4}, {2, 3, 4, 4}, {3, 0, 4, 4}},
        .edge = {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 4}, {1, 4}, {2, 4}, {3, 4}}},
};
/* clang-format on */

void lam_elements_free(lam_elements *model)
{
    free(model->nodes.at);
    free(model->solids.at);
    free(model->shells.at);
    free(model->bars.at);
    *model = (lam_elements){0};
}

void lam_elements_scale(lam_elements *model, double factor)
{
    for (size_t i = 0; i < model->nodes.count; i++)
        model->nodes.at[i] = lam_scale(model->nodes.at[i], factor);
    model->bulge *= factor;
}

lam_box lam_elements_box(const lam_elements *model)
{
    return lam_box_around(model->nodes.at, model->nodes.count);
}

static lam_vec edge_vector(const lam_elements *model, const lam_element *element, unsigned from,
                           unsigned to)
{
    return lam_sub(model->nodes.at[element->corner[to]], model->nodes.at[element->corner[from]]);
}

/* The cone on a bilinear face is a third of its vector area times the mean of its corners. */
double lam_element_volume(const lam_elements *model, const lam_element *element)
{
    const lam_element_shape *shape = &lam_element_shapes[element->kind];
    double sum = 0;
    for (unsigned f = 0; f < shape->faces; f++) {
        lam_vec p[4];
        for (unsigned i = 0; i < 4; i++)
            p[i] = edge_vector(model, element, 0, shape->face[f][i]);
        sum += lam_dot(lam_add(lam_add(p[0], p[1]), lam_add(p[2], p[3])),
                       lam_cross(lam_sub(p[2], p[0]), lam_sub(p[3], p[1])));
    }
    return fabs(sum) / 24;
}

/* Compares the signs of the Jacobian at the corners. */
bool lam_element_is_inverted(const lam_elements *model, const lam_element *element)
{
    const lam_element_shape *shape = &lam_element_shapes[element->kind];
    const unsigned ring = shape->ring;
    double min = 0, max = 0;
    for (unsigned first = 0; first + ring <= shape->corners; first += ring) {
        for (unsigned i = 0; i < ring; i++) {
            const uint8_t *riser = shape->edge[ring + i];
            const lam_vec ahead = edge_vector(model, element, first + i, first + (i + 1) % ring);
            const lam_vec back =
                edge_vector(model, element, first + i, first + (i + ring - 1) % ring);
            const double jacobian =
                lam_dot(edge_vector(model, element, riser[0], riser[1]), lam_cross(ahead, back));
            min = LAM_MIN(min, jacobian);
            max = LAM_MAX(max, jacobian);
        }
    }
    return LAM_MIN(-min, max) > 0.5 * LAM_MAX(-min, max);
}
