/* Samples the medial axis by shrinking circles: at each sample of an edge, a tangent circle
 * shrinks until no nearby edge cuts it. Edges that nothing faces are skipped, so the cost is one
 * query of the edge index for each edge, plus the nearby edges for each sample. */
#include "toolpath/medial_axis.h"

/* Two sides face each other if the angle between them has at least this cosine. Beads reach well
 * into blunter corners by themselves; a triangle still has such a pair. */
static const double FACING = 0.49;

/* The same for the sides of a sliver. Blunter tips are corners to be kept. */
static const double FACING_CLOSELY = 0.9;

/* Of circles whose sizes differ by under this fraction, that which faces more squarely counts. */
static const double TIE = 1e-4;

/* In steps: the longest move from one sample to the next. */
static const double LONGEST_MOVE = 4;

typedef struct {
    lam_point centre;
    double radius;
    double facing;  /* 1 if it touches the border at two opposite points. */
    uint32_t other; /* The edge of the second. */
} circle;

/* An edge, cut into the pieces at whose middles it is sampled. */
typedef struct {
    uint32_t id;
    lam_point from, piece, inward;
    size_t pieces;
} sampled_edge;

static lam_point inward_of(const lam_edge_index_edge *edge)
{
    const lam_point along = lam_point_sub(edge->to, edge->from);
    return lam_point_scale((lam_point){-along.y, along.x},
                           1 / lam_point_distance(edge->from, edge->to));
}

/* Leaves in `found` the edges that a circle of `diameter` on this one may meet. It has no pieces
 * unless one of those turns back against it. */
static sampled_edge sample_edge(lam_edge_index *border, uint32_t id, double diameter, double step)
{
    const lam_edge_index_edge *edge = &border->edges.at[id];
    const lam_point along = lam_point_sub(edge->to, edge->from), inward = inward_of(edge);
    const lam_point shift = lam_point_scale(inward, diameter / 2);
    lam_edge_index_find(border, lam_point_add(edge->from, shift), lam_point_add(edge->to, shift),
                        diameter / 2);
    bool opposed = false;
    for (size_t i = 0; i < border->found.count && !opposed; i++) {
        const lam_edge_index_edge *other = &border->edges.at[border->found.at[i]];
        opposed = lam_point_dot(along, lam_point_sub(other->to, other->from)) < 0;
    }
    /* An odd number, so that the middle of a square is found. */
    const double pieces = 1 + 2 * round(lam_point_distance(edge->from, edge->to) / step / 2);
    return (sampled_edge){.id = id,
                          .from = edge->from,
                          .piece = lam_point_scale(along, 1 / pieces),
                          .inward = inward,
                          .pieces = opposed ? (size_t)pieces : 0};
}

/* Shrinks a circle that touches the border at `foot` until an edge is outside it. */
static void shrink(circle *best, lam_point foot, lam_point inward, const lam_edge_index *border,
                   uint32_t id)
{
    const lam_edge_index_edge *edge = &border->edges.at[id];
    const lam_point corner = lam_point_sub(edge->from, foot);
    const double rise = lam_point_dot(corner, inward), square = lam_point_dot(corner, corner);
    if (rise > 0 && square < 2 * rise * best->radius * (1 - TIE)) {
        const double radius = square / (2 * rise);
        *best = (circle){.centre = lam_point_add(foot, lam_point_scale(inward, radius)),
                         .radius = radius,
                         .facing = rise / radius - 1,
                         .other = id};
    }
    const lam_point normal = inward_of(edge);
    const double facing = -lam_point_dot(normal, inward), gap = -lam_point_dot(corner, normal);
    const double room = best->radius * (1 + facing) * (facing > best->facing ? 1 + TIE : 1 - TIE);
    if (gap <= 0 || gap >= room)
        return;
    const double radius = gap / (1 + facing);
    const lam_point centre = lam_point_add(foot, lam_point_scale(inward, radius));
    const lam_point along = lam_point_sub(edge->to, edge->from);
    const double ahead = lam_point_dot(lam_point_sub(centre, edge->from), along);
    if (ahead >= 0 && ahead <= lam_point_dot(along, along))
        *best = (circle){.centre = centre, .radius = radius, .facing = facing, .other = id};
}

