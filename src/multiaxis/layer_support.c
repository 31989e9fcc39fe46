#include "multiaxis/layer_support.h"

#include "geom/polygons.h"
#include "multiaxis/regions.h"

enum { WEDGE_BANDS = 4 };

static void drop_pads(lam_footing *self)
{
    while (self->pads.count)
        lam_rings_free(&self->pads.at[--self->pads.count].rings);
}

static int add_pad(lam_footing *self, const lam_slice *layer, lam_pad pad, const lam_rings *rings,
                   const lam_plane *plane, lam_error *err)
{
    if (rings->ends.count == 0)
        return 0;
    if (LAM_PUSH(&self->pads, pad, err) < 0)
        return -1;
    return lam_rings_project(&self->pads.at[self->pads.count - 1].rings, &layer->top, rings, plane,
                             err);
}

int lam_footing_gather(lam_footing *footing, const lam_slice *layer, const lam_stance *stance,
                       lam_error *err)
{
    lam_site *site = footing->site;
    drop_pads(footing);
    for (uint32_t i = stance->first; i < stance->end; i++) {
        const lam_slice *last = &site->plan->slices.at[i];
        if (add_pad(footing, layer, (lam_pad){i, .own = true}, &last->contours, &last->top, err) <
            0)
            return -1;
    }
    const lam_box box = lam_slice_box(layer);
    const double near = lam_slab_range(footing->rule, footing->rule->limits.max_layer) +
                        2 * footing->rule->limits.max_layer;
    lam_plane under = stance->base;
    under.origin = lam_sub(under.origin, lam_scale(under.normal, 2 * lam_hair(footing->rule)));
    for (uint32_t i = 0; stance->others && i < site->boxes.count; i++) {

        if ((i < stance->first || i >= stance->end) && lam_box_gap(box, site->boxes.at[i]) < near &&
            (lam_site_section(site, i, &under, footing->work, err) < 0 ||
             add_pad(footing, layer, (lam_pad){.layer = i}, footing->work, &under, err) < 0))
            return -1;
    }
    return 0;
}

static int copy(lam_rings *to, const lam_rings *from, lam_error *err)
{
    lam_rings_clear(to);
    return lam_rings_append(to, from, err);
}

static int grown(lam_rings *to, const lam_rings *from, double distance, lam_error *err)
{
    return copy(to, from, err) < 0 ? -1 : lam_rings_offset(to, distance, err);
}

static int outside(lam_rings *to, const lam_slice *layer, const lam_rings *rings, lam_error *err)
{
    return copy(to, &layer->contours, err) < 0 ? -1
                                               : lam_rings_combine(to, rings, LAM_SUBTRACT, err);
}

/* As seen from above; a wedge's bottom slopes, and is longer than it looks. */
static double reach_at(const lam_footing *self, const lam_slice *layer, double depth)
{
    return lam_slab_range(self->rule, depth) / sqrt(1 + lam_point_dot(layer->slope, layer->slope)) +
           2 * lam_hair(self->rule);
}

/* Sections of other fronts' layers lie side by side, with cracks between them. */
static int find_ground(lam_footing *self, lam_error *err)
{
    bool cracked = false;
    lam_rings_clear(&self->ground);
    for (size_t i = 0; i < self->pads.count; i++) {
        cracked |= !self->pads.at[i].own;
        if (lam_rings_append(&self->ground, &self->pads.at[i].rings, err) < 0)
            return -1;
    }
    const double crack = lam_hair(self->rule);
    if (lam_rings_resolve(&self->ground, LAM_FILL_NONZERO, err) < 0 ||
        (cracked && (lam_rings_offset(&self->ground, crack, err) < 0 ||
                     lam_rings_offset(&self->ground, -crack, err) < 0)))
        return -1;
    return 0;
}

/* Adds what a wedge reaches where it is at least so deep. */
static int add_band(lam_footing *self, const lam_slice *layer, double depth, lam_error *err)
{
    const double slope = hypot(layer->slope.x, layer->slope.y);
    lam_rings *band = &self->work[0], *side = &self->work[1];
    if (grown(band, &self->ground, reach_at(self, layer, depth), err) < 0 ||
        lam_rings_half_plane(side, band, lam_point_scale(layer->slope, 1 / slope),
                             (depth - layer->thickness) / slope, err) < 0 ||
        lam_rings_combine(band, side, LAM_INTERSECT, err) < 0)
        return -1;
    return lam_rings_combine(&self->borne, band, LAM_UNION, err);
}

int lam_footing_weigh(lam_footing *footing, lam_slice *layer, lam_error *err)
{
    double least = HUGE_VAL, most = 0;
    for (size_t i = 0; i < layer->contours.points.count; i++) {
        least = fmin(least, lam_slice_depth(layer, layer->contours.points.at[i]));
        most = fmax(most, lam_slice_depth(layer, layer->contours.points.at[i]));
    }
    if (find_ground(footing, err) < 0 ||
        grown(&footing->borne, &footing->ground, reach_at(footing, layer, fmin(least, most)), err) <
            0 ||
        outside(&footing->excess, layer, &footing->borne, err) < 0)
        return -1;
    for (int band = 1; most > 1.1 * least && band < WEDGE_BANDS && footing->excess.ends.count;
         band++)
        if (add_band(footing, layer, least + (most - least) * band / WEDGE_BANDS, err) < 0 ||
            outside(&footing->excess, layer, &footing->borne, err) < 0)
            return -1;
    lam_rings_clear(&footing->far);
    if (footing->excess.ends.count == 0)
        return LAM_BORNE;
    lam_rings *near = &footing->work[0], *far = &footing->far;
    const double thickest = footing->rule->limits.max_layer;
    const bool limited = footing->trail < HUGE_VAL;
    if (limited && (grown(near, &footing->ground,
                          reach_at(footing, layer, thickest) + footing->trail, err) < 0 ||
                    outside(far, layer, near, err) < 0))
        return -1;
    if (lam_rings_area(far) > 0.01 * thickest * thickest ||
        (limited && lam_rings_area(&footing->excess) > 0.999 * lam_rings_area(&layer->contours)))
        return LAM_OVERHANGS;
    return lam_rings_combine(&layer->contours, &footing->borne, LAM_INTERSECT, err) < 0
               ? -1
               : LAM_TRAILS;
}

