/* A feed that follows the thickness of wedges. Powder comes at a steady rate, so a bead is as much
 * thinner as the nozzle is faster. */
#pragma once

#include "model/plan.h"

typedef struct {
    double usual;              /* The thickness that the plain feed lays; 0 if nothing follows. */
    double thinnest, thickest; /* Beyond these, the feed follows no further. */
} lam_wedge_rule;

/* In a plan with wedges, the usual thickness is the median of its even layers, or if it has none,
 * the thickest place on any path. */
LAM_CHECKED int lam_wedge_rule_find(const lam_plan *plan, const lam_printer *printer,
                                    lam_wedge_rule *rule, lam_error *err);

/* The multiple of the plain feed that lays a thickness. */
double lam_wedge_ratio(const lam_wedge_rule *rule, double thickness);

/* Whether the feed is held at a bound there. */
bool lam_wedge_is_capped(const lam_wedge_rule *rule, double thickness);

/* Where the step of a line that starts at `done` ends, both as fractions of its length. Along a
 * step the wanted feed changes by about 4%, unless it would be shorter than 0.02 mm. `from` and
 * `to` are the thickness at the ends of the line. */
double lam_wedge_step(const lam_wedge_rule *rule, double from, double to, double length,
                      double done);
