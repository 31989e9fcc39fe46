/* Triangulates polygonal faces: as a fan about the first corner where that is valid, in linear
 * time, and otherwise by ear clipping. */
#include "format/mesh/polygons.h"

#include <assert.h>

#include "geom/ear_clipping.h"
#include "model/origin.h"

int lam_polygons_add_vertex(lam_polygons *polygons, lam_vec point, lam_error *err)
{
    if (polygons->vertices.count == UINT32_MAX)
        return lam_fail(err, LAM_ELIMIT, "more vertices than the limit of %u", UINT32_MAX);
    return LAM_PUSH(&polygons->vertices, point, err);
}

int lam_polygons_start_face(lam_polygons *polygons, lam_error *err)
{
    polygons->latest = polygons->faces.count;
    return LAM_PUSH(&polygons->faces, 0, err);
}

int lam_polygons_add_corner(lam_polygons *polygons, uint32_t vertex, lam_error *err)
{
    assert(polygons->latest < polygons->faces.count);
    const uint32_t corners = ++polygons->faces.at[polygons->latest];
    if (corners > LAM_MAX_CORNERS)
        return lam_fail(err, LAM_ELIMIT, "a face has more corners than the limit of %d",
                        LAM_MAX_CORNERS);
    polygons->triangles += corners >= 3;
    return LAM_PUSH(&polygons->faces, vertex, err);
}

/* The normal of the fan's triangle that ends at corner `i`, as long as twice its area. */
static lam_vec fan_normal(const lam_vec *ring, uint32_t i)
{
    return lam_cross(lam_sub(ring[i - 1], ring[0]), lam_sub(ring[i], ring[0]));
}

/* Whether the fan about the first corner triangulates a ring: none of its triangles faces backward.
 */
static bool fan_is_valid(const lam_vec *ring, uint32_t count)
{
    lam_vec normal = {0};
    for (uint32_t i = 2; i < count; i++)
        normal = lam_add(normal, fan_normal(ring, i));
    for (uint32_t i = 2; i < count; i++)
        if (lam_dot(normal, fan_normal(ring, i)) <= 0)
            return false;
    return true;
}

typedef struct {
    lam_vec ring[LAM_MAX_CORNERS];
    uint32_t triangles[LAM_MAX_CORNERS][3];
} scratch;

static int add_face(const lam_vec *vertices, const uint32_t *corners, uint32_t count, scratch *work,
                    lam_mesh *mesh, lam_error *err)
{
    for (uint32_t i = 0; i < count && count > 3; i++)
        work->ring[i] = lam_vec_as_floats(lam_sub(vertices[corners[i]], mesh->origin));
    const bool fan = count <= 3 || fan_is_valid(work->ring, count);
    if (!fan && lam_clip_ears(work->ring, count, work->triangles, err) < 0)
        return -1;
    for (uint32_t i = 0; i + 2 < count; i++) {
        const uint32_t in_fan[3] = {0, i + 1, i + 2}, *indexes = fan ? in_fan : work->triangles[i];
        const lam_vec points[3] = {vertices[corners[indexes[0]]], vertices[corners[indexes[1]]],
                                   vertices[corners[indexes[2]]]};
        const lam_triangle triangle = lam_triangle_from(points, mesh->origin);
        mesh->rounding =
            LAM_MAX(mesh->rounding, lam_rounding_harm(points, &triangle, mesh->origin));
        if (lam_mesh_add(mesh, &triangle, err) < 0)
            return -1;
    }
    return 0;
}

/* A vertex that no face uses does not count. */
static lam_vec origin_of(const lam_polygons *polygons)
{
    const uint32_t *faces = polygons->faces.at;
    lam_box box = lam_box_empty();
    for (size_t at = 0; at < polygons->faces.count && lam_box_is_far(box); at += 1 + faces[at])
        for (uint32_t i = 1; i <= faces[at]; i++)
            box = lam_box_with_finite(box, polygons->vertices.at[faces[at + i]]);
    return lam_origin_for(box);
}

int lam_polygons_to_mesh(const lam_polygons *polygons, lam_mesh *mesh, lam_error *err)
{
    if (polygons->triangles == 0 && polygons->vertices.count > 0)
        return lam_fail(err, LAM_EDATA, LAM_POINT_CLOUD);
    mesh->origin = origin_of(polygons);
    scratch *work = lam_alloc_raw(1, sizeof *work, err);
    int result = work ? 0 : -1;
    const uint32_t *faces = polygons->faces.at;
    for (size_t at = 0; at < polygons->faces.count && result == 0; at += 1 + faces[at])
        result = add_face(polygons->vertices.at, faces + at + 1, faces[at], work, mesh, err);
    free(work);
    return result;
}

void lam_polygons_free(lam_polygons *polygons)
{
    free(polygons->vertices.at);
    free(polygons->faces.at);
    *polygons = (lam_polygons){0};
}
