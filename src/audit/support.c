/* The bottom face is checked along every edge of its contours, and along close parallel lines,
 * which also measure the area. Along a line nothing is sampled. The distance to a convex set is
 * convex and the reach is linear, so a segment is supported if one convex set supports both its
 * ends; a segment that is neither clearly supported nor clearly not is bisected. Once some of the
 * face is known to be unsupported only its area is at stake, and that is measured more coarsely.
 *
 * Most lines cost one cut through the layer below; each bisection costs a search of the BVH. */
#include "audit/support.h"

#include "audit/slack.h"

enum { MIN_LINES = 32, MAX_LINES = 8192, MEASURING_LINES = 200 };

/* A cut runs through all of a layer. Past these, it is too dear to make for each edge or segment.
 */
enum { MANY_EDGES = 1024, MANY_SEGMENTS = 8 };

static const double LINE_SPACING = 0.1, FINEST = 0.002; /* mm */

/* Parts seldom have a slot or an edge that runs this way, and could lie between two lines. */
static const lam_point LINE_DIRECTION = {60.0 / 109, 91.0 / 109};

/* A point of the bottom face, and how near to it material must be. */
typedef struct {
    lam_vec at;
    double reach;
} face_point;

typedef struct {
    const lam_prisms *prisms;
    uint32_t index;
    double tangent;              /* Of alpha. */
    const lam_prism *supporter;  /* The last to support something; likely to do so again. */
    double unsupported, longest; /* The length found unsupported in all, and in one segment. */
    lam_vec at;                  /* The middle of that segment. */
    lam_cuts own_cuts, supporter_cuts;
    lam_error *err;
} checker;

static face_point point_under(const checker *self, lam_point p)
{
    const lam_prism *prism = &self->prisms->at[self->index];
    return (face_point){lam_prism_bottom(prism, p),
                        lam_slice_depth(prism->slice, p) * self->tangent + LAM_AUDIT_REACH_SLACK};
}

static face_point lerp(face_point a, face_point b, double t)
{
    return (face_point){lam_lerp(a.at, b.at, t), a.reach + (b.reach - a.reach) * t};
}

/* The same face_point, as a place of a prism. */
static face_point seen_from(const lam_prism *prism, face_point a)
{
    return (face_point){lam_plane_place(&prism->slice->top, a.at), a.reach};
}

static lam_point flat(face_point place)
{
    return (lam_point){place.at.x, place.at.y};
}

/* The reach that a place within the contours has to spare. */
static double spare(const lam_prism *prism, face_point place)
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

/* Upper nodes first, unlike lam_bvh_nearest(): of equally near layers, the later one is the more
 * likely to support the next point too. */
static void search_prisms(const checker *self, uint32_t index, neighbour *best)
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
static neighbour nearest(const checker *self, lam_vec from, double limit)
{
    neighbour best = {.from = from, .distance = fmin(limit, from.z - self->prisms->platform)};
    if (self->supporter)
        try_prism(self->supporter, &best);
    search_prisms(self, 0, &best);
    return best;
}

/* By how much the nearest material is out of reach, up to `max`. */
static double shortfall(const checker *self, face_point a, double max)
{
    return nearest(self, a.at, a.reach + max).distance - a.reach;
}

/* Segments */

static bool platform_supports(const checker *self, face_point a, face_point b)
{
    return fmax(a.at.z - a.reach, b.at.z - b.reach) <= self->prisms->platform;
}

/* True only if the wall nearest to its middle surely supports a whole segment of places. */
static bool wall_supports(const lam_prism *prism, face_point a, face_point b, double *clearance)
{
    const uint32_t edge = lam_prism_nearest_edge(prism, flat(lerp(a, b, 0.5)), clearance);
    return lam_prism_wall_distance(prism, edge, a.at) <= a.reach &&
           lam_prism_wall_distance(prism, edge, b.at) <= b.reach;
}

/* True only if it surely supports the whole segment: by one wall, or from within its contours. */
static bool prism_supports(const lam_prism *prism, face_point from, face_point to)
{
    if (!prism)
        return false;
    const face_point a = seen_from(prism, from), b = seen_from(prism, to), middle = lerp(a, b, 0.5);
    double clearance;
    if (wall_supports(prism, a, b, &clearance))
        return true;
    return lam_point_distance(flat(a), flat(middle)) <= clearance && spare(prism, a) >= 0 &&
           spare(prism, b) >= 0 && lam_prism_contains(prism, flat(middle));
}

