/* Finds where a printer's program stops priming its nozzle and starts on the part. */
#pragma once

#include "base/memory.h"
#include "model/program.h"

/* The beads between two travels. */
typedef struct {
    size_t end;         /* In the list of beads. */
    uint64_t next_line; /* The one after its last. */
} lam_priming_run;

/* Is given the first moves of a program. All zero but for `program` is a start. */
typedef struct {
    const lam_program *program;
    /* The first beads, which may be priming. */
    LAM_ARRAY(lam_program_move) beads;
    LAM_ARRAY(lam_priming_run) runs;
    bool travelled;
    /* All beads before a layer is announced. */
    uint64_t lines, latest_line;
    double top;
    lam_box later;      /* Of those that are not in the list. */
    uint64_t announced; /* The line of the first move in an announced layer, or 0. */
    lam_box first;      /* Around the first bead in it. */
    bool complete;      /* That bead has been met. */
} lam_priming_finder;

/* A lam_program_sink. Fails also when it has met a bead in an announced layer, to end the pass. */
LAM_CHECKED int lam_priming_take(void *context, const lam_program_move *move, lam_error *err);

/* Whether more moves are unlikely to change the result. */
bool lam_priming_is_known(const lam_priming_finder *self);

/* The first line that is not priming, or 0. Sets *guessed if that rests on the moves alone. */
uint64_t lam_priming_end(const lam_priming_finder *self, bool *guessed);

void lam_priming_free(lam_priming_finder *self);
