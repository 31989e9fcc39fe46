/* The files that tell a printer's software about a stack. formats/manifest.md has both. */
#pragma once

#include "format/stack/layout.h"

#define LAM_GCVF_CONFIG_NAME "ConfigFile.xml"

void lam_connex_job_write(lam_buffer *out, const lam_stack_layout *layout);

/* `voxels` holds a count for each material's number. */
void lam_gcvf_config_write(lam_buffer *out, const lam_materials *materials,
                           const lam_stack_layout *layout, const uint64_t *voxels);