/* Of several pads of its own front, those that do not come within reach are no parents. */
static int find_parents(lam_footing *self, lam_slice *region, lam_error *err)
{
    const double reach =
        lam_slab_range(self->rule, self->rule->limits.max_layer) + 2 * lam_hair(self->rule);
    const lam_rectangle bounds = lam_rings_bounds(&region->contours);
    size_t own = 0;
    for (size_t i = 0; i < self->pads.count; i++)
        own += self->pads.at[i].own &&
               lam_rectangles_within(bounds, lam_rings_bounds(&self->pads.at[i].rings), reach);
    if (own > 1 && grown(&self->work[0], &region->contours, reach, err) < 0)
        return -1;
    for (size_t i = 0; i < self->pads.count; i++) {
        const lam_pad *pad = &self->pads.at[i];
        lam_rings *shared = &self->work[1];
        if (!lam_rectangles_within(bounds, lam_rings_bounds(&pad->rings), reach))
            continue;
        const bool doubtful = own > 1 && pad->own;
        if (doubtful && (copy(shared, &pad->rings, err) < 0 ||
                         lam_rings_resolve(shared, LAM_FILL_NONZERO, err) < 0 ||
                         lam_rings_combine(shared, &self->work[0], LAM_INTERSECT, err) < 0))
            return -1;
        if ((!doubtful || shared->ends.count) && LAM_PUSH(&region->parents, pad->layer, err) < 0)
            return -1;
    }
    return 0;
}

/* Gives a tilted layer an origin within it, where its thickness means something. */
static int centre(lam_footing *self, lam_slice *region, lam_error *err)
{
    const lam_rectangle bounds = lam_rings_bounds(&region->contours);
    const lam_point middle = lam_point_scale(lam_point_add(bounds.min, bounds.max), 0.5);
    const lam_plane before = region->top;
    region->top.origin = lam_plane_point(&before, middle);
    region->thickness = lam_slice_depth(region, middle);
    lam_rings_swap(&region->contours, self->work);
    lam_rings_clear(&region->contours);
    if (lam_rings_project(&region->contours, &region->top, self->work, &before, err) < 0)
        return -1;
    return lam_rings_resolve(&region->contours, LAM_FILL_NONZERO, err);
}

/* A section goes on where one of the front's last layers has one child, which has no other. */
static void name_sections(const lam_footing *self, size_t first)
{
    lam_slice *layers = self->site->plan->slices.at;
    const size_t end = self->site->plan->slices.count;
    uint32_t own_first = UINT32_MAX, own_end = 0;
    for (size_t i = 0; i < self->pads.count && self->pads.at[i].own; i++) {
        own_first = LAM_MIN(own_first, self->pads.at[i].layer);
        own_end = self->pads.at[i].layer + 1;
    }
    for (size_t i = first; i < end; i++) {
        const uint32_t parent = layers[i].parents.count ? layers[i].parents.at[0] : UINT32_MAX;
        size_t ties = 0;
        for (size_t k = first; parent >= own_first && parent < own_end && k < end; k++)
            for (size_t n = 0; n < layers[k].parents.count; n++) {
                const uint32_t other = layers[k].parents.at[n];
                ties += other == parent || (k == i && other >= own_first && other < own_end);
            }
        layers[i].section = ties == 1 ? layers[parent].section : self->site->sections++;
    }
}

int lam_footing_lay(lam_footing *footing, const lam_slice *layer, lam_error *err)
{
    const size_t first = footing->site->plan->slices.count;
    const double speck = lam_hair(footing->rule) * footing->rule->limits.max_layer;
    lam_slice region = {0};
    int result = 1;
    for (size_t i = 0; result >= 0 && i < layer->contours.ends.count; i++) {
        const double area = lam_ring_area(lam_ring(&layer->contours, i));
        result = area >= 0 && area < speck ? 0 : result;
        if (area < speck)
            continue;
        region = (lam_slice){.top = layer->top,
                             .thickness = layer->thickness,
                             .slope = layer->slope,
                             .tool = layer->top.normal};
        if (lam_rings_region(&region.contours, &layer->contours, i, err) < 0 ||
            find_parents(footing, &region, err) < 0 ||
            (!lam_slice_is_horizontal(&region) && centre(footing, &region, err) < 0) ||
            (region.contours.ends.count && lam_site_add(footing->site, &region, err) < 0))
            result = -1;
        lam_slice_free(&region);
    }
    name_sections(footing, first);
    return result;
}

void lam_footing_free(lam_footing *footing)
{
    drop_pads(footing);
    free(footing->pads.at);
    lam_rings_free(&footing->ground);
    lam_rings_free(&footing->borne);
    lam_rings_free(&footing->excess);
    lam_rings_free(&footing->far);
    for (size_t i = 0; i < LAM_COUNT(footing->work); i++)
        lam_rings_free(&footing->work[i]);
}
