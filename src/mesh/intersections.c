/* Self-intersections. A BVH gives the pairs of faces that lie near each other, and exact
 * predicates classify each pair's contact. Where two faces only touch along a line, the order of
 * the faces round that line tells whether their surfaces cross. The cost is n log n plus the
 * near pairs, on all threads. */
#include "mesh/intersections.h"

#include <assert.h>
#include <float.h>

#include "base/pool.h"
#include "geom/predicates.h"
#include "geom/tri_tri.h"
#include "mesh/face_bvh.h"
#include "mesh/half_edges.h"

/* What rounding may do, as a fraction of the largest coordinate: 2 to 4 units in its last place. */
#define NOISE (2 * (double)FLT_EPSILON)

enum { MAX_WINGS = 16 }; /* Of more faces than this on one edge, the rest are not looked at. */

typedef struct {
    const lam_indexed *mesh;
    uint32_t *radial;
    lam_face_bvh tree;
    lam_node_pairs tasks;
    lam_defects *found;             /* By task. */
    lam_intersection_points *lists; /* By task, or NULL. */
} search;

typedef struct {
    uint32_t index;
    lam_vec corner[3];
} placed_face;

/* A face seen from one of its edges. Duplicates make one wing. */
typedef struct {
    uint32_t vertex; /* The one that is not on the edge. */
    lam_vec tip;     /* Its place. */
    int sense;       /* Faces that run along the edge as the first does, less those against. */
} wing;

/* An edge and the faces with area on it. */
typedef struct {
    lam_vec from, to;
    wing wings[MAX_WINGS];
    int count;
} hinge;

static void load_face(const lam_indexed *mesh, uint32_t index, placed_face *face)
{
    face->index = index;
    for (int i = 0; i < 3; i++)
        face->corner[i] = lam_indexed_point(mesh, mesh->faces.at[index].vertex[i]);
}

static double noise_of(const placed_face *a, const placed_face *b)
{
    double largest = 0;
    for (int i = 0; i < 3; i++)
        for (int axis = 0; axis < 3; axis++)
            largest = fmax(largest, fmax(fabs(a->corner[i].at[axis]), fabs(b->corner[i].at[axis])));
    return NOISE * largest;
}

static uint32_t vertex_opposite(const lam_indexed *mesh, uint32_t half_edge)
{
    return lam_half_edge_to(mesh, lam_half_edge_next(half_edge));
}

/* Gives the count of wings if there is no such wing. */
static int wing_with(const hinge *edge, uint32_t vertex)
{
    int i = 0;
    while (i < edge->count && edge->wings[i].vertex != vertex)
        i++;
    return i;
}

/* The first wing is the face of the half-edge `first`. */
static hinge hinge_at(const search *self, uint32_t first)
{
    const lam_indexed *mesh = self->mesh;
    hinge edge = {.from = lam_indexed_point(mesh, lam_half_edge_from(mesh, first)),
                  .to = lam_indexed_point(mesh, lam_half_edge_to(mesh, first))};
    uint32_t half_edge = first;
    for (int seen = 0; seen < MAX_WINGS && (seen == 0 || half_edge != first); seen++) {
        const uint32_t vertex = vertex_opposite(mesh, half_edge);
        const lam_vec tip = lam_indexed_point(mesh, vertex);
        if (!lam_are_collinear(edge.from, edge.to, tip)) {
            const int i = wing_with(&edge, vertex);
            if (i == edge.count)
                edge.wings[edge.count++] = (wing){.vertex = vertex, .tip = tip, .sense = 0};
            edge.wings[i].sense +=
                lam_half_edge_from(mesh, half_edge) == lam_half_edge_from(mesh, first) ? 1 : -1;
        }
        half_edge = self->radial[half_edge];
    }
    return edge;
}

/* Like lam_orient3d(), but 0 within `noise` of the plane. */
static int clear_side(lam_vec a, lam_vec b, lam_vec c, lam_vec point, double noise)
{
    const lam_vec normal = lam_unit_vec(lam_cross(lam_sub(b, a), lam_sub(c, a)));
    return fabs(lam_dot(normal, lam_sub(point, a))) > noise ? lam_orient3d(a, b, c, point) : 0;
}

/* The first wing of a hinge and another cut space in two. Gives 1 or -1 for the part that holds a
 * point, or 0 if it is on a wing. */
static int side_of_wedge(const hinge *edge, int other, lam_vec point, double noise)
{
    const lam_vec first = edge->wings[0].tip, second = edge->wings[other].tip;
    const int after_first = clear_side(edge->from, edge->to, first, point, noise);
    const int before_second = clear_side(edge->to, edge->from, second, point, noise);
    const int bend = lam_orient3d(edge->from, edge->to, first, second);
    if (bend == 0)
        return after_first == before_second ? after_first : 0;
    return bend > 0 ? LAM_MIN(after_first, before_second) : LAM_MAX(after_first, before_second);
}

