/* From slices to sorted layers whose contours neither cross nor touch, with their nesting and
 * their tolerances. Each layer costs a few polygon operations, on all threads. */
#include "base/number.h"
#include "base/pool.h"
#include "geom/polygons.h"
#include "geom/polyline.h"
#include "geom/ring_intersections.h"
#include "loft/outline.h"
#include "loft/parts.h"

static const double DEFAULT_TOLERANCE = 1.0 / 2000; /* Of the diagonal of all layers, from above. */
/* Small contours and thin walls are held to this fraction of their area over their length, which
 * keeps their volume; but a wall to no less than MIN_FRACTION of the tolerance. */
static const double FINE_FRACTION = 0.03, MIN_FRACTION = 0.125;
static const double NECK_HEIGHT = 0.001;
/* Layers that are this fraction of their thickness apart, or overlap by it, touch. */
static const double SLACK = 1e-3;

/* A few steps between floats of this size. */
static double resolution_at(double reach)
{
    int exponent;
    frexp(fmax(reach, 1e-3), &exponent);
    return ldexp(1, exponent - 22);
}

static int by_height(const void *a, const void *b)
{
    const lam_loft_layer *p = a, *q = b;
    if (p->bottom != q->bottom)
        return p->bottom < q->bottom ? -1 : 1;
    return (p->rings > q->rings) - (p->rings < q->rings);
}

static int list_layers(lam_loft *loft, lam_plan *plan, lam_error *err)
{
    for (size_t i = 0; i < plan->slices.count; i++) {
        lam_slice *slice = &plan->slices.at[i];
        if (!lam_slice_is_horizontal(slice))
            return lam_fail(err, LAM_EDATA,
                            "layer %zu is not horizontal; go by way of 'lamvox voxelize'", i);
        const double top = slice->top.origin.z;
        const lam_loft_layer layer = {.bottom = lam_nearest_float(top - slice->thickness),
                                      .top = lam_nearest_float(top),
                                      .rings = &slice->contours};
        if (slice->contours.ends.count > 0 && slice->thickness > 0 &&
            LAM_PUSH(&loft->layers, layer, err) < 0)
            return -1;
    }
    if (loft->layers.count == 0)
        return lam_fail(err, LAM_EDATA, "there are no closed contours to skin");
    qsort(loft->layers.at, loft->layers.count, sizeof(lam_loft_layer), by_height);
    return 0;
}

/* Unites layers of the same heights, and closes the cracks that rounding left between others. */
static int normalize_layers(lam_loft *loft, lam_error *err)
{
    size_t kept = 0;
    double thinnest = HUGE_VAL;
    for (size_t i = 0; i < loft->layers.count; i++) {
        lam_loft_layer layer = loft->layers.at[i];
        const lam_loft_layer *last = kept ? &loft->layers.at[kept - 1] : NULL;
        const double slack = fmax(SLACK * (layer.top - layer.bottom), loft->rise);
        if (last && fabs(layer.bottom - last->bottom) <= slack &&
            fabs(layer.top - last->top) <= slack) {
            if (lam_rings_combine(last->rings, layer.rings, LAM_UNION, err) < 0)
                return -1;
            continue;
        }
        if (last && layer.bottom < last->top - slack)
            return lam_fail(err, LAM_EDATA,
                            "layers overlap at z = %g; go by way of 'lamvox voxelize'",
                            layer.bottom);
        if (last && layer.bottom <= last->top + slack)
            layer.bottom = last->top;
        if (layer.top - layer.bottom < 8 * loft->rise)
            return lam_fail(err, LAM_ELIMIT,
                            "the layer at z = %g is too thin for its distance from z = 0",
                            layer.bottom);
        thinnest = fmin(thinnest, layer.top - layer.bottom);
        loft->layers.at[kept++] = layer;
    }
    loft->layers.count = kept;
    loft->neck_height = fmax(loft->rise, fmin(NECK_HEIGHT, thinnest / 200));
    return 0;
}

/* Drops the rings that are too thin for floats to give them an inside. */
static int drop_slivers(lam_rings *rings, double resolution, lam_error *err)
{
    lam_rings kept = {0};
    int result = 0;
    for (size_t i = 0; i < rings->ends.count && result == 0; i++) {
        const lam_polyline ring = lam_ring(rings, i);
        if (fabs(lam_ring_area(ring)) > 2 * resolution * lam_polyline_perimeter(ring))
            result = lam_rings_add(&kept, ring, err);
    }
    lam_rings_swap(rings, &kept);
    lam_rings_free(&kept);
    return result;
}

