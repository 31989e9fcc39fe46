/* Merges triangles into planar regions by region growing, from the largest triangles down, and
 * records which regions meet at smooth creases. The cost is linear. */
#include "mesh/features/planar_regions.h"

#include <assert.h>
#include <float.h>

/* Triangles whose normals differ by less than this many degrees may lie in one plane. */
#define FLAT_ANGLE 0.25

enum { SIZE_CLASSES = 2048 };

typedef struct {
    lam_planar_regions *regions;
    const lam_surface *surface;
    uint32_t *region_of;
    uint32_t *members; /* Of the region that is growing. */
} builder;

/* The limits follow the size of the part, measured so that turning it changes nothing. The
 * tolerance also admits files that were written as text with three decimals, or six digits. */
static void set_limits(lam_planar_regions *regions)
{
    const lam_indexed *mesh = regions->mesh;
    lam_vec mean = {0};
    for (uint32_t v = 0; v < mesh->vertices.count; v++)
        mean = lam_add(mean, lam_indexed_point(mesh, v));
    mean = lam_scale(mean, 1 / (double)mesh->vertices.count);
    double size = 0;
    for (uint32_t v = 0; v < mesh->vertices.count; v++)
        size = fmax(size, 2 * lam_distance(mean, lam_indexed_point(mesh, v)));
    regions->rounding = (double)FLT_EPSILON * (lam_length(mean) + 2 * size);
    regions->tolerance = fmax(fmax(1e-5 * size, fmin(0.002, 1e-4 * size)), 4 * regions->rounding);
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

/* A large triangle has the truest normal, so regions start from those. */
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

static bool lies_in(const builder *b, const lam_planar_region *region, uint32_t face)
{
    const lam_triangle triangle = lam_surface_triangle(b->surface, face);
    double longest = 0;
    for (int i = 0; i < 3; i++) {
        const lam_vec corner = lam_corner(&triangle, i);
        if (fabs(lam_dot(lam_sub(corner, region->centre), region->normal)) > b->regions->tolerance)
            return false;
        longest = fmax(longest, lam_distance(corner, lam_corner(&triangle, (i + 1) % 3)));
    }
    /* Rounding can turn a sliver any way. */
    const lam_vec normal = lam_area_normal(&triangle);
    const double size = lam_length(normal);
    return lam_distance(normal, lam_scale(region->normal, size)) <=
           lam_radians(FLAT_ANGLE) * size + 2 * b->regions->rounding * longest;
}

static void add_face(const builder *b, lam_planar_region *region, lam_vec *normals, uint32_t face)
{
    const lam_triangle triangle = lam_surface_triangle(b->surface, face);
    const lam_vec normal = lam_area_normal(&triangle);
    const double area = lam_length(normal) / 2;
    region->area += area;
    const lam_vec pull = lam_sub(lam_centroid(&triangle), region->centre);
    region->centre = lam_add(region->centre, lam_scale(pull, area > 0 ? area / region->area : 0));
    *normals = lam_add(*normals, normal);
    region->normal = lam_unit_vec(*normals);
}

/* Until link_edges(), an edge's `neighbour` is a face. */
static int list_edges(const builder *b, uint32_t count, lam_error *err)
{
    const lam_indexed *mesh = b->regions->mesh;
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t half_edge = 3 * b->members[i]; half_edge < 3 * b->members[i] + 3;
             half_edge++) {
            const uint32_t twin = lam_half_edge_twin(b->surface->radial, half_edge);
            if (twin != LAM_NO_HALF_EDGE && b->region_of[twin / 3] == b->region_of[half_edge / 3])
                continue;
            const lam_region_edge edge = {.from = lam_half_edge_from(mesh, half_edge),
                                          .to = lam_half_edge_to(mesh, half_edge),
                                          .neighbour =
                                              twin == LAM_NO_HALF_EDGE ? LAM_NO_REGION : twin / 3};
            if (LAM_PUSH(&b->regions->edges, edge, err) < 0)
                return -1;
        }
    }
    return 0;
}

static int grow_region(const builder *b, uint32_t seed, lam_error *err)
{
    lam_planar_regions *regions = b->regions;
    const uint32_t number = (uint32_t)regions->regions.count;
    lam_planar_region region = {.first = (uint32_t)regions->edges.count};
    lam_vec normals = {0};
    uint32_t count = 0;
    add_face(b, &region, &normals, seed);
    b->region_of[b->members[count++] = seed] = number;
    for (uint32_t i = 0; i < count && region.area > 0; i++) {
        for (uint32_t half_edge = 3 * b->members[i]; half_edge < 3 * b->members[i] + 3;
             half_edge++) {
            const uint32_t twin = lam_half_edge_twin(b->surface->radial, half_edge),
                           face = twin / 3;
            if (twin == LAM_NO_HALF_EDGE || b->region_of[face] != LAM_NO_REGION ||
                !lies_in(b, &region, face))
                continue;
            add_face(b, &region, &normals, face);
            b->region_of[b->members[count++] = face] = number;
        }
    }
    if (list_edges(b, count, err) < 0)
        return -1;
    region.end = (uint32_t)regions->edges.count;
    return LAM_PUSH(&regions->regions, region, err);
}

static void link_edges(const builder *b)
{
    const double min_cosine = cos(lam_radians(LAM_SMOOTH_ANGLE));
    const lam_planar_region *all = b->regions->regions.at;
    for (size_t f = 0; f < b->regions->regions.count; f++) {
        for (uint32_t i = all[f].first; i < all[f].end; i++) {
            uint32_t *neighbour = &b->regions->edges.at[i].neighbour;
            if (*neighbour == LAM_NO_REGION)
                continue;
            const uint32_t other = b->region_of[*neighbour];
            assert(other != LAM_NO_REGION);
            *neighbour =
                lam_dot(all[f].normal, all[other].normal) >= min_cosine ? other : LAM_NO_REGION;
        }
    }
}

int lam_planar_regions_find(lam_planar_regions *regions, const lam_surface *surface, lam_error *err)
{
    *regions = (lam_planar_regions){.mesh = &surface->mesh};
    set_limits(regions);
    const uint32_t count = lam_surface_faces(surface);
    const builder b = {.regions = regions,
                       .surface = surface,
                       .region_of = lam_alloc_raw(count, sizeof *b.region_of, err),
                       .members = lam_alloc_raw(count, sizeof *b.members, err)};
    uint32_t *order = b.region_of && b.members ? largest_first(surface, err) : NULL;
    int result = order ? 0 : -1;
    if (order)
        memset(b.region_of, 0xff, count * sizeof *b.region_of);
    for (uint32_t i = 0; i < count && result == 0; i++)
        if (b.region_of[order[i]] == LAM_NO_REGION && lam_surface_has(surface, order[i]))
            result = grow_region(&b, order[i], err);
    if (result == 0) {
        link_edges(&b);
        regions->taken = lam_alloc(regions->regions.count, sizeof *regions->taken, err);
    }
    free(order);
    free(b.region_of);
    free(b.members);
    return regions->taken ? 0 : -1;
}

void lam_planar_regions_free(lam_planar_regions *regions)
{
    free(regions->regions.at);
    free(regions->edges.at);
    free(regions->taken);
}
