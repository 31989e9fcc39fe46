/* The shells of a mesh: groups of faces that are joined by shared vertices. */
#pragma once

#include "model/mesh.h"

typedef struct {
    size_t shells;
    bool closed; /* No edge belongs to just one face. */
} lam_shell_count;

/* Each body is judged alone, with exactly equal corners joined and collapsed faces left out. */
LAM_CHECKED int lam_mesh_count_shells(const lam_mesh *mesh, lam_shell_count *count, lam_error *err);

/* 1 if the signed volume of some shell is below 0, as that of a cavity is; 0 if not, or -1. */
LAM_CHECKED int lam_body_has_inward_shell(const lam_mesh *mesh, const lam_body *body,
                                          lam_error *err);
