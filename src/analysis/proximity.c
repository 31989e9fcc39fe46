/* Point-in-solid and surface-near-point queries on a mesh.
 *
 * Both walk a BVH of the triangles, in time that is as a rule logarithmic. A point is
 * inside by the winding numbers along a ray, and the nearest point of a triangle is in its plane
 * or on one of its edges. */
#include "analysis/proximity.h"

/* No edge of a real part lies along it. */
static const lam_vec RAY = {.at = {1, 0.0137035999, 0.0271828183}};

static lam_float_box box_of(const void *mesh, uint32_t id)
{
    const lam_triangle triangle = lam_mesh_get(mesh, id);
    return lam_float_box_of_points(triangle.corner, 3);
}

int lam_proximity_build(lam_proximity *self, lam_error *err)
{
    if (self->bvh.items.count == self->mesh->count)
        return 0;
    return lam_bvh_build_all(&self->bvh, self->mesh->count, box_of, self->mesh, err);
}

void lam_proximity_free(lam_proximity *self)
{
    lam_bvh_free(&self->bvh);
}

/* 1 if the ray leaves the solid through the triangle, -1 if it enters, and 0 if it misses. */
static int crossing(const lam_triangle *triangle, lam_vec from)
{
    lam_vec corners[3];
    for (int i = 0; i < 3; i++)
        corners[i] = lam_sub(lam_corner(triangle, i), from);
    const double side = lam_dot(lam_area_normal(triangle), corners[0]);
    for (int i = 0; i < 3; i++)
        if (side * lam_dot(RAY, lam_cross(corners[i], corners[(i + 1) % 3])) <= 0)
            return 0;
    return side > 0 ? 1 : -1;
}

static const lam_body *body_of(const lam_mesh *mesh, size_t triangle)
{
    const lam_body *body = mesh->bodies.at;
    for (size_t count = mesh->bodies.count; count > 1; count -= count / 2)
        body += body[count / 2 - 1].end <= triangle ? count / 2 : 0;
    return body;
}

/* A ray that seeks the first body whose triangles, from `first` on, it crosses. */
typedef struct {
    const lam_mesh *mesh;
    lam_vec from;
    size_t first;
    const lam_body *body;
    int winding;
} ray_cast;

/* The slab test. */
static bool ray_meets_node(void *context, const lam_bvh_node *node)
{
    const ray_cast *ray = context;
    double enters = 0, leaves = HUGE_VAL;
    for (int axis = 0; axis < 3; axis++) {
        const double low = ((double)node->box.min[axis] - ray->from.at[axis]) / RAY.at[axis];
        const double high = ((double)node->box.max[axis] - ray->from.at[axis]) / RAY.at[axis];
        enters = LAM_MAX(enters, low);
        leaves = LAM_MIN(leaves, high);
    }
    return enters <= leaves * (1 + 1e-12);
}

static int count_crossing(void *context, uint32_t id)
{
    ray_cast *ray = context;
    if (id < ray->first || (ray->body && id >= ray->body->end))
        return 0;
    const lam_triangle triangle = lam_mesh_get(ray->mesh, id);
    const int turn = crossing(&triangle, ray->from);
    if (turn && (!ray->body || id < ray->body->first)) {
        ray->body = body_of(ray->mesh, id);
        ray->winding = 0;
    }
    ray->winding += turn;
    return 0;
}

/* The next body that holds the point, or NULL. `after` is NULL for the first. */
static const lam_body *next_container(const lam_proximity *self, lam_vec point,
                                      const lam_body *after)
{
    for (size_t first = after ? after->end : 0; first < self->mesh->count;) {
        ray_cast ray = {.mesh = self->mesh, .from = point, .first = first};
        lam_bvh_search(&self->bvh, ray_meets_node, count_crossing, &ray);
        if (!ray.body)
            break;
        const bool positive = ray.body->outward_only && self->fill == LAM_FILL_NONZERO;
        if (lam_fill_holds(positive ? LAM_FILL_POSITIVE : self->fill, ray.winding))
            return ray.body;
        first = ray.body->end;
    }
    return NULL;
}

