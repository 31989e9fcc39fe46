/* Conservative rasterization of a mesh. Each triangle is clipped to a layer and then to each
 * row, as in Ivan Sutherland and Gary Hodgman, "Reentrant Polygon Clipping"; what is left spans
 * the voxels that it touches. Time is linear in the rows that the triangles reach. */
#include "voxelize/surface_mask.h"

#include "mesh/z_buckets.h"

typedef struct {
    const lam_mesh *mesh;
    const lam_grid *grid;
    lam_z_buckets buckets;
} rasterizer;

/* A convex polygon, in voxels from the grid's corner. Each cut may add a corner to a triangle. */
typedef struct {
    int count;
    lam_vec at[8];
} polygon;

static polygon polygon_of(const rasterizer *self, size_t index)
{
    const lam_triangle triangle = lam_mesh_get(self->mesh, index);
    polygon shape;
    shape.count = 3;
    for (int i = 0; i < 3; i++)
        for (int axis = 0; axis < 3; axis++)
            shape.at[i].at[axis] = ((double)triangle.corner[i][axis] + self->mesh->origin.at[axis] -
                                    self->grid->origin.at[axis]) /
                                   self->grid->pitch.at[axis];
    return shape;
}

/* The voxels along an axis that a polygon reaches. */
static lam_span span_of(const polygon *shape, lam_axis axis, uint32_t size)
{
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (int i = 0; i < shape->count; i++) {
        low = LAM_MIN(low, shape->at[i].at[axis]);
        high = LAM_MAX(high, shape->at[i].at[axis]);
    }
    if (high < -1 || low > size + 1.0)
        return (lam_span){0, 0};
    const double last = size - 1.0;
    return (lam_span){(uint32_t)(low < 0 ? 0 : LAM_MIN(low, last)),
                      (uint32_t)(high < 0 ? 0 : LAM_MIN(high, last)) + 1};
}

/* Keeps what lies on one side of a place: above it if `side` is 1, and below if -1. */
static void clip(polygon *kept, const polygon *shape, lam_axis axis, double place, double side)
{
    int count = 0;
    for (int i = 0; i < shape->count && count + 1 < (int)LAM_COUNT(kept->at); i++) {
        const lam_vec *a = &shape->at[i], *b = &shape->at[i + 1 == shape->count ? 0 : i + 1];
        const double from = side * (a->at[axis] - place), to = side * (b->at[axis] - place);
        if (from >= 0)
            kept->at[count++] = *a;
        if (from * to < 0)
            kept->at[count++] = lam_add(*a, lam_scale(lam_sub(*b, *a), from / (from - to)));
    }
    kept->count = count;
}

/* The part of a polygon in one slice of a span, whose own ends are left open. It is the polygon
 * itself, or is made in `clipped`. */
static const polygon *slice_of(const polygon *shape, lam_axis axis, lam_span span, uint32_t slice,
                               polygon clipped[2])
{
    if (slice > span.first) {
        clip(&clipped[0], shape, axis, slice, 1);
        shape = &clipped[0];
    }
    if (slice + 1 == span.end)
        return shape;
    clip(&clipped[1], shape, axis, slice + 1.0, -1);
    return &clipped[1];
}

static void find_layers(const void *context, size_t first, size_t end, lam_slab_range *reach)
{
    const rasterizer *self = context;
    for (size_t i = first; i < end; i++) {
        const polygon shape = polygon_of(self, i);
        const lam_span layers = span_of(&shape, LAM_Z, self->grid->size[LAM_Z]);
        *reach++ =
            layers.end ? (lam_slab_range){layers.first, layers.end - 1} : (lam_slab_range){1, 0};
    }
}

static int add_triangle(const rasterizer *self, size_t index, uint32_t z, lam_spans *spans,
                        lam_error *err)
{
    const uint32_t *size = self->grid->size;
    const polygon whole = polygon_of(self, index);
    const lam_span layers = span_of(&whole, LAM_Z, size[LAM_Z]);
    if (z < layers.first || z >= layers.end)
        return 0;
    polygon clipped[2][2];
    const polygon *in_layer = slice_of(&whole, LAM_Z, layers, z, clipped[0]);
    const lam_span rows = span_of(in_layer, LAM_Y, size[LAM_Y]);
    for (uint32_t y = rows.first; y < rows.end; y++) {
        const polygon *in_row = slice_of(in_layer, LAM_Y, rows, y, clipped[1]);
        const lam_span columns = span_of(in_row, LAM_X, size[LAM_X]);
        if (lam_spans_add(spans, y, columns.first, columns.end, err) < 0)
            return -1;
    }
    return 0;
}

static int make_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const rasterizer *self = context;
    for (unsigned level = 0; level < self->buckets.levels; level++) {
        const lam_z_bucket bucket = lam_z_buckets_get(&self->buckets, z, level);
        for (const uint32_t *index = bucket.begin; index < bucket.end; index++)
            if (add_triangle(self, *index, z, &scratch->spans, err) < 0)
                return -1;
    }
    return lam_spans_to_layer(&scratch->spans, self->grid->size[LAM_X], self->grid->size[LAM_Y],
                              layer, err);
}

const lam_volume *lam_mask_of_surface(lam_scope *scope, const lam_mesh *mesh, const lam_grid *grid)
{
    rasterizer self = {.mesh = mesh, .grid = grid};
    const lam_volume_generator generator = {.size = {grid->size[0], grid->size[1], grid->size[2]},
                                            .largest = 1,
                                            .make = make_layer,
                                            .context = &self};
    const int binned = lam_z_buckets_build(&self.buckets, mesh->count, grid->size[LAM_Z],
                                           find_layers, &self, scope->err);
    const lam_volume *mask = binned < 0 ? NULL : lam_volume_make(scope, &generator);
    lam_z_buckets_free(&self.buckets);
    return mask;
}
