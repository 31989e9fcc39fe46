/* A ray descends a BVH of the faces. Each face is projected along the ray, and tested in the plane
 * by its edges, so that none is missed or counted twice where faces meet. A ray costs about log n
 * for each face that it passes closely. */
#include "mesh/rays.h"

#include <assert.h>

#include "mesh/measure.h"

static const float directions[LAM_RAY_DIRECTIONS][3] = {
    {0.4367F, 0.6121F, 0.7919F},   {-0.8123F, -0.3571F, 0.5477F}, {0.3719F, -0.8461F, -0.4523F},
    {-0.5813F, 0.3917F, -0.8269F}, {0.8573F, -0.4931F, 0.3323F},  {-0.4639F, 0.8719F, 0.3109F},
    {0.7793F, 0.3469F, -0.6037F},
};

typedef struct {
    const lam_ray_caster *caster;
    lam_vec from, along;
    lam_crossing_visitor *visit;
    void *context;
} ray;

lam_vec lam_ray_direction(unsigned index)
{
    return lam_vec_of(directions[index % LAM_RAY_DIRECTIONS]);
}

static lam_float_box box_of_face(const void *surface, uint32_t face)
{
    const lam_triangle triangle = lam_surface_triangle(surface, face);
    return lam_float_box_of_points(triangle.corner, 3);
}

int lam_ray_caster_build(lam_ray_caster *caster, const lam_surface *surface, const bool *chosen,
                         lam_error *err)
{
    *caster = (lam_ray_caster){.surface = surface};
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++) {
        if (!lam_surface_has(surface, face) || (chosen && !chosen[face]))
            continue;
        const lam_float_box box = box_of_face(surface, face);
        lam_bvh_item item = {.id = face};
        for (int axis = 0; axis < 3; axis++)
            item.place[axis] = lam_float_box_middle(&box, axis);
        if (LAM_PUSH(&caster->tree.items, item, err) < 0)
            return -1;
    }
    return lam_bvh_build(&caster->tree, box_of_face, surface, err);
}

static bool meets_box(const ray *self, const lam_float_box *box)
{
    const lam_vec low = lam_sub(lam_vec_of(box->min), self->from);
    const lam_vec high = lam_sub(lam_vec_of(box->max), self->from);
    const double a[3] = {low.x / self->along.x, low.y / self->along.y, low.z / self->along.z};
    const double b[3] = {high.x / self->along.x, high.y / self->along.y, high.z / self->along.z};
    double enters = 0, leaves = HUGE_VAL;
    for (int axis = 0; axis < 3; axis++) {
        enters = LAM_MAX(enters, LAM_MIN(a[axis], b[axis]));
        leaves = LAM_MIN(leaves, LAM_MAX(a[axis], b[axis]));
    }
    return enters <= leaves * (1 + 1e-9);
}

/* Shears space so that the ray runs along the X axis, one way or the other. */
static lam_vec sheared(const ray *self, lam_vec point)
{
    const lam_vec offset = lam_sub(point, self->from);
    const double distance = offset.x / self->along.x;
    return lam_sub(offset, lam_xyz(0, distance * self->along.y, distance * self->along.z));
}

/* Each edge is worked out from its lower end, so that the faces on it agree. */
static int32_t crossing_sign(const ray *self, const lam_triangle *triangle)
{
    lam_vec corners[3];
    for (int i = 0; i < 3; i++)
        corners[i] = sheared(self, lam_corner(triangle, i));
    int32_t sign = 0;
    for (int i = 0; i < 3; i++) {
        const lam_vec a = corners[i], b = corners[(i + 1) % 3];
        const lam_vec low = a.z < b.z ? a : b, high = a.z < b.z ? b : a;
        if (low.z <= 0 && 0 < high.z && low.y * high.z > high.y * low.z)
            sign += a.z < b.z ? 1 : -1;
    }
    if (self->along.x < 0)
        sign = -sign;
    return sign && sign * lam_cone_volume(triangle, self->from) > 0 ? sign : 0;
}

static void descend(const ray *self, uint32_t index)
{
    const lam_bvh *tree = &self->caster->tree;
    const lam_bvh_node *node = &tree->nodes.at[index];
    if (!meets_box(self, &node->box))
        return;
    if (node->second) {
        descend(self, index + 1);
        descend(self, node->second);
        return;
    }
    for (uint32_t i = node->first; i < node->end; i++) {
        const uint32_t face = tree->items.at[i].id;
        const lam_triangle triangle = lam_surface_triangle(self->caster->surface, face);
        const int32_t sign = crossing_sign(self, &triangle);
        if (sign)
            self->visit(self->context, face, sign);
    }
}

void lam_cast_ray(const lam_ray_caster *caster, lam_vec from, lam_vec along,
                  lam_crossing_visitor *visit, void *context)
{
    assert(along.x != 0 && along.y != 0 && along.z != 0);
    const ray self = {
        .caster = caster, .from = from, .along = along, .visit = visit, .context = context};
    if (caster->tree.nodes.count > 0)
        descend(&self, 0);
}

void lam_ray_caster_free(lam_ray_caster *caster)
{
    lam_bvh_free(&caster->tree);
}
