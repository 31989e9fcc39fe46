#include "format/mesh/polygons.h"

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
    const uint32_t corners = ++polygons->faces.at[polygons->latest];
    if (corners > LAM_MAX_CORNERS)
        return lam_fail(err, LAM_ELIMIT, "a face has more corners than the limit of %d",
                        LAM_MAX_CORNERS);
    polygons->triangles += corners >= 3;
    return LAM_PUSH(&polygons->faces, vertex, err);
}

/* Whether the fan about the first corner tiles a ring: none of its triangles faces backward. */
static bool fan_tiles(const lam_vec *ring, uint32_t count)
{
    lam_vec normal = {0};
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t i = 2; i < count; i++) {
            const lam_vec own = lam_cross(lam_sub(ring[i - 1], ring[0]), lam_sub(ring[i], ring[0]));
            if (pass == 0)
                normal = lam_add(normal, own);
            else if (lam_dot(normal, own) <= 0)
                return false;
        }
    }
    return true;
}

typedef struct {
    lam_vec ring[LAM_MAX_CORNERS];
    uint32_t pieces[LAM_MAX_CORNERS][3];
} scratch;

static int add_face(const lam_vec *vertices, const uint32_t *corners, uint32_t count, scratch *work,
                    lam_mesh *mesh, lam_error *err)
{
    for (uint32_t i = 0; i < count && count > 3; i++)
        work->ring[i] = lam_vec_as_floats(lam_sub(vertices[corners[i]], mesh->origin));
    const bool fan = count <= 3 || fan_tiles(work->ring, count);
    if (!fan && lam_clip_ears(work->ring, count, work->pieces, err) < 0)
        return -1;
    for (uint32_t i = 0; i + 2 < count; i++) {
        const uint32_t blade[3] = {0, i + 1, i + 2}, *piece = fan ? blade : work->pieces[i];
        const lam_vec points[3] = {vertices[corners[piece[0]]], vertices[corners[piece[1]]],
                                   vertices[corners[piece[2]]]};
        const lam_triangle triangle = lam_triangle_from(points, mesh->origin);
        mesh->rounding =
            LAM_MAX(mesh->rounding, lam_rounding_harm(points, &triangle, mesh->origin));
        if (lam_mesh_add(mesh, &triangle, err) < 0)
            return -1;
    }
    return 0;
}

/* A vertex that no face uses has no say. */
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
