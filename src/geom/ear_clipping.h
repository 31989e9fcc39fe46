/* Triangles that fill a ring of points in space. */
#pragma once

#include <stddef.h>

#include "base/error.h"
#include "geom/vec.h"

/* Writes count - 2 triangles, as indices into `ring`, which run the way that the ring does. If the
 * ring is a simple polygon, seen along its mean normal, they tile it. Whatever it is, their
 * boundary is the ring. `count` is at least 3. */
LAM_CHECKED int lam_clip_ears(const lam_vec *ring, size_t count, uint32_t (*triangles)[3],
                              lam_error *err);
