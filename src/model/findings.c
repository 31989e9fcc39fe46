#include "model/findings.h"

#include <stdio.h>

int lam_findings_add(lam_findings *findings, const char *kind, lam_defects defects, lam_error *err,
                     const char *format, ...)
{
    if (defects.count == 0)
        return 0;
    lam_finding finding = {.kind = kind, .count = defects.count, .at = defects.at};
    va_list args;
    va_start(args, format);
    vsnprintf(finding.message, sizeof finding.message, format, args);
    va_end(args);
    return LAM_PUSH(findings, finding, err);
}
