/* Each ray gives a winding number. Holes and flipped faces mislead some, so the rays vote, as in
 * Fakir Nooruddin and Greg Turk, "Simplification and Repair of Polygonal Models Using Volumetric
 * Techniques". */
#include "mesh/repair/sides.h"

enum { MAJORITY = LAM_RAY_DIRECTIONS / 2 + 1, NEARLY_ALL = LAM_RAY_DIRECTIONS - 1 };

typedef struct {
    const lam_copies *copies;
    int32_t winding;
    bool hit;
} ray;

/* Counts of the rays from one side. */
typedef struct {
    unsigned wound, inside_out, escaped;
} votes;

static void add_crossing(void *context, uint32_t face, int32_t sign)
{
    ray *self = context;
    self->winding += sign * lam_net_copies(self->copies[face]);
    self->hit = true;
}

/* `direction` is 1 for the front of the faces, and -1 for the back. */
static votes probe_side(const lam_ray_caster *caster, const lam_copies *copies, lam_face_list sheet,
                        double direction)
{
    const size_t count = (size_t)(sheet.end - sheet.begin);
    votes sum = {0};
    for (unsigned i = 0; i < LAM_RAY_DIRECTIONS; i++) {
        const uint32_t face = sheet.begin[i * count / LAM_RAY_DIRECTIONS];
        const lam_triangle triangle = lam_surface_triangle(caster->surface, face);
        const lam_vec normal = lam_scale(lam_area_normal(&triangle), direction);
        /* Clear of any face that differs from this one's plane only by rounding. */
        const double gap = 0x1p-20 * lam_box_max_abs(lam_triangle_box(&triangle));
        const lam_vec from = lam_add(lam_centroid(&triangle), lam_scale(lam_unit_vec(normal), gap));
        const lam_vec along = lam_ray_direction(i);
        ray cast = {.copies = copies};
        lam_cast_ray(caster, from, lam_scale(along, lam_dot(along, normal) < 0 ? -1 : 1),
                     add_crossing, &cast);
        sum.wound += cast.winding != 0;
        sum.inside_out += cast.winding < 0;
        sum.escaped += !cast.hit;
    }
    return sum;
}

/* The faces of a sheet may be flipped against each other, so escapes are counted over both
 * sides. */
lam_sides lam_probe_sides(const lam_ray_caster *caster, const lam_copies *copies,
                          lam_face_list sheet)
{
    const votes front = probe_side(caster, copies, sheet, 1);
    const votes back = probe_side(caster, copies, sheet, -1);
    const unsigned escaped = front.escaped + back.escaped;
    const unsigned min_wound = LAM_MIN(front.wound, back.wound),
                   max_wound = LAM_MAX(front.wound, back.wound);
    if (escaped >= NEARLY_ALL - 1 && escaped <= LAM_RAY_DIRECTIONS + MAJORITY)
        return LAM_SIDES_EXPOSED;
    if (min_wound == LAM_RAY_DIRECTIONS && front.inside_out + back.inside_out == LAM_RAY_DIRECTIONS)
        return LAM_SIDES_OPPOSED;
    if (min_wound >= MAJORITY - 1 && min_wound + max_wound > LAM_RAY_DIRECTIONS + 1)
        return min_wound == LAM_RAY_DIRECTIONS ? LAM_SIDES_SOLID : LAM_SIDES_MOSTLY_SOLID;
    if (min_wound <= 1 && max_wound >= NEARLY_ALL)
        return LAM_SIDES_DIFFER;
    return max_wound < MAJORITY ? LAM_SIDES_UNWOUND : LAM_SIDES_UNCLEAR;
}
