/* What the audit lets pass, in mm. */
#pragma once

/* Material may lie this much beyond a layer's reach and still support it. */
#define LAM_AUDIT_REACH_SLACK 0.02

/* Material may stand this far into the nozzle. */
#define LAM_AUDIT_OVERLAP 0.05
