/* The supported area of a layer is the union of the layers under it, offset by the overhang that
 * its thickness allows. A wedge is taken in a few bands of thickness. All of it is done by
 * polygon offsets and boolean operations, a fixed number for each layer. */
#include "multiaxis/layer_support.h"

#include "geom/polygons.h"
#include "multiaxis/regions.h"

enum { WEDGE_BANDS = 4 };

static void drop_pads(lam_layer_support *self)
{
    while (self->pads.count)
        lam_rings_free(&self->pads.at[--self->pads.count].rings);
}

static int add_pad(lam_layer_support *self, const lam_slice *layer, lam_layer_pad pad,
                   const lam_rings *rings, const lam_plane *plane, lam_error *err)
{
    int status = lam_rings_project(&pad.rings, &layer->top, rings, plane, err);
    const bool is_empty = pad.rings.ends.count == 0;
    if (status == 0 && !is_empty)
        status = LAM_PUSH(&self->pads, pad, err);
    if (status < 0 || is_empty)
        lam_rings_free(&pad.rings);
    return status;
}

int lam_layer_support_find(lam_layer_support *support, const lam_slice *layer,
                           const lam_layer_base *base, lam_error *err)
{
    lam_built_layers *built = support->built;
    drop_pads(support);
    for (uint32_t i = base->first; i < base->end; i++) {
        const lam_slice *last = &built->plan->slices.at[i];
        if (add_pad(support, layer, (lam_layer_pad){.layer = i, .own = true}, &last->contours,
                    &last->top, err) < 0)
            return -1;
    }
    const lam_box box = lam_slice_box(layer);
    const double near = lam_build_overhang(support->rule, support->rule->limits.max_layer) +
                        2 * support->rule->limits.max_layer;
    lam_plane under = base->plane;
    under.origin =
        lam_sub(under.origin, lam_scale(under.normal, 2 * lam_build_epsilon(support->rule)));
    for (uint32_t i = 0; base->others && i < built->boxes.count; i++) {

        const bool own = i >= base->first && i < base->end;
        const bool is_near = lam_box_gap(box, built->boxes.at[i]) < near;
        if (own || !is_near)
            continue;
        if (lam_built_layers_section(built, i, &under, support->work, err) < 0)
            return -1;
        if (add_pad(support, layer, (lam_layer_pad){.layer = i}, support->work, &under, err) < 0)
            return -1;
    }
    return 0;
}

static int copy(lam_rings *to, const lam_rings *from, lam_error *err)
{
    lam_rings_clear(to);
    return lam_rings_append(to, from, err);
}

static int offset_copy(lam_rings *to, const lam_rings *from, double distance, lam_error *err)
{
    if (copy(to, from, err) < 0)
        return -1;
    return lam_rings_offset(to, distance, err);
}

static int subtract_from_layer(lam_rings *to, const lam_slice *layer, const lam_rings *rings,
                               lam_error *err)
{
    if (copy(to, &layer->contours, err) < 0)
        return -1;
    return lam_rings_combine(to, rings, LAM_SUBTRACT, err);
}

/* As seen from above; a wedge's bottom slopes, and is longer than it looks. */
static double reach_at(const lam_layer_support *self, const lam_slice *layer, double depth)
{
    return lam_build_overhang(self->rule, depth) /
               sqrt(1 + lam_point_dot(layer->slope, layer->slope)) +
           2 * lam_build_epsilon(self->rule);
}

/* Sections of other fronts' layers lie side by side, with cracks between them. */
static int find_ground(lam_layer_support *self, lam_error *err)
{
    bool cracked = false;
    lam_rings_clear(&self->ground);
    for (size_t i = 0; i < self->pads.count; i++) {
        cracked |= !self->pads.at[i].own;
        if (lam_rings_append(&self->ground, &self->pads.at[i].rings, err) < 0)
            return -1;
    }
    const double crack = lam_build_epsilon(self->rule);
    if (lam_rings_resolve(&self->ground, LAM_FILL_NONZERO, err) < 0)
        return -1;
    if (!cracked)
        return 0;
    if (lam_rings_offset(&self->ground, crack, err) < 0)
        return -1;
    return lam_rings_offset(&self->ground, -crack, err);
}

