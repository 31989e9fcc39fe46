#include "orient/seeds.h"

#include "geom/affine.h"
#include "orient/normals.h"

enum { FLATS = 60, PAIRED_FLATS = 10, RING_STEPS = 60, RINGED_FLATS = 3, MAX_CORNERS = 2000 };

/* Rounding noise is taken off, so that an axis of the part's own frame is exact. */
static int add(lam_seeds *seeds, lam_vec direction, unsigned ways, bool special, lam_error *err)
{
    direction = lam_unit_vec(direction);
    for (int axis = 0; axis < 3; axis++)
        direction.at[axis] = fabs(direction.at[axis]) < 1e-12 ? 0 : direction.at[axis];
    return lam_length(direction) > 0 ? LAM_PUSH(seeds, ((lam_seed){direction, ways, special}), err)
                                     : 0;
}

/* A spiral by the golden angle, over half the sphere. */
int lam_seed_sphere(lam_seeds *seeds, size_t axes, lam_error *err)
{
    for (size_t i = 0; i < axes; i++) {
        const double z = ((double)i + 0.5) / (double)axes, angle = (double)i * M_PI * (3 - sqrt(5));
        const double across = sqrt(1 - z * z);
        if (add(seeds, lam_xyz(across * cos(angle), across * sin(angle), z), LAM_SEED_BOTH, false,
                err) < 0)
            return -1;
    }
    return 0;
}

int lam_seed_grid(lam_seeds *seeds, double degrees, lam_error *err)
{
    const int steps = (int)ceil(360 / degrees - 1e-9);
    for (int i = 0; i < steps * steps; i++) {
        const int about_x = i % steps, about_y = i / steps;
        const lam_affine turn =
            lam_affine_rotation(lam_xyz(about_x * degrees, about_y * degrees, 0));
        if (add(seeds, turn.row[LAM_Z], LAM_SEED_UP, false, err) < 0)
            return -1;
    }
    return 0;
}

int lam_seed_hull(lam_seeds *seeds, const lam_judge *judge, size_t most, unsigned ways,
                  lam_error *err)
{
    lam_vecs faces = {0};
    int result = lam_facing_gather(&faces, &judge->hull.faces, most, err);
    for (size_t i = 0; i < faces.count && result == 0; i++)
        result = add(seeds, lam_scale(faces.at[i], -1), ways, true, err);
    free(faces.at);
    return result;
}

int lam_seed_bases(lam_seeds *seeds, const lam_judge *judge, lam_error *err)
{
    for (size_t i = 0; i < judge->bases.count; i++)
        if (add(seeds, judge->bases.at[i].up, LAM_SEED_UP, true, err) < 0)
            return -1;
    return 0;
}

/* While a flat face is upright it needs no support and has no steps, so there is a narrow valley
 * all round the sphere. */
static int add_upright(lam_seeds *seeds, lam_vec normal, lam_error *err)
{
    const lam_vec u = lam_any_perpendicular(normal), v = lam_cross(normal, u);
    for (int i = 0; i < RING_STEPS; i++) {
        const double angle = M_PI * i / RING_STEPS;
        if (add(seeds, lam_add(lam_scale(u, cos(angle)), lam_scale(v, sin(angle))), LAM_SEED_BOTH,
                false, err) < 0)
            return -1;
    }
    return 0;
}

static int add_flats(lam_seeds *seeds, const lam_vecs *flats, double area, lam_error *err)
{
    for (size_t i = 0, ringed = 0; i < flats->count; i++) {
        const lam_vec normal = lam_unit_vec(flats->at[i]);
        bool new_axis = true;
        for (size_t k = 0; k < i && i < PAIRED_FLATS; k++) {
            const lam_vec edge = lam_cross(normal, lam_unit_vec(flats->at[k]));
            new_axis = new_axis && lam_length(edge) > 0.01;
            if (lam_length(edge) > 0.01 && add(seeds, edge, LAM_SEED_BOTH, true, err) < 0)
                return -1;
        }
        const bool ring = new_axis && i < PAIRED_FLATS && lam_length(flats->at[i]) > 0.02 * area &&
                          ringed++ < RINGED_FLATS;
        if (add(seeds, normal, LAM_SEED_BOTH, true, err) < 0 ||
            (ring && add_upright(seeds, normal, err) < 0))
            return -1;
    }
    return 0;
}

int lam_seed_shape(lam_seeds *seeds, const lam_judge *judge, lam_error *err)
{
    lam_vecs found = {0};
    int result = lam_facing_gather(&found, &judge->normals, FLATS, err);
    if (result == 0)
        result = add_flats(seeds, &found, judge->area, err);
    found.count = 0;
    if (result == 0)
        result = lam_form_corners(&judge->goal->form, &found, err);
    const size_t stride = found.count / MAX_CORNERS + 1;
    for (size_t i = 0; i < found.count && result == 0; i += stride)
        result = add(seeds, found.at[i], LAM_SEED_BOTH, true, err);
    for (int axis = 0; axis < 3 && result == 0; axis++)
        result = add(seeds, lam_affine_identity().row[axis], LAM_SEED_BOTH, true, err);
    free(found.at);
    return result;
}

static int by_axis(const void *a, const void *b)
{
    const lam_seed *p = a, *q = b;
    for (int axis = 0; axis < 3; axis++) {
        const double difference = round(p->axis.at[axis] * 1e11) - round(q->axis.at[axis] * 1e11);
        if (difference != 0)
            return difference > 0 ? 1 : -1;
    }
    return 0;
}

void lam_seeds_merge(lam_seeds *seeds)
{
    for (lam_seed *seed = seeds->at; seed < seeds->at + seeds->count; seed++) {
        const lam_vec axis = seed->axis;
        if ((axis.z != 0 ? axis.z : axis.y != 0 ? axis.y : axis.x) < 0)
            *seed =
                (lam_seed){lam_scale(axis, -1),
                           seed->ways == LAM_SEED_BOTH ? LAM_SEED_BOTH : seed->ways ^ LAM_SEED_BOTH,
                           seed->special};
    }
    if (seeds->count == 0)
        return;
    qsort(seeds->at, seeds->count, sizeof *seeds->at, by_axis);
    lam_seed *kept = seeds->at;
    for (const lam_seed *seed = seeds->at + 1; seed < seeds->at + seeds->count; seed++) {
        if (by_axis(kept, seed) != 0)
            *++kept = *seed;
        kept->ways |= seed->ways;
        kept->special |= seed->special;
    }
    seeds->count = (size_t)(kept + 1 - seeds->at);
}
