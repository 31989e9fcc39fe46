/* Slices a mesh. Triangles are first sorted into buckets by the batches of layers that they
 * span, so that a layer looks only at those near it. Bodies are grouped into solids; each is cut
 * by itself (slice/slab.h), and the outlines are merged in halves. The cost is linear in the
 * triangles, plus that of resolving each layer's segments once for each level of halving. */
#include "slice/from_mesh.h"

#include <assert.h>

#include "geom/bvh.h"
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

/* The facets of one solid in a batch. */
typedef struct {
    uint32_t solid, object;
    size_t first, end;
} piece;

typedef LAM_ARRAY(piece) piece_list;

typedef struct {
    LAM_ARRAY(lam_slab_facet) facets;
    piece_list parts; /* By solid. */
    piece_list cuts;  /* Of negative solids, by object. */
    lam_slab_scratch scratch;
    lam_rings cut, all_cuts;
} workspace;

typedef struct {
    lam_box *boxes;
    lam_bvh tree;
    size_t own; /* The body that a search is for. */
} body_index;

static lam_float_box box_of_body(const void *boxes, uint32_t id)
{
    return lam_float_box_around(((const lam_box *)boxes)[id]);
}

static int meets_own(void *context, uint32_t id)
{
    const body_index *index = context;
    return id != index->own && lam_box_gap(index->boxes[id], index->boxes[index->own]) <= 0;
}

/* 1 if a void of this body may reach out of it and into another, 0 if not, or -1. */
static int may_cut_others(const lam_mesh *mesh, body_index *index, size_t body, lam_error *err)
{
    const int hollow = lam_body_has_inward_shell(mesh, &mesh->bodies.at[body], err);
    if (hollow <= 0)
        return hollow;
    index->own = body;
    const lam_float_box box = box_of_body(index->boxes, (uint32_t)body);
    return lam_bvh_overlap(&index->tree, &box, meets_own, index);
}

static bool can_join(const solid *a, const solid *b)
{
    if (a->alone || b->alone)
        return false;
    return a->wanted == b->wanted && a->negative == b->negative && a->object == b->object &&
           a->fill == b->fill;
}

