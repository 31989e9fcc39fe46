/* The moves of a machine, on their way from a plan to a program. */
#pragma once

#include "model/printer.h"

/* What the rotary axes show, in degrees: A or B, and C. */
typedef struct {
    double tilt, turn;
} lam_rotaries;

/* Where the nozzle is, as the part sees it and as the machine does. */
typedef struct {
    lam_vec tip, tool, slides;
    lam_rotaries rotaries;
} lam_stance;

typedef enum {
    LAM_MOVE_ENTER,  /* The first, from wherever the nozzle may be. */
    LAM_MOVE_TRAVEL, /* The table stands still. */
    LAM_MOVE_TURN,   /* Travel while the table turns. */
    LAM_MOVE_LAY,
    LAM_MOVE_DOT, /* Lays material on the spot. */
} lam_move_kind;

typedef struct {
    lam_move_kind kind;
    lam_stance to;
    double feed;          /* In mm/min. */
    double seconds;       /* Above 0, but for the first. */
    double width, volume; /* Of what it lays. */
} lam_move;

static inline bool lam_move_lays(const lam_move *move)
{
    return move->kind == LAM_MOVE_LAY || move->kind == LAM_MOVE_DOT;
}

typedef struct {
    uint32_t id;
    double thickness; /* In the middle of its paths. */
    double width;     /* Of its first path. */
} lam_move_layer;

/* Takes moves in order. A layer is announced before the travel that leads to it. */
typedef struct {
    int (*layer)(void *context, const lam_move_layer *layer, lam_error *err);
    void (*move)(void *context, const lam_move *move);
    void *context;
} lam_move_sink;

/* The letter of the tilt axis. */
static inline char lam_tilt_letter(lam_kinematics kinematics)
{
    return kinematics == LAM_XYZBC ? 'B' : 'A';
}

static inline lam_vec lam_table_pivot(const lam_printer *printer)
{
    return lam_xyz(lam_default(printer->table.pivot_x, 0), lam_default(printer->table.pivot_y, 0),
                   lam_default(printer->table.pivot_z, 0));
}

static inline lam_vec lam_table_offset(const lam_printer *printer)
{
    return lam_xyz(lam_default(printer->table.offset_x, 0), lam_default(printer->table.offset_y, 0),
                   lam_default(printer->table.offset_z, 0));
}

/* What a rotary axis shows when the table has turned right-handedly by one degree. */
static inline int lam_rotary_sign(lam_rotary_sense sense)
{
    return sense == LAM_SENSE_TOOL ? -1 : 1;
}
