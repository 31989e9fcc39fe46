/* A skin as triangles. Walls and ledges share the points of their rims, so the mesh is closed. */
#include "geom/triangulate.h"
#include "loft/parts.h"

static void set_corner(lam_triangle *triangle, int corner, lam_point p, double z)
{
    triangle->corner[corner][0] = (float)p.x;
    triangle->corner[corner][1] = (float)p.y;
    triangle->corner[corner][2] = (float)z;
}

int lam_skin_wall_triangles(const lam_skin_wall *wall, double from, double to,
                            lam_triangle_taker *take, void *context, lam_error *err)
{
    for (size_t belt = 0; belt < wall->belts.count; belt++)
        for (size_t row = 0; row + 1 < wall->belts.at[belt].courses.count; row++) {
            const lam_course *lower = &wall->belts.at[belt].courses.at[row], *upper = lower + 1;
            const double low = lam_course_height(wall, belt, row);
            const double high = lam_course_height(wall, belt, row + 1);
            if (high <= from || low >= to)
                continue;
            lam_seam seam = {lower, upper, 0, 0};
            for (lam_seam last = seam; lam_seam_step(&seam); last = seam) {
                lam_triangle triangle;
                set_corner(&triangle, 0, lam_course_point(upper, last.j), high);
                set_corner(&triangle, 1, lam_course_point(lower, last.i), low);
                if (seam.i > last.i)
                    set_corner(&triangle, 2, lam_course_point(lower, seam.i), low);
                else
                    set_corner(&triangle, 2, lam_course_point(upper, seam.j), high);
                if (take(context, &triangle, err) < 0)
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

double lam_skin_wall_volume(const lam_skin_wall *wall)
{
    double volume = 0;
    const int status =
        lam_skin_wall_triangles(wall, -HUGE_VAL, HUGE_VAL, add_volume, &volume, NULL);
    return status == 0 ? volume : 0;
}

static int add_triangle(void *mesh, const lam_triangle *triangle, lam_error *err)
{
    return lam_mesh_add(mesh, triangle, err);
}

static int add_ledge(const lam_joint *joint, const lam_ledge *ledge, lam_mesh *mesh, lam_error *err)
{
    lam_rings rings = {0};
    lam_tiles tiles = {0};
    double z = 0;
    int result = 0;
    for (size_t i = ledge->first; i < ledge->end && result == 0; i++) {
        const lam_rim rim = joint->rims.at[i];
        const lam_station *station = lam_skin_wall_rim(rim.wall, rim.top);
        z = station->z;
        result = lam_course_points(&station->course, &rings.points, err) < 0
                     ? -1
                     : LAM_PUSH(&rings.ends, rings.points.count, err);
        if (result == 0 && rim.top != ledge->faces_up)
            lam_rings_reverse(&rings, i - ledge->first);
    }
    if (result == 0 && lam_rings_triangulate(&rings, &tiles, err) < 0)
        result = lam_fail_in(err, "at z = %g", z);
    for (size_t i = 0; i < tiles.count && rings.points.at && result == 0; i++) {
        lam_triangle triangle;
        for (int k = 0; k < 3; k++)
            set_corner(&triangle, ledge->faces_up ? k : 2 - k,
                       rings.points.at[tiles.at[i].corner[k]], z);
        result = lam_mesh_add(mesh, &triangle, err);
    }
    lam_rings_free(&rings);
    free(tiles.at);
    return result;
}

int lam_skin_mesh(const lam_skin *skin, lam_mesh *mesh, lam_error *err)
{
    for (size_t i = 0; i < skin->walls.count; i++)
        if (lam_skin_wall_triangles(skin->walls.at[i].wall, -HUGE_VAL, HUGE_VAL, add_triangle, mesh,
                                    err) < 0)
            return -1;
    for (size_t i = 0; i < 2 * skin->tiers.count; i++)
        for (size_t k = 0; k < skin->joints[i].ledges.count; k++)
            if (add_ledge(&skin->joints[i], &skin->joints[i].ledges.at[k], mesh, err) < 0)
                return -1;
    mesh->has_unit = true;
    return lam_mesh_close_body(mesh, (lam_body){0}, err);
}
