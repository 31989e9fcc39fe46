/* Which way each shell of a surface ought to face, judged by how the shells lie in each other.
 * Here a shell is a group of faces joined by edges. */
#pragma once

#include "mesh/surface.h"

typedef struct {
    double volume, area;
    lam_box box;
    uint32_t faces;
    uint32_t kept, turned; /* Of the faces that came with the mesh, by their marks. */
    bool closed;           /* Watertight by itself. No other shell is judged. */
    bool flat;             /* Closed, with no more inside than rounding leaves. */
    bool inside_out;
} lam_shell;

typedef struct {
    LAM_ARRAY(lam_shell) shells;
    uint32_t *shell_of; /* By face; meaningless for one that was dropped. */
} lam_nesting;

/* A shell that reaches outside all larger ones should face out. One within a solid is a cavity if
 * it faces in, or if its own faces disagreed too much to tell. In a body that is `outward_only`,
 * an inward shell may also be a cavity that breaks the surface.
 * Free `nesting`, which starts as zeros, whatever the result. */
int lam_surface_nest(const lam_surface *surface, bool outward_only, lam_nesting *nesting,
                     lam_error *err);

void lam_nesting_free(lam_nesting *nesting);
