/* Chooses the top plane of a front's next layer. A flat layer is made thinner until its volume
 * is close to that of the piece that it replaces; a wedge turns less until its depth is within
 * the limits everywhere. Each try costs one cut of the remaining solid, and there are at most
 * MAX_TRIES. */
#include "multiaxis/next_layer.h"

#include "geom/polygons.h"
#include "multiaxis/regions.h"

enum { MAX_TRIES = 4 };

static const double CLOSENESS = 0.015; /* Of a layer's volume to its piece's. */

static lam_plane raised(lam_plane plane, double height)
{
    plane.origin = lam_add(plane.origin, lam_scale(plane.normal, height));
    return plane;
}

/* The cut is just under the plane, so a face in the plane is left for the next layer. */
static int try_under(const lam_next_layer *self, const lam_plane *top, lam_error *err)
{
    const lam_plane under = raised(*top, -lam_build_epsilon(self->rule));
    return lam_plane_cut_find(
        self->cut, self->solid, &under,
        (lam_plane_cut_seed){.kind = self->on_platform ? LAM_CUT_SEED_ALL : LAM_CUT_SEED_FRONT,
                             .number = self->front},
        err);
}

int lam_next_layer_preview(const lam_next_layer *next, double height, lam_error *err)
{
    const lam_plane top = raised(next->base, height);
    return try_under(next, &top, err);
}

static double height_of(const lam_next_layer *self, lam_vec point)
{
    return lam_dot(lam_sub(point, self->base.origin), self->base.normal);
}

double lam_next_layer_landing(const lam_next_layer *next)
{
    const lam_remaining_solid *piece = &next->cut->piece.part;
    const double min_layer = next->rule->limits.min_layer;
    double landing = HUGE_VAL;
    for (size_t i = 0; i < piece->facets.count; i++) {
        const lam_remaining_facet *facet = &piece->facets.at[i];
        const double rise = lam_dot(facet->normal, next->base.normal);
        if ((next->on_platform ? rise : fabs(rise)) < 1 - 1e-7)
            continue;
        double height = height_of(next, lam_facet_lowest(piece, facet, next->base.normal));
        height += facet->kind == LAM_FACET_CAP ? lam_build_epsilon(next->rule) : 0;
        if (height > min_layer - lam_build_epsilon(next->rule) / 2)
            landing = fmin(landing, fmax(height, min_layer));
    }
    return landing;
}

/* Cuts at the layer's top, and fills in its contours and both volumes. */
static int cut_at_top(lam_next_layer *self, lam_error *err)
{
    lam_slice *layer = self->layer;
    const lam_clipping *piece = &self->cut->piece;
    const lam_plane horizontal = lam_plane_horizontal(0);
    lam_rings_clear(&layer->contours);
    if (try_under(self, &layer->top, err) < 0 ||
        lam_rings_project(&layer->contours, &horizontal, &piece->loops, &horizontal, err) < 0)
        return -1;
    self->volume = lam_remaining_volume(&piece->part, self->cut->plane.origin);
    self->filled = lam_slice_volume(layer);
    return lam_rings_resolve(&layer->contours, LAM_FILL_NONZERO, err);
}

/* The thickness near `wanted` that ends at the landing, or leaves room for a layer that does. */
static double fit_to_landing(const lam_plan_limits *limits, double wanted, double landing)
{
    if (landing - wanted >= limits->min_layer)
        return wanted;
    if (landing > wanted && landing >= 2 * limits->min_layer) {
        if (landing > limits->max_layer)
            return fmax(landing / 2, limits->min_layer);
        return landing - limits->min_layer;
    }
    return fmin(landing, limits->max_layer);
}

int lam_next_layer_flat(lam_next_layer *next, double landing, lam_error *err)
{
    const lam_plan_limits *limits = &next->rule->limits;
    const bool lands = landing <= limits->max_layer + lam_build_epsilon(next->rule) / 2;
    double thickness = lands ? fmin(landing, limits->max_layer)
                             : fit_to_landing(limits, limits->max_layer, landing);
    for (int tries = 1;; tries++) {
        next->layer->top = raised(next->base, thickness);
        next->layer->thickness = thickness;
        next->layer->slope = (lam_point){0};
        if (cut_at_top(next, err) < 0)
            return -1;
        /* A layer is its top section all the way down, so the error grows as the thickness squared.
         */
        const double error = fabs(next->filled - next->volume),
                     allowed = fmax(CLOSENESS * next->volume, next->tolerance * thickness);
        const double factor = fmax(0.9 * allowed / error, 0.25);
        const double thinner =
            fit_to_landing(limits, fmax(factor * thickness, limits->min_layer), landing);
        const bool widens_base = next->on_platform && next->filled > next->volume;
        lam_vec lowest;
        if (error <= allowed || widens_base || thinner >= thickness || tries == MAX_TRIES ||
            lam_next_layer_hangs_down(next, &lowest))
            return 0;
        thickness = thinner;
    }
}

