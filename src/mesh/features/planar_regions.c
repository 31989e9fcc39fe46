#include "mesh/features/planar_regions.h"

#include <float.h>

/* Triangles whose normals differ by less than this many degrees may lie in one plane. */
#define FLAT_TURN 0.25

enum { SIZE_CLASSES = 2048 };

typedef struct {
    lam_facets *facets;
    const lam_surface *surface;
    uint32_t *facet_of;
    uint32_t *members; /* Of the facet that is growing. */
} builder;

/* The limits follow the size of the part, measured so that turning it changes nothing. The slack
 * also admits files that were written as text with three decimals, or six digits. */
static void set_limits(lam_facets *facets)
{
    const lam_indexed *mesh = facets->mesh;
    lam_vec mean = {0};
    for (uint32_t v = 0; v < mesh->vertices.count; v++)
        mean = lam_add(mean, lam_indexed_point(mesh, v));
    mean = lam_scale(mean, 1 / (double)mesh->vertices.count);
    double size = 0;
    for (uint32_t v = 0; v < mesh->vertices.count; v++)
        size = fmax(size, 2 * lam_distance(mean, lam_indexed_point(mesh, v)));
    facets->rounding = (double)FLT_EPSILON * (lam_length(mean) + 2 * size);
    facets->slack = fmax(fmax(1e-5 * size, fmin(0.002, 1e-4 * size)), 4 * facets->rounding);
}

/* Larger triangles have lower classes. */
static uint32_t size_class(const lam_surface *surface, uint32_t face)
{
    const lam_triangle triangle = lam_surface_triangle(surface, face);
    const lam_vec normal = lam_area_normal(&triangle);
    const double square = lam_dot(normal, normal);
    uint64_t bits;
    memcpy(&bits, &square, sizeof bits);
    return SIZE_CLASSES - 1 - (uint32_t)(bits >> 52) % SIZE_CLASSES;
}

/* A large triangle has the truest normal, so facets start from those. */
static uint32_t *largest_first(const lam_surface *surface, lam_error *err)
{
    const uint32_t count = lam_surface_faces(surface);
    uint32_t *order = lam_alloc(count, sizeof *order, err);
    if (!order)
        return NULL;
    uint32_t starts[SIZE_CLASSES + 1] = {0};
    for (uint32_t face = 0; face < count; face++)
        starts[size_class(surface, face) + 1]++;
    for (size_t i = 0; i < SIZE_CLASSES; i++)
        starts[i + 1] += starts[i];
    for (uint32_t face = 0; face < count; face++)
        order[starts[size_class(surface, face)]++] = face;
    return order;
}

static bool lies_in(const builder *b, const lam_facet *facet, uint32_t face)
{
    const lam_triangle triangle = lam_surface_triangle(b->surface, face);
    double longest = 0;
    for (int i = 0; i < 3; i++) {
        const lam_vec corner = lam_corner(&triangle, i);
        if (fabs(lam_dot(lam_sub(corner, facet->centre), facet->normal)) > b->facets->slack)
            return false;
        longest = fmax(longest, lam_distance(corner, lam_corner(&triangle, (i + 1) % 3)));
    }
    /* Rounding can turn a sliver any way. */
    const lam_vec normal = lam_area_normal(&triangle);
    const double size = lam_length(normal);
    return lam_distance(normal, lam_scale(facet->normal, size)) <=
           lam_radians(FLAT_TURN) * size + 2 * b->facets->rounding * longest;
}

static void add_face(const builder *b, lam_facet *facet, lam_vec *normals, uint32_t face)
{
    const lam_triangle triangle = lam_surface_triangle(b->surface, face);
    const lam_vec normal = lam_area_normal(&triangle);
    const double area = lam_length(normal) / 2;
    facet->area += area;
    const lam_vec pull = lam_sub(lam_centroid(&triangle), facet->centre);
    facet->centre = lam_add(facet->centre, lam_scale(pull, area > 0 ? area / facet->area : 0));
    *normals = lam_add(*normals, normal);
    facet->normal = lam_unit_vec(*normals);
}

