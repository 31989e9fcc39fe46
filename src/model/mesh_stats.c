/* Each directed edge adds a hash to a sum, and the reverse edge would take the same away. So the
 * sum of a closed, consistently wound body is zero in any order, and that of any other is zero
 * with a chance of about 2^-60.
 *
 * Wherever the running sum comes back to zero, a closed range of triangles ends. The volumes of
 * those ranges and a sample of the edges tell of two-sided shells (model/two_sided.h). Threads sum
 * chunks, which are joined in order; only a chunk in which a range ends is looked at again. */
#include "model/mesh_stats.h"

#include "base/hash.h"
#include "base/pool.h"
#include "base/simd.h"
#include "model/two_sided.h"

enum { GRAIN = 1 << 12, THREAD_SHARE = 8 * GRAIN, PREFETCH = 2048 };

/* Edges are sampled at every vertex of a small mesh, and else at one in SAMPLE_STEP. */
enum { SMALL_MESH = 1 << 15, SAMPLE_STEP = 64 };

/* A corner in a vector register, which every 64-bit processor has. The last lane is spare. */
typedef float lanes __attribute__((vector_size(16)));
typedef int32_t mask __attribute__((vector_size(16)));
typedef uint64_t halves __attribute__((vector_size(16)));

typedef struct {
    lanes low, high;
    lanes poison; /* Sums x - x, which is NaN for good once an x is not finite. */
    uint64_t edge_sum, triangle_sum;
    lam_range_sums sums;
} tally;

/* What a thread hands over. */
typedef struct {
    size_t first, end, sample_count;
    tally sum;
    uint64_t edge_sums[GRAIN]; /* From the chunk's start, up to and with each triangle. */
    lam_edge_sample samples[GRAIN];
} chunk_tally;

typedef struct {
    const lam_mesh *mesh;
    float base;                    /* The height on which the prisms stand. */
    uint64_t sampled;              /* The largest hash of a vertex at which edges are sampled. */
    size_t claimed;                /* Triangles. */
    size_t first[LAM_MAX_THREADS]; /* Of each worker's chunk. */
    tally sum; /* Of the chunks joined so far; its `sums` are of the open range. */
    lam_shell_survey survey;
} job;

static const lam_range_sums NO_TRIANGLES = {.least_vertex = UINT64_MAX};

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

/* A triangle, with the hashes of its corners. */
typedef struct {
    lanes corner[3];
    uint64_t a, b, c;
} facet;

static inline facet facet_at(const uint8_t *triangle)
{
    const lanes a = corner_at(triangle), b = corner_at(triangle + 12), c = corner_at(triangle + 24);
    return (facet){.corner = {a, b, c}, .a = hash_of(a), .b = hash_of(b), .c = hash_of(c)};
}

static inline void add_corner(tally *sum, lanes corner)
{
    sum->low = pick(corner < sum->low, corner, sum->low);
    sum->high = pick(corner > sum->high, corner, sum->high);
    sum->poison += corner * 0.0F;
}

static inline uint64_t rotated(uint64_t hash)
{
    return hash << 31 | hash >> 33;
}

/* The edge from p to q counts p rotated(q) - q rotated(p). A collapsed triangle gives 0. */
static inline uint64_t edge_sum_of(const facet *own)
{
    const uint64_t a = own->a, b = own->b, c = own->c;
    return rotated(a) * (c - b) + rotated(b) * (a - c) + rotated(c) * (b - a);
}

static inline uint64_t least_corner(const facet *own)
{
    return LAM_MIN(own->a, LAM_MIN(own->b, own->c));
}

/* The edge that leaves the least corner. That takes in every edge from a shell's least vertex. */
static inline uint64_t least_edge(const facet *own)
{
    const uint64_t least = least_corner(own);
    if (least == own->a)
        return lam_hash(least, own->b);
    return lam_hash(least, least == own->b ? own->c : own->a);
}

/* An odd factor that keeps the hashes of bodies apart. */
static inline uint64_t factor_of(size_t body)
{
    return lam_hash(body, 0) | 1;
}

