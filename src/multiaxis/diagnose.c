#include "multiaxis/diagnose.h"

#include <stdio.h>

typedef struct {
    const char *kind;
    lam_vec at;
    char text[200];
} cause;

static cause cause_of_halt(const lam_front *front, const lam_plan_limits *limits)
{
    cause found = {.kind = "no_footing",
                   .at = front->stuck_at,
                   .text = "it overhangs where no turn and no split supports it"};
    switch (front->reason) {
    case LAM_STUCK_UNSUPPORTED:
        break;
    case LAM_STUCK_TOO_TILTED:
        found.kind = "too_tilted";
        snprintf(
            found.text, sizeof found.text,
            "it would grow at %.0f degrees from vertical, and the tool may tilt by %g and lean "
            "by %g",
            lam_degrees(acos(fmax(front->plane.normal.z, -1))), limits->max_tilt, limits->max_lean);
        break;
    case LAM_STUCK_TOO_MANY_SPLITS:
        found = (cause){.kind = "too_many_splits",
                        .at = front->stuck_at,
                        .text = "it overhangs, and the part has been split as often as it may be"};
        break;
    }
    return found;
}

static cause find_cause(const lam_fronts *fronts, uint32_t solid, lam_box box,
                        const lam_plan_limits *limits)
{
    cause found = {
        .kind = "floating", .at = lam_box_centre(box), .text = "nothing joins it to the platform"};
    for (size_t i = 0; i < fronts->list.count; i++) {
        const lam_front *front = &fronts->list.at[i];
        if (front->solid == solid && front->state == LAM_FRONT_STUCK)
            return cause_of_halt(front, limits);
        if (front->solid == solid && front->state == LAM_FRONT_WAITING)
            found = (cause){.kind = "dependent",
                            .at = lam_box_centre(front->box),
                            .text = "it would grow from material that cannot be built"};
    }
    return found;
}

int lam_diagnose_unbuilt(const lam_fronts *fronts, const lam_build_rule *rule, double part_volume,
                         double *unbuilt, lam_findings *findings, lam_error *err)
{
    const double negligible = fmin(pow(rule->limits.max_layer, 3), 1e-3 * part_volume);
    for (uint32_t i = 0; i < fronts->solids.count; i++) {
        const lam_box box = lam_remaining_box(&fronts->solids.at[i]);
        const double volume = lam_remaining_volume(&fronts->solids.at[i], box.min);
        if (volume <= negligible)
            continue;
        const cause why = find_cause(fronts, i, box, &rule->limits);
        *unbuilt += volume;
        if (lam_findings_add(
                findings, why.kind, (lam_defects){.count = 1, .at = why.at}, err,
                "%.4g mm3 between (%.1f, %.1f, %.1f) and (%.1f, %.1f, %.1f) cannot be built: %s",
                volume, box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z,
                why.text) < 0)
            return -1;
    }
    return 0;
}
