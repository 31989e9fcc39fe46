/* Keeps the built layers, and cuts one of them by any plane. The layer's prism is turned into
 * triangles in the plane's coordinates, which slice/cutter.h cuts; the cost is linear in its
 * points. */
#include "multiaxis/built_layers.h"

#include <assert.h>

int lam_built_layers_add(lam_built_layers *built, lam_slice *layer, lam_error *err)
{
    if (built->plan->slices.count == LAM_MAX_SLICES)
        return lam_fail(err, LAM_ELIMIT, "the plan is past the limit of %d layers", LAM_MAX_SLICES);
    layer->id = (uint32_t)built->plan->slices.count;
    if (LAM_PUSH(&built->boxes, lam_slice_box(layer), err) < 0 ||
        LAM_PUSH(&built->plan->slices, *layer, err) < 0)
        return -1;
    *layer = (lam_slice){0};
    return 0;
}

/* The edge from a layer's top to its bottom at one point, in another plane's coordinates. */
typedef struct {
    lam_vec top, bottom;
} wall_edge;

static wall_edge wall_edge_at(const lam_slice *layer, lam_point p, const lam_plane *plane)
{
    const lam_vec top = lam_plane_point(&layer->top, p);
    return (wall_edge){
        .top = lam_plane_place(plane, top),
        .bottom = lam_plane_place(
            plane, lam_sub(top, lam_scale(layer->top.normal, lam_slice_depth(layer, p))))};
}

/* Top and bottom are fans of triangles, of which those wound backward undo the others. */
int lam_built_layers_section(lam_built_layers *built, uint32_t layer, const lam_plane *plane,
                             lam_rings *rings, lam_error *err)
{
    assert(layer < built->plan->slices.count);
    const lam_slice *slice = &built->plan->slices.at[layer];
    for (size_t i = 0; i < slice->contours.ends.count; i++) {
        const lam_polyline ring = lam_ring(&slice->contours, i);
        const wall_edge apex = wall_edge_at(slice, ring.at[0], plane);
        wall_edge a = apex;
        for (size_t k = 1; k <= ring.count; k++) {
            const wall_edge b = wall_edge_at(slice, ring.at[k % ring.count], plane);
            const lam_vec faces[4][3] = {{a.bottom, b.bottom, b.top},
                                         {a.bottom, b.top, a.top},
                                         {apex.top, a.top, b.top},
                                         {apex.bottom, b.bottom, a.bottom}};
            for (size_t face = 0; face < (k == 1 || k == ring.count ? 2 : 4); face++)
                if (lam_cutter_section(&built->cutter, faces[face], 0, err) < 0)
                    return -1;
            a = b;
        }
    }
    lam_rings_clear(rings);
    return lam_cutter_join(&built->cutter, rings, err);
}

void lam_built_layers_free(lam_built_layers *built)
{
    free(built->boxes.at);
    lam_cutter_free(&built->cutter);
}
