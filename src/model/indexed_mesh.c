/* Welds corners that are bitwise equal, through a hash table: O(n) expected time for n triangles.
 */
#include "model/indexed_mesh.h"

#include <assert.h>

#include "base/hash.h"

/* Corners are looked up a block at a time, so that their cache misses overlap. */
enum { BLOCK = 32 };

/* Open addressing. A slot holds a vertex's number plus 1, or 0. */
typedef struct {
    uint32_t *slots;
    size_t mask;
} table;

static uint64_t hash_of(const lam_vertex *vertex)
{
    return lam_hash(lam_get_le64(vertex->at), lam_get_le32(vertex->at + 2));
}

static bool same_bits(const lam_vertex *a, const lam_vertex *b)
{
    return lam_get_le64(a->at) == lam_get_le64(b->at) &&
           lam_get_le32(a->at + 2) == lam_get_le32(b->at + 2);
}

static uint32_t *slot_for(const table *known, const lam_vertex *vertices, const lam_vertex *vertex,
                          uint64_t hash)
{
    for (;; hash++) {
        uint32_t *slot = &known->slots[hash & known->mask];
        if (*slot == 0 || same_bits(&vertices[*slot - 1], vertex))
            return slot;
    }
}

/* Makes room for `wanted` vertices, with the table at most half full. */
static int make_room(table *known, lam_indexed *indexed, size_t wanted, lam_error *err)
{
    if (LAM_RESERVE(&indexed->vertices, wanted, err) < 0)
        return -1;
    if (known->slots && 2 * wanted <= known->mask)
        return 0;
    while (known->mask < 2 * wanted)
        known->mask = 2 * known->mask + 1;
    free(known->slots);
    known->slots = lam_alloc(known->mask + 1, sizeof *known->slots, err);
    if (!known->slots)
        return -1;
    const lam_vertex *vertices = indexed->vertices.at;
    for (uint32_t i = 0; i < indexed->vertices.count; i++)
        *slot_for(known, vertices, &vertices[i], hash_of(&vertices[i])) = i + 1;
    return 0;
}

static void add_block(lam_indexed *indexed, const table *known, const lam_mesh *mesh, size_t first,
                      size_t count)
{
    lam_vertex corners[BLOCK][3];
    uint64_t hashes[BLOCK][3];
    for (size_t i = 0; i < count; i++) {
        const lam_triangle triangle = lam_mesh_get(mesh, first + i);
        for (int k = 0; k < 3; k++) {
            const float *at = triangle.corner[k];
            /* Adding zero turns -0 into 0. */
            corners[i][k] = (lam_vertex){{at[0] + 0.0F, at[1] + 0.0F, at[2] + 0.0F}};
            hashes[i][k] = hash_of(&corners[i][k]);
            __builtin_prefetch(&known->slots[hashes[i][k] & known->mask]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        lam_face *face = &indexed->faces.at[indexed->faces.count++];
        for (int k = 0; k < 3; k++) {
            uint32_t *slot = slot_for(known, indexed->vertices.at, &corners[i][k], hashes[i][k]);
            if (*slot == 0) {
                indexed->vertices.at[indexed->vertices.count++] = corners[i][k];
                *slot = (uint32_t)indexed->vertices.count;
            }
            face->vertex[k] = *slot - 1;
        }
    }
}

int lam_indexed_from_mesh(lam_indexed *indexed, const lam_mesh *mesh, size_t first, size_t end,
                          lam_error *err)
{
    assert(first <= end && end <= mesh->count);
    indexed->vertices.count = indexed->faces.count = 0;
    table known = {0};
    /* A closed surface has about half as many vertices as faces. */
    int result = make_room(&known, indexed, (end - first) / 2 + 3 * (size_t)BLOCK, err);
    if (result == 0)
        result = LAM_RESERVE(&indexed->faces, end - first, err);
    for (size_t i = first; i < end && result == 0; i += BLOCK) {
        const size_t count = LAM_MIN(end - i, BLOCK);
        result = make_room(&known, indexed, indexed->vertices.count + 3 * count, err);
        if (result == 0)
            add_block(indexed, &known, mesh, i, count);
    }
    free(known.slots);
    return result;
}

/* One round is nearly linear in small numbers, so that it would cancel round a triangle. */
static uint64_t hash_of_edge(uint32_t from, uint32_t to)
{
    const uint64_t once = lam_hash((uint64_t)from << 32 | to, 0);
    return lam_hash(once, once);
}

/* Each directed edge adds a hash to a sum, and its reverse takes that away, so a run is watertight
 * when the sum is back at zero. */
int lam_indexed_separate_shells(lam_indexed *indexed, lam_error *err)
{
    uint32_t *copy_of = lam_alloc(indexed->vertices.count, sizeof *copy_of, err);
    if (!copy_of)
        return -1;
    uint64_t edges = 0;
    uint32_t seen = 0, first_own = 0; /* Vertices below these are of all runs, and earlier ones. */
    size_t first_copy = indexed->vertices.count;
    int result = 0;
    for (size_t i = 0; i < indexed->faces.count && result == 0; i++) {
        const lam_face face = indexed->faces.at[i];
        for (int k = 0; k < 3 && result == 0; k++) {
            const uint32_t from = face.vertex[k], to = face.vertex[(k + 1) % 3];
            edges += hash_of_edge(from, to) - hash_of_edge(to, from);
            seen = LAM_MAX(seen, from + 1);
            if (from >= first_own)
                continue;
            if (copy_of[from] < first_copy) {
                const lam_vertex copy = indexed->vertices.at[from];
                copy_of[from] = (uint32_t)indexed->vertices.count;
                result = LAM_PUSH(&indexed->vertices, copy, err);
            }
            indexed->faces.at[i].vertex[k] = copy_of[from];
        }
        if (edges == 0) {
            first_own = seen;
            first_copy = indexed->vertices.count;
        }
    }
    free(copy_of);
    return result;
}

void lam_indexed_free(lam_indexed *indexed)
{
    free(indexed->vertices.at);
    free(indexed->faces.at);
    *indexed = (lam_indexed){0};
}
