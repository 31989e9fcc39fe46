/* The heads of props. Each is the part's underside around the prop's voxel, within a vertical
 * cylinder, which is drawn as a disc in each layer that it reaches. */
#include "support/stability.h"
#include "voxel/masks.h"

static const double RADIUS = 1;       /* In mm, */
static const double MIN_RADIUS = 1.5; /* and in voxels. */
static const double DEPTH = 4;        /* Of the cylinder below the prop's voxel, in radii. */

typedef struct {
    const lam_volume *part;
    const lam_feet *props;
    lam_vec reach; /* In voxels. */
} heads;

static int add_disc(const heads *self, lam_foot prop, lam_spans *spans, lam_error *err)
{
    const uint32_t *size = self->part->size;
    const uint32_t end = (uint32_t)fmin(prop.y + floor(self->reach.y) + 1, size[LAM_Y]);
    for (uint32_t y = (uint32_t)fmax(prop.y - floor(self->reach.y), 0); y < end; y++) {
        const double across = ((double)y - prop.y) / self->reach.y;
        const double half = floor(self->reach.x * sqrt(1 - across * across));
        if (lam_spans_add(spans, y, (uint32_t)fmax(prop.x - half, 0),
                          (uint32_t)fmin(prop.x + half + 1, size[LAM_X]), err) < 0)
            return -1;
    }
    return 0;
}

static int make_discs(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const heads *self = context;
    for (size_t i = 0; i < self->props->count; i++) {
        const lam_foot prop = self->props->at[i];
        if (z <= prop.z && prop.z - z <= self->reach.z &&
            add_disc(self, prop, &scratch->spans, err) < 0)
            return -1;
    }
    return lam_spans_to_layer(&scratch->spans, self->part->size[LAM_X], self->part->size[LAM_Y],
                              layer, err);
}

const lam_volume *lam_prop_heads(lam_scope *scope, const lam_volume *part, const lam_feet *props,
                                 lam_vec pitch)
{
    const double radius = fmax(RADIUS, MIN_RADIUS * fmax(pitch.x, pitch.y));
    lam_volume_generator generator = lam_generator_like(part);
    generator.make = make_discs;
    generator.context =
        &(heads){.part = part,
                 .props = props,
                 .reach = lam_xyz(radius / pitch.x, radius / pitch.y, DEPTH * radius / pitch.z)};
    const size_t since = scope->volumes.count;
    return lam_scope_keep(scope, since,
                          lam_mask_and(scope, part, lam_volume_make(scope, &generator)));
}
