/* Groups a layer's paths by island, and then by whether they are perimeters. The islands are put
 * in order by one tour (toolpath/tsp.h), and the paths of each group by another. */
#include "toolpath/order.h"

#include <assert.h>

#include "base/sort.h"
#include "geom/edge_index.h"
#include "geom/ring_intersections.h"
#include "toolpath/tsp.h"

/* A key holds a path's island, then whether it comes after the perimeters, then its index. */
enum { STAGE_SHIFT = 32, ISLAND_SHIFT = 33 };

typedef struct {
    const lam_paths *given;
    lam_paths ordered;
    uint64_t *keys;      /* One for each path, sorted. */
    lam_tsp_stop *stops; /* In step with the keys. */
    lam_point place;     /* Of the nozzle. */
} ordering;

/* An island goes by the number of its outer ring. The ring nearest to a path is one of its own. */
static int sort_by_island(ordering *self, const lam_rings *contours, lam_error *err)
{
    const lam_paths *paths = self->given;
    lam_edge_index border = {0};
    size_t islands = 0;
    for (size_t i = 0; i < contours->ends.count; i++)
        islands += lam_ring_area(lam_ring(contours, i)) > 0;
    lam_ring_place *places = NULL; /* Only holes among several islands need them. */
    if (islands > 1 && islands < contours->ends.count) {
        places = lam_rings_nest(contours, err);
        if (!places)
            return -1;
    }
    const int status = islands > 1 ? lam_edge_index_build(&border, contours, err) : 0;
    for (size_t i = 0; status == 0 && i < paths->list.count; i++) {
        const lam_path *path = &paths->list.at[i];
        size_t ring = 0;
        if (islands > 1) {
            ring = lam_edge_index_nearest_ring(&border, lam_path_line(paths, i).at[0], path->width);
            if (places && places[ring].area < 0 && places[ring].parent != SIZE_MAX)
                ring = places[ring].parent;
        }
        self->keys[i] = (uint64_t)ring << ISLAND_SHIFT |
                        (uint64_t)(path->role != LAM_PATH_PERIMETER) << STAGE_SHIFT | i;
    }
    if (status == 0)
        lam_sort_keys(self->keys, paths->list.count);
    for (size_t i = 0; status == 0 && i < paths->list.count; i++) {
        const size_t id = (uint32_t)self->keys[i];
        self->stops[i] = (lam_tsp_stop){.line = lam_path_line(paths, id), .id = id};
    }
    lam_edge_index_free(&border);
    free(places);
    return status;
}

/* Where the keys that agree with the first from the bit `shift` up end. */
static size_t end_of_group(const ordering *self, size_t first, int shift)
{
    size_t end = first + 1;
    while (end < self->given->list.count && self->keys[end] >> shift == self->keys[first] >> shift)
        end++;
    return end;
}

static int lay_stop(ordering *self, const lam_tsp_stop *stop, lam_error *err)
{
    const lam_polyline line = stop->line;
    const size_t last = line.count - 1;
    assert(stop->entry <= last);
    const bool loop = last > 0 && lam_line_is_loop(line);
    for (size_t i = 0; i <= last; i++) {
        size_t index = i;
        if (loop)
            index = (stop->entry + i) % last;
        else if (stop->entry)
            index = last - i;
        if (LAM_PUSH(&self->ordered.points, line.at[index], err) < 0)
            return -1;
    }
    const lam_path *path = &self->given->list.at[stop->id];
    return lam_paths_close(&self->ordered, path->role, path->width, err);
}

static int lay_island(ordering *self, size_t first, lam_error *err)
{
    const size_t island_end = end_of_group(self, first, ISLAND_SHIFT);
    while (first < island_end) {
        const size_t end = end_of_group(self, first, STAGE_SHIFT);
        if (lam_tsp_solve(self->stops + first, end - first, &self->place, err) < 0)
            return -1;
        for (; first < end; first++)
            if (lay_stop(self, &self->stops[first], err) < 0)
                return -1;
    }
    return 0;
}

/* In the tour of islands, one point stands for each. */
static int lay_islands(ordering *self, lam_error *err)
{
    LAM_ARRAY(lam_tsp_stop) islands = {0};
    lam_point place = self->place;
    int status = 0;
    for (size_t i = 0; status == 0 && i < self->given->list.count;
         i = end_of_group(self, i, ISLAND_SHIFT))
        status = LAM_PUSH(
            &islands, ((lam_tsp_stop){.line = {self->stops[i].line.at, 1}, .id = i, .entry = 0}),
            err);
    if (status == 0)
        status = lam_tsp_solve(islands.at, islands.count, &place, err);
    for (size_t i = 0; status == 0 && i < islands.count; i++)
        status = lay_island(self, islands.at[i].id, err);
    free(islands.at);
    return status;
}

int lam_order_paths(lam_paths *paths, const lam_rings *contours, lam_error *err)
{
    if (paths->list.count == 0)
        return 0;
    ordering self = {.given = paths,
                     .keys = lam_alloc(paths->list.count, sizeof(uint64_t), err),
                     .stops = lam_alloc(paths->list.count, sizeof(lam_tsp_stop), err),
                     .place = paths->points.at[0]};
    int status = self.keys && self.stops ? sort_by_island(&self, contours, err) : -1;
    if (status == 0)
        status = lay_islands(&self, err);
    const lam_paths spent = status == 0 ? *paths : self.ordered;
    if (status == 0)
        *paths = self.ordered;
    free(spent.points.at);
    free(spent.list.at);
    free(self.keys);
    free(self.stops);
    return status;
}
