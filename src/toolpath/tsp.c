/* A nearest-neighbour tour, whose entry points are found in a BVH, and then 2-opt. Reversals and
 * passes are bounded, so the cost is about n log n for n lines. The search of the BVH is its
 * own, since it also marks the subtrees that hold no unvisited line, and never enters them
 * again. */
#include "toolpath/tsp.h"

#include "geom/bvh.h"

/* The most stops in a stretch that is reversed, and the most passes over the tour. */
enum { LONGEST_REVERSAL = 200, MAX_PASSES = 4 };

/* A point at which a stop can be entered. */
typedef struct {
    float place[3];
    size_t stop, entry;
} entry_point;

typedef struct {
    LAM_ARRAY(entry_point) entries;
    lam_bvh tree;
    bool *visited;   /* By stop. */
    bool *exhausted; /* By node: all of its stops are known to be visited. */
    lam_point from;
    const entry_point *nearest;
    double min_distance; /* The square of its distance. */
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
    self->exhausted = lam_alloc(self->tree.nodes.count, sizeof(bool), err);
    return self->visited && self->exhausted ? 0 : -1;
}

static double square_to_box(lam_point p, const float min[3], const float max[3])
{
    const double x = LAM_MAX((double)min[0] - p.x, p.x - (double)max[0]);
    const double y = LAM_MAX((double)min[1] - p.y, p.y - (double)max[1]);
    return (x > 0 ? x * x : 0) + (y > 0 ? y * y : 0);
}

static double square_to_node(const finder *self, uint32_t index)
{
    const lam_float_box *box = &self->tree.nodes.at[index].box;
    return self->exhausted[index] ? HUGE_VAL : square_to_box(self->from, box->min, box->max);
}

static void search(finder *self, uint32_t index)
{
    const lam_bvh_node *node = &self->tree.nodes.at[index];
    if (node->second) {
        const uint32_t child[] = {index + 1, node->second};
        const double square[] = {square_to_node(self, child[0]), square_to_node(self, child[1])};
        const bool nearer = square[1] < square[0];
        if (square[nearer] < self->min_distance)
            search(self, child[nearer]);
        if (square[!nearer] < self->min_distance)
            search(self, child[!nearer]);
        self->exhausted[index] = self->exhausted[child[0]] && self->exhausted[child[1]];
        return;
    }
    self->exhausted[index] = true;
    for (uint32_t i = node->first; i < node->end; i++) {
        const entry_point *way = &self->entries.at[self->tree.items.at[i].id];
        if (self->visited[way->stop])
            continue;
        const double square = square_to_box(self->from, way->place, way->place);
        self->exhausted[index] = false;
        if (square < self->min_distance) {
            self->min_distance = square;
            self->nearest = way;
        }
    }
}

static int go_by_nearest(leg *legs, const lam_tsp_stop *stops, size_t count, lam_point start,
                         lam_error *err)
{
    finder self = {.from = start};
    const int status = start_finder(&self, stops, count, err);
    for (size_t i = 0; status == 0 && i < count; i++) {
        self.min_distance = HUGE_VAL;
        self.nearest = self.entries.at;
        search(&self, 0);
        self.visited[self.nearest->stop] = true;
        legs[i] = leg_to(stops[self.nearest->stop], self.nearest->entry, self.from);
        self.from = legs[i].out;
    }
    free(self.entries.at);
    lam_bvh_free(&self.tree);
    free(self.visited);
    free(self.exhausted);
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
