/* What the readers of slices and plans share. Each gives one layer after another. */
#pragma once

#include "base/input.h"
#include "format/core/read_options.h"
#include "model/slices.h"

/* In mm. No coordinate in a file of slices may be larger. */
#define LAM_SLICE_REACH 1e9

typedef struct lam_slice_reader lam_slice_reader;

/* The first member of every reader's own struct. */
struct lam_slice_reader {
    lam_slices base;
    lam_input *in;
    lam_read_options options;
    double unit; /* In mm. */
    /* Returns 1 with the next slice, or 0 at the file's proper end, and is then called no more. */
    int (*next)(lam_slice_reader *self, uint32_t index, lam_slice *slice, lam_error *err);
    void (*release)(lam_slice_reader *self); /* May be NULL. */
    bool ended;
};

/* Allocates `size` bytes of zeros that start with a reader. The caller sets its functions. */
void *lam_slice_reader_new(size_t size, lam_input *in, const lam_read_options *options,
                           lam_error *err);

/* Ends an opening: gives the source, or frees it and gives NULL if `status` is below 0. */
lam_slices *lam_slice_reader_opened(lam_slice_reader *self, int status);

/* Takes the unit that the file states. For 0, warns unless the caller has given one. */
void lam_slice_reader_unit(lam_slice_reader *self, double unit, const lam_error *err);

/* The errors of the next four functions name no place in the file: the caller adds it. */

/* Adds a point in the file's unit. It is rounded to floats. */
LAM_CHECKED static inline int lam_read_point(const lam_slice_reader *self, lam_points *points,
                                             double x, double y, lam_error *err)
{
    x *= self->unit;
    y *= self->unit;
    if (!(fabs(x) <= LAM_SLICE_REACH && fabs(y) <= LAM_SLICE_REACH))
        return lam_fail(err, LAM_EDATA, "the point %g, %g is not within %g mm of the origin", x, y,
                        LAM_SLICE_REACH);
    return LAM_PUSH(points, ((lam_point){lam_nearest_float(x), lam_nearest_float(y)}), err);
}

/* Adds `count` points that are stored as pairs of floats. */
LAM_CHECKED int lam_read_float_points(const lam_slice_reader *self, lam_points *points,
                                      const uint8_t *from, size_t count, lam_error *err);

/* Turns a height in the file's unit into mm. */
LAM_CHECKED int lam_read_height(const lam_slice_reader *self, double stored, double *z,
                                lam_error *err);

/* Notes a layer at `z` that follows one at `before`. Unless checking, it must be higher. */
LAM_CHECKED int lam_read_order(const lam_slice_reader *self, double before, double z,
                               lam_error *err);

/* Takes `count` items from the input, and refuses at once a count that the file cannot hold. */
const uint8_t *lam_read_items(const lam_slice_reader *self, uint32_t count, size_t size,
                              const char *what, lam_error *err);

/* The points pushed since the last contour. */
lam_polyline lam_pending_contour(const lam_slice *slice);

/* Whether a line's ends meet, as far as floats can tell. */
bool lam_ends_meet(lam_polyline line);

/* Makes a contour of the pending points, which the file has left `open` or not. */
LAM_CHECKED int lam_read_contour(const lam_slice_reader *self, lam_slice *slice, bool open,
                                 lam_error *err);

/* Makes a path of the points pushed since the last one, if there are any. */
LAM_CHECKED int lam_read_path(lam_slice *slice, lam_path_role role, double width, lam_error *err);

/* The shortest decimal that stands for the float nearest to `z`: 0.1, and not 0.100000001. */
double lam_stored_height(double z);

/* How far apart two heights near `z` may be, and still be meant as one. */
static inline double lam_height_slack(double z)
{
    return 2e-6 + 0x1p-22 * fabs(z);
}

/* Puts a horizontal slice between two heights. */
void lam_set_heights(lam_slice *slice, double bottom, double top);

static inline double lam_get_float(const uint8_t *from)
{
    float value;
    memcpy(&value, from, sizeof value);
    return (double)value;
}
