/* Measures the error of one row, a half strip at a time. Edges and bead ends whose ranges along
 * the row overlap form a cluster, and between clusters beads and layer agree. Each cluster is
 * integrated exactly (toolpath/stair_error_sweep.h), unless its bounding box shows that it
 * cannot raise the maximum. The cost follows the edges that touch the strip. */
#include "toolpath/stair_error.h"

/* In mm. An edge that rises less than this across the rows bounds no area. */
static const double FLAT = 1e-11;

static double half_depth(const lam_stair_work *work)
{
    return work->strip.depth[work->side > 0];
}

/* Gives the part of an edge that lies in the half strip, from its low end, if there is any. */
static inline bool clip(lam_strip_edge edge, int side, double depth, lam_strip_edge *part)
{
    const lam_point from = {edge.from.x, edge.from.y * side}, to = {edge.to.x, edge.to.y * side};
    const lam_point low = from.y < to.y ? from : to, high = from.y < to.y ? to : from;
    if (high.y < 0 || low.y > depth)
        return false;
    *part = (lam_strip_edge){low, high};
    if (low.y < 0 || high.y > depth) {
        const double slope = (high.x - low.x) / (high.y - low.y);
        if (low.y < 0)
            part->from = (lam_point){high.x - slope * high.y, 0};
        if (high.y > depth)
            part->to = (lam_point){low.x + slope * (depth - low.y), depth};
    }
    return true;
}

static lam_stair_border bead_end(const lam_stair_work *work, size_t end)
{
    const lam_hatch_key *line = &work->strip.ends.at[end - end % 2];
    const double radius = work->sweep.radius, high = LAM_MIN(radius, half_depth(work));
    const double inset = LAM_MIN(radius, (line[1].at - line[0].at) / 2);
    if (end % 2 == 0) {
        const double nozzle = line[0].at + inset;
        return (lam_stair_border){.curve = {nozzle, 0, -1},
                                  .low = 0,
                                  .high = high,
                                  .left = nozzle - radius,
                                  .right = nozzle};
    }
    const double nozzle = line[1].at - inset;
    return (lam_stair_border){
        .curve = {nozzle, 0, 1}, .low = 0, .high = high, .left = nozzle, .right = nozzle + radius};
}

static int find_runs(lam_stair_work *work, lam_error *err)
{
    const lam_strip *strip = &work->strip;
    const double depth = half_depth(work);
    if (LAM_RESERVE(&work->runs, strip->edges.count + strip->ends.count, err) < 0)
        return -1;
    lam_stair_run *runs = work->runs.at;
    size_t count = 0;
    for (size_t i = 0; i < strip->edges.count; i++) {
        lam_strip_edge part;
        if (!clip(strip->edges.at[i], work->side, depth, &part))
            continue;
        const double left = LAM_MIN(part.from.x, part.to.x) - LAM_STAIR_TIE;
        const double right = LAM_MAX(part.from.x, part.to.x) + LAM_STAIR_TIE;
        if (count > 0 && left <= runs[count - 1].right && right >= runs[count - 1].left) {
            lam_stair_run *last = &runs[count - 1];
            *last = (lam_stair_run){.left = LAM_MIN(last->left, left),
                                    .right = LAM_MAX(last->right, right),
                                    .first = last->first,
                                    .end = i + 1};
        } else {
            runs[count++] = (lam_stair_run){.left = left, .right = right, .first = i, .end = i + 1};
        }
    }
    for (size_t end = 0; end < strip->ends.count; end++) {
        const lam_stair_border border = bead_end(work, end);
        runs[count++] =
            (lam_stair_run){.left = border.left, .right = border.right, .first = end, .end = 0};
    }
    work->runs.count = count;
    return 0;
}

/* Where a half strip is deeper than its beads, they cannot agree with the layer anywhere, and it is
 * all one cluster. */
static int find_clusters(lam_stair_work *work, lam_error *err)
{
    const size_t count = work->runs.count;
    if (LAM_RESERVE(&work->order, count, err) < 0 || LAM_RESERVE(&work->clusters, count, err) < 0)
        return -1;
    for (size_t i = 0; i < count; i++)
        work->order.at[i] = (lam_hatch_key){work->runs.at[i].left, i};
    work->order.count = count;
    lam_hatch_keys_sort(&work->order);

    const bool deep = half_depth(work) > work->sweep.radius;
    bool inside = false;
    work->clusters.count = 0;
    for (size_t i = 0; i < count;) {
        lam_stair_cluster cluster = {.left = work->order.at[i].at,
                                     .right = work->order.at[i].at,
                                     .first = i,
                                     .inside = inside};
        for (; i < count && (deep || work->order.at[i].at <= cluster.right); i++) {
            const lam_stair_run *run = &work->runs.at[work->order.at[i].item];
            cluster.right = LAM_MAX(cluster.right, run->right);
            inside ^= run->end == 0;
        }
        cluster.end = i;
        work->clusters.at[work->clusters.count++] = cluster;
    }
    return 0;
}

/* No end can be charged more than the boxes of the clusters that are near it. */
static void find_upper_bounds(lam_stair_work *work)
{
    const lam_hatch_keys *ends = &work->strip.ends;
    for (size_t i = 0; i < work->clusters.count; i++) {
        lam_stair_cluster *cluster = &work->clusters.at[i];
        const size_t before = i ? cluster[-1].first_charged : 0;
        cluster->first_charged = lam_stair_nearest_from(ends, before, cluster->left);
        cluster->last_charged = lam_stair_nearest_from(ends, cluster->first_charged,
                                                       cluster->right + 2 * LAM_STAIR_TIE);
        for (size_t end = cluster->first_charged; end <= cluster->last_charged; end++)
            work->upper_bounds.at[end] += (cluster->right - cluster->left) * half_depth(work);
    }
}