/* Until link_borders(), a border's `beyond` is a face. */
static int list_borders(const builder *b, uint32_t count, lam_error *err)
{
    const lam_indexed *mesh = b->facets->mesh;
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t side = 3 * b->members[i]; side < 3 * b->members[i] + 3; side++) {
            const uint32_t mate = lam_half_edge_twin(b->surface->rings, side);
            if (mate != LAM_NO_HALF_EDGE && b->facet_of[mate / 3] == b->facet_of[side / 3])
                continue;
            const lam_border border = {lam_half_edge_from(mesh, side), lam_half_edge_to(mesh, side),
                                       mate == LAM_NO_HALF_EDGE ? LAM_NO_FACET : mate / 3};
            if (LAM_PUSH(&b->facets->borders, border, err) < 0)
                return -1;
        }
    }
    return 0;
}

static int grow_facet(const builder *b, uint32_t seed, lam_error *err)
{
    lam_facets *facets = b->facets;
    const uint32_t number = (uint32_t)facets->facets.count;
    lam_facet facet = {.first = (uint32_t)facets->borders.count};
    lam_vec normals = {0};
    uint32_t count = 0;
    add_face(b, &facet, &normals, seed);
    b->facet_of[b->members[count++] = seed] = number;
    for (uint32_t i = 0; i < count && facet.area > 0; i++) {
        for (uint32_t side = 3 * b->members[i]; side < 3 * b->members[i] + 3; side++) {
            const uint32_t mate = lam_half_edge_twin(b->surface->rings, side), face = mate / 3;
            if (mate == LAM_NO_HALF_EDGE || b->facet_of[face] != LAM_NO_FACET ||
                !lies_in(b, &facet, face))
                continue;
            add_face(b, &facet, &normals, face);
            b->facet_of[b->members[count++] = face] = number;
        }
    }
    if (list_borders(b, count, err) < 0)
        return -1;
    facet.end = (uint32_t)facets->borders.count;
    return LAM_PUSH(&facets->facets, facet, err);
}

static void link_borders(const builder *b)
{
    const double soft = cos(lam_radians(LAM_SOFT_TURN));
    const lam_facet *all = b->facets->facets.at;
    for (size_t f = 0; f < b->facets->facets.count; f++) {
        for (uint32_t i = all[f].first; i < all[f].end; i++) {
            uint32_t *beyond = &b->facets->borders.at[i].beyond;
            if (*beyond == LAM_NO_FACET)
                continue;
            const uint32_t other = b->facet_of[*beyond];
            *beyond = lam_dot(all[f].normal, all[other].normal) >= soft ? other : LAM_NO_FACET;
        }
    }
}

int lam_facets_find(lam_facets *facets, const lam_surface *surface, lam_error *err)
{
    *facets = (lam_facets){.mesh = &surface->mesh};
    set_limits(facets);
    const uint32_t count = lam_surface_faces(surface);
    const builder b = {facets, surface, lam_alloc_raw(count, sizeof *b.facet_of, err),
                       lam_alloc_raw(count, sizeof *b.members, err)};
    uint32_t *order = b.facet_of && b.members ? largest_first(surface, err) : NULL;
    int result = order ? 0 : -1;
    if (order)
        memset(b.facet_of, 0xff, count * sizeof *b.facet_of);
    for (uint32_t i = 0; i < count && result == 0; i++)
        if (b.facet_of[order[i]] == LAM_NO_FACET && lam_surface_has(surface, order[i]))
            result = grow_facet(&b, order[i], err);
    if (result == 0) {
        link_borders(&b);
        facets->taken = lam_alloc(facets->facets.count, sizeof *facets->taken, err);
    }
    free(order);
    free(b.facet_of);
    free(b.members);
    return facets->taken ? 0 : -1;
}

void lam_facets_free(lam_facets *facets)
{
    free(facets->facets.at);
    free(facets->borders.at);
    free(facets->taken);
}
