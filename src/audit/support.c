/* The bottom face is judged along every edge of its contours, and along close parallel lines, which
 * also measure the area. Along a line nothing is sampled. The distance to a convex thing is convex
 * and the reach is linear, so a stretch is held if one convex thing holds both its ends; a stretch
 * that is neither clearly held nor clearly loose is halved. Once some of the face is known to be
 * loose only its area is at stake, and that is measured with less care. */
#include "audit/support.h"

#include "audit/audit.h"

enum { FEWEST_LINES = 32, MAX_LINES = 8192, MEASURING_LINES = 200 };
static const double line_spacing = 0.1, finest = 0.002; /* mm */

/* Parts seldom have a slot or an edge that runs this way, and could lie between two lines. */
static const lam_point line_direction = {60.0 / 109, 91.0 / 109};

/* A point of the bottom face, and how near to it material must be. */
typedef struct {
    lam_vec at;
    double reach;
} spot;

typedef struct {
    const lam_prisms *prisms;
    uint32_t index;
    double tangent;          /* Of alpha. */
    const lam_prism *holder; /* The last to hold something, which is likely to hold the next. */
    double loose, longest;   /* The length found loose in all, and in one stretch. */
    lam_vec at;              /* The middle of that stretch. */
    lam_cuts own_cuts, holder_cuts;
    lam_error *err;
} survey;

static spot spot_under(const survey *self, lam_point p)
{
    const lam_prism *prism = &self->prisms->at[self->index];
    return (spot){lam_prism_bottom(prism, p),
                  lam_slice_depth(prism->slice, p) * self->tangent + LAM_AUDIT_REACH_SLACK};
}

static spot between(spot a, spot b, double share)
{
    return (spot){lam_lerp(a.at, b.at, share), a.reach + (b.reach - a.reach) * share};
}

/* The same spot, as a place of a prism. */
static spot seen_from(const lam_prism *prism, spot a)
{
    return (spot){lam_plane_place(&prism->slice->top, a.at), a.reach};
}

static lam_point flat(spot place)
{
    return (lam_point){place.at.x, place.at.y};
}

/* The reach that a place within the contours has to spare. */
static double spare(const lam_prism *prism, spot place)
{
    return place.reach - lam_prism_gap(prism, flat(place), place.at.z);
}

/* The nearest material */

typedef struct {
    lam_vec from;
    double distance;        /* Only what is nearer is of interest. */
    const lam_prism *prism; /* NULL if that is the platform, or nothing. */
} neighbour;

static void try_prism(const lam_prism *prism, neighbour *best)
{
    const lam_vec place = lam_plane_place(&prism->slice->top, best->from);
    const lam_point slope = prism->slice->slope;
    const double gap = lam_prism_gap(prism, (lam_point){place.x, place.y}, place.z);
    if (gap * gap >= best->distance * best->distance * (1 + lam_point_dot(slope, slope)))
        return;
    const double distance = lam_prism_distance(prism, place);
    if (distance < best->distance) {
        best->distance = distance;
        best->prism = prism;
    }
}

static void search_prisms(const survey *self, uint32_t index, neighbour *best)
{
    const lam_prisms *prisms = self->prisms;
    const lam_bvh_node *node = &prisms->tree.nodes.at[index];
    if (prisms->earliest[index] >= self->index ||
        lam_float_box_distance2(&node->box, best->from) >= best->distance * best->distance)
        return;
    if (node->second) {
        search_prisms(self, node->second, best);
        search_prisms(self, index + 1, best);
        return;
    }
    for (uint32_t i = node->end; i-- > node->first;)
        if (prisms->tree.items.at[i].id < self->index)
            try_prism(&prisms->at[prisms->tree.items.at[i].id], best);
}

/* Its distance is `limit` if nothing is nearer. */
static neighbour nearest(const survey *self, lam_vec from, double limit)
{
    neighbour best = {from, fmin(limit, from.z - self->prisms->platform), NULL};
    if (self->holder)
        try_prism(self->holder, &best);
    search_prisms(self, 0, &best);
    return best;
}

/* By how much the nearest material is out of reach, up to `most`. */
static double shortfall(const survey *self, spot a, double most)
{
    return nearest(self, a.at, a.reach + most).distance - a.reach;
}

/* Stretches */

static bool platform_holds(const survey *self, spot a, spot b)
{
    return fmax(a.at.z - a.reach, b.at.z - b.reach) <= self->prisms->platform;
}

/* True only if it surely holds the whole stretch: by one wall, or from within its contours. */
static bool prism_holds(const lam_prism *prism, spot from, spot to)
{
    if (!prism)
        return false;
    const spot a = seen_from(prism, from), b = seen_from(prism, to), middle = between(a, b, 0.5);
    double clearance;
    const uint32_t edge = lam_prism_nearest_edge(prism, flat(middle), &clearance);
    if (lam_prism_wall_distance(prism, edge, a.at) <= a.reach &&
        lam_prism_wall_distance(prism, edge, b.at) <= b.reach)
        return true;
    return lam_point_distance(flat(a), flat(middle)) <= clearance && spare(prism, a) >= 0 &&
           spare(prism, b) >= 0 && lam_prism_contains(prism, flat(middle));
}

static void note_loose(survey *self, spot middle, double length)
{
    self->loose += length;
    if (length > self->longest) {
        self->longest = length;
        self->at = middle.at;
    }
}

