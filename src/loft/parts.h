/* What a skin is made of, and the steps that make it. */
#pragma once

#include "loft/loft.h"
#include "loft/wall.h"

#define LAM_NO_CONTOUR SIZE_MAX

typedef enum { LAM_DOWN, LAM_UP, LAM_MIDDLE } lam_skin_side;

/* Each step keeps a wall closer to its contour. */
typedef enum {
    LAM_CARE_USUAL,
    LAM_CARE_FINE,  /* A quarter of the tolerance. */
    LAM_CARE_FINER, /* A sixteenth, and no smoothing. */
    LAM_CARE_EXACT, /* The contour itself. */
} lam_care;

typedef struct {
    lam_polyline ring;
    lam_rectangle bounds;
    double area;         /* Below 0 for a hole. */
    size_t tier, parent; /* The contour around it, or LAM_NO_CONTOUR. */
    size_t depth;        /* How many are around it. */
    size_t links[2];     /* The next of its branch, down and up, or LAM_NO_CONTOUR. */
    double change;       /* The area that is in just one of it and the next one up. */
    double allowance;    /* Its tolerance with the usual care. */
    lam_care care;
    uint8_t strikes[2];         /* How often the wall was at fault, under and over it. */
    bool faults[3];             /* What the last check found, by side. */
    bool stale;                 /* Its wall must be made anew. */
    bool fresh;                 /* Its wall has not been checked. */
    double tolerance;           /* Of its curve. */
    lam_spline curve;           /* None while it is yet to be fitted. */
    lam_skin_wall *wall, *kept; /* That of its branch; and the same in the contour that owns it. */
} lam_skin_contour;

/* With so many strikes a link is ruled, and one more cuts it; and with so many an end is upright.
 */
enum { LAM_LINK_STRIKES = 2, LAM_END_STRIKES = 3 };

/* A layer. It has contours `first` to `end` - 1, and its heights are floats. */
typedef struct {
    double bottom, top;
    lam_rings *rings;
    size_t first, end;
    bool unsearched; /* For crossings, since a wall in it was made. */
} lam_tier;

typedef struct {
    const lam_skin_wall *wall;
    bool top;
} lam_rim;

/* A level face, within rims `first` to `end` - 1 of its joint, the outer one first. A top rim runs
 * the way that the face's edge does, and a bottom rim against it. */
typedef struct {
    size_t first, end;
    bool faces_up;
} lam_ledge;

/* What closes the walls that end or begin at one height. */
typedef struct {
    LAM_ARRAY(lam_rim) rims;
    LAM_ARRAY(lam_ledge) ledges;
    LAM_ARRAY(lam_skin_wall *) necks;
} lam_joint;

/* Where a wall belongs: the lowest numbers among the walls of its shell and of its solid. */
typedef struct {
    lam_skin_wall *wall;
    uint32_t shell, solid;
    double volume; /* Of the shell, at its lowest wall. */
} lam_skin_wall_place;

struct lam_skin {
    lam_skin_options options;
    double grain; /* The least length that floats hold well in a layer. */
    double rise;  /* The same for heights. */
    double neck_height;
    LAM_ARRAY(lam_tier) tiers;
    LAM_ARRAY(lam_skin_contour) contours;
    lam_joint *joints; /* Two for each tier: under it, and over it if the next does not touch. */
    LAM_ARRAY(lam_skin_wall_place) walls;
    lam_skin_figures figures;
};

static inline double lam_tier_middle(const lam_tier *tier)
{
    return (tier->bottom + tier->top) / 2;
}

/* Whether a tier stands on the one before. */
static inline bool lam_tier_rests(const lam_skin *skin, size_t index)
{
    return index > 0 && index < skin->tiers.count &&
           skin->tiers.at[index - 1].top == skin->tiers.at[index].bottom;
}

/* Lists the tiers and the contours, and settles the tolerance. */
LAM_CHECKED int lam_skin_stack(lam_skin *skin, lam_plan *plan, lam_error *err);

/* Links the contours into branches. */
LAM_CHECKED int lam_skin_link(lam_skin *skin, lam_error *err);

/* Ends a branch at a contour, and begins another at the next one up. */
void lam_skin_cut(lam_skin *skin, size_t contour);

/* Makes the wall of the branch that begins at a contour. */
lam_skin_wall *lam_skin_loft(const lam_skin *skin, size_t first, lam_error *err);

/* Makes the rim beyond a branch's last curve. `rim` comes with that curve's knots, and the motion
 * wanted at the site of each control point. Returns whether none was held back. */
LAM_CHECKED int lam_skin_flare(const lam_skin *skin, const lam_skin_contour *contour,
                               lam_skin_side side, const lam_spline *curve, lam_spline *rim,
                               lam_error *err);

/* Notes the faults of contours whose fresh walls cross, or lie in each other as contours do not. */
LAM_CHECKED int lam_skin_check(lam_skin *skin, lam_error *err);

/* The same for crossings at any height. It is slower, and finds only some at a time. */
LAM_CHECKED int lam_skin_find_crossings(lam_skin *skin, lam_error *err);

/* Makes the joints anew. A wall that is in the way of one gets a fault. */
LAM_CHECKED int lam_skin_join(lam_skin *skin, lam_error *err);
void lam_joint_free(lam_joint *joint);

/* Gives `take` the wall's triangles that reach between two heights. */
typedef int lam_triangle_taker(void *context, const lam_triangle *triangle, lam_error *err);
LAM_CHECKED int lam_skin_wall_triangles(const lam_skin_wall *wall, double from, double to,
                                        lam_triangle_taker *take, void *context, lam_error *err);

/* The wall's part in the volume of its shell; level faces have none. */
double lam_skin_wall_volume(const lam_skin_wall *wall);
