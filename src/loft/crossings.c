/* Walls may cross between the heights at which their sections are checked. So their triangles are
 * searched too, some layers at a time, at n log n in the triangles. Only new triangles that lean
 * are searched, with those near them. */
#include "geom/bvh.h"
#include "geom/polyline.h"
#include "loft/parts.h"
#include "mesh/intersections.h"

enum { BATCHES = 16, BOX_TRIANGLES = 32 };

typedef struct {
    double floor, rise;  /* A wall's bottom rim is raised off the walls that end there. */
    lam_mesh mesh;       /* What is searched. */
    lam_mesh wall, rest; /* The wall at hand; and old or vertical triangles. */
    LAM_ARRAY(lam_float_box) boxes; /* Around the others, some at a time. */
    lam_bvh tree;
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
    return lam_mesh_add(&self->wall, &raised, err);
}

static int add_wall(search *self, bool is_new, lam_error *err)
{
    size_t suspects = 0;
    for (size_t i = 0; i < self->wall.count; i++) {
        const lam_triangle triangle = lam_mesh_get(&self->wall, i);
        const bool suspect = is_new && lam_area_normal(&triangle).z != 0;
        if (lam_mesh_add(suspect ? &self->mesh : &self->rest, &triangle, err) < 0)
            return -1;
        if (!suspect)
            continue;
        const lam_float_box own = lam_float_box_of_points(triangle.corner, 3);
        if (suspects++ % BOX_TRIANGLES == 0 && LAM_PUSH(&self->boxes, own, err) < 0)
            return -1;
        lam_float_box *last = &self->boxes.at[self->boxes.count - 1];
        *last = lam_float_box_union(*last, own);
    }
    return 0;
}

static lam_float_box stored_box(const void *boxes, uint32_t id)
{
    return ((const lam_float_box *)boxes)[id];
}

typedef struct {
    const lam_float_box *boxes;
    lam_float_box box;
} box_query;

static int meets_box(void *context, uint32_t id)
{
    const box_query *query = context;
    return lam_float_boxes_meet(&query->boxes[id], &query->box);
}

static int add_near_triangles(search *self, lam_error *err)
{
    if (lam_bvh_build_all(&self->tree, self->boxes.count, stored_box, self->boxes.at, err) < 0)
        return -1;
    for (size_t i = 0; i < self->rest.count; i++) {
        const lam_triangle triangle = lam_mesh_get(&self->rest, i);
        box_query query = {.boxes = self->boxes.at,
                           .box = lam_float_box_of_points(triangle.corner, 3)};
        if (lam_bvh_overlap(&self->tree, &query.box, meets_box, &query) &&
            lam_mesh_add(&self->mesh, &triangle, err) < 0)
            return -1;
    }
    return 0;
}

static int search_layers(search *self, const lam_loft *loft, size_t first, size_t end,
                         lam_error *err)
{
    const lam_loft_layer *bottom = &loft->layers.at[first], *top = &loft->layers.at[end - 1];
    lam_loft_contour *all = loft->contours.at;
    self->mesh.count = self->rest.count = self->boxes.count = self->crossings.count = 0;
    for (size_t i = bottom->first; i < top->end; i++) {
        if (i >= bottom->end && all[i].links[LAM_DOWN] != LAM_NO_CONTOUR)
            continue;
        bool is_new = false;
        for (size_t k = i; k < top->end; k = all[k].links[LAM_UP]) {
            is_new = is_new || all[k].unsearched;
            all[k].unsearched = false;
        }
        self->floor = lam_wall_rim(all[i].wall, false)->z;
        self->rise = all[i].wall->lifted ? loft->neck_height : loft->rise;
        self->wall.count = 0;
        if (lam_wall_triangles(all[i].wall, bottom->bottom, top->top, add_triangle, self, err) < 0)
            return -1;
        if (add_wall(self, is_new, err) < 0)
            return -1;
    }
    if (add_near_triangles(self, err) < 0)
        return -1;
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
    search self = {0};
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
    lam_mesh_free(&self.wall);
    lam_mesh_free(&self.rest);
    free(self.boxes.at);
    lam_bvh_free(&self.tree);
    lam_indexed_free(&self.indexed);
    free(self.section.at);
    free(self.crossings.at);
    return result;
}
