/* Each directed edge adds a hash to a sum, and the reverse edge would take the same away. So the
 * sum of a closed, consistently wound body is zero in any order, and that of any other is zero
 * with a chance of about 2^-60.
 *
 * A two-sided shell runs its edges twice each way. A hash set of one edge from each triangle finds
 * that, in one more pass and 8 bytes a triangle. The same pass sums the volume, which is zero if
 * all shells are two-sided, even where their sides have no edge in common. */
#include "model/mesh_stats.h"

#include <stdatomic.h>

#include "base/hash.h"
#include "base/pool.h"

enum { GRAIN = 1 << 15, BATCH = 64 };

/* A corner in a vector register, which every 64-bit processor has. The last lane is spare. */
typedef float lanes __attribute__((vector_size(16)));
typedef int32_t mask __attribute__((vector_size(16)));
typedef uint64_t halves __attribute__((vector_size(16)));

typedef struct {
    lanes low, high;
    lanes poison; /* Sums x - x, which is NaN for good once an x is not finite. */
    uint64_t edge_sum, triangle_sum;
} tally;

typedef struct {
    const lam_mesh *mesh;
    tally *by_chunk;
} job;

static inline lanes pick(mask first, lanes a, lanes b)
{
    return (lanes)((first & (mask)a) | (~first & (mask)b));
}

static inline lanes corner_at(const uint8_t *coordinates)
{
    const halves bits = {lam_get_le64(coordinates), lam_get_le32(coordinates + 8)};
    return (lanes)bits + 0.0F; /* Turns -0 into 0. */
}

static inline uint64_t hash_of(lanes corner)
{
    return lam_hash(((halves)corner)[0], ((halves)corner)[1]);
}

static inline uint64_t add_corner(tally *sum, const uint8_t *coordinates)
{
    const lanes corner = corner_at(coordinates);
    sum->low = pick(corner < sum->low, corner, sum->low);
    sum->high = pick(corner > sum->high, corner, sum->high);
    sum->poison += corner * 0.0F;
    return hash_of(corner);
}

static inline uint64_t rotated(uint64_t hash)
{
    return hash << 31 | hash >> 33;
}

static int tally_chunk(void *context, lam_chunk chunk, lam_error *err)
{
    (void)err;
    const job *self = context;
    const lam_mesh *mesh = self->mesh;
    tally sum = {.low = (lanes){0} + INFINITY, .high = (lanes){0} - INFINITY};
    for (size_t i = chunk.first, body = lam_mesh_body_of(mesh, i); i < chunk.end; body++) {
        uint64_t edges = 0;
        for (const size_t end = LAM_MIN(chunk.end, mesh->bodies.at[body].end); i < end; i++) {
            const uint8_t *triangle = mesh->triangles + i * mesh->stride;
            const uint64_t a = add_corner(&sum, triangle);
            const uint64_t b = add_corner(&sum, triangle + 12);
            const uint64_t c = add_corner(&sum, triangle + 24);
            /* The edge from p to q counts p rotated(q) - q rotated(p). */
            const uint64_t own = rotated(a) * (c - b) + rotated(b) * (a - c) + rotated(c) * (b - a);
            edges += own;
            sum.triangle_sum += lam_hash(own, body);
        }
        sum.edge_sum += edges * (lam_hash(body, 0) | 1);
    }
    self->by_chunk[chunk.index] = sum;
    return 0;
}

/* The slow way, for the rare mesh in which some triangles do not count. */
static void find_boxes(const lam_mesh *mesh, lam_mesh_stats *stats)
{
    stats->box = stats->reach = lam_box_empty();
    for (size_t i = 0; i < mesh->count; i++) {
        const lam_triangle triangle = lam_mesh_get(mesh, i);
        if (!lam_triangle_is_finite(&triangle))
            continue;
        stats->reach = lam_box_union(stats->reach, lam_triangle_box(&triangle));
        if (!mesh->bodies.at[lam_mesh_body_of(mesh, i)].negative)
            stats->box = lam_box_union(stats->box, lam_triangle_box(&triangle));
    }
}

static lam_vec vec_of_lanes(lanes corner)
{
    return lam_xyz((double)corner[0], (double)corner[1], (double)corner[2]);
}

int lam_mesh_stats_compute(const lam_mesh *mesh, lam_mesh_stats *stats, lam_error *err)
{
    const size_t chunks = lam_chunk_count(mesh->count, GRAIN);
    job self = {.mesh = mesh, .by_chunk = lam_alloc(chunks, sizeof(tally), err)};
    if (!self.by_chunk || lam_pool_for(mesh->count, GRAIN, tally_chunk, &self, err) < 0) {
        free(self.by_chunk);
        return -1;
    }
    lam_box box = lam_box_empty();
    lanes poison = {0};
    uint64_t edge_sum = 0, triangle_sum = 0;
    for (size_t i = 0; i < chunks; i++) {
        const tally *sum = &self.by_chunk[i];
        box = lam_box_union(box, (lam_box){vec_of_lanes(sum->low), vec_of_lanes(sum->high)});
        poison += sum->poison;
        edge_sum += sum->edge_sum;
        triangle_sum += sum->triangle_sum;
    }
    free(self.by_chunk);
    const bool finite = !isnan(poison[0] + poison[1] + poison[2]);
    *stats = (lam_mesh_stats){.box = box,
                              .reach = box,
                              .finite = finite,
                              .watertight = edge_sum == 0,
                              .hash = triangle_sum};
    if (!finite || lam_mesh_has_negative_body(mesh))
        find_boxes(mesh, stats);
    return 0;
}

