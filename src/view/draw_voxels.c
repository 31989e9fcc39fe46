/* Only faces that are turned to the viewer, and that their neighbour does not hide, are drawn. They
 * are found by walking two rows of runs side by side, so time follows the surface. */
#include "view/draw_voxels.h"

#include "base/pool.h"
#include "view/palette.h"
#include "view/voxel_faces.h"
#include "view/voxel_normals.h"

enum { EMPTY = UINT16_MAX + 1 }; /* The value of the space outside the grid. */
static const double TIE = 1e-4;  /* Of a voxel: a plane so near a face lies on it. */

typedef struct {
    lam_layer below, above; /* The layers on both sides of the seam between two batches. */
    lam_layer *latest;      /* By worker. */
} seam_layers;

typedef struct {
    const lam_framebuffer *framebuffer;
    lam_layer_shape shape;
    lam_span kept[3];
    bool high[3];  /* The faces on that side are seen. */
    bool inner[3]; /* Faces between voxels are wanted. */
    bool outer[3]; /* So are those at the end of what is kept. */
    lam_voxel_planes planes[3];
    lam_run nothing;
    seam_layers held;
    uint8_t buffers[EMPTY + 1], hides[EMPTY + 1]; /* By value. */
} drawer;

static uint32_t clamp_to(lam_span span, double index)
{
    return (uint32_t)fmin(fmax(index, span.first), span.end - 1);
}

uint32_t lam_layer_at(const lam_header *header, double z)
{
    return clamp_to(header->layers,
                    floor((z - header->grid.origin.z) / header->grid.pitch.z + TIE));
}

static void apply_cut(drawer *self, const lam_header *header)
{
    const lam_cut cut = self->framebuffer->cut;
    lam_span *kept = &self->kept[cut.axis];
    const double place =
        (cut.at - header->grid.origin.at[cut.axis]) / header->grid.pitch.at[cut.axis];
    switch (cut.show) {
    case LAM_SHOW_WHOLE:
        break;
    case LAM_SHOW_CUT:
        if (self->high[cut.axis])
            kept->end = clamp_to(*kept, floor(place - TIE)) + 1;
        else
            kept->first = clamp_to(*kept, floor(place + TIE));
        break;
    case LAM_SHOW_LAYER:
        kept->first = lam_layer_at(header, cut.at);
        kept->end = kept->first + 1;
        break;
    }
}

/* Notes for each value the buffers that it is drawn into, and those in which it hides a face. */
static void classify_values(drawer *self, const lam_header *header)
{
    for (uint32_t value = 0; value <= self->shape.largest; value++) {
        unsigned buffers = 0;
        if (header->type == LAM_VOXEL_MATERIAL)
            buffers = value ? lam_depth_buffers_of(header->materials.at[value - 1].role) : 0;
        else if (self->framebuffer->cut.show == LAM_SHOW_LAYER ||
                 lam_grey_is_solid(&header->grey, value))
            buffers = 1U << LAM_DEPTH_SOLID;
        self->buffers[value] = (uint8_t)buffers;
        self->hides[value] = (uint8_t)(buffers ? buffers | 1U << LAM_DEPTH_SUPPORT : 0);
    }
}

static inline void draw_face(const drawer *self, lam_axis axis, uint32_t index, lam_span u,
                             uint32_t v, uint32_t value, uint32_t neighbour)
{
    const unsigned buffers = self->buffers[value] & ~(unsigned)self->hides[neighbour];
    if (!buffers || !(neighbour == EMPTY ? self->outer : self->inner)[axis])
        return;
    const lam_cut cut = self->framebuffer->cut;
    const bool in_cut = neighbour == EMPTY && cut.show != LAM_SHOW_WHOLE && cut.axis == axis;
    const uint32_t tag = value | (uint32_t)axis << LAM_TAG_AXIS_SHIFT | (in_cut ? LAM_TAG_CUT : 0);
    lam_voxel_face_draw(&self->planes[axis], &(lam_voxel_face){.plane = index + self->high[axis],
                                                               .span = {u, {v, v + 1}},
                                                               .tag = tag,
                                                               .buffers = buffers});
}

