#include "formula/functions.h"

#include <math.h>
#include <stdbool.h>

#include "base/memory.h"
#include "formula/elementary.h"

static const lam_derivatives NOT_SMOOTH = {.first = INFINITY, .second = INFINITY};

static double max_abs(lam_interval x)
{
    return LAM_MAX(-x.low, x.high);
}

static double min_abs(lam_interval x)
{
    return LAM_MAX(LAM_MAX(x.low, -x.high), 0);
}

static lam_derivatives bound_sine(lam_interval x)
{
    (void)x;
    return (lam_derivatives){.first = 1, .second = 1};
}

static lam_derivatives bound_tan(lam_interval x)
{
    const lam_interval y = {tan(x.low), tan(x.high)};
    const bool has_pole = !(x.high - x.low < 1 && y.low <= y.high);
    if (has_pole)
        return NOT_SMOOTH;
    const double slope = 1 + max_abs(y) * max_abs(y);
    return (lam_derivatives){.first = slope, .second = 2 * max_abs(y) * slope};
}

/* For asin, acos and atanh. */
static lam_derivatives bound_within_one(lam_interval x)
{
    if (!(max_abs(x) < 1))
        return NOT_SMOOTH;
    const double slope = 1 / (1 - max_abs(x) * max_abs(x));
    return (lam_derivatives){.first = slope, .second = 2 * slope * slope};
}

static lam_derivatives bound_atan(lam_interval x)
{
    const double slope = 1 / (1 + min_abs(x) * min_abs(x));
    return (lam_derivatives){.first = slope, .second = slope};
}

static lam_derivatives bound_asinh(lam_interval x)
{
    const double square = 1 / (1 + min_abs(x) * min_abs(x));
    return (lam_derivatives){.first = sqrt(square), .second = square};
}

static lam_derivatives bound_acosh(lam_interval x)
{
    if (!(x.low > 1))
        return NOT_SMOOTH;
    const double slope = 1 / sqrt(x.low * x.low - 1);
    return (lam_derivatives){.first = slope, .second = x.low * slope * slope * slope};
}

/* For sinh and cosh. */
static lam_derivatives bound_hyperbolic(lam_interval x)
{
    const double bound = cosh(max_abs(x));
    return (lam_derivatives){.first = bound, .second = bound};
}

static lam_derivatives bound_tanh(lam_interval x)
{
    const double decay = 8 * exp(-2 * min_abs(x)), bound = LAM_MIN(decay, 1);
    return (lam_derivatives){.first = bound, .second = bound};
}

static lam_derivatives bound_exp(lam_interval x)
{
    const double bound = exp(x.high);
    return (lam_derivatives){.first = bound, .second = bound};
}

/* That of the base 2, which is the steepest. */
static lam_derivatives bound_log(lam_interval x)
{
    if (!(x.low > 0))
        return NOT_SMOOTH;
    return (lam_derivatives){.first = M_LOG2E / x.low, .second = M_LOG2E / x.low / x.low};
}

const lam_function lam_functions[] = {
    {"sin", sin, bound_sine, {-1, 1}, lam_sin_many},
    {"cos", cos, bound_sine, {-1, 1}, lam_cos_many},
    {"tan", tan, bound_tan, {-INFINITY, INFINITY}, NULL},
    {"asin", asin, bound_within_one, {-M_PI_2, M_PI_2}, NULL},
    {"acos", acos, bound_within_one, {0, M_PI}, NULL},
    {"atan", atan, bound_atan, {-M_PI_2, M_PI_2}, NULL},
    {"sinh", sinh, bound_hyperbolic, {-INFINITY, INFINITY}, NULL},
    {"cosh", cosh, bound_hyperbolic, {1, INFINITY}, NULL},
    {"tanh", tanh, bound_tanh, {-1, 1}, NULL},
    {"asinh", asinh, bound_asinh, {-INFINITY, INFINITY}, NULL},
    {"acosh", acosh, bound_acosh, {0, INFINITY}, NULL},
    {"atanh", atanh, bound_within_one, {-INFINITY, INFINITY}, NULL},
    {"exp", exp, bound_exp, {0, INFINITY}, lam_exp_many},
    {"ln", log, bound_log, {-INFINITY, INFINITY}, NULL},
    {"log", log, bound_log, {-INFINITY, INFINITY}, NULL},
    {"log2", log2, bound_log, {-INFINITY, INFINITY}, NULL},
    {"log10", log10, bound_log, {-INFINITY, INFINITY}, NULL},
};

const size_t lam_function_count = LAM_COUNT(lam_functions);
