/* Whether a mixture leaves gaps: places where no weight is above 0. */
#pragma once

#include "halftone/choose.h"

/* 1 if a sample of the whole grid has a gap, 0 if not, or -1. It looks at no voxel, so every shard
 * of a job gets one answer. The weights do not use depth. */
LAM_CHECKED int lam_mix_has_gaps(const lam_mix_job *job, lam_error *err);