/* Around an edge where closed shells only touch, faces run one way and the other in turn. So two
 * that run the same way with none between them show that the shells cross. */
static bool cross_at_shared_edge(const search *self, uint32_t half_edge, uint32_t other_tip,
                                 double noise)
{
    const hinge edge = hinge_at(self, half_edge);
    const int other = wing_with(&edge, other_tip);
    if (other == edge.count || edge.wings[0].sense * edge.wings[other].sense <= 0)
        return false;
    int balance = edge.wings[0].sense + edge.wings[other].sense, taken = 0;
    for (int i = 1; i < edge.count; i++) {
        if (i == other || edge.wings[i].sense == 0)
            continue;
        const int part = side_of_wedge(&edge, other, edge.wings[i].tip, noise);
        if (part == 0 || part == -taken || edge.wings[i].sense * edge.wings[0].sense > 0)
            return false;
        taken = part;
        balance += edge.wings[i].sense;
    }
    return balance == 0;
}

/* The half-edge of a face that a line runs along, or LAM_NO_HALF_EDGE. */
static uint32_t half_edge_along(const placed_face *face, const lam_vec ends[2], double noise)
{
    uint32_t half_edge = LAM_NO_HALF_EDGE;
    double nearest = noise;
    for (uint32_t i = 0; i < 3; i++) {
        const lam_vec from = face->corner[i];
        const lam_vec way = lam_unit_vec(lam_sub(face->corner[(i + 1) % 3], from));
        const double distance = fmax(lam_length(lam_cross(way, lam_sub(ends[0], from))),
                                     lam_length(lam_cross(way, lam_sub(ends[1], from))));
        if (distance <= nearest) {
            nearest = distance;
            half_edge = 3 * face->index + i;
        }
    }
    return half_edge;
}

static bool hinge_crosses_face(const hinge *edge, const placed_face *face, double noise)
{
    const lam_vec *plane = face->corner;
    const int first = clear_side(plane[0], plane[1], plane[2], edge->wings[0].tip, noise);
    for (int i = 1; i < edge->count; i++)
        if (first * clear_side(plane[0], plane[1], plane[2], edge->wings[i].tip, noise) < 0)
            return true;
    return false;
}

/* The two edges lie on one line. Where either has more than two faces, it is not known which of
 * them form a surface, and any two are taken to. */
static bool hinges_cross(const hinge *a, const hinge *b, double noise)
{
    for (int i = 1; i < a->count; i++) {
        const int first = side_of_wedge(a, i, b->wings[0].tip, noise);
        for (int j = 1; j < b->count; j++)
            if (first * side_of_wedge(a, i, b->wings[j].tip, noise) < 0)
                return true;
    }
    return false;
}

/* Two faces touch along a line, or within noise of that: do their surfaces cross there? */
static bool cross_at_line(const search *self, const placed_face *a, const placed_face *b,
                          const lam_vec ends[2], double noise)
{
    if (lam_distance(ends[0], ends[1]) <= 4 * noise)
        return false;
    const uint32_t a_edge = half_edge_along(a, ends, noise),
                   b_edge = half_edge_along(b, ends, noise);
    if (a_edge == LAM_NO_HALF_EDGE && b_edge == LAM_NO_HALF_EDGE)
        return false;
    const hinge edge = hinge_at(self, a_edge != LAM_NO_HALF_EDGE ? a_edge : b_edge);
    if (a_edge == LAM_NO_HALF_EDGE || b_edge == LAM_NO_HALF_EDGE)
        return hinge_crosses_face(&edge, a_edge == LAM_NO_HALF_EDGE ? a : b, noise);
    const hinge other = hinge_at(self, b_edge);
    return hinges_cross(&edge, &other, noise) && hinges_cross(&other, &edge, noise);
}

