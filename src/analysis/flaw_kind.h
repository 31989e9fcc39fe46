/* The kinds of flaw that an analysis finds, which also name its marks. */
#pragma once

/* Where two kinds share a voxel, the later one's mark shows. */
typedef enum {
    LAM_ISLAND,
    LAM_TRAP,
    LAM_NARROW_GAP,
    LAM_SMALL_HOLE,
    LAM_VOID,
    LAM_THIN_WALL,
    LAM_FLAW_KINDS,
} lam_flaw_kind;
#define LAM_FLAWS "island|trap|narrow_gap|small_hole|void|thin_wall"
