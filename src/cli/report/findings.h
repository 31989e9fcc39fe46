/* Findings, as scripts read them. */
#pragma once

#include "format/syntax/json.h"
#include "model/findings.h"

/* Adds the keys "ok" and "findings". */
void cli_report_findings(lam_json *json, const lam_findings *findings);
