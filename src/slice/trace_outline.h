/* The outline of a layer of voxels, as valid rings whose corners are floats. */
#pragma once

#include "model/header.h"
#include "model/layer.h"
#include "slice/polyline_fit.h"

typedef enum {
    LAM_OUTLINE_SMOOTH, /* Stairs of single voxels become slopes, and other corners stay. */
    LAM_OUTLINE_WITHIN, /* The voxels' own edges, drawn back where two meet only at a corner. */
    LAM_OUTLINE_AROUND, /* The same, but joined there. */
    LAM_OUTLINE_GREY,   /* Where the values pass the level, between centres. */
} lam_outline_style;

typedef struct {
    lam_grid grid;
    lam_outline_style style;
    double level;  /* Voxels with at least this value are solid. */
    double margin; /* In voxels: enough that rounding to floats cannot make two rings meet. */
} lam_outlining;

/* Refuses voxels that floats cannot tell apart. */
LAM_CHECKED int lam_outlining_init(lam_outlining *how, const lam_grid *grid,
                                   lam_outline_style style, double level, lam_error *err);

/* A straight stretch of voxel edges, with the solid on its left. */
typedef struct {
    int32_t x, y;     /* Its start, in voxels from the grid's corner. */
    int32_t length;   /* In voxels. */
    unsigned heading; /* Quarter turns from +X. */
    bool turns_left;  /* At its start. */
    bool pinched;     /* The outline comes to its start twice. */
} lam_outline_side;

/* One thread's room to work. All zero is a fresh one. */
typedef struct {
    LAM_ARRAY(bool) passed; /* For each run: a ring has gone down its left end. */
    LAM_ARRAY(lam_outline_side) sides;
    lam_portals portals;
} lam_outliner;

/* Appends to `rings`, in mm. */
LAM_CHECKED int lam_outline_layer(lam_outliner *work, const lam_outlining *how,
                                  const lam_layer *layer, lam_rings *rings, lam_error *err);
void lam_outliner_free(lam_outliner *work);

/* Grey values that rise toward the solid, whatever the sign of the scale: the one that stands for
 * `value`, and a layer turned into them. */
double lam_grey_rising(const lam_grey *grey, double value);
void lam_layer_make_rising(lam_layer *layer, const lam_grey *grey);
