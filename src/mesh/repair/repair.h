/* Repairing a damaged mesh, body by body, so that it is watertight and faces outward. Faces that
 * are valid keep their corners, so damage stays where it is. */
#pragma once

#include "base/buffer.h"
#include "model/mesh.h"

typedef struct {
    double weld;      /* The widest crack to close, or LAM_UNSET to judge by the mesh. */
    double max_hole;  /* The widest hole to close, or LAM_UNSET for all. */
    bool only_broken; /* Watertight bodies are left as they are, unless they are two-sided. */
} lam_repair_options;

typedef enum {
    LAM_FIX_NOT_FINITE,
    LAM_FIX_DEGENERATE,
    LAM_FIX_DOUBLED,
    LAM_FIX_STRAY,
    LAM_FIX_WELDED,
    LAM_FIX_REWOUND,
    LAM_FIX_HOLES,
    LAM_FIX_KINDS,
} lam_fix;

typedef struct {
    uint64_t fixed[LAM_FIX_KINDS];
    uint64_t added_facets, open_holes;
} lam_repairs;

/* Replaces the mesh with its repaired form. On failure it is left as it was. */
LAM_CHECKED int lam_mesh_repair(lam_mesh *mesh, const lam_repair_options *options,
                                lam_repairs *repairs, lam_error *err);

/* Makes the bodies of a watertight mesh agree, by turning any that is inside out; with
 * `each_shell`, each shell that is. */
LAM_CHECKED int lam_mesh_face_outward(lam_mesh *mesh, bool each_shell, lam_error *err);

/* The name of a kind of fix in reports, as in "doubled_facets". */
const char *lam_fix_key(lam_fix fix);

/* Appends a list in words, as in "dropped 2 doubled facets, closed 1 hole"; or nothing. */
void lam_repairs_describe(const lam_repairs *repairs, lam_buffer *text);
