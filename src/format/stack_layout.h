/* What a stack of layer pictures looks like: its files' names, and what their pixels mean. */
#pragma once

#include "format/ink.h"
#include "model/header.h"

enum { LAM_FLIP_X = 1, LAM_FLIP_Y = 2 };
#define LAM_FLIPS "x|y|xy"

enum { LAM_PREFIX_SIZE = 200 };

/* The files are the prefix, a number from 0, and ".png". */
typedef struct {
    char prefix[LAM_PREFIX_SIZE];
    int digits;
    uint32_t count;
} lam_stack_names;

typedef struct {
    char text[LAM_PREFIX_SIZE + 32];
} lam_file_name;

lam_file_name lam_stack_file(const lam_stack_names *names, uint32_t index);

/* Whether a file has this prefix and then any number, as a layer's would. */
bool lam_stack_has_name(const char *prefix, const char *file);

/* What the user asks for. All zero leaves everything to the printer's profile. */
typedef struct {
    lam_pixels pixels;
    const char *prefix;
    unsigned flip;
    bool invert, with_support;
} lam_stack_request;

typedef struct {
    lam_stack_names names;
    lam_ink ink;
    bool drawn[LAM_MAX_MATERIALS + 1]; /* By material. One that is not looks like empty space. */
} lam_stack_layout;

/* Settles the layout, and warns of whatever the printer's rules change or would not accept. */
int lam_stack_lay_out(lam_stack_layout *layout, const lam_stack_request *request,
                      const lam_header *header, lam_error *err);
