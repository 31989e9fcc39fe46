#include "mesh/simplify/collapse_history.h"

#include <stdatomic.h>

#include "base/pool.h"
#include "geom/tri_tri.h"
#include "mesh/face_bvh.h"

#define DISOWNED (LAM_NOBODY - 1) /* The taker of a face that is gone for good. */

static int list_living(lam_lineage *self, lam_error *err)
{
    const size_t before = self->living.count, most = before + self->heirs.count - self->counted;
    if (LAM_RESERVE(&self->living, most, err) < 0 || LAM_RESERVE(&self->now.faces, most, err) < 0)
        return -1;
    size_t count = 0;
    for (size_t i = 0; i < most; i++) {
        const uint32_t heir =
            i < before ? self->living.at[i] : (uint32_t)(self->counted + i - before);
        self->living.at[count] = heir;
        self->now.faces.at[count] = self->heirs.at[heir].face;
        count += self->heirs.at[heir].taker == LAM_NOBODY;
    }
    self->living.count = self->now.faces.count = count;
    self->counted = self->heirs.count;
    return 0;
}

int lam_lineage_census(lam_lineage *self, lam_error *err)
{
    const size_t vertices = self->now.vertices.count;
    if (list_living(self, err) < 0 || LAM_RESERVE(&self->starts, vertices + 2, err) < 0 ||
        LAM_RESERVE(&self->around, 3 * self->living.count, err) < 0)
        return -1;
    uint32_t *starts = memset(self->starts.at, 0, (vertices + 2) * sizeof *starts);
    const lam_face *faces = self->now.faces.at;
    for (size_t i = 0; i < self->living.count; i++)
        for (int corner = 0; corner < 3; corner++)
            starts[faces[i].vertex[corner] + 2]++;
    for (size_t i = 2; i < vertices + 2; i++)
        starts[i] += starts[i - 1];
    for (size_t i = 0; i < self->living.count; i++)
        for (int corner = 0; corner < 3; corner++)
            self->around.at[starts[faces[i].vertex[corner] + 1]++] = self->living.at[i];
    return 0;
}

static int recount(lam_lineage *self, lam_error *err)
{
    self->living.count = self->counted = 0;
    return lam_lineage_census(self, err);
}

/* Gives a face the body of its reversed twin, which is dropped. */
static void join_twin(lam_lineage *self, lam_heir *heir)
{
    const uint32_t *own = heir->face.vertex;
    for (uint32_t i = self->starts.at[own[0]]; i < self->starts.at[own[0] + 1]; i++) {
        lam_heir *other = &self->heirs.at[self->around.at[i]];
        const lam_face face = lam_heir_from(other, own[0]);
        if (face.vertex[1] == own[2] && face.vertex[2] == own[1] && other->inside > heir->inside &&
            other->taker == LAM_NOBODY) {
            heir->outside = other->inside;
            other->taker = DISOWNED;
            return;
        }
    }
}

int lam_lineage_start(lam_lineage *self, const lam_mesh *mesh, lam_error *err)
{
    if (lam_indexed_from_mesh(&self->now, mesh, 0, mesh->count, err) < 0 ||
        LAM_RESERVE(&self->heirs, mesh->count, err) < 0)
        return -1;
    for (uint32_t body = 0; body < mesh->bodies.count; body++)
        for (size_t i = mesh->bodies.at[body].first; i < mesh->bodies.at[body].end; i++)
            self->heirs.at[self->heirs.count++] =
                (lam_heir){self->now.faces.at[i], 0, body, LAM_NOBODY, LAM_NOBODY, LAM_NOBODY};
    if (lam_lineage_census(self, err) < 0)
        return -1;
    for (size_t i = 0; mesh->bodies.count > 1 && i < self->heirs.count; i++)
        join_twin(self, &self->heirs.at[i]);
    return lam_lineage_census(self, err);
}

int lam_lineage_remove(lam_lineage *self, uint32_t vertex, const lam_face *faces,
                       const double *errors, size_t count, lam_error *err)
{
    const uint32_t number = (uint32_t)self->removals.count, first = self->starts.at[vertex];
    const lam_removal removal = {(uint32_t)self->heirs.count, (uint32_t)self->taken.count};
    lam_heir heir = self->heirs.at[self->around.at[first]];
    if (self->heirs.count + LAM_MAX_TRIANGLES > DISOWNED)
        return lam_fail(err, LAM_ELIMIT, "the mesh is too large to simplify");
    for (uint32_t i = first; i < self->starts.at[vertex + 1]; i++) {
        self->heirs.at[self->around.at[i]].taker = number;
        if (LAM_PUSH(&self->taken, self->around.at[i], err) < 0)
            return -1;
    }
    heir.maker = number;
    for (size_t i = 0; i < count; i++) {
        heir.face = faces[i];
        heir.error = (float)(errors[i] * (1 + 0x1p-23));
        if (LAM_PUSH(&self->heirs, heir, err) < 0)
            return -1;
    }
    return LAM_PUSH(&self->removals, removal, err);
}

