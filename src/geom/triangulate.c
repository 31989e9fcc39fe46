/* Triangulation by one sweep up the plane. Each interval of the sweep line that is inside has a
 * front: the points behind it that still lack triangles, in a chain from its left edge to its right
 * one. A new point makes triangles with all of the front that it can see. For n points and at most
 * f fronts at once, it takes O(n log n + n f) time. */
#include "geom/triangulate.h"

#include <assert.h>

#include "geom/predicates.h"

#define NONE UINT32_MAX

typedef enum { LEFT, RIGHT } front_side;

typedef struct {
    uint32_t point, beside[2];
} chain_link;

typedef struct {
    uint32_t ends[2];  /* The links at the feet of its two edges. */
    uint32_t heads[2]; /* The points at their heads. */
    uint32_t newest;   /* Its highest link. */
} front;

typedef struct {
    lam_point at;
    uint32_t point, before, after;
} event;

typedef struct {
    const lam_point *points;
    LAM_ARRAY(chain_link) links;
    LAM_ARRAY(front) fronts;
    lam_tiles *tiles;
} sweep;

static bool is_lower(lam_point a, lam_point b)
{
    return a.y < b.y || (a.y == b.y && a.x < b.x);
}

static int by_height(const void *a, const void *b)
{
    const event *p = a, *q = b;
    return is_lower(q->at, p->at) - is_lower(p->at, q->at);
}

static int turn(const sweep *self, uint32_t a, uint32_t b, uint32_t c)
{
    const lam_point *p = self->points;
    return lam_orient2d(lam_xyz(p[a].x, p[a].y, 0), lam_xyz(p[b].x, p[b].y, 0),
                        lam_xyz(p[c].x, p[c].y, 0), LAM_Z);
}

static uint32_t add_link(sweep *self, uint32_t point)
{
    assert(self->links.count < self->links.capacity);
    self->links.at[self->links.count] = (chain_link){.point = point, .beside = {NONE, NONE}};
    return (uint32_t)self->links.count++;
}

/* Adds a point to one end of a front, from where its edge goes on to `head`. */
static void extend(sweep *self, front *own, front_side side, uint32_t point, uint32_t head)
{
    chain_link *links = self->links.at;
    uint32_t end = own->ends[side];
    for (uint32_t next; (next = links[end].beside[!side]) != NONE; end = next) {
        const uint32_t left = links[side == LEFT ? end : next].point;
        const uint32_t right = links[side == LEFT ? next : end].point;
        if (turn(self, left, right, point) <= 0)
            break;
        self->tiles->at[self->tiles->count++] = (lam_tile){{left, right, point}};
    }
    const uint32_t added = add_link(self, point);
    links[added].beside[!side] = end;
    links[end].beside[side] = added;
    own->ends[side] = own->newest = added;
    own->heads[side] = head;
}

static front *front_headed(const sweep *self, front_side side, uint32_t point)
{
    for (size_t i = self->fronts.count; i-- > 0;)
        if (self->fronts.at[i].heads[side] == point)
            return &self->fronts.at[i];
    return NULL;
}

static front *front_around(const sweep *self, uint32_t point)
{
    for (front *own = self->fronts.at; own < self->fronts.at + self->fronts.count; own++)
        if (turn(self, self->links.at[own->ends[LEFT]].point, own->heads[LEFT], point) < 0 &&
            turn(self, self->links.at[own->ends[RIGHT]].point, own->heads[RIGHT], point) > 0)
            return own;
    return NULL;
}

/* Both edges rise from the point: it opens a front, or splits one at its newest link. */
static bool open_at(sweep *self, const event *e)
{
    if (turn(self, e->before, e->point, e->after) > 0) {
        const uint32_t only = add_link(self, e->point);
        self->fronts.at[self->fronts.count++] =
            (front){.ends = {only, only}, .heads = {e->before, e->after}, .newest = only};
        return true;
    }
    front *left = front_around(self, e->point);
    if (!left)
        return false;
    chain_link *links = self->links.at;
    const uint32_t peak = left->newest, twin = add_link(self, links[peak].point);
    const uint32_t rest = links[twin].beside[RIGHT] = links[peak].beside[RIGHT];
    front *right = &self->fronts.at[self->fronts.count++];
    *right = (front){.ends = {twin, rest == NONE ? twin : left->ends[RIGHT]},
                     .heads = {NONE, left->heads[RIGHT]},
                     .newest = twin};
    if (rest != NONE)
        links[rest].beside[LEFT] = twin;
    links[peak].beside[RIGHT] = NONE;
    left->ends[RIGHT] = peak;
    extend(self, left, RIGHT, e->point, e->after);
    extend(self, right, LEFT, e->point, e->before);
    return true;
}

/* Both edges end at the point: it closes a front, or joins two. */
static void close_at(sweep *self, front *left, front *right, uint32_t point)
{
    extend(self, left, RIGHT, point, right->heads[RIGHT]);
    if (left != right) {
        extend(self, right, LEFT, point, NONE);
        chain_link *links = self->links.at;
        const uint32_t rest = links[right->ends[LEFT]].beside[RIGHT];
        links[left->newest].beside[RIGHT] = rest;
        links[rest].beside[LEFT] = left->newest;
        left->ends[RIGHT] = right->ends[RIGHT];
    }
    *right = self->fronts.at[--self->fronts.count];
}

/* False if the rings prove not to be valid. */
static bool pass(sweep *self, const event *e)
{
    const bool on_right = is_lower(self->points[e->before], e->at);
    const bool on_left = is_lower(self->points[e->after], e->at);
    if (!on_left && !on_right)
        return open_at(self, e);
    front *left = on_right ? front_headed(self, RIGHT, e->point) : NULL;
    front *right = on_left ? front_headed(self, LEFT, e->point) : NULL;
    if (on_right != (left != NULL) || on_left != (right != NULL))
        return false;
    if (left && right)
        close_at(self, left, right, e->point);
    else if (left)
        extend(self, left, RIGHT, e->point, e->after);
    else
        extend(self, right, LEFT, e->point, e->before);
    return true;
}

/* `events` has room for every point. */
static int run_sweep(sweep *self, const lam_rings *rings, event *events, lam_error *err)
{
    const size_t count = rings->points.count;
    if (LAM_RESERVE(&self->links, 3 * count, err) < 0)
        return -1;
    if (LAM_RESERVE(&self->fronts, count, err) < 0 || LAM_RESERVE(self->tiles, 3 * count, err) < 0)
        return -1;
    for (uint32_t ring = 0, first = 0; ring < rings->ends.count; ring++) {
        const uint32_t end = (uint32_t)rings->ends.at[ring];
        for (uint32_t i = first; i < end; i++)
            events[i] = (event){.at = self->points[i],
                                .point = i,
                                .before = (i > first ? i : end) - 1,
                                .after = i + 1 < end ? i + 1 : first};
        first = end;
    }
    qsort(events, count, sizeof *events, by_height);
    for (size_t i = 0; i < count; i++)
        if (!pass(self, &events[i]))
            return lam_fail(err, LAM_EDATA, "outlines cross near %g, %g", events[i].at.x,
                            events[i].at.y);
    return 0;
}

int lam_rings_triangulate(const lam_rings *rings, lam_tiles *tiles, lam_error *err)
{
    tiles->count = 0;
    event *events = lam_alloc_raw(rings->points.count, sizeof *events, err);
    if (!events)
        return -1;
    sweep self = {.points = rings->points.at, .tiles = tiles};
    const int result = run_sweep(&self, rings, events, err);
    free(events);
    free(self.links.at);
    free(self.fronts.at);
    return result;
}
