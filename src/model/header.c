#include "model/header.h"

int lam_header_copy(lam_header *to, const lam_header *from, lam_error *err)
{
    *to = *from;
    to->history = to->foreign = (lam_buffer){0};
    lam_buffer_append(&to->history, from->history.data, from->history.size);
    lam_buffer_append(&to->foreign, from->foreign.data, from->foreign.size);
    if (lam_buffer_status(&to->history, err) < 0)
        return -1;
    return lam_buffer_status(&to->foreign, err);
}

void lam_header_free(lam_header *header)
{
    lam_buffer_free(&header->history);
    lam_buffer_free(&header->foreign);
}

int lam_header_need_materials(const lam_header *header, const char *work, lam_error *err)
{
    if (header->type == LAM_VOXEL_MATERIAL)
        return 0;
    return lam_fail(err, LAM_EDATA, "%s needs materials, and these voxels are grey values%s", work,
                    lam_header_has_level(header) ? "; choose some with 'lamvox mix'"
                                                 : " with no level; " LAM_CHOOSE_A_SOLID);
}

int lam_header_need_whole(const lam_header *header, const char *work, lam_error *err)
{
    if (lam_header_is_whole(header))
        return 0;
    return lam_fail(err, LAM_EDATA,
                    "%s needs all %u layers, and these are only layers %u:%u; give --layers or "
                    "--shard to 'lamvox bitmap', and not to a stage before this one",
                    work, header->grid.size[LAM_Z], header->layers.first, header->layers.end);
}
