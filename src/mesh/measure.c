#include "mesh/measure.h"

lam_measures lam_mesh_measure(const lam_mesh *mesh, size_t first, size_t end, lam_vec pivot)
{
    lam_measures sum = {0};
    for (size_t i = first; i < end; i++) {
        const lam_triangle triangle = lam_mesh_get(mesh, i);
        sum.area += lam_length(lam_area_normal(&triangle)) / 2;
        sum.volume += lam_cone_volume(&triangle, pivot);
    }
    return sum;
}
