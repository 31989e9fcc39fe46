/* Recovers a fill's angle from its longest move, and its spacing from the offsets of its points
 * across the rows. The guess is confirmed by hatching the region again, and comparing the ends
 * of the lines. */
#include "toolpath/stair_error_fill.h"

#include "toolpath/angle_problem.h"
#include "toolpath/pattern.h"

enum { MAX_PERIMETERS = 50 };

/* In widths: how far rounding may have moved a point. */
static const double SLACK = 0.02;

/* Of the fill's points, this fraction must be where lines stop. An end on an edge that runs nearly
 * along the rows moves far for the least change of angle. */
static const double MATCHING = 0.9;

static lam_polyline fill_line(const lam_paths *paths, size_t index)
{
    const lam_polyline line = lam_path_line(paths, index);
    return (lam_polyline){line.at,
                          paths->list.at[index].role == LAM_PATH_PERIMETER ? 0 : line.count};
}

/* The longest move, among the first `moves` of each path. */
static lam_point longest_move(const lam_paths *paths, size_t moves)
{
    lam_point longest = {0, 0};
    for (size_t i = 0; i < paths->list.count; i++) {
        const lam_polyline line = fill_line(paths, i);
        for (size_t k = 1; k < line.count && k <= moves; k++) {
            const lam_point move = lam_point_sub(line.at[k], line.at[k - 1]);
            if (lam_point_dot(move, move) > lam_point_dot(longest, longest))
                longest = move;
        }
    }
    return longest;
}

/* The sum of the moves that are parallel to a guess has little of their rounding. */
static double mean_angle(const lam_paths *paths, lam_point guess)
{
    lam_point sum = {0, 0};
    for (size_t i = 0; i < paths->list.count; i++) {
        const lam_polyline line = fill_line(paths, i);
        for (size_t k = 1; k < line.count; k++) {
            const lam_point move = lam_point_sub(line.at[k], line.at[k - 1]);
            const double along = lam_point_dot(move, guess);
            if (fabs(lam_point_cross(move, guess)) < 1e-4 * fabs(along))
                sum = lam_point_add(sum, lam_point_scale(move, along));
        }
    }
    return lam_angle_of(sum);
}

/* The smallest step between the points across the rows, evened out over them all. */
static int find_spacing(const lam_paths *paths, double degrees, lam_beads *beads, lam_error *err)
{
    const lam_point along = {cos(lam_radians(degrees)), sin(lam_radians(degrees))};
    lam_hatch_keys offsets = {0};
    if (LAM_RESERVE(&offsets, paths->points.count, err) < 0)
        return -1;
    for (size_t i = 0; i < paths->list.count; i++) {
        const lam_polyline line = fill_line(paths, i);
        for (size_t k = 0; k < line.count; k++)
            offsets.at[offsets.count++] = (lam_hatch_key){lam_point_cross(along, line.at[k]), 0};
    }
    lam_hatch_keys_sort(&offsets);
    double step = HUGE_VAL, span = 0;
    for (size_t i = 1; i < offsets.count; i++) {
        const double gap = offsets.at[i].at - offsets.at[i - 1].at;
        step = gap > SLACK * beads->width ? fmin(step, gap) : step;
        span += gap;
    }
    free(offsets.at);
    beads->spacing = step < beads->width * 0.999 ? span / round(span / step) : beads->width;
    return 0;
}

static bool is_stop(const lam_strip *strip, double x, double width)
{
    for (size_t i = 0; i < strip->ends.count; i += 2) {
        const double in = strip->ends.at[i].at, out = strip->ends.at[i + 1].at;
        const double inset = fmin(width, out - in) / 2;
        if (fmin(fabs(in + inset - x), fabs(out - inset - x)) < SLACK * width)
            return true;
    }
    return false;
}

/* Returns 1 if the fill's points are where the hatch has its lines stop, and few are lacking. */
static int matches(const lam_hatch *hatch, const lam_paths *paths, lam_error *err)
{
    lam_strip strip = {0};
    size_t points = 0, stops = 0, lines = 0;
    int result = 0;
    for (size_t i = 0; result == 0 && i < paths->list.count; i++) {
        const lam_polyline line = fill_line(paths, i);
        for (size_t k = 0; result == 0 && k < line.count; k++, points++) {
            const uint32_t row = lam_hatch_row_at(hatch, line.at[k]);
            const double y =
                lam_point_dot(line.at[k], hatch->across) - lam_hatch_row_offset(hatch, row);
            if (fabs(y) < SLACK * hatch->beads.width &&
                (result = lam_hatch_strip(hatch, row, &strip, err)) == 0)
                stops +=
                    is_stop(&strip, lam_point_dot(line.at[k], hatch->along), hatch->beads.width);
        }
    }
    for (uint32_t row = 0; result == 0 && row < hatch->rows; row++) {
        result = lam_hatch_strip(hatch, row, &strip, err);
        for (size_t i = 0; result == 0 && i < strip.ends.count; i += 2)
            lines += strip.ends.at[i + 1].at - strip.ends.at[i].at > hatch->beads.width;
    }
    lam_strip_free(&strip);
    if (result < 0)
        return -1;
    return (double)stops >= MATCHING * (double)LAM_MAX(points, 2 * lines);
}

/* A plan does not say how many perimeters there are, so each number is tried. */
static int find_region(lam_found_fill *fill, const lam_slice *slice, lam_beads beads,
                       bool perimeters, lam_error *err)
{
    lam_path_style style = {.width = beads.width,
                            .overlap = 1 - beads.spacing / beads.width,
                            .infill = 1,
                            .perimeters = perimeters,
                            .pattern = LAM_LINES};
    lam_rings region = {0};
    int found = 0;
    for (; found == 0 && style.perimeters <= (perimeters ? MAX_PERIMETERS : 0);
         style.perimeters++) {
        found = lam_fill_region(&region, &slice->contours, &style, err);
        if (found == 0)
            found = lam_hatch_outline_set(&fill->outline, &region, err);
        if (found == 0)
            found = lam_hatch_set(&fill->hatch, &fill->outline, beads, fill->degrees, err);
        if (found < 0 || fill->hatch.rows == 0)
            break;
        found = matches(&fill->hatch, &slice->paths, err);
    }
    lam_rings_free(&region);
    return found;
}

int lam_find_fill(lam_found_fill *fill, const lam_slice *slice, lam_error *err)
{
    const lam_paths *paths = &slice->paths;
    lam_beads beads = {0};
    bool perimeters = false;
    for (size_t i = 0; i < paths->list.count; i++)
        if (paths->list.at[i].role == LAM_PATH_PERIMETER)
            perimeters = true;
        else
            beads.width = paths->list.at[i].width;
    /* The longest move is a line, except in a thin wall; a path's first move nearly always is. */
    const lam_point guesses[] = {longest_move(paths, SIZE_MAX), longest_move(paths, 1)};
    int found = 0;
    for (size_t i = 0; found == 0 && beads.width > 0 && i < LAM_COUNT(guesses); i++) {
        fill->degrees = mean_angle(paths, guesses[i]);
        found = find_spacing(paths, fill->degrees, &beads, err);
        if (found == 0)
            found = find_region(fill, slice, beads, perimeters, err);
    }
    /* We laid no paths in a layer that we cannot fill. */
    if (found >= 0 || err->code == LAM_ENOMEM)
        return found;
    err->code = LAM_OK;
    return 0;
}
