/* A nearest-neighbour tour, and then 2-opt. The entry points are kept in a BVH whose nodes count
 * those still unvisited, so a search never enters a finished subtree. Reversals and passes are
 * bounded, so the cost is about n log n for n lines. */
#include "toolpath/tsp.h"

#include "geom/bvh.h"

/* The most stops in a stretch that is reversed, and the most passes over the tour. */
enum { LONGEST_REVERSAL = 200, MAX_PASSES = 4 };

/* A point at which a stop can be entered. */
typedef struct {
    float place[3];
    uint32_t slot; /* Its index among the BVH's items. */
    size_t stop, entry;
} entry_point;

typedef struct {
    LAM_ARRAY(entry_point) entries; /* Those of one stop are consecutive. */
    lam_bvh tree;
    bool *visited;       /* By stop. */
    uint32_t *unvisited; /* By node: how many of its entries belong to stops not yet visited. */
    lam_point from;
} finder;

/* A stop in the tour, with the travel that leads to it. */
typedef struct {
    lam_tsp_stop stop;
    lam_point in, out;
    double travel;
} leg;

static leg leg_to(lam_tsp_stop stop, size_t entry, lam_point from)
{
    const lam_polyline line = stop.line;
    const size_t exit = lam_line_is_loop(line) ? entry : line.count - 1 - entry;
    stop.entry = entry;
    return (leg){.stop = stop,
                 .in = line.at[entry],
                 .out = line.at[exit],
                 .travel = lam_point_distance(from, line.at[entry])};
}

static lam_float_box box_of_entry(const void *context, uint32_t id)
{
    return lam_float_box_at(((const finder *)context)->entries.at[id].place);
}

static int add_entry(finder *self, const lam_tsp_stop *stops, size_t stop, size_t entry,
                     lam_error *err)
{
    const lam_point p = stops[stop].line.at[entry];
    const lam_bvh_item item = {.place = {(float)p.x, (float)p.y, 0},
                               .id = (uint32_t)self->entries.count};
    if (LAM_PUSH(
            &self->entries,
            ((entry_point){.place = {(float)p.x, (float)p.y, 0}, .stop = stop, .entry = entry}),
            err) < 0)
        return -1;
    return LAM_PUSH(&self->tree.items, item, err);
}

static int start_finder(finder *self, const lam_tsp_stop *stops, size_t count, lam_error *err)
{
    for (size_t i = 0; i < count; i++) {
        const size_t last = stops[i].line.count - 1;
        const size_t stride = lam_line_is_loop(stops[i].line) ? 1 + last / 32 : last;
        for (size_t entry = 0; entry <= last; entry += stride)
            if (add_entry(self, stops, i, entry, err) < 0)
                return -1;
    }
    if (lam_bvh_build(&self->tree, box_of_entry, self, err) < 0)
        return -1;
    self->visited = lam_alloc(count, sizeof(bool), err);
    self->unvisited = lam_alloc(self->tree.nodes.count, sizeof *self->unvisited, err);
    if (!self->visited || !self->unvisited)
        return -1;
    for (size_t i = 0; i < self->tree.nodes.count; i++)
        self->unvisited[i] = self->tree.nodes.at[i].end - self->tree.nodes.at[i].first;
    for (uint32_t i = 0; i < self->tree.items.count; i++)
        self->entries.at[self->tree.items.at[i].id].slot = i;
    return 0;
}

static bool has_unvisited(void *context, const lam_bvh_node *node)
{
    const finder *self = context;
    return self->unvisited[node - self->tree.nodes.at] > 0;
}

static double distance2_to_entry(void *context, uint32_t id)
{
    const finder *self = context;
    const entry_point *entry = &self->entries.at[id];
    if (self->visited[entry->stop])
        return HUGE_VAL;
    const lam_point at = {(double)entry->place[0], (double)entry->place[1]};
    const lam_point offset = lam_point_sub(at, self->from);
    return lam_point_dot(offset, offset);
}

/* Takes an item off the count of each node from the root to its leaf. */
static void discount(finder *self, uint32_t slot)
{
    const lam_bvh_node *nodes = self->tree.nodes.at;
    for (uint32_t index = 0;;) {
        self->unvisited[index]--;
        if (!nodes[index].second)
            return;
        index = slot < nodes[index + 1].end ? index + 1 : nodes[index].second;
    }
}

