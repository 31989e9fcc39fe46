/* What an orientation is evaluated by (Anne Marsan, Seth Allen, Prashant Kulkarni and Deba
 * Dutta, "An Integrated Software System for Process Planning for Layered Manufacturing"). */
#pragma once

#include "model/printer.h"
#include "orient/form.h"

typedef enum {
    LAM_SUPPORT_VOLUME,
    LAM_SUPPORT_CONTACT,
    LAM_HEIGHT,
    LAM_BASE_AREA, /* The one that is better large. */
    LAM_ROUGHNESS,
    LAM_FORM,
    LAM_TIME,
    LAM_CRITERIA,
} lam_criterion;
#define LAM_CRITERION_NAMES "support|contact|height|base|roughness|form|time"

typedef struct {
    double weights[LAM_CRITERIA]; /* At least one is above 0. */
    lam_form form;                /* With the layer's thickness, even if there are no features. */
    double overhang;
    /* Its tray, where it has one, and the speeds of its process, which must all be set. */
    const lam_printer *printer;
    const char *assumed_speeds; /* The built-in profile that gave any of those, or NULL. */
} lam_goal;

/* The one criterion that has weight, or LAM_CRITERIA if several have. */
static inline lam_criterion lam_goal_only(const lam_goal *goal)
{
    lam_criterion only = LAM_CRITERIA;
    int weighted = 0;
    for (lam_criterion c = 0; c < LAM_CRITERIA; c++) {
        weighted += goal->weights[c] > 0;
        only = goal->weights[c] > 0 ? c : only;
    }
    return weighted == 1 ? only : LAM_CRITERIA;
}

/* Whether the part must stand by itself. Powder holds it in any pose, and so does jetted support
 * that is under all of it. */
static inline bool lam_goal_needs_footing(const lam_goal *goal)
{
    const lam_printer *printer = goal->printer;
    if (printer->process == LAM_EXTRUSION || printer->process == LAM_DEPOSITION)
        return true;
    const bool powder =
        printer->process == LAM_BINDER || printer->stack.support == LAM_SUPPORT_NONE;
    return !powder && goal->overhang < 90;
}

/* What a part stands on, from the best down. A small base is such as a chamfer or the tip of a
 * rib. */
typedef enum { LAM_ON_BASE, LAM_ON_SMALL_BASE, LAM_ON_NO_BASE } lam_base_class;

typedef struct {
    lam_vec up;  /* In the part's own coordinates. */
    double spin; /* About Z in the end, in degrees. */
    double criteria[LAM_CRITERIA];
    double overflow; /* By how many mm the part overhangs the tray. */
    double score;    /* Less is better. */
    double footing;  /* The area of the flat faces that it stands on. */
    /* These are 0 unless the goal needs a footing. */
    lam_base_class base_class;
    bool unstable;    /* It topples as it grows, or nearly does and cannot stick to the platform. */
    uint32_t islands; /* That need a prop. */
} lam_pose;

/* Compares what comes before any score: to fit the tray, to stand on a base, and to be stable.
 * Under 0 if the first is better. */
static inline int lam_pose_compare_rank(const lam_pose *p, const lam_pose *q)
{
    if (p->overflow != q->overflow)
        return p->overflow < q->overflow ? -1 : 1;
    if (p->base_class != q->base_class)
        return p->base_class < q->base_class ? -1 : 1;
    return p->unstable - q->unstable;
}

/* The angles that bring a pose's direction up, as lam_affine_rotation() takes them. */
static inline lam_vec lam_pose_rotation(const lam_pose *pose)
{
    const lam_vec up = pose->up;
    const double across = hypot(up.y, up.z);
    return lam_xyz(across > 0 ? lam_degrees(atan2(up.y + 0.0, up.z)) : 0,
                   lam_degrees(atan2(-up.x, across)), pose->spin);
}
