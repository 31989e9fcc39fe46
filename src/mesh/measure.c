/* Area and volume as sums over triangles, the volume by the divergence theorem. Each takes one
 * pass. */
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

lam_box lam_mesh_mapped_box(const lam_mesh *mesh, const lam_affine *map)
{
    lam_box box = lam_box_empty();
    for (size_t b = 0; b < mesh->bodies.count; b++) {
        const lam_body *body = &mesh->bodies.at[b];
        for (size_t i = body->first; i < body->end && !body->negative; i++) {
            const lam_triangle triangle = lam_mesh_get(mesh, i);
            for (int corner = 0; corner < 3; corner++)
                box = lam_box_with(
                    box,
                    lam_affine_point(map, lam_mesh_place(mesh, lam_corner(&triangle, corner))));
        }
    }
    return box;
}

double lam_body_volume(const lam_mesh *mesh, const lam_body *body)
{
    const lam_triangle first = lam_mesh_get(mesh, body->first);
    return lam_mesh_measure(mesh, body->first, body->end, lam_corner(&first, 0)).volume;
}

lam_box lam_body_box(const lam_mesh *mesh, const lam_body *body)
{
    lam_box box = lam_box_empty();
    for (size_t i = body->first; i < body->end; i++) {
        const lam_triangle triangle = lam_mesh_get(mesh, i);
        box = lam_box_union(box, lam_triangle_box(&triangle));
    }
    return box;
}
