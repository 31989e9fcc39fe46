/* Decimation by half-edge collapses, with a bound on the distance to the original surface. It
 * works in rounds: each evaluates the vertices whose faces have changed, on all threads, and
 * then collapses the cheapest that are not neighbours. A round costs n log n, and removes a
 * fraction of the vertices that can go. */
#include "mesh/simplify/simplify.h"

#include "base/pool.h"
#include "base/sort.h"
#include "mesh/simplify/collapse_history.h"
#include "mesh/simplify/fan.h"

enum { GRAIN = 4096 };

/* Among collapses that cost much the same, this fraction of the longest new edge decides. */
static const double LENGTH_WEIGHT = 1e-3;

typedef struct {
    float rank;       /* Lower goes first. Infinite if it cannot go. */
    uint32_t hub;     /* The neighbour that takes its edges. */
    uint32_t touched; /* The last round in which its faces changed. */
    uint32_t used;    /* The last round in which it was a hub. */
} candidate;

typedef struct {
    lam_collapse_history history;
    double tolerance;
    uint32_t round;        /* From 1. */
    candidate *candidates; /* By vertex. */
    LAM_ARRAY(uint64_t) queue;
} simplifier;

typedef struct {
    lam_fan fan;
    uint32_t ring[LAM_MAX_FAN];
} star;

static uint32_t valence(const lam_collapse_history *mesh, uint32_t vertex)
{
    return mesh->starts.at[vertex + 1] - mesh->starts.at[vertex];
}

static const lam_face_record *record_around(const lam_collapse_history *mesh, uint32_t vertex,
                                            uint32_t index)
{
    return &mesh->records.at[mesh->around.at[mesh->starts.at[vertex] + index]];
}

/* False unless the faces round a vertex are one disc between the same bodies, which lies flat. */
static bool find_star(const lam_collapse_history *mesh, uint32_t vertex, star *found)
{
    const uint32_t count = valence(mesh, vertex);
    if (count < 3 || count > LAM_MAX_FAN)
        return false;
    const lam_face_record *first = record_around(mesh, vertex, 0);
    lam_face faces[LAM_MAX_FAN];
    for (uint32_t i = 0; i < count; i++) {
        const lam_face_record *record = record_around(mesh, vertex, i);
        if (record->inside != first->inside || record->outside != first->outside)
            return false;
        faces[i] = lam_face_record_from(record, vertex);
    }
    const lam_vec centre = lam_indexed_point(&mesh->current, vertex);
    found->fan.count = (int)count;
    for (uint32_t i = 0, face = 0; i < count; i++) {
        const uint32_t next = faces[face].vertex[2];
        found->ring[i] = faces[face].vertex[1];
        found->fan.ring[i] = lam_sub(lam_indexed_point(&mesh->current, found->ring[i]), centre);
        found->fan.errors[i] = (double)record_around(mesh, vertex, face)->error;
        for (face = 0; face < count && faces[face].vertex[1] != next;)
            face++;
        if (face == count || (face == 0) != (i + 1 == count))
            return false;
    }
    return lam_fan_project(&found->fan);
}

/* The link condition: whether the new edges, or the one new face of a star of three, are not
 * there already. */
static bool keeps_topology(const lam_collapse_history *mesh, const star *old, int hub)
{
    const int count = old->fan.count;
    for (uint32_t i = 0; i < valence(mesh, old->ring[hub]); i++) {
        const lam_face face =
            lam_face_record_from(record_around(mesh, old->ring[hub], i), old->ring[hub]);
        int in_ring = 0;
        for (int step = 1; step < count; step++) {
            const uint32_t other = old->ring[(hub + step) % count];
            if (face.vertex[1] != other && face.vertex[2] != other)
                continue;
            if (++in_ring == 2 || (step > 1 && step < count - 1))
                return false;
        }
    }
    return true;
}

static void evaluate(const simplifier *self, uint32_t vertex, candidate *best)
{
    const lam_collapse_history *mesh = &self->history;
    best->rank = HUGE_VALF;
    star old;
    if (!find_star(mesh, vertex, &old))
        return;
    for (int hub = 0; hub < old.fan.count; hub++) {
        if (valence(mesh, old.ring[hub]) + (uint32_t)old.fan.count > LAM_MAX_FAN + 4)
            continue;
        double errors[LAM_MAX_FAN], longest = 0;
        const double limit = LAM_MIN(self->tolerance, (double)best->rank);
        const double cost = lam_fan_cost(&old.fan, hub, limit, errors);
        if (cost > limit)
            continue;
        for (int i = 0; i < old.fan.count; i++) {
            const lam_vec edge = lam_sub(old.fan.ring[i], old.fan.ring[hub]);
            longest = LAM_MAX(longest, lam_dot(edge, edge));
        }
        const float rank = (float)(cost + LENGTH_WEIGHT * sqrt(longest));
        if (rank < best->rank && keeps_topology(mesh, &old, hub)) {
            best->rank = rank;
            best->hub = (uint32_t)hub;
        }
    }
}

