/* How the layers of a plan are to be filled. */
#pragma once

#include "toolpath/angle_problem.h"
#include "toolpath/pattern.h"

typedef struct {
    lam_path_style style;
    lam_angle_rules rules;
    double alternate; /* Degrees that are added in every other layer. */
    bool whole_part;  /* One angle for all layers, which are then held in memory. */
    bool figures;     /* Keep the figures of each layer. */
} lam_raster_request;

/* The beads whose error is measured: those of a solid fill, whatever the infill. */
static inline lam_beads lam_beads_of(const lam_path_style *style)
{
    return (lam_beads){.width = style->width, .spacing = style->width * (1 - style->overlap)};
}
