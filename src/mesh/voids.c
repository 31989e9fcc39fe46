/* An object of one material becomes one body, which is exact. With several materials, a void joins
 * the bodies that surround it, and not those that lie in it. These are found by the winding numbers
 * of points just outside the void, as sums of solid angles (A. van Oosterom and J. Strackee, "The
 * Solid Angle of a Plane Triangle"). An object without voids costs one pass over its triangles; a
 * void among materials costs PROBES passes over the bodies near it. */
#include "mesh/voids.h"

#include "mesh/measure.h"
#include "mesh/prune.h"

enum { PROBES = 64 };

typedef enum { OTHER, OUTWARD, INWARD } facing;

typedef struct {
    lam_box box;
    facing facing;
    double volume; /* Signed, and with that of the bodies which join it. */
    bool joined;   /* To another body. */
    bool negative; /* It is to become a negative body. */
} body_state;

/* The triangles of body `source` go to body `target`. */
typedef struct {
    size_t target, source;
} join;

typedef struct {
    const lam_mesh *mesh;
    body_state *bodies;
    LAM_ARRAY(join) joins;
    bool changes;
} joiner;

static body_state state_of(const lam_mesh *mesh, const lam_body *body)
{
    body_state own = {.box = lam_box_empty(), .facing = OTHER};
    if (body->negative || !body->outward_only)
        return own;
    own.box = lam_body_box(mesh, body);
    const lam_vec centre = lam_box_centre(own.box);
    const double volume = lam_mesh_measure(mesh, body->first, body->end, centre).volume;
    own.volume = volume;
    if (volume > 0)
        own.facing = OUTWARD;
    else if (volume < 0)
        own.facing = INWARD;
    return own;
}

/* In more than a face. `b` may be a point. */
static bool boxes_overlap(lam_box a, lam_box b)
{
    for (int axis = 0; axis < 3; axis++)
        if (a.min.at[axis] >= b.max.at[axis] || b.min.at[axis] >= a.max.at[axis])
            return false;
    return true;
}

static bool encloses(const lam_mesh *mesh, const lam_body *body, lam_vec point)
{
    double half_angles = 0;
    for (size_t i = body->first; i < body->end; i++) {
        const lam_triangle triangle = lam_mesh_get(mesh, i);
        const lam_vec a = lam_sub(lam_corner(&triangle, 0), point),
                      b = lam_sub(lam_corner(&triangle, 1), point),
                      c = lam_sub(lam_corner(&triangle, 2), point);
        const double la = lam_length(a), lb = lam_length(b), lc = lam_length(c);
        const double below =
            la * lb * lc + lam_dot(a, b) * lc + lam_dot(b, c) * la + lam_dot(c, a) * lb;
        half_angles += atan2(lam_dot(a, lam_cross(b, c)), below);
    }
    return half_angles > M_PI;
}

/* The joins of one source come in a row. */
static int add_join(joiner *self, size_t target, size_t source, lam_error *err)
{
    for (size_t i = self->joins.count; i > 0 && self->joins.at[i - 1].source == source; i--)
        if (self->joins.at[i - 1].target == target)
            return 0;
    self->bodies[source].joined = true;
    self->bodies[target].volume += self->bodies[source].volume;
    return LAM_PUSH(&self->joins, ((join){.target = target, .source = source}), err);
}

/* A point just behind one of a body's triangles, which are taken at even steps. */
static lam_vec probe_point(const joiner *self, size_t index, size_t probe, size_t probes)
{
    const lam_body *body = &self->mesh->bodies.at[index];
    const lam_triangle triangle =
        lam_mesh_get(self->mesh, body->first + probe * (body->end - body->first) / probes);
    const lam_vec normal = lam_area_normal(&triangle);
    const double depth = 1e-4 * lam_length(lam_box_size(self->bodies[index].box));
    return lam_sub(lam_centroid(&triangle), lam_scale(normal, depth / lam_length(normal)));
}

static bool holds(const joiner *self, size_t index, lam_vec point)
{
    const body_state *own = &self->bodies[index];
    return own->facing == OUTWARD && boxes_overlap(own->box, (lam_box){point, point}) &&
           encloses(self->mesh, &self->mesh->bodies.at[index], point);
}

/* Where bodies overlap, a void cancels only one of them: the first, which the others displace. */
static int join_to_surroundings(joiner *self, size_t first, size_t end, size_t source,
                                lam_error *err)
{
    const lam_body *body = &self->mesh->bodies.at[source];
    const size_t probes = LAM_MIN(body->end - body->first, PROBES);
    for (size_t probe = 0; probe < probes; probe++) {
        const lam_vec point = probe_point(self, source, probe, probes);
        size_t target = first;
        while (target < end && !holds(self, target, point))
            target++;
        if (target < end && add_join(self, target, source, err) < 0)
            return -1;
    }
    return 0;
}

/* A body that a void passes right through may hold none of its probes. */
static int join_to_pierced(joiner *self, size_t first, size_t end, size_t source, lam_error *err)
{
    const lam_box box = self->bodies[source].box;
    const bool surrounded = self->bodies[source].joined;
    for (size_t target = first; target < end; target++) {
        const body_state *own = &self->bodies[target];
        if (own->facing != OUTWARD || !boxes_overlap(own->box, box))
            continue;
        bool pierced = false;
        for (int axis = 0; axis < 3; axis++)
            pierced |= box.min.at[axis] < own->box.min.at[axis] &&
                       box.max.at[axis] > own->box.max.at[axis];
        const lam_box both = lam_box_union(own->box, box);
        const bool within = lam_distance(lam_box_size(both), lam_box_size(box)) == 0;
        if ((!surrounded || (pierced && !within)) && add_join(self, target, source, err) < 0)
            return -1;
    }
    return 0;
}

