/* A plane sweep. The half strip is cut at every y where a border starts, stops or meets another.
 * Between two cuts the borders keep their order, so the area between neighbours has a closed
 * form. The cost is the cuts times the borders between them. */
#include "toolpath/stair_error_sweep.h"

static const size_t NO_BORDER = SIZE_MAX;

/* A value of y, with the arc there and its integral from 0. */
typedef struct {
    double y, arc, integral;
} ordinate;

static ordinate ordinate_at(double radius, double y)
{
    const double arc = lam_stair_arc(radius, y);
    const double angle = y < arc ? asin(y / radius) : acos(arc / radius);
    return (ordinate){.y = y, .arc = arc, .integral = (y * arc + radius * radius * angle) / 2};
}

static lam_stair_curve blend(double p, lam_stair_curve a, double q, lam_stair_curve b)
{
    return (lam_stair_curve){p * a.start + q * b.start, p * a.slope + q * b.slope,
                             p * a.arc + q * b.arc};
}

static double integrate(lam_stair_curve curve, ordinate low, ordinate high)
{
    return (curve.start + curve.slope * (low.y + high.y) / 2) * (high.y - low.y) +
           curve.arc * (high.integral - low.integral);
}

/* The least y above `low` and below `high` at which the curve is 0, or else `high`. */
static double next_root(lam_stair_curve curve, double radius, double low, double high)
{
    if (curve.arc == 0) {
        const double root = curve.slope != 0 ? -curve.start / curve.slope : high;
        return root > low && root < high ? root : high;
    }
    const double squares = curve.slope * curve.slope + curve.arc * curve.arc;
    const double room = squares * radius * radius - curve.start * curve.start;
    if (room <= 0)
        return high;
    const double spread = fabs(curve.arc) * sqrt(room), middle = -curve.start * curve.slope;
    const double roots[] = {(middle - spread) / squares, (middle + spread) / squares};
    for (size_t i = 0; i < 2; i++) /* Squaring let in the roots of the mirrored arc. */
        if (roots[i] > low && roots[i] < high &&
            (curve.start + curve.slope * roots[i]) * curve.arc <= LAM_STAIR_TIE)
            return roots[i];
    return high;
}

/* Where one end stops being the nearest, and the next takes over. */
static double bisector(const lam_hatch_keys *ends, size_t end)
{
    return (ends->at[end].at + ends->at[end + 1].at) / 2;
}

size_t lam_stair_nearest(const lam_hatch_keys *ends, double x)
{
    size_t first = 0;
    for (size_t last = ends->count ? ends->count - 1 : 0; first < last;) {
        const size_t middle = (first + last) / 2;
        if (x <= bisector(ends, middle) + LAM_STAIR_TIE)
            last = middle;
        else
            first = middle + 1;
    }
    return first;
}

size_t lam_stair_nearest_from(const lam_hatch_keys *ends, size_t first, double x)
{
    while (first + 1 < ends->count && x > bisector(ends, first) + LAM_STAIR_TIE)
        first++;
    return first;
}

static void charge_at(lam_stair_sweep *sweep, double x, double area)
{
    const size_t end = lam_stair_nearest(sweep->ends, x);
    sweep->areas.at[end] += area;
    if (end + 1 < sweep->ends->count && x >= bisector(sweep->ends, end) - LAM_STAIR_TIE)
        sweep->areas.at[end + 1] += area;
}

/* Each stretch of a patch goes whole to the end that is nearest to its middle. */
static void charge(lam_stair_sweep *sweep, const lam_stair_patch *patch, ordinate low,
                   ordinate high)
{
    const lam_stair_curve length = blend(1, patch->right, -1, patch->left);
    const lam_stair_curve middle = blend(0.5, patch->right, 0.5, patch->left);
    const double area = integrate(length, low, high), radius = sweep->radius;
    sweep->total += area;

    const double x = lam_stair_x(middle, low.y, low.arc);
    const double stray =
        fabs(middle.slope) * (high.y - low.y) + fabs(middle.arc) * (low.arc - high.arc);
    const size_t first = lam_stair_nearest(sweep->ends, x - stray);
    if (first + 1 >= sweep->ends->count ||
        x + stray < bisector(sweep->ends, first) - LAM_STAIR_TIE) {
        sweep->areas.at[first] += area;
        return;
    }
    const size_t last = lam_stair_nearest(sweep->ends, x + stray);
    while (low.y < high.y) {
        double next = high.y;
        for (size_t end = first; end < last; end++) {
            const lam_stair_curve past = {middle.start - bisector(sweep->ends, end), middle.slope,
                                          middle.arc};
            next = next_root(past, radius, low.y, next);
        }
        const ordinate stop = next < high.y ? ordinate_at(radius, next) : high;
        const double y = (low.y + next) / 2;
        charge_at(sweep, lam_stair_x(middle, y, lam_stair_arc(radius, y)),
                  integrate(length, low, stop));
        low = stop;
    }
}

