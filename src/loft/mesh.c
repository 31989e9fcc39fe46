/* A loft as triangles: a strip between each two isocurves of a wall, and a triangulation of each
 * cap. Walls and caps share the points of their rims, so the mesh is closed. The strips take
 * linear time. */
#include "geom/triangulate.h"
#include "loft/loft.h"
#include "loft/parts.h"

static void set_corner(lam_triangle *triangle, int corner, lam_point p, double z)
{
    triangle->corner[corner][0] = (float)p.x;
    triangle->corner[corner][1] = (float)p.y;
    triangle->corner[corner][2] = (float)z;
}

int lam_wall_triangles(const lam_wall *wall, double from, double to, lam_triangle_visitor *visit,
                       void *context, lam_error *err)
{
    for (size_t patch = 0; patch < wall->patches.count; patch++)
        for (size_t row = 0; row + 1 < wall->patches.at[patch].isocurves.count; row++) {
            const lam_isocurve *lower = &wall->patches.at[patch].isocurves.at[row],
                               *upper = lower + 1;
            const double low = lam_isocurve_height(wall, patch, row);
            const double high = lam_isocurve_height(wall, patch, row + 1);
            if (high <= from || low >= to)
                continue;
            lam_strip_walk walk = {.lower = lower, .upper = upper};
            for (lam_strip_walk last = walk; lam_strip_walk_step(&walk); last = walk) {
                lam_triangle triangle;
                set_corner(&triangle, 0, lam_isocurve_point(upper, last.j), high);
                set_corner(&triangle, 1, lam_isocurve_point(lower, last.i), low);
                if (walk.i > last.i)
                    set_corner(&triangle, 2, lam_isocurve_point(lower, walk.i), low);
                else
                    set_corner(&triangle, 2, lam_isocurve_point(upper, walk.j), high);
                if (visit(context, &triangle, err) < 0)
                    return -1;
            }
        }
    return 0;
}

static int add_volume(void *sum, const lam_triangle *triangle, lam_error *err)
{
    (void)err;
    *(double *)sum += lam_centroid(triangle).x * lam_area_normal(triangle).x / 2;
    return 0;
}

double lam_wall_volume(const lam_wall *wall)
{
    double volume = 0;
    const int status = lam_wall_triangles(wall, -HUGE_VAL, HUGE_VAL, add_volume, &volume, NULL);
    return status == 0 ? volume : 0;
}

static int add_triangle(void *mesh, const lam_triangle *triangle, lam_error *err)
{
    return lam_mesh_add(mesh, triangle, err);
}

static int add_cap(const lam_loft_joint *joint, const lam_loft_cap *cap, lam_mesh *mesh,
                   lam_error *err)
{
    lam_rings rings = {0};
    lam_tiles tiles = {0};
    double z = 0;
    int result = 0;
    for (size_t i = cap->first; i < cap->end && result == 0; i++) {
        const lam_loft_rim rim = joint->rims.at[i];
        const lam_wall_section *section = lam_wall_rim(rim.wall, rim.top);
        z = section->z;
        result = lam_isocurve_points(&section->isocurve, &rings.points, err);
        if (result == 0)
            result = LAM_PUSH(&rings.ends, rings.points.count, err);
        if (result == 0 && rim.top != cap->faces_up)
            lam_rings_reverse(&rings, i - cap->first);
    }
    if (result == 0 && lam_rings_triangulate(&rings, &tiles, err) < 0)
        result = lam_fail_in(err, "at z = %g", z);
    for (size_t i = 0; i < tiles.count && rings.points.at && result == 0; i++) {
        lam_triangle triangle;
        for (int k = 0; k < 3; k++)
            set_corner(&triangle, cap->faces_up ? k : 2 - k, rings.points.at[tiles.at[i].corner[k]],
                       z);
        result = lam_mesh_add(mesh, &triangle, err);
    }
    lam_rings_free(&rings);
    free(tiles.at);
    return result;
}

int lam_loft_mesh(const lam_loft *loft, lam_mesh *mesh, lam_error *err)
{
    for (size_t i = 0; i < loft->walls.count; i++)
        if (lam_wall_triangles(loft->walls.at[i].wall, -HUGE_VAL, HUGE_VAL, add_triangle, mesh,
                               err) < 0)
            return -1;
    for (size_t i = 0; i < 2 * loft->layers.count; i++)
        for (size_t k = 0; k < loft->joints[i].caps.count; k++)
            if (add_cap(&loft->joints[i], &loft->joints[i].caps.at[k], mesh, err) < 0)
                return -1;
    mesh->has_unit = true;
    return lam_mesh_close_body(mesh, (lam_body){0}, err);
}
