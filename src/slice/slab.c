/* The outline of a solid within one layer, in time linear in the facets near it, plus that of
 * resolving the rings.
 *
 * A point that is in the solid somewhere in a layer is in its lowest section, or under an
 * underside. One that is in it throughout is in that section, and under no top face. Either way,
 * the answer is where the section and those faces' outlines wind positively; the edges between
 * the faces cancel, so little is left to resolve. */
#include "slice/slab.h"

#include "geom/polygons.h"

static int add_section(lam_cutter *cutter, const lam_slab *slab, double z, lam_error *err)
{
    for (const lam_slab_facet *f = slab->facets; f < slab->facets + slab->count; f++)
        if ((f->low <= z) & (z < f->high) && lam_cutter_section(cutter, f->corner, z, err) < 0)
            return -1;
    return 0;
}

/* `facing` is 1 for top faces, and -1 for undersides. */
static int sweep(lam_cutter *cutter, const lam_slab *slab, lam_band band, double facing,
                 lam_rings *rings, lam_error *err)
{
    if (add_section(cutter, slab, band.bottom, err) < 0)
        return -1;
    for (const lam_slab_facet *f = slab->facets; f < slab->facets + slab->count; f++) {
        if (f->high <= band.bottom || f->low >= band.top)
            continue;
        const lam_vec normal =
            lam_cross(lam_sub(f->corner[1], f->corner[0]), lam_sub(f->corner[2], f->corner[0]));
        if (facing * normal.z > 0 &&
            lam_cutter_shadow(cutter, f->corner, band.bottom, band.top, err) < 0)
            return -1;
    }
    lam_rings_clear(rings);
    if (lam_cutter_cancel(cutter, err) < 0 || lam_cutter_join(cutter, rings, err) < 0)
        return -1;
    return lam_rings_resolve(rings, LAM_FILL_POSITIVE, err);
}

static double next_horizontal_face(const lam_slab *slab, lam_band band)
{
    for (const lam_slab_facet *f = slab->facets; f < slab->facets + slab->count; f++)
        if (f->low == f->high && f->low > band.bottom)
            band.top = fmin(band.top, f->low);
    return band.top;
}

/* One shell may stand on another, so the layer is taken in stages between horizontal faces. */
static int keep_inside(lam_slab_scratch *scratch, const lam_slab *slab, lam_band band,
                       lam_rings *rings, lam_error *err)
{
    lam_band stage = {band.bottom, next_horizontal_face(slab, band)};
    if (sweep(&scratch->cutter, slab, stage, 1, rings, err) < 0)
        return -1;
    while (stage.top < band.top && rings->ends.count > 0) {
        stage = (lam_band){stage.top, next_horizontal_face(slab, (lam_band){stage.top, band.top})};
        if (sweep(&scratch->cutter, slab, stage, 1, &scratch->stage, err) < 0 ||
            lam_rings_combine(rings, &scratch->stage, LAM_INTERSECT, err) < 0)
            return -1;
    }
    return 0;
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
