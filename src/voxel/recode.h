/* Voxels whose values go through a table as they stream by. A source is borrowed: it must outlive
 * what is made of it, and is read through that alone. */
#pragma once

#include "model/voxels.h"

/* Each value v becomes table[v], under a copy of `header`. The table covers the source's values,
 * and is copied; NULL changes none. Unless `counts` is NULL, a scan adds to counts[v] the number of
 * voxels that had the value v. */
lam_voxels *lam_voxels_recode(lam_voxels *source, const lam_header *header, const uint32_t *table,
                              uint64_t *counts, lam_error *err);

/* The same voxels, all of which are then read. At the end of a scan, their header has a fingerprint
 * of their values, as has that of any recoding of them. */
lam_voxels *lam_voxels_fingerprinting(lam_voxels *source, lam_error *err);

/* Makes a header of grey values into one of a single model material. */
LAM_CHECKED int lam_header_make_solid(lam_header *header, lam_error *err);

/* The solid of grey voxels, as a single model material. */
lam_voxels *lam_voxels_solid(lam_voxels *grey, lam_error *err);

/* Grey voxels on a scale that goes down far enough to store empty space, with a warning. */
lam_voxels *lam_voxels_extend_scale(lam_voxels *grey, lam_error *err);
