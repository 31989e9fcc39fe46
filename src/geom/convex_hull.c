/* In space, Quickhull through Qhull (Barber, Dobkin and Huhdanpaa, "The Quickhull Algorithm for
 * Convex Hulls"); in a plane, the monotone chain. Both take O(n log n) time as a rule. */
#include "geom/convex_hull.h"

#include <libqhull_r/qhull_ra.h>

static int copy_hull(qhT *qh, lam_convex *hull, lam_error *err)
{
    for (const vertexT *vertex = qh->vertex_list; vertex && vertex->next; vertex = vertex->next) {
        const lam_vec corner = lam_xyz(vertex->point[0], vertex->point[1], vertex->point[2]);
        if (LAM_PUSH(&hull->corners, corner, err) < 0)
            return -1;
    }
    for (const facetT *facet = qh->facet_list; facet && facet->next; facet = facet->next) {
        const lam_vec normal = lam_xyz(facet->normal[0], facet->normal[1], facet->normal[2]);
        if (facet->isarea && LAM_PUSH(&hull->faces, lam_scale(normal, facet->f.area), err) < 0)
            return -1;
    }
    return 0;
}

/* Returns 1, or 0 if Qhull gives up. */
static int run_qhull(lam_convex *hull, lam_vec *points, size_t count, char *options, lam_error *err)
{
    char *log_text = NULL;
    size_t length;
    FILE *log = open_memstream(&log_text, &length);
    if (!log)
        return lam_fail(err, LAM_ENOMEM, "out of memory");
    qhT qh;
    qh_zero(&qh, log);
    int result = qh_new_qhull(&qh, 3, (int)count, points->at, False, options, NULL, log) == 0;
    if (result && copy_hull(&qh, hull, err) < 0)
        result = -1;
    int unfreed[2];
    qh_freeqhull(&qh, !qh_ALL);
    qh_memfreeshort(&qh, &unfreed[0], &unfreed[1]);
    fclose(log);
    free(log_text);
    return result;
}

int lam_convex_hull(lam_convex *hull, const lam_vec *points, size_t count, lam_error *err)
{
    if (LAM_RESERVE(&hull->corners, count, err) < 0)
        return -1;
    lam_vec *copy = lam_alloc_raw(count, sizeof *copy, err);
    if (!copy)
        return -1;
    memcpy(copy, points, count * sizeof *copy);
    /* FA asks for areas. If merging nearly coplanar faces fails, QJ joggles the points instead. */
    int result = count < 4 ? 0 : run_qhull(hull, copy, count, (char[]){"qhull FA Q12"}, err);
    if (result == 0 && count >= 4)
        result = run_qhull(hull, copy, count, (char[]){"qhull FA QJ"}, err);
    free(copy);
    if (result == 0) {
        memcpy(hull->corners.at, points, count * sizeof *points);
        hull->corners.count = count;
    }
    return result < 0 ? -1 : 0;
}

void lam_convex_free(lam_convex *hull)
{
    free(hull->corners.at);
    free(hull->faces.at);
    *hull = (lam_convex){0};
}

static int by_x_then_y(const void *a, const void *b)
{
    const lam_point *p = a, *q = b;
    if (p->x != q->x)
        return (p->x > q->x) - (p->x < q->x);
    return (p->y > q->y) - (p->y < q->y);
}

/* A. M. Andrew, "Another Efficient Algorithm for Convex Hulls in Two Dimensions". */
size_t lam_convex_ring(lam_point *points, size_t count, lam_point *ring)
{
    if (count < 2) {
        memcpy(ring, points, count * sizeof *ring);
        return count;
    }
    qsort(points, count, sizeof *points, by_x_then_y);
    size_t size = 0;
    for (int upper = 0; upper < 2; upper++) {
        const size_t start = size;
        for (size_t i = 0; i < count; i++) {
            const lam_point next = points[upper ? count - 1 - i : i];
            while (size >= start + 2 &&
                   lam_orient2d_fast(ring[size - 2], ring[size - 1], next) <= 0)
                size--;
            ring[size++] = next;
        }
        size--;
    }
    return size;
}
