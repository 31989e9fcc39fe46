/* Derives the table of marching cubes. For each case, the crossed edges are linked face by face
 * into loops, and each loop gets the triangulation with the shortest chords, by dynamic
 * programming. It is done once for each surface, at a fixed cost. */
#include "isosurface/cube_cases.h"

#include <assert.h>

#include "geom/vec.h"

/* A closed line round the cell, as places in the case's `edges`. */
typedef struct {
    const lam_cube_case *of;
    uint8_t at[LAM_CUBE_EDGES];
    int count;
} loop;

static bool is_solid(unsigned solid, unsigned corner)
{
    return solid >> corner & 1;
}

static uint8_t find_edge(const lam_cube_case *self, unsigned corner, unsigned other)
{
    uint8_t i = 0;
    while (self->edges[i].corner != (corner & other) ||
           1U << self->edges[i].axis != (corner ^ other))
        i++;
    return i;
}

/* Going anticlockwise round each face, the surface leads from where a row of solid corners begins
 * to where it ends. */
static void link_edges(const lam_cube_case *self, unsigned solid, uint8_t next[LAM_CUBE_EDGES])
{
    for (unsigned face = 0; face < 6; face++) {
        const unsigned axis = face / 2, high = face % 2, base = high << axis;
        const unsigned u = 1U << (axis + 2 - high) % 3, v = 1U << (axis + 1 + high) % 3;
        const unsigned round[4] = {base, base | u, base | u | v, base | v};
        for (unsigned i = 0; i < 4; i++) {
            unsigned last = i + 1;
            if (is_solid(solid, round[i]) || !is_solid(solid, round[last % 4]))
                continue;
            while (is_solid(solid, round[(last + 1) % 4]))
                last++;
            next[find_edge(self, round[i], round[(i + 1) % 4])] =
                find_edge(self, round[last % 4], round[(last + 1) % 4]);
        }
    }
}

static lam_vec middle_of(lam_cube_edge edge)
{
    lam_vec middle = lam_xyz(edge.corner & 1, edge.corner >> 1 & 1, edge.corner >> 2);
    middle.at[edge.axis] = 0.5;
    return middle;
}

/* What it costs to join two places of a loop across the cell. */
static double chord_cost(const loop *line, int first, int last)
{
    if (last - first == 1 || last - first == line->count - 1)
        return 0;
    const lam_vec a = middle_of(line->of->edges[line->at[first]]);
    const lam_vec b = middle_of(line->of->edges[line->at[last]]);
    for (int axis = 0; axis < 3; axis++)
        if (a.at[axis] == b.at[axis] && a.at[axis] != 0.5)
            return HUGE_VAL;
    return lam_dot(lam_sub(a, b), lam_sub(a, b));
}

/* For each interval of a loop, the apex of the triangle on its chord that makes it cheapest. */
static void choose_apexes(const loop *line, int apexes[LAM_CUBE_EDGES][LAM_CUBE_EDGES])
{
    double cost[LAM_CUBE_EDGES][LAM_CUBE_EDGES] = {0};
    for (int length = 2; length < line->count; length++) {
        for (int first = 0, last = length; last < line->count; first++, last++) {
            int best = first + 1;
            for (int apex = best + 1; apex < last; apex++)
                if (cost[first][apex] + cost[apex][last] < cost[first][best] + cost[best][last])
                    best = apex;
            apexes[first][last] = best;
            cost[first][last] =
                cost[first][best] + cost[best][last] + chord_cost(line, first, last);
        }
    }
    assert(isfinite(cost[0][line->count - 1]));
}

/* A loop starts at its lowest edge, and is cut up in the direction of the lower neighbour. So two
 * materials that meet along it get the same triangles. */
static void fill_loop(lam_cube_case *self, const loop *given)
{
    const int count = given->count;
    const bool backward = given->at[1] > given->at[count - 1];
    loop line = *given;
    for (int i = 1; backward && i < count; i++)
        line.at[i] = given->at[count - i];
    int apexes[LAM_CUBE_EDGES][LAM_CUBE_EDGES] = {0};
    choose_apexes(&line, apexes);

    struct interval {
        int first, last;
    } open[LAM_CUBE_EDGES] = {{0, count - 1}};
    for (int waiting = 1; waiting > 0;) {
        const struct interval each = open[--waiting];
        if (each.last - each.first < 2)
            continue;
        const int apex = apexes[each.first][each.last];
        assert(self->triangle_count < LAM_MAX_CUBE_TRIANGLES);
        uint8_t *triangle = self->triangles[self->triangle_count++];
        triangle[0] = line.at[each.first];
        triangle[1] = line.at[backward ? each.last : apex];
        triangle[2] = line.at[backward ? apex : each.last];
        open[waiting++] = (struct interval){each.first, apex};
        open[waiting++] = (struct interval){apex, each.last};
    }
}

static lam_cube_case make_case(unsigned solid)
{
    lam_cube_case self = {0};
    for (uint8_t axis = 0; axis < 3; axis++)
        for (uint8_t corner = 0; corner < 8; corner++)
            if (is_solid(solid, corner) != is_solid(solid, corner | 1U << axis))
                self.edges[self.edge_count++] = (lam_cube_edge){.corner = corner, .axis = axis};
    uint8_t next[LAM_CUBE_EDGES] = {0};
    link_edges(&self, solid, next);
    bool passed[LAM_CUBE_EDGES] = {0};
    for (uint8_t start = 0; start < self.edge_count; start++) {
        loop line = {.of = &self};
        for (uint8_t edge = start; !passed[edge]; edge = next[edge]) {
            passed[edge] = true;
            line.at[line.count++] = edge;
        }
        if (line.count > 0)
            fill_loop(&self, &line);
    }
    return self;
}

void lam_cube_cases_make(lam_cube_case cases[LAM_CUBE_CASES])
{
    for (unsigned solid = 0; solid < LAM_CUBE_CASES; solid++)
        cases[solid] = make_case(solid);
}
