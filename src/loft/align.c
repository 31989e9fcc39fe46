/* If the upper curve is much like the lower one moved, scaled and turned, the lower one is first
 * laid on it. Then the cheapest path through all pairs of their nodes is found, as by Henry
 * Fuchs, Zvi Kedem and Samuel Uselton, "Optimal Surface Reconstruction from Planar Contours".
 * The cost is the product of the two counts of nodes, up to MAX_PAIRS. Pairs that cost more
 * to reach than some whole path does are passed over, as by Diego Silva and Gustavo Batista,
 * "Speeding Up All-Pairwise Dynamic Time Warping Matrix Calculation". */
#include "loft/align.h"

#include <string.h>

#include "geom/segment.h"

enum { MIN_SAMPLES = 32, MAX_SAMPLES = 512, PROBES = 24, MIN_NODES = 96, MAX_PAIRS = 1 << 26 };

/* Of two similarities that fit equally well, the one that turns less must win. */
static const double TURN_COST = 0.01;
/* How far partners may stray from proportion, as a fraction of the way around. */
static const double MAX_SLIP = 0.3;
/* More than the relative error of a sum of costs. */
static const double ROUNDING = 1e-9;

/* Takes p to `to` + `turn` (p - `from`), as complex numbers. */
typedef struct {
    lam_point from, to, turn;
    double shift; /* The parameter of the upper curve that goes with 0 on the lower. */
    double angle; /* The size of the turn. */
    double cost;  /* The mean square distance that is left, with a charge for the turn. */
} similarity;

static lam_point transformed(const similarity *self, lam_point p)
{
    const lam_point d = lam_point_sub(p, self->from), turn = self->turn;
    return lam_point_add(self->to,
                         (lam_point){turn.x * d.x - turn.y * d.y, turn.y * d.x + turn.x * d.y});
}

static void sample(const lam_spline *curve, double shift, lam_point *points, int count)
{
    for (int i = 0; i < count; i++)
        points[i] = lam_spline_point(curve, shift + curve->period * i / count);
}

static similarity fit_similarity(const lam_point *a, const lam_point *b, int count, double shift)
{
    similarity self = {.shift = shift};
    for (int i = 0; i < count; i++) {
        self.from = lam_point_add(self.from, a[i]);
        self.to = lam_point_add(self.to, b[i]);
    }
    self.from = lam_point_scale(self.from, 1.0 / count);
    self.to = lam_point_scale(self.to, 1.0 / count);
    double a_size = 0, b_size = 0;
    for (int i = 0; i < count; i++) {
        const lam_point p = lam_point_sub(a[i], self.from), q = lam_point_sub(b[i], self.to);
        self.turn =
            lam_point_add(self.turn, (lam_point){lam_point_dot(p, q), lam_point_cross(p, q)});
        a_size += lam_point_dot(p, p);
        b_size += lam_point_dot(q, q);
    }
    self.turn = lam_point_scale(self.turn, 1 / a_size);
    const double misfit = b_size - lam_point_dot(self.turn, self.turn) * a_size;
    const double angle = fabs(atan2(self.turn.y, self.turn.x));
    self.angle = angle;
    self.cost = (misfit + (angle > M_PI / 4 ? 1 : TURN_COST) * angle * angle * b_size) / count;
    return self;
}

/* Improves a similarity by shifts of under `step`. */
static similarity refined(similarity best, const lam_point *a, const lam_spline *upper, int count,
                          double step)
{
    lam_point b[MAX_SAMPLES] = {0};
    for (int round = 0; round < 6; round++) {
        const double middle = best.shift;
        step /= 2;
        for (int side = -1; side <= 1 && best.shift == middle; side += 2) {
            sample(upper, middle + side * step, b, count);
            const similarity tried = fit_similarity(a, b, count, middle + side * step);
            best = tried.cost < best.cost ? tried : best;
        }
    }
    return best;
}

/* With even steps along both curves as partners. Whole steps may by chance suit a gear better one
 * tooth on, so the similarity that turns least is given its chance too. */
