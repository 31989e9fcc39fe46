/* A loft as B-spline faces. A section has a vertex at each breakpoint and an edge from there to
 * the next; a patch has a rising edge at each pair and a face from there to the next. A face
 * takes the knots of both its curves, so it holds their edges exactly. Control points come from
 * blossoms, at a cost linear in the knots. */
#include "loft/parts.h"

#include "loft/loft.h"

/* Knots of a face that are closer than this are one. A unit of parameter is 1. */
static const double SAME_KNOT = 1e-3;

typedef struct {
    size_t vertex, edge; /* The first of each. */
} section_parts;

typedef struct {
    size_t shell;
    size_t rim_edges[2]; /* The first of the bottom rim, and of the top one. */
} wall_parts;

typedef struct {
    lam_brep *brep;
    wall_parts *walls;
} builder;

/* An interval of a curve, which is laid on the parameters 0 to `length` of an edge or a face. */
typedef struct {
    const lam_spline *curve;
    double from, to, length;
} interval;

static double parameter_of(const interval *part, double u)
{
    return part->from + (part->to - part->from) * u / part->length;
}

static int add_knots(lam_brep *brep, double knot, int times, lam_error *err)
{
    for (; times > 0; times--)
        if (LAM_PUSH(&brep->knots, knot, err) < 0)
            return -1;
    return 0;
}

/* Makes an axis with the knots of one or two intervals. */
static int add_axis(lam_brep *brep, const interval *parts, int count, lam_brep_axis *axis,
                    lam_error *err)
{
    const int degree = parts->curve->degree;
    *axis = (lam_brep_axis){.degree = degree, .first_knot = brep->knots.count};
    ptrdiff_t next[2] = {0};
    for (int i = 0; i < count; i++)
        next[i] = lam_spline_span(parts[i].curve, parts[i].from) + 1;
    for (double knot = 0; knot < parts->length;) {
        int times = 0;
        double coming = parts->length;
        for (int i = 0; i < count; i++)
            for (int own = 0;; own++, next[i]++) {
                const interval *part = &parts[i];
                const double at = (lam_spline_knot(part->curve, next[i]) - part->from) *
                                  part->length / (part->to - part->from);
                if (at > knot + SAME_KNOT) {
                    coming = fmin(coming, at);
                    times = LAM_MAX(times, own);
                    break;
                }
            }
        if (add_knots(brep, knot, knot == 0 ? degree + 1 : LAM_MIN(times, degree), err) < 0)
            return -1;
        knot = coming > parts->length - SAME_KNOT ? parts->length : coming;
    }
    axis->count = brep->knots.count - axis->first_knot;
    return add_knots(brep, parts->length, degree + 1, err);
}

/* Control point `index` of an interval on an axis. `curve` is its own, or one with the same
 * knots. */
static lam_point control_of(const lam_brep *brep, const lam_brep_axis *axis, size_t index,
                            const interval *part, const lam_spline *curve)
{
    const double *knots = brep->knots.at + axis->first_knot + index;
    double at[LAM_MAX_DEGREE] = {0};
    int widest = 0; /* Any span under the point will do, and this one is the most precise. */
    for (int i = 0; i < axis->degree; i++) {
        at[i] = parameter_of(part, knots[i + 1]);
        if (knots[i + 2] - knots[i + 1] > knots[widest + 1] - knots[widest])
            widest = i + 1;
    }
    const double middle = parameter_of(part, (knots[widest] + knots[widest + 1]) / 2);
    return lam_spline_blossom(curve, lam_spline_span(curve, middle), at);
}

static int add_section(lam_brep *brep, const lam_wall_section *section, section_parts *made,
                       lam_error *err)
{
    *made = (section_parts){.vertex = brep->vertices.count, .edge = brep->edges.count};
    const lam_parameters *breakpoints = &section->breakpoints;
    for (size_t i = 0; i < breakpoints->count; i++) {
        const size_t next = (i + 1) % breakpoints->count;
        const double from = breakpoints->at[i],
                     to = breakpoints->at[next] + (next ? 0 : section->curve.period);
        const interval part = {
            .curve = &section->curve, .from = from, .to = to, .length = to - from};
        const lam_point start = lam_spline_point(&section->curve, from);
        lam_brep_edge edge = {.from = made->vertex + i,
                              .to = made->vertex + next,
                              .first_control = brep->controls.count};
        if (LAM_PUSH(&brep->vertices, lam_xyz(start.x, start.y, section->z), err) < 0)
            return -1;
        if (add_axis(brep, &part, 1, &edge.axis, err) < 0)
            return -1;
        if (LAM_PUSH(&brep->edges, edge, err) < 0)
            return -1;
        for (size_t k = 0; k < edge.axis.count; k++) {
            const lam_point p = control_of(brep, &edge.axis, k, &part, part.curve);
            if (LAM_PUSH(&brep->controls, lam_xyz(p.x, p.y, section->z), err) < 0)
                return -1;
        }
    }
    return 0;
}

