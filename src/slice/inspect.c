/* Sums the measures of slices, and checks their contours: for zero area, for crossings
 * (geom/ring_intersections.h), and for a winding that does not match their nesting. Layers are
 * checked in parallel and summed in order, so the result does not depend on the threads. */
#include "slice/inspect.h"

#include "geom/polygons.h"
#include "geom/ring_intersections.h"

/* Of one layer, or of all so far. */
typedef struct {
    lam_slice_tally tally;
    lam_contour_faults faults;
} summary;

typedef struct {
    bool checking;
    summary total;
} inspection;

static double length_of(const lam_paths *paths)
{
    double length = 0;
    for (size_t i = 0; i < paths->list.count; i++) {
        const lam_polyline line = lam_path_line(paths, i);
        for (size_t k = 1; k < line.count; k++)
            length += lam_point_distance(line.at[k - 1], line.at[k]);
    }
    return length;
}

static lam_slice_tally tally_of(const lam_slice *slice)
{
    const bool wedge = slice->slope.x != 0 || slice->slope.y != 0;
    lam_slice_tally tally = {.box = lam_slice_box(slice),
                             .volume = lam_slice_volume(slice),
                             .path_length = length_of(&slice->paths),
                             .thinnest = wedge ? HUGE_VAL : slice->thickness,
                             .thickest = wedge ? -HUGE_VAL : slice->thickness,
                             .layers = 1,
                             .contours = slice->contours.ends.count,
                             .paths = slice->paths.list.count,
                             .horizontal =
                                 !wedge && slice->top.normal.z == 1 && slice->tool.z == 1};
    const lam_points *lists[] = {&slice->contours.points, &slice->paths.points};
    for (size_t list = 0; wedge && list < LAM_COUNT(lists); list++) {
        for (size_t i = 0; i < lists[list]->count; i++) {
            const double depth = lam_slice_depth(slice, lists[list]->at[i]);
            tally.thinnest = fmin(tally.thinnest, depth);
            tally.thickest = fmax(tally.thickest, depth);
        }
    }
    return tally;
}

/* Whether all its points lie on one line, or it only goes out and back. A figure of eight also has
 * no signed area, but crosses. */
static int is_flat(lam_polyline ring, lam_error *err)
{
    const lam_rectangle box = lam_polyline_bounds(ring);
    const double size = lam_point_distance(box.min, box.max), min_area = 1e-12 * size * size;
    if (fabs(lam_ring_area(ring)) > min_area)
        return 0;
    lam_rings alone = {0};
    const bool failed = lam_rings_add(&alone, ring, err) < 0 ||
                        lam_rings_resolve(&alone, LAM_FILL_NONZERO, err) < 0;
    const bool flat = !failed && lam_rings_area(&alone) <= min_area;
    lam_rings_free(&alone);
    return failed ? -1 : flat;
}

static int keep_those_with_area(const lam_slice *slice, lam_rings *kept, lam_defects *faults,
                                lam_error *err)
{
    for (size_t i = 0; i < slice->contours.ends.count; i++) {
        const lam_polyline ring = lam_ring(&slice->contours, i);
        const int flat = is_flat(ring, err);
        if (flat < 0)
            return -1;
        if (!flat && lam_rings_add(kept, ring, err) < 0)
            return -1;
        if (flat)
            lam_defects_note(faults, lam_plane_point(&slice->top, ring.at[0]));
    }
    return 0;
}

/* Equal rings lie in each other, so the climb is bounded. */
static bool is_hole(const lam_ring_place *places, size_t count, size_t index)
{
    size_t depth = 0;
    for (; places[index].parent != SIZE_MAX && depth < count; depth++)
        index = places[index].parent;
    return depth % 2 == 1;
}