static similarity best_similarity(const lam_spline *lower, const lam_spline *upper)
{
    const int count = (int)fmin(fmax((double)lower->knots.count, MIN_SAMPLES), MAX_SAMPLES);
    lam_point a[MAX_SAMPLES] = {0}, b[2 * MAX_SAMPLES] = {0};
    sample(lower, 0, a, count);
    sample(upper, 0, b, count);
    memcpy(b + count, b, (size_t)count * sizeof *b);
    const double step = upper->period / count;
    similarity best = fit_similarity(a, b, count, 0), straightest = best;
    for (int i = 1; i < count; i++) {
        const similarity tried = fit_similarity(a, b + i, count, i * step);
        best = tried.cost < best.cost ? tried : best;
        straightest = tried.angle < straightest.angle ? tried : straightest;
    }
    if (best.shift == straightest.shift)
        return refined(best, a, upper, count, step);
    best = refined(best, a, upper, count, step);
    straightest = refined(straightest, a, upper, count, step);
    return best.cost < straightest.cost / 2 ? best : straightest;
}

typedef struct {
    double at;
    lam_point point, heading;
    double length; /* From the node before. */
    int corner;    /* 1 to the left, -1 to the right, or 0. */
} node;

typedef LAM_ARRAY(node) node_list;

/* One at each knot, and more in long spans. */
static int list_nodes(const lam_spline *curve, node_list *nodes, lam_error *err)
{
    for (size_t i = 0; i < curve->knots.count; i++) {
        const double from = curve->knots.at[i];
        const double span = lam_spline_knot(curve, (ptrdiff_t)i + 1) - from;
        const int parts = (int)fmin(span, ceil(span * MIN_NODES / curve->period));
        const size_t first = lam_wrap((ptrdiff_t)i + 1 - curve->degree, curve->knots.count);
        const bool corner = curve->knots.at[first] == from && lam_spline_has_corner(curve, first);
        for (int k = 0; k < parts; k++) {
            const double at = from + floor(span * k / parts);
            const node added = {
                .at = at, .point = lam_spline_point(curve, at), .corner = corner && k == 0};
            if (LAM_PUSH(nodes, added, err) < 0)
                return -1;
        }
    }
    return 0;
}

/* The mean distance from some nodes of the lower curve, after a move, to the upper one. */
static double gap_after(const similarity *move, const node_list *lower, const node_list *upper)
{
    double sum = 0;
    for (size_t i = 0; i < PROBES && lower->count > 0; i++) {
        const lam_point p = transformed(move, lower->at[i * lower->count / PROBES].point);
        size_t best = 0;
        double min = HUGE_VAL;
        for (size_t j = 0; j < upper->count; j++) {
            const lam_point gap = lam_point_sub(p, upper->at[j].point);
            if (lam_point_dot(gap, gap) < min) {
                min = lam_point_dot(gap, gap);
                best = j;
            }
        }
        for (ptrdiff_t way = -1; way <= 1 && upper->count > 0; way += 2) {
            const node *other = &upper->at[lam_wrap((ptrdiff_t)best + way, upper->count)];
            min = fmin(way < 0 ? HUGE_VAL : min,
                       lam_segment_distance(upper->at[best].point, other->point, p));
        }
        sum += min;
    }
    return sum / PROBES;
}

static void place_nodes(node_list *nodes, const similarity *move)
{
    for (size_t i = 0; i < nodes->count; i++)
        nodes->at[i].point = transformed(move, nodes->at[i].point);
    for (size_t i = 0; i < nodes->count; i++) {
        node *own = &nodes->at[i];
        const lam_point before = nodes->at[lam_wrap((ptrdiff_t)i - 1, nodes->count)].point;
        const lam_point in = lam_point_heading(before, own->point);
        const lam_point out =
            lam_point_heading(own->point, nodes->at[(i + 1) % nodes->count].point);
        own->heading = lam_point_heading((lam_point){0}, lam_point_add(in, out));
        own->length = lam_point_distance(before, own->point);
        own->corner *= lam_point_cross(in, out) > 0 ? 1 : -1;
    }
}

/* Puts node `start` first, and again a period later at the end. */
static int rotate_nodes(node_list *nodes, size_t start, double period, lam_error *err)
{
    const size_t count = nodes->count;
    if (LAM_RESERVE(nodes, count + start + 1, err) < 0)
        return -1;
    for (size_t i = 0; i <= start; i++) {
        nodes->at[count + i] = nodes->at[i];
        nodes->at[count + i].at += period;
    }
    for (size_t i = 0; i <= count; i++)
        nodes->at[i] = nodes->at[start + i];
    nodes->count++;
    return 0;
}

typedef enum { BOTH, LOWER, UPPER } advance;

typedef struct {
    node_list a, b;
    lam_match_pair period;
    double heading_cost, tolerance;
    uint8_t *advances; /* How the cheapest path comes to each pair. */
    double *costs;     /* Two rows of them. */
    size_t *partners;  /* For each lower node, the nearest upper one on the path. */
    double widest;     /* The longest pair on the path. */
} aligner;