/* The faces at the ends of a row's runs. */
static void draw_ends(const drawer *self, lam_row row, uint32_t y, uint32_t z)
{
    const lam_span kept = self->kept[LAM_X], across = {y, y + 1};
    const lam_run *run = row.begin;
    while (run->end <= kept.first)
        run++;
    for (uint32_t x = kept.first; x < kept.end; x = run++->end) {
        if (self->high[LAM_X])
            draw_face(self, LAM_X, LAM_MIN(run->end, kept.end) - 1, across, z, run->value,
                      run->end < kept.end ? run[1].value : EMPTY);
        else
            draw_face(self, LAM_X, x, across, z, run->value,
                      x > kept.first ? run[-1].value : EMPTY);
    }
}

/* The faces of a row toward the row `next`, which is beside it along `axis`. */
static void draw_sides(const drawer *self, lam_axis axis, const lam_run *run, const lam_run *next,
                       uint32_t y, uint32_t z)
{
    const lam_span kept = self->kept[LAM_X];
    for (uint32_t x = kept.first, end; x < kept.end; x = end) {
        while (run->end <= x)
            run++;
        while (next->end <= x)
            next++;
        end = LAM_MIN(LAM_MIN(run->end, next->end), kept.end);
        draw_face(self, axis, axis == LAM_Y ? y : z, (lam_span){x, end}, axis == LAM_Y ? z : y,
                  run->value, next->value);
    }
}

static bool holds(lam_span span, uint32_t index)
{
    return index >= span.first && index < span.end;
}

/* `next` is the layer on the viewer's side, or NULL. */
static void draw_horizontal_faces(const drawer *self, const lam_layer *layer, const lam_layer *next,
                                  uint32_t z)
{
    for (uint32_t y = self->kept[LAM_Y].first; y < self->kept[LAM_Y].end; y++)
        draw_sides(self, LAM_Z, lam_layer_row(layer, y).begin,
                   next ? lam_layer_row(next, y).begin : &self->nothing, y, z);
}

/* The faces between layers z - 1 and z. */
static void draw_between(const drawer *self, const lam_layer *below, const lam_layer *above,
                         uint32_t z)
{
    if (self->high[LAM_Z])
        draw_horizontal_faces(self, below, above, z - 1);
    else
        draw_horizontal_faces(self, above, below, z);
}

/* Whether the faces between layers z - 1 and z are wanted. */
static bool is_inner(const drawer *self, uint32_t z)
{
    return self->inner[LAM_Z] && z > self->kept[LAM_Z].first && z < self->kept[LAM_Z].end;
}

static void draw_layer(const drawer *self, const lam_layer *layer, uint32_t z)
{
    const lam_span rows = self->kept[LAM_Y], layers = self->kept[LAM_Z];
    for (uint32_t y = rows.first; y < rows.end; y++) {
        const lam_row row = lam_layer_row(layer, y);
        if (lam_row_count(row) == 1 && !self->buffers[row.begin->value])
            continue;
        const uint32_t next = self->high[LAM_Y] ? y + 1 : y - 1;
        draw_ends(self, row, y, z);
        draw_sides(self, LAM_Y, row.begin,
                   holds(rows, next) ? lam_layer_row(layer, next).begin : &self->nothing, y, z);
    }
    if (z == (self->high[LAM_Z] ? layers.end - 1 : layers.first))
        draw_horizontal_faces(self, layer, NULL, z);
}

