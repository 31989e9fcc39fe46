/* Scores each edge of the supporting area that borders the overhang, by the areas of overhang
 * and of support that lie beyond its line. Each score is linear in the edges, so the whole is
 * quadratic; very short edges are skipped. */
#include "multiaxis/split_line.h"

#include "geom/polygons.h"
#include "geom/rectangle_index.h"
#include "geom/segment.h"
#include "multiaxis/regions.h"

enum { MAX_EDGES = 400, MAX_PROBES = 100 };

static double beyond(const lam_split_line *line, lam_point p)
{
    return lam_point_dot(lam_point_sub(p, line->at), line->outward);
}

/* Sums, along the line, how far each edge lies beyond it. */
static double area_beyond(const lam_rings *rings, const lam_split_line *line)
{
    double sum = 0;
    for (size_t i = 0; i < rings->ends.count; i++) {
        const lam_polyline ring = lam_ring(rings, i);
        for (size_t k = 0; k < ring.count; k++) {
            const lam_point p = ring.at[k], q = ring.at[(k + 1) % ring.count];
            const double high = fmax(beyond(line, p), beyond(line, q)),
                         low = fmin(beyond(line, p), beyond(line, q));
            if (high <= 0)
                continue;
            const double mean = low >= 0 ? (high + low) / 2 : high * high / (2 * (high - low));
            sum += mean * lam_point_cross(line->outward, lam_point_sub(q, p));
        }
    }
    return sum;
}

static lam_point farthest_beyond(const lam_rings *rings, const lam_split_line *line)
{
    lam_point tip = rings->points.at[0];
    for (size_t i = 1; i < rings->points.count; i++)
        if (beyond(line, rings->points.at[i]) > beyond(line, tip))
            tip = rings->points.at[i];
    return tip;
}

bool lam_split_line_toward(const lam_rings *ground, lam_point tip, lam_split_line *split)
{
    double min_distance = HUGE_VAL;
    for (size_t i = 0; i < ground->ends.count; i++) {
        const lam_polyline ring = lam_ring(ground, i);
        for (size_t k = 0; k < ring.count; k++) {
            const lam_point nearest =
                lam_segment_nearest(ring.at[k], ring.at[(k + 1) % ring.count], tip);
            const double distance = lam_point_distance(nearest, tip);
            if (distance < min_distance && distance > 0) {
                min_distance = distance;
                *split = (lam_split_line){
                    .at = nearest,
                    .outward = lam_point_scale(lam_point_sub(tip, nearest), 1 / distance),
                    .tip = tip};
            }
        }
    }
    return min_distance < HUGE_VAL && !lam_rings_winding(ground, tip);
}

/* Whether the edge from p to q runs through the overhang, once it is moved by `off`. */
static bool borders(const lam_rings *overhang, lam_point p, lam_point q, lam_point off)
{
    const int probes = (int)fmin(ceil(lam_point_distance(p, q) / hypot(off.x, off.y)), MAX_PROBES);
    for (int i = 0; i < probes; i++) {
        const lam_point along = lam_point_scale(lam_point_sub(q, p), (i + 0.5) / probes);
        if (lam_rings_winding(overhang, lam_point_add(lam_point_add(p, along), off)))
            return true;
    }
    return false;
}

/* A way in which the machine cannot build at all counts for next to nothing. */
static double score_line(const lam_layer_support *support, const lam_slice *layer,
                         const lam_rings *overhang, const lam_split_line *line)
{
    const lam_plan_limits *limits = &support->rule->limits;
    const double rise = lam_plane_point(&layer->top, line->outward).z - layer->top.origin.z;
    const double gain = area_beyond(overhang, line), loss = area_beyond(&support->ground, line);
    if (support->far.ends.count && area_beyond(&support->far, line) <= 0)
        return 0;
    const double weight =
        rise < cos(lam_radians(fmin(limits->max_tilt + limits->max_lean, 180))) ? 1e-3 : 1;
    return gain > 0 ? weight * gain * gain / (gain + 2 * loss) : 0;
}

