#include "multiaxis/diagnose.h"

#include <stdio.h>

typedef struct {
    const char *kind;
    lam_vec at;
    char text[200];
} cause;

static cause cause_of_halt(const lam_front *front, const lam_plan_limits *limits)
{
    cause found = {"no_footing", front->stuck_at,
                   "it overhangs where no turn and no split gives it a footing"};
    if (front->hindrance == LAM_TOO_TILTED) {
        found.kind = "too_tilted";
        snprintf(found.text, sizeof found.text,
                 "it would grow at %.0f degrees from upright, and the tool may tilt by %g and lean "
                 "by %g",
                 lam_degrees(acos(fmax(front->plane.normal.z, -1))), limits->max_tilt,
                 limits->max_lean);
    } else if (front->hindrance == LAM_TOO_MANY_SPLITS) {
        found = (cause){"too_many_splits", front->stuck_at,
                        "it overhangs, and the part has been split as often as it may be"};
    }
    return found;
}

static cause find_cause(const lam_fronts *fronts, uint32_t stock, lam_box box,
                        const lam_plan_limits *limits)
{
    cause found = {"floating", lam_box_centre(box), "nothing joins it to the platform"};
    for (size_t i = 0; i < fronts->list.count; i++) {
        const lam_front *front = &fronts->list.at[i];
        if (front->stock == stock && front->state == LAM_FRONT_STUCK)
            return cause_of_halt(front, limits);
        if (front->stock == stock && front->state == LAM_FRONT_WAITING)
            found = (cause){"dependent", lam_box_centre(front->box),
                            "it would grow from material that cannot be built"};
    }
    return found;
}

int lam_account_for_rest(const lam_fronts *fronts, const lam_build_rule *rule, lam_growth *growth,
                         lam_findings *findings, lam_error *err)
{
    const double crumb = fmin(pow(rule->limits.max_layer, 3), 1e-3 * growth->volume);
    for (uint32_t i = 0; i < fronts->stocks.count; i++) {
        const lam_box box = lam_stock_box(&fronts->stocks.at[i]);
        const double volume = lam_stock_volume(&fronts->stocks.at[i], box.min);
        if (volume <= crumb)
            continue;
        const cause why = find_cause(fronts, i, box, &rule->limits);
        growth->unbuilt += volume;
        if (lam_findings_add(
                findings, why.kind, (lam_defects){1, why.at}, err,
                "%.4g mm3 between (%.1f, %.1f, %.1f) and (%.1f, %.1f, %.1f) cannot be built: %s",
                volume, box.min.x, box.min.y, box.min.z, box.max.x, box.max.y, box.max.z,
                why.text) < 0)
            return -1;
    }
    return 0;
}
