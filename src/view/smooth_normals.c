/* A corner's normal is the weighted mean over the triangles round its vertex that lie within the
 * crease angle of its own. Those are listed for all vertices at once, by a counting sort. */
#include "view/smooth_normals.h"

enum { LARGEST_FAN = 256 };         /* The hub of more triangles than this stays flat. */
static const double CREASE = 0.875; /* The cosine of 29 degrees. */

int lam_vertex_fans_build(lam_vertex_fans *fans, const lam_mesh *mesh, lam_error *err)
{
    if (lam_indexed_from_mesh(&fans->indexed, mesh, 0, mesh->count, err) < 0)
        return -1;
    const lam_face *faces = fans->indexed.faces.at;
    const size_t vertices = fans->indexed.vertices.count, corners = 3 * mesh->count;
    if (!(fans->first = lam_alloc(vertices + 1, sizeof *fans->first, err)))
        return -1;
    if (!(fans->corners = lam_alloc_raw(corners, sizeof *fans->corners, err)))
        return -1;
    for (size_t i = 0; i < corners; i++)
        fans->first[faces[i / 3].vertex[i % 3]]++;
    for (size_t i = 0; i < vertices; i++)
        fans->first[i + 1] += fans->first[i];
    for (size_t i = 0; i < corners; i++)
        fans->corners[--fans->first[faces[i / 3].vertex[i % 3]]] = (uint32_t)i;
    return 0;
}

void lam_vertex_fans_free(lam_vertex_fans *fans)
{
    lam_indexed_free(&fans->indexed);
    free(fans->first);
    free(fans->corners);
}

/* Triangles count by their angle, so that it matters little how a face was cut up, and by their
 * area, so that a fillet does not bend the plane beside it. */
lam_vec lam_smooth_normal(const lam_vertex_fans *fans, size_t triangle, int corner, lam_vec flat)
{
    const lam_indexed *mesh = &fans->indexed;
    const uint32_t vertex_id = mesh->faces.at[triangle].vertex[corner];
    if (fans->first[vertex_id + 1] - fans->first[vertex_id] > LARGEST_FAN)
        return flat;
    const lam_vec at = lam_indexed_point(mesh, vertex_id);
    lam_vec sum = {0};
    for (uint32_t i = fans->first[vertex_id]; i < fans->first[vertex_id + 1]; i++) {
        const uint32_t other = fans->corners[i];
        const lam_face face = mesh->faces.at[other / 3];
        const lam_vec a = lam_sub(lam_indexed_point(mesh, face.vertex[(other + 1) % 3]), at);
        const lam_vec b = lam_sub(lam_indexed_point(mesh, face.vertex[(other + 2) % 3]), at);
        const lam_vec normal = lam_cross(a, b);
        const double length = lam_length(normal);
        if (lam_dot(normal, flat) > CREASE * length)
            sum = lam_add(sum, lam_scale(normal, atan2(length, lam_dot(a, b))));
    }
    return lam_unit_vec(sum);
}