static bool is_cut_out(const lam_proximity *self, lam_vec point, uint32_t object)
{
    for (const lam_body *body = NULL;
         self->mesh->bodies.count > 1 && (body = next_container(self, point, body));)
        if (body->negative && body->object == object)
            return true;
    return false;
}

bool lam_proximity_is_inside(const lam_proximity *self, lam_vec point)
{
    for (const lam_body *body = NULL; (body = next_container(self, point, body));)
        if (!body->negative && !is_cut_out(self, point, body->object))
            return true;
    return false;
}

/* The point of a triangle that is nearest to zero. */
static lam_vec nearest_point(const lam_vec corners[3])
{
    const lam_vec normal =
        lam_cross(lam_sub(corners[1], corners[0]), lam_sub(corners[2], corners[0]));
    lam_vec nearest = corners[0];
    bool within = true;
    for (int i = 0; i < 3; i++) {
        const lam_vec from = corners[i], edge = lam_sub(corners[(i + 1) % 3], from);
        if (lam_dot(normal, lam_cross(from, edge)) > 0)
            continue;
        within = false;
        const double t = fmin(fmax(-lam_dot(from, edge) / lam_dot(edge, edge), 0), 1);
        const lam_vec point = lam_add(from, lam_scale(edge, t));
        if (lam_dot(point, point) < lam_dot(nearest, nearest))
            nearest = point;
    }
    return within ? lam_scale(normal, lam_dot(normal, corners[0]) / lam_dot(normal, normal))
                  : nearest;
}

static bool is_exposed(const lam_proximity *self, const lam_triangle *triangle, lam_vec point)
{
    /* Off the triangle's edges, where other faces meet it. */
    const lam_vec centroid = lam_centroid(triangle);
    point =
        lam_lerp(point, centroid, fmin(8 * self->thinnest / lam_distance(point, centroid), 0.5));
    const lam_vec step = lam_scale(lam_unit_vec(lam_area_normal(triangle)), self->thinnest);
    return lam_proximity_is_inside(self, lam_add(point, step)) !=
           lam_proximity_is_inside(self, lam_sub(point, step));
}

typedef struct {
    const lam_proximity *owner;
    lam_vec centre, radii;
    lam_surface_kind kind;
    lam_vec found;
} surface_search;

/* Gives 1, which ends the search, if the triangle is one that is sought. */
static int search_triangle(void *context, uint32_t id)
{
    surface_search *search = context;
    const lam_triangle triangle = lam_mesh_get(search->owner->mesh, id);
    /* In these coordinates the ellipsoid is the unit ball. */
    lam_vec corners[3];
    for (int i = 0; i < 3; i++)
        for (int axis = 0; axis < 3; axis++)
            corners[i].at[axis] = ((double)triangle.corner[i][axis] - search->centre.at[axis]) /
                                  search->radii.at[axis];
    const lam_vec nearest = nearest_point(corners);
    if (lam_dot(nearest, nearest) > 1)
        return 0;
    for (int axis = 0; axis < 3; axis++)
        search->found.at[axis] =
            search->centre.at[axis] + nearest.at[axis] * search->radii.at[axis];
    if (search->kind == LAM_ANY_SURFACE)
        return 1;
    return lam_length(lam_area_normal(&triangle)) > 0 &&
           is_exposed(search->owner, &triangle, search->found);
}

static bool search_meets_node(void *context, const lam_bvh_node *node)
{
    const surface_search *search = context;
    for (int axis = 0; axis < 3; axis++) {
        const double centre = search->centre.at[axis], radius = search->radii.at[axis];
        if ((double)node->box.min[axis] > centre + radius ||
            (double)node->box.max[axis] < centre - radius)
            return false;
    }
    return true;
}

bool lam_proximity_find(const lam_proximity *self, lam_vec centre, lam_vec radii,
                        lam_surface_kind kind, lam_vec *found)
{
    surface_search search = {.owner = self, .centre = centre, .radii = radii, .kind = kind};
    const bool any = lam_bvh_search(&self->bvh, search_meets_node, search_triangle, &search) != 0;
    *found = search.found;
    return any;
}
