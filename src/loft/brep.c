/* A skin as B-spline faces. A station has a vertex at each mark and an edge from there to the next;
 * a belt has a rail at each tie and a face from there to the next. A face takes the knots of both
 * its curves, so it holds their edges exactly. */
#include "loft/parts.h"

/* Knots of a face that are closer than this are one. A unit of parameter is 1. */
static const double SAME_KNOT = 1e-3;

typedef struct {
    size_t vertex, edge; /* The first of each. */
} station_parts;

typedef struct {
    size_t shell;
    size_t rim_edges[2]; /* The first of the bottom rim, and of the top one. */
} wall_parts;

typedef struct {
    lam_brep *brep;
    wall_parts *walls;
} builder;

/* A stretch of a curve, which is laid on the parameters 0 to `length` of an edge or a face. */
typedef struct {
    const lam_spline *curve;
    double from, to, length;
} stretch;

static double parameter_of(const stretch *part, double u)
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

/* Makes an axis with the knots of one or two stretches. */
static int add_axis(lam_brep *brep, const stretch *parts, int count, lam_brep_axis *axis,
                    lam_error *err)
{
    const int degree = parts->curve->degree;
    *axis = (lam_brep_axis){degree, .first_knot = brep->knots.count};
    ptrdiff_t next[2] = {0};
    for (int i = 0; i < count; i++)
        next[i] = lam_spline_span(parts[i].curve, parts[i].from) + 1;
    for (double knot = 0; knot < parts->length;) {
        int times = 0;
        double coming = parts->length;
        for (int i = 0; i < count; i++)
            for (int own = 0;; own++, next[i]++) {
                const stretch *part = &parts[i];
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

/* Control point `index` of a stretch on an axis. `curve` is its own, or one with the same knots. */
static lam_point control_of(const lam_brep *brep, const lam_brep_axis *axis, size_t index,
                            const stretch *part, const lam_spline *curve)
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

static int add_station(lam_brep *brep, const lam_station *station, station_parts *made,
                       lam_error *err)
{
    *made = (station_parts){brep->vertices.count, brep->edges.count};
    const lam_parameters *marks = &station->marks;
    for (size_t i = 0; i < marks->count; i++) {
        const size_t next = (i + 1) % marks->count;
        const double from = marks->at[i], to = marks->at[next] + (next ? 0 : station->curve.period);
        const stretch part = {&station->curve, from, to, to - from};
        const lam_point start = lam_spline_point(&station->curve, from);
        lam_brep_edge edge = {made->vertex + i, made->vertex + next,
                              .first_control = brep->controls.count};
        if (LAM_PUSH(&brep->vertices, lam_xyz(start.x, start.y, station->z), err) < 0 ||
            add_axis(brep, &part, 1, &edge.axis, err) < 0 || LAM_PUSH(&brep->edges, edge, err) < 0)
            return -1;
        for (size_t k = 0; k < edge.axis.count; k++) {
            const lam_point p = control_of(brep, &edge.axis, k, &part, part.curve);
            if (LAM_PUSH(&brep->controls, lam_xyz(p.x, p.y, station->z), err) < 0)
                return -1;
        }
    }
    return 0;
}

static size_t mark_at(const lam_station *station, double at)
{
    at = lam_spline_wrap(&station->curve, at);
    size_t low = 0, high = station->marks.count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(station->marks.at[middle] <= at ? &low : &high) = middle;
    }
    return low;
}

/* Adds the Bezier points in v of the surface of a belt, from A, B, P and Q. */
static int add_column(lam_brep *brep, const lam_station *lower, int n, const lam_point terms[4],
                      lam_error *err)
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

static int add_surface(lam_brep *brep, const lam_skin_wall *wall, size_t index, size_t tie,
                       lam_brep_face *face, lam_error *err)
{
    const lam_belt *belt = &wall->belts.at[index];
    const lam_station *lower = &wall->stations.at[index];
    const lam_tie a = lam_match_tie(&belt->match, tie), b = lam_match_tie(&belt->match, tie + 1);
    const double length = fmax(b.s - a.s, b.t - a.t);
    const stretch parts[2] = {{&lower->curve, a.s, b.s, length},
                              {&lower[1].curve, a.t, b.t, length}};
    if (add_axis(brep, parts, 2, &face->u, err) < 0)
        return -1;
    face->first_control = brep->controls.count;
    for (size_t i = 0; i < face->u.count; i++) {
        lam_point terms[4] = {0};
        for (int k = 0; k < (lam_belt_bulges(belt) ? 4 : 2); k++)
            terms[k] = control_of(brep, &face->u, i, &parts[k % 2],
                                  k < 2 ? parts[k].curve : &belt->bulges[k - 2]);
        if (add_column(brep, lower, wall->degree, terms, err) < 0)
            return -1;
    }
    return 0;
}

/* Uses `count` edges of a station that has `total`, from mark `first` on, or back to it. */
static int use_edges(lam_brep *brep, size_t base, size_t total, size_t first, size_t count,
                     bool forward, lam_error *err)
{
    for (size_t i = 0; i < count; i++) {
        const lam_brep_use use = {base + (first + (forward ? i : count - 1 - i)) % total, forward};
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

static int add_belt(lam_brep *brep, const lam_skin_wall *wall, size_t index,
                    const station_parts sides[2], size_t shell, lam_error *err)
{
    const lam_match *match = &wall->belts.at[index].match;
    const lam_station *lower = &wall->stations.at[index];
    const size_t rails = brep->edges.count, count = match->ties.count;
    const lam_brep_axis up = {wall->degree, (size_t)wall->degree + 1, brep->knots.count};
    if (add_knots(brep, 0, wall->degree + 1, err) < 0 ||
        add_knots(brep, 1, wall->degree + 1, err) < 0)
        return -1;
    for (size_t i = 0; i < count; i++) {
        const lam_tie a = lam_match_tie(match, i), b = lam_match_tie(match, i + 1);
        const size_t first[2] = {mark_at(lower, a.s), mark_at(lower + 1, a.t)};
        const size_t last[2] = {mark_at(lower, b.s), mark_at(lower + 1, b.t)};
        lam_brep_face face = {LAM_FACE_SPLINE, shell, brep->loops.count, brep->loops.count + 1,
                              .v = up};
        if (add_surface(brep, wall, index, i, &face, err) < 0)
            return -1;
        const lam_brep_edge rail = {sides[0].vertex + first[0], sides[1].vertex + first[1], up,
                                    face.first_control};
        for (int top = 0; top < 2; top++) {
            const size_t total = lower[top].marks.count;
            const lam_brep_use side = {rails + (top ? i : (i + 1) % count), !top};
            if (use_edges(brep, sides[top].edge, total, first[top],
                          lam_wrap((ptrdiff_t)(last[top] - first[top]), total), !top, err) < 0 ||
                LAM_PUSH(&brep->uses, side, err) < 0)
                return -1;
        }
        if (LAM_PUSH(&brep->edges, rail, err) < 0 || close_loop(brep, err) < 0 ||
            LAM_PUSH(&brep->faces, face, err) < 0)
            return -1;
    }
    return 0;
}

static int add_wall(builder *self, const lam_skin_wall *wall, lam_error *err)
{
    wall_parts *made = &self->walls[wall->number];
    station_parts sides[2] = {0};
    for (size_t i = 0; i < wall->stations.count; i++) {
        sides[0] = sides[1];
        if (add_station(self->brep, &wall->stations.at[i], &sides[1], err) < 0 ||
            (i > 0 && add_belt(self->brep, wall, i - 1, sides, made->shell, err) < 0))
            return -1;
        made->rim_edges[i > 0] = sides[1].edge;
    }
    return 0;
}

static int add_ledge(builder *self, const lam_joint *joint, const lam_ledge *ledge, lam_error *err)
{
    lam_brep *brep = self->brep;
    lam_brep_face face = {ledge->faces_up ? LAM_FACE_UP : LAM_FACE_DOWN,
                          .first_loop = brep->loops.count};
    for (size_t i = ledge->first; i < ledge->end; i++) {
        const lam_rim rim = joint->rims.at[i];
        const wall_parts *wall = &self->walls[rim.wall->number];
        const size_t total = lam_skin_wall_rim(rim.wall, rim.top)->marks.count;
        face.shell = wall->shell;
        if (use_edges(brep, wall->rim_edges[rim.top], total, 0, total, rim.top, err) < 0 ||
            close_loop(brep, err) < 0)
            return -1;
    }
    face.end_loop = brep->loops.count;
    return LAM_PUSH(&brep->faces, face, err);
}

static int build(builder *self, const lam_skin *skin, lam_error *err)
{
    lam_brep *brep = self->brep;
    for (size_t i = 0; i < skin->walls.count; i++) {
        const lam_skin_wall_place *place = &skin->walls.at[i];
        if (place->shell == i) {
            const size_t solid = place->solid == i
                                     ? brep->solids++
                                     : brep->shells.at[self->walls[place->solid].shell].solid;
            self->walls[i].shell = brep->shells.count;
            if (LAM_PUSH(&brep->shells, ((lam_brep_shell){solid, place->volume < 0}), err) < 0)
                return -1;
        }
        self->walls[i].shell = self->walls[place->shell].shell;
        if (add_wall(self, place->wall, err) < 0)
            return -1;
    }
    for (size_t i = 0; i < 2 * skin->tiers.count; i++)
        for (size_t k = 0; k < skin->joints[i].ledges.count; k++)
            if (add_ledge(self, &skin->joints[i], &skin->joints[i].ledges.at[k], err) < 0)
                return -1;
    return 0;
}

int lam_skin_brep(const lam_skin *skin, lam_brep *brep, lam_error *err)
{
    builder self = {brep, lam_alloc(skin->walls.count, sizeof(wall_parts), err)};
    const int result = self.walls ? build(&self, skin, err) : -1;
    free(self.walls);
    return result;
}
