#include "toolpath/pattern.h"

#include "toolpath/loops.h"
#include "toolpath/order.h"
#include "toolpath/zigzag.h"

/* Of the lines or loops across one layer. */
enum { MAX_BEADS = 1000000 };

/* From the middle of a bead to that of the next in solid material. */
static double pitch_of(const lam_path_style *style)
{
    return style->width * (1 - style->overlap);
}

static int check_size(const lam_rings *contours, const lam_path_style *style, lam_error *err)
{
    const lam_rectangle box = lam_rings_bounds(contours);
    if (contours->ends.count == 0 ||
        lam_point_distance(box.min, box.max) <= MAX_BEADS * pitch_of(style))
        return 0;
    return lam_fail(err, LAM_ELIMIT,
                    "it is past the limit of %d beads across at %g mm apart; widen the bead or "
                    "lessen the overlap",
                    MAX_BEADS, pitch_of(style));
}

int lam_fill_region(lam_rings *region, const lam_rings *contours, const lam_path_style *style,
                    lam_error *err)
{
    const double pitch = pitch_of(style);
    if (check_size(contours, style, err) < 0)
        return -1;
    if (style->perimeters > 0)
        return lam_inset(region, contours, style->perimeters * pitch, pitch / 2, err);
    lam_rings_clear(region);
    return lam_rings_append(region, contours, err);
}

static int lay_fill(lam_paths *paths, const lam_rings *region, const lam_path_style *style,
                    double degrees, lam_error *err)
{
    if (style->infill <= 0 || region->ends.count == 0)
        return 0;
    const double spacing = pitch_of(style) / style->infill;
    if (style->pattern == LAM_OFFSET) {
        const lam_loop_style loops = {.width = style->width,
                                      .spacing = spacing,
                                      .max_loops = UINT32_MAX,
                                      .role = LAM_PATH_FILL};
        return lam_lay_loops(paths, region, &loops, err);
    }
    const lam_zigzag_style lines = {.width = style->width,
                                    .spacing = spacing,
                                    .degrees = degrees,
                                    .anchored = style->infill < 1,
                                    .linked = style->pattern == LAM_ZIGZAG};
    return lam_lay_zigzag(paths, region, &lines, err);
}

int lam_lay_paths(lam_paths *paths, const lam_rings *contours, const lam_rings *region,
                  const lam_path_style *style, double degrees, lam_error *err)
{
    const lam_loop_style perimeters = {.width = style->width,
                                       .spacing = pitch_of(style),
                                       .max_loops = style->perimeters,
                                       .role = LAM_PATH_PERIMETER};
    paths->points.count = paths->list.count = 0;
    if (check_size(contours, style, err) < 0)
        return -1;
    if (lam_lay_loops(paths, contours, &perimeters, err) < 0)
        return -1;
    if (lay_fill(paths, region, style, degrees, err) < 0)
        return -1;
    return lam_order_paths(paths, contours, err);
}