static void note_unsupported(checker *self, face_point middle, double length)
{
    self->unsupported += length;
    if (length > self->longest) {
        self->longest = length;
        self->at = middle.at;
    }
}

/* The fraction of a segment along which a linear shortfall is above 0. */
static double positive_fraction(double from, double to)
{
    const double high = fmax(from, to), low = fmin(from, to);
    if (high <= 0)
        return 0;
    return low >= 0 ? 1 : high / (high - low);
}

static void bisect(checker *self, face_point a, face_point b)
{
    if (platform_supports(self, a, b) || prism_supports(self->supporter, a, b))
        return;
    const face_point middle = lerp(a, b, 0.5);
    const double half = lam_distance(a.at, middle.at), limit = fmax(a.reach, b.reach) + half;
    const neighbour near = nearest(self, middle.at, limit);
    const double missing = near.distance - middle.reach;
    if (near.distance >= limit || (missing > 0 && half < FINEST)) {
        note_unsupported(self, middle, 2 * half);
        return;
    }
    self->supporter = near.prism ? near.prism : self->supporter;
    if (half < FINEST || near.distance + half <= fmin(a.reach, b.reach))
        return;
    if (self->longest > 0 && half < middle.reach / 2) {
        self->unsupported += half * (positive_fraction(shortfall(self, a, 3 * half), missing) +
                                     positive_fraction(shortfall(self, b, 3 * half), missing));
        return;
    }
    bisect(self, a, middle);
    bisect(self, middle, b);
}

/* A segment, and where it lies on the line that `supporter_cuts` were made along. */
typedef struct {
    face_point from, to;
    double start, end;
    size_t first_cut; /* Pairs of cuts before this one end before the segment. */
} cut_segment;

/* Skips what lies on the likely supporter, which is nearly all, and bisects the rest. */
static void bisect_between_cuts(checker *self, const cut_segment *segment)
{
    const lam_prism *supporter = self->supporter;
    const lam_cuts *cuts = &self->supporter_cuts;
    const face_point from = segment->from, to = segment->to;
    const face_point a = seen_from(supporter, from), b = seen_from(supporter, to);
    const double length = segment->end - segment->start;
    /* Spare reach cannot run out faster than this along the segment. */
    const double rate = lam_distance(a.at, b.at) + fabs(a.reach - b.reach);
    double done = 0;
    for (size_t i = segment->first_cut; i + 1 < cuts->count && cuts->at[i] <= segment->end;
         i += 2) {
        const double start = fmax((cuts->at[i] - segment->start) / length, 0);
        const double end = fmin((cuts->at[i + 1] - segment->start) / length, 1);
        const double before = spare(supporter, lerp(a, b, start)) / rate;
        const double after = spare(supporter, lerp(a, b, end)) / rate;
        if (start > end || before < 0 || after < 0)
            continue;
        if (start - before > done)
            bisect(self, lerp(from, to, done), lerp(from, to, start - before));
        done = LAM_MAX(done, end + after);
    }
    if (done < 1)
        bisect(self, lerp(from, to, done), to);
}

static int cut_supporter(checker *self, face_point zero, face_point one)
{
    const lam_point a = flat(seen_from(self->supporter, zero));
    const lam_point b = flat(seen_from(self->supporter, one));
    return lam_prism_cut(self->supporter, a, lam_point_sub(b, a), &self->supporter_cuts, self->err);
}

/* Of a segment as the supporter sees it. */
static double seen_length(const checker *self, face_point from, face_point to)
{
    const lam_prism *prism = self->supporter;
    return lam_point_distance(flat(seen_from(prism, from)), flat(seen_from(prism, to)));
}

static int check_segment(checker *self, face_point from, face_point to)
{
    if (!self->supporter || seen_length(self, from, to) <= fmax(2 * from.reach, FINEST)) {
        bisect(self, from, to);
        return 0;
    }
    const lam_prism *supporter = self->supporter;
    double clearance;
    if (supporter->edges.items.count > MANY_EDGES &&
        wall_supports(supporter, seen_from(supporter, from), seen_from(supporter, to), &clearance))
        return 0;
    if (cut_supporter(self, from, to) < 0)
        return -1;
    bisect_between_cuts(self, &(cut_segment){.from = from, .to = to, .start = 0, .end = 1});
    return 0;
}