static int plan_object(joiner *self, size_t first, size_t end, lam_error *err)
{
    const lam_body *bodies = self->mesh->bodies.at;
    lam_box solid = lam_box_empty();
    size_t target = end;
    bool one_material = true;
    for (size_t i = first; i < end; i++) {
        self->bodies[i] = state_of(self->mesh, &bodies[i]);
        if (self->bodies[i].facing != OUTWARD)
            continue;
        target = LAM_MIN(target, i);
        solid = lam_box_union(solid, self->bodies[i].box);
        one_material &= bodies[i].material == bodies[target].material;
    }

    const size_t before = self->joins.count;
    for (size_t i = first; i < end && target < end; i++) {
        if (self->bodies[i].facing != INWARD || !boxes_overlap(solid, self->bodies[i].box))
            continue;
        if (one_material) {
            if (add_join(self, target, i, err) < 0)
                return -1;
        } else if (join_to_surroundings(self, first, end, i, err) < 0 ||
                   join_to_pierced(self, first, end, i, err) < 0) {
            return -1;
        }
    }
    if (!one_material || self->joins.count == before)
        return 0;
    for (size_t i = target + 1; i < end; i++)
        if (self->bodies[i].facing == OUTWARD && add_join(self, target, i, err) < 0)
            return -1;
    return 0;
}

/* A body that is smaller than its voids would pass for one that is inside out. Then the object's
 * voids become negative bodies instead, which is the same unless its other bodies overlap. */
static void check_joins(joiner *self, size_t first_join, const lam_error *err)
{
    const join *joins = self->joins.at;
    bool cancelled = false, several = false;
    for (size_t i = first_join; i < self->joins.count; i++) {
        self->changes = true;
        cancelled |= self->bodies[joins[i].target].volume <= 0;
        several |= joins[i].target != joins[first_join].target;
        several |= self->bodies[joins[i].source].facing == OUTWARD;
    }
    if (!cancelled)
        return;
    for (size_t i = first_join; i < self->joins.count; i++) {
        body_state *source = &self->bodies[joins[i].source];
        source->joined = false;
        source->negative = source->facing == INWARD;
    }
    self->joins.count = first_join;
    if (several)
        lam_warn(err, "an object's voids are larger than its parts, so they are cut out of all "
                      "of them, even where these overlap");
}

static int compare_joins(const void *left, const void *right)
{
    const join *a = left, *b = right;
    if (a->target != b->target)
        return a->target < b->target ? -1 : 1;
    return (a->source > b->source) - (a->source < b->source);
}

static int copy_body(const lam_mesh *from, size_t index, bool flip, lam_mesh *to, lam_error *err)
{
    for (size_t i = from->bodies.at[index].first; i < from->bodies.at[index].end; i++) {
        const lam_triangle was = lam_mesh_get(from, i);
        lam_triangle triangle = was;
        for (int k = 0; k < 3 && flip; k++)
            memcpy(triangle.corner[k], was.corner[2 - k], sizeof was.corner[k]);
        if (lam_mesh_add(to, &triangle, err) < 0)
            return -1;
    }
    return 0;
}

static lam_mesh without_triangles(lam_mesh mesh)
{
    mesh.triangles = NULL;
    mesh.count = mesh.capacity = 0;
    mesh.mapping = (lam_mapping){0};
    memset(&mesh.bodies, 0, sizeof mesh.bodies);
    return mesh;
}

static int make_joins(joiner *self, lam_mesh *joined, lam_error *err)
{
    const lam_mesh *mesh = self->mesh;
    if (self->joins.count > 0)
        qsort(self->joins.at, self->joins.count, sizeof(join), compare_joins);
    for (size_t i = 0, next = 0; i < mesh->bodies.count; i++) {
        if (self->bodies[i].joined)
            continue;
        if (copy_body(mesh, i, self->bodies[i].negative, joined, err) < 0)
            return -1;
        for (; next < self->joins.count && self->joins.at[next].target == i; next++)
            if (copy_body(mesh, self->joins.at[next].source, false, joined, err) < 0)
                return -1;
        lam_body body = mesh->bodies.at[i];
        body.negative |= self->bodies[i].negative;
        if (lam_mesh_close_body(joined, body, err) < 0)
            return -1;
    }
    lam_mesh_drop_unused_materials(joined);
    return 0;
}

int lam_mesh_join_voids(lam_mesh *mesh, lam_error *err)
{
    const size_t count = mesh->bodies.count;
    if (count < 2)
        return 0;
    joiner self = {.mesh = mesh, .bodies = lam_alloc(count, sizeof *self.bodies, err)};
    int result = self.bodies ? 0 : -1;
    for (size_t first = 0, end; first < count && result == 0; first = end) {
        end = first + 1;
        while (end < count && mesh->bodies.at[end].object == mesh->bodies.at[first].object)
            end++;
        const size_t first_join = self.joins.count;
        if (end - first > 1)
            result = plan_object(&self, first, end, err);
        check_joins(&self, first_join, err);
    }
    if (result == 0 && self.changes) {
        lam_mesh joined = without_triangles(*mesh);
        result = make_joins(&self, &joined, err);
        lam_mesh_free(result == 0 ? mesh : &joined);
        if (result == 0)
            *mesh = joined;
    }
    free(self.joins.at);
    free(self.bodies);
    return result;
}
