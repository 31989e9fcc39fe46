/* Binary morphology with a ball, and the two operations on connected components. The mask is
 * padded first, so that no step meets the grid's sides, and cropped at the end. Each step costs
 * one or two dilations, or one labelling. */
#include "voxel/morph/morphology.h"

#include "base/number.h"
#include "voxel/components.h"
#include "voxel/masks.h"
#include "voxel/morph/cavities.h"
#include "voxel/morph/dilate.h"
#include "voxel/resample.h"

const lam_volume *lam_volume_reframe(lam_scope *scope, const lam_volume *volume,
                                     const lam_grid *from, const lam_grid *to, uint32_t outside)
{
    const bool same_size = memcmp(from->size, to->size, sizeof to->size) == 0;
    const bool same_origin = from->origin.x == to->origin.x && from->origin.y == to->origin.y &&
                             from->origin.z == to->origin.z;
    if (same_size && same_origin)
        return volume;
    const lam_resampling how = {.from = *from,
                                .to = *to,
                                .turn = lam_affine_identity(),
                                .interpolation = LAM_NEAREST,
                                .outside = outside};
    return lam_volume_resample(scope, volume, &how);
}

static bool is_that(const lam_extent *component, const void *that)
{
    return component == that;
}

/* Of equals, the one that starts lowest. */
static const lam_volume *largest_component(lam_scope *scope, const lam_volume *mask)
{
    lam_components found;
    const lam_volume *result = NULL;
    if (lam_components_find(&found, mask, LAM_CONNECT_FACES, scope->err) == 0) {
        const lam_extent *largest = found.extents.at;
        for (size_t i = 1; i < found.extents.count; i++)
            if (found.extents.at[i].voxels > largest->voxels)
                largest = &found.extents.at[i];
        result =
            found.extents.count > 1 ? lam_components_choose(scope, &found, is_that, largest) : mask;
    }
    lam_components_free(&found);
    return result;
}

static const lam_volume *apply(lam_scope *scope, const lam_volume *mask,
                               lam_shape_operation operation, lam_vec radii)
{
    switch (operation) {
    case LAM_SHAPE_OPEN:
        return lam_mask_dilate(scope, lam_mask_erode(scope, mask, radii), radii);
    case LAM_SHAPE_CLOSE:
        return lam_mask_erode(scope, lam_mask_dilate(scope, mask, radii), radii);
    case LAM_SHAPE_DILATE:
        return lam_mask_dilate(scope, mask, radii);
    case LAM_SHAPE_ERODE:
        return lam_mask_erode(scope, mask, radii);
    case LAM_SHAPE_LARGEST:
        return largest_component(scope, mask);
    case LAM_SHAPE_FILL_VOIDS:
        break;
    }
    return lam_mask_or(scope, mask, lam_find_voids(scope, lam_mask_not(scope, mask)));
}

/* The empty voxels to put on both sides, so that no step takes the solid to the outermost ones. */
static uint32_t border_for(const lam_shape_steps *steps, double pitch)
{
    uint32_t grown = 0, border = 0;
    for (const lam_shape_step *step = steps->at; step < steps->at + steps->count; step++) {
        const uint32_t reach = (uint32_t)ceil(step->radius / pitch);
        grown += step->operation == LAM_SHAPE_DILATE ? reach : 0;
        const uint32_t farthest = grown + (step->operation == LAM_SHAPE_CLOSE ? reach : 0);
        if (step->radius > 0)
            border = LAM_MAX(border, farthest + 1);
    }
    return border;
}

static void widen(lam_grid *grid, int axis, uint32_t low, uint32_t high)
{
    grid->size[axis] += low + high;
    grid->origin.at[axis] -= low * grid->pitch.at[axis];
}

/* Widens the grid to hold a mask that has a border round it. */
static int grow_grid(lam_grid *grid, const lam_volume *mask, const uint32_t border[3],
                     lam_error *err)
{
    lam_extent all;
    if (lam_mask_extent(mask, &all, err) < 0)
        return -1;
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t first = border[axis], end = first + grid->size[axis];
        widen(grid, axis, first - LAM_MIN(all.min[axis], first), LAM_MAX(all.max[axis], end) - end);
    }
    return 0;
}

const lam_volume *lam_mask_reshape(lam_scope *scope, const lam_volume *mask,
                                   const lam_shape_steps *steps, bool fixed, lam_grid *grid)
{
    const size_t mark = scope->volumes.count;
    lam_grid padded = *grid;
    uint32_t border[3];
    for (int axis = 0; axis < 3; axis++) {
        border[axis] = border_for(steps, grid->pitch.at[axis]);
        widen(&padded, axis, border[axis], border[axis]);
    }
    if (!mask || lam_grid_check(&padded, scope->err) < 0)
        return NULL;
    mask = lam_volume_reframe(scope, mask, grid, &padded, 0);
    bool dilated = false;
    for (const lam_shape_step *step = steps->at; step < steps->at + steps->count; step++) {
        const lam_vec radii = lam_in_voxels(step->radius, grid);
        mask = lam_scope_keep(scope, mark, apply(scope, mask, step->operation, radii));
        dilated = dilated || step->operation == LAM_SHAPE_DILATE;
    }
    if (!mask)
        return NULL;
    if (dilated && !fixed && grow_grid(grid, mask, border, scope->err) < 0)
        return NULL;
    const lam_volume *framed = lam_volume_reframe(scope, mask, &padded, grid, 0);
    if (framed && framed->filled < mask->filled) {
        const double lost = (double)(mask->filled - framed->filled) * lam_voxel_volume(grid);
        lam_warn(scope->err, "%s mm3 of the grown solid lie outside --bounds, and are cut off",
                 lam_format_rounded(lost, 4).text);
    }
    return lam_scope_keep(scope, mark, framed);
}
