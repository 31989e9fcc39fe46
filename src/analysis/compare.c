/* Compares two solids in shape and then in material, and lists the connected components of each
 * kind of difference. Listing costs one labelling for each kind, and for each pair of materials
 * that are confused. */
#include "analysis/compare.h"

#include "analysis/compare_materials.h"
#include "analysis/compare_shapes.h"
#include "voxel/components.h"
#include "voxel/masks.h"

/* Lists the connected components of a mask, each as a copy of `region`. */
static int list_regions(lam_comparison *result, const lam_volume *mask, lam_difference region,
                        const lam_grid *grid, lam_error *err)
{
    if (!mask || mask->filled == 0)
        return mask ? 0 : -1;
    lam_components components = {0};
    int status = lam_components_find(&components, mask, LAM_CONNECT_CORNERS, err);
    for (size_t i = 0; status == 0 && i < components.extents.count; i++) {
        const lam_extent *extent = &components.extents.at[i];
        region.volume = (double)extent->voxels * lam_voxel_volume(grid);
        region.box = lam_extent_box(extent, grid);
        if (extent->voxels > 0)
            status = LAM_PUSH(&result->regions, region, err);
    }
    lam_components_free(&components);
    return status;
}

/* Lists the regions where `found` has other materials in place of material `number` of `wanted`.
 * The wrong voxels of a dither are scattered, and the windows that hold them join them. */
static int list_replacements(lam_scope *scope, const lam_comparand *wanted,
                             const lam_comparand *found, uint32_t number,
                             const lam_misplaced *misplaced, lam_comparison *result)
{
    const lam_volume *replaced =
        lam_mask_and(scope, misplaced->voxels, lam_comparand_material_mask(scope, wanted, number));
    uint64_t counts[LAM_MAX_MATERIALS + 1] = {0};
    if (lam_volume_tally_within(scope, found->labels, replaced, counts) < 0)
        return -1;
    for (uint32_t other = 1; other <= found->materials.count; other++) {
        if (counts[other] == 0)
            continue;
        const size_t mark = scope->volumes.count;
        const lam_volume *pair =
            lam_mask_and(scope, replaced, lam_comparand_material_mask(scope, found, other));
        const lam_difference region = {.kind = LAM_WRONG_MATERIAL,
                                       .expected = wanted->materials.at[number - 1].name,
                                       .found = found->materials.at[other - 1].name};
        if (list_regions(result, lam_volume_paint(scope, misplaced->windows, pair, 2), region,
                         &wanted->grid, scope->err) < 0)
            return -1;
        lam_scope_keep(scope, mark, NULL);
    }
    return 0;
}

static int compare_materials(lam_scope *scope, const lam_comparand *wanted,
                             const lam_comparand *found, lam_vec tolerance, lam_comparison *result)
{
    lam_misplaced misplaced;
    if (lam_misplaced_find(scope, wanted, found, tolerance, &misplaced) < 0)
        return -1;
    result->masks[LAM_WRONG_MATERIAL] = misplaced.voxels;
    for (uint32_t number = 1; misplaced.voxels->filled > 0 && number <= wanted->materials.count;
         number++) {
        const size_t mark = scope->volumes.count;
        if (list_replacements(scope, wanted, found, number, &misplaced, result) < 0)
            return -1;
        lam_scope_keep(scope, mark, NULL);
    }
    return 0;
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
    if (a->kind != LAM_WRONG_MATERIAL)
        return 0;
    return a->expected == b->expected ? strcmp(a->found, b->found)
                                      : strcmp(a->expected, b->expected);
}

int lam_compare(lam_scope *scope, const lam_comparand *wanted, const lam_comparand *found,
                lam_vec tolerance, bool materials, lam_comparison *result)
{
    result->both = lam_mask_and(scope, wanted->solid, found->solid);
    if (!result->both ||
        lam_compare_shapes(scope, wanted, found, tolerance, &result->masks[LAM_MISSING],
                           &result->masks[LAM_EXTRA]) < 0)
        return -1;
    for (lam_difference_kind kind = LAM_MISSING; kind <= LAM_EXTRA; kind++)
        if (list_regions(result, result->masks[kind], (lam_difference){.kind = kind}, &wanted->grid,
                         scope->err) < 0)
            return -1;
    if (materials && compare_materials(scope, wanted, found, tolerance, result) < 0)
        return -1;
    if (result->regions.count > 0)
        qsort(result->regions.at, result->regions.count, sizeof(lam_difference), largest_first);
    return 0;
}

lam_voxels *lam_comparison_marked(lam_scope *scope, const lam_comparison *result,
                                  const lam_grid *grid)
{
    static const lam_color colors[LAM_DIFFERENCE_KINDS] = {
        [LAM_MISSING] = {0xe0, 0x20, 0x20},
        [LAM_EXTRA] = {0x20, 0x60, 0xe8},
        [LAM_WRONG_MATERIAL] = {0xf0, 0xc0, 0x00}};
    lam_header header = {.grid = *grid, .layers = {0, grid->size[LAM_Z]}};
    lam_printer_clear(&header.printer);
    if (lam_materials_add(&header.materials, "same", NULL, LAM_ROLE_MODEL, scope->err) < 0)
        return NULL;
    const lam_volume *volume = result->both;
    for (int kind = 0; kind < LAM_DIFFERENCE_KINDS && result->masks[kind]; kind++) {
        if (lam_materials_add(&header.materials, lam_choice_name(LAM_DIFFERENCES, kind).text,
                              &colors[kind], LAM_ROLE_MARK, scope->err) < 0)
            return NULL;
        volume = lam_volume_paint(scope, volume, result->masks[kind], header.materials.count);
    }
    lam_materials_normalize(&header.materials, scope->err);
    return lam_volume_stream(volume, &header, scope->err);
}
