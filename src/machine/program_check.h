/* Finds what is wrong with a program. */
#pragma once

#include "machine/program_trace.h"
#include "model/findings.h"

typedef struct {
    lam_defects faults;
    uint64_t line; /* Of the first. */
} lam_line_faults;

/* All zero but for `limits` is a start. */
typedef struct {
    const lam_printer *limits; /* The printer to hold the program to, or NULL. */
    lam_line_faults beam_on_rapids, unfed, below, beyond, too_large;
    lam_line_faults beside; /* Of start and end codes, just past limits that are only assumed. */
    char excess[200];       /* How the first move is beyond the limits. */
    lam_vec last;
} lam_program_checker;

void lam_program_checker_add(lam_program_checker *checker, const lam_tracer *tracer,
                             const lam_traced_move *step);

/* After the last move. */
LAM_CHECKED int lam_program_checker_report(const lam_program_checker *checker,
                                           const lam_tracer *tracer, lam_findings *findings,
                                           lam_error *err);

/* What a program in this dialect should end with. */
const char *lam_program_ending(const lam_program *program);
