/* Equal faces are found round their edges. Two triangulations of a polygon are sheets with the same
 * boundary, which sorting by a hash of its edges brings together. The cost is n log n. */
#include "mesh/repair/duplicates.h"

#include "base/hash.h"
#include "mesh/repair/groups.h"

static const double PLANAR = 1 - 1e-6; /* A cosine that allows for rounding. */

typedef struct {
    lam_surface *surface;
    lam_copies *copies;
    uint64_t dropped;
} merger;

typedef struct {
    uint64_t boundary; /* A hash of its edges. */
    lam_face_list faces;
} polygon;

typedef LAM_ARRAY(polygon) polygon_list;

static void add_copies(const merger *self, uint32_t original, uint32_t copy, bool reversed)
{
    const int same = self->copies[copy].along + 1, opposite = self->copies[copy].against;
    lam_copies *sum = &self->copies[original];
    sum->along = (uint8_t)LAM_MIN(sum->along + (reversed ? opposite : same), LAM_MAX_COPIES);
    sum->against = (uint8_t)LAM_MIN(sum->against + (reversed ? same : opposite), LAM_MAX_COPIES);
}

static void drop(merger *self, uint32_t face)
{
    self->dropped += !(self->surface->marks.at[face] & LAM_FACE_ADDED);
    lam_surface_drop(self->surface, face);
}

static int merge_equal_faces(merger *self, lam_error *err)
{
    lam_duplicates duplicates = {0};
    int result = lam_surface_find_duplicates(self->surface, &duplicates, err);
    for (size_t i = 0; i < duplicates.count; i++) {
        add_copies(self, duplicates.at[i].original, duplicates.at[i].face,
                   duplicates.at[i].reversed);
        drop(self, duplicates.at[i].face);
    }
    if (result == 0 && duplicates.count > 0)
        result = lam_surface_link(self->surface, err);
    free(duplicates.at);
    return result;
}

/* Lists a sheet if it is planar; or if it is warped, but all its vertices are on its boundary. */
static int list_polygon(const merger *self, lam_face_list faces, polygon_list *list, lam_error *err)
{
    const lam_surface *surface = self->surface;
    polygon found = {.faces = faces};
    ptrdiff_t edges = 0;
    bool already_two_sided = true;
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        already_two_sided = already_two_sided && self->copies[*face].against > 0;
        for (uint32_t half_edge = 3 * *face; half_edge < 3 * *face + 3; half_edge++) {
            if (lam_half_edge_twin(surface->radial, half_edge) != LAM_NO_HALF_EDGE)
                continue;
            const uint32_t a = lam_half_edge_from(&surface->mesh, half_edge);
            const uint32_t b = lam_half_edge_to(&surface->mesh, half_edge);
            found.boundary += lam_hash(LAM_MIN(a, b), LAM_MAX(a, b));
            edges++;
        }
    }
    if (edges == 0)
        return 0;
    const bool warped_polygon = faces.end - faces.begin == edges - 2 && !already_two_sided;
    if (!warped_polygon && lam_sheet_flatness(surface, faces) < PLANAR)
        return 0;
    return LAM_PUSH(list, found, err);
}

static int by_boundary(const void *a, const void *b)
{
    const polygon *p = a, *q = b;
    if (p->boundary != q->boundary)
        return p->boundary < q->boundary ? -1 : 1;
    return p->faces.begin < q->faces.begin ? -1 : 1;
}

static void merge_polygon(merger *self, lam_face_list original, lam_face_list copy)
{
    uint32_t largest = *copy.begin;
    lam_vec normal = {0};
    for (const uint32_t *face = copy.begin; face < copy.end; face++) {
        const lam_vec other = lam_surface_normal(self->surface, *face);
        if (lam_dot(other, other) > lam_dot(normal, normal)) {
            largest = *face;
            normal = other;
        }
        drop(self, *face);
    }
    for (const uint32_t *face = original.begin; face < original.end; face++)
        add_copies(self, *face, largest,
                   lam_dot(normal, lam_surface_normal(self->surface, *face)) < 0);
}

static int merge_equal_polygons(merger *self, lam_error *err)
{
    lam_face_groups sheets = {0};
    polygon_list list = {0};
    int result = lam_find_sheets(&sheets, self->surface, NULL, err);
    for (uint32_t i = 0; result == 0 && i < sheets.count; i++)
        result = list_polygon(self, lam_face_groups_get(&sheets, i), &list, err);
    if (result == 0 && list.count > 1) {
        qsort(list.at, list.count, sizeof *list.at, by_boundary);
        for (size_t i = 1, first = 0; i < list.count; i++) {
            if (list.at[i].boundary == list.at[first].boundary)
                merge_polygon(self, list.at[first].faces, list.at[i].faces);
            else
                first = i;
        }
        result = lam_surface_link(self->surface, err);
    }
    free(list.at);
    lam_face_groups_free(&sheets);
    return result;
}

int lam_surface_merge_duplicates(lam_surface *surface, lam_copies *copies, uint64_t *dropped,
                                 lam_error *err)
{
    merger self = {.surface = surface, .copies = copies};
    int result = merge_equal_faces(&self, err);
    if (result == 0 && lam_surface_is_non_manifold(surface))
        result = merge_equal_polygons(&self, err);
    *dropped += self.dropped;
    return result;
}