static double pair_cost(const aligner *self, const node *a, const node *b)
{
    const lam_point gap = lam_point_sub(a->point, b->point);
    return lam_point_dot(gap, gap) +
           self->heading_cost * (1 - lam_point_dot(a->heading, b->heading));
}

static bool are_like_corners(const node *a, const node *b)
{
    return a->corner != 0 && a->corner == b->corner && lam_point_dot(a->heading, b->heading) > 0.7;
}

/* The surest pair, which is one of corners if any are near. */
static int choose_start(aligner *self, double shift, lam_error *err)
{
    double min = HUGE_VAL;
    double range = HUGE_VAL; /* No pair that is farther apart, along X and then Y, is cheaper. */
    size_t a_start = 0, b_start = 0;
    for (size_t i = 0; i < self->a.count; i++) {
        const node *a = &self->a.at[i];
        const double expected = a->at / self->period.s + shift / self->period.t;
        for (size_t j = 0; j < self->b.count; j++) {
            const node *b = &self->b.at[j];
            if (fabs(a->point.x - b->point.x) + fabs(a->point.y - b->point.y) > range)
                continue;
            const double cost =
                pair_cost(self, a, b) + (are_like_corners(a, b) ? 0 : 2 * self->heading_cost);
            if (cost < min && fabs(remainder(b->at / self->period.t - expected, 1)) < MAX_SLIP) {
                min = cost;
                range = 1.5 * sqrt(fabs(min) + ROUNDING * self->heading_cost);
                a_start = i;
                b_start = j;
            }
        }
    }
    if (rotate_nodes(&self->a, a_start, self->period.s, err) < 0)
        return -1;
    return rotate_nodes(&self->b, b_start, self->period.t, err);
}

/* The cost of a path that always goes on to the cheapest pair, which the best cannot exceed. */
static double greedy_cost(const aligner *self)
{
    const node *a = self->a.at, *a_last = a + self->a.count - 1;
    const node *b = self->b.at, *b_last = b + self->b.count - 1;
    double sum = 0, length = 0;
    while (a < a_last || b < b_last) {
        const double lower = a < a_last ? pair_cost(self, a + 1, b) : HUGE_VAL;
        const double upper = b < b_last ? pair_cost(self, a, b + 1) : HUGE_VAL;
        const double both = a < a_last && b < b_last ? pair_cost(self, a + 1, b + 1) : HUGE_VAL;
        advance way = b == b_last || lower < upper ? LOWER : UPPER;
        if (both < LAM_MIN(lower, upper))
            way = BOTH;
        double step = 0;
        if (way != UPPER)
            step += (++a)->length;
        if (way != LOWER)
            step += (++b)->length;
        sum += step * pair_cost(self, a, b);
        length += step;
    }
    return sum + ROUNDING * (fabs(sum) + self->heading_cost * length);
}

static void fill_costs(aligner *self)
{
    const size_t width = self->b.count;
    const double limit = greedy_cost(self);
    size_t first = 0, end = 0; /* In the row before, the pairs outside these are over the limit. */
    for (size_t i = 0; i < self->a.count; i++) {
        const node *a = &self->a.at[i];
        double *row = self->costs + (i & 1) * width;
        const double *before = self->costs + (~i & 1) * width;
        size_t j = first;
        for (; j < width && (j <= end || row[j - 1] <= limit); j++) {
            const node *b = &self->b.at[j];
            const double cost = pair_cost(self, a, b);
            const double both =
                j > first && j <= end ? before[j - 1] + cost * (a->length + b->length) : HUGE_VAL;
            const double lower = j < end ? before[j] + cost * a->length : HUGE_VAL;
            const double upper = j > first ? row[j - 1] + cost * b->length : HUGE_VAL;
            const double single = LAM_MIN(lower, upper);
            row[j] = i || j ? LAM_MIN(both, single) : 0;
            const advance alone = lower < upper ? LOWER : UPPER;
            self->advances[i * width + j] = (uint8_t)(both <= single ? BOTH : alone);
        }
        for (end = j; end > first + 1 && row[end - 1] > limit;)
            end--;
        while (first + 1 < end && row[first] > limit)
            first++;
    }
}

static void trace_back(aligner *self)
{
    double nearest = HUGE_VAL;
    for (size_t i = self->a.count - 1, j = self->b.count - 1; i > 0;) {
        const double distance = lam_point_distance(self->a.at[i].point, self->b.at[j].point);
        self->widest = fmax(self->widest, distance);
        if (distance < nearest) {
            nearest = distance;
            self->partners[i] = j;
        }
        const advance way = j ? self->advances[i * self->b.count + j] : LOWER;
        nearest = way == UPPER ? nearest : HUGE_VAL;
        i -= way != UPPER;
        j -= way != LOWER;
    }
}

