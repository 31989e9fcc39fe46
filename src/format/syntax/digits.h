/* Numbers as text, quickly, for files that hold millions. Like stpcpy(), each function returns the
 * end of what it wrote, but it adds no NUL. */
#pragma once

#include <stdint.h>

#include "geom/vec.h"

char *lam_put_count(char *to, uint64_t count);

/* At most 16 characters that read back as the same float. */
char *lam_put_float(char *to, float value);

/* Three numbers, each after its label. A fourth label follows them. */
char *lam_put_point(char *to, const char *const labels[4], const float point[3]);
/* The point is measured from `origin`, and each number may take 22 characters. */
char *lam_put_position(char *to, const char *const labels[4], lam_vec origin, const float point[3]);
char *lam_put_corners(char *to, const char *const labels[4], const uint32_t corners[3],
                      uint64_t offset);
