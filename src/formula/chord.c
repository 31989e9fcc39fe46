#include "formula/chord.h"

#include <assert.h>
#include <math.h>

#include "base/simd.h"
#include "formula/functions.h"

/* A branch counts as decided only with this relative margin, which covers rounding. */
#define MARGIN 1e-9
#define UNBOUNDED ((double)INFINITY)

typedef struct {
    double first, last, error;
} chord;

static inline double rise(chord a)
{
    return fabs(a.last - a.first);
}

static inline bool is_constant(chord a)
{
    return rise(a) + a.error == 0;
}

static inline double max_abs(chord a)
{
    return LAM_MAX(fabs(a.first), fabs(a.last)) + a.error;
}

/* Holds all its values, as they are rounded. NaN if an end is. */
static inline lam_interval span_of(chord a)
{
    const double error = a.error + MARGIN * max_abs(a), middle = (a.first + a.last) / 2;
    return (lam_interval){middle - rise(a) / 2 - error, middle + rise(a) / 2 + error};
}

static inline double min_abs(chord a)
{
    const lam_interval span = span_of(a);
    return LAM_MAX(span.low, -span.high);
}

/* Whether one of the two is the greater all along the strip, or neither changes. */
static inline bool are_ordered(chord a, chord b)
{
    const double error = a.error + b.error + MARGIN * (max_abs(a) + max_abs(b));
    const double first = a.first - b.first, last = a.last - b.last;
    return ((first > error) & (last > error)) | ((first < -error) & (last < -error)) |
           (is_constant(a) & is_constant(b));
}

static inline double of_extreme(chord a, chord b, bool takes_a)
{
    return are_ordered(a, b) ? (takes_a ? a.error : b.error) : UNBOUNDED;
}

static inline double of_product(chord a, chord b)
{
    return rise(a) * rise(b) / 4 + max_abs(a) * b.error + max_abs(b) * a.error;
}

/* With q the chord of a / b, the error is (a - q b) / b, whose numerator is 0 at both ends. */
static inline double of_quotient(chord a, chord b)
{
    const chord q = {.first = a.first / b.first, .last = a.last / b.last};
    const double error = (a.error + of_product(q, b)) / min_abs(b);
    return min_abs(b) > 0 ? error : UNBOUNDED;
}

static inline double of_select(chord condition, chord yes, chord no)
{
    const double error = condition.first != 0 ? yes.error : no.error;
    return is_constant(condition) | (min_abs(condition) > 0) ? error : UNBOUNDED;
}

static inline double of_floor(chord a)
{
    const lam_interval span = span_of(a);
    return is_constant(a) | (floor(span.low) == floor(span.high)) ? 0 : UNBOUNDED;
}

static inline double of_smooth(chord a, lam_derivatives bounds)
{
    const double error = bounds.first * a.error + bounds.second * rise(a) * rise(a) / 8;
    return is_constant(a) ? 0 : error;
}

static inline double of_sqrt(chord a)
{
    const double low = span_of(a).low, slope = 0.5 / sqrt(low);
    return of_smooth(a, (lam_derivatives){.first = slope, .second = slope / (2 * low)});
}

static double of_power(chord base, chord exponent)
{
    const lam_interval x = span_of(base), y = span_of(exponent);
    if (is_constant(base) && is_constant(exponent))
        return 0;
    if (!(x.low > 0))
        return UNBOUNDED;
    if (is_constant(exponent)) {
        const double p = exponent.first;
        const double slope = fabs(p) * pow(p > 1 ? x.high : x.low, p - 1);
        const double bend = slope * fabs(p - 1) / x.low;
        return of_smooth(base, (lam_derivatives){.first = slope, .second = bend});
    }
    if (!is_constant(base))
        return UNBOUNDED;
    const double rate = fabs(log(base.first));
    const double slope = rate * pow(base.first, base.first > 1 ? y.high : y.low);
    return of_smooth(exponent, (lam_derivatives){.first = slope, .second = slope * rate});
}

/* At a distance r from the origin, the angle's gradient is 1 / r, and its Hessian 1 / r^2. */
static double of_angle(chord y, chord x)
{
    if (is_constant(x) && is_constant(y))
        return 0;
    const bool may_cross_cut = !(span_of(x).low > 0 || min_abs(y) > 0);
    if (may_cross_cut)
        return UNBOUNDED;
    const double r = fmax(min_abs(x), min_abs(y));
    return (x.error + y.error) / r + (rise(x) * rise(x) + rise(y) * rise(y)) / (8 * r * r);
}

static double of_call(const lam_function *function, chord a)
{
    return of_smooth(a, function->bound_derivatives(span_of(a)));
}

static inline chord chord_at(lam_chords chords, size_t i)
{
    return (chord){.first = chords.first[i], .last = chords.last[i], .error = chords.error[i]};
}

#define EACH(expression)                                                                           \
    for (size_t i = 0; i < count; i++) {                                                           \
        const chord a = chord_at(first, i), b = chord_at(second, i), c = chord_at(third, i);       \
        (void)b, (void)c;                                                                          \
        errors[i] = (expression);                                                                  \
    }                                                                                              \
    return

LAM_VECTORIZED static void bound(const lam_node *node, const lam_chords operands[3],
                                 double *restrict errors, size_t count)
{
    const lam_chords first = operands[0], second = operands[1], third = operands[2];
    switch (node->op) {
    case LAM_OP_ADD:
    case LAM_OP_SUBTRACT:
        EACH(a.error + b.error);
    case LAM_OP_MULTIPLY:
        EACH(of_product(a, b));
    case LAM_OP_DIVIDE:
        EACH(of_quotient(a, b));
    case LAM_OP_MIN:
        EACH(of_extreme(a, b, a.first < b.first));
    case LAM_OP_MAX:
    case LAM_OP_STRICT_MAX:
        EACH(of_extreme(a, b, a.first > b.first));
    case LAM_OP_LESS:
    case LAM_OP_LESS_EQUAL:
    case LAM_OP_EQUAL:
        EACH(are_ordered(a, b) ? 0 : UNBOUNDED);
    case LAM_OP_SELECT:
        EACH(of_select(a, b, c));
    case LAM_OP_FLOOR:
        EACH(of_floor(a));
    case LAM_OP_SQRT:
        EACH(of_sqrt(a));
    case LAM_OP_POWER:
        EACH(of_power(a, b));
    case LAM_OP_ATAN2:
        EACH(of_angle(a, b));
    case LAM_OP_CALL:
        EACH(of_call(&lam_functions[node->index], a));
    case LAM_OP_CONSTANT:
    case LAM_OP_VARIABLE:
        assert(!"a leaf has no operation");
    }
}

void lam_node_bound_errors(const lam_node *node, const lam_chords operands[3],
                           double *restrict errors, size_t count)
{
    bound(node, operands, errors, count);
}
