/* What the files of a stack of layer images are called. */
#pragma once

#include "model/printer.h"

enum { LAM_PREFIX_SIZE = 200 };

#define LAM_CONNEX_JOB_NAME "job.txt"

/* The files are the prefix, a number, and the format's extension. */
typedef struct {
    char prefix[LAM_PREFIX_SIZE];
    int digits;
    uint32_t first, count;
    lam_image_format format;
} lam_stack_names;

typedef struct {
    char text[LAM_PREFIX_SIZE + 32];
} lam_file_name;

lam_file_name lam_stack_file(const lam_stack_names *names, uint32_t index);

/* Whether a file has this prefix, then any number, and this format's extension. */
bool lam_stack_has_name(const lam_stack_names *names, const char *file);

/* All the files of a job but its manifest. */
typedef struct {
    lam_stack_names names;
    uint32_t split_count; /* 0 if all materials are in one stack. */
    struct {
        uint32_t material;
        char prefix[LAM_PREFIX_SIZE];
    } split[LAM_MAX_MATERIALS];
    bool connex; /* There is a Connex job's text file. */

    /* Of files that were learnt from a manifest. */
    uint64_t fingerprint; /* Or 0. */
    bool partial;         /* They are only some of the job's layers. */
} lam_stack_files;

static inline uint32_t lam_stack_count(const lam_stack_files *files)
{
    return files->split_count ? files->split_count : 1;
}

/* The names in one stack of the job. */
lam_stack_names lam_stack_names_of(const lam_stack_files *files, uint32_t stack);

/* Whether the job has a file of exactly this name. */
bool lam_stack_lists(const lam_stack_files *files, const char *file);

/* Takes a prefix from the user. */
LAM_CHECKED int lam_stack_set_prefix(lam_stack_names *names, const char *prefix, lam_error *err);

/* Gives a stack to each material whose `drawn[number]` is set. They are named after the materials,
 * or numbered: in a Connex job, and where the names would not tell them apart. */
LAM_CHECKED int lam_stack_split(lam_stack_files *files, const lam_materials *materials,
                                const bool *drawn, lam_error *err);
