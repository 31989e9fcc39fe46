/* Ear clipping (Gary Meisters, "Polygons Have Ears"), on the ring's projection along an axis.
 * Testing an ear costs a step for each reflex corner, so n corners take O(n r) time as a rule. */
#include "geom/ear_clipping.h"

#include <assert.h>

#include "base/memory.h"
#include "geom/point.h"

/* Past this many tests for each point, a self-intersecting ring is finished without any. */
enum { TESTS_PER_POINT = 20000 };

typedef struct {
    lam_point at;
    uint32_t before, after;
    bool clipped;
} corner;

typedef struct {
    corner *corners;
    uint32_t *reflex; /* The corners that were not convex at first: only these can spoil an ear. */
    size_t reflex_count;
    size_t tests_left;
} polygon;

static double turn(const corner *a, const corner *b, const corner *c)
{
    return lam_orient2d_fast(a->at, b->at, c->at);
}

/* Whether p is inside a triangle or on its edge, but not at a corner. */
static bool lies_in(const corner *p, const corner *a, const corner *b, const corner *c)
{
    if (!(turn(c, a, p) >= 0 && turn(a, b, p) >= 0 && turn(b, c, p) >= 0))
        return false;
    return !lam_point_equal(p->at, a->at) && !lam_point_equal(p->at, b->at) &&
           !lam_point_equal(p->at, c->at);
}

static bool is_ear(polygon *self, const corner *b)
{
    const corner *a = &self->corners[b->before], *c = &self->corners[b->after];
    self->tests_left -= LAM_MIN(self->tests_left, self->reflex_count + 1);
    if (!(turn(a, b, c) > 0))
        return false;
    for (size_t i = 0; i < self->reflex_count; i++) {
        const corner *p = &self->corners[self->reflex[i]];
        if (!p->clipped && lies_in(p, a, b, c))
            return false;
    }
    return true;
}

/* Drops the axis that the ring faces most, so that it runs anticlockwise in the other two. */
static void project(polygon *self, const lam_vec *ring, size_t count)
{
    lam_vec normal = {0};
    for (size_t i = 2; i < count; i++)
        normal =
            lam_add(normal, lam_cross(lam_sub(ring[i - 1], ring[0]), lam_sub(ring[i], ring[0])));
    int axis = fabs(normal.y) > fabs(normal.x);
    axis = fabs(normal.z) > fabs(normal.at[axis]) ? 2 : axis;
    const double side = normal.at[axis] < 0 ? -1 : 1;
    for (size_t i = 0; i < count; i++)
        self->corners[i] =
            (corner){.at = {side * ring[i].at[(axis + 1) % 3], ring[i].at[(axis + 2) % 3]},
                     .before = (uint32_t)((i + count - 1) % count),
                     .after = (uint32_t)((i + 1) % count)};
    for (uint32_t i = 0; i < count; i++) {
        const corner *b = &self->corners[i];
        if (!(turn(&self->corners[b->before], b, &self->corners[b->after]) > 0))
            self->reflex[self->reflex_count++] = i;
    }
}

int lam_clip_ears(const lam_vec *ring, size_t count, uint32_t (*triangles)[3], lam_error *err)
{
    assert(count >= 3);
    polygon self = {.corners = lam_alloc(count, sizeof(corner), err),
                    .reflex = lam_alloc(count, sizeof(uint32_t), err),
                    .tests_left = TESTS_PER_POINT * LAM_MIN(count, 50000)};
    const bool ready = self.corners && self.reflex;
    if (ready)
        project(&self, ring, count);
    uint32_t at = 1;
    for (size_t left = count, passed = 0; ready && left >= 3;) {
        corner *tip = &self.corners[at];
        /* After a whole lap without an ear, any corner is clipped. */
        const bool must_clip = left == 3 || passed >= left || self.tests_left == 0;
        if (!must_clip && !is_ear(&self, tip)) {
            at = tip->after;
            passed++;
            continue;
        }
        uint32_t *triangle = *triangles++;
        triangle[0] = tip->before;
        triangle[1] = at;
        triangle[2] = tip->after;
        tip->clipped = true;
        self.corners[tip->before].after = tip->after;
        self.corners[tip->after].before = tip->before;
        /* Stepping past the neighbour gives even triangles instead of a fan. */
        at = self.corners[tip->after].after;
        left--;
        passed = 0;
    }
    free(self.corners);
    free(self.reflex);
    return ready ? 0 : -1;
}
