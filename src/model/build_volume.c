#include "model/build_volume.h"

#include "base/words.h"

/* In mm. Few printed parts are outside these, and most in the wrong unit are. */
static const double SMALLEST_USUAL = 1, LARGEST_USUAL = 2000;

/* A few steps may be meant as a rough draft of a larger part, but hardly a single one. */
static const double FEW_STEPS = 8, SMALLEST_DRAFT = 3, ONE_STEP = 1.5;

void lam_warn_if_tiny(lam_box box, bool has_unit, lam_vec pitch, const char *step,
                      const lam_error *err)
{
    const lam_vec size = lam_box_size(box);
    const double longest = lam_max_component(size);
    const double count = fmax(size.x / pitch.x, fmax(size.y / pitch.y, size.z / pitch.z));
    const double enough = longest < SMALLEST_DRAFT ? FEW_STEPS : ONE_STEP;
    if (longest <= 0 || count > enough * (1 + 1e-6))
        return;
    lam_warn(err, "the part is only %s mm long, which is %s %s%s; %s",
             lam_format_rounded(longest, 4).text, lam_format_rounded(count, 2).text, step,
             lam_plural(fabs(count - 1) < 0.005),
             has_unit ? "check the unit that its file or --units states"
                      : "if it is not in mm, give --units m, cm or inch");
}

int lam_check_unit(lam_box box, lam_findings *findings, lam_error *err)
{
    const double longest = lam_max_component(lam_box_size(box));
    const bool small = longest < SMALLEST_USUAL * (1 - 1e-4);
    const lam_defects defects = {.count = small || longest > LARGEST_USUAL,
                                 .at = lam_box_centre(box)};
    return lam_findings_add(findings, "units", defects, err,
                            "the part is %s mm long, which suggests another unit; try %s",
                            lam_format_rounded(longest, 4).text,
                            small ? "--units m or --units inch" : "--units micron");
}

int lam_check_tray(lam_box box, lam_vec slack, const lam_printer *printer, lam_findings *findings,
                   lam_error *err)
{
    const lam_vec size = lam_box_size(box);
    lam_defects defects = {0};
    for (int axis = 0; axis < 3; axis++)
        if (size.at[axis] > printer->tray.at[axis] * (1 + 1e-6) + slack.at[axis])
            defects = (lam_defects){.count = 1, .at = box.max};
    const lam_vec tray = printer->tray;
    return lam_findings_add(
        findings, "too_large", defects, err,
        "the part is %.5g x %.5g x %.5g mm, and the tray of %s only %.5g x %.5g x %.5g", size.x,
        size.y, size.z, printer->name, lam_default(tray.x, HUGE_VAL), lam_default(tray.y, HUGE_VAL),
        lam_default(tray.z, HUGE_VAL));
}
