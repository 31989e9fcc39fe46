/* Ear clipping (Gary Meisters, "Polygons Have Ears"). */
#include "geom/ear_clipping.h"

#include "base/memory.h"

/* Past this many tests for each point, a tangled ring is finished without any. */
enum { TESTS_PER_POINT = 20000 };

typedef struct {
    double u, v;
    uint32_t before, after;
    bool clipped;
} corner;

typedef struct {
    corner *corners;
    uint32_t *dents; /* The corners that were not convex at first: only these can spoil an ear. */
    size_t dent_count;
    size_t tests_left;
} polygon;

static double turn(const corner *a, const corner *b, const corner *c)
{
    return (b->u - a->u) * (c->v - a->v) - (b->v - a->v) * (c->u - a->u);
}

static bool same_place(const corner *a, const corner *b)
{
    return a->u == b->u && a->v == b->v;
}

static bool is_ear(polygon *self, const corner *b)
{
    const corner *a = &self->corners[b->before], *c = &self->corners[b->after];
    self->tests_left -= LAM_MIN(self->tests_left, self->dent_count + 1);
    if (!(turn(a, b, c) > 0))
        return false;
    for (size_t i = 0; i < self->dent_count; i++) {
        const corner *p = &self->corners[self->dents[i]];
        if (!p->clipped && turn(c, a, p) >= 0 && turn(a, b, p) >= 0 && turn(b, c, p) >= 0 &&
            !same_place(p, a) && !same_place(p, b) && !same_place(p, c))
            return false;
    }
    return true;
}

/* Drops the axis that the ring faces most, so that it runs anticlockwise in the other two. */
static void flatten(polygon *self, const lam_vec *ring, size_t count)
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
            (corner){side * ring[i].at[(axis + 1) % 3], ring[i].at[(axis + 2) % 3],
                     (uint32_t)((i + count - 1) % count), (uint32_t)((i + 1) % count), false};
    for (uint32_t i = 0; i < count; i++) {
        const corner *b = &self->corners[i];
        if (!(turn(&self->corners[b->before], b, &self->corners[b->after]) > 0))
            self->dents[self->dent_count++] = i;
    }
}

int lam_clip_ears(const lam_vec *ring, size_t count, uint32_t (*triangles)[3], lam_error *err)
{
    polygon self = {lam_alloc(count, sizeof(corner), err), lam_alloc(count, sizeof(uint32_t), err),
                    0, TESTS_PER_POINT * LAM_MIN(count, 50000)};
    const bool ready = self.corners && self.dents;
    if (ready)
        flatten(&self, ring, count);
    uint32_t at = 1;
    for (size_t left = count, passed = 0; ready && left >= 3;) {
        corner *tip = &self.corners[at];
        if (left > 3 && passed < left && self.tests_left > 0 && !is_ear(&self, tip)) {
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
    free(self.dents);
    return ready ? 0 : -1;
}
