/* Turns the paths of a plan into the moves of a machine with three or five axes. */
#pragma once

#include "model/moves.h"
#include "model/plan.h"

typedef struct {
    /* With all of `machine`, `deposition` and `multiaxis` set, and `extrusion.width`. Its axes and
     * tray are checked where it has them. */
    const lam_printer *printer;
    /* In mm/min: by role, on the first layer (or LAM_UNSET), and in travel across and straight up
     * or down. */
    double feed[LAM_PATH_SUPPORT + 1], first_feed, travel, rise;
    bool steady_flow; /* Material comes at one rate, so the feed has to follow wedges. */
    double pause;     /* Seconds for each stop and start of the flow. */
} lam_motion_rules;

typedef struct {
    double seconds; /* At full feed throughout. */
    double deposit_length, travel_length, volume;
    double capped_length; /* Where the feed could not follow a wedge. */
    uint64_t layers, moves;
    lam_box slides;
} lam_motion_figures;

/* Whether every layer with paths faces straight up, and so does its tool. */
bool lam_plan_is_vertical(const lam_plan *plan);

/* Gives the moves to a sink, which may be NULL: a run without one fails wherever a run with one
 * would, so that nothing of a refused program need be written. */
LAM_CHECKED int lam_motion_run(const lam_plan *plan, const lam_motion_rules *rules,
                               const lam_move_sink *sink, lam_motion_figures *figures,
                               lam_error *err);