/* NOLINTNEXTLINE(misc-no-recursion): it goes no deeper than there were rounds of removals. */
static void undo(lam_lineage *self, uint32_t number)
{
    const lam_removal own = self->removals.at[number];
    const lam_removal next =
        number + 1 < self->removals.count
            ? self->removals.at[number + 1]
            : (lam_removal){(uint32_t)self->heirs.count, (uint32_t)self->taken.count};
    for (uint32_t i = own.first_made; i < next.first_made; i++) {
        if (self->heirs.at[i].taker < DISOWNED)
            undo(self, self->heirs.at[i].taker);
        self->heirs.at[i].taker = DISOWNED;
    }
    for (uint32_t i = own.first_taken; i < next.first_taken; i++)
        self->heirs.at[self->taken.at[i]].taker = LAM_NOBODY;
}

typedef struct {
    const lam_lineage *lineage;
    lam_face_bvh tree;
    lam_node_pairs shares;
    atomic_bool *tangled; /* By living face. */
} search;

static void judge_pair(void *context, uint32_t face, uint32_t other)
{
    const search *self = context;
    const lam_indexed *mesh = &self->lineage->now;
    lam_vec a[3], b[3];
    int shared = 0;
    for (int i = 0; i < 3; i++) {
        a[i] = lam_indexed_point(mesh, mesh->faces.at[face].vertex[i]);
        b[i] = lam_indexed_point(mesh, mesh->faces.at[other].vertex[i]);
        for (int j = 0; j < 3; j++)
            shared += mesh->faces.at[face].vertex[i] == mesh->faces.at[other].vertex[j];
    }
    if (lam_contact_of(a, b) > (shared == 2 ? LAM_CONTACT_EDGE : LAM_CONTACT_NONE))
        self->tangled[face] = self->tangled[other] = true;
}

static int search_share(void *context, lam_chunk piece, lam_error *err)
{
    (void)err;
    const search *self = context;
    lam_face_bvh_pairs(&self->tree, self->shares.at[piece.index], judge_pair, context);
    return 0;
}

/* Returns whether anything was undone. */
static int undo_tangles(lam_lineage *self, lam_error *err)
{
    search hunt = {self, .tangled = lam_alloc(self->living.count, sizeof(atomic_bool), err)};
    int result = -1;
    if (hunt.tangled && lam_face_bvh_build(&hunt.tree, &self->now, err) == 0 &&
        lam_face_bvh_share(&hunt.tree, &hunt.shares, err) == 0)
        result = lam_pool_for(hunt.shares.count, 1, search_share, &hunt, err);
    for (size_t i = 0; result >= 0 && i < self->living.count; i++) {
        const lam_heir *heir = &self->heirs.at[self->living.at[i]];
        if (hunt.tangled[i] && heir->maker != LAM_NOBODY && heir->taker == LAM_NOBODY) {
            undo(self, heir->maker);
            result = 1;
        }
    }
    free(hunt.tangled);
    free(hunt.shares.at);
    lam_face_bvh_free(&hunt.tree);
    return result;
}

int lam_lineage_untangle(lam_lineage *self, lam_error *err)
{
    int result;
    while ((result = undo_tangles(self, err)) > 0)
        if (recount(self, err) < 0)
            return -1;
    return result;
}

int lam_lineage_finish(const lam_lineage *self, lam_mesh *mesh, lam_error *err)
{
    size_t *sizes = lam_alloc(mesh->bodies.count, sizeof *sizes, err);
    if (!sizes)
        return -1;
    for (size_t i = 0; i < self->living.count; i++) {
        const lam_heir *heir = &self->heirs.at[self->living.at[i]];
        sizes[heir->inside]++;
        if (heir->outside != LAM_NOBODY)
            sizes[heir->outside]++;
    }
    mesh->count = 0;
    for (size_t i = 0; i < mesh->bodies.count; i++) {
        mesh->bodies.at[i].first = mesh->bodies.at[i].end = mesh->count;
        mesh->count += sizes[i];
    }
    for (size_t i = 0; i < self->living.count; i++) {
        const lam_heir *heir = &self->heirs.at[self->living.at[i]];
        const uint32_t *at = heir->face.vertex;
        lam_triangle triangle = lam_indexed_triangle(&self->now, heir->face);
        lam_mesh_set(mesh, mesh->bodies.at[heir->inside].end++, &triangle);
        if (heir->outside != LAM_NOBODY) {
            triangle = lam_indexed_triangle(&self->now, (lam_face){{at[0], at[2], at[1]}});
            lam_mesh_set(mesh, mesh->bodies.at[heir->outside].end++, &triangle);
        }
    }
    free(sizes);
    return 0;
}

void lam_lineage_free(lam_lineage *self)
{
    lam_indexed_free(&self->now);
    free(self->living.at);
    free(self->starts.at);
    free(self->around.at);
    free(self->heirs.at);
    free(self->removals.at);
    free(self->taken.at);
}
