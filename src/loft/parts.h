/* What a loft is made of, and the steps that make it. Contours of neighbouring layers are linked
 * into branches. Each branch becomes a wall (wall.h), whose two end curves are its rims. Where
 * walls end or begin, a joint closes them with planar caps, and where their rims cross, with a
 * very short wall, a neck. */
#pragma once

#include "geom/rectangle_index.h"
#include "loft/options.h"
#include "loft/wall.h"
#include "model/mesh.h"
#include "model/plan.h"

#define LAM_NO_CONTOUR SIZE_MAX

typedef enum { LAM_DOWN, LAM_UP, LAM_MIDDLE } lam_loft_side;

/* Each step keeps a wall closer to its contour. */
typedef enum {
    LAM_REFINE_NONE,
    LAM_REFINE_FINE,  /* A quarter of the tolerance. */
    LAM_REFINE_FINER, /* A sixteenth, and no smoothing. */
    LAM_REFINE_EXACT, /* The contour itself. */
} lam_loft_refinement;

/* The outline of a neck, kept for when its joint is made again from the same rims. */
typedef struct {
    uint64_t rims_hash;
    lam_rings outline;
} lam_loft_neck;

typedef struct {
    lam_polyline ring;
    lam_rectangle bounds;
    lam_rectangle reach;  /* The bounds of its sections, as they were last checked. */
    double area;          /* Below 0 for a hole. */
    size_t layer, parent; /* The contour around it, or LAM_NO_CONTOUR. */
    size_t depth;         /* How many are around it. */
    size_t links[2];      /* The next of its branch, down and up, or LAM_NO_CONTOUR. */
    double change;        /* The area that is in just one of it and the next one up. */
    double allowance;     /* Its tolerance before any refinement. */
    lam_loft_refinement refinement;
    uint8_t retries[2];     /* How often the wall had a defect, under and over it. */
    bool defects[3];        /* What the last check found, by side. */
    bool stale;             /* Its wall must be made anew. */
    bool unchecked;         /* Its wall has not been checked. */
    bool unsearched;        /* For crossings, since it was checked. */
    double tolerance;       /* Of its curve. */
    lam_spline curve;       /* None while it is yet to be fitted. */
    lam_wall *wall, *kept;  /* That of its branch; and the same in the contour that owns it. */
    lam_loft_neck necks[2]; /* Under and over it, of the groups of ends that it leads. */
} lam_loft_contour;

/* With so many retries a link is ruled, and one more cuts it; and with so many an end is
 * vertical. */
enum { LAM_LINK_RETRIES = 2, LAM_END_RETRIES = 3 };

/* A layer. It has contours `first` to `end` - 1, and its heights are floats. */
typedef struct {
    double bottom, top;
    lam_rings *rings;
    size_t first, end;
    lam_rectangle_index index; /* Of their bounds, counted from `first`. */
    lam_bvh linked[2];         /* The same of those that were first linked, down and up. */
    bool unjoined;             /* Since a wall in it was made. */
    bool unsearched;           /* For crossings, since a wall in it was made. */
} lam_loft_layer;

typedef struct {
    const lam_wall *wall;
    bool top;
} lam_loft_rim;

/* A horizontal face, within rims `first` to `end` - 1 of its joint, the outer one first. A top
 * rim runs the way that the face's edge does, and a bottom rim against it. */
typedef struct {
    size_t first, end;
    bool faces_up;
} lam_loft_cap;

/* What closes the walls that end or begin at one height. */
typedef struct {
    LAM_ARRAY(lam_loft_rim) rims;
    LAM_ARRAY(lam_loft_cap) caps;
    LAM_ARRAY(lam_wall *) necks;
} lam_loft_joint;

/* Where a wall belongs: the lowest numbers among the walls of its shell and of its solid. */
typedef struct {
    lam_wall *wall;
    uint32_t shell, solid;
    double volume; /* Of the shell, at its lowest wall. */
} lam_wall_place;

struct lam_loft {
    lam_loft_options options;
    double resolution; /* The shortest length that floats hold well in a layer. */
    double rise;       /* The same for heights. */
    double neck_height;
    LAM_ARRAY(lam_loft_layer) layers;
    LAM_ARRAY(lam_loft_contour) contours;
    /* Two for each layer: under it, and over it if the next does not touch. */
    lam_loft_joint *joints;
    LAM_ARRAY(lam_wall_place) walls;
    lam_loft_figures figures;
};

static inline double lam_loft_layer_middle(const lam_loft_layer *layer)
{
    return (layer->bottom + layer->top) / 2;
}

/* Whether a layer stands on the one before. */
static inline bool lam_loft_layer_rests(const lam_loft *loft, size_t index)
{
    return index > 0 && index < loft->layers.count &&
           loft->layers.at[index - 1].top == loft->layers.at[index].bottom;
}

/* Lists the layers and the contours, and chooses the tolerance. */
LAM_CHECKED int lam_loft_list_layers(lam_loft *loft, lam_plan *plan, lam_error *err);

/* Links the contours into branches. */
LAM_CHECKED int lam_loft_link(lam_loft *loft, lam_error *err);

/* Ends a branch at a contour, and begins another at the next one up. */
void lam_loft_unlink(lam_loft *loft, size_t contour);

/* Makes the wall of the branch that begins at a contour. */
lam_wall *lam_loft_branch(const lam_loft *loft, size_t first, lam_error *err);

/* Makes the rim beyond a branch's last curve. `rim` comes with that curve's knots, and the motion
 * wanted at the site of each control point. Returns whether none was held back. */
LAM_CHECKED int lam_loft_extrapolate(const lam_loft *loft, const lam_loft_contour *contour,
                                     lam_loft_side side, const lam_spline *curve, lam_spline *rim,
                                     lam_error *err);

/* Notes the defects of contours whose unchecked walls cross, or lie in each other as contours do
 * not. */
LAM_CHECKED int lam_loft_check(lam_loft *loft, lam_error *err);

/* The same for crossings at any height. It is slower. */
LAM_CHECKED int lam_loft_find_crossings(lam_loft *loft, lam_error *err);

/* Makes anew the joints of unjoined layers. A wall that is in the way of one gets a defect. */
LAM_CHECKED int lam_loft_join(lam_loft *loft, lam_error *err);
void lam_loft_joint_free(lam_loft_joint *joint);

/* Gives `visit` the wall's triangles that reach between two heights. */
typedef int lam_triangle_visitor(void *context, const lam_triangle *triangle, lam_error *err);
LAM_CHECKED int lam_wall_triangles(const lam_wall *wall, double from, double to,
                                   lam_triangle_visitor *visit, void *context, lam_error *err);

/* The wall's part in the volume of its shell; horizontal faces have none. */
double lam_wall_volume(const lam_wall *wall);