/* Adds what a wedge reaches where it is at least so deep. */
static int add_band(lam_layer_support *self, const lam_slice *layer, double depth, lam_error *err)
{
    const double slope = hypot(layer->slope.x, layer->slope.y);
    lam_rings *band = &self->work[0], *side = &self->work[1];
    if (offset_copy(band, &self->ground, reach_at(self, layer, depth), err) < 0)
        return -1;
    if (lam_rings_half_plane(side, band, lam_point_scale(layer->slope, 1 / slope),
                             (depth - layer->thickness) / slope, err) < 0)
        return -1;
    if (lam_rings_combine(band, side, LAM_INTERSECT, err) < 0)
        return -1;
    return lam_rings_combine(&self->supported, band, LAM_UNION, err);
}

int lam_layer_support_check(lam_layer_support *support, lam_slice *layer, lam_error *err)
{
    double min_depth = HUGE_VAL, max_depth = 0;
    for (size_t i = 0; i < layer->contours.points.count; i++) {
        min_depth = fmin(min_depth, lam_slice_depth(layer, layer->contours.points.at[i]));
        max_depth = fmax(max_depth, lam_slice_depth(layer, layer->contours.points.at[i]));
    }
    if (find_ground(support, err) < 0)
        return -1;
    if (offset_copy(&support->supported, &support->ground,
                    reach_at(support, layer, fmin(min_depth, max_depth)), err) < 0)
        return -1;
    if (subtract_from_layer(&support->excess, layer, &support->supported, err) < 0)
        return -1;
    for (int band = 1;
         max_depth > 1.1 * min_depth && band < WEDGE_BANDS && support->excess.ends.count; band++)
        if (add_band(support, layer, min_depth + (max_depth - min_depth) * band / WEDGE_BANDS,
                     err) < 0 ||
            subtract_from_layer(&support->excess, layer, &support->supported, err) < 0)
            return -1;
    lam_rings_clear(&support->far);
    if (support->excess.ends.count == 0)
        return LAM_LAYER_SUPPORTED;
    lam_rings *near = &support->work[0], *far = &support->far;
    const double thickest = support->rule->limits.max_layer;
    const bool limited = support->max_trim < HUGE_VAL;
    if (limited && (offset_copy(near, &support->ground,
                                reach_at(support, layer, thickest) + support->max_trim, err) < 0 ||
                    subtract_from_layer(far, layer, near, err) < 0))
        return -1;
    if (lam_rings_area(far) > 0.01 * thickest * thickest ||
        (limited && lam_rings_area(&support->excess) > 0.999 * lam_rings_area(&layer->contours)))
        return LAM_LAYER_OVERHANGS;
    if (lam_rings_combine(&layer->contours, &support->supported, LAM_INTERSECT, err) < 0)
        return -1;
    return LAM_LAYER_TRIMMED;
}

static int index_pads(lam_layer_support *self, lam_error *err)
{
    lam_rectangle_index *index = &self->pad_bounds;
    index->rectangles.count = 0;
    for (size_t i = 0; i < self->pads.count; i++)
        if (LAM_PUSH(&index->rectangles, lam_rings_bounds(&self->pads.at[i].rings), err) < 0)
            return -1;
    return lam_rectangle_index_build(index, err);
}

/* Returns 1 if a pad overlaps the valid rings `area`, 0 if not, or -1. */
static int pad_overlaps(lam_layer_support *self, const lam_layer_pad *pad, const lam_rings *area,
                        lam_error *err)
{
    if (lam_rings_winding(area, pad->rings.points.at[0]))
        return 1;
    lam_rings *shared = &self->work[1];
    if (copy(shared, &pad->rings, err) < 0)
        return -1;
    if (lam_rings_resolve(shared, LAM_FILL_NONZERO, err) < 0)
        return -1;
    if (lam_rings_combine(shared, area, LAM_INTERSECT, err) < 0)
        return -1;
    return shared->ends.count > 0;
}

/* Of several pads of its own front, those that do not come within reach are no parents. */
static int find_parents(lam_layer_support *self, lam_slice *region, lam_error *err)
{
    const double reach = lam_build_overhang(self->rule, self->rule->limits.max_layer) +
                         2 * lam_build_epsilon(self->rule);
    lam_rectangle_ids *near = &self->near_pads;
    if (lam_rectangle_index_find(&self->pad_bounds, lam_rings_bounds(&region->contours), reach,
                                 near, err) < 0)
        return -1;
    size_t own = 0;
    for (size_t i = 0; i < near->count; i++)
        own += self->pads.at[near->at[i]].own;
    lam_rings *within_reach = &self->work[0];
    if (own > 1 && offset_copy(within_reach, &region->contours, reach, err) < 0)
        return -1;
    for (size_t i = 0; i < near->count; i++) {
        const lam_layer_pad *pad = &self->pads.at[near->at[i]];
        const int is_parent = own > 1 && pad->own ? pad_overlaps(self, pad, within_reach, err) : 1;
        if (is_parent < 0)
            return -1;
        if (is_parent && LAM_PUSH(&region->parents, pad->layer, err) < 0)
            return -1;
    }
    return 0;
}

