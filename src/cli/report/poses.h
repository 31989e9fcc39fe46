/* The figures of poses, as JSON and as a table for people. */
#pragma once

#include "base/output.h"
#include "format/syntax/json.h"
#include "orient/criteria.h"

/* Whether a pose meets the tolerances and fits the tray. */
bool cli_pose_is_feasible(const lam_pose *pose, const lam_goal *goal);

/* Adds a pose's keys to the open object. */
void cli_pose_json(lam_json *json, const lam_pose *pose, const lam_goal *goal);

/* A column for the original pose, and one for each of the others. */
void cli_pose_table(lam_output *out, const lam_pose *original, const lam_pose *poses, size_t count,
                    const lam_goal *goal);

const char *cli_criterion_unit(lam_criterion criterion);

/* Says why there is no result, in a message and in the keys `conflict` and `layer_needed`. `pose`
 * is the one that is not feasible, or NULL if the search found none. */
LAM_CHECKED int cli_explain_no_pose(lam_json *json, const lam_pose *pose, const lam_goal *goal,
                                    lam_error *err);

/* Warns if the best pose that a search found does not stand by itself. */
void cli_warn_of_footing(const lam_pose *pose, const lam_error *err);
