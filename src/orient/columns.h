/* Support, contact and shadow, from upright rays through a part. One set of rays serves a direction
 * and its opposite. */
#pragma once

#include "orient/likeness.h"

typedef struct {
    uint32_t rays; /* About this many squared. */
    /* Undersides are held if they slope less than this many degrees. */
    double overhang;
    /* Every underside is held, and no two solids overlap or touch. A ray then needs only its
     * highest and lowest crossing and two sums, and not its crossings in order. */
    bool plain;
} lam_column_rules;

/* [0] is with the direction up, and [1] with it down. */
typedef struct {
    double support[2], contact[2];
    double shadow;
} lam_column_figures;

/* Scratch space for one thread. */
typedef struct lam_columns lam_columns;

lam_columns *lam_columns_new(lam_error *err);
void lam_columns_free(lam_columns *columns); /* Accepts NULL. */

int lam_columns_measure(lam_columns *columns, const lam_likeness *part,
                        const lam_column_rules *rules, lam_vec up, lam_column_figures *figures,
                        lam_error *err);
