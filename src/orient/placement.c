/* Places a part on the tray. Its points are projected on the platform, and rotations about Z are
 * tried on their convex hull. That costs n log n in the points, and only n where no rotation is
 * needed. */
#include "orient/placement.h"

#include "geom/affine.h"

/* Rounding must not make a part of just the tray's size too large. */
static const double FIT = 1 + 1e-6;

bool lam_placement_may_not_fit(const lam_printer *printer, double diameter)
{
    return diameter > printer->tray.x || diameter > printer->tray.y || diameter > printer->tray.z;
}

bool lam_time_follows_support(const lam_printer *printer)
{
    return printer->process == LAM_EXTRUSION || printer->process == LAM_DEPOSITION;
}

/* A jetting head covers the part's box in strips. An extruder lays the part solid and its support
 * sparse, at the speed of its solid infill, and takes at least its minimum time for each layer. */
static double build_time(const lam_pose *pose, lam_vec size, const lam_goal *goal, double volume)
{
    const lam_printer *printer = goal->printer;
    const double layers = size.z / goal->form.layer;
    if (!lam_time_follows_support(printer)) {
        const double passes =
            ceil(size.y / printer->jetting.head_width / FIT) * printer->jetting.head_passes;
        const double pass = size.x / printer->jetting.head_speed + printer->jetting.turn_time;
        return layers * (passes * pass + printer->jetting.layer_time);
    }
    const double laid =
        volume + printer->extrusion.support_fill * pose->criteria[LAM_SUPPORT_VOLUME];
    const double flow = printer->extrusion.width * goal->form.layer * printer->motion.solid_speed;
    return fmax(laid / flow, layers * printer->extrusion.min_layer_time) +
           size.z / printer->motion.z_speed;
}

static lam_point size_when_spun(const lam_point *points, size_t count, double degrees)
{
    const lam_point way = {cos(lam_radians(degrees)), sin(lam_radians(degrees))};
    lam_point low = {HUGE_VAL, HUGE_VAL}, high = {-HUGE_VAL, -HUGE_VAL};
    for (const lam_point *p = points; p < points + count; p++) {
        const double x = p->x * way.x - p->y * way.y, y = p->x * way.y + p->y * way.x;
        low = (lam_point){LAM_MIN(low.x, x), LAM_MIN(low.y, y)};
        high = (lam_point){LAM_MAX(high.x, x), LAM_MAX(high.y, y)};
    }
    return lam_point_sub(high, low);
}

/* Takes a spin if it is the first, or better than the pose's. */
static void try_spin(lam_pose *pose, const lam_point *points, size_t count, double degrees,
                     const lam_goal *goal, double volume)
{
    const lam_point across = size_when_spun(points, count, degrees);
    const lam_vec size = lam_xyz(across.x, across.y, pose->criteria[LAM_HEIGHT]);
    double overflow = 0;
    for (int axis = 0; axis < 3; axis++)
        overflow += fmax(size.at[axis] - FIT * goal->printer->tray.at[axis], 0); /* Drops NaN. */
    const double time = build_time(pose, size, goal, volume);
    const bool quicker = goal->weights[LAM_TIME] > 0 && time < 0.999 * pose->criteria[LAM_TIME];
    if (overflow < pose->overflow || (overflow == pose->overflow && quicker)) {
        pose->spin = degrees;
        pose->overflow = overflow;
        pose->criteria[LAM_TIME] = time;
    }
}

/* A quarter turn, the longest edges laid along either axis, and then every degree. */
static void find_spin(lam_pose *pose, const lam_point *ring, size_t count, const lam_goal *goal,
                      double volume, double diameter)
{
    try_spin(pose, ring, count, 90, goal, volume);
    for (size_t i = 0; i < count; i++) {
        const lam_point edge = lam_point_sub(ring[(i + 1) % count], ring[i]);
        for (int quarter = 0; quarter < 2 && hypot(edge.x, edge.y) > diameter / 20; quarter++)
            try_spin(pose, ring, count,
                     remainder(90 * quarter - lam_degrees(atan2(edge.y, edge.x)), 180), goal,
                     volume);
    }
    for (int degrees = -89; degrees < 90 && pose->overflow > 0; degrees++)
        try_spin(pose, ring, count, degrees, goal, volume);
}

int lam_placement_find(lam_pose *pose, const lam_hull_points *outline, const lam_goal *goal,
                       double volume, lam_placement_scratch *scratch, lam_error *err)
{
    const size_t count = outline->whole ? outline->whole->solid_vertices : outline->corners->count;
    if (LAM_RESERVE(scratch, 3 * count, err) < 0)
        return -1;
    pose->spin = 0;
    const lam_affine turn = lam_affine_rotation(lam_pose_rotation(pose));
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (uint32_t i = 0; i < count; i++) {
        const lam_vec p =
            lam_affine_direction(&turn, outline->whole ? lam_indexed_point(&outline->whole->mesh, i)
                                                       : outline->corners->at[i]);
        scratch->at[i] = (lam_point){p.x, p.y};
        low = LAM_MIN(low, p.z);
        high = LAM_MAX(high, p.z);
    }
    pose->criteria[LAM_HEIGHT] = high - low;
    pose->overflow = HUGE_VAL;
    try_spin(pose, scratch->at, count, 0, goal, volume);
    const bool saves_time = goal->weights[LAM_TIME] > 0 && !lam_time_follows_support(goal->printer);
    const bool too_tall = high - low > FIT * goal->printer->tray.z;
    if ((pose->overflow > 0 && !too_tall) || saves_time) {
        lam_point *ring = scratch->at + count;
        find_spin(pose, ring, lam_convex_ring(scratch->at, count, ring), goal, volume,
                  outline->diameter);
    }
    return 0;
}
