/* The time that a program's moves take, by what they are for. */
#pragma once

#include "estimate/estimate.h"
#include "machine/program_trace.h"
#include "machine/timing.h"

typedef struct {
    lam_timing timing; /* Its accounts are the activities; dwells count as LAM_ON_COOLING. */
    /* The printer's figure comes before the program's. */
    bool own_acceleration, own_corner_speed, own_z_speed;
    uint64_t unfed, first_unfed; /* Moves that had no feed, and the line of the first. */
} lam_program_clock;

/* The tracer's printer needs an acceleration, and speeds for corners, travel and retraction. A
 * move without a feed goes as a travel does. */
void lam_program_clock_add(lam_program_clock *clock, const lam_tracer *tracer,
                           const lam_traced_move *step);
