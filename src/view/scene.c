/* Renders a part: it lays out the frame, fits the camera, draws the part into a framebuffer and
 * shades that. A section of a mesh comes from the voxelizer, so it shows what would be printed. */
#include "view/scene.h"

#include <stdio.h>

#include "canvas/raster.h"
#include "mesh/repair/repair.h"
#include "model/mesh_stats.h"
#include "model/origin.h"
#include "view/draw_mesh.h"
#include "view/draw_voxels.h"
#include "view/shade.h"
#include "voxelize/mesh.h"

typedef struct {
    lam_image *image;
    lam_canvas *canvas;
    lam_camera camera;
    lam_framebuffer framebuffer;
    lam_caption caption;
} scene;

void lam_view_output_free(lam_view_output *output)
{
    lam_image_free(&output->image);
    lam_buffer_free(&output->svg);
}

int lam_view_check_cut(const lam_view *view, lam_box box, lam_error *err)
{
    const lam_cut cut = view->cut;
    const double low = box.min.at[cut.axis], high = box.max.at[cut.axis];
    const double slack =
        fmin(1e-6 * fmax(fabs(low), fabs(high)), 0.01 * lam_max_component(lam_box_size(box)));
    if (cut.show == LAM_SHOW_WHOLE || (cut.at >= low - slack && cut.at <= high + slack))
        return 0;
    const int digits = lam_box_needs_doubles(box) ? 11 : 7;
    return lam_fail(err, LAM_EDATA, "%s: %c = %s misses the part, which reaches from %s to %s mm",
                    view->name, "xyz"[cut.axis], lam_format_double(cut.at).text,
                    lam_format_rounded(low, digits).text, lam_format_rounded(high, digits).text);
}

lam_caption lam_size_caption(const char *lead, lam_box box)
{
    const lam_vec size = lam_box_size(box);
    lam_caption caption;
    snprintf(caption.text, sizeof caption.text, "%s%s x %s x %s mm", lead,
             lam_format_rounded(size.x, 4).text, lam_format_rounded(size.y, 4).text,
             lam_format_rounded(size.z, 4).text);
    return caption;
}

lam_caption lam_layer_caption(const lam_header *header, double z)
{
    lam_caption caption;
    snprintf(caption.text, sizeof caption.text, "layer %u of %u,  z = %s mm",
             lam_layer_at(header, z), header->grid.size[LAM_Z], lam_format_rounded(z, 6).text);
    return caption;
}

static lam_caption cut_caption(lam_cut cut, lam_box box)
{
    char plane[64] = "";
    if (cut.show != LAM_SHOW_WHOLE)
        snprintf(plane, sizeof plane, "%s%c = %s mm,  ", cut.show == LAM_SHOW_CUT ? "cut at " : "",
                 "xyz"[cut.axis],
                 lam_format_rounded(cut.at, lam_box_needs_doubles(box) ? 11 : 6).text);
    return lam_size_caption(plane, box);
}

/* Lays out the frame for a part that fills `box`, with an empty framebuffer. */
static int open_scene(scene *self, const lam_view *view, lam_box box,
                      const lam_materials *materials, lam_error *err)
{
    if (lam_view_check_cut(view, box, err) < 0 ||
        lam_image_start(self->image, view->width, view->height, LAM_BACKGROUND_COLOR, err) < 0)
        return -1;
    self->canvas = lam_raster_canvas_new(self->image, err);
    if (!self->canvas)
        return -1;
    self->caption = cut_caption(view->cut, box);
    const bool flat = view->cut.show == LAM_SHOW_LAYER;
    const lam_viewpoint from = flat ? (lam_viewpoint){.azimuth = 0, .elevation = 90} : view->from;
    const lam_box shown = flat ? box : lam_ground_box(box);
    self->camera = lam_camera_fit(from, shown, lam_frame_interior(self->canvas));
    if (from.elevation > 0)
        lam_frame_ground(self->canvas, &self->camera, shown);
    return lam_framebuffer_open(&self->framebuffer, self->canvas, &self->camera, view->cut,
                                materials, err);
}

static int finish_scene(scene *self, const lam_materials *materials, const lam_grey *grey,
                        lam_error *err)
{
    lam_palette *palette = lam_palette_new(&self->framebuffer, materials, grey, err);
    const int result = palette ? lam_shade(&self->framebuffer, palette, self->image, err) : -1;
    if (result == 0) {
        if (palette->entries == 0)
            lam_warn(err, "there is nothing to see in this view");
        lam_frame_legend(self->canvas, palette->legend, palette->entries);
        lam_frame_axes(self->canvas, &self->camera);
        lam_frame_scale_bar(self->canvas, self->camera.scale);
        lam_frame_caption(self->canvas, self->caption.text);
    }
    free(palette);
    return result;
}

static void free_scene(scene *self)
{
    lam_framebuffer_free(&self->framebuffer);
    free(self->canvas);
}

int lam_view_voxel_box(const lam_view *view, const lam_header *header, lam_box *box, lam_error *err)
{
    const lam_grid *grid = &header->grid;
    *box = lam_grid_box(grid);
    box->min.z = grid->origin.z + header->layers.first * grid->pitch.z;
    box->max.z = grid->origin.z + header->layers.end * grid->pitch.z;
    if (header->layers.first >= header->layers.end)
        return lam_fail(err, LAM_EDATA, "%s: there are no layers to show", view->name);
    return 0;
}

