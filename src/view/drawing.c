#include "view/drawing.h"

#include "canvas/raster.h"
#include "canvas/svg.h"

static const lam_color SHADOW = {0x10, 0x14, 0x1a}, TRAVEL = {0xff, 0x3d, 0x5e};
static const lam_color BEADS[] = {[LAM_PATH_FILL] = {0x5c, 0xa8, 0xf0},
                                  [LAM_PATH_PERIMETER] = {0x4c, 0xc3, 0x8a},
                                  [LAM_PATH_SUPPORT] = {0xf2, 0xc9, 0x4c}};

/* Makes a camera that looks at a plane's coordinates take the world's. */
static void face_plane(lam_camera *camera, const lam_plane *plane)
{
    lam_affine into = {
        .row = {plane->xaxis, lam_cross(plane->normal, plane->xaxis), plane->normal}};
    camera->turn = lam_affine_then(into, camera->turn);
    into.shift = lam_plane_place(plane, lam_xyz(0, 0, 0));
    camera->map = lam_affine_then(into, camera->map);
}

int lam_sketch_open(lam_sketch *sketch, lam_view_output *output, const lam_view *view, lam_box box,
                    const lam_plane *facing, lam_error *err)
{
    sketch->svg = view->svg;
    if (view->svg)
        sketch->canvas = lam_svg_new(&output->svg, view->width, view->height, LAM_BACKGROUND_COLOR,
                                     view->name, err);
    else if (lam_image_start(&output->image, view->width, view->height, LAM_BACKGROUND_COLOR,
                             err) == 0)
        sketch->canvas = lam_raster_canvas_new(&output->image, err);
    if (!sketch->canvas)
        return -1;
    sketch->pen = fmax(1, fmin(view->width, view->height) / 900);
    const lam_viewpoint from = facing ? (lam_viewpoint){.azimuth = 0, .elevation = 90} : view->from;
    const lam_box shown = facing ? box : lam_ground_box(box);
    lam_rectangle frame = lam_frame_interior(sketch->canvas);
    frame.max.x -= sketch->aside * view->width;
    sketch->camera = lam_camera_fit(from, shown, frame);
    if (from.elevation > 0)
        lam_frame_ground(sketch->canvas, &sketch->camera, shown);
    if (facing)
        face_plane(&sketch->camera, facing);
    return 0;
}

int lam_sketch_name(lam_sketch *sketch, lam_color color, const char *name, lam_error *err)
{
    for (size_t i = 0; i < sketch->legend.count; i++)
        if (lam_color_equal(sketch->legend.at[i].from, color) &&
            strcmp(sketch->legend.at[i].name, name) == 0)
            return 0;
    lam_legend_entry entry = {.from = color, .to = color};
    lam_copy_name(entry.name, sizeof entry.name, name);
    return LAM_PUSH(&sketch->legend, entry, err);
}

static lam_point project_point(const lam_sketch *sketch, const lam_plane *plane, lam_point point)
{
    return lam_camera_project(&sketch->camera, lam_plane_point(plane, point));
}

/* Appends to `points`, which has room. */
static lam_polyline project(lam_sketch *sketch, const lam_plane *plane, lam_polyline line)
{
    lam_point *first = sketch->points.at + sketch->points.count;
    for (size_t i = 0; i < line.count; i++)
        first[i] = project_point(sketch, plane, line.at[i]);
    sketch->points.count += line.count;
    return (lam_polyline){first, line.count};
}

/* A darker edge for a light colour, and a lighter one for a dark colour. */
static lam_color edge_of(lam_color color)
{
    const bool dark = color.r + 2 * color.g + color.b < 240;
    return lam_color_lerp(color, dark ? (lam_color){0xff, 0xff, 0xff} : SHADOW, 0.6);
}

int lam_sketch_rings(lam_sketch *sketch, const lam_plane *plane, const lam_rings *rings,
                     const lam_material *material, lam_error *err)
{
    const size_t count = rings->ends.count;
    if (count == 0)
        return 0;
    sketch->points.count = 0;
    if (LAM_RESERVE(&sketch->points, rings->points.count + count, err) < 0 ||
        LAM_RESERVE(&sketch->polylines, count, err) < 0)
        return -1;
    lam_polyline *polylines = sketch->polylines.at;
    for (size_t i = 0; i < count; i++) {
        polylines[i] = project(sketch, plane, lam_ring(rings, i));
        sketch->points.at[sketch->points.count++] = polylines[i].at[0];
    }
    lam_canvas *canvas = sketch->canvas;
    canvas->methods->fill(canvas, polylines, count, material->color);
    for (size_t i = 0; i < count; i++)
        canvas->methods->stroke(canvas, (lam_polyline){polylines[i].at, polylines[i].count + 1},
                                sketch->pen, edge_of(material->color));
    return lam_sketch_name(sketch, material->color, material->name, err);
}

static int draw_bead(lam_sketch *sketch, const lam_slice *slice, size_t index, lam_error *err)
{
    const lam_path *path = &slice->paths.list.at[index];
    const lam_polyline line = lam_path_line(&slice->paths, index);
    sketch->points.count = 0;
    if (LAM_RESERVE(&sketch->points, line.count, err) < 0)
        return -1;
    const lam_polyline trace = project(sketch, &slice->top, line);
    const lam_color color = BEADS[path->role];
    const double width = path->width > 0 ? path->width * sketch->camera.scale : sketch->pen;
    /* A dark rim tells a bead from its neighbours, where there is room for one. */
    const bool rimmed = width > 1.5 * sketch->pen;
    lam_canvas *canvas = sketch->canvas;
    if (rimmed)
        canvas->methods->stroke(canvas, trace, width, edge_of(color));
    canvas->methods->stroke(canvas, trace, width - (rimmed ? fmin(width / 3, 3 * sketch->pen) : 0),
                            color);
    return lam_sketch_name(sketch, color, lam_choice_name(LAM_PATH_ROLES, (int)path->role).text,
                           err);
}

int lam_sketch_paths(lam_sketch *sketch, const lam_slice *slice, bool travel, lam_error *err)
{
    const lam_paths *paths = &slice->paths;
    for (size_t i = 0; i < paths->list.count; i++)
        if (draw_bead(sketch, slice, i, err) < 0)
            return -1;
    for (size_t i = 1; travel && i < paths->list.count; i++) {
        const lam_point *next = lam_path_line(paths, i).at;
        if (lam_point_equal(next[-1], *next))
            continue;
        sketch->canvas->methods->dashes(
            sketch->canvas, project_point(sketch, &slice->top, next[-1]),
            project_point(sketch, &slice->top, *next), sketch->pen, TRAVEL);
        if (lam_sketch_name(sketch, TRAVEL, "travel", err) < 0)
            return -1;
    }
    return 0;
}

int lam_sketch_finish(lam_sketch *sketch, const char *caption, lam_error *err)
{
    if (sketch->legend.count == 0)
        lam_warn(err, "there is nothing to see in this view");
    lam_frame_legend(sketch->canvas, sketch->legend.at, sketch->legend.count);
    lam_frame_axes(sketch->canvas, &sketch->camera);
    lam_frame_scale_bar(sketch->canvas, sketch->camera.scale);
    lam_frame_caption(sketch->canvas, caption);
    return sketch->svg ? lam_svg_finish(sketch->canvas, err) : 0;
}

void lam_sketch_free(lam_sketch *sketch)
{
    free(sketch->canvas);
    free(sketch->legend.at);
    free(sketch->points.at);
    free(sketch->polylines.at);
}
