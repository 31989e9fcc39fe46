/* Draws slices and plans. One layer is drawn as flat shapes. The whole is voxelized finer than
 * the pixels and shaded; or, for SVG and for plans that have only paths, some of its layers are
 * drawn from back to front (the painter's algorithm). */
#include "view/draw_layers.h"

#include <stdio.h>

#include "view/draw_raster.h"
#include "view/draw_section.h"
#include "view/drawing.h"
#include "view/palette.h"
#include "voxelize/slices.h"

/* Outlines that are closer than some pixels run together. */
enum { MAX_OUTLINES = 64 };

typedef struct {
    lam_view_output *output;
    const lam_view *view;
    const lam_slice_store *store;
    lam_materials materials;
    uint8_t *by_slice;
    lam_slice_buffer buffer;
    lam_sketch sketch;
    lam_found_fill fill;
    lam_caption caption;
} drawer;

/* Light, so that lines show on it, and far in hue from the colours just before it. */
static lam_color section_color(uint32_t place)
{
    const double hue = 3.6 + place * M_PI * (3 - sqrt(5));
    return (lam_color){(uint8_t)(190 + 60 * cos(hue)),
                       (uint8_t)(190 + 60 * cos(hue - 2 * M_PI / 3)),
                       (uint8_t)(190 + 60 * cos(hue + 2 * M_PI / 3))};
}

/* Sections take materials as they first appear, and the last material takes all that are left. */
static int choose_materials(drawer *self, lam_error *err)
{
    const lam_slice_store *store = self->store;
    lam_materials *table = &self->materials;
    uint32_t sections[LAM_MAX_MATERIALS] = {0};
    self->by_slice = lam_alloc(store->entries.count, sizeof *self->by_slice, err);
    if (!self->by_slice)
        return -1;
    for (size_t i = 0; i < store->entries.count; i++) {
        const uint32_t section = store->entries.at[i].section;
        uint32_t place = 0;
        while (place < table->count && sections[place] != section)
            place++;
        if (place == LAM_MAX_MATERIALS) {
            lam_copy_name(table->at[--place].name, LAM_NAME_SIZE, "other sections");
        } else if (place == table->count) {
            sections[table->count++] = section;
            table->at[place] = (lam_material){.color = section_color(place), .has_color = true};
            snprintf(table->at[place].name, LAM_NAME_SIZE, "section %u", section);
        }
        self->by_slice[i] = (uint8_t)(place + 1);
    }
    if (table->count == 1)
        table->at[0] =
            (lam_material){.role = store->header.support ? LAM_ROLE_SUPPORT : LAM_ROLE_MODEL};
    lam_materials_normalize(table, &(lam_error){0});
    return 0;
}

static void free_drawer(drawer *self)
{
    free(self->by_slice);
    lam_slice_buffer_free(&self->buffer);
    lam_sketch_free(&self->sketch);
    lam_hatch_outline_free(&self->fill.outline);
}

static int draw_slice(drawer *self, size_t index, lam_error *err)
{
    const lam_slice *slice = lam_slice_store_read(self->store, index, &self->buffer, err);
    if (!slice)
        return -1;
    /* Under paths, a section's colour is pale, lest it be taken for a bead's. */
    lam_material material = self->materials.at[self->by_slice[index] - 1];
    if (slice->paths.list.count > 0)
        material.color = lam_color_lerp(material.color, LAM_PLAIN_COLOR, 0.7);
    if (lam_sketch_rings(&self->sketch, &slice->top, &slice->contours, &material, err) < 0)
        return -1;
    return lam_sketch_paths(&self->sketch, slice, true, err);
}

/* Horizontal slices are all seen in the frame of the whole, so that a series lines up. */
static int open_from_above(drawer *self, lam_error *err)
{
    const lam_plane plane = lam_plane_horizontal(0);
    return lam_sketch_open(&self->sketch, self->output, self->view, self->store->reach, &plane,
                           err);
}

static int open_along_normal(drawer *self, const lam_slice *slice, lam_error *err)
{
    lam_slice laid_flat = *slice;
    laid_flat.top = lam_plane_horizontal(0);
    lam_box box = lam_slice_box(&laid_flat);
    if (lam_box_is_empty(box))
        box = (lam_box){lam_xyz(0, 0, 0), lam_xyz(1, 1, 0)};
    return lam_sketch_open(&self->sketch, self->output, self->view, lam_ground_box(box),
                           &slice->top, err);
}