/* For a triangle that is not collapsed. Volumes are six times the true ones. */
static inline void add_to_range(lam_range_sums *sums, const facet *own, float base)
{
    const lanes u = own->corner[1] - own->corner[0], v = own->corner[2] - own->corner[0];
    const float height = 3 * (own->corner[0][2] - base) + (u + v)[2];
    const double volume = (double)((u[0] * v[1] - u[1] * v[0]) * height);
    sums->net_volume += volume;
    sums->gross_volume += fabs(volume);
    sums->least_vertex = LAM_MIN(sums->least_vertex, least_corner(own));
}

static lam_range_sums sum_range(const lam_mesh *mesh, size_t first, size_t end, float base)
{
    lam_range_sums sums = NO_TRIANGLES;
    for (size_t i = first; i < end; i++) {
        const facet own = facet_at(mesh->triangles + i * mesh->stride);
        if (edge_sum_of(&own) != 0)
            add_to_range(&sums, &own, base);
    }
    return sums;
}

static tally empty_tally(void)
{
    return (tally){
        .low = (lanes){0} + INFINITY, .high = (lanes){0} - INFINITY, .sums = NO_TRIANGLES};
}

static int claim_chunk(void *context, unsigned worker, lam_error *err)
{
    (void)err;
    job *self = context;
    self->first[worker] = self->claimed;
    self->claimed += GRAIN;
    return self->first[worker] < self->mesh->count;
}

LAM_VECTORIZED static void tally_triangles(const job *self, chunk_tally *restrict chunk)
{
    const lam_mesh *mesh = self->mesh;
    tally sum = empty_tally();
    lam_edge_sample *sample = chunk->samples;
    uint64_t *edge_sum = chunk->edge_sums;
    for (size_t i = chunk->first, body = lam_mesh_body_of(mesh, i); i < chunk->end; body++) {
        const uint64_t factor = factor_of(body);
        for (const size_t end = LAM_MIN(chunk->end, mesh->bodies.at[body].end); i < end; i++) {
            const uint8_t *triangle = mesh->triangles + i * mesh->stride;
            __builtin_prefetch(triangle + PREFETCH);
            const facet own = facet_at(triangle);
            for (int k = 0; k < 3; k++)
                add_corner(&sum, own.corner[k]);
            const uint64_t edges = edge_sum_of(&own);
            sum.triangle_sum += lam_hash(edges, body);
            sum.edge_sum += edges * factor;
            *edge_sum++ = sum.edge_sum;
            if (edges == 0)
                continue;
            add_to_range(&sum.sums, &own, self->base);
            if (least_corner(&own) <= self->sampled)
                *sample++ = (lam_edge_sample){.hash = least_edge(&own) * factor, .triangle = i};
        }
    }
    chunk->sum = sum;
    chunk->sample_count = (size_t)(sample - chunk->samples);
}

static int tally_chunk(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    const job *self = context;
    chunk_tally *chunk = (void *)lam_buffer_room(result, sizeof *chunk, err);
    if (!chunk)
        return -1;
    result->size = sizeof *chunk;
    chunk->first = self->first[worker];
    chunk->end = LAM_MIN(chunk->first + GRAIN, self->mesh->count);
    tally_triangles(self, chunk);
    return 0;
}

/* Adds a part of a chunk to the open range. */
static void extend_range(job *self, const chunk_tally *chunk, size_t first, size_t end)
{
    const bool whole = first == chunk->first && end == chunk->end;
    const lam_range_sums more =
        whole ? chunk->sum.sums : sum_range(self->mesh, first, end, self->base);
    lam_range_sums *sums = &self->sum.sums;
    sums->net_volume += more.net_volume;
    sums->gross_volume += more.gross_volume;
    sums->least_vertex = LAM_MIN(sums->least_vertex, more.least_vertex);
}

static int close_range(job *self, size_t end, lam_error *err)
{
    lam_closed_range range = {.end = end, .sums = self->sum.sums};
    self->sum.sums = NO_TRIANGLES;
    if (range.sums.least_vertex == UINT64_MAX)
        return 0;
    range.sums.least_vertex *= factor_of(lam_mesh_body_of(self->mesh, end - 1));
    return LAM_PUSH(&self->survey.ranges, range, err);
}