/* Gives a tilted layer an origin within it, where its thickness means something. */
static int move_origin_inside(lam_layer_support *self, lam_slice *region, lam_error *err)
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

/* How many of a layer's parents are numbered `first` to `end` - 1. They lead its list. */
static size_t own_parents(const lam_slice *layer, uint32_t first, uint32_t end)
{
    const uint32_t *parents = layer->parents.at;
    size_t count = 0;
    while (count < layer->parents.count && parents[count] >= first && parents[count] < end)
        count++;
    return count;
}

/* A section goes on where one of the front's last layers has one child, which has no other. */
static int assign_sections(const lam_layer_support *self, size_t first, lam_error *err)
{
    lam_slice *layers = self->built->plan->slices.at;
    const size_t end = self->built->plan->slices.count;
    uint32_t own_first = 0, own_end = 0;
    for (size_t i = 0; i < self->pads.count && self->pads.at[i].own; i++) {
        own_first = self->pads.at[0].layer;
        own_end = self->pads.at[i].layer + 1;
    }
    uint32_t *children = lam_alloc(own_end - own_first, sizeof *children, err);
    if (!children)
        return -1;
    for (size_t i = first; i < end; i++)
        for (size_t k = own_parents(&layers[i], own_first, own_end); k-- > 0;)
            children[layers[i].parents.at[k] - own_first]++;
    for (size_t i = first; i < end; i++) {
        const uint32_t *parents = layers[i].parents.at;
        if (own_parents(&layers[i], own_first, own_end) == 1 &&
            children[parents[0] - own_first] == 1)
            layers[i].section = layers[parents[0]].section;
        else
            layers[i].section = self->built->sections++;
    }
    free(children);
    return 0;
}

/* Adds one region to the plan, with its parents. What is left of it is the caller's to free. */
static int lay_region(lam_layer_support *self, lam_slice *region, lam_error *err)
{
    if (find_parents(self, region, err) < 0)
        return -1;
    if (!lam_slice_is_horizontal(region) && move_origin_inside(self, region, err) < 0)
        return -1;
    if (region->contours.ends.count == 0)
        return 0;
    return lam_built_layers_add(self->built, region, err);
}

int lam_layer_support_lay(lam_layer_support *support, const lam_slice *layer, lam_error *err)
{
    const size_t first = support->built->plan->slices.count;
    const double min_area = lam_build_epsilon(support->rule) * support->rule->limits.max_layer;
    if (index_pads(support, err) < 0)
        return -1;
    lam_regions regions;
    int result = lam_regions_find(&regions, &layer->contours, err) < 0 ? -1 : 1;
    for (size_t i = 0; result >= 0 && i < layer->contours.ends.count; i++) {
        const double area = regions.places[i].area;
        if (area >= 0 && area < min_area)
            result = 0;
        if (area < min_area)
            continue;
        lam_slice region = {.top = layer->top,
                            .thickness = layer->thickness,
                            .slope = layer->slope,
                            .tool = layer->top.normal};
        if (lam_regions_get(&regions, i, &region.contours, err) < 0 ||
            lay_region(support, &region, err) < 0)
            result = -1;
        lam_slice_free(&region);
    }
    lam_regions_free(&regions);
    if (result < 0 || assign_sections(support, first, err) < 0)
        return -1;
    return result;
}

void lam_layer_support_free(lam_layer_support *support)
{
    drop_pads(support);
    free(support->pads.at);
    free(support->near_pads.at);
    lam_rectangle_index_free(&support->pad_bounds);
    lam_rings_free(&support->ground);
    lam_rings_free(&support->supported);
    lam_rings_free(&support->excess);
    lam_rings_free(&support->far);
    for (size_t i = 0; i < LAM_COUNT(support->work); i++)
        lam_rings_free(&support->work[i]);
}