/* The largest circle on a piece of a side. It faces nothing if it is not under `diameter`. */
static circle circle_on(const lam_edge_index *border, const sampled_edge *base, size_t piece,
                        double diameter)
{
    const lam_point foot =
        lam_point_add(base->from, lam_point_scale(base->piece, (double)piece + 0.5));
    circle best = {.radius = diameter / 2, .facing = -1};
    for (size_t i = 0; i < border->found.count; i++)
        if (border->found.at[i] != base->id)
            shrink(&best, foot, base->inward, border, border->found.at[i]);
    return best;
}

bool lam_medial_axis_has_sliver(lam_edge_index *border, double width)
{
    for (uint32_t id = 0; id < border->edges.count; id++) {
        const sampled_edge base = sample_edge(border, id, width, 2 * width);
        for (size_t i = 0; i < base.pieces; i++)
            if (circle_on(border, &base, i, width).facing >= FACING_CLOSELY)
                return true;
    }
    return false;
}

/* Samples the ring of the edges from `first` to `end` - 1. Both sides of a narrow place find its
 * middle, so the earlier edge alone records it. A small ring in which no sides face each other
 * has the middle of its largest circle. */
static int sample_ring(lam_points *centres, lam_edge_index *border, uint32_t first, uint32_t end,
                       const lam_medial_axis_style *style, lam_error *err)
{
    circle largest = {0};
    bool tiny = true;
    for (uint32_t id = first; id < end; id++) {
        const sampled_edge base = sample_edge(border, id, style->widest, style->step);
        tiny &= base.pieces > 0;
        for (size_t i = 0; i < base.pieces; i++) {
            const circle found = circle_on(border, &base, i, style->widest);
            largest = found.radius > largest.radius ? found : largest;
            if (found.facing < FACING || 2 * found.radius < style->narrowest)
                continue;
            tiny &= found.other >= first && found.other <= id;
            if (found.other > id && LAM_PUSH(centres, found.centre, err) < 0)
                return -1;
        }
    }
    if (tiny && 2 * largest.radius > style->narrowest && 2 * largest.radius < style->widest)
        return LAM_PUSH(centres, largest.centre, err);
    return 0;
}

static int find_centres(lam_points *centres, lam_edge_index *border,
                        const lam_medial_axis_style *style, lam_error *err)
{
    const lam_edge_index_edge *edges = border->edges.at;
    for (uint32_t first = 0, end = 1; end <= border->edges.count; end++) {
        if (end < border->edges.count && edges[end].ring == edges[first].ring)
            continue;
        if (sample_ring(centres, border, first, end, style, err) < 0)
            return -1;
        first = end;
    }
    return 0;
}

/* Adds a row of middles as one path, without those that make no difference to it. */
static int add_path(lam_paths *paths, lam_polyline row, const lam_edge_index *border,
                    const lam_medial_axis_style *style, lam_error *err)
{
    lam_point last = row.at[0];
    if (LAM_PUSH(&paths->points, last, err) < 0)
        return -1;
    for (size_t i = 1; i + 1 < row.count; i++) {
        const lam_point here = row.at[i], next = row.at[i + 1];
        if (fabs(lam_orient2d_fast(last, here, next)) <=
                border->noise / 64 * lam_point_distance(last, next) &&
            lam_point_dot(lam_point_sub(here, last), lam_point_sub(next, here)) >= 0)
            continue;
        last = here;
        if (LAM_PUSH(&paths->points, here, err) < 0)
            return -1;
    }
    if (LAM_PUSH(&paths->points, row.at[row.count - 1], err) < 0)
        return -1;
    return lam_paths_close(paths, style->role, style->width, err);
}

int lam_lay_medial_axis(lam_paths *paths, lam_edge_index *border,
                        const lam_medial_axis_style *style, lam_error *err)
{
    lam_points centres = {0};
    int status = find_centres(&centres, border, style, err);
    for (size_t first = 0, end = 1; status == 0 && end <= centres.count; end++) {
        const lam_point *next = centres.at + end;
        if (end < centres.count &&
            lam_point_distance(next[-1], *next) <= LONGEST_MOVE * style->step &&
            lam_edge_index_is_clear(border, next[-1], *next))
            continue;
        status =
            add_path(paths, (lam_polyline){centres.at + first, end - first}, border, style, err);
        first = end;
    }
    free(centres.at);
    return status;
}
