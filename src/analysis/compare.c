#include "analysis/compare.h"

#include "voxel/dilate.h"
#include "voxel/masks.h"
#include "voxel/pieces.h"

/* The voxels of `one` alone that are deep in it, or far from the other. */
static const lam_volume *beyond(lam_scope *scope, const lam_volume *one, const lam_volume *other,
                                lam_vec radii)
{
    const size_t mark = scope->volumes.count;
    const lam_volume *alone = lam_mask_minus(scope, one, other);
    if (!alone || alone->filled == 0)
        return alone;
    const lam_volume *near = lam_mask_and(scope, alone, lam_mask_dilate(scope, other, radii));
    const lam_volume *passed = lam_mask_minus(scope, near, lam_mask_erode(scope, one, radii));
    return lam_scope_keep(scope, mark, lam_mask_minus(scope, alone, passed));
}

static int list_regions(lam_comparison *result, lam_difference_kind kind, const lam_grid *grid,
                        lam_error *err)
{
    lam_pieces pieces = {0};
    int status = lam_pieces_find(&pieces, result->masks[kind], LAM_BY_CORNERS, err);
    for (size_t i = 0; status == 0 && i < pieces.pieces.count; i++) {
        const lam_extent *piece = &pieces.pieces.at[i];
        const lam_difference region = {kind, (double)piece->voxels * lam_voxel_volume(grid),
                                       lam_extent_box(piece, grid)};
        status = LAM_PUSH(&result->regions, region, err);
    }
    lam_pieces_free(&pieces);
    return status;
}

static int largest_first(const void *left, const void *right)
{
    const lam_difference *a = left, *b = right;
    const double keys[] = {b->volume - a->volume,       (double)a->kind - b->kind,
                           a->box.min.z - b->box.min.z, a->box.min.y - b->box.min.y,
                           a->box.min.x - b->box.min.x, a->box.max.x - b->box.max.x};
    for (size_t i = 0; i < LAM_COUNT(keys); i++)
        if (keys[i] != 0)
            return keys[i] < 0 ? -1 : 1;
    return 0;
}

int lam_compare(lam_scope *scope, const lam_volume *wanted, const lam_volume *found,
                const lam_grid *grid, lam_vec tolerance, lam_comparison *result)
{
    lam_vec radii;
    for (int axis = 0; axis < 3; axis++)
        radii.at[axis] = tolerance.at[axis] / grid->pitch.at[axis];
    if (!(result->both = lam_mask_and(scope, wanted, found)) ||
        !(result->masks[LAM_MISSING] = beyond(scope, wanted, found, radii)) ||
        !(result->masks[LAM_EXTRA] = beyond(scope, found, wanted, radii)))
        return -1;
    for (lam_difference_kind kind = 0; kind < LAM_DIFFERENCE_KINDS; kind++)
        if (result->masks[kind]->filled > 0 && list_regions(result, kind, grid, scope->err) < 0)
            return -1;
    if (result->regions.count > 0)
        qsort(result->regions.at, result->regions.count, sizeof(lam_difference), largest_first);
    return 0;
}

lam_voxels *lam_comparison_marked(lam_scope *scope, const lam_comparison *result,
                                  const lam_grid *grid)
{
    static const lam_color colors[LAM_DIFFERENCE_KINDS] = {
        [LAM_MISSING] = {0xe0, 0x20, 0x20}, [LAM_EXTRA] = {0x20, 0x60, 0xe8}};
    lam_header header = {*grid, .layers = {0, grid->size[LAM_Z]}};
    lam_printer_clear(&header.printer);
    lam_materials_add(&header.materials, "same", NULL, LAM_ROLE_MODEL, scope->err);
    const lam_volume *volume = result->both;
    for (int kind = 0; kind < LAM_DIFFERENCE_KINDS; kind++) {
        lam_materials_add(&header.materials, lam_choice_name(LAM_DIFFERENCES, kind).text,
                          &colors[kind], LAM_ROLE_MARK, scope->err);
        volume = lam_volume_paint(scope, volume, result->masks[kind], header.materials.count);
    }
    lam_materials_settle(&header.materials, scope->err);
    return lam_volume_stream(volume, &header, scope->err);
}