static bool may_exceed(const lam_stair_work *work, const lam_stair_cluster *cluster, double floor)
{
    for (size_t end = cluster->first_charged; end <= cluster->last_charged; end++)
        if (work->upper_bounds.at[end] > floor)
            return true;
    return false;
}

static int add_borders(lam_stair_work *work, const lam_stair_run *run, lam_error *err)
{
    if (run->end == 0)
        return LAM_PUSH(&work->sweep.borders, bead_end(work, run->first), err);
    for (size_t i = run->first; i < run->end; i++) {
        lam_strip_edge part;
        if (!clip(work->strip.edges.at[i], work->side, half_depth(work), &part) ||
            part.to.y - part.from.y < FLAT)
            continue;
        const lam_point low = part.from, high = part.to;
        const double slope = (high.x - low.x) / (high.y - low.y);
        const lam_stair_border border = {.curve = {low.x - slope * low.y, slope, 0},
                                         .low = low.y,
                                         .high = high.y,
                                         .left = LAM_MIN(low.x, high.x),
                                         .right = LAM_MAX(low.x, high.x)};
        if (LAM_PUSH(&work->sweep.borders, border, err) < 0)
            return -1;
    }
    return 0;
}

static int sweep_cluster(lam_stair_work *work, const lam_stair_cluster *cluster, lam_error *err)
{
    work->sweep.borders.count = 0;
    for (size_t i = cluster->first; i < cluster->end; i++)
        if (add_borders(work, &work->runs.at[work->order.at[i].item], err) < 0)
            return -1;
    return lam_stair_sweep_run(&work->sweep, cluster->inside, err);
}

/* Raises `found` to the worst of the ends from `first` to `last` in one half of the strip. */
static int measure_half(lam_stair_work *work, size_t first, size_t last, double floor,
                        lam_stair_row *found, lam_error *err)
{
    const lam_hatch_keys *ends = &work->strip.ends;
    const size_t count = LAM_MAX(ends->count, 1);
    if (LAM_RESERVE(&work->sweep.areas, count, err) < 0)
        return -1;
    if (LAM_RESERVE(&work->upper_bounds, count, err) < 0)
        return -1;
    if (find_runs(work, err) < 0)
        return -1;
    if (find_clusters(work, err) < 0)
        return -1;
    for (size_t end = 0; end < count; end++) {
        work->sweep.areas.at[end] = 0;
        work->upper_bounds.at[end] = end < first || end > last ? -HUGE_VAL : 0;
    }
    find_upper_bounds(work);
    for (size_t i = 0; i < work->clusters.count; i++)
        if (may_exceed(work, &work->clusters.at[i], floor) &&
            sweep_cluster(work, &work->clusters.at[i], err) < 0)
            return -1;
    for (size_t end = first; end <= last && end < count; end++)
        if (work->sweep.areas.at[end] > found->error.max) {
            found->error.max = work->sweep.areas.at[end];
            found->side = work->side;
            found->worst = (lam_point){ends->count ? ends->at[end].at : work->clusters.at[0].left,
                                       work->side * work->sweep.radius / 2};
        }
    return 0;
}

int lam_stair_measure_row(lam_stair_work *work, const lam_hatch *hatch, uint32_t row,
                          const lam_stair_focus *focus, double floor, lam_stair_row *found,
                          lam_error *err)
{
    const lam_hatch_keys *ends = &work->strip.ends;
    if (lam_hatch_strip(hatch, row, &work->strip, err) < 0)
        return -1;
    work->sweep.radius = hatch->beads.width / 2;
    work->sweep.ends = ends;
    work->sweep.total = 0;
    *found = (lam_stair_row){.error.lines = ends->count / 2};
    const double x = lam_point_dot(focus->place, hatch->along);
    const size_t first = lam_stair_nearest(ends, x - focus->reach);
    const size_t last = lam_stair_nearest(ends, x + focus->reach);
    for (work->side = -1; work->side <= 1; work->side += 2)
        if (focus->side != -work->side && measure_half(work, first, last, floor, found, err) < 0)
            return -1;
    found->error.total = work->sweep.total;
    found->worst = lam_hatch_point(hatch, row, found->worst);
    return 0;
}

int lam_stair_measure(lam_stair_work *work, const lam_hatch_outline *outline, lam_beads beads,
                      double degrees, lam_stair_error *error, lam_error *err)
{
    lam_hatch hatch;
    if (lam_hatch_set(&hatch, outline, beads, degrees, err) < 0)
        return -1;
    *error = (lam_stair_error){0};
    for (uint32_t row = 0; row < hatch.rows; row++) {
        lam_stair_row found;
        if (lam_stair_measure_row(work, &hatch, row, &LAM_WHOLE_ROW, LAM_STAIR_ALL, &found, err) <
            0)
            return -1;
        error->max = LAM_MAX(error->max, found.error.max);
        error->total += found.error.total;
        error->lines += found.error.lines;
    }
    return 0;
}

void lam_stair_work_free(lam_stair_work *work)
{
    lam_strip_free(&work->strip);
    free(work->runs.at);
    free(work->order.at);
    free(work->clusters.at);
    free(work->upper_bounds.at);
    lam_stair_sweep_free(&work->sweep);
    *work = (lam_stair_work){0};
}
