/* Affine maps: rotations, scalings, reflections and translations. */
#pragma once

#include "geom/vec.h"

/* p goes to (row[0] . p, row[1] . p, row[2] . p) + shift. */
typedef struct {
    lam_vec row[3];
    lam_vec shift;
} lam_affine;

static inline lam_vec lam_affine_direction(const lam_affine *map, lam_vec v)
{
    return lam_xyz(lam_dot(map->row[0], v), lam_dot(map->row[1], v), lam_dot(map->row[2], v));
}

static inline lam_vec lam_affine_point(const lam_affine *map, lam_vec p)
{
    return lam_add(lam_affine_direction(map, p), map->shift);
}

/* Negative if the map mirrors. */
static inline double lam_affine_determinant(const lam_affine *map)
{
    return lam_dot(map->row[0], lam_cross(map->row[1], map->row[2]));
}

lam_affine lam_affine_identity(void);
lam_affine lam_affine_scaling(lam_vec factors);
lam_affine lam_affine_translation(lam_vec shift);

/* About the fixed axes, in degrees: X first, then Y, then Z. Right angles are exact. */
lam_affine lam_affine_rotation(lam_vec degrees);

/* The map that does `first`, and then `second`. */
lam_affine lam_affine_then(lam_affine first, lam_affine second);
