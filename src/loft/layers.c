/* From slices to tiers that rise, with contours that keep apart. */
#include "base/number.h"
#include "base/pool.h"
#include "geom/polygons.h"
#include "geom/ring_intersections.h"
#include "loft/outline.h"
#include "loft/parts.h"

static const double USUAL_TOLERANCE = 1.0 / 2000; /* Of the diagonal of all layers, from above. */
/* Small contours and thin walls are held to this share of their area over their length, which keeps
 * their volume; but a wall to no less than MIN_SHARE of the tolerance. */
static const double FINE_SHARE = 0.03, MIN_SHARE = 0.125;
static const double NECK_HEIGHT = 0.001;
/* Layers that are this share of their thickness apart, or overlap by it, touch. */
static const double SLACK = 1e-3;

/* A few steps between floats of this size. */
static double grain_at(double reach)
{
    int exponent;
    frexp(fmax(reach, 1e-3), &exponent);
    return ldexp(1, exponent - 22);
}

static int by_height(const void *a, const void *b)
{
    const lam_tier *p = a, *q = b;
    if (p->bottom != q->bottom)
        return p->bottom < q->bottom ? -1 : 1;
    return (p->rings > q->rings) - (p->rings < q->rings);
}

static int list_tiers(lam_skin *skin, lam_plan *plan, lam_error *err)
{
    for (size_t i = 0; i < plan->slices.count; i++) {
        lam_slice *slice = &plan->slices.at[i];
        if (!lam_slice_is_horizontal(slice))
            return lam_fail(err, LAM_EDATA,
                            "layer %zu is not level; go by way of 'lamvox voxelize'", i);
        const double top = slice->top.origin.z;
        const lam_tier tier = {lam_nearest_float(top - slice->thickness), lam_nearest_float(top),
                               .rings = &slice->contours};
        if (slice->contours.ends.count > 0 && slice->thickness > 0 &&
            LAM_PUSH(&skin->tiers, tier, err) < 0)
            return -1;
    }
    if (skin->tiers.count == 0)
        return lam_fail(err, LAM_EDATA, "there are no closed contours to skin");
    qsort(skin->tiers.at, skin->tiers.count, sizeof(lam_tier), by_height);
    return 0;
}

/* Unites tiers of the same heights, and closes the cracks that rounding left between others. */
static int settle_tiers(lam_skin *skin, lam_error *err)
{
    size_t kept = 0;
    double thinnest = HUGE_VAL;
    for (size_t i = 0; i < skin->tiers.count; i++) {
        lam_tier tier = skin->tiers.at[i];
        const lam_tier *last = kept ? &skin->tiers.at[kept - 1] : NULL;
        const double slack = fmax(SLACK * (tier.top - tier.bottom), skin->rise);
        if (last && fabs(tier.bottom - last->bottom) <= slack &&
            fabs(tier.top - last->top) <= slack) {
            if (lam_rings_combine(last->rings, tier.rings, LAM_UNION, err) < 0)
                return -1;
            continue;
        }
        if (last && tier.bottom < last->top - slack)
            return lam_fail(err, LAM_EDATA,
                            "layers overlap at z = %g; go by way of 'lamvox voxelize'",
                            tier.bottom);
        if (last && tier.bottom <= last->top + slack)
            tier.bottom = last->top;
        if (tier.top - tier.bottom < 8 * skin->rise)
            return lam_fail(err, LAM_ELIMIT,
                            "the layer at z = %g is too thin for its distance from z = 0",
                            tier.bottom);
        thinnest = fmin(thinnest, tier.top - tier.bottom);
        skin->tiers.at[kept++] = tier;
    }
    skin->tiers.count = kept;
    skin->neck_height = fmax(skin->rise, fmin(NECK_HEIGHT, thinnest / 200));
    return 0;
}

/* Drops the rings that are too thin for floats to give them an inside. */
static int drop_slivers(lam_rings *rings, double grain, lam_error *err)
{
    lam_rings kept = {0};
    int result = 0;
    for (size_t i = 0; i < rings->ends.count && result == 0; i++) {
        const lam_polyline ring = lam_ring(rings, i);
        if (fabs(lam_ring_area(ring)) > 2 * grain * lam_ring_length(ring))
            result = lam_rings_add(&kept, ring, err);
    }
    lam_rings_swap(rings, &kept);
    lam_rings_free(&kept);
    return result;
}

