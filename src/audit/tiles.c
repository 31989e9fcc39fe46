/* A trapezoidal decomposition, by a sweep along Y. A trapezoid grows for as long as the same two
 * edges bound it, so there are about as many as corners. Each strip costs a step per active edge.
 */
#include "audit/tiles.h"

typedef struct side {
    lam_point low, high;
    double x; /* Half way through the present strip. */
    /* If a trapezoid is open on its right: the other side of that, and where it starts. */
    const struct side *partner;
    double since;
} side;

typedef struct {
    lam_audit_tiles *tiles;
    LAM_ARRAY(side) sides;    /* By their low ends. */
    LAM_ARRAY(size_t) active; /* Those that cross the present strip, from left to right. */
    lam_error *err;
} sweep;

static lam_point point_at(const side *edge, double y)
{
    const double t = (y - edge->low.y) / (edge->high.y - edge->low.y);
    return (lam_point){edge->low.x + t * (edge->high.x - edge->low.x), y};
}

static int compare_sides(const void *first, const void *second)
{
    const side *a = first, *b = second;
    const double keys[][2] = {
        {a->low.y, b->low.y}, {a->low.x, b->low.x}, {a->high.x, b->high.x}, {a->high.y, b->high.y}};
    for (size_t i = 0; i < LAM_COUNT(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

static int list_sides(sweep *self, const lam_rings *rings)
{
    if (LAM_RESERVE(&self->sides, rings->points.count + 1, self->err) < 0 ||
        LAM_RESERVE(&self->active, rings->points.count + 1, self->err) < 0)
        return -1;
    for (size_t r = 0; r < rings->ends.count; r++) {
        const lam_polyline ring = lam_ring(rings, r);
        for (size_t i = 0; i < ring.count; i++) {
            const lam_point a = ring.at[i], b = ring.at[(i + 1) % ring.count];
            if (a.y != b.y)
                self->sides.at[self->sides.count++] =
                    (side){.low = a.y < b.y ? a : b, .high = a.y < b.y ? b : a};
        }
    }
    qsort(self->sides.at, self->sides.count, sizeof(side), compare_sides);
    return 0;
}

/* Gives a side its partner from `y` on, which may be none, and closes any trapezoid that ends. */
static int pair(sweep *self, side *left, const side *right, double y)
{
    const side *old = left->partner;
    if (old == right)
        return 0;
    const double since = left->since;
    left->partner = right;
    left->since = y;
    if (!old)
        return 0;
    const lam_audit_tile tile = {
        {point_at(left, since), point_at(old, since), point_at(old, y), point_at(left, y)}};
    return LAM_PUSH(&self->tiles->list, tile, self->err);
}

static int drop_ended(sweep *self, double y)
{
    size_t kept = 0;
    for (size_t i = 0; i < self->active.count; i++) {
        side *edge = &self->sides.at[self->active.at[i]];
        if (edge->high.y > y)
            self->active.at[kept++] = self->active.at[i];
        else if (pair(self, edge, NULL, y) < 0)
            return -1;
    }
    self->active.count = kept;
    return 0;
}

static int pair_strip(sweep *self, double bottom, double top)
{
    side *sides = self->sides.at;
    size_t *active = self->active.at;
    /* An insertion sort, as the order hardly changes from strip to strip. */
    for (size_t i = 0; i < self->active.count; i++) {
        const size_t moved = active[i];
        sides[moved].x = point_at(&sides[moved], (bottom + top) / 2).x;
        size_t place = i;
        for (; place > 0 && sides[active[place - 1]].x > sides[moved].x; place--)
            active[place] = active[place - 1];
        active[place] = moved;
    }
    for (size_t i = 0; i + 1 < self->active.count; i += 2)
        if (pair(self, &sides[active[i]], &sides[active[i + 1]], bottom) < 0 ||
            pair(self, &sides[active[i + 1]], NULL, bottom) < 0)
            return -1;
    return 0;
}

static int run_sweep(sweep *self)
{
    const side *sides = self->sides.at;
    double y = -HUGE_VAL;
    for (size_t next = 0; next < self->sides.count || self->active.count > 0;) {
        while (next < self->sides.count && sides[next].low.y <= y)
            self->active.at[self->active.count++] = next++;
        double top = next < self->sides.count ? sides[next].low.y : HUGE_VAL;
        for (size_t i = 0; i < self->active.count; i++)
            top = LAM_MIN(top, sides[self->active.at[i]].high.y);
        if (pair_strip(self, y, top) < 0 || drop_ended(self, top) < 0)
            return -1;
        y = top;
    }
    return 0;
}

static lam_float_box tile_box(const void *context, uint32_t index)
{
    const lam_audit_tiles *tiles = context;
    return lam_float_box_around_points(tiles->list.at[index].at, 4);
}

/* Builds the tree of tiles whose list was made with this `status`, or frees them. */
static lam_audit_tiles *finish(lam_audit_tiles *tiles, int status, lam_error *err)
{
    if (status == 0 &&
        lam_bvh_build_all(&tiles->tree, tiles->list.count, tile_box, tiles, err) == 0)
        return tiles;
    lam_audit_tiles_free(tiles);
    return NULL;
}

lam_audit_tiles *lam_audit_tiles_of_rings(const lam_rings *rings, lam_error *err)
{
    sweep self = {.tiles = lam_alloc(1, sizeof(lam_audit_tiles), err), .err = err};
    if (!self.tiles)
        return NULL;
    int status = list_sides(&self, rings);
    if (status == 0)
        status = run_sweep(&self);
    free(self.sides.at);
    free(self.active.at);
    return finish(self.tiles, status, err);
}

lam_audit_tiles *lam_audit_tiles_of_paths(const lam_paths *paths, lam_error *err)
{
    lam_audit_tiles *tiles = lam_alloc(1, sizeof *tiles, err);
    const int status = tiles ? LAM_RESERVE(&tiles->list, paths->points.count, err) : -1;
    for (size_t p = 0; status == 0 && p < paths->list.count; p++) {
        const lam_polyline path = lam_path_line(paths, p);
        for (size_t i = 1; i < path.count; i++)
            tiles->list.at[tiles->list.count++] =
                (lam_audit_tile){{path.at[i - 1], path.at[i - 1], path.at[i], path.at[i]}};
    }
    return finish(tiles, status, err);
}

void lam_audit_tiles_free(lam_audit_tiles *tiles)
{
    if (!tiles)
        return;
    free(tiles->list.at);
    lam_bvh_free(&tiles->tree);
    free(tiles);
}