/* Marks the stop of the nearest entry as visited, and returns that entry. */
static const entry_point *visit_nearest(finder *self)
{
    const lam_vec from = lam_xyz(self->from.x, self->from.y, 0);
    const lam_bvh_hit hit =
        lam_bvh_nearest(&self->tree, from, HUGE_VAL, has_unvisited, distance2_to_entry, self);
    const entry_point *entries = self->entries.at;
    const entry_point *nearest = hit.id == LAM_BVH_NONE ? entries : &entries[hit.id];

    self->visited[nearest->stop] = true;
    size_t i = (size_t)(nearest - entries);
    while (entries[i].entry > 0)
        i--;
    for (; i < self->entries.count && entries[i].stop == nearest->stop; i++)
        discount(self, entries[i].slot);
    return nearest;
}

static int go_by_nearest(leg *legs, const lam_tsp_stop *stops, size_t count, lam_point start,
                         lam_error *err)
{
    finder self = {.from = start};
    const int status = start_finder(&self, stops, count, err);
    for (size_t i = 0; status == 0 && i < count; i++) {
        const entry_point *nearest = visit_nearest(&self);
        legs[i] = leg_to(stops[nearest->stop], nearest->entry, self.from);
        self.from = legs[i].out;
    }
    free(self.entries.at);
    lam_bvh_free(&self.tree);
    free(self.visited);
    free(self.unvisited);
    return status;
}

static void reverse(leg *legs, size_t first, size_t last, size_t count, lam_point from)
{
    for (size_t low = first, high = last; low < high; low++, high--) {
        const leg kept = legs[low];
        legs[low] = legs[high];
        legs[high] = kept;
    }
    for (size_t i = first; i <= last; i++) {
        const lam_tsp_stop stop = legs[i].stop;
        const size_t other_end = stop.line.count - 1 - stop.entry;
        legs[i] = leg_to(stop, lam_line_is_loop(stop.line) ? stop.entry : other_end, from);
        from = legs[i].out;
    }
    if (last + 1 < count)
        legs[last + 1].travel = lam_point_distance(from, legs[last + 1].in);
}

/* Reverses each stretch from `first` on that shortens the tour, and says whether any did. */
static bool improve_at(leg *legs, size_t first, size_t count, lam_point from)
{
    bool improved = false;
    for (size_t last = first; last < LAM_MIN(count, first + LONGEST_REVERSAL); last++) {
        const leg *after = last + 1 < count ? &legs[last + 1] : NULL;
        const double before = 0.999 * (legs[first].travel + (after ? after->travel : 0));
        const lam_point jump = lam_point_sub(legs[last].out, from);
        if (lam_point_dot(jump, jump) >= before * before)
            continue;
        const double onward = after ? lam_point_distance(legs[first].in, after->in) : 0;
        if (lam_point_distance(from, legs[last].out) + onward < before) {
            reverse(legs, first, last, count, from);
            improved = true;
        }
    }
    return improved;
}

/* Enters a loop at the point that is least out of the way. */
static leg best_entry(lam_tsp_stop stop, lam_point from, const leg *after)
{
    double min_distance = HUGE_VAL;
    for (size_t i = 0; i + 1 < stop.line.count; i++) {
        const double way = lam_point_distance(from, stop.line.at[i]) +
                           (after ? lam_point_distance(stop.line.at[i], after->in) : 0);
        if (way < min_distance) {
            min_distance = way;
            stop.entry = i;
        }
    }
    return leg_to(stop, stop.entry, from);
}

int lam_tsp_solve(lam_tsp_stop *stops, size_t count, lam_point *place, lam_error *err)
{
    leg *legs = lam_alloc(count, sizeof *legs, err);
    if (!legs || go_by_nearest(legs, stops, count, *place, err) < 0) {
        free(legs);
        return -1;
    }
    bool improved = true;
    for (int pass = 0; improved && pass < MAX_PASSES; pass++) {
        improved = false;
        for (size_t i = 0; i < count; i++)
            improved |= improve_at(legs, i, count, i ? legs[i - 1].out : *place);
    }
    for (size_t i = 0; i < count; i++) {
        if (lam_line_is_loop(legs[i].stop.line))
            legs[i] = best_entry(legs[i].stop, *place, i + 1 < count ? &legs[i + 1] : NULL);
        stops[i] = legs[i].stop;
        *place = legs[i].out;
    }
    free(legs);
    return 0;
}