static int evaluate_chunk(void *context, lam_chunk chunk, lam_error *err)
{
    (void)err;
    const simplifier *self = context;
    for (size_t i = chunk.first; i < chunk.end; i++)
        if (self->candidates[i].touched + 1 == self->round)
            evaluate(self, (uint32_t)i, &self->candidates[i]);
    return 0;
}

/* Two collapses in one round could make the same edge only if the hub of each is in both rings. */
static bool conflicts(const simplifier *self, const star *old, int hub)
{
    const bool hub_touched = self->candidates[old->ring[hub]].touched == self->round;
    for (int i = 0; hub_touched && i < old->fan.count; i++)
        if (self->candidates[old->ring[i]].used == self->round)
            return true;
    return false;
}

static int try_collapse(simplifier *self, uint32_t vertex, lam_error *err)
{
    candidate *own = &self->candidates[vertex];
    const int hub = (int)own->hub;
    star old;
    if (own->touched == self->round || !find_star(&self->history, vertex, &old) ||
        conflicts(self, &old, hub))
        return 0;
    own->touched = self->round;
    if (!keeps_topology(&self->history, &old, hub))
        return 0;
    const int count = old.fan.count;
    double errors[LAM_MAX_FAN];
    lam_face faces[LAM_MAX_FAN];
    lam_fan_cost(&old.fan, hub, self->tolerance, errors);
    for (int i = 0; i < count; i++) {
        faces[i] = (lam_face){
            {old.ring[hub], old.ring[(hub + i + 1) % count], old.ring[(hub + i + 2) % count]}};
        self->candidates[old.ring[i]].touched = self->round;
    }
    self->candidates[old.ring[hub]].used = self->round;
    return lam_collapse_history_add(&self->history, vertex, faces, errors, (size_t)count - 2, err);
}

/* Tries the cheaper half, since the rest may get cheaper. Returns whether any vertex could go. */
static int run_round(simplifier *self, lam_error *err)
{
    const size_t vertices = self->history.current.vertices.count;
    self->round++;
    self->queue.count = 0;
    if (lam_pool_for(vertices, GRAIN, evaluate_chunk, self, err) < 0)
        return -1;
    for (size_t i = 0; i < vertices; i++) {
        uint32_t bits; /* Positive floats sort as their bits do. */
        memcpy(&bits, &self->candidates[i].rank, sizeof bits);
        if (isfinite(self->candidates[i].rank) &&
            LAM_PUSH(&self->queue, (uint64_t)bits << 32 | i, err) < 0)
            return -1;
    }
    lam_sort_keys(self->queue.at, self->queue.count);
    for (size_t i = 0; 2 * i < self->queue.count; i++)
        if (try_collapse(self, (uint32_t)self->queue.at[i], err) < 0)
            return -1;
    if (lam_collapse_history_update(&self->history, err) < 0)
        return -1;
    return self->queue.count > 0;
}

static int run_rounds(simplifier *self, size_t triangles, lam_error *err)
{
    self->candidates =
        lam_alloc(self->history.current.vertices.count, sizeof *self->candidates, err);
    if (!self->candidates)
        return -1;
    int result;
    while ((result = run_round(self, err)) > 0)
        lam_progress(err, "triangles", triangles - self->history.live.count, triangles);
    return result;
}

int lam_mesh_simplify(lam_mesh *mesh, double tolerance, lam_error *err)
{
    simplifier self = {.tolerance = tolerance};
    int result = lam_collapse_history_init(&self.history, mesh, err);
    if (result == 0)
        result = run_rounds(&self, mesh->count, err);
    if (result == 0)
        result = lam_collapse_history_undo_intersections(&self.history, err);
    if (result == 0)
        result = lam_collapse_history_finish(&self.history, mesh, err);
    lam_collapse_history_free(&self.history);
    free(self.candidates);
    free(self.queue.at);
    return result;
}
