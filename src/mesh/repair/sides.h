/* What lies on the two sides of a sheet, judged by rays through the mesh as it came. */
#pragma once

#include "mesh/rays.h"
#include "mesh/repair/duplicates.h"
#include "mesh/repair/groups.h"

typedef enum {
    LAM_SIDES_UNKNOWN, /* They have not been probed. */
    LAM_SIDES_UNCLEAR,
    LAM_SIDES_EXPOSED,      /* Just one is open to the outside. */
    LAM_SIDES_DIFFER,       /* Just one is solid. */
    LAM_SIDES_SOLID,        /* Both are solid. */
    LAM_SIDES_MOSTLY_SOLID, /* Both are solid by most rays, but not all. */
    LAM_SIDES_OPPOSED,      /* Both are solid, and one is inside out. */
    LAM_SIDES_UNWOUND,      /* Neither is wound round: they are empty, or in two-sided solids. */
} lam_sides;

static inline bool lam_sides_are_solid(lam_sides sides)
{
    return sides == LAM_SIDES_SOLID || sides == LAM_SIDES_MOSTLY_SOLID ||
           sides == LAM_SIDES_OPPOSED;
}

/* `caster` holds every face, and `copies` tells how often each came. */
lam_sides lam_probe_sides(const lam_ray_caster *caster, const lam_copies *copies,
                          lam_face_list sheet);