int lam_mesh_is_watertight(const lam_mesh *mesh, lam_error *err)
{
    lam_mesh_stats stats;
    if (lam_mesh_stats_compute(mesh, &stats, err) < 0)
        return -1;
    return mesh->count > 0 && stats.finite && stats.watertight;
}

/* Sums of the prisms between triangles and a horizontal plane, each six times its volume. */
typedef struct {
    double net, gross;
} prism_sum;

static inline void add_prism(prism_sum *sum, const lam_triangle *triangle, double base)
{
    const lam_vec a = lam_corner(triangle, 0);
    const lam_vec b = lam_corner(triangle, 1);
    const lam_vec c = lam_corner(triangle, 2);
    const double volume = lam_cross(lam_sub(b, a), lam_sub(c, a)).z * (a.z + b.z + c.z - 3 * base);
    sum->net += volume;
    sum->gross += fabs(volume);
}

static bool cancels(prism_sum sum)
{
    return fabs(sum.net) < 1e-4 * sum.gross;
}

static double first_height(const lam_mesh *mesh, size_t triangle)
{
    return (double)lam_mesh_get(mesh, triangle).corner[0][2];
}

bool lam_body_volume_cancels(const lam_mesh *mesh, const lam_body *body)
{
    prism_sum sum = {0};
    for (size_t i = body->first; i < body->end; i++) {
        const lam_triangle triangle = lam_mesh_get(mesh, i);
        add_prism(&sum, &triangle, first_height(mesh, body->first));
    }
    return cancels(sum);
}

/* A hash set of edges, in which 0 is a free slot. */
typedef struct {
    const lam_mesh *mesh;
    _Atomic uint32_t *slots;
    uint64_t size;
    atomic_bool repeated;
    prism_sum *by_chunk;
} edge_set;

/* The hash of the edge that leaves a triangle's least corner, or 0 if the triangle is collapsed.
 * That takes in every edge from a shell's least vertex, with one entry for each triangle. */
static uint64_t least_edge(const uint8_t *triangle)
{
    uint64_t corners[3];
    for (size_t i = 0; i < 3; i++)
        corners[i] = hash_of(corner_at(triangle + 12 * i));
    const uint64_t a = corners[0], b = corners[1], c = corners[2];
    if (a == b || b == c || c == a)
        return 0;
    const uint64_t least = LAM_MIN(a, LAM_MIN(b, c));
    const uint64_t next = (least == a) * b + (least == b) * c + (least == c) * a;
    return lam_hash(least, next);
}

static uint64_t slot_of(const edge_set *self, uint64_t edge)
{
    return (edge >> 32) * self->size >> 32;
}

static void insert(edge_set *self, uint64_t edge)
{
    const uint32_t key = (uint32_t)edge | 1;
    for (uint64_t slot = slot_of(self, edge);; slot = slot + 1 < self->size ? slot + 1 : 0) {
        uint32_t found = atomic_load_explicit(&self->slots[slot], memory_order_relaxed);
        if (found == 0 && atomic_compare_exchange_strong(&self->slots[slot], &found, key))
            return;
        if (found == key) {
            atomic_store_explicit(&self->repeated, true, memory_order_relaxed);
            return;
        }
    }
}

static int insert_chunk(void *context, lam_chunk chunk, lam_error *err)
{
    (void)err;
    edge_set *self = context;
    const lam_mesh *mesh = self->mesh;
    size_t body = lam_mesh_body_of(mesh, chunk.first);
    const double base = first_height(mesh, 0);
    prism_sum prisms = {0};
    for (size_t i = chunk.first; i < chunk.end && !self->repeated;) {
        uint64_t edges[BATCH];
        size_t count = 0;
        for (; i < chunk.end && count < BATCH; i++) {
            while (i >= mesh->bodies.at[body].end)
                body++;
            const uint64_t edge = least_edge(mesh->triangles + i * mesh->stride);
            edges[count] = edge * (2 * body + 1);
            __builtin_prefetch(&self->slots[slot_of(self, edges[count])], 1);
            count += edge != 0;
            const lam_triangle triangle = lam_mesh_get(mesh, i);
            add_prism(&prisms, &triangle, base);
        }
        for (size_t k = 0; k < count; k++)
            insert(self, edges[k]);
    }
    self->by_chunk[chunk.index] = prisms;
    return 0;
}

int lam_mesh_may_be_two_sided(const lam_mesh *mesh, lam_error *err)
{
    const size_t chunks = lam_chunk_count(mesh->count, GRAIN);
    edge_set self = {.mesh = mesh, .size = 2 * (uint64_t)mesh->count + 1};
    self.slots = lam_alloc(self.size, sizeof *self.slots, err);
    self.by_chunk = self.slots ? lam_alloc(chunks, sizeof *self.by_chunk, err) : NULL;
    const int result =
        self.by_chunk ? lam_pool_for(mesh->count, GRAIN, insert_chunk, &self, err) : -1;
    prism_sum prisms = {0};
    for (size_t i = 0; result == 0 && i < chunks; i++) {
        prisms.net += self.by_chunk[i].net;
        prisms.gross += self.by_chunk[i].gross;
    }
    free(self.by_chunk);
    free(self.slots);
    if (result < 0)
        return -1;
    return self.repeated || cancels(prisms);
}