typedef struct {
    const lam_rings *rings;
    lam_rectangle_index index;
    lam_rectangle_ids ids;
    lam_rings near, shared;
} far_rings;

static int index_far(far_rings *far, lam_error *err)
{
    for (size_t i = 0; i < far->rings->ends.count; i++)
        if (LAM_PUSH(&far->index.rectangles, lam_polyline_bounds(lam_ring(far->rings, i)), err) < 0)
            return -1;
    return lam_rectangle_index_build(&far->index, err);
}

/* Sets `shared` to what is far out in a region, or to all of it if nothing is far out anywhere. */
static int find_far_part(far_rings *far, const lam_rings *region, lam_error *err)
{
    lam_rings_clear(&far->shared);
    if (lam_rings_append(&far->shared, region, err) < 0)
        return -1;
    if (far->rings->ends.count == 0)
        return 0;
    if (lam_rectangle_index_find(&far->index, lam_rings_bounds(region), 0, &far->ids, err) < 0)
        return -1;
    lam_rings_clear(&far->near);
    for (size_t i = 0; i < far->ids.count; i++)
        if (lam_rings_add(&far->near, lam_ring(far->rings, far->ids.at[i]), err) < 0)
            return -1;
    return lam_rings_combine(&far->shared, &far->near, LAM_INTERSECT, err);
}

/* Finds the region of the excess that has most of what is far out. Returns 1, or 0 for none. */
static int worst_overhang(lam_layer_support *support, const lam_regions *excess,
                          lam_rings *overhang, lam_error *err)
{
    lam_rings *region = &support->work[1];
    far_rings far = {.rings = &support->far};
    double largest = 0;
    int status = index_far(&far, err);
    for (size_t i = 0; status == 0 && i < support->excess.ends.count; i++) {
        if (excess->places[i].area <= largest)
            continue;
        status = lam_regions_get(excess, i, region, err);
        if (status == 0)
            status = find_far_part(&far, region, err);
        if (status == 0 && lam_rings_area(&far.shared) > largest) {
            largest = lam_rings_area(&far.shared);
            lam_rings_swap(overhang, region);
        }
    }
    lam_rectangle_index_free(&far.index);
    free(far.ids.at);
    lam_rings_free(&far.near);
    lam_rings_free(&far.shared);
    return status < 0 ? -1 : largest > 0;
}

int lam_split_line_find(lam_layer_support *support, const lam_slice *layer, lam_split_line *split,
                        lam_error *err)
{
    const lam_rings *ground = &support->ground;
    lam_rings *overhang = &support->work[0];
    lam_regions excess;
    int found = lam_regions_find(&excess, &support->excess, err);
    if (found == 0)
        found = worst_overhang(support, &excess, overhang, err);
    lam_regions_free(&excess);
    if (found <= 0)
        return found;
    const double step =
        lam_build_overhang(support->rule, layer->thickness) + 0.1 * support->rule->limits.max_layer;
    const double shortest = sqrt(fabs(lam_rings_area(ground))) / MAX_EDGES;
    double best = 0;
    for (size_t i = 0; i < ground->ends.count; i++) {
        const lam_polyline ring = lam_ring(ground, i);
        for (size_t k = 0; k < ring.count; k++) {
            const lam_point p = ring.at[k], q = ring.at[(k + 1) % ring.count];
            const double length = lam_point_distance(p, q);
            lam_split_line line = {.at = p,
                                   .outward = {(q.y - p.y) / length, (p.x - q.x) / length}};
            if (length < shortest || !borders(overhang, p, q, lam_point_scale(line.outward, step)))
                continue;
            const double value = score_line(support, layer, overhang, &line);
            if (value > best * 1.0001) {
                best = value;
                line.tip = farthest_beyond(overhang, &line);
                *split = line;
            }
        }
    }
    for (size_t i = 0; best == 0 && i < overhang->points.count; i++)
        if (lam_split_line_toward(ground, overhang->points.at[i], split)) {
            split->tip = farthest_beyond(overhang, split);
            return 1;
        }
    return best > 0;
}
