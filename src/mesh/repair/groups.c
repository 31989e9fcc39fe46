/* Connected components of faces, by union-find and a counting sort, in nearly linear time. */
#include "mesh/repair/groups.h"

#include "base/union_find.h"

int lam_face_groups_from_sets(lam_face_groups *groups, const lam_surface *surface, uint32_t *sets,
                              lam_error *err)
{
    const uint32_t faces = lam_surface_faces(surface);
    *groups = (lam_face_groups){.of = sets};
    /* A face's parent is always an earlier face, whose entry has by then become its group. */
    for (uint32_t face = 0; face < faces; face++)
        if (lam_surface_has(surface, face))
            sets[face] = sets[face] == face ? groups->count++ : sets[sets[face]];
    groups->faces = lam_alloc_raw(faces, sizeof *groups->faces, err);
    groups->start = lam_alloc((size_t)groups->count + 2, sizeof *groups->start, err);
    if (!groups->faces || !groups->start)
        return -1;
    /* Counts stand two places on, so that filling moves each start to where it belongs. */
    for (uint32_t face = 0; face < faces; face++)
        if (lam_surface_has(surface, face))
            groups->start[sets[face] + 2]++;
    for (uint32_t group = 0; group < groups->count; group++)
        groups->start[group + 2] += groups->start[group + 1];
    for (uint32_t face = 0; face < faces; face++)
        if (lam_surface_has(surface, face))
            groups->faces[groups->start[sets[face] + 1]++] = face;
    return 0;
}

uint32_t *lam_sheet_sets(const lam_surface *surface, const uint8_t *kinds, lam_error *err)
{
    uint32_t *sets = lam_union_find_new(lam_surface_faces(surface), err);
    for (uint32_t half_edge = 0; sets && half_edge < 3 * lam_surface_faces(surface); half_edge++) {
        const uint32_t twin = lam_half_edge_twin(surface->radial, half_edge);
        /* Each pair is seen once, and LAM_NO_HALF_EDGE is above every half-edge. */
        if (twin > half_edge)
            continue;
        if (!kinds ||
            (kinds[half_edge / 3] == kinds[twin / 3] && kinds[half_edge / 3] != LAM_KIND_ALONE))
            lam_union_find_union(sets, half_edge / 3, twin / 3);
    }
    return sets;
}

int lam_find_sheets(lam_face_groups *sheets, const lam_surface *surface, const uint8_t *kinds,
                    lam_error *err)
{
    uint32_t *sets = lam_sheet_sets(surface, kinds, err);
    return sets ? lam_face_groups_from_sets(sheets, surface, sets, err) : -1;
}

double lam_sheet_flatness(const lam_surface *surface, lam_face_list faces)
{
    lam_vec largest = {0};
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        const lam_vec normal = lam_surface_normal(surface, *face);
        if (lam_dot(normal, normal) > lam_dot(largest, largest))
            largest = normal;
    }
    double min_cosine = 1;
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        const lam_vec normal = lam_surface_normal(surface, *face);
        const double sizes = lam_length(normal) * lam_length(largest);
        /* Rounding can give a sliver any plane. */
        if (sizes > 1e-4 * lam_dot(largest, largest))
            min_cosine = fmin(min_cosine, fabs(lam_dot(normal, largest)) / sizes);
    }
    return min_cosine;
}

void lam_face_groups_free(lam_face_groups *groups)
{
    free(groups->of);
    free(groups->faces);
    free(groups->start);
    *groups = (lam_face_groups){0};
}