static int survey_chunk(job *self, const chunk_tally *chunk, lam_error *err)
{
    const uint64_t closing = -self->sum.edge_sum;
    size_t first = chunk->first;
    for (size_t i = first; i < chunk->end; i++) {
        if (chunk->edge_sums[i - chunk->first] != closing)
            continue;
        extend_range(self, chunk, first, i + 1);
        first = i + 1;
        if (close_range(self, first, err) < 0)
            return -1;
    }
    extend_range(self, chunk, first, chunk->end);

    const size_t before = self->survey.edges.count;
    if (LAM_RESERVE(&self->survey.edges, before + chunk->sample_count + 1, err) < 0)
        return -1;
    lam_copy_items(self->survey.edges.at + before, chunk->samples, chunk->sample_count,
                   sizeof *chunk->samples);
    self->survey.edges.count += chunk->sample_count;
    return 0;
}

static int join_chunk(void *context, lam_bytes result, lam_error *err)
{
    job *self = context;
    const chunk_tally *chunk = (const void *)result.data;
    if (survey_chunk(self, chunk, err) < 0)
        return -1;
    tally *sum = &self->sum;
    sum->low = pick(chunk->sum.low < sum->low, chunk->sum.low, sum->low);
    sum->high = pick(chunk->sum.high > sum->high, chunk->sum.high, sum->high);
    sum->poison += chunk->sum.poison;
    sum->edge_sum += chunk->sum.edge_sum;
    sum->triangle_sum += chunk->sum.triangle_sum;
    lam_mesh_evict(self->mesh, chunk->first, chunk->end);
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

static float first_height(const lam_mesh *mesh, size_t triangle)
{
    return triangle < mesh->count ? lam_mesh_get(mesh, triangle).corner[0][LAM_Z] : 0;
}

static int conclude(const job *self, lam_mesh_stats *stats, lam_error *err)
{
    const tally *sum = &self->sum;
    const lam_box box = {vec_of_lanes(sum->low), vec_of_lanes(sum->high)};
    *stats = (lam_mesh_stats){.box = box,
                              .reach = box,
                              .finite = !isnan(sum->poison[0] + sum->poison[1] + sum->poison[2]),
                              .watertight = sum->edge_sum == 0,
                              .hash = sum->triangle_sum};
    if (!stats->finite || lam_mesh_has_negative_body(self->mesh))
        find_boxes(self->mesh, stats);
    const int two_sided = stats->watertight ? lam_may_be_two_sided(&self->survey, err) : 0;
    stats->may_be_two_sided = two_sided > 0;
    return two_sided < 0 ? -1 : 0;
}

int lam_mesh_stats_compute(const lam_mesh *mesh, lam_mesh_stats *stats, lam_error *err)
{
    static const lam_stages stages = {
        .claim = claim_chunk, .work = tally_chunk, .deliver = join_chunk};
    job self = {.mesh = mesh,
                .base = first_height(mesh, 0),
                .sampled = mesh->count <= SMALL_MESH ? UINT64_MAX : UINT64_MAX / SAMPLE_STEP,
                .sum = empty_tally()};
    const size_t threads = lam_chunk_count(mesh->count, THREAD_SHARE);
    int result = lam_pool_run_on(threads, &stages, &self, err);
    if (result == 0)
        result = conclude(&self, stats, err);
    free(self.survey.ranges.at);
    free(self.survey.edges.at);
    return result;
}

int lam_mesh_is_watertight(const lam_mesh *mesh, lam_error *err)
{
    lam_mesh_stats stats = {0};
    if (lam_mesh_stats_compute(mesh, &stats, err) < 0)
        return -1;
    return mesh->count > 0 && stats.finite && stats.watertight;
}

bool lam_body_volume_cancels(const lam_mesh *mesh, const lam_body *body)
{
    const lam_range_sums sums =
        sum_range(mesh, body->first, body->end, first_height(mesh, body->first));
    return sums.gross_volume > 0 && lam_volume_cancels(&sums);
}
