/* All that is known about a set of voxels but the voxels themselves. All zero is a blank one. */
#pragma once

#include "base/buffer.h"
#include "model/grey.h"
#include "model/grid.h"
#include "model/layer_codec.h"
#include "model/material.h"
#include "model/printer.h"

typedef enum { LAM_VOXEL_MATERIAL, LAM_VOXEL_GREY } lam_voxel_type;
#define LAM_VOXEL_TYPES "material|grey"

typedef struct {
    lam_grid grid;
    lam_span layers; /* Those that are present: all of the grid's, or a shard. */
    lam_voxel_type type;
    lam_materials materials;
    lam_grey grey;
    lam_printer printer;
    lam_buffer history;   /* The commands that made the voxels, a line each. */
    lam_buffer foreign;   /* Lines of "key value" that we do not know, and pass on. */
    uint64_t fingerprint; /* Of the whole job, or 0; see model/fingerprint.h. */
} lam_header;

/* `to` is blank. */
LAM_CHECKED int lam_header_copy(lam_header *to, const lam_header *from, lam_error *err);
void lam_header_free(lam_header *header);

static inline lam_layer_shape lam_header_layer_shape(const lam_header *header)
{
    return (lam_layer_shape){.width = header->grid.size[LAM_X],
                             .height = header->grid.size[LAM_Y],
                             .largest = header->type == LAM_VOXEL_GREY ? UINT16_MAX
                                                                       : header->materials.count};
}

static inline bool lam_header_is_whole(const lam_header *header)
{
    return header->layers.first == 0 && header->layers.end == header->grid.size[LAM_Z];
}

static inline bool lam_header_has_level(const lam_header *header)
{
    return header->type == LAM_VOXEL_GREY && lam_is_set(header->grey.level);
}

/* The remedy, in a message, for grey voxels that state no level. */
#define LAM_CHOOSE_A_SOLID "choose their solid with 'lamvox segment --above V'"

/* Empty space, or the least grey value that can be stored. */
static inline uint32_t lam_header_empty_value(const lam_header *header)
{
    return header->type == LAM_VOXEL_GREY && header->grey.scale < 0 ? UINT16_MAX : 0;
}

/* Whether that value is no part of the solid. */
static inline bool lam_header_can_be_empty(const lam_header *header)
{
    return header->type != LAM_VOXEL_GREY ||
           !lam_grey_is_solid(&header->grey, lam_header_empty_value(header));
}

/* Refusals for work that needs materials, or every layer. `work` names it, as in "support". */
LAM_CHECKED int lam_header_need_materials(const lam_header *header, const char *work,
                                          lam_error *err);
LAM_CHECKED int lam_header_need_whole(const lam_header *header, const char *work, lam_error *err);
