/* The smooth functions of one argument that an expression may call. */
#pragma once

#include <stddef.h>

/* Closed. NaN at both ends stands for anything, NaN too. */
typedef struct {
    double low, high;
} lam_interval;

/* Bounds on the size of the first and the second derivative. Infinite or NaN where the function is
 * not smooth. */
typedef struct {
    double first, second;
} lam_derivatives;

typedef struct {
    const char *name;
    double (*evaluate)(double x);
    lam_derivatives (*bound_derivatives)(lam_interval x);
    lam_interval values; /* All that it can give. */
    /* Quicker, or NULL. */
    void (*evaluate_many)(const double *x, double *restrict y, size_t count);
} lam_function;

extern const lam_function lam_functions[];
extern const size_t lam_function_count;
