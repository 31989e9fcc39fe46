/* The triangles of each slab of a mesh, also of one that is too large to keep in memory. */
#pragma once

#include "mesh/z_buckets.h"
#include "voxelize/crossings.h"

typedef struct lam_slab_index lam_slab_index;

/* See lam_z_buckets_build(). */
LAM_CHECKED lam_slab_index *lam_slab_index_new(const lam_mesh *mesh, uint32_t slabs,
                                               lam_slab_range_finder *find, const void *context,
                                               lam_error *err);

/* The triangles of any slab come in this many parts. */
size_t lam_slab_index_parts(const lam_slab_index *index);

/* Shows one part, which may be read into `scratch` and may hold triangles that only come near. */
LAM_CHECKED int lam_slab_index_get(const lam_slab_index *index, uint32_t slab, size_t part,
                                   lam_buffer *scratch, lam_triangle_list *list, lam_error *err);

void lam_slab_index_free(lam_slab_index *index); /* Accepts NULL. */
