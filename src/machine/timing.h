/* How long a sequence of straight moves takes, when the machine looks ahead.
 *
 * Speed changes at a constant rate, and each move is as fast as the corners before and after it
 * allow. A corner of 60 degrees or more is taken at the corner speed, as are the start and the end.
 * A gentler one is taken so much faster that the velocity jumps by no more than that. */
#pragma once

#include <stddef.h>

#include "geom/vec.h"

enum { LAM_LOOK_AHEAD = 1024, LAM_TIMING_ACCOUNTS = 8 };

typedef struct {
    lam_vec way;                              /* From its start to its end. */
    double speed, acceleration, corner_speed; /* Each above 0. */
    unsigned account;
} lam_timed_move;

typedef struct {
    double length, speed, acceleration;
    double entry; /* The maximum speed at its start. */
    unsigned account;
} lam_timing_block;

/* All zero is a machine at rest. */
typedef struct {
    double seconds[LAM_TIMING_ACCOUNTS]; /* Complete after lam_timing_halt(). */
    lam_vec heading;
    double corner_speed;
    size_t count;
    lam_timing_block blocks[2 * LAM_LOOK_AHEAD];
} lam_timing;

void lam_timing_add(lam_timing *timing, const lam_timed_move *move);

/* Brings the machine to rest, and keeps it so for some seconds. */
void lam_timing_halt(lam_timing *timing, double seconds, unsigned account);