/* The share of a straight run from one shortfall to another that is above 0. */
static double loose_share(double from, double to)
{
    const double high = fmax(from, to), low = fmin(from, to);
    return high <= 0 ? 0 : low >= 0 ? 1 : high / (high - low);
}

static void judge_by_halves(survey *self, spot a, spot b)
{
    if (platform_holds(self, a, b) || prism_holds(self->holder, a, b))
        return;
    const spot middle = between(a, b, 0.5);
    const double half = lam_distance(a.at, middle.at), limit = fmax(a.reach, b.reach) + half;
    const neighbour near = nearest(self, middle.at, limit);
    const double missing = near.distance - middle.reach;
    if (near.distance >= limit || (missing > 0 && half < finest)) {
        note_loose(self, middle, 2 * half);
        return;
    }
    self->holder = near.prism ? near.prism : self->holder;
    if (half < finest || near.distance + half <= fmin(a.reach, b.reach))
        return;
    if (self->longest > 0 && half < middle.reach / 2) {
        self->loose += half * (loose_share(shortfall(self, a, 3 * half), missing) +
                               loose_share(shortfall(self, b, 3 * half), missing));
        return;
    }
    judge_by_halves(self, a, middle);
    judge_by_halves(self, middle, b);
}

/* Strikes out what lies on the likely holder, which is nearly all, and judges the rest. */
static int judge(survey *self, spot from, spot to)
{
    const lam_prism *holder = self->holder;
    const spot a = holder ? seen_from(holder, from) : from, b = holder ? seen_from(holder, to) : to;
    if (!holder || lam_point_distance(flat(a), flat(b)) <= fmax(2 * a.reach, finest)) {
        judge_by_halves(self, from, to);
        return 0;
    }
    lam_cuts *cuts = &self->holder_cuts;
    if (lam_prism_cut(holder, flat(a), lam_point_sub(flat(b), flat(a)), cuts, self->err) < 0)
        return -1;
    /* Spare reach cannot run out faster than this along the stretch. */
    const double rate = lam_distance(a.at, b.at) + fabs(a.reach - b.reach);
    double done = 0;
    for (size_t i = 0; i + 1 < cuts->count; i += 2) {
        const double start = LAM_MAX(cuts->at[i], 0), end = LAM_MIN(cuts->at[i + 1], 1);
        const double before = spare(holder, between(a, b, start)) / rate;
        const double after = spare(holder, between(a, b, end)) / rate;
        if (start > end || before < 0 || after < 0)
            continue;
        if (start - before > done)
            judge_by_halves(self, between(from, to, done), between(from, to, start - before));
        done = LAM_MAX(done, end + after);
    }
    if (done < 1)
        judge_by_halves(self, between(from, to, done), to);
    return 0;
}

/* The face */

static int judge_edges(survey *self)
{
    const lam_prism *prism = &self->prisms->at[self->index];
    const lam_points *points = &prism->slice->contours.points;
    for (size_t i = 0; i < points->count && self->longest == 0; i++)
        if (judge(self, spot_under(self, points->at[i]),
                  spot_under(self, points->at[prism->next[i]])) < 0)
            return -1;
    return 0;
}

static int judge_line(survey *self, lam_point from)
{
    lam_cuts *cuts = &self->own_cuts;
    if (lam_prism_cut(&self->prisms->at[self->index], from, line_direction, cuts, self->err) < 0)
        return -1;
    const spot zero = spot_under(self, from);
    const spot one = spot_under(self, lam_point_add(from, line_direction));
    for (size_t i = 0; i + 1 < cuts->count; i += 2)
        if (judge(self, between(zero, one, cuts->at[i]), between(zero, one, cuts->at[i + 1])) < 0)
            return -1;
    return 0;
}

static int judge_lines(survey *self, double *area)
{
    const lam_slice *slice = self->prisms->at[self->index].slice;
    const lam_point across = {-line_direction.y, line_direction.x};
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (size_t i = 0; i < slice->contours.points.count; i++) {
        const double offset = lam_point_dot(slice->contours.points.at[i], across);
        low = LAM_MIN(low, offset);
        high = LAM_MAX(high, offset);
    }
    const int most = self->longest > 0 ? MEASURING_LINES : MAX_LINES;
    const int count = (int)fmin(fmax(ceil((high - low) / line_spacing), FEWEST_LINES), most);
    const double spacing = (high - low) / count;
    self->loose = 0;
    for (int i = 0; i < count; i++)
        if (judge_line(self, lam_point_scale(across, low + (i + 0.5) * spacing)) < 0)
            return -1;
    /* Lengths on the bottom of a wedge are stretched along the lines, but not yet across them. */
    const double rise = lam_point_dot(slice->slope, line_direction);
    *area = self->loose * spacing *
            sqrt((1 + lam_point_dot(slice->slope, slice->slope)) / (1 + rise * rise));
    return 0;
}

int lam_find_unheld(const lam_prisms *prisms, uint32_t index, double alpha, lam_unheld *unheld,
                    lam_error *err)
{
    *unheld = (lam_unheld){0};
    if (prisms->at[index].edges.nodes.count == 0)
        return 0;
    survey self = {
        .prisms = prisms, .index = index, .tangent = tan(lam_radians(alpha)), .err = err};
    const int status = judge_edges(&self) < 0 ? -1 : judge_lines(&self, &unheld->area);
    /* A loose corner may lie between two lines. */
    unheld->area = fmax(unheld->area, self.longest * finest);
    unheld->at = self.at;
    free(self.own_cuts.at);
    free(self.holder_cuts.at);
    return status;
}
