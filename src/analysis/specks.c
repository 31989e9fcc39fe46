/* Removes the tiny connected components that lie close to a larger one, at the cost of two
 * labellings and a dilation. */
#include "analysis/specks.h"

#include "voxel/components.h"
#include "voxel/masks.h"
#include "voxel/morph/dilate.h"

static bool is_tiny(const lam_extent *component, const void *context)
{
    (void)context;
    int thin_sides = 0;
    for (int axis = 0; axis < 3; axis++)
        thin_sides += component->max[axis] - component->min[axis] <= 2;
    return component->voxels <= LAM_SPECK_VOXELS || thin_sides >= 2;
}

const lam_volume *lam_specks_remove(lam_scope *scope, const lam_volume *mask,
                                    lam_connectivity connectivity)
{
    const size_t mark = scope->volumes.count;
    const lam_volume *tiny = lam_mask_components_where(scope, mask, connectivity, is_tiny, NULL);
    if (!tiny || tiny->filled == 0)
        return lam_scope_keep(scope, mark, tiny ? mask : NULL);
    const lam_vec distance = lam_scale(lam_xyz(1, 1, 1), LAM_SPECK_DISTANCE);
    const lam_volume *near = lam_mask_dilate(scope, lam_mask_minus(scope, mask, tiny), distance);
    const lam_volume *specks = lam_mask_components_touching(scope, tiny, connectivity, near);
    return lam_scope_keep(scope, mark, lam_mask_minus(scope, mask, specks));
}
