/* Starting directions for the search: a Fibonacci lattice on the sphere, a grid of angles, and
 * directions that the flat faces, the convex hull and the tolerances suggest. Merging sorts
 * them. */
#include "orient/seeds.h"

#include "geom/affine.h"
#include "orient/normals.h"

enum { FLATS = 60, PAIRED_FLATS = 10, RING_STEPS = 60, RINGED_FLATS = 3, MAX_CORNERS = 2000 };

/* Rounding noise is taken off, so that an axis of the part's own frame is exact. */
static int add(lam_direction_seeds *seeds, lam_vec direction, unsigned senses, bool from_shape,
               lam_error *err)
{
    direction = lam_unit_vec(direction);
    for (int axis = 0; axis < 3; axis++)
        direction.at[axis] = fabs(direction.at[axis]) < 1e-12 ? 0 : direction.at[axis];
    if (!(lam_length(direction) > 0))
        return 0;
    const lam_direction_seed seed = {.axis = direction, .senses = senses, .from_shape = from_shape};
    return LAM_PUSH(seeds, seed, err);
}

/* A spiral by the golden angle, over half the sphere. */
int lam_seeds_add_sphere(lam_direction_seeds *seeds, size_t axes, lam_error *err)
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

int lam_seeds_add_grid(lam_direction_seeds *seeds, double degrees, lam_error *err)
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

int lam_seeds_add_hull(lam_direction_seeds *seeds, const lam_objective *objective, size_t max_count,
                       unsigned senses, lam_error *err)
{
    lam_vecs faces = {0};
    int result = lam_normals_cluster(&faces, &objective->hull.faces, max_count, err);
    for (size_t i = 0; i < faces.count && result == 0; i++)
        result = add(seeds, lam_scale(faces.at[i], -1), senses, true, err);
    free(faces.at);
    return result;
}

int lam_seeds_add_bases(lam_direction_seeds *seeds, const lam_objective *objective, lam_error *err)
{
    for (size_t i = 0; i < objective->bases.count; i++)
        if (add(seeds, objective->bases.at[i].up, LAM_SEED_UP, true, err) < 0)
            return -1;
    return 0;
}

/* While a flat face is vertical it needs no support and has no steps, so there is a narrow valley
 * all round the sphere. */
static int add_great_circle(lam_direction_seeds *seeds, lam_vec normal, lam_error *err)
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

static int add_flats(lam_direction_seeds *seeds, const lam_vecs *flats, double area, lam_error *err)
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
            (ring && add_great_circle(seeds, normal, err) < 0))
            return -1;
    }
    return 0;
}

int lam_seeds_add_shape(lam_direction_seeds *seeds, const lam_objective *objective, lam_error *err)
{
    lam_vecs found = {0};
    int result = lam_normals_cluster(&found, &objective->normals, FLATS, err);
    if (result == 0)
        result = add_flats(seeds, &found, objective->area, err);
    found.count = 0;
    if (result == 0)
        result = lam_form_corners(&objective->goal->form, &found, err);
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
    const lam_direction_seed *p = a, *q = b;
    for (int axis = 0; axis < 3; axis++) {
        const double difference = round(p->axis.at[axis] * 1e11) - round(q->axis.at[axis] * 1e11);
        if (difference != 0)
            return difference > 0 ? 1 : -1;
    }
    return 0;
}

void lam_seeds_merge(lam_direction_seeds *seeds)
{
    for (lam_direction_seed *seed = seeds->at; seed < seeds->at + seeds->count; seed++) {
        /* Of an axis and its opposite, the one whose last non-zero coordinate is positive is kept.
         */
        int last = LAM_Z;
        while (last > LAM_X && seed->axis.at[last] == 0)
            last--;
        if (seed->axis.at[last] >= 0)
            continue;
        seed->axis = lam_scale(seed->axis, -1);
        if (seed->senses != LAM_SEED_BOTH)
            seed->senses ^= LAM_SEED_BOTH;
    }
    if (seeds->count == 0)
        return;
    qsort(seeds->at, seeds->count, sizeof *seeds->at, by_axis);
    lam_direction_seed *kept = seeds->at;
    for (const lam_direction_seed *seed = seeds->at + 1; seed < seeds->at + seeds->count; seed++) {
        if (by_axis(kept, seed) != 0)
            *++kept = *seed;
        kept->senses |= seed->senses;
        kept->from_shape |= seed->from_shape;
    }
    seeds->count = (size_t)(kept + 1 - seeds->at);
}