static void describe_flat(drawer *self, size_t index)
{
    const lam_slice_store_entry *entry = &self->store->entries.at[index];
    snprintf(self->caption.text, sizeof self->caption.text, "layer %zu of %zu,  z = %s to %s mm",
             index, self->store->entries.count, lam_format_rounded(entry->bottom, 6).text,
             lam_format_rounded(entry->top, 6).text);
}

static lam_digits component(double value)
{
    return lam_format_rounded(round(value * 1000) / 1000 + 0.0, 3);
}

static int open_on_slice(drawer *self, size_t index, lam_error *err)
{
    if (self->store->entries.at[index].flat) {
        describe_flat(self, index);
        return open_from_above(self, err);
    }
    const lam_slice *slice = lam_slice_store_read(self->store, index, &self->buffer, err);
    if (!slice)
        return -1;
    const lam_vec normal = slice->top.normal;
    snprintf(self->caption.text, sizeof self->caption.text, "layer %zu of %zu,  normal %s, %s, %s",
             index, self->store->entries.count, component(normal.x).text, component(normal.y).text,
             component(normal.z).text);
    return open_along_normal(self, slice, err);
}

/* A slice by itself, with the errors of its fill if that is a raster. */
static int draw_alone(drawer *self, size_t index, lam_error *err)
{
    const lam_slice *slice = lam_slice_store_read(self->store, index, &self->buffer, err);
    const int rastered = slice ? lam_find_fill(&self->fill, slice, err) : -1;
    if (rastered < 0)
        return -1;
    const lam_plane top = slice->top;
    if (rastered)
        lam_reserve_raster_diagram(&self->sketch);
    if (open_on_slice(self, index, err) < 0)
        return -1;
    if (draw_slice(self, index, err) < 0)
        return -1;
    if (rastered && lam_draw_raster(&self->sketch, &top, &self->fill, err) < 0)
        return -1;
    return lam_sketch_finish(&self->sketch, self->caption.text, err);
}

int lam_view_slice(lam_view_output *output, const lam_view *view, const lam_slice_store *store,
                   size_t index, lam_error *err)
{
    if (index >= store->entries.count)
        return lam_fail(err, LAM_EDATA, "%s: there is no layer %zu, only 0 to %zu", view->name,
                        index, store->entries.count - 1);
    drawer self = {.output = output, .view = view, .store = store};
    int result = choose_materials(&self, err);
    if (result == 0)
        result = draw_alone(&self, index, err);
    free_drawer(&self);
    return result;
}

static lam_voxels *voxelize(const drawer *self, const lam_grid *grid, lam_error *err)
{
    const lam_store_voxelize_options how = {.grid = *grid,
                                            .fill = self->view->fill,
                                            .materials = &self->materials,
                                            .material = 0,
                                            .by_slice = self->by_slice};
    return lam_voxelize_store(self->store, &how, err);
}

static int draw_section(const drawer *self, lam_error *err)
{
    lam_grid grid;
    if (lam_section_grid(self->view, self->store->box, &grid, err) < 0)
        return -1;
    lam_voxels *voxels = voxelize(self, &grid, err);
    if (!voxels)
        return -1;
    const int result = lam_outline_section(self->output, self->view, voxels, err);
    lam_voxels_free(voxels);
    return result;
}

static bool reaches(const lam_slice_store_entry *entry, double z)
{
    return entry->bottom <= z && z < entry->top;
}

static int draw_height(drawer *self, lam_error *err)
{
    const lam_slice_store *store = self->store;
    const lam_slice_store_entry *entries = store->entries.at;
    lam_box box = store->reach;
    for (size_t i = 0; i < store->entries.count; i++) {
        box.min.z = fmin(box.min.z, entries[i].bottom);
        box.max.z = fmax(box.max.z, entries[i].top);
    }
    if (lam_view_check_cut(self->view, box, err) < 0)
        return -1;
    /* A height between two layers, as far as floats can tell, gives the upper one. */
    const double at = self->view->cut.at;
    const double z =
        fmin(fmax(at + 0x1p-22 * fabs(at), box.min.z), nextafter(box.max.z, -HUGE_VAL));
    size_t count = 0, last = 0;
    for (size_t i = 0; i < store->entries.count; i++) {
        if (!reaches(&entries[i], z))
            continue;
        if (!entries[i].flat)
            return draw_section(self, err);
        count++;
        last = i;
    }
    if (count == 1)
        return draw_alone(self, last, err);
    snprintf(self->caption.text, sizeof self->caption.text, "%zu layers at z = %s mm", count,
             lam_format_rounded(at, 6).text);
    if (open_from_above(self, err) < 0)
        return -1;
    for (size_t i = 0; i < store->entries.count; i++)
        if (reaches(&entries[i], z) && draw_slice(self, i, err) < 0)
            return -1;
    return lam_sketch_finish(&self->sketch, self->caption.text, err);
}

