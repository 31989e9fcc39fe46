/* Records half-edge collapses so that they can be undone. Adjacency is rebuilt by a counting
 * sort, in linear time. Self-intersections are looked for only at the end, with a BVH, and the
 * collapses that made them are undone until none is left. */
#include "mesh/simplify/collapse_history.h"

#include <assert.h>
#include <stdatomic.h>

#include "base/pool.h"
#include "geom/tri_tri.h"
#include "mesh/face_bvh.h"

#define DISCARDED (LAM_NO_INDEX - 1) /* `removed_by` of a face that is gone for good. */

static int list_live(lam_collapse_history *self, lam_error *err)
{
    const size_t before = self->live.count,
                 max_count = before + self->records.count - self->counted;
    if (LAM_RESERVE(&self->live, max_count, err) < 0 ||
        LAM_RESERVE(&self->current.faces, max_count, err) < 0)
        return -1;
    size_t count = 0;
    for (size_t i = 0; i < max_count; i++) {
        const uint32_t record =
            i < before ? self->live.at[i] : (uint32_t)(self->counted + i - before);
        self->live.at[count] = record;
        self->current.faces.at[count] = self->records.at[record].face;
        count += self->records.at[record].removed_by == LAM_NO_INDEX;
    }
    self->live.count = self->current.faces.count = count;
    self->counted = self->records.count;
    return 0;
}

int lam_collapse_history_update(lam_collapse_history *self, lam_error *err)
{
    const size_t vertices = self->current.vertices.count;
    if (list_live(self, err) < 0)
        return -1;
    if (LAM_RESERVE(&self->starts, vertices + 2, err) < 0)
        return -1;
    if (LAM_RESERVE(&self->around, 3 * self->live.count, err) < 0)
        return -1;
    uint32_t *starts = memset(self->starts.at, 0, (vertices + 2) * sizeof *starts);
    const lam_face *faces = self->current.faces.at;
    for (size_t i = 0; i < self->live.count; i++)
        for (int corner = 0; corner < 3; corner++)
            starts[faces[i].vertex[corner] + 2]++;
    for (size_t i = 2; i < vertices + 2; i++)
        starts[i] += starts[i - 1];
    for (size_t i = 0; i < self->live.count; i++)
        for (int corner = 0; corner < 3; corner++)
            self->around.at[starts[faces[i].vertex[corner] + 1]++] = self->live.at[i];
    return 0;
}

static int rebuild_adjacency(lam_collapse_history *self, lam_error *err)
{
    self->live.count = self->counted = 0;
    return lam_collapse_history_update(self, err);
}

/* Gives a face the body of its reversed twin, which is dropped. */
static void join_twin(lam_collapse_history *self, lam_face_record *record)
{
    const uint32_t *own = record->face.vertex;
    for (uint32_t i = self->starts.at[own[0]]; i < self->starts.at[own[0] + 1]; i++) {
        lam_face_record *other = &self->records.at[self->around.at[i]];
        const lam_face face = lam_face_record_from(other, own[0]);
        if (face.vertex[1] == own[2] && face.vertex[2] == own[1] &&
            other->inside > record->inside && other->removed_by == LAM_NO_INDEX) {
            record->outside = other->inside;
            other->removed_by = DISCARDED;
            return;
        }
    }
}

int lam_collapse_history_init(lam_collapse_history *self, const lam_mesh *mesh, lam_error *err)
{
    if (lam_indexed_from_mesh(&self->current, mesh, 0, mesh->count, err) < 0 ||
        LAM_RESERVE(&self->records, mesh->count, err) < 0)
        return -1;
    for (uint32_t body = 0; body < mesh->bodies.count; body++)
        for (size_t i = mesh->bodies.at[body].first; i < mesh->bodies.at[body].end; i++)
            self->records.at[self->records.count++] =
                (lam_face_record){.face = self->current.faces.at[i],
                                  .error = 0,
                                  .inside = body,
                                  .outside = LAM_NO_INDEX,
                                  .made_by = LAM_NO_INDEX,
                                  .removed_by = LAM_NO_INDEX};
    if (lam_collapse_history_update(self, err) < 0)
        return -1;
    for (size_t i = 0; mesh->bodies.count > 1 && i < self->records.count; i++)
        join_twin(self, &self->records.at[i]);
    return lam_collapse_history_update(self, err);
}

int lam_collapse_history_add(lam_collapse_history *self, uint32_t vertex, const lam_face *faces,
                             const double *errors, size_t count, lam_error *err)
{
    const uint32_t number = (uint32_t)self->collapses.count, first = self->starts.at[vertex];
    const lam_collapse collapse = {.first_made = (uint32_t)self->records.count,
                                   .first_removed = (uint32_t)self->removed.count};
    assert(count + 2 == self->starts.at[vertex + 1] - first);
    lam_face_record record = self->records.at[self->around.at[first]];
    if (self->records.count + LAM_MAX_TRIANGLES > DISCARDED)
        return lam_fail(err, LAM_ELIMIT, "the mesh is too large to simplify");
    for (uint32_t i = first; i < self->starts.at[vertex + 1]; i++) {
        assert(self->records.at[self->around.at[i]].removed_by == LAM_NO_INDEX);
        self->records.at[self->around.at[i]].removed_by = number;
        if (LAM_PUSH(&self->removed, self->around.at[i], err) < 0)
            return -1;
    }
    record.made_by = number;
    for (size_t i = 0; i < count; i++) {
        record.face = faces[i];
        record.error = (float)(errors[i] * (1 + 0x1p-23));
        if (LAM_PUSH(&self->records, record, err) < 0)
            return -1;
    }
    return LAM_PUSH(&self->collapses, collapse, err);
}