/* Also gives the area that the rings have if they are nested as they seem to be. */
static int check_winding(const lam_plane *plane, const lam_rings *rings, lam_defects *faults,
                         double *area, lam_error *err)
{
    lam_ring_place *places = lam_rings_nest(rings, err);
    if (!places)
        return -1;
    for (size_t i = 0; i < rings->ends.count; i++) {
        const bool hole = is_hole(places, rings->ends.count, i);
        *area += hole ? -fabs(places[i].area) : fabs(places[i].area);
        if (hole != (places[i].area < 0))
            lam_defects_note(faults, lam_plane_point(plane, lam_ring(rings, i).at[0]));
    }
    free(places);
    return 0;
}

/* Rings that only touch may still pass through each other at corners, or overlap along an edge.
 * Then they do not enclose the area that their nesting gives. */
static int check_rings(const lam_plane *plane, lam_rings *rings, lam_contour_faults *faults,
                       lam_error *err)
{
    lam_ring_intersections found;
    double area = 0;
    if (lam_rings_find_intersections(rings, false, &found, err) < 0)
        return -1;
    if (found.crossings == 0 && check_winding(plane, rings, &faults->backward, &area, err) < 0)
        return -1;
    if (found.crossings == 0 && found.touches > 0) {
        if (lam_rings_resolve(rings, LAM_FILL_EVENODD, err) < 0)
            return -1;
        found.crossings = fabs(lam_rings_area(rings) - area) > 1e-5 * fabs(area);
    }
    faults->crossings =
        (lam_defects){.count = found.crossings, .at = lam_plane_point(plane, found.at)};
    if (found.crossings > 0)
        faults->backward.count = 0;
    return 0;
}

static int visit_slice(void *context, const lam_slice_visit *visit, lam_error *err)
{
    const lam_slice *slice = visit->slice;
    summary own = {.tally = tally_of(slice)};
    lam_rings rings = {0};
    int result = 0;
    if (((const inspection *)context)->checking) {
        result = keep_those_with_area(slice, &rings, &own.faults.flat, err);
        if (result == 0)
            result = check_rings(&slice->top, &rings, &own.faults, err);
    }
    lam_rings_free(&rings);
    lam_buffer_append(visit->result, &own, sizeof own);
    return result;
}

static void add_summary(summary *total, const summary *own)
{
    lam_slice_tally *sum = &total->tally;
    sum->box = lam_box_union(sum->box, own->tally.box);
    sum->volume += own->tally.volume;
    sum->path_length += own->tally.path_length;
    sum->thinnest = fmin(sum->thinnest, own->tally.thinnest);
    sum->thickest = fmax(sum->thickest, own->tally.thickest);
    sum->layers += own->tally.layers;
    sum->contours += own->tally.contours;
    sum->paths += own->tally.paths;
    sum->horizontal = sum->horizontal && own->tally.horizontal;
    lam_defects_add(&total->faults.crossings, own->faults.crossings);
    lam_defects_add(&total->faults.backward, own->faults.backward);
    lam_defects_add(&total->faults.flat, own->faults.flat);
}

static int add_batch(void *context, lam_bytes result, lam_error *err)
{
    (void)err;
    summary own;
    for (size_t at = 0; at < result.size; at += sizeof own) {
        memcpy(&own, result.data + at, sizeof own);
        add_summary(&((inspection *)context)->total, &own);
    }
    return 0;
}

/* `faults` may be NULL here. */
int lam_slices_inspect(lam_slices *slices, lam_slice_tally *tally, lam_contour_faults *faults,
                       lam_error *err)
{
    inspection self = {.checking = faults != NULL,
                       .total.tally = {.box = lam_box_empty(),
                                       .thinnest = HUGE_VAL,
                                       .thickest = -HUGE_VAL,
                                       .horizontal = true}};
    if (lam_slices_scan(slices, &(lam_slice_visitor){.visit = visit_slice, .deliver = add_batch},
                        &self, err) < 0)
        return -1;
    *tally = self.total.tally;
    if (faults)
        *faults = self.total.faults;
    return 0;
}

int lam_slices_tally(lam_slices *slices, lam_slice_tally *tally, lam_error *err)
{
    return lam_slices_inspect(slices, tally, NULL, err);
}
