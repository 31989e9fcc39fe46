/* Which way each shell of a surface ought to face, judged by how the shells lie in each other.
 * Here a shell is a sheet, with any others that it needs to be closed. */
#pragma once

#include "mesh/repair/groups.h"

typedef struct {
    double volume, area;
    lam_box box;
    uint32_t kept, flipped, two_sided, repeated; /* Counts of faces, by their marks. */
    bool closed; /* Watertight by itself. No other shell is judged. */
    bool flat;   /* Closed, with no more inside than rounding leaves. */
    bool inside_out;
    bool paired;    /* A side of a two-sided shell whose sides have no edge in common. */
    bool redundant; /* The back of a two-sided shell, or a cavity with the insert that fills it. */
} lam_shell;

typedef struct {
    LAM_ARRAY(lam_shell) shells;
    lam_face_groups groups; /* The faces of each. */
} lam_nesting;

/* A shell that reaches outside all larger ones should face out. One within a solid is a cavity if
 * it faces in, or if its own faces disagreed too much to tell. In a body that is `outward_only`,
 * an inward shell may also be a cavity that breaks the surface.
 * A two-sided shell within a solid is a cavity if that solid is two-sided too, and else an insert.
 * Free `nesting`, which starts as zeros, whatever the result. */
LAM_CHECKED int lam_surface_nest(const lam_surface *surface, bool outward_only,
                                 lam_nesting *nesting, lam_error *err);

void lam_nesting_free(lam_nesting *nesting);
