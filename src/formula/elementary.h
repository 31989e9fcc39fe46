/* Sine, cosine and the exponential of many numbers, by vector instructions. The C library's vector
 * forms give other bits on other processors; these give the same on all, within two units in the
 * last place. */
#pragma once

#include <stddef.h>

void lam_sin_many(const double *x, double *restrict y, size_t count);
void lam_cos_many(const double *x, double *restrict y, size_t count);
void lam_exp_many(const double *x, double *restrict y, size_t count);
