/* Walls may cross between the heights at which their sections are checked. So their triangles are
 * searched too, some layers at a time, at n log n in the triangles. */
#include "geom/polyline.h"
#include "loft/parts.h"
#include "mesh/intersections.h"

enum { BATCHES = 16 };

typedef struct {
    double floor, rise; /* A wall's bottom rim is raised off the walls that end there. */
    lam_mesh mesh;
    lam_indexed indexed;
    lam_points section;
    lam_intersection_points crossings;
} search;

static int add_triangle(void *context, const lam_triangle *triangle, lam_error *err)
{
    search *self = context;
    lam_triangle raised = *triangle;
    for (int i = 0; i < 3; i++)
        if ((double)raised.corner[i][2] == self->floor)
            raised.corner[i][2] = (float)(self->floor + self->rise);
    return lam_mesh_add(&self->mesh, &raised, err);
}

static int search_layers(search *self, const lam_loft *loft, size_t first, size_t end,
                         lam_error *err)
{
    const lam_loft_layer *bottom = &loft->layers.at[first], *top = &loft->layers.at[end - 1];
    self->mesh.count = self->crossings.count = 0;
    for (size_t i = bottom->first; i < top->end; i++) {
        const lam_loft_contour *contour = &loft->contours.at[i];
        self->floor = lam_wall_rim(contour->wall, false)->z;
        if ((i < bottom->end || contour->links[LAM_DOWN] == LAM_NO_CONTOUR) &&
            lam_wall_triangles(contour->wall, bottom->bottom, top->top, add_triangle, self, err) <
                0)
            return -1;
    }
    if (self->mesh.count == 0)
        return 0;
    if (lam_indexed_from_mesh(&self->indexed, &self->mesh, 0, self->mesh.count, err) < 0)
        return -1;
    return lam_list_intersections(&self->indexed, &self->crossings, err);
}

/* Gives a defect to each wall that passes through a point. */
static int flag_walls_at(search *self, const lam_loft *loft, lam_vec at, lam_error *err)
{
    const lam_loft_layer *layer = loft->layers.at;
    while (layer->top < at.z && layer + 1 < loft->layers.at + loft->layers.count)
        layer++;
    for (size_t i = layer->first; i < layer->end; i++) {
        lam_loft_contour *contour = &loft->contours.at[i];
        const lam_point p = {at.x, at.y};
        /* No wall bulges by its own size between the heights that were checked. */
        const double size = lam_point_distance(contour->reach.min, contour->reach.max);
        if (!lam_rectangles_within(contour->reach, (lam_rectangle){p, p},
                                   size + contour->tolerance))
            continue;
        self->section.count = 0;
        if (lam_wall_cut(contour->wall, at.z, &self->section, err) < 0)
            return -1;
        if (lam_point_distance(lam_polyline_nearest_on_ring(lam_polyline_of(&self->section), p),
                               p) <= contour->tolerance)
            contour->defects[at.z < lam_loft_layer_middle(layer) ? LAM_DOWN : LAM_UP] = true;
    }
    return 0;
}

static int search_batch(search *self, const lam_loft *loft, size_t first, size_t end,
                        lam_error *err)
{
    int result = search_layers(self, loft, first, end, err);
    for (size_t i = 0; i < self->crossings.count && result == 0; i++)
        result = flag_walls_at(self, loft, self->crossings.at[i], err);
    return result;
}

int lam_loft_find_crossings(lam_loft *loft, lam_error *err)
{
    search self = {.rise = loft->rise};
    const size_t count = loft->layers.count, size = (count + BATCHES - 1) / BATCHES;
    int result = 0;
    for (size_t first = 0; first < count && result == 0; first += size) {
        const size_t end = LAM_MIN(first + size, count);
        bool wanted = false;
        for (size_t i = first; i < end; i++) {
            wanted = wanted || loft->layers.at[i].unsearched;
            loft->layers.at[i].unsearched = false;
        }
        result = wanted ? search_batch(&self, loft, first, end, err) : 0;
    }
    lam_mesh_free(&self.mesh);
    lam_indexed_free(&self.indexed);
    free(self.section.at);
    free(self.crossings.at);
    return result;
}