/* The parameter of the nearest point to a lower node, on either side of its partner. */
static double foot_of(const aligner *self, size_t i)
{
    const size_t j = self->partners[i], last = self->b.count - 1;
    const node *own = &self->b.at[j];
    const lam_point p = self->a.at[i].point;
    /* The last node repeats the first. */
    const size_t neighbours[2] = {j > 0 ? j - 1 : last - 1, j < last ? j + 1 : 1};
    double min = HUGE_VAL, foot = own->at;
    for (int side = 0; side < 2 && !are_like_corners(&self->a.at[i], own); side++) {
        const node *other = &self->b.at[neighbours[side]];
        const double distance = lam_segment_distance(own->point, other->point, p);
        if (distance < min) {
            min = distance;
            foot = own->at + lam_segment_parameter(own->point, other->point, p) *
                                 remainder(other->at - own->at, self->period.t);
        }
    }
    return round(foot);
}

/* The nearest like corner to `own`, among the nodes around number `near`; or 0. */
static size_t like_corner(const aligner *self, const node *own, const node_list *nodes, size_t near)
{
    double min = 1.5 * self->widest + 4 * self->tolerance;
    const double range = 2 * min;
    size_t found = 0;
    for (ptrdiff_t way = -1; way <= 1; way += 2) {
        double walked = 0;
        for (size_t j = near; j < nodes->count && walked <= range; j += (size_t)way) {
            const node *other = &nodes->at[j];
            const double distance = lam_point_distance(own->point, other->point);
            if (distance < min && are_like_corners(own, other)) {
                min = distance;
                found = j;
            }
            walked += j == near ? 0 : other->length;
        }
    }
    return found;
}

static int report(const aligner *self, lam_alignment *alignment, lam_error *err)
{
    for (size_t i = 0; i + 1 < self->a.count; i++) {
        const node *own = &self->a.at[i];
        if (LAM_PUSH(&alignment->path.pairs, ((lam_match_pair){own->at, foot_of(self, i)}), err) <
            0)
            return -1;
        const size_t j = own->corner ? like_corner(self, own, &self->b, self->partners[i]) : 0;
        if (j > 0 && like_corner(self, &self->b.at[j], &self->a, i) == i &&
            LAM_PUSH(&alignment->corners, ((lam_match_pair){own->at, self->b.at[j].at}), err) < 0)
            return -1;
    }
    return 0;
}

static int align(aligner *self, lam_alignment *alignment, const similarity *move, lam_error *err)
{
    if (self->a.count == 0 || self->b.count == 0 || self->a.count * self->b.count > MAX_PAIRS)
        return LAM_PUSH(&alignment->path.pairs, ((lam_match_pair){0, round(move->shift)}), err);
    const similarity still = {.turn = {1, 0}};
    const double moved = gap_after(move, &self->a, &self->b),
                 unmoved = gap_after(&still, &self->a, &self->b);
    const bool moves = moved + self->tolerance / 2 < unmoved / 2;
    const double gap = (moves ? moved : unmoved) + self->tolerance;
    self->heading_cost = gap * gap;
    place_nodes(&self->a, moves ? move : &still);
    place_nodes(&self->b, &still);
    if (choose_start(self, move->shift, err) < 0)
        return -1;
    self->advances = lam_alloc(self->a.count, self->b.count, err);
    self->costs = lam_alloc(2 * self->b.count, sizeof *self->costs, err);
    self->partners = lam_alloc(self->a.count, sizeof *self->partners, err);
    if (!self->advances || !self->costs || !self->partners)
        return -1;
    fill_costs(self);
    trace_back(self);
    return report(self, alignment, err);
}

int lam_align_curves(lam_alignment *alignment, const lam_spline *lower, const lam_spline *upper,
                     double tolerance, lam_error *err)
{
    const similarity move = best_similarity(lower, upper);
    aligner self = {.period = {lower->period, upper->period}, .tolerance = tolerance};
    alignment->path.period = self.period;
    int result = list_nodes(lower, &self.a, err);
    if (result == 0)
        result = list_nodes(upper, &self.b, err);
    if (result == 0)
        result = align(&self, alignment, &move, err);
    free(self.a.at);
    free(self.b.at);
    free(self.advances);
    free(self.costs);
    free(self.partners);
    return result;
}
