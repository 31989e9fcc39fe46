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

/* The cut is a hair under the plane, so a face in the plane is left for the next layer. */
static int try_under(const lam_carving *self, const lam_plane *top, lam_error *err)
{
    const lam_plane under = raised(*top, -lam_hair(self->rule));
    return lam_knife_try(self->knife, self->stock, &under,
                         (lam_seed){self->on_platform ? LAM_SEED_ALL : LAM_SEED_FRONT, self->front},
                         err);
}

int lam_carve_look(const lam_carving *carving, double height, lam_error *err)
{
    const lam_plane top = raised(carving->base, height);
    return try_under(carving, &top, err);
}

static double height_of(const lam_carving *self, lam_vec point)
{
    return lam_dot(lam_sub(point, self->base.origin), self->base.normal);
}

double lam_carve_landing(const lam_carving *carving)
{
    const lam_stock *piece = &carving->knife->piece.part;
    const double least = carving->rule->limits.min_layer;
    double landing = HUGE_VAL;
    for (size_t i = 0; i < piece->facets.count; i++) {
        const lam_facet *facet = &piece->facets.at[i];
        const double rise = lam_dot(facet->normal, carving->base.normal);
        if ((carving->on_platform ? rise : fabs(rise)) < 1 - 1e-7)
            continue;
        double height = height_of(carving, lam_facet_lowest(piece, facet, carving->base.normal));
        height += facet->kind == LAM_CAP ? lam_hair(carving->rule) : 0;
        if (height > least - lam_hair(carving->rule) / 2)
            landing = fmin(landing, fmax(height, least));
    }
    return landing;
}

/* Cuts at the layer's top, and fills in its contours and both volumes. */
static int cut(lam_carving *self, lam_error *err)
{
    lam_slice *layer = self->layer;
    const lam_clipping *piece = &self->knife->piece;
    const lam_plane level = lam_plane_horizontal(0);
    lam_rings_clear(&layer->contours);
    if (try_under(self, &layer->top, err) < 0 ||
        lam_rings_project(&layer->contours, &level, &piece->loops, &level, err) < 0)
        return -1;
    self->volume = lam_stock_volume(&piece->part, self->knife->plane.origin);
    self->filled = lam_slice_volume(layer);
    return lam_rings_resolve(&layer->contours, LAM_FILL_NONZERO, err);
}

/* The thickness near `wanted` that ends at the landing, or leaves room for a layer that does. */
static double settle(const lam_plan_limits *limits, double wanted, double landing)
{
    if (landing - wanted >= limits->min_layer)
        return wanted;
    if (landing > wanted && landing >= 2 * limits->min_layer)
        return landing > limits->max_layer ? fmax(landing / 2, limits->min_layer)
                                           : landing - limits->min_layer;
    return fmin(landing, limits->max_layer);
}

int lam_carve_flat(lam_carving *carving, double landing, lam_error *err)
{
    const lam_plan_limits *limits = &carving->rule->limits;
    const bool lands = landing <= limits->max_layer + lam_hair(carving->rule) / 2;
    double thickness =
        lands ? fmin(landing, limits->max_layer) : settle(limits, limits->max_layer, landing);
    for (int tries = 1;; tries++) {
        carving->layer->top = raised(carving->base, thickness);
        carving->layer->thickness = thickness;
        carving->layer->slope = (lam_point){0};
        if (cut(carving, err) < 0)
            return -1;
        /* A layer is its top section all the way down, so the fault grows as the thickness squared.
         */
        const double fault = fabs(carving->filled - carving->volume),
                     allowed = fmax(CLOSENESS * carving->volume, carving->spare * thickness);
        const double share = fmax(0.9 * allowed / fault, 0.25);
        const double thinner = settle(limits, fmax(share * thickness, limits->min_layer), landing);
        const bool widens_base = carving->on_platform && carving->filled > carving->volume;
        lam_vec lowest;
        if (fault <= allowed || widens_base || thinner >= thickness || tries == MAX_TRIES ||
            lam_carving_droops(carving, &lowest))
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

static span span_of_caps(const lam_carving *self, lam_vec way)
{
    span found = {HUGE_VAL, -HUGE_VAL};
    for (size_t i = 0; i < self->stock->facets.count; i++) {
        const lam_facet *facet = &self->stock->facets.at[i];
        for (uint32_t k = facet->first; lam_facet_is_cap_of(facet, self->front) && k < facet->end;
             k++)
            found = span_with(
                found, lam_dot(lam_sub(lam_side_start(self->stock, k), self->base.origin), way));
    }
    return found;
}

/* Sets a wedge that turns toward `way`, and has the depth `deepest` over the point at `back`. */
static void set_wedge(lam_slice *layer, const lam_plane *base, lam_vec way, double angle,
                      double back, double deepest)
{
    const lam_vec normal = lam_add(lam_scale(base->normal, cos(angle)), lam_scale(way, sin(angle)));
    layer->thickness = deepest + back * sin(angle);
    layer->top = (lam_plane){
        lam_add(base->origin, lam_scale(normal, layer->thickness)), normal,
        lam_unit_vec(lam_sub(base->xaxis, lam_scale(normal, lam_dot(base->xaxis, normal))))};
    const lam_vec upward = lam_plane_place(&layer->top, lam_add(layer->top.origin, base->normal));
    layer->slope = (lam_point){upward.x / upward.z, upward.y / upward.z};
}

int lam_carve_wedge(lam_carving *carving, lam_vec target, lam_error *err)
{
    const lam_plan_limits *limits = &carving->rule->limits;
    const lam_plane *base = &carving->base;
    lam_slice *layer = carving->layer;
    const lam_vec aside = lam_sub(target, lam_scale(base->normal, lam_dot(target, base->normal))),
                  way = lam_unit_vec(aside);
    const double wanted = fmin(atan2(lam_length(aside), lam_dot(target, base->normal)),
                               lam_radians(LAM_SHARPEST_WEDGE));
    const double room = limits->max_layer - limits->min_layer, margin = 0.02 * room;
    span width = span_of_caps(carving, way);
    for (int tries = 0; tries < MAX_TRIES; tries++) {
        const double angle =
            fmin(wanted, asin(fmin((room - 2 * margin) / (width.high - width.low), 1)));
        if (angle < 1e-4)
            break;
        set_wedge(layer, base, way, angle, width.low, limits->max_layer - margin);
        if (cut(carving, err) < 0)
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

bool lam_carving_droops(const lam_carving *carving, lam_vec *lowest)
{
    const lam_vecs *vertices = &carving->knife->piece.part.vertices;
    const double most = carving->rule->limits.max_layer;
    *lowest = carving->base.origin;
    for (size_t i = 0; i < vertices->count; i++)
        if (height_of(carving, vertices->at[i]) < height_of(carving, *lowest))
            *lowest = vertices->at[i];
    return height_of(carving, *lowest) < -0.5 * most &&
           carving->volume > (1 + CLOSENESS) * carving->filled + most * most * most;
}
