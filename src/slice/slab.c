/* The outline of a solid within one layer, in time linear in the facets near it, plus that of
 * resolving the rings.
 *
 * A point that is in the solid somewhere in a layer is in its lowest section, or under an
 * underside. One that is in it throughout is in that section, and under no top face. Either way,
 * the answer is where the section and those faces' outlines wind positively; the edges between
 * the faces cancel, so little is left to resolve. */
#include "slice/slab.h"

#include "geom/polygons.h"
#include "geom/rectangle_index.h"
#include "geom/spline.h"

/* With more stages than this, it pays to look for those that are needless. */
enum { FEW_STAGES = 8 };

static int add_section(lam_cutter *cutter, const lam_slab *slab, double z, lam_error *err)
{
    for (const lam_slab_facet *f = slab->facets; f < slab->facets + slab->count; f++)
        if ((f->low <= z) & (z < f->high) && lam_cutter_section(cutter, f->corner, z, err) < 0)
            return -1;
    return 0;
}

static bool is_in_band(const lam_slab_facet *f, lam_band band)
{
    return f->high > band.bottom && f->low < band.top;
}

/* Above 0 for a top face, and below 0 for an underside. */
static double facing_of(const lam_slab_facet *f)
{
    return lam_cross(lam_sub(f->corner[1], f->corner[0]), lam_sub(f->corner[2], f->corner[0])).z;
}

/* `facing` is 1 for top faces, and -1 for undersides. */
static int sweep(lam_cutter *cutter, const lam_slab *slab, lam_band band, double facing,
                 lam_rings *rings, lam_error *err)
{
    if (add_section(cutter, slab, band.bottom, err) < 0)
        return -1;
    for (const lam_slab_facet *f = slab->facets; f < slab->facets + slab->count; f++) {
        if (is_in_band(f, band) && facing * facing_of(f) > 0 &&
            lam_cutter_shadow(cutter, f->corner, band.bottom, band.top, err) < 0)
            return -1;
    }
    lam_rings_clear(rings);
    if (lam_cutter_cancel(cutter, err) < 0 || lam_cutter_join(cutter, rings, err) < 0)
        return -1;
    return lam_rings_resolve(rings, LAM_FILL_POSITIVE, err);
}

static lam_rectangle bounds_of(const lam_slab_facet *f)
{
    lam_point corners[3];
    for (int i = 0; i < 3; i++)
        corners[i] = (lam_point){f->corner[i].x, f->corner[i].y};
    return lam_polyline_bounds((lam_polyline){corners, 3});
}

/* Lists the heights of the horizontal faces that have a face of the opposite kind over or under
 * them. The others cannot be where one shell takes over from another. */
static int list_opposed_heights(const lam_slab *slab, lam_band band, lam_parameters *heights,
                                lam_error *err)
{
    const lam_slab_facet *end = slab->facets + slab->count;
    lam_rectangle_index faces[2] = {0}; /* Undersides, and top faces. */
    lam_rectangle_ids near = {0};
    int result = 0;
    for (const lam_slab_facet *f = slab->facets; f < end && result == 0; f++)
        if (is_in_band(f, band) && facing_of(f) != 0)
            result = LAM_PUSH(&faces[facing_of(f) > 0].rectangles, bounds_of(f), err);
    for (int i = 0; i < 2 && result == 0; i++)
        result = lam_rectangle_index_build(&faces[i], err);
    heights->count = 0;
    for (const lam_slab_facet *f = slab->facets; f < end && result == 0; f++) {
        if (f->low != f->high || !is_in_band(f, band))
            continue;
        result = lam_rectangle_index_find(&faces[facing_of(f) < 0], bounds_of(f), 0, &near, err);
        if (result == 0 && near.count > 0)
            result = LAM_PUSH(heights, f->low, err);
    }
    lam_rectangle_index_free(&faces[0]);
    lam_rectangle_index_free(&faces[1]);
    free(near.at);
    return result;
}

/* Lists the height at which each stage ends, rising. */
static int list_stages(const lam_slab *slab, lam_band band, lam_parameters *tops, lam_error *err)
{
    for (const lam_slab_facet *f = slab->facets; f < slab->facets + slab->count; f++)
        if (f->low == f->high && is_in_band(f, band) && LAM_PUSH(tops, f->low, err) < 0)
            return -1;
    lam_parameters_sort_unique(tops);
    if (tops->count > FEW_STAGES && list_opposed_heights(slab, band, tops, err) < 0)
        return -1;
    lam_parameters_sort_unique(tops);
    return LAM_PUSH(tops, band.top, err);
}

/* One shell may stand on another, so the layer is taken in stages between horizontal faces. */
static int keep_inside(lam_slab_scratch *scratch, const lam_slab *slab, lam_band band,
                       lam_rings *rings, lam_error *err)
{
    lam_parameters tops = {0};
    int result = list_stages(slab, band, &tops, err);
    if (result == 0)
        result = sweep(&scratch->cutter, slab, (lam_band){band.bottom, tops.at[0]}, 1, rings, err);
    for (size_t i = 1; i < tops.count && result == 0 && rings->ends.count > 0; i++) {
        const lam_band stage = {tops.at[i - 1], tops.at[i]};
        result = sweep(&scratch->cutter, slab, stage, 1, &scratch->stage, err);
        if (result == 0)
            result = lam_rings_combine(rings, &scratch->stage, LAM_INTERSECT, err);
    }
    free(tops.at);
    return result;
}

int lam_slab_outline(lam_slab_scratch *scratch, const lam_slab *slab, lam_band band,
                     lam_containment containment, lam_rings *rings, lam_error *err)
{
    if (containment == LAM_NOMINAL) {
        lam_rings_clear(rings);
        if (add_section(&scratch->cutter, slab, (band.bottom + band.top) / 2, err) < 0 ||
            lam_cutter_join(&scratch->cutter, rings, err) < 0)
            return -1;
        return lam_rings_resolve(rings, slab->fill, err);
    }
    /* A face that misses a boundary only by rounding is on it. */
    const double thickness = band.top - band.bottom;
    const double noise =
        fmin(0x1p-22 * fmax(fabs(band.bottom), fabs(band.top)) + 1e-5 * thickness, thickness / 4);
    band = (lam_band){band.bottom + noise, band.top - noise};
    return containment == LAM_INSIDE ? keep_inside(scratch, slab, band, rings, err)
                                     : sweep(&scratch->cutter, slab, band, -1, rings, err);
}

void lam_slab_scratch_free(lam_slab_scratch *scratch)
{
    lam_cutter_free(&scratch->cutter);
    lam_rings_free(&scratch->stage);
}