typedef struct {
    double low, high;
} span;

static span span_with(span so_far, double value)
{
    return (span){fmin(so_far.low, value), fmax(so_far.high, value)};
}

static span span_of_caps(const lam_next_layer *self, lam_vec way)
{
    span found = {HUGE_VAL, -HUGE_VAL};
    for (size_t i = 0; i < self->solid->facets.count; i++) {
        const lam_remaining_facet *facet = &self->solid->facets.at[i];
        for (uint32_t k = facet->first; lam_facet_is_cap_of(facet, self->front) && k < facet->end;
             k++)
            found = span_with(
                found,
                lam_dot(lam_sub(lam_facet_edge_start(self->solid, k), self->base.origin), way));
    }
    return found;
}

/* Sets a wedge that turns toward `way`, and has the depth `deepest` over the point at `back`. */
static void set_wedge(lam_slice *layer, const lam_plane *base, lam_vec way, double angle,
                      double back, double deepest)
{
    const lam_vec normal = lam_add(lam_scale(base->normal, cos(angle)), lam_scale(way, sin(angle)));
    layer->thickness = deepest + back * sin(angle);
    layer->top = (lam_plane){.origin = lam_add(base->origin, lam_scale(normal, layer->thickness)),
                             .normal = normal,
                             .xaxis = lam_unit_vec(lam_sub(
                                 base->xaxis, lam_scale(normal, lam_dot(base->xaxis, normal))))};
    const lam_vec upward = lam_plane_place(&layer->top, lam_add(layer->top.origin, base->normal));
    layer->slope = (lam_point){upward.x / upward.z, upward.y / upward.z};
}

int lam_next_layer_wedge(lam_next_layer *next, lam_vec target, lam_error *err)
{
    const lam_plan_limits *limits = &next->rule->limits;
    const lam_plane *base = &next->base;
    lam_slice *layer = next->layer;
    const lam_vec aside = lam_sub(target, lam_scale(base->normal, lam_dot(target, base->normal))),
                  way = lam_unit_vec(aside);
    const double wanted = fmin(atan2(lam_length(aside), lam_dot(target, base->normal)),
                               lam_radians(LAM_MAX_WEDGE_ANGLE));
    const double room = limits->max_layer - limits->min_layer, margin = 0.02 * room;
    span width = span_of_caps(next, way);
    for (int tries = 0; tries < MAX_TRIES; tries++) {
        const double angle =
            fmin(wanted, asin(fmin((room - 2 * margin) / (width.high - width.low), 1)));
        if (angle < 1e-4)
            break;
        set_wedge(layer, base, way, angle, width.low, limits->max_layer - margin);
        if (cut_at_top(next, err) < 0)
            return -1;
        bool fits = true;
        for (size_t i = 0; i < layer->contours.points.count; i++) {
            const double depth = lam_slice_depth(layer, layer->contours.points.at[i]);
            fits &= depth >= limits->min_layer && depth <= limits->max_layer;
            width = span_with(width, (layer->thickness - depth) / sin(angle));
        }
        if (fits)
            return layer->contours.ends.count > 0;
    }
    return 0;
}

bool lam_next_layer_hangs_down(const lam_next_layer *next, lam_vec *lowest)
{
    const lam_vecs *vertices = &next->cut->piece.part.vertices;
    const double max_layer = next->rule->limits.max_layer;
    *lowest = next->base.origin;
    for (size_t i = 0; i < vertices->count; i++)
        if (height_of(next, vertices->at[i]) < height_of(next, *lowest))
            *lowest = vertices->at[i];
    return height_of(next, *lowest) < -0.5 * max_layer &&
           next->volume > (1 + CLOSENESS) * next->filled + max_layer * max_layer * max_layer;
}
