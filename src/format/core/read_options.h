/* What a caller tells the reader of any format, and what it learns beside the data. */
#pragma once

#include "base/buffer.h"
#include "model/findings.h"
#include "model/printer.h"

/* Starts as zeros. A reader fills in what applies to its format. */
typedef struct {
    /* Known once the source is open. */
    bool has_unit;           /* The file states one. A mesh has a flag of its own. */
    uint32_t missing_layers; /* Read as empty; see `allow_gaps`. */
    lam_buffer listing;      /* A line for each series, if the user must choose. Free it. */

    /* The defects that a lam_slice cannot show. Known at the end. */
    lam_defects open;        /* Contours that had to be closed. */
    lam_defects collapsed;   /* Contours of under three points, which were left out. */
    lam_defects mislabelled; /* Contours that run against their stated direction. */
    lam_defects disorder;    /* Layers that are not above the one before. */
} lam_read_notes;

/* Zero is the default of every member but `notes`. A reader ignores those that do not apply to its
 * format, and copies those that it needs after it has returned. */
typedef struct {
    lam_read_notes *notes; /* Never NULL, and must outlive the source. */
    bool folder;           /* The input has only a name, which is that of a folder. */
    bool checking;         /* Defects of slices are only counted: none is warned of, or refused. */
    bool allow_gaps;       /* Missing layers are read as empty, and not refused. */
    uint32_t series;       /* Which of several scans, by its number in the listing. */

    /* For files that leave these out. Readers of slices apply the unit; a mesh and `unitless`
     * voxels are scaled by the caller. */
    double unit;              /* In mm. */
    lam_vec pitch;            /* In mm; 0 or LAM_UNSET on an axis that has none. */
    const char *pitch_advice; /* How the user can give one, for the warning that it is guessed. */

    const lam_printer *printer; /* Replaces the one that a job's files name. */
} lam_read_options;
