/* Draws a section by tracing the outlines of one layer of voxels (slice/trace_outline.h). Other
 * solids are first voxelized in that one layer, finer than the pixels. */
#include "view/draw_section.h"

#include <stdio.h>

#include "model/origin.h"
#include "slice/trace_outline.h"
#include "view/draw_voxels.h"
#include "view/drawing.h"
#include "view/palette.h"
#include "voxelize/mesh.h"

/* Voxels to a pixel, in the section of a solid. */
enum { FINENESS = 8 };

typedef struct {
    uint32_t z;
    lam_layer layer, mask;
    lam_outliner outliner;
    lam_rings rings;
    lam_sketch sketch;
    lam_grid grid; /* Measured from the origin of the plane. */
    lam_plane plane;
} drawer;

static int keep_layer(void *context, const lam_visit *visit, lam_error *err)
{
    (void)err;
    drawer *self = context;
    if (visit->z == self->z)
        lam_layer_swap(&self->layer, visit->layer);
    return 0;
}

static uint32_t is_material(uint32_t value, uint32_t same, uint32_t material)
{
    (void)same;
    return value == material;
}

static int draw_outline(drawer *self, const lam_outlining *how, const lam_layer *layer,
                        const lam_material *material, lam_error *err)
{
    lam_rings_clear(&self->rings);
    if (lam_outline_layer(&self->outliner, how, layer, &self->rings, err) < 0)
        return -1;
    return lam_sketch_rings(&self->sketch, &self->plane, &self->rings, material, err);
}

static int draw_grey(drawer *self, const lam_header *header, lam_error *err)
{
    const lam_grey *grey = &header->grey;
    const double level = lam_default(grey->level, 0);
    lam_material solid = {.color = LAM_PLAIN_COLOR};
    snprintf(solid.name, sizeof solid.name, "surface at %s", lam_format_rounded(level, 5).text);
    lam_outlining how;
    if (lam_outlining_init(&how, &self->grid, LAM_OUTLINE_GREY,
                           lam_grey_rising(grey, level) + (lam_is_set(grey->level) ? 0 : 1e-6),
                           err) < 0)
        return -1;
    lam_layer_make_rising(&self->layer, grey);
    return draw_outline(self, &how, &self->layer, &solid, err);
}

static int draw_materials(drawer *self, const lam_header *header, lam_outline_style style,
                          lam_error *err)
{
    uint64_t counts[LAM_MAX_MATERIALS + 1] = {0};
    lam_layer_tally(&self->layer, counts);
    lam_outlining how;
    if (lam_outlining_init(&how, &self->grid, style, 1, err) < 0)
        return -1;
    for (uint32_t m = 1; m <= header->materials.count; m++) {
        if (counts[m] == 0)
            continue;
        if (lam_layer_merge(&self->mask, &self->layer, &self->layer, is_material, m, err) < 0)
            return -1;
        if (draw_outline(self, &how, &self->mask, &header->materials.at[m - 1], err) < 0)
            return -1;
    }
    return 0;
}

static int draw_values(drawer *self, const lam_header *header, lam_outline_style style,
                       lam_error *err)
{
    switch (header->type) {
    case LAM_VOXEL_GREY:
        return draw_grey(self, header, err);
    case LAM_VOXEL_MATERIAL:
        break;
    }
    return draw_materials(self, header, style, err);
}
static int draw_layer(lam_view_output *output, const lam_view *view, lam_voxels *voxels,
                      lam_outline_style style, const char *caption, lam_error *err)
{
    const lam_header *header = &voxels->header;
    drawer self = {.z = lam_layer_at(header, view->cut.at),
                   .grid = header->grid,
                   .plane = lam_plane_horizontal(0)};
    self.plane.origin = lam_grid_take_origin(&self.grid);
    lam_voxels_narrow(voxels, (lam_span){.first = self.z, .end = self.z + 1});
    /* An empty section is warned of once, by the sketch. */
    const lam_listener *listener = err->listener;
    err->listener = style == LAM_OUTLINE_SMOOTH ? NULL : listener;
    int result =
        lam_voxels_scan(voxels, &(lam_visitor){.visit = keep_layer, .deliver = NULL}, &self, err);
    err->listener = listener;
    if (result == 0)
        result = lam_sketch_open(&self.sketch, output, view, lam_grid_box(&header->grid),
                                 &self.plane, err);
    if (result == 0)
        result = draw_values(&self, header, style, err);
    if (result == 0)
        result = lam_sketch_finish(&self.sketch, caption, err);
    lam_layer_free(&self.layer);
    lam_layer_free(&self.mask);
    lam_outliner_free(&self.outliner);
    lam_rings_free(&self.rings);
    lam_sketch_free(&self.sketch);
    return result;
}

int lam_outline_voxels(lam_view_output *output, const lam_view *view, lam_voxels *voxels,
                       lam_error *err)
{
    lam_box box;
    if (lam_view_voxel_box(view, &voxels->header, &box, err) < 0 ||
        lam_view_check_cut(view, box, err) < 0)
        return -1;
    return draw_layer(output, view, voxels, LAM_OUTLINE_WITHIN,
                      lam_layer_caption(&voxels->header, view->cut.at).text, err);
}

int lam_section_grid(const lam_view *view, lam_box box, lam_grid *grid, lam_error *err)
{
    if (lam_view_check_cut(view, box, err) < 0)
        return -1;
    const lam_vec size = lam_box_size(box);
    const double reach = lam_box_needs_doubles(box) ? 0 : lam_box_max_abs(box);
    const double pitch =
        fmax(fmax(size.x / view->width, size.y / view->height) / FINENESS, 0x1p-19 * reach);
    const double inset = fmin(pitch / 16, size.z / 2);
    box.min.z = box.max.z =
        fmin(fmax(view->cut.at, box.min.z + inset), box.max.z - inset) - pitch / 2;
    return lam_grid_fit(grid, box, lam_xyz(pitch, pitch, pitch), err);
}

int lam_outline_section(lam_view_output *output, const lam_view *view, lam_voxels *voxels,
                        lam_error *err)
{
    lam_caption caption;
    snprintf(caption.text, sizeof caption.text, "z = %s mm",
             lam_format_rounded(view->cut.at, 6).text);
    return draw_layer(output, view, voxels, LAM_OUTLINE_SMOOTH, caption.text, err);
}

int lam_outline_mesh(lam_view_output *output, const lam_view *view, const lam_mesh *mesh,
                     const lam_mesh_stats *stats, lam_error *err)
{
    lam_grid grid;
    if (lam_section_grid(view, lam_mesh_place_box(mesh, stats->box), &grid, err) < 0)
        return -1;
    lam_voxels *voxels = lam_voxelize(mesh, stats->reach, &grid, view->fill, err);
    if (!voxels)
        return -1;
    const int result = lam_outline_section(output, view, voxels, err);
    lam_voxels_free(voxels);
    return result;
}