typedef struct {
    double nearness;
    size_t index;
} outline;

static int compare_outlines(const void *a, const void *b)
{
    const outline *x = a, *y = b;
    if (x->nearness != y->nearness)
        return (x->nearness > y->nearness) - (x->nearness < y->nearness);
    return (x->index > y->index) - (x->index < y->index);
}

/* Picks slices evenly, with the first and the last, and puts the farthest first. Flat ones hide
 * each other just by height; for others, their middles are a fair guess. */
static size_t pick_outlines(const drawer *self, outline picked[MAX_OUTLINES])
{
    const lam_slice_store *store = self->store;
    const size_t total = store->entries.count, count = LAM_MIN(total, MAX_OUTLINES);
    bool flat = true;
    for (size_t i = 0; i < total; i++)
        flat = flat && store->entries.at[i].flat;
    const lam_vec toward = self->sketch.camera.turn.row[2];
    for (size_t k = 0; k < count; k++) {
        const size_t index = k ? k * (total - 1) / (count - 1) : 0;
        const lam_slice_store_entry *entry = &store->entries.at[index];
        const lam_box box = lam_box_is_empty(entry->box) ? store->reach : entry->box;
        picked[k] = (outline){.nearness = flat ? toward.z * entry->top
                                               : lam_dot(toward, lam_box_centre(box)),
                              .index = index};
    }
    qsort(picked, count, sizeof *picked, compare_outlines);
    return count;
}

/* Paths are drawn only where they are all that a slice has. */
static int draw_outline(drawer *self, size_t index, lam_error *err)
{
    const lam_slice *slice = lam_slice_store_read(self->store, index, &self->buffer, err);
    if (!slice)
        return -1;
    if (slice->contours.ends.count == 0)
        return lam_sketch_paths(&self->sketch, slice, false, err);
    return lam_sketch_rings(&self->sketch, &slice->top, &slice->contours,
                            &self->materials.at[self->by_slice[index] - 1], err);
}

static int draw_outlines(drawer *self, lam_error *err)
{
    const lam_slice_store *store = self->store;
    if (self->view->cut.show == LAM_SHOW_CUT)
        return lam_fail(err, LAM_EDATA, "%s: no layer has a contour, so there is no solid to cut",
                        self->view->name);
    if (lam_sketch_open(&self->sketch, self->output, self->view, store->reach, NULL, err) < 0)
        return -1;
    outline picked[MAX_OUTLINES];
    const size_t count = pick_outlines(self, picked);
    for (size_t k = 0; k < count; k++)
        if (draw_outline(self, picked[k].index, err) < 0)
            return -1;
    char layers[64];
    snprintf(layers, sizeof layers, "%zu of %zu layer%s,  ", count, store->entries.count,
             lam_plural(store->entries.count));
    return lam_sketch_finish(&self->sketch, lam_size_caption(layers, store->reach).text, err);
}

static lam_voxels *solid_voxels(const void *context, const lam_grid *grid, lam_error *err)
{
    return voxelize(context, grid, err);
}

static int draw_whole(drawer *self, lam_error *err)
{
    const lam_slice_store *store = self->store;
    if (self->view->svg || lam_box_is_empty(store->box))
        return draw_outlines(self, err);
    char layers[64];
    snprintf(layers, sizeof layers, "%zu layer%s,  ", store->entries.count,
             lam_plural(store->entries.count));
    const lam_shown_solid solid = {.box = store->box,
                                   .materials = &self->materials,
                                   .lead = layers,
                                   .voxelize = solid_voxels,
                                   .context = self};
    return lam_view_solid(&self->output->image, self->view, &solid, err);
}

int lam_view_slices(lam_view_output *output, const lam_view *view, const lam_slice_store *store,
                    lam_error *err)
{
    drawer self = {.output = output, .view = view, .store = store};
    const bool whole = view->cut.show != LAM_SHOW_LAYER;
    int result = choose_materials(&self, err);
    if (result == 0)
        result = whole ? draw_whole(&self, err) : draw_height(&self, err);
    free_drawer(&self);
    return result;
}
