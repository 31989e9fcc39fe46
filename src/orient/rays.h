/* Support, contact, shadow and stability, from vertical rays through a part. One set of rays serves
 * a direction and its opposite. */
#pragma once

#include "orient/lod.h"

typedef struct {
    int poses;     /* 1 if only the figures with the direction up are wanted, else 2. */
    uint32_t rays; /* About this many squared. */
    /* Undersides are held if they slope less than this many degrees. */
    double overhang;
    /* Every underside is held, and no two solids overlap or touch. A ray then needs only its
     * highest and lowest crossing and two sums, and not its crossings in order. */
    bool plain;
    /* Props against toppling count as support, and with `islands` those under islands too. Not with
     * `plain`. */
    bool propped, islands;
    double within; /* For props: a vertex that is no higher than this is on the platform. */
} lam_column_rules;

/* [0] is with the direction up, and [1] with it down. */
typedef struct {
    double support[2], contact[2];
    double shadow;
    uint32_t islands[2]; /* Lowest points in mid-air that no other support holds. */
    bool topples[2];     /* As it grows, unless it gets props. */
    double tipping[2];   /* The degrees that the finished part can lean. Only if `propped`. */
} lam_column_figures;

/* Scratch space for one thread. */
typedef struct lam_columns lam_columns;

lam_columns *lam_columns_new(lam_error *err);
void lam_columns_free(lam_columns *columns); /* Accepts NULL. */

LAM_CHECKED int lam_columns_measure(lam_columns *columns, const lam_lod *part,
                                    const lam_column_rules *rules, lam_vec up,
                                    lam_column_figures *figures, lam_error *err);
