/* Plans that build a part without support, by turning it. The ideas of wedge layers, splits and a
 * cone for the nozzle are from Kanakanala, "Multi axis slicing for rapid prototyping". */
#pragma once

#include "audit/audit.h"
#include "model/mesh.h"
#include "model/plan.h"
#include "multiaxis/constraints.h"

enum { LAM_MAX_LAYERS_ACROSS = 20000 };

/* All zero is an empty one. */
typedef struct {
    lam_plan plan; /* Good only if there are no findings. */
    lam_findings findings;
    lam_audit_figures audit;
    uint32_t sections;
    double fill;             /* The layers' volume over the part's. */
    double trimmed, unbuilt; /* In mm3. */

} lam_multiaxis;

/* Of a watertight mesh that faces outward, with no negative body. If no way that it tries passes
 * the audit, the result is the one that came closest. Free it whatever is returned. */
LAM_CHECKED int lam_plan_multiaxis(lam_multiaxis *result, const lam_mesh *mesh,
                                   const lam_build_rule *rule, lam_error *err);

void lam_multiaxis_free(lam_multiaxis *result);
