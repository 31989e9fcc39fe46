/* Slices a mesh. Triangles are first sorted into buckets by the batches of layers that they
 * span, so that a layer looks only at those near it. Bodies are grouped into solids; each is cut
 * by itself (slice/slab.h), and the outlines are combined by polygon booleans. The cost is
 * linear in the triangles, plus that of resolving each layer's segments. */
#include "slice/from_mesh.h"

#include <assert.h>

#include "geom/polygons.h"
#include "mesh/measure.h"
#include "mesh/shells.h"
#include "mesh/z_buckets.h"
#include "slice/slab.h"

enum { BATCH = 8 };

/* Bodies in a row that can be cut as one. */
typedef struct {
    bool wanted, negative;
    uint32_t object;
    lam_fill fill;
    bool alone; /* No other body may join it. */
} solid;

typedef struct {
    lam_slices base;
    const lam_mesh *mesh;
    lam_slicing_request request;
    LAM_ARRAY(solid) solids;
    uint32_t *solid_of;    /* By body. */
    lam_z_buckets buckets; /* By batch. */
} slicer;

typedef struct {
    LAM_ARRAY(lam_slab_facet) facets;
    lam_slab_scratch scratch;
    lam_rings part, cut;
} workspace;

/* 1 if a void of this body may reach out of it and into another, 0 if not, or -1. */
static int may_cut_others(const lam_mesh *mesh, const lam_box *boxes, size_t index, lam_error *err)
{
    const int hollow = lam_body_has_inward_shell(mesh, &mesh->bodies.at[index], err);
    for (size_t i = 0; i < mesh->bodies.count && hollow > 0; i++)
        if (i != index && lam_box_gap(boxes[i], boxes[index]) <= 0)
            return 1;
    return hollow < 0 ? -1 : 0;
}

static bool can_join(const solid *a, const solid *b)
{
    if (a->alone || b->alone)
        return false;
    return a->wanted == b->wanted && a->negative == b->negative && a->object == b->object &&
           a->fill == b->fill;
}
static int group_bodies(slicer *self, const lam_box *boxes, lam_error *err)
{
    const lam_mesh *mesh = self->mesh;
    const bool by_object = lam_mesh_has_negative_body(mesh);
    self->solid_of = lam_alloc(mesh->bodies.count, sizeof *self->solid_of, err);
    if (!self->solid_of)
        return -1;
    for (size_t i = 0; i < mesh->bodies.count; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        const bool positive = body->outward_only && self->request.fill == LAM_FILL_NONZERO;
        const int alone = positive && boxes ? may_cut_others(mesh, boxes, i, err) : 0;
        if (alone < 0)
            return -1;
        const solid own = {.wanted =
                               !self->request.material || body->material == self->request.material,
                           .negative = body->negative,
                           .object = by_object ? body->object : 0,
                           .fill = positive ? LAM_FILL_POSITIVE : self->request.fill,
                           .alone = alone || self->request.fill == LAM_FILL_EVENODD};
        const solid *last = i ? &self->solids.at[self->solids.count - 1] : NULL;
        const bool joins = last && can_join(last, &own);
        if (!joins && LAM_PUSH(&self->solids, own, err) < 0)
            return -1;
        self->solid_of[i] = (uint32_t)self->solids.count - 1;
    }
    return 0;
}

static int find_solids(slicer *self, lam_error *err)
{
    const lam_mesh *mesh = self->mesh;
    if (mesh->bodies.count < 2)
        return group_bodies(self, NULL, err);
    lam_box *boxes = lam_alloc(mesh->bodies.count, sizeof *boxes, err);
    if (!boxes)
        return -1;
    for (size_t i = 0; i < mesh->bodies.count; i++)
        boxes[i] = lam_body_box(mesh, &mesh->bodies.at[i]);
    const int result = group_bodies(self, boxes, err);
    free(boxes);
    return result;
}

/* The first batch that ends above z, or the last. Most triangles lie near the one before. */
static uint32_t batch_at(const lam_bands *bands, double z, uint32_t guess)
{
    uint32_t low = 0, high = (uint32_t)(bands->count - 1) / BATCH;
    for (uint32_t probe = guess; low < high;
         probe = probe == guess && low < guess ? guess - 1 : (low + high) / 2) {
        probe = LAM_MIN(LAM_MAX(probe, low), high - 1);
        if (bands->at[probe * BATCH + BATCH - 1].top > z)
            high = probe;
        else
            low = probe + 1;
    }
    return low;
}

static void find_batches(const void *context, size_t first, size_t end, lam_slab_range *reach)
{
    const slicer *self = context;
    lam_slab_range last = {0, 0};
    for (size_t i = first; i < end; i++) {
        const lam_triangle triangle = lam_mesh_get(self->mesh, i);
        const lam_box box = lam_triangle_box(&triangle);
        *reach++ = last = (lam_slab_range){batch_at(self->request.bands, box.min.z, last.first),
                                           batch_at(self->request.bands, box.max.z, last.last)};
    }
}

static int claim_batch(lam_slices *slices, void *scratch, uint32_t first, lam_error *err)
{
    (void)scratch;
    (void)err;
    return (int)LAM_MIN(slices->header.count - first, BATCH);
}

