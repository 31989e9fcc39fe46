#include "geom/affine.h"

lam_affine lam_affine_scaling(lam_vec factors)
{
    return (lam_affine){
        .row = {lam_xyz(factors.x, 0, 0), lam_xyz(0, factors.y, 0), lam_xyz(0, 0, factors.z)}};
}

lam_affine lam_affine_identity(void)
{
    return lam_affine_scaling(lam_xyz(1, 1, 1));
}

lam_affine lam_affine_translation(lam_vec shift)
{
    lam_affine map = lam_affine_identity();
    map.shift = shift;
    return map;
}

static lam_affine rotation_about(int axis, double degrees)
{
    degrees = fmod(degrees, 360);
    double sine = sin(lam_radians(degrees)), cosine = cos(lam_radians(degrees));
    if (fmod(degrees, 90) == 0) {
        sine = round(sine);
        cosine = round(cosine);
    }
    const int u = (axis + 1) % 3, v = (axis + 2) % 3;
    lam_affine map = lam_affine_identity();
    map.row[u].at[u] = map.row[v].at[v] = cosine;
    map.row[u].at[v] = -sine;
    map.row[v].at[u] = sine;
    return map;
}

lam_affine lam_affine_rotation(lam_vec degrees)
{
    lam_affine map = lam_affine_identity();
    for (int axis = 0; axis < 3; axis++)
        map = lam_affine_then(map, rotation_about(axis, degrees.at[axis]));
    return map;
}

lam_affine lam_affine_then(lam_affine first, lam_affine second)
{
    lam_affine map = {.shift = lam_affine_point(&second, first.shift)};
    for (int i = 0; i < 3; i++)
        for (int k = 0; k < 3; k++)
            map.row[i] = lam_add(map.row[i], lam_scale(first.row[k], second.row[i].at[k]));
    return map;
}
