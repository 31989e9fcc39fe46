/* The faces of a surface, listed by connected component. */
#pragma once

#include "mesh/surface.h"

/* Groups are numbered by their first faces. Dropped faces are in none. All zero is empty. */
typedef struct {
    uint32_t count;
    uint32_t *of;    /* By face: its group. */
    uint32_t *faces; /* Group by group. */
    uint32_t *start; /* By group, and one more: its place in `faces`. */
} lam_face_groups;

typedef struct {
    const uint32_t *begin, *end;
} lam_face_list;

/* Takes over `sets`, which are disjoint sets of faces. Free `groups` whatever the result. */
LAM_CHECKED int lam_face_groups_from_sets(lam_face_groups *groups, const lam_surface *surface,
                                          uint32_t *sets, lam_error *err);

enum { LAM_KIND_ALONE = UINT8_MAX };

/* Disjoint sets of the sheets: faces joined by edges that have just two. With `kinds`, by face,
 * only faces of one kind are joined, and none of LAM_KIND_ALONE. The caller frees the array. */
uint32_t *lam_sheet_sets(const lam_surface *surface, const uint8_t *kinds, lam_error *err);

/* The same sheets as groups. Free `sheets` whatever the result. */
LAM_CHECKED int lam_find_sheets(lam_face_groups *sheets, const lam_surface *surface,
                                const uint8_t *kinds, lam_error *err);

static inline lam_face_list lam_face_groups_get(const lam_face_groups *groups, uint32_t index)
{
    return (lam_face_list){groups->faces + groups->start[index],
                           groups->faces + groups->start[index + 1]};
}

/* The least cosine of the angle between the largest face's plane and another's, whichever way they
 * are wound. It is 1 for a flat sheet. */
double lam_sheet_flatness(const lam_surface *surface, lam_face_list faces);

void lam_face_groups_free(lam_face_groups *groups);