static size_t breakpoint_at(const lam_wall_section *section, double at)
{
    at = lam_spline_wrap(&section->curve, at);
    size_t low = 0, high = section->breakpoints.count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (section->breakpoints.at[middle] <= at)
            low = middle;
        else
            high = middle;
    }
    return low;
}

/* Adds the Bezier points in v of the surface of a patch, from A, B, P and Q. */
static int add_column(lam_brep *brep, const lam_wall_section *lower, int n,
                      const lam_point terms[4], lam_error *err)
{
    for (int j = 0; j <= n; j++) {
        const double v = (double)j / n, hump = n > 1 ? (double)(j * (n - j)) / (n * (n - 1)) : 0;
        const lam_point bulge = lam_point_lerp(terms[2], lam_point_scale(terms[3], -1),
                                               n > 2 ? (double)(j - 1) / (n - 2) : 0.5);
        const lam_point p =
            lam_point_add(lam_point_lerp(terms[0], terms[1], v), lam_point_scale(bulge, hump));
        if (LAM_PUSH(&brep->controls, lam_xyz(p.x, p.y, (1 - v) * lower->z + v * lower[1].z), err) <
            0)
            return -1;
    }
    return 0;
}

static int add_surface(lam_brep *brep, const lam_wall *wall, size_t index, size_t pair,
                       lam_brep_face *face, lam_error *err)
{
    const lam_wall_patch *patch = &wall->patches.at[index];
    const lam_wall_section *lower = &wall->sections.at[index];
    const lam_match_pair a = lam_match_get(&patch->match, pair),
                         b = lam_match_get(&patch->match, pair + 1);
    const double length = fmax(b.s - a.s, b.t - a.t);
    const interval parts[2] = {
        {.curve = &lower->curve, .from = a.s, .to = b.s, .length = length},
        {.curve = &lower[1].curve, .from = a.t, .to = b.t, .length = length}};
    if (add_axis(brep, parts, 2, &face->u, err) < 0)
        return -1;
    face->first_control = brep->controls.count;
    for (size_t i = 0; i < face->u.count; i++) {
        lam_point terms[4] = {0};
        for (int k = 0; k < (lam_wall_patch_bulges(patch) ? 4 : 2); k++)
            terms[k] = control_of(brep, &face->u, i, &parts[k % 2],
                                  k < 2 ? parts[k].curve : &patch->bulges[k - 2]);
        if (add_column(brep, lower, wall->degree, terms, err) < 0)
            return -1;
    }
    return 0;
}

/* Uses `count` edges of a section that has `total`, from breakpoint `first` on, or back to it. */
static int use_edges(lam_brep *brep, size_t base, size_t total, size_t first, size_t count,
                     bool forward, lam_error *err)
{
    for (size_t i = 0; i < count; i++) {
        const lam_brep_use use = {.edge = base + (first + (forward ? i : count - 1 - i)) % total,
                                  .forward = forward};
        if (LAM_PUSH(&brep->uses, use, err) < 0)
            return -1;
    }
    return 0;
}

static int close_loop(lam_brep *brep, lam_error *err)
{
    const size_t first = brep->loops.count ? brep->loops.at[brep->loops.count - 1].end : 0;
    return LAM_PUSH(&brep->loops, ((lam_brep_loop){first, brep->uses.count}), err);
}

