/* Concentric loops by repeated polygon offsetting, one offset of the outline for each. Where the
 * next loop does not fit, a line along the medial axis takes its place. */
#include "toolpath/loops.h"

#include "geom/polygons.h"
#include "toolpath/medial_axis.h"

/* What has shrunk by a radius holds its square corners again when it grows by this many. */
static const double REGROWTH = 1.5;

static int shrink(lam_rings *inset, const lam_rings *outline, double depth, lam_error *err)
{
    const lam_rectangle box = lam_rings_bounds(outline);
    lam_rings_clear(inset);
    if (2 * depth >= fmin(box.max.x - box.min.x, box.max.y - box.min.y))
        return 0;
    if (lam_rings_append(inset, outline, err) < 0)
        return -1;
    return lam_rings_offset(inset, -depth, err);
}

static int drop_slivers(lam_rings *rings, double width, lam_error *err)
{
    lam_rings body = {0};
    int status = shrink(&body, rings, width / 2, err);
    if (status == 0)
        status = lam_rings_offset(&body, REGROWTH * width / 2, err);
    if (status == 0)
        status = lam_rings_combine(rings, &body, LAM_INTERSECT, err);
    lam_rings_free(&body);
    return status;
}

/* As lam_inset(). It leaves in `border` the inset with its slivers. */
static int inset_with(lam_edge_index *border, lam_rings *inset, const lam_rings *outline,
                      double depth, double narrowest, lam_error *err)
{
    if (shrink(inset, outline, depth, err) < 0 || lam_edge_index_build(border, inset, err) < 0)
        return -1;
    return lam_medial_axis_has_sliver(border, narrowest) ? drop_slivers(inset, narrowest, err) : 0;
}

int lam_inset(lam_rings *inset, const lam_rings *outline, double depth, double narrowest,
              lam_error *err)
{
    lam_edge_index border = {0};
    const int status = inset_with(&border, inset, outline, depth, narrowest, err);
    lam_edge_index_free(&border);
    return status;
}

static int add_loops(lam_paths *paths, const lam_rings *loops, const lam_loop_style *style,
                     lam_error *err)
{
    for (size_t r = 0; r < loops->ends.count; r++) {
        const lam_polyline ring = lam_ring(loops, r);
        for (size_t i = 0; i <= ring.count; i++)
            if (LAM_PUSH(&paths->points, ring.at[i % ring.count], err) < 0)
                return -1;
        if (lam_paths_close(paths, style->role, style->width, err) < 0)
            return -1;
    }
    return 0;
}

int lam_lay_loops(lam_paths *paths, const lam_rings *outline, const lam_loop_style *style,
                  lam_error *err)
{
    if (style->max_loops == 0)
        return 0;
    lam_edge_index around = {0}; /* The outline, and then the last loops. */
    lam_rings loops = {0};
    int status = lam_edge_index_build(&around, outline, err);
    for (uint32_t loop = 0; status == 0 && loop < style->max_loops && around.edges.count; loop++) {
        const double spacing = loop ? style->spacing : fmin(style->spacing, style->width);
        const double stride = loop ? spacing : style->width / 2;
        /* The two sides of a loop come no closer than half a spacing. The medial axis takes over
         * there, until the gap that it fills is under half a spacing too. */
        const lam_medial_axis_style axis_style = {.narrowest = loop ? 2 * stride - spacing / 2 : 0,
                                                  .widest = 2 * stride + spacing / 2,
                                                  .step = fmax(spacing, style->width) / 2,
                                                  .width = style->width,
                                                  .role = style->role};
        /* Each is cut from the outline itself, so that errors do not add up. */
        const double depth = style->width / 2 + loop * style->spacing;
        status = lam_lay_medial_axis(paths, &around, &axis_style, err);
        if (status == 0)
            status = inset_with(&around, &loops, outline, depth, spacing / 2, err);
        if (status == 0)
            status = add_loops(paths, &loops, style, err);
    }
    lam_edge_index_free(&around);
    lam_rings_free(&loops);
    return status;
}
