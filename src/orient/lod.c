/* Levels of detail by vertex clustering: the vertices in each cell of a grid are merged at their
 * mean, and collapsed faces are dropped. A hash table of the cells makes the cost linear. */
#include "orient/lod.h"

#include <assert.h>

#include "base/hash.h"

/* A face turned so that its least vertex is first and its greatest last, and how many more times
 * it occurs so than reversed. */
typedef struct {
    lam_face face;
    int64_t net;
} tally;

static tally tally_of(lam_face face)
{
    tally result = {.face = face, .net = 1};
    uint32_t *vertex = result.face.vertex;
    for (int step = 0; step < 3; step++) {
        const int k = step % 2;
        const uint32_t first = vertex[k], second = vertex[k + 1];
        vertex[k] = LAM_MIN(first, second);
        vertex[k + 1] = LAM_MAX(first, second);
        result.net *= first > second ? -1 : 1;
    }
    return result;
}

static int by_vertices(const void *a, const void *b)
{
    const uint32_t *p = ((const tally *)a)->face.vertex, *q = ((const tally *)b)->face.vertex;
    for (int k = 0; k < 3; k++)
        if (p[k] != q[k])
            return p[k] < q[k] ? -1 : 1;
    return 0;
}

static int64_t common_divisor(int64_t a, int64_t b)
{
    while (b != 0) {
        const int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Opposite faces cancel, and a body that is repeated whole is taken once. Neither changes what is
 * inside, and every ray would have to cross them all. A closed surface has about two faces to a
 * vertex, so only one with more is searched. */
static int drop_coincident(lam_indexed *body, lam_error *err)
{
    const size_t count = body->faces.count;
    if (count <= 2 * body->vertices.count + body->vertices.count / 8)
        return 0;
    tally *tallies = lam_alloc_raw(count, sizeof *tallies, err);
    if (!tallies)
        return -1;
    for (size_t i = 0; i < count; i++)
        tallies[i] = tally_of(body->faces.at[i]);
    qsort(tallies, count, sizeof *tallies, by_vertices);
    size_t distinct = 0;
    for (size_t i = 0; i < count; i++) {
        if (distinct > 0 && by_vertices(&tallies[distinct - 1], &tallies[i]) == 0)
            tallies[distinct - 1].net += tallies[i].net;
        else if (!lam_face_is_collapsed(tallies[i].face))
            tallies[distinct++] = tallies[i];
    }
    int64_t copies = 0;
    for (size_t i = 0; i < distinct; i++)
        copies = common_divisor(copies, llabs(tallies[i].net));
    if (distinct < count)
        body->faces.count = 0;
    for (size_t i = 0; i < distinct && distinct < count; i++) {
        const uint32_t *vertex = tallies[i].face.vertex;
        const lam_face reversed = {{vertex[0], vertex[2], vertex[1]}};
        for (int64_t left = llabs(tallies[i].net); left > 0; left -= copies)
            body->faces.at[body->faces.count++] = tallies[i].net > 0 ? tallies[i].face : reversed;
    }
    free(tallies);
    return 0;
}

static int add_body(lam_indexed *all, const lam_indexed *body, lam_vec middle, lam_error *err)
{
    const uint32_t first = (uint32_t)all->vertices.count;
    if (LAM_RESERVE(&all->vertices, first + body->vertices.count, err) < 0 ||
        LAM_RESERVE(&all->faces, all->faces.count + body->faces.count, err) < 0)
        return -1;
    for (uint32_t i = 0; i < body->vertices.count; i++)
        all->vertices.at[all->vertices.count++] =
            lam_vertex_at(lam_sub(lam_indexed_point(body, i), middle));
    for (size_t i = 0; i < body->faces.count; i++) {
        const uint32_t *vertex = body->faces.at[i].vertex;
        all->faces.at[all->faces.count++] =
            (lam_face){{vertex[0] + first, vertex[1] + first, vertex[2] + first}};
    }
    return 0;
}

int lam_lod_from_mesh(lam_lod *lod, const lam_mesh *mesh, lam_vec middle, lam_error *err)
{
    lam_indexed one = {0};
    int result = 0;
    for (int negative = 0; negative < 2; negative++) {
        lod->negative_from = lod->mesh.faces.count;
        lod->solid_vertices = lod->mesh.vertices.count;
        for (size_t i = 0; i < mesh->bodies.count && result == 0; i++) {
            const lam_body *body = &mesh->bodies.at[i];
            if (body->negative != negative)
                continue;
            result = lam_indexed_from_mesh(&one, mesh, body->first, body->end, err);
            if (result == 0)
                result = drop_coincident(&one, err);
            if (result == 0)
                result = add_body(&lod->mesh, &one, middle, err);
        }
    }
    lam_indexed_free(&one);
    return result;
}

typedef struct {
    uint64_t key;
    lam_vec sum, outermost;
    uint32_t members;
} cluster;

typedef struct {
    LAM_ARRAY(cluster) clusters;
    uint32_t *slots; /* Open addressing: a cluster's number plus 1, or 0. */
    size_t mask;
    uint32_t *cluster_of;
} cluster_grid;

static int add_vertex(cluster_grid *self, uint32_t vertex, lam_vec point, double cell,
                      bool negative, lam_error *err)
{
    /* The odd offset keeps round coordinates off the cells' borders. */
    uint64_t key = negative;
    for (int axis = 0; axis < 3; axis++)
        key = key << 21 | ((uint64_t)(point.at[axis] / cell + 1048576.37) & 0x1fffff);
    if (LAM_RESERVE(&self->clusters, self->clusters.count + 1, err) < 0)
        return -1;
    size_t slot = lam_hash(key, 0) & self->mask;
    while (self->slots[slot] && self->clusters.at[self->slots[slot] - 1].key != key)
        slot = (slot + 1) & self->mask;
    if (!self->slots[slot]) {
        self->clusters.at[self->clusters.count++] = (cluster){.key = key, .outermost = point};
        self->slots[slot] = (uint32_t)self->clusters.count;
    }
    cluster *own = &self->clusters.at[self->cluster_of[vertex] = self->slots[slot] - 1];
    own->sum = lam_add(own->sum, point);
    own->members++;
    if (lam_dot(point, point) > lam_dot(own->outermost, own->outermost))
        own->outermost = point;
    return 0;
}

static int emit_clusters(const cluster_grid *self, lam_lod *coarse, const lam_lod *fine,
                         lam_vecs *outermost, lam_error *err)
{
    for (size_t i = 0; i < self->clusters.count; i++) {
        const cluster *own = &self->clusters.at[i];
        const bool solid = own->key >> 63 == 0;
        coarse->solid_vertices += solid;
        const lam_vertex mean = lam_vertex_at(lam_scale(own->sum, 1.0 / own->members));
        if (LAM_PUSH(&coarse->mesh.vertices, mean, err) < 0)
            return -1;
        if (outermost && solid && LAM_PUSH(outermost, own->outermost, err) < 0)
            return -1;
    }
    for (size_t i = 0; i < fine->mesh.faces.count; i++) {
        const uint32_t *vertex = fine->mesh.faces.at[i].vertex;
        const lam_face face = {{self->cluster_of[vertex[0]], self->cluster_of[vertex[1]],
                                self->cluster_of[vertex[2]]}};
        if (lam_face_is_collapsed(face))
            continue;
        if (LAM_PUSH(&coarse->mesh.faces, face, err) < 0)
            return -1;
        coarse->negative_from += i < fine->negative_from;
    }
    return 0;
}

int lam_lod_coarsen(lam_lod *coarse, const lam_lod *fine, double cell, lam_vecs *outermost,
                    lam_error *err)
{
    const size_t count = fine->mesh.vertices.count;
    assert(cell > 0 && fine->solid_vertices <= count);
    cluster_grid self = {0};
    while (self.mask < 2 * count)
        self.mask = 2 * self.mask + 1;
    self.slots = lam_alloc(self.mask + 1, sizeof *self.slots, err);
    self.cluster_of = lam_alloc(count, sizeof *self.cluster_of, err);
    int result = self.slots && self.cluster_of ? 0 : -1;
    for (uint32_t i = 0; i < count && result == 0; i++)
        result = add_vertex(&self, i, lam_indexed_point(&fine->mesh, i), cell,
                            i >= fine->solid_vertices, err);
    if (result == 0)
        result = emit_clusters(&self, coarse, fine, outermost, err);
    free(self.clusters.at);
    free(self.slots);
    free(self.cluster_of);
    return result;
}
