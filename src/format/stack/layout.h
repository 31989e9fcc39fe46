/* What a stack of layer images looks like: its files' names, and what their pixels mean. */
#pragma once

#include "format/image/pixel_map.h"
#include "format/stack/names.h"
#include "model/header.h"
#include "model/shard.h"

enum { LAM_FLIP_X = 1, LAM_FLIP_Y = 2 };
#define LAM_FLIPS "x|y|xy"

/* What the user asks for. All zero leaves everything to the printer's profile. */
typedef struct {
    lam_image_format format;
    bool gcvf;
    lam_pixels pixels;
    lam_grey_bits bits;
    const double *drops; /* The grey value of each drawn material, or one for all. */
    size_t drop_count;
    const char *prefix;
    unsigned flip;
    bool split, invert, with_support;
    lam_shard shard;
} lam_stack_request;

typedef struct {
    lam_stack_files files;
    lam_grid grid;  /* With any columns that the printer wants added. */
    uint32_t total; /* Layers in the whole job, with padding. */
    bool gcvf;
    lam_pixel_map pixel_map;
    unsigned bits;                     /* Of a pixel. */
    bool drawn[LAM_MAX_MATERIALS + 1]; /* By material. One that is not looks like empty space. */
    uint32_t drawn_count;
} lam_stack_layout;

enum { LAM_GCVF_COLORS = 6 };

/* Decides the layout. Refuses what the printer or the format would, and warns of what their rules
 * change. */
LAM_CHECKED int lam_stack_lay_out(lam_stack_layout *layout, const lam_stack_request *request,
                                  const lam_header *header, lam_error *err);
