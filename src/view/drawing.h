/* A drawing of flat shapes and lines, which may be an image or SVG. */
#pragma once

#include "model/slice.h"
#include "view/frame.h"
#include "view/scene.h"

/* All zero is one that has not been opened. */
typedef struct {
    lam_canvas *canvas;
    bool svg;
    double
        aside; /* Set before it is opened: the fraction of the width to leave free at the right. */
    lam_camera camera;
    double pen; /* The width of a thin line, in pixels. */
    LAM_ARRAY(lam_legend_entry) legend;
    LAM_ARRAY(lam_point) points;
    LAM_ARRAY(lam_polyline) polylines;
} lam_sketch;

/* Starts an empty `output` as a drawing that shows `box`, with ground under it. That is seen from
 * the view's viewpoint; or, given a plane, along its normal and in the plane's own coordinates. */
LAM_CHECKED int lam_sketch_open(lam_sketch *sketch, lam_view_output *output, const lam_view *view,
                                lam_box box, const lam_plane *facing, lam_error *err);

/* Fills rings that lie in a plane, draws their edges, and names their colour in the legend. */
LAM_CHECKED int lam_sketch_rings(lam_sketch *sketch, const lam_plane *plane, const lam_rings *rings,
                                 const lam_material *material, lam_error *err);

/* Draws a slice's paths as beads of their width, and if asked, the travel between them. */
LAM_CHECKED int lam_sketch_paths(lam_sketch *sketch, const lam_slice *slice, bool travel,
                                 lam_error *err);

/* Puts a colour in the legend, unless it is there. */
LAM_CHECKED int lam_sketch_name(lam_sketch *sketch, lam_color color, const char *name,
                                lam_error *err);

/* Adds the legend, the axes, the scale and a caption. */
LAM_CHECKED int lam_sketch_finish(lam_sketch *sketch, const char *caption, lam_error *err);
void lam_sketch_free(lam_sketch *sketch);
