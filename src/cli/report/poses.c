#include "cli/report/poses.h"

#include <stdio.h>

#include "cli/console.h"

enum { MAX_COLUMNS = 4 };

const char *cli_criterion_unit(lam_criterion criterion)
{
    static const char *const units[LAM_CRITERIA] = {"mm3", "mm2", "mm", "mm2", "mm", "", "s"};
    return units[criterion];
}

bool cli_pose_is_feasible(const lam_pose *pose, const lam_goal *goal)
{
    return pose->overflow == 0 && lam_form_allows(&goal->form, pose->up);
}

void cli_pose_json(lam_json *json, const lam_pose *pose, const lam_goal *goal)
{
    lam_json_vec(json, "direction", pose->up);
    lam_json_vec(json, "rotation", lam_pose_rotation(pose));
    lam_json_bool(json, "feasible", cli_pose_is_feasible(pose, goal));
    lam_json_number(json, "footing", pose->footing);
    lam_json_bool(json, "stable", pose->base_class != LAM_ON_NO_BASE && !pose->unstable);
    lam_json_count(json, "islands", pose->islands);
    lam_json_number(json, "objective", pose->score);
    lam_json_object(json, "criteria");
    for (int i = 0; i < LAM_CRITERIA; i++)
        lam_json_number(json, lam_choice_name(LAM_CRITERION_NAMES, i).text, pose->criteria[i]);
    lam_json_close(json);
    lam_json_array(json, "features");
    for (size_t i = 0; i < goal->form.count; i++) {
        const lam_feature *feature = &goal->form.features[i];
        lam_json_object(json, NULL);
        lam_json_string(json, "name", feature->name);
        lam_json_number(json, "error", lam_feature_error(feature, goal->form.layer, pose->up));
        lam_json_number(json, "tolerance", feature->tolerance);
        lam_json_bool(json, "ok", lam_feature_is_ok(feature, goal->form.layer, pose->up));
        lam_json_close(json);
    }
    lam_json_close(json);
}

typedef struct {
    lam_output *out;
    const lam_pose *columns[MAX_COLUMNS];
    size_t count;
} table;

static void put_vectors(const table *self, const char *label, bool angles)
{
    lam_output_printf(self->out, "%-16s", label);
    for (size_t i = 0; i < self->count; i++) {
        const lam_vec v = angles ? lam_pose_rotation(self->columns[i]) : self->columns[i]->up;
        const double unit = angles ? 10 : 1000;
        char text[80];
        snprintf(text, sizeof text, "%g,%g,%g", round(v.x * unit) / unit + 0.0,
                 round(v.y * unit) / unit + 0.0, round(v.z * unit) / unit + 0.0);
        lam_output_printf(self->out, " %20s", text);
    }
    lam_output_puts(self->out, "\n");
}

static void put_criteria(const table *self, const lam_goal *goal)
{
    for (lam_criterion c = 0; c < LAM_CRITERIA; c++) {
        if (c == LAM_FORM && goal->form.count == 0)
            continue;
        lam_output_printf(self->out, "%c%-10s %-4s", goal->weights[c] > 0 ? '*' : ' ',
                          lam_choice_name(LAM_CRITERION_NAMES, (int)c).text, cli_criterion_unit(c));
        for (size_t i = 0; i < self->count; i++)
            lam_output_printf(self->out, " %20s",
                              lam_format_rounded(self->columns[i]->criteria[c], 4).text);
        lam_output_puts(self->out, "\n");
    }
}

static void put_footing(const table *self)
{
    lam_output_printf(self->out, " %-10s %-4s", "footing", "mm2");
    for (size_t i = 0; i < self->count; i++)
        lam_output_printf(self->out, " %9s %10s", self->columns[i]->unstable ? "unstable:" : "",
                          lam_format_rounded(self->columns[i]->footing, 4).text);
    lam_output_puts(self->out, "\n");
}

static void put_features(const table *self, const lam_form *form)
{
    for (const lam_feature *f = form->features; f < form->features + form->count; f++) {
        lam_output_printf(self->out, " %-10s %-4s", f->name, "mm");
        for (size_t i = 0; i < self->count; i++) {
            const lam_vec up = self->columns[i]->up;
            lam_output_printf(self->out, " %13s %.4f",
                              lam_feature_is_ok(f, form->layer, up) ? "" : "too large:",
                              lam_feature_error(f, form->layer, up));
        }
        lam_output_puts(self->out, "\n");
    }
}