static int load_batch_facets(const slicer *self, workspace *work, uint32_t first, lam_error *err)
{
    const lam_bands *bands = self->request.bands;
    const double bottom = bands->at[first].bottom,
                 top = bands->at[LAM_MIN(first + BATCH, bands->count) - 1].top;
    work->facets.count = 0;
    for (unsigned level = 0; level < self->buckets.levels; level++) {
        const lam_z_bucket bucket = lam_z_buckets_get(&self->buckets, first / BATCH, level);
        if (LAM_RESERVE(&work->facets, work->facets.count + (size_t)(bucket.end - bucket.begin),
                        err) < 0)
            return -1;
        for (const uint32_t *index = bucket.begin; index < bucket.end; index++) {
            const lam_triangle triangle = lam_mesh_get(self->mesh, *index);
            const lam_box box = lam_triangle_box(&triangle);
            work->facets.at[work->facets.count] =
                (lam_slab_facet){.corner = {lam_corner(&triangle, 0), lam_corner(&triangle, 1),
                                            lam_corner(&triangle, 2)},
                                 .low = box.min.z,
                                 .high = box.max.z,
                                 .solid = self->solids.count > 1
                                              ? self->solid_of[lam_mesh_body_of(self->mesh, *index)]
                                              : 0};
            work->facets.count += box.max.z > bottom && box.min.z < top;
        }
    }
    return 0;
}

/* What is taken away must be taken the other way, to keep the containment. */
static int outline_of(const slicer *self, workspace *work, uint32_t which, lam_band band,
                      bool taken_away, lam_rings *rings, lam_error *err)
{
    lam_containment containment = self->request.containment;
    if (taken_away && containment != LAM_NOMINAL)
        containment = containment == LAM_INSIDE ? LAM_OUTSIDE : LAM_INSIDE;
    const lam_slab slab = {.facets = work->facets.at,
                           .count = work->facets.count,
                           .solid = which,
                           .fill = self->solids.at[which].fill};
    return lam_slab_outline(&work->scratch, &slab, band, containment, rings, err);
}

/* A later solid joins those before it, or displaces them if it is of another material. */
static int add_solid(const slicer *self, workspace *work, uint32_t which, lam_band band,
                     lam_rings *rings, lam_error *err)
{
    const solid *own = &self->solids.at[which];
    if (own->negative || (!own->wanted && rings->ends.count == 0))
        return 0;
    if (outline_of(self, work, which, band, !own->wanted, &work->part, err) < 0)
        return -1;
    for (uint32_t i = 0; i < self->solids.count && work->part.ends.count > 0; i++) {
        if (!self->solids.at[i].negative || self->solids.at[i].object != own->object)
            continue;
        if (outline_of(self, work, i, band, own->wanted, &work->cut, err) < 0)
            return -1;
        if (lam_rings_combine(&work->part, &work->cut, LAM_SUBTRACT, err) < 0)
            return -1;
    }
    if (rings->ends.count > 0)
        return lam_rings_combine(rings, &work->part, own->wanted ? LAM_UNION : LAM_SUBTRACT, err);
    lam_rings_swap(rings, &work->part);
    return 0;
}

static int make_slice(lam_slices *slices, void *scratch, uint32_t index, lam_slice *slice,
                      lam_error *err)
{
    const slicer *self = (const slicer *)slices;
    assert(index < self->request.bands->count);
    const lam_band band = self->request.bands->at[index];
    if (index % BATCH == 0 && load_batch_facets(self, scratch, index, err) < 0)
        return -1;
    if (lam_slice_start(slice, index, band.bottom, band.top, err) < 0)
        return -1;
    for (uint32_t i = 0; i < self->solids.count; i++)
        if (add_solid(self, scratch, i, band, &slice->contours, err) < 0)
            return lam_fail_in(err, "the layer at z = %g", band.bottom);
    return 0;
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    free(work->facets.at);
    lam_slab_scratch_free(&work->scratch);
    lam_rings_free(&work->part);
    lam_rings_free(&work->cut);
}

static void free_slicer(lam_slices *slices)
{
    slicer *self = (slicer *)slices;
    free(self->solids.at);
    free(self->solid_of);
    lam_z_buckets_free(&self->buckets);
}

lam_slices *lam_slices_from_mesh(const lam_mesh *mesh, const lam_slicing_request *request,
                                 lam_error *err)
{
    static const lam_slices_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim_batch,
                                             .make = make_slice,
                                             .free_scratch = free_workspace,
                                             .free_state = free_slicer};
    slicer *self = lam_slices_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->mesh = mesh;
    self->request = *request;
    self->base.header.count = request->bands->count;
    self->base.header.support =
        request->material && mesh->materials.at[request->material - 1].role == LAM_ROLE_SUPPORT;
    const uint32_t batches = (uint32_t)lam_chunk_count(request->bands->count, BATCH);
    if (find_solids(self, err) < 0 ||
        lam_z_buckets_build(&self->buckets, mesh->count, batches, find_batches, self, err) < 0) {
        lam_slices_free(&self->base);
        return NULL;
    }
    return &self->base;
}
