/* What the reader and the writer of AMF share. */
#pragma once

#include "base/output.h"
#include "model/mesh.h"

/* The type of the metadata that gives a material's role. */
#define LAM_AMF_ROLE "lamvox.role"

LAM_CHECKED int lam_amf_write(lam_output *out, const lam_mesh *mesh, lam_error *err);
