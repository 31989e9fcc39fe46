/* A small hole gets the best of all triangulations, by dynamic programming (Gill Barequet and
 * Micha Sharir, "Filling Gaps in the Boundary of a Polyhedron"). Best is least area, but area
 * counts half where a triangle continues the face beside it, which brings back the sharp edges of
 * machined parts. That costs n cubed in the edges, so a large hole is filled by ear clipping. */
#include "mesh/repair/patch.h"

#include <assert.h>

#include "base/sort.h"
#include "geom/ear_clipping.h"

enum { MAX_SEARCHED = 128 };

/* One less the cosine of the angle, about 20 degrees, beyond which faces no longer continue. */
static const double CREASE = 0.06;
/* Among patches of one area, short edges win. */
static const double EDGE_WEIGHT = 1e-6;

typedef struct {
    double cost; /* Of the best patch for the boundary from i to j, closed by a chord. */
    uint32_t apex;
} choice;

static double triangle_cost(const lam_hole_boundary *boundary, size_t i, size_t k, size_t j)
{
    const lam_vec u = lam_sub(boundary->points[k], boundary->points[i]);
    const lam_vec v = lam_sub(boundary->points[j], boundary->points[i]);
    const lam_vec normal = lam_cross(u, v);
    const double size = lam_length(normal);
    double agreement = -size;
    if (k == i + 1)
        agreement = fmax(agreement, lam_dot(normal, boundary->normals[i]));
    if (j == k + 1)
        agreement = fmax(agreement, lam_dot(normal, boundary->normals[k]));
    if (j - i + 1 == boundary->count)
        agreement = fmax(agreement, lam_dot(normal, boundary->normals[j]));
    return size + fmin(size, (size - agreement) / CREASE) + EDGE_WEIGHT * lam_dot(v, v);
}

static bool is_existing_edge(const lam_hole_boundary *boundary, size_t i, size_t j)
{
    const uint64_t key = lam_edge_key(boundary->vertices[i], boundary->vertices[j]);
    return j - i + 1 < boundary->count && boundary->edge_count > 0 &&
           bsearch(&key, boundary->edges, boundary->edge_count, sizeof key, lam_compare_keys);
}

static void search(const lam_hole_boundary *boundary, choice *best)
{
    const size_t n = boundary->count;
    double length = 0;
    for (size_t i = 0; i < n; i++)
        length += lam_distance(boundary->points[i], boundary->points[(i + 1) % n]);
    for (size_t gap = 2; gap < n; gap++) {
        for (size_t i = 0, j = gap; j < n; i++, j++) {
            choice *here = &best[i * n + j];
            *here = (choice){.cost = HUGE_VAL, .apex = (uint32_t)i + 1};
            for (size_t k = i + 1; k < j; k++) {
                const double rest = best[i * n + k].cost + best[k * n + j].cost;
                const double cost =
                    rest < here->cost ? rest + triangle_cost(boundary, i, k, j) : rest;
                if (cost < here->cost)
                    *here = (choice){.cost = cost, .apex = (uint32_t)k};
            }
            here->cost += is_existing_edge(boundary, i, j) ? length * length : 0;
        }
    }
}

int lam_patch_hole(const lam_hole_boundary *boundary, uint32_t (*triangles)[3], lam_error *err)
{
    const size_t n = boundary->count;
    assert(n >= 3);
    if (n > MAX_SEARCHED)
        return lam_clip_ears(boundary->points, n, triangles, err);
    choice *best = lam_alloc(n * n, sizeof *best, err);
    if (!best)
        return -1;
    search(boundary, best);
    /* The triangles written so far are also the queue of chords to follow. */
    size_t written = 1;
    triangles[0][0] = 0;
    triangles[0][2] = (uint32_t)n - 1;
    for (size_t t = 0; t < written; t++) {
        uint32_t *corner = triangles[t];
        corner[1] = best[corner[0] * n + corner[2]].apex;
        for (int side = 0; side < 2; side++) {
            if (corner[side + 1] - corner[side] > 1) {
                triangles[written][0] = corner[side];
                triangles[written++][2] = corner[side + 1];
            }
        }
    }
    assert(written == n - 2);
    free(best);
    return 0;
}