static int add_patch(lam_brep *brep, const lam_wall *wall, size_t index,
                     const section_parts sides[2], size_t shell, lam_error *err)
{
    const lam_match *match = &wall->patches.at[index].match;
    const lam_wall_section *lower = &wall->sections.at[index];
    const size_t first_rising = brep->edges.count, count = match->pairs.count;
    const lam_brep_axis up = {
        .degree = wall->degree, .count = (size_t)wall->degree + 1, .first_knot = brep->knots.count};
    if (add_knots(brep, 0, wall->degree + 1, err) < 0 ||
        add_knots(brep, 1, wall->degree + 1, err) < 0)
        return -1;
    for (size_t i = 0; i < count; i++) {
        const lam_match_pair a = lam_match_get(match, i), b = lam_match_get(match, i + 1);
        const size_t first[2] = {breakpoint_at(lower, a.s), breakpoint_at(lower + 1, a.t)};
        const size_t last[2] = {breakpoint_at(lower, b.s), breakpoint_at(lower + 1, b.t)};
        lam_brep_face face = {.shape = LAM_FACE_SPLINE,
                              .shell = shell,
                              .first_loop = brep->loops.count,
                              .end_loop = brep->loops.count + 1,
                              .v = up};
        if (add_surface(brep, wall, index, i, &face, err) < 0)
            return -1;
        const lam_brep_edge rising = {.from = sides[0].vertex + first[0],
                                      .to = sides[1].vertex + first[1],
                                      .axis = up,
                                      .first_control = face.first_control};
        for (int top = 0; top < 2; top++) {
            const size_t total = lower[top].breakpoints.count;
            const lam_brep_use side = {.edge = first_rising + (top ? i : (i + 1) % count),
                                       .forward = !top};
            if (use_edges(brep, sides[top].edge, total, first[top],
                          lam_wrap((ptrdiff_t)(last[top] - first[top]), total), !top, err) < 0)
                return -1;
            if (LAM_PUSH(&brep->uses, side, err) < 0)
                return -1;
        }
        if (LAM_PUSH(&brep->edges, rising, err) < 0)
            return -1;
        if (close_loop(brep, err) < 0)
            return -1;
        if (LAM_PUSH(&brep->faces, face, err) < 0)
            return -1;
    }
    return 0;
}

static int add_wall(builder *self, const lam_wall *wall, lam_error *err)
{
    wall_parts *made = &self->walls[wall->number];
    section_parts sides[2] = {0};
    for (size_t i = 0; i < wall->sections.count; i++) {
        sides[0] = sides[1];
        if (add_section(self->brep, &wall->sections.at[i], &sides[1], err) < 0)
            return -1;
        if ((i > 0 && add_patch(self->brep, wall, i - 1, sides, made->shell, err) < 0))
            return -1;
        made->rim_edges[i > 0] = sides[1].edge;
    }
    return 0;
}

static int add_cap(builder *self, const lam_loft_joint *joint, const lam_loft_cap *cap,
                   lam_error *err)
{
    lam_brep *brep = self->brep;
    lam_brep_face face = {.shape = cap->faces_up ? LAM_FACE_UP : LAM_FACE_DOWN,
                          .first_loop = brep->loops.count};
    for (size_t i = cap->first; i < cap->end; i++) {
        const lam_loft_rim rim = joint->rims.at[i];
        const wall_parts *wall = &self->walls[rim.wall->number];
        const size_t total = lam_wall_rim(rim.wall, rim.top)->breakpoints.count;
        face.shell = wall->shell;
        if (use_edges(brep, wall->rim_edges[rim.top], total, 0, total, rim.top, err) < 0 ||
            close_loop(brep, err) < 0)
            return -1;
    }
    face.end_loop = brep->loops.count;
    return LAM_PUSH(&brep->faces, face, err);
}

static int build(builder *self, const lam_loft *loft, lam_error *err)
{
    lam_brep *brep = self->brep;
    for (size_t i = 0; i < loft->walls.count; i++) {
        const lam_wall_place *place = &loft->walls.at[i];
        if (place->shell == i) {
            const size_t solid = place->solid == i
                                     ? brep->solids++
                                     : brep->shells.at[self->walls[place->solid].shell].solid;
            self->walls[i].shell = brep->shells.count;
            if (LAM_PUSH(&brep->shells,
                         ((lam_brep_shell){.solid = solid, .cavity = place->volume < 0}), err) < 0)
                return -1;
        }
        self->walls[i].shell = self->walls[place->shell].shell;
        if (add_wall(self, place->wall, err) < 0)
            return -1;
    }
    for (size_t i = 0; i < 2 * loft->layers.count; i++)
        for (size_t k = 0; k < loft->joints[i].caps.count; k++)
            if (add_cap(self, &loft->joints[i], &loft->joints[i].caps.at[k], err) < 0)
                return -1;
    return 0;
}

int lam_loft_brep(const lam_loft *loft, lam_brep *brep, lam_error *err)
{
    builder self = {.brep = brep, .walls = lam_alloc(loft->walls.count, sizeof(wall_parts), err)};
    const int result = self.walls ? build(&self, loft, err) : -1;
    free(self.walls);
    return result;
}
