#include "multiaxis/built_layers.h"

int lam_site_add(lam_site *site, lam_slice *layer, lam_error *err)
{
    if (site->plan->slices.count == LAM_MAX_SLICES)
        return lam_fail(err, LAM_ELIMIT, "the plan is past the limit of %d layers", LAM_MAX_SLICES);
    layer->id = (uint32_t)site->plan->slices.count;
    if (LAM_PUSH(&site->boxes, lam_slice_box(layer), err) < 0 ||
        LAM_PUSH(&site->plan->slices, *layer, err) < 0)
        return -1;
    *layer = (lam_slice){0};
    return 0;
}

/* An upright edge of a layer, placed in another plane. */
typedef struct {
    lam_vec top, bottom;
} post;

static post post_at(const lam_slice *layer, lam_point p, const lam_plane *plane)
{
    const lam_vec top = lam_plane_point(&layer->top, p);
    return (post){lam_plane_place(plane, top),
                  lam_plane_place(plane, lam_sub(top, lam_scale(layer->top.normal,
                                                                lam_slice_depth(layer, p))))};
}

/* Top and bottom are fans of triangles, of which those wound backward undo the others. */
int lam_site_section(lam_site *site, uint32_t layer, const lam_plane *plane, lam_rings *rings,
                     lam_error *err)
{
    const lam_slice *slice = &site->plan->slices.at[layer];
    for (size_t i = 0; i < slice->contours.ends.count; i++) {
        const lam_polyline ring = lam_ring(&slice->contours, i);
        const post hub = post_at(slice, ring.at[0], plane);
        post a = hub;
        for (size_t k = 1; k <= ring.count; k++) {
            const post b = post_at(slice, ring.at[k % ring.count], plane);
            const lam_vec faces[4][3] = {{a.bottom, b.bottom, b.top},
                                         {a.bottom, b.top, a.top},
                                         {hub.top, a.top, b.top},
                                         {hub.bottom, b.bottom, a.bottom}};
            for (size_t face = 0; face < (k == 1 || k == ring.count ? 2 : 4); face++)
                if (lam_cutter_section(&site->cutter, faces[face], 0, err) < 0)
                    return -1;
            a = b;
        }
    }
    lam_rings_clear(rings);
    return lam_cutter_join(&site->cutter, rings, err);
}

void lam_site_free(lam_site *site)
{
    free(site->boxes.at);
    lam_cutter_free(&site->cutter);
}