static int group_bodies(slicer *self, body_index *index, lam_error *err)
{
    const lam_mesh *mesh = self->mesh;
    const bool by_object = lam_mesh_has_negative_body(mesh);
    self->solid_of = lam_alloc(mesh->bodies.count, sizeof *self->solid_of, err);
    if (!self->solid_of)
        return -1;
    for (size_t i = 0; i < mesh->bodies.count; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        const bool positive = body->outward_only && self->request.fill == LAM_FILL_NONZERO;
        const int alone = positive && index ? may_cut_others(mesh, index, i, err) : 0;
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
    body_index index = {.boxes = lam_alloc(mesh->bodies.count, sizeof *index.boxes, err)};
    int result = index.boxes ? 0 : -1;
    for (uint32_t i = 0; i < mesh->bodies.count && result == 0; i++) {
        const lam_body *body = &mesh->bodies.at[i];
        index.boxes[i] = lam_body_box(mesh, body);
        if (body->first < body->end)
            result = lam_bvh_add(&index.tree, i, box_of_body(index.boxes, i), err);
    }
    if (result == 0)
        result = lam_bvh_build(&index.tree, box_of_body, index.boxes, err);
    if (result == 0)
        result = group_bodies(self, &index, err);
    lam_bvh_free(&index.tree);
    free(index.boxes);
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

/* Facets of one solid are sorted by their corners, so that the order is the same everywhere. */
static int by_solid(const void *a, const void *b)
{
    const lam_slab_facet *p = a, *q = b;
    if (p->solid != q->solid)
        return p->solid < q->solid ? -1 : 1;
    for (int i = 0; i < 9; i++) {
        const double own = p->corner[i / 3].at[i % 3], other = q->corner[i / 3].at[i % 3];
        if (own != other)
            return own < other ? -1 : 1;
    }
    return 0;
}

static int by_object(const void *a, const void *b)
{
    const piece *p = a, *q = b;
    if (p->object != q->object)
        return p->object < q->object ? -1 : 1;
    return (p->solid > q->solid) - (p->solid < q->solid);
}

static int list_pieces(const slicer *self, workspace *work, lam_error *err)
{
    const lam_slab_facet *facets = work->facets.at;
    const size_t count = work->facets.count;
    if (self->solids.count > 1 && count > 0)
        qsort(work->facets.at, count, sizeof *facets, by_solid);
    work->parts.count = work->cuts.count = 0;
    for (size_t first = 0, end; first < count; first = end) {
        const uint32_t which = facets[first].solid;
        end = self->solids.count > 1 ? first + 1 : count;
        while (end < count && facets[end].solid == which)
            end++;
        const solid *own = &self->solids.at[which];
        const piece added = {.solid = which, .object = own->object, .first = first, .end = end};
        piece_list *list = own->negative ? &work->cuts : &work->parts;
        if (LAM_PUSH(list, added, err) < 0)
            return -1;
    }
    if (work->cuts.count > 0)
        qsort(work->cuts.at, work->cuts.count, sizeof(piece), by_object);
    return 0;
}

/* What is taken away must be taken the other way, to keep the containment. */
static int outline_of(const slicer *self, workspace *work, const piece *own, lam_band band,
                      bool taken_away, lam_rings *rings, lam_error *err)
{
    lam_containment containment = self->request.containment;
    if (taken_away && containment != LAM_NOMINAL)
        containment = containment == LAM_INSIDE ? LAM_OUTSIDE : LAM_INSIDE;
    const lam_slab slab = {.facets = work->facets.at + own->first,
                           .count = own->end - own->first,
                           .fill = self->solids.at[own->solid].fill};
    return lam_slab_outline(&work->scratch, &slab, band, containment, rings, err);
}

static int unite(lam_rings *rings, const lam_rings *other, lam_error *err)
{
    const bool both = rings->ends.count > 0 && other->ends.count > 0;
    if (lam_rings_append(rings, other, err) < 0)
        return -1;
    return both ? lam_rings_resolve(rings, LAM_FILL_POSITIVE, err) : 0;
}

/* `other` may be several valid sets that overlap. */
static int subtract(lam_rings *rings, const lam_rings *other, lam_error *err)
{
    const size_t count = rings->ends.count;
    if (count == 0 || other->ends.count == 0)
        return 0;
    if (lam_rings_append(rings, other, err) < 0)
        return -1;
    for (size_t i = count; i < rings->ends.count; i++)
        lam_rings_reverse(rings, i);
    return lam_rings_resolve(rings, LAM_FILL_POSITIVE, err);
}

static size_t first_cut_of(const piece_list *cuts, uint32_t object)
{
    size_t low = 0, high = cuts->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (cuts->at[middle].object < object)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The outline of a solid, less the negative solids of its object. */
static int cut_part(const slicer *self, workspace *work, const piece *part, lam_band band,
                    lam_rings *rings, lam_error *err)
{
    const bool wanted = self->solids.at[part->solid].wanted;
    if (outline_of(self, work, part, band, !wanted, rings, err) < 0)
        return -1;
    if (rings->ends.count == 0)
        return 0;
    lam_rings_clear(&work->all_cuts);
    for (size_t i = first_cut_of(&work->cuts, part->object);
         i < work->cuts.count && work->cuts.at[i].object == part->object; i++) {
        if (outline_of(self, work, &work->cuts.at[i], band, wanted, &work->cut, err) < 0)
            return -1;
        if (lam_rings_append(&work->all_cuts, &work->cut, err) < 0)
            return -1;
    }
    return subtract(rings, &work->all_cuts, err);
}

/* Gives what is wanted of parts `first` to `end` - 1: a later solid joins those before it, or
 * displaces them if it is of another material. The outlines of those are added to `others`, unless
 * that is NULL. */
static int merge_parts(const slicer *self, workspace *work, size_t first, size_t end, lam_band band,
                       lam_rings *rings, lam_rings *others, lam_error *err)
{
    if (end - first == 1) {
        const piece *part = &work->parts.at[first];
        if (self->solids.at[part->solid].wanted)
            return cut_part(self, work, part, band, rings, err);
        if (!others)
            return 0;
        int result = cut_part(self, work, part, band, rings, err);
        if (result == 0)
            result = lam_rings_append(others, rings, err);
        lam_rings_clear(rings);
        return result;
    }
    const size_t middle = (first + end) / 2;
    lam_rings later = {0}, later_others = {0};
    int result = merge_parts(self, work, first, middle, band, rings, others, err);
    if (result == 0)
        result = merge_parts(self, work, middle, end, band, &later, &later_others, err);
    if (result == 0)
        result = subtract(rings, &later_others, err);
    if (result == 0)
        result = unite(rings, &later, err);
    if (result == 0 && others)
        result = lam_rings_append(others, &later_others, err);
    lam_rings_free(&later);
    lam_rings_free(&later_others);
    return result;
}

static int make_slice(lam_slices *slices, void *scratch, uint32_t index, lam_slice *slice,
                      lam_error *err)
{
    const slicer *self = (const slicer *)slices;
    assert(index < self->request.bands->count);
    const lam_band band = self->request.bands->at[index];
    workspace *work = scratch;
    if (index % BATCH == 0) {
        if (load_batch_facets(self, work, index, err) < 0 || list_pieces(self, work, err) < 0)
            return -1;
    }
    if (lam_slice_start(slice, index, band.bottom, band.top, err) < 0)
        return -1;
    if (work->parts.count > 0 &&
        merge_parts(self, work, 0, work->parts.count, band, &slice->contours, NULL, err) < 0)
        return lam_fail_in(err, "the layer at z = %g", band.bottom);
    return 0;
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    free(work->facets.at);
    lam_slab_scratch_free(&work->scratch);
    free(work->parts.at);
    free(work->cuts.at);
    lam_rings_free(&work->all_cuts);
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