/* Bit i is set if corner i of `face` is a vertex of `other`. */
static unsigned shared_corners(lam_face face, lam_face other)
{
    unsigned shared = 0;
    for (unsigned i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            shared |= (unsigned)(face.vertex[i] == other.vertex[j]) << i;
    return shared;
}

/* The half-edge of `face` that is an edge of `other` too, or LAM_NO_HALF_EDGE. */
static uint32_t shared_half_edge(const lam_indexed *mesh, uint32_t face, uint32_t other)
{
    const unsigned shared = shared_corners(mesh->faces.at[face], mesh->faces.at[other]);
    switch (shared) {
    case 1 | 2:
        return 3 * face;
    case 2 | 4:
        return 3 * face + 1;
    case 4 | 1:
        return 3 * face + 2;
    default:
        return LAM_NO_HALF_EDGE;
    }
}

typedef struct {
    const search *search;
    lam_defects defects;
    lam_intersection_points *points; /* Or NULL. */
    lam_error *err;
    int status;
} tally;

static void note(tally *sum, lam_vec at)
{
    lam_defects_note(&sum->defects, at);
    if (sum->points && sum->status == 0)
        sum->status = LAM_PUSH(sum->points, at, sum->err);
}

/* `half_edge` belongs to `a`, and lies on an edge of `b`. */
static void test_shared_edge(tally *sum, const placed_face *a, const placed_face *b,
                             uint32_t half_edge)
{
    const search *self = sum->search;
    if (self->radial[self->radial[half_edge]] == half_edge)
        return;
    const uint32_t of_b = shared_half_edge(self->mesh, b->index, a->index);
    assert(of_b != LAM_NO_HALF_EDGE);
    const uint32_t tip = vertex_opposite(self->mesh, of_b);
    if (cross_at_shared_edge(self, half_edge, tip, noise_of(a, b)))
        note(sum,
             lam_scale(lam_add(a->corner[half_edge % 3], a->corner[(half_edge + 1) % 3]), 0.5));
}

static void test_pair(void *context, uint32_t face, uint32_t other)
{
    tally *sum = context;
    const lam_indexed *mesh = sum->search->mesh;
    if (shared_corners(mesh->faces.at[face], mesh->faces.at[other]) == 7)
        return;
    placed_face a, b;
    load_face(mesh, face, &a);
    load_face(mesh, other, &b);
    const lam_contact contact = lam_contact_of(a.corner, b.corner);
    const uint32_t half_edge = shared_half_edge(mesh, face, other);
    if (half_edge != LAM_NO_HALF_EDGE && contact != LAM_CONTACT_AREA) {
        test_shared_edge(sum, &a, &b, half_edge);
        return;
    }
    if (contact == LAM_CONTACT_NONE)
        return;
    const double noise = noise_of(&a, &b);
    const bool is_deep =
        contact != LAM_CONTACT_EDGE && lam_contact_depth(a.corner, b.corner, contact) > noise;
    if (contact == LAM_CONTACT_AREA) {
        if (is_deep)
            note(sum, lam_contact_middle(a.corner, b.corner));
        return;
    }
    lam_vec ends[2];
    lam_contact_line(a.corner, b.corner, ends);
    if (is_deep || cross_at_line(sum->search, &a, &b, ends, noise))
        note(sum, lam_scale(lam_add(ends[0], ends[1]), 0.5));
}

static int search_task(void *context, lam_chunk chunk, lam_error *err)
{
    const search *self = context;
    tally sum = {
        .search = self, .points = self->lists ? &self->lists[chunk.index] : NULL, .err = err};
    lam_face_bvh_pairs(&self->tree, self->tasks.at[chunk.index], test_pair, &sum);
    self->found[chunk.index] = sum.defects;
    return sum.status;
}

/* `points` may be NULL. */
static int run_search(const lam_indexed *mesh, lam_defects *defects,
                      lam_intersection_points *points, lam_error *err)
{
    search self = {.mesh = mesh};
    int result = -1;
    self.radial = lam_radial_cycles(mesh, err);
    if (!self.radial)
        goto done;
    if (lam_face_bvh_build(&self.tree, mesh, err) < 0)
        goto done;
    if (lam_face_bvh_split_search(&self.tree, &self.tasks, err) < 0)
        goto done;
    if (points) {
        self.lists = lam_alloc(self.tasks.count, sizeof *self.lists, err);
        if (!self.lists)
            goto done;
    }
    self.found = lam_alloc(self.tasks.count, sizeof *self.found, err);
    if (!self.found || lam_pool_for(self.tasks.count, 1, search_task, &self, err) < 0)
        goto done;
    for (size_t i = 0; i < self.tasks.count; i++)
        lam_defects_add(defects, self.found[i]);
    for (size_t i = 0; points && i < self.tasks.count; i++)
        for (size_t k = 0; k < self.lists[i].count; k++)
            if (LAM_PUSH(points, self.lists[i].at[k], err) < 0)
                goto done;
    result = 0;
done:
    for (size_t i = 0; self.lists && i < self.tasks.count; i++)
        free(self.lists[i].at);
    free(self.lists);
    free(self.found);
    free(self.tasks.at);
    lam_face_bvh_free(&self.tree);
    free(self.radial);
    return result;
}

int lam_find_intersections(const lam_indexed *mesh, lam_defects *defects, lam_error *err)
{
    return run_search(mesh, defects, NULL, err);
}

int lam_list_intersections(const lam_indexed *mesh, lam_intersection_points *points, lam_error *err)
{
    lam_defects defects = {0};
    points->count = 0;
    return run_search(mesh, &defects, points, err);
}
