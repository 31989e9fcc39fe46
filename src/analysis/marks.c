/* Paints marks over a part and takes them off again. Marking costs a few passes over the runs
 * for each material that is hidden; unmarking is a lookup table on a stream of layers. */
#include "analysis/marks.h"

#include <stdio.h>

#include "analysis/flaw_kind.h"
#include "voxel/masks.h"
#include "voxel/recode.h"

static const char SEPARATOR[] = " in ", NO_MATERIAL[] = "empty space";

/* A mark has the name of its kind, and a number after it if that name was taken. */
static bool is_of_kind(const char *mark, lam_flaw_kind kind)
{
    const lam_word name = lam_choice_name(LAM_FLAWS, (int)kind);
    const size_t length = strlen(name.text);
    return strncmp(mark, name.text, length) == 0 && (mark[length] == '\0' || mark[length] == '-');
}

/* The number of the material that a mark of this name hides, or 0. */
static uint32_t hidden_by(const char *mark, const lam_materials *materials)
{
    const char *separator = strstr(mark, SEPARATOR);
    for (uint32_t i = 0; separator && i < materials->count; i++) {
        const lam_material *material = &materials->at[i];
        if (material->role != LAM_ROLE_MARK &&
            strcmp(material->name, separator + strlen(SEPARATOR)) == 0)
            return i + 1;
    }
    if (is_of_kind(mark, LAM_THIN_WALL) || is_of_kind(mark, LAM_ISLAND))
        return lam_materials_find_role(materials, LAM_ROLE_MODEL);
    return 0;
}

const lam_volume *lam_volume_mark(lam_scope *scope, const lam_volume *volume,
                                  const lam_volume *part, const lam_volume *mask, const char *kind,
                                  lam_color color, lam_materials *materials)
{
    uint64_t counts[LAM_MAX_MATERIALS + 1] = {0};
    if (!volume || lam_volume_tally_within(scope, part, mask, counts) < 0)
        return NULL;
    const int plain = lam_materials_add(materials, kind, &color, LAM_ROLE_MARK, scope->err);
    if (plain < 0)
        return NULL;
    const size_t mark = scope->volumes.count;
    volume = lam_volume_paint(scope, volume, mask, (uint32_t)plain);
    for (uint32_t value = 0; value <= part->largest; value++) {
        if (counts[value] == 0 || value == hidden_by(kind, materials))
            continue;
        char name[LAM_NAME_SIZE];
        const char *hidden = value ? materials->at[value - 1].name : NO_MATERIAL;
        const int length = snprintf(name, sizeof name, "%s%s%s", kind, SEPARATOR, hidden);
        if (length >= LAM_NAME_SIZE || materials->count + LAM_FLAW_KINDS >= LAM_MAX_MATERIALS) {
            lam_warn(scope->err, "there is no room to record that '%s' hides '%s'", kind, hidden);
            continue;
        }
        uint32_t table[LAM_MAX_MATERIALS + 1] = {0};
        table[value] = 1;
        if (lam_materials_add(materials, name, &color, LAM_ROLE_MARK, scope->err) < 0)
            return NULL;
        const lam_volume *over = lam_mask_and(scope, mask, lam_volume_map(scope, part, table));
        volume =
            lam_scope_keep(scope, mark, lam_volume_paint(scope, volume, over, materials->count));
    }
    return volume;
}

static bool is_removed(const lam_material *material, const lam_materials *all,
                       lam_mark_choice which)
{
    return material->role == LAM_ROLE_MARK &&
           (which == LAM_ALL_MARKS || hidden_by(material->name, all));
}

lam_voxels *lam_voxels_unmarked(lam_voxels *marked, lam_mark_choice which, lam_error *err)
{
    const lam_materials *all = &marked->header.materials;
    lam_header header = marked->header;
    lam_materials *kept = &header.materials;
    uint32_t number[LAM_MAX_MATERIALS + 1] = {0};
    kept->count = 0;
    for (uint32_t i = 0; i < all->count; i++)
        if (!is_removed(&all->at[i], all, which)) {
            kept->at[kept->count++] = all->at[i];
            number[i + 1] = kept->count;
        }
    for (uint32_t i = 0; i < all->count; i++) {
        const lam_material *mark = &all->at[i];
        if (!is_removed(mark, all, which))
            continue;
        const uint32_t hidden = hidden_by(mark->name, all);
        number[i + 1] = number[hidden];
        if (hidden)
            lam_warn(err, "marks are not printed, so the voxels marked '%s' become '%s'",
                     mark->name, all->at[hidden - 1].name);
        else
            lam_warn(err, "marks are not printed, so the voxels marked '%s' are left empty",
                     mark->name);
    }
    return lam_voxels_recode(marked, &header, number, NULL, err);
}