/* Rings that touch would make edges with four faces, so they are shrunk by a tiny distance. */
static int separate_rings(void *context, lam_chunk chunk, lam_error *err)
{
    const lam_loft *loft = context;
    lam_rings *rings = loft->layers.at[chunk.first].rings;
    for (size_t i = 0; i < rings->points.count; i++) {
        lam_point *p = &rings->points.at[i];
        *p = (lam_point){lam_nearest_float(p->x), lam_nearest_float(p->y)};
    }
    for (int round = 0;; round++) {
        lam_ring_intersections intersections;
        if (drop_slivers(rings, loft->resolution, err) < 0)
            return -1;
        if (lam_rings_find_intersections(rings, true, &intersections, err) < 0)
            return -1;
        if (lam_rings_resolve(rings, LAM_FILL_POSITIVE, err) < 0)
            return -1;
        if (intersections.crossings + intersections.touches == 0)
            return 0;
        const double inset = ldexp(16 * loft->resolution, round);
        if (lam_rings_offset(rings, -inset, err) < 0 || lam_rings_thin(rings, inset / 2, err) < 0)
            return -1;
    }
}

static int list_contours(lam_loft *loft, size_t index, lam_error *err)
{
    lam_loft_layer *layer = &loft->layers.at[index];
    const size_t count = layer->rings->ends.count;
    layer->first = loft->contours.count;
    layer->end = layer->first + count;
    if (LAM_RESERVE(&loft->contours, layer->end, err) < 0)
        return -1;
    lam_ring_place *places = lam_rings_nest(layer->rings, err);
    if (!places)
        return -1;
    for (size_t i = 0; i < count; i++) {
        lam_loft_contour *contour = &loft->contours.at[loft->contours.count++];
        *contour = (lam_loft_contour){
            .ring = lam_ring(layer->rings, i),
            .bounds = places[i].bounds,
            .area = places[i].area,
            .layer = index,
            .parent =
                places[i].parent == SIZE_MAX ? LAM_NO_CONTOUR : layer->first + places[i].parent,
            .links = {LAM_NO_CONTOUR, LAM_NO_CONTOUR},
            .stale = true,
        };
        for (size_t k = places[i].parent; k != SIZE_MAX; k = places[k].parent)
            contour->depth++;
    }
    free(places);
    for (size_t i = layer->first; i < layer->end; i++)
        if (LAM_PUSH(&layer->index.rectangles, loft->contours.at[i].bounds, err) < 0)
            return -1;
    return lam_rectangle_index_build(&layer->index, err);
}

static int set_allowances(lam_loft *loft, lam_error *err)
{
    struct {
        double area, length;
    } *regions = lam_alloc(loft->contours.count, sizeof *regions, err);
    if (!regions)
        return -1;
    const double tolerance = loft->options.tolerance;
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < loft->contours.count; i++) {
            lam_loft_contour *contour = &loft->contours.at[i];
            const size_t outer = contour->area < 0 && contour->depth > 0 ? contour->parent : i;
            if (pass == 0) {
                const double length = lam_polyline_perimeter(contour->ring);
                contour->allowance = fmin(tolerance, FINE_FRACTION * fabs(contour->area) / length);
                regions[outer].area += contour->area;
                regions[outer].length += length;
            } else {
                const double wall = FINE_FRACTION * regions[outer].area / regions[outer].length;
                contour->allowance = fmin(contour->allowance, fmax(wall, MIN_FRACTION * tolerance));
            }
        }
    free(regions);
    return 0;
}

int lam_loft_list_layers(lam_loft *loft, lam_plan *plan, lam_error *err)
{
    if (list_layers(loft, plan, err) < 0)
        return -1;
    const lam_box box = lam_plan_box(plan);
    const lam_vec size = lam_box_size(box);
    loft->resolution =
        resolution_at(fmax(fmax(-box.min.x, box.max.x), fmax(-box.min.y, box.max.y)));
    loft->rise = resolution_at(fmax(-box.min.z, box.max.z));
    loft->options.tolerance =
        fmax(lam_default(loft->options.tolerance, DEFAULT_TOLERANCE * hypot(size.x, size.y)),
             8 * loft->resolution);
    if (normalize_layers(loft, err) < 0 ||
        lam_pool_for(loft->layers.count, 1, separate_rings, loft, err) < 0)
        return -1;
    for (size_t i = 0; i < loft->layers.count; i++)
        if (list_contours(loft, i, err) < 0)
            return -1;
    if (loft->contours.count == 0)
        return lam_fail(err, LAM_EDATA, "the contours are too thin for their distance from 0,0");
    return set_allowances(loft, err);
}