static int cut_at_crossings(lam_stair_sweep *sweep, size_t end, lam_error *err)
{
    const lam_stair_border *a = &sweep->borders.at[end];
    for (size_t i = 0; i < sweep->borders.count; i++) {
        const lam_stair_border *b = &sweep->borders.at[i];
        if (b->right < a->left || b->left > a->right || (b->curve.arc != 0 && i >= end))
            continue;
        const lam_stair_curve gap = blend(1, a->curve, -1, b->curve);
        const double high = LAM_MIN(a->high, b->high);
        for (double y = b->low; (y = next_root(gap, sweep->radius, y, high)) < high;)
            if (LAM_PUSH(&sweep->cuts, ((lam_hatch_key){y, NO_BORDER}), err) < 0)
                return -1;
    }
    return 0;
}

static int find_cuts(lam_stair_sweep *sweep, lam_error *err)
{
    sweep->cuts.count = 0;
    for (size_t i = 0; i < sweep->borders.count; i++) {
        const lam_stair_border *border = &sweep->borders.at[i];
        if (LAM_PUSH(&sweep->cuts, ((lam_hatch_key){border->low, i}), err) < 0)
            return -1;
        if (LAM_PUSH(&sweep->cuts, ((lam_hatch_key){border->high, NO_BORDER}), err) < 0)
            return -1;
        if (border->curve.arc != 0 && cut_at_crossings(sweep, i, err) < 0)
            return -1;
    }
    lam_hatch_keys_sort(&sweep->cuts);
    return 0;
}

/* Drops the borders that end at `low`, and puts the rest in their order up to `high`. */
static void order_active(lam_stair_sweep *sweep, double low, double high)
{
    const double y = (low + high) / 2, arc = lam_stair_arc(sweep->radius, y);
    size_t kept = 0;
    for (size_t i = 0; i < sweep->active.count; i++) {
        const size_t item = sweep->active.at[i].item;
        const lam_stair_border *border = &sweep->borders.at[item];
        if (border->high > low)
            sweep->active.at[kept++] = (lam_hatch_key){lam_stair_x(border->curve, y, arc), item};
    }
    sweep->active.count = kept;
    lam_hatch_keys_sort(&sweep->active);
}

static int sweep_slab(lam_stair_sweep *sweep, bool inside, ordinate low, ordinate high,
                      lam_error *err)
{
    lam_stair_patch patch = {.low = low.y, .high = high.y};
    bool material = inside, differ = false;
    int beads = inside;
    order_active(sweep, low.y, high.y);
    for (size_t i = 0; i < sweep->active.count; i++) {
        const lam_stair_curve curve = sweep->borders.at[sweep->active.at[i].item].curve;
        if (curve.arc == 0)
            material = !material;
        else
            beads += curve.arc < 0 ? 1 : -1;
        if (differ == (material != (beads > 0)))
            continue;
        differ = !differ;
        if (differ) {
            patch.left = curve;
            patch.missing = material;
            continue;
        }
        patch.right = curve;
        charge(sweep, &patch, low, high);
        if (sweep->see && sweep->see(sweep->context, &patch, err) < 0)
            return -1;
    }
    return 0;
}

int lam_stair_sweep_run(lam_stair_sweep *sweep, bool inside, lam_error *err)
{
    if (find_cuts(sweep, err) < 0 || LAM_RESERVE(&sweep->active, sweep->borders.count, err) < 0)
        return -1;
    sweep->active.count = 0;
    ordinate low = ordinate_at(sweep->radius, 0);
    for (size_t i = 0; i < sweep->cuts.count; i++) {
        const lam_hatch_key cut = sweep->cuts.at[i];
        if (cut.at > low.y) {
            const ordinate high = ordinate_at(sweep->radius, cut.at);
            if (sweep_slab(sweep, inside, low, high, err) < 0)
                return -1;
            low = high;
        }
        if (cut.item != NO_BORDER)
            sweep->active.at[sweep->active.count++] = cut;
    }
    return 0;
}

void lam_stair_sweep_free(lam_stair_sweep *sweep)
{
    free(sweep->borders.at);
    free(sweep->areas.at);
    free(sweep->cuts.at);
    free(sweep->active.at);
    *sweep = (lam_stair_sweep){0};
}
