/* The part is built up in bands of height, as one rigid body. After each band, its centre of mass
 * must be over the convex hull of its footing: its contact with the platform, and the support that
 * stands there. If it is not, the underside that lies farthest out on that side gets a prop. Each
 * column costs a few sums, and the hull is made again only when the centre leaves it. */
#include "orient/stability.h"

#include <string.h>

#include "geom/segment.h"

enum { MAX_PROPS_IN_BAND = 4 };

void lam_stability_free(lam_stability *self)
{
    for (size_t i = 0; i < LAM_STABILITY_BANDS; i++) {
        free(self->bands[i].held.points.at);
        free(self->bands[i].bare.points.at);
    }
    free(self->feet.at);
    free(self->hull.at);
}

void lam_stability_start(lam_stability *self, double height)
{
    self->height = height;
    self->bands_per_mm = height > 0 ? LAM_STABILITY_BANDS / height : 0;
    self->squares = 0;
    self->feet.count = self->hull.count = 0;
    for (lam_stability_band *band = self->bands; band < self->bands + LAM_STABILITY_BANDS; band++) {
        band->section = band->moment = lam_xyz(0, 0, 0);
        band->held.points.count = band->bare.points.count = 0;
    }
}

static lam_stability_band *band_at(lam_stability *self, double z)
{
    const double index = z * self->bands_per_mm;
    return &self->bands[index > 0 ? (int)LAM_MIN(index, LAM_STABILITY_BANDS - 1) : 0];
}

int lam_stability_add_foot(lam_stability *self, lam_point at, lam_error *err)
{
    return LAM_PUSH(&self->feet, at, err);
}

int lam_stability_add_underside(lam_stability *self, lam_vec at, bool held, lam_error *err)
{
    lam_stability_band *band = band_at(self, at.z);
    lam_stability_undersides *own = held ? &band->held : &band->bare;
    if (own->points.count == 0 || own->points.at[own->points.count - 1].y != at.y)
        own->in_row = 0;
    if (own->in_row == 2) {
        own->points.at[own->points.count - 1] = at;
        return 0;
    }
    own->in_row++;
    return LAM_PUSH(&own->points, at, err);
}

void lam_stability_add_column(lam_stability *self, lam_point at, double bottom, double top)
{
    const lam_vec place = lam_xyz(at.x, at.y, 1);
    lam_stability_band *first = band_at(self, bottom), *last = band_at(self, top);
    first->section = lam_add(first->section, place);
    first->moment = lam_add(first->moment, lam_scale(place, bottom));
    last->section = lam_sub(last->section, place);
    last->moment = lam_sub(last->moment, lam_scale(place, top));
    self->squares += top * top - bottom * bottom;
}

/* Only the corners of the hull stay among the feet. */
static int make_hull(lam_stability *self, lam_error *err)
{
    if (self->feet.count == 0)
        return 0;
    if (LAM_RESERVE(&self->hull, 2 * self->feet.count, err) < 0)
        return -1;
    self->hull.count = lam_convex_ring(self->feet.at, self->feet.count, self->hull.at);
    /* Rounding can put a point on both sides of a hull that is nearly a line. */
    if (LAM_RESERVE(&self->feet, self->hull.count, err) < 0)
        return -1;
    self->feet.count = self->hull.count;
    memcpy(self->feet.at, self->hull.at, self->hull.count * sizeof *self->hull.at);
    return 0;
}

typedef struct {
    double distance;  /* From the outline of the footing; under 0 within it. */
    lam_point offset; /* From the nearest point of that outline. */
} excess;

static excess beyond_hull(const lam_stability *self, lam_point centre)
{
    const lam_point *corners = self->hull.at;
    const size_t count = self->hull.count;
    excess nearest = {.distance = HUGE_VAL};
    bool within = count > 2;
    for (size_t i = 0; i < count; i++) {
        const lam_point edge = lam_point_sub(corners[(i + 1) % count], corners[i]);
        const lam_point to = lam_point_sub(centre, corners[i]);
        const double t = lam_segment_parameter(corners[i], corners[(i + 1) % count], centre);
        const lam_point offset = {to.x - t * edge.x, to.y - t * edge.y};
        const double distance = sqrt(offset.x * offset.x + offset.y * offset.y);
        if (distance < nearest.distance)
            nearest = (excess){.distance = distance, .offset = offset};
        within = within && edge.x * to.y >= edge.y * to.x;
    }
    nearest.distance *= within ? -1 : 1;
    return nearest;
}

/* Of the bare undersides up to a band. NULL if there are none. */
static const lam_vec *farthest_underside(const lam_stability *self, size_t last, lam_point offset)
{
    const lam_vec *best = NULL;
    for (size_t i = 0; i <= last; i++) {
        const lam_vecs *points = &self->bands[i].bare.points;
        for (size_t k = 0; k < points->count; k++) {
            const lam_vec *each = &points->at[k];
            if (!best || (each->x - best->x) * offset.x + (each->y - best->y) * offset.y > 0)
                best = each;
        }
    }
    return best;
}

static int add_props(lam_stability *self, size_t band, lam_point centre, double slack,
                     lam_stability_figures *figures, lam_error *err)
{
    for (int tries = 0; tries < MAX_PROPS_IN_BAND; tries++) {
        if (beyond_hull(self, centre).distance <= slack)
            return 0;
        if (make_hull(self, err) < 0)
            return -1;
        const excess lean = beyond_hull(self, centre);
        const lam_vec *prop =
            lean.distance > slack ? farthest_underside(self, band, lean.offset) : NULL;
        if (!prop)
            return 0;
        figures->props++;
        figures->prop_length += prop->z;
        if (lam_stability_add_foot(self, (lam_point){prop->x, prop->y}, err) < 0)
            return -1;
    }
    return 0;
}

int lam_stability_evaluate(lam_stability *self, double slack, lam_stability_figures *figures,
                           lam_error *err)
{
    *figures = (lam_stability_figures){0};
    lam_vec section = {0}, moment = {0};
    lam_point centre = {0};
    double mass = 0;
    for (size_t i = 0; i < LAM_STABILITY_BANDS; i++) {
        const lam_stability_band *band = &self->bands[i];
        for (size_t k = 0; k < band->held.points.count; k++) {
            const lam_vec held = band->held.points.at[k];
            if (lam_stability_add_foot(self, (lam_point){held.x, held.y}, err) < 0)
                return -1;
        }
        section = lam_add(section, band->section);
        moment = lam_add(moment, band->moment);
        const double top = self->height * (double)(i + 1) / LAM_STABILITY_BANDS;
        const lam_vec below = lam_sub(lam_scale(section, top), moment);
        if (below.z <= 1e-6 * self->height)
            continue;
        mass = below.z;
        centre = (lam_point){below.x / mass, below.y / mass};
        if (add_props(self, i, centre, slack, figures, err) < 0)
            return -1;
    }
    if (make_hull(self, err) < 0)
        return -1;
    const double clearance = -beyond_hull(self, centre).distance;
    if (mass > 0 && clearance > 0)
        figures->tipping = lam_degrees(atan2(clearance, self->squares / (2 * mass)));
    return 0;
}
