#include "analysis/marks.h"

#include "analysis/analysis.h"
#include "voxel/recode.h"

/* A mark has the name of its kind, and a number after it if that name was taken. */
static bool is_of_kind(const lam_material *mark, lam_flaw_kind kind)
{
    const lam_word name = lam_choice_name(LAM_FLAWS, (int)kind);
    const size_t length = strlen(name.text);
    return strncmp(mark->name, name.text, length) == 0 &&
           (mark->name[length] == '\0' || mark->name[length] == '-');
}

static bool lies_in_part(const lam_material *mark)
{
    return is_of_kind(mark, LAM_THIN_WALL) || is_of_kind(mark, LAM_ISLAND);
}

lam_voxels *lam_voxels_unmarked(lam_voxels *marked, lam_error *err)
{
    const lam_materials *all = &marked->header.materials;
    lam_header header = marked->header;
    lam_materials *kept = &header.materials;
    uint32_t number[LAM_MAX_MATERIALS + 1] = {0};
    kept->count = 0;
    for (uint32_t i = 0; i < all->count; i++)
        if (all->at[i].role != LAM_ROLE_MARK) {
            kept->at[kept->count++] = all->at[i];
            number[i + 1] = kept->count;
        }
    const uint32_t model = lam_materials_find_role(kept, LAM_ROLE_MODEL);
    for (uint32_t i = 0; i < all->count; i++) {
        const lam_material *mark = &all->at[i];
        if (mark->role != LAM_ROLE_MARK)
            continue;
        if (model && lies_in_part(mark)) {
            number[i + 1] = model;
            lam_warn(err, "marks are not printed, so the voxels marked '%s' become '%s'",
                     mark->name, kept->at[model - 1].name);
        } else {
            lam_warn(err, "marks are not printed, so the voxels marked '%s' are left empty",
                     mark->name);
        }
    }
    return lam_voxels_recode(marked, &header, number, NULL, err);
}