void cli_pose_table(lam_output *out, const lam_pose *original, const lam_pose *poses, size_t count,
                    const lam_goal *goal)
{
    table self = {.out = out, .columns = {original}, .count = 1 + LAM_MIN(count, MAX_COLUMNS - 1)};
    lam_output_printf(out, "%16s %20s", "", "before");
    for (size_t i = 1; i < self.count; i++) {
        self.columns[i] = &poses[i - 1];
        lam_output_printf(out, " %20s", i == 1 ? "after" : "runner-up");
    }
    lam_output_puts(out, "\n");
    put_vectors(&self, " direction", false);
    put_vectors(&self, " rotation", true);
    put_criteria(&self, goal);
    if (lam_goal_needs_footing(goal))
        put_footing(&self);
    put_features(&self, &goal->form);
    if (!goal->assumed_speeds)
        return;
    lam_output_printf(out, "Time rests on the speeds of %s, as %s.\n", goal->assumed_speeds,
                      lam_has_printer(goal->printer) ? "the profile lacks some"
                                                     : "no --printer is given");
}

void cli_warn_of_footing(const lam_pose *pose, const lam_error *err)
{
    if (pose->base_class == LAM_ON_NO_BASE)
        lam_warn(err, "the part stands on no flat face, as none will do; it needs support or a "
                      "raft under it");
    else if (pose->unstable)
        lam_warn(err, "the part may topple on every face that it can stand on; 'lamvox support' "
                      "adds props where it would");
}

static void name_features(lam_json *json, lam_buffer *text, const lam_form *form, const bool *named)
{
    const char *comma = "";
    lam_json_array(json, "conflict");
    for (size_t i = 0; i < form->count; i++) {
        if (!named[i])
            continue;
        lam_json_string(json, NULL, form->features[i].name);
        lam_buffer_printf(text, "%s%s", comma, form->features[i].name);
        comma = ", ";
    }
    lam_json_close(json);
}

/* The thickest layer that suits one direction. */
static double layer_for(const lam_form *form, lam_vec up, bool *broken)
{
    double layer = form->layer;
    for (size_t i = 0; i < form->count; i++) {
        const lam_feature *f = &form->features[i];
        broken[i] = !lam_feature_is_ok(f, form->layer, up);
        if (broken[i])
            layer = fmin(layer, form->layer * (f->tolerance - f->chord) /
                                    (lam_feature_error(f, form->layer, up) - f->chord));
    }
    return layer;
}

static void explain_form(lam_json *json, lam_buffer *text, const lam_form *form, const bool *named,
                         double layer)
{
    name_features(json, text, form, named);
    lam_buffer_printf(text, " at layers of %g mm; ", form->layer);
    if (layer > 1e-6 * form->layer) {
        /* Rounded down to three digits, so that the layer shown is thin enough. */
        const double unit = pow(10, floor(log10(layer)) - 2);
        layer = floor(layer / unit) * unit;
        lam_buffer_printf(text, "--layer %g would do", layer);
    } else {
        layer = LAM_UNSET;
        lam_buffer_puts(text, "no layer is thin enough");
    }
    lam_json_number(json, "layer_needed", layer);
}

int cli_explain_no_pose(lam_json *json, const lam_pose *pose, const lam_goal *goal, lam_error *err)
{
    const lam_form *form = &goal->form;
    bool *named = lam_alloc(form->count, sizeof *named, err);
    double layer = 0;
    if (!named)
        return -1;
    const int conflict = pose ? 0 : lam_form_conflict(form, named, &layer, err);
    lam_buffer text = {0};
    if (conflict > 0) {
        lam_buffer_puts(&text, "no direction meets the tolerances of ");
        explain_form(json, &text, form, named, layer);
    } else if (conflict == 0 && pose && !lam_form_allows(form, pose->up)) {
        lam_buffer_puts(&text, "that direction breaks the tolerances of ");
        explain_form(json, &text, form, named, layer_for(form, pose->up, named));
    } else if (pose) {
        lam_buffer_printf(&text, "the part does not fit the tray of %s: at best it is %.3g mm over",
                          goal->printer->name, pose->overflow);
    } else {
        lam_buffer_puts(&text, "none of the directions tried meets the tolerances, though another "
                               "would; use --search auto");
    }
    if (conflict >= 0)
        cli_say("", lam_buffer_text(&text));
    lam_buffer_free(&text);
    free(named);
    return conflict < 0 ? -1 : 0;
}
