/* The layout of a 3D Systems SLC file. formats/slices.md is the reference. */
#pragma once

#include "format/core/format.h"

#define LAM_SLC_HEADER_END "\r\n\x1a"
#define LAM_SLC_LAST_RECORD UINT32_MAX
/* In a file from this package, each record is one layer. */
#define LAM_SLC_PACKAGE "Lamvox"

enum { LAM_SLC_RESERVED = 256, LAM_SLC_ENTRIES = 255, LAM_SLC_ENTRY_SIZE = 16 };

LAM_CHECKED int lam_slc_write(lam_output *out, lam_slices *slices, lam_error *err);
