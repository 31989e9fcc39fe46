/* Finding what is wrong with a mesh. Each body is judged alone, with exactly equal corners joined.
 */
#pragma once

#include "model/findings.h"
#include "model/mesh.h"

/* Adds findings about the surface. The search for `intersections` takes much the longest. */
LAM_CHECKED int lam_mesh_inspect(const lam_mesh *mesh, bool intersections, lam_findings *findings,
                                 lam_error *err);
