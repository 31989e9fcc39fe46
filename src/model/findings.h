/* What a check has found. All zero is nothing. */
#pragma once

#include "base/memory.h"
#include "geom/vec.h"

typedef struct {
    const char *kind; /* A constant, in lower case with underscores. Scripts rely on it. */
    uint64_t count;
    lam_vec at;    /* One place where it shows, in mm. */
    uint64_t line; /* Of a program, where it first shows; else 0. */
    char message[400];
} lam_finding;

typedef LAM_ARRAY(lam_finding) lam_findings;

/* Counts defects of one kind, and keeps the place of the first. */
typedef struct {
    uint64_t count;
    lam_vec at;
} lam_defects;

static inline void lam_defects_note(lam_defects *defects, lam_vec at)
{
    if (defects->count++ == 0)
        defects->at = at;
}

static inline void lam_defects_add(lam_defects *defects, lam_defects later)
{
    if (defects->count == 0)
        defects->at = later.at;
    defects->count += later.count;
}

/* Adds a finding, unless there are no defects. The message tells the cause and any remedy. */
LAM_CHECKED int lam_findings_add(lam_findings *findings, const char *kind, lam_defects defects,
                                 lam_error *err, const char *format, ...) LAM_PRINTF(5, 6);

static inline void lam_findings_shift(lam_findings *findings, lam_vec shift)
{
    for (size_t i = 0; i < findings->count; i++)
        findings->at[i].at = lam_add(findings->at[i].at, shift);
}
