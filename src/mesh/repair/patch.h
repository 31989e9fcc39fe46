/* The triangles that close one hole. */
#pragma once

#include "model/indexed_mesh.h"

/* The boundary of a hole, running as the patch must. */
typedef struct {
    size_t count; /* At least 3. */
    const uint32_t *vertices;
    const lam_vec *points;
    const lam_vec *normals; /* Of the face beyond the edge from each point to the next; length 1. */
    /* Edges that the mesh has already, which a patch should not add again. Sorted. */
    const uint64_t *edges;
    size_t edge_count;
} lam_hole_boundary;

static inline uint64_t lam_edge_key(uint32_t a, uint32_t b)
{
    return (uint64_t)LAM_MIN(a, b) << 32 | LAM_MAX(a, b);
}

/* Writes count - 2 triangles, as places on the boundary. */
LAM_CHECKED int lam_patch_hole(const lam_hole_boundary *boundary, uint32_t (*triangles)[3],
                               lam_error *err);
