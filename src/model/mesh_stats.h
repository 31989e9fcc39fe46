/* What one quick pass over a mesh can tell, so that a clean mesh never pays for repair. */
#pragma once

#include "model/mesh.h"

typedef struct {
    lam_box box;           /* Of the finite triangles that are printed. */
    lam_box reach;         /* The same, with those of negative bodies. */
    bool finite;           /* Every coordinate is a number. */
    bool watertight;       /* In each body, every edge is run as often one way as the other. */
    bool may_be_two_sided; /* It is watertight, but some shell may enclose nothing. */
    uint64_t hash; /* Of the triangles of each body, whatever their order and first corners. */
} lam_mesh_stats;

LAM_CHECKED int lam_mesh_stats_compute(const lam_mesh *mesh, lam_mesh_stats *stats, lam_error *err);

/* 1 if a mesh has triangles and is finite and watertight, 0 if not, or -1. */
LAM_CHECKED int lam_mesh_is_watertight(const lam_mesh *mesh, lam_error *err);

/* Whether the signed volume of a watertight body is next to nothing, as when it is two-sided. */
bool lam_body_volume_cancels(const lam_mesh *mesh, const lam_body *body);