/* The segments between `own_cuts` of one line share a cut, for as long as they share a supporter.
 */
static int check_many_segments(checker *self, face_point zero, face_point one)
{
    const lam_cuts *own = &self->own_cuts, *under = &self->supporter_cuts;
    const lam_prism *cut = NULL;
    size_t first_cut = 0;
    for (size_t i = 0; i + 1 < own->count; i += 2) {
        cut_segment segment = {.from = lerp(zero, one, own->at[i]),
                               .to = lerp(zero, one, own->at[i + 1]),
                               .start = own->at[i],
                               .end = own->at[i + 1]};
        if (!self->supporter || seen_length(self, segment.from, segment.to) <= FINEST) {
            bisect(self, segment.from, segment.to);
            continue;
        }
        if (cut != self->supporter) {
            cut = self->supporter;
            first_cut = 0;
            if (cut_supporter(self, zero, one) < 0)
                return -1;
        }
        while (first_cut + 1 < under->count && under->at[first_cut + 1] < segment.start)
            first_cut += 2;
        segment.first_cut = first_cut;
        bisect_between_cuts(self, &segment);
    }
    return 0;
}

/* The face */

static int check_edges(checker *self)
{
    const lam_prism *prism = &self->prisms->at[self->index];
    const lam_points *points = &prism->slice->contours.points;
    for (size_t i = 0; i < points->count && self->longest == 0; i++)
        if (check_segment(self, point_under(self, points->at[i]),
                          point_under(self, points->at[prism->next[i]])) < 0)
            return -1;
    return 0;
}

static int check_line(checker *self, lam_point from)
{
    lam_cuts *cuts = &self->own_cuts;
    if (lam_prism_cut(&self->prisms->at[self->index], from, LINE_DIRECTION, cuts, self->err) < 0)
        return -1;
    const face_point zero = point_under(self, from);
    const face_point one = point_under(self, lam_point_add(from, LINE_DIRECTION));
    if (cuts->count / 2 > MANY_SEGMENTS)
        return check_many_segments(self, zero, one);
    for (size_t i = 0; i + 1 < cuts->count; i += 2)
        if (check_segment(self, lerp(zero, one, cuts->at[i]), lerp(zero, one, cuts->at[i + 1])) < 0)
            return -1;
    return 0;
}

static int check_lines(checker *self, double *area)
{
    const lam_slice *slice = self->prisms->at[self->index].slice;
    const lam_point across = {-LINE_DIRECTION.y, LINE_DIRECTION.x};
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (size_t i = 0; i < slice->contours.points.count; i++) {
        const double offset = lam_point_dot(slice->contours.points.at[i], across);
        low = LAM_MIN(low, offset);
        high = LAM_MAX(high, offset);
    }
    const int max_lines = self->longest > 0 ? MEASURING_LINES : MAX_LINES;
    const int count = (int)fmin(fmax(ceil((high - low) / LINE_SPACING), MIN_LINES), max_lines);
    const double spacing = (high - low) / count;
    self->unsupported = 0;
    for (int i = 0; i < count; i++)
        if (check_line(self, lam_point_scale(across, low + (i + 0.5) * spacing)) < 0)
            return -1;
    /* Lengths on the bottom of a wedge are stretched along the lines, but not yet across them. */
    const double rise = lam_point_dot(slice->slope, LINE_DIRECTION);
    *area = self->unsupported * spacing *
            sqrt((1 + lam_point_dot(slice->slope, slice->slope)) / (1 + rise * rise));
    return 0;
}

int lam_audit_support(const lam_prisms *prisms, uint32_t index, double alpha,
                      lam_unsupported *found, lam_error *err)
{
    *found = (lam_unsupported){0};
    if (prisms->at[index].edges.nodes.count == 0)
        return 0;
    checker self = {
        .prisms = prisms, .index = index, .tangent = tan(lam_radians(alpha)), .err = err};
    int status = check_edges(&self);
    if (status == 0)
        status = check_lines(&self, &found->area);
    /* An unsupported corner may lie between two lines. */
    found->area = fmax(found->area, self.longest * FINEST);
    found->at = self.at;
    free(self.own_cuts.at);
    free(self.supporter_cuts.at);
    return status;
}
