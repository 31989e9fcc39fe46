#include "cli/report/findings.h"

void cli_report_findings(lam_json *json, const lam_findings *findings)
{
    lam_json_bool(json, "ok", findings->count == 0);
    lam_json_array(json, "findings");
    for (size_t i = 0; i < findings->count; i++) {
        const lam_finding *finding = &findings->at[i];
        lam_json_object(json, NULL);
        lam_json_string(json, "kind", finding->kind);
        lam_json_count(json, "count", finding->count);
        lam_json_string(json, "message", finding->message);
        lam_json_vec(json, "at", finding->at);
        if (finding->line)
            lam_json_count(json, "line", finding->line);
        lam_json_close(json);
    }
    lam_json_close(json);
}