/* A batch's result is its two layers at the seams, encoded, after the place where they meet. */
static int visit(void *context, const lam_visit *visit, lam_error *err)
{
    const drawer *self = context;
    const uint32_t z = visit->z;
    lam_layer *latest = &self->held.latest[visit->worker];
    if (holds(self->kept[LAM_Z], z))
        draw_layer(self, visit->layer, z);
    if (z == visit->batch.first) {
        lam_buffer *result = visit->result;
        lam_buffer_append(result, &(uint64_t){0}, sizeof(uint64_t));
        if (lam_buffer_status(result, err) < 0)
            return -1;
        if (is_inner(self, z) && lam_layer_encode(visit->layer, self->shape, result, err) < 0)
            return -1;
        lam_put_le64(result->data, result->size);
    } else if (is_inner(self, z)) {
        draw_between(self, latest, visit->layer, z);
    }
    if (z + 1 == visit->batch.end && is_inner(self, z + 1))
        return lam_layer_encode(visit->layer, self->shape, visit->result, err);
    lam_layer_swap(latest, visit->layer);
    return 0;
}

static int join_batches(void *context, lam_span batch, lam_bytes result, lam_error *err)
{
    drawer *self = context;
    const size_t split = lam_get_le64(result.data);
    const lam_bytes first = {result.data + sizeof(uint64_t), split - sizeof(uint64_t)};
    const lam_bytes last = {result.data + split, result.size - split};
    if (is_inner(self, batch.first)) {
        if (lam_layer_decode(&self->held.above, first, self->shape, err) < 0)
            return -1;
        draw_between(self, &self->held.below, &self->held.above, batch.first);
    }
    return is_inner(self, batch.end) ? lam_layer_decode(&self->held.below, last, self->shape, err)
                                     : 0;
}

static int draw(const lam_framebuffer *framebuffer, lam_voxels *voxels, bool only_cut,
                double margin, lam_error *err)
{
    const lam_header *header = &voxels->header;
    drawer *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return -1;
    self->framebuffer = framebuffer;
    self->shape = lam_header_layer_shape(header);
    self->nothing = (lam_run){header->grid.size[LAM_X], EMPTY};
    for (lam_axis axis = LAM_X; axis <= LAM_Z; axis++) {
        self->kept[axis] = axis == LAM_Z ? header->layers : (lam_span){0, header->grid.size[axis]};
        self->high[axis] = lam_camera_sees_high(&framebuffer->camera, axis);
        self->planes[axis] = lam_voxel_planes_of(framebuffer, &header->grid, axis, margin);
        self->inner[axis] = !self->planes[axis].edge_on && !only_cut;
        self->outer[axis] =
            !self->planes[axis].edge_on && (!only_cut || axis == framebuffer->cut.axis);
    }
    apply_cut(self, header);
    lam_voxels_narrow(voxels, self->kept[LAM_Z]);
    classify_values(self, header);

    seam_layers *held = &self->held;
    held->latest = lam_alloc(lam_threads(), sizeof *held->latest, err);
    const int result =
        held->latest
            ? lam_voxels_scan(voxels, &(lam_visitor){.visit = visit, .deliver = join_batches}, self,
                              err)
            : -1;
    for (unsigned i = 0; held->latest && i < lam_threads(); i++)
        lam_layer_free(&held->latest[i]);
    lam_layer_free(&held->below);
    lam_layer_free(&held->above);
    free(held->latest);
    free(self);
    return result;
}

int lam_draw_voxel_cut(lam_framebuffer *framebuffer, lam_voxels *voxels, double margin,
                       lam_error *err)
{
    return draw(framebuffer, voxels, true, margin, err);
}

int lam_draw_voxels(lam_framebuffer *framebuffer, lam_voxels *voxels, lam_error *err)
{
    if (framebuffer->cut.show == LAM_SHOW_LAYER)
        return lam_draw_voxel_cut(framebuffer, voxels, 0, err);
    if (draw(framebuffer, voxels, false, 0, err) < 0)
        return -1;
    return lam_voxel_normals(framebuffer, voxels->header.grid.pitch, err);
}