/* NOLINTNEXTLINE(misc-no-recursion): it goes no deeper than there were rounds of collapses. */
static void undo(lam_collapse_history *self, uint32_t number)
{
    const lam_collapse own = self->collapses.at[number];
    const lam_collapse next = number + 1 < self->collapses.count
                                  ? self->collapses.at[number + 1]
                                  : (lam_collapse){.first_made = (uint32_t)self->records.count,
                                                   .first_removed = (uint32_t)self->removed.count};
    for (uint32_t i = own.first_made; i < next.first_made; i++) {
        if (self->records.at[i].removed_by < DISCARDED)
            undo(self, self->records.at[i].removed_by);
        self->records.at[i].removed_by = DISCARDED;
    }
    for (uint32_t i = own.first_removed; i < next.first_removed; i++)
        self->records.at[self->removed.at[i]].removed_by = LAM_NO_INDEX;
}

typedef struct {
    const lam_collapse_history *history;
    lam_face_bvh tree;
    lam_node_pairs tasks;
    atomic_bool *intersects; /* By live face. */
} search;

static void test_pair(void *context, uint32_t face, uint32_t other)
{
    const search *self = context;
    const lam_indexed *mesh = &self->history->current;
    lam_vec a[3], b[3];
    int shared = 0;
    for (int i = 0; i < 3; i++) {
        a[i] = lam_indexed_point(mesh, mesh->faces.at[face].vertex[i]);
        b[i] = lam_indexed_point(mesh, mesh->faces.at[other].vertex[i]);
        for (int j = 0; j < 3; j++)
            shared += mesh->faces.at[face].vertex[i] == mesh->faces.at[other].vertex[j];
    }
    if (lam_contact_of(a, b) > (shared == 2 ? LAM_CONTACT_EDGE : LAM_CONTACT_NONE))
        self->intersects[face] = self->intersects[other] = true;
}

static int search_task(void *context, lam_chunk chunk, lam_error *err)
{
    (void)err;
    const search *self = context;
    lam_face_bvh_pairs(&self->tree, self->tasks.at[chunk.index], test_pair, context);
    return 0;
}

/* Returns whether anything was undone. */
static int undo_intersecting(lam_collapse_history *self, lam_error *err)
{
    search job = {.history = self,
                  .intersects = lam_alloc(self->live.count, sizeof(atomic_bool), err)};
    if (!job.intersects)
        return -1;
    int result = lam_face_bvh_build(&job.tree, &self->current, err);
    if (result == 0)
        result = lam_face_bvh_split_search(&job.tree, &job.tasks, err);
    if (result == 0)
        result = lam_pool_for(job.tasks.count, 1, search_task, &job, err);
    for (size_t i = 0; result >= 0 && i < self->live.count; i++) {
        const lam_face_record *record = &self->records.at[self->live.at[i]];
        if (job.intersects[i] && record->made_by != LAM_NO_INDEX &&
            record->removed_by == LAM_NO_INDEX) {
            undo(self, record->made_by);
            result = 1;
        }
    }
    free(job.intersects);
    free(job.tasks.at);
    lam_face_bvh_free(&job.tree);
    return result;
}

int lam_collapse_history_undo_intersections(lam_collapse_history *self, lam_error *err)
{
    int result;
    while ((result = undo_intersecting(self, err)) > 0)
        if (rebuild_adjacency(self, err) < 0)
            return -1;
    return result;
}

int lam_collapse_history_finish(const lam_collapse_history *self, lam_mesh *mesh, lam_error *err)
{
    size_t *sizes = lam_alloc(mesh->bodies.count, sizeof *sizes, err);
    if (!sizes)
        return -1;
    for (size_t i = 0; i < self->live.count; i++) {
        const lam_face_record *record = &self->records.at[self->live.at[i]];
        sizes[record->inside]++;
        if (record->outside != LAM_NO_INDEX)
            sizes[record->outside]++;
    }
    mesh->count = 0;
    for (size_t i = 0; i < mesh->bodies.count; i++) {
        mesh->bodies.at[i].first = mesh->bodies.at[i].end = mesh->count;
        mesh->count += sizes[i];
    }
    for (size_t i = 0; i < self->live.count; i++) {
        const lam_face_record *record = &self->records.at[self->live.at[i]];
        const uint32_t *at = record->face.vertex;
        lam_triangle triangle = lam_indexed_triangle(&self->current, record->face);
        lam_mesh_set(mesh, mesh->bodies.at[record->inside].end++, &triangle);
        if (record->outside != LAM_NO_INDEX) {
            triangle = lam_indexed_triangle(&self->current, (lam_face){{at[0], at[2], at[1]}});
            lam_mesh_set(mesh, mesh->bodies.at[record->outside].end++, &triangle);
        }
    }
    free(sizes);
    return 0;
}

void lam_collapse_history_free(lam_collapse_history *self)
{
    lam_indexed_free(&self->current);
    free(self->live.at);
    free(self->starts.at);
    free(self->around.at);
    free(self->records.at);
    free(self->collapses.at);
    free(self->removed.at);
}