/* Rings that touch would make edges with four faces, so they are shrunk by a trifle. */
static int part_rings(void *context, lam_chunk piece, lam_error *err)
{
    const lam_skin *skin = context;
    lam_rings *rings = skin->tiers.at[piece.first].rings;
    for (size_t i = 0; i < rings->points.count; i++) {
        lam_point *p = &rings->points.at[i];
        *p = (lam_point){lam_nearest_float(p->x), lam_nearest_float(p->y)};
    }
    for (int round = 0;; round++) {
        lam_ring_intersections tangles;
        if (drop_slivers(rings, skin->grain, err) < 0 ||
            lam_rings_find_intersections(rings, true, &tangles, err) < 0 ||
            lam_rings_resolve(rings, LAM_FILL_POSITIVE, err) < 0)
            return -1;
        if (tangles.crossings + tangles.touches == 0)
            return 0;
        const double trifle = ldexp(16 * skin->grain, round);
        if (lam_rings_offset(rings, -trifle, err) < 0 || lam_rings_thin(rings, trifle / 2, err) < 0)
            return -1;
    }
}

static int list_contours(lam_skin *skin, size_t index, lam_error *err)
{
    lam_tier *tier = &skin->tiers.at[index];
    const size_t count = tier->rings->ends.count;
    tier->first = skin->contours.count;
    tier->end = tier->first + count;
    lam_ring_place *places =
        LAM_RESERVE(&skin->contours, tier->end, err) < 0 ? NULL : lam_rings_nest(tier->rings, err);
    if (!places)
        return -1;
    for (size_t i = 0; i < count; i++) {
        lam_skin_contour *contour = &skin->contours.at[skin->contours.count++];
        *contour = (lam_skin_contour){
            .ring = lam_ring(tier->rings, i),
            .bounds = places[i].bounds,
            .area = places[i].area,
            .tier = index,
            .parent =
                places[i].parent == SIZE_MAX ? LAM_NO_CONTOUR : tier->first + places[i].parent,
            .links = {LAM_NO_CONTOUR, LAM_NO_CONTOUR},
            .stale = true,
        };
        for (size_t k = places[i].parent; k != SIZE_MAX; k = places[k].parent)
            contour->depth++;
    }
    free(places);
    return 0;
}

static int set_allowances(lam_skin *skin, lam_error *err)
{
    struct {
        double area, length;
    } *regions = lam_alloc(skin->contours.count, sizeof *regions, err);
    if (!regions)
        return -1;
    const double tolerance = skin->options.tolerance;
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < skin->contours.count; i++) {
            lam_skin_contour *contour = &skin->contours.at[i];
            const size_t outer = contour->area < 0 && contour->depth > 0 ? contour->parent : i;
            if (pass == 0) {
                const double length = lam_ring_length(contour->ring);
                contour->allowance = fmin(tolerance, FINE_SHARE * fabs(contour->area) / length);
                regions[outer].area += contour->area;
                regions[outer].length += length;
            } else {
                const double wall = FINE_SHARE * regions[outer].area / regions[outer].length;
                contour->allowance = fmin(contour->allowance, fmax(wall, MIN_SHARE * tolerance));
            }
        }
    free(regions);
    return 0;
}

int lam_skin_stack(lam_skin *skin, lam_plan *plan, lam_error *err)
{
    if (list_tiers(skin, plan, err) < 0)
        return -1;
    const lam_box box = lam_plan_box(plan);
    const lam_vec size = lam_box_size(box);
    skin->grain = grain_at(fmax(fmax(-box.min.x, box.max.x), fmax(-box.min.y, box.max.y)));
    skin->rise = grain_at(fmax(-box.min.z, box.max.z));
    skin->options.tolerance =
        fmax(lam_default(skin->options.tolerance, USUAL_TOLERANCE * hypot(size.x, size.y)),
             8 * skin->grain);
    if (settle_tiers(skin, err) < 0 ||
        lam_pool_for(skin->tiers.count, 1, part_rings, skin, err) < 0)
        return -1;
    for (size_t i = 0; i < skin->tiers.count; i++)
        if (list_contours(skin, i, err) < 0)
            return -1;
    return skin->contours.count > 0
               ? set_allowances(skin, err)
               : lam_fail(err, LAM_EDATA, "the contours are too thin for their distance from 0,0");
}