int lam_view_voxels(lam_image *image, const lam_view *view, lam_voxels *voxels, lam_error *err)
{
    const lam_header *header = &voxels->header;
    lam_box box;
    scene self = {.image = image};
    if (lam_view_voxel_box(view, header, &box, err) < 0)
        return -1;
    int result = open_scene(&self, view, box, &header->materials, err);
    if (result == 0 && view->cut.show == LAM_SHOW_LAYER)
        self.caption = lam_layer_caption(header, view->cut.at);
    const lam_grey *grey = header->type == LAM_VOXEL_GREY ? &header->grey : NULL;
    if (result == 0)
        result = lam_draw_voxels(&self.framebuffer, voxels, err);
    if (result == 0)
        result = finish_scene(&self, &header->materials, grey, err);
    free_scene(&self);
    return result;
}

/* Only a closed mesh has an inside. Returns 1 if this one has, now that it is repaired, or 0. */
static int repair_for_section(const char *name, lam_mesh *mesh, lam_mesh_stats *stats,
                              lam_error *err)
{
    static const lam_repair_options gently = {
        .weld = LAM_UNSET, .max_hole = LAM_UNSET, .only_broken = true};
    const bool closed = stats->watertight && stats->finite;
    if (closed && !stats->may_be_two_sided)
        return 1;
    lam_repairs repairs;
    if (lam_mesh_repair(mesh, &gently, &repairs, err) < 0 ||
        lam_mesh_stats_compute(mesh, stats, err) < 0)
        return -1;
    if (closed && repairs.fixed[LAM_FIX_DOUBLED] == 0)
        return 1;
    const bool solid = !lam_box_is_empty(stats->box);
    lam_warn(err, "%s: %s", name,
             solid ? "the mesh is damaged, so its inside is shown as repaired"
                   : "the mesh encloses no volume, so it has no inside to show");
    return solid;
}

/* A grid whose voxels are smaller than a pixel. */
static int fine_grid(const lam_framebuffer *framebuffer, lam_box box, lam_grid *grid,
                     lam_error *err)
{
    const double pitch =
        fmax(1.5 / framebuffer->camera.scale, lam_max_component(lam_box_size(box)) / 3000);
    return lam_grid_fit(grid, box, lam_xyz(pitch, pitch, pitch), err);
}

int lam_view_solid(lam_image *image, const lam_view *view, const lam_shown_solid *solid,
                   lam_error *err)
{
    scene self = {.image = image};
    lam_grid grid;
    lam_voxels *voxels = NULL;
    int result = -1;
    if (open_scene(&self, view, solid->box, solid->materials, err) < 0)
        goto done;
    if (fine_grid(&self.framebuffer, solid->box, &grid, err) < 0)
        goto done;
    if (view->cut.show == LAM_SHOW_WHOLE)
        self.caption = lam_size_caption(solid->lead, solid->box);
    voxels = solid->voxelize(solid->context, &grid, err);
    if (!voxels || lam_draw_voxels(&self.framebuffer, voxels, err) < 0)
        goto done;
    result = finish_scene(&self, solid->materials, NULL, err);
done:
    lam_voxels_free(voxels);
    free_scene(&self);
    return result;
}

/* Triangles cannot show what is cut out of them, but fine voxels can. */
static int draw_as_printed(lam_framebuffer *framebuffer, const lam_mesh *mesh,
                           const lam_mesh_stats *stats, lam_fill fill, lam_error *err)
{
    lam_grid grid;
    if (fine_grid(framebuffer, lam_mesh_place_box(mesh, stats->box), &grid, err) < 0)
        return -1;
    lam_voxels *voxels = lam_voxelize(mesh, stats->reach, &grid, fill, err);
    if (!voxels)
        return -1;
    const int result = lam_draw_voxels(framebuffer, voxels, err);
    lam_voxels_free(voxels);
    return result;
}

static int draw_mesh(lam_framebuffer *framebuffer, lam_mesh *mesh, lam_mesh_stats *stats,
                     const lam_view *view, lam_error *err)
{
    const lam_showing show = framebuffer->cut.show;
    const bool as_printed = show != LAM_SHOW_LAYER && lam_mesh_has_negative_body(mesh);
    if (show != LAM_SHOW_LAYER && !as_printed && lam_draw_mesh(framebuffer, mesh, err) < 0)
        return -1;
    const int solid =
        as_printed || show != LAM_SHOW_WHOLE ? repair_for_section(view->name, mesh, stats, err) : 0;
    if (solid <= 0)
        return solid;
    if (as_printed)
        return draw_as_printed(framebuffer, mesh, stats, view->fill, err);
    return lam_draw_section(framebuffer, mesh, lam_mesh_place_box(mesh, stats->box), stats->reach,
                            view->fill, err);
}

int lam_view_mesh(lam_image *image, const lam_view *view, lam_mesh *mesh, lam_error *err)
{
    lam_mesh_stats stats;
    if (lam_mesh_stats_compute(mesh, &stats, err) < 0)
        return -1;
    if (lam_box_is_empty(stats.box))
        return lam_fail(err, LAM_EDATA, "%s: the mesh has no triangles", view->name);
    if (!stats.finite)
        lam_warn(err, "%s: triangles with a corner that is not finite are left out", view->name);
    lam_materials_normalize(&mesh->materials, err);

    scene self = {.image = image};
    const lam_box box = lam_mesh_place_box(mesh, stats.box);
    int result = open_scene(&self, view, box, &mesh->materials, err);
    if (result == 0)
        result = draw_mesh(&self.framebuffer, mesh, &stats, view, err);
    if (result == 0)
        result = finish_scene(&self, &mesh->materials, NULL, err);
    free_scene(&self);
    return result;
}
