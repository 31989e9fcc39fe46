/* Rectangles, indexed by place. All zero is an empty one. */
#pragma once

#include "geom/bvh.h"
#include "geom/rings.h"

typedef struct {
    LAM_ARRAY(lam_rectangle) rectangles; /* The caller fills these in. */
    lam_bvh tree;
} lam_rectangle_index;

typedef LAM_ARRAY(uint32_t) lam_rectangle_ids;

LAM_CHECKED int lam_rectangle_index_build(lam_rectangle_index *index, lam_error *err);
void lam_rectangle_index_free(lam_rectangle_index *index);

/* Replaces `found` with the rectangles within `distance` of `box`, in rising order. */
LAM_CHECKED int lam_rectangle_index_find(const lam_rectangle_index *index, lam_rectangle box,
                                         double distance, lam_rectangle_ids *found, lam_error *err);
