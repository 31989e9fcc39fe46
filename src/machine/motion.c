/* Walks a plan's paths in order. For each layer it solves the table's angles, and for each path
 * it plans the travel to its start (machine/travel.h) and then divides its lines where the feed
 * must change (machine/wedge_feed.h). Every move is checked against the machine's limits. */
#include "machine/motion.h"

#include "machine/kinematics.h"
#include "machine/travel.h"
#include "machine/wedge_feed.h"

static const double NO_MOVE = 2e-4;         /* In mm. */
static const double MIN_LEAN_COSINE = 0.02; /* The cosine of the greatest lean. */

typedef struct {
    const lam_motion_rules *rules;
    const lam_move_sink *sink;
    lam_motion_figures *figures;
    lam_wedge_rule wedges;
    lam_travel travel;
    lam_box paths;  /* Of all that were laid. */
    lam_stance at;  /* Once there has been a move. */
    lam_affine map; /* For its rotaries. */
} mover;

static bool has_moved(const mover *self)
{
    return self->figures->moves > 0;
}

static void set_slides(mover *self, lam_stance *to)
{
    if (!has_moved(self) || !lam_rotaries_equal(to->rotaries, self->at.rotaries))
        self->map = lam_table_map(self->rules->printer, to->rotaries);
    to->slides = lam_affine_point(&self->map, to->tip);
}

static int emit(mover *self, const lam_move *move, lam_error *err)
{
    if (lam_slides_check(self->rules->printer, move->to.slides, err) < 0)
        return -1;
    lam_motion_figures *figures = self->figures;
    const double length = has_moved(self) ? lam_distance(self->at.tip, move->to.tip) : 0;
    if (lam_move_lays(move))
        figures->deposit_length += length;
    else
        figures->travel_length += length;
    figures->seconds += move->seconds;
    figures->volume += move->volume;
    figures->slides = lam_box_with(figures->slides, move->to.slides);
    figures->moves++;
    self->at = move->to;
    if (self->sink)
        self->sink->move(self->sink->context, move);
    return 0;
}

static int travel_to(mover *self, lam_stance to, lam_error *err)
{
    set_slides(self, &to);
    lam_move move = {.kind = LAM_MOVE_ENTER, .to = to, .feed = self->rules->travel};
    if (!has_moved(self))
        return emit(self, &move, err);

    const lam_vec slide = lam_sub(to.slides, self->at.slides);
    const double length = fmax(lam_length(slide), lam_distance(to.tip, self->at.tip));
    const double angle = fmax(fabs(to.rotaries.tilt - self->at.rotaries.tilt),
                              fabs(to.rotaries.turn - self->at.rotaries.turn));
    if (angle == 0 && length < NO_MOVE)
        return 0;
    move.kind = angle > 0 ? LAM_MOVE_TURN : LAM_MOVE_TRAVEL;
    if (hypot(slide.x, slide.y) < NO_MOVE)
        move.feed = self->rules->rise;
    move.seconds =
        60 * fmax(length / move.feed, angle / self->rules->printer->machine.rotary_speed);
    return emit(self, &move, err);
}

static int follow_route(mover *self, lam_error *err)
{
    lam_route *route = &self->travel.route;
    for (size_t i = 0; i < route->count; i++)
        if (travel_to(self, route->at[i], err) < 0)
            return -1;
    route->count = 0;
    self->figures->seconds += self->rules->pause;
    return 0;
}

/* Lays a line from where the nozzle is, which is `from` in the layer's plane. */
static int lay_line(mover *self, const lam_slice *slice, lam_point from, lam_point to,
                    const lam_move *bead, lam_error *err)
{
    const double length = lam_point_distance(from, to);
    const double start = lam_slice_depth(slice, from), end = lam_slice_depth(slice, to);
    double done = 0;
    while (done < 1) {
        const double next = lam_wedge_step(&self->wedges, start, end, length, done);
        const double step_length = (next - done) * length;
        const double thickness = fmax(0, start + (done + next) / 2 * (end - start));
        const lam_point p = lam_point_add(from, lam_point_scale(lam_point_sub(to, from), next));
        lam_move move = *bead;
        move.to.tip = lam_plane_point(&slice->top, next < 1 ? p : to);
        set_slides(self, &move.to);
        move.feed *= lam_wedge_ratio(&self->wedges, thickness);
        move.seconds = 60 * step_length / move.feed;
        move.volume = step_length * move.width * thickness;
        if (lam_wedge_is_capped(&self->wedges, thickness))
            self->figures->capped_length += step_length;
        if (emit(self, &move, err) < 0)
            return -1;
        done = next;
    }
    return 0;
}

/* A dot takes as long as a line of its area would. */
static int lay_dot(mover *self, double thickness, const lam_move *bead, lam_error *err)
{
    const double length = M_PI / 4 * bead->width;
    lam_move move = *bead;
    move.kind = LAM_MOVE_DOT;
    move.feed *= lam_wedge_ratio(&self->wedges, thickness);
    move.seconds = 60 * length / move.feed;
    move.volume = length * move.width * thickness;
    return emit(self, &move, err);
}

static double width_of(const mover *self, const lam_path *path)
{
    return path->width > 0 ? path->width : self->rules->printer->extrusion.width;
}

static int lay_path(mover *self, const lam_slice *slice, size_t index, lam_error *err)
{
    const lam_path *path = &slice->paths.list.at[index];
    const lam_polyline line = lam_path_line(&slice->paths, index);
    const double usual = self->rules->feed[path->role];
    const lam_move bead = {
        .kind = LAM_MOVE_LAY,
        .to = self->at,
        .feed = self->figures->layers == 0 ? lam_default(self->rules->first_feed, usual) : usual,
        .width = width_of(self, path)};
    size_t last = 0;
    for (size_t i = 1; i < line.count; i++) {
        if (lam_point_distance(line.at[last], line.at[i]) < NO_MOVE)
            continue;
        if (lay_line(self, slice, line.at[last], line.at[i], &bead, err) < 0)
            return -1;
        last = i;
    }
    return last > 0 ? 0 : lay_dot(self, fmax(0, lam_slice_depth(slice, line.at[0])), &bead, err);
}

static int check_tray(const mover *self, lam_error *err)
{
    const lam_printer *printer = self->rules->printer;
    const lam_vec size = lam_box_size(self->paths);
    for (int axis = 0; axis < 3; axis++)
        if (size.at[axis] > printer->tray.at[axis] + NO_MOVE)
            return lam_fail(err, LAM_ELIMIT,
                            "the paths span %s mm in %c, past the limit of %s that the tray of %s "
                            "sets; turn or scale the part with 'lamvox transform'",
                            lam_format_rounded(size.at[axis], 6).text, "XYZ"[axis],
                            lam_format_rounded(printer->tray.at[axis], 6).text, printer->name);
    return 0;
}

/* Checks a layer, adds it to what is laid, and announces it. */
static int begin_layer(mover *self, const lam_slice *slice, lam_error *err)
{
    if (lam_dot(slice->tool, slice->top.normal) < MIN_LEAN_COSINE)
        return lam_fail(err, LAM_EDATA, "its tool lies in the layer's plane or behind it");
    const lam_paths *paths = &slice->paths;
    double widest = 0, thinnest = HUGE_VAL, thickest = -HUGE_VAL;
    for (size_t i = 0; i < paths->list.count; i++)
        widest = fmax(widest, width_of(self, &paths->list.at[i]));
    for (size_t i = 0; i < paths->points.count; i++) {
        const double depth = lam_slice_depth(slice, paths->points.at[i]);
        thinnest = LAM_MIN(thinnest, depth);
        thickest = LAM_MAX(thickest, depth);
        self->paths = lam_box_with(self->paths, lam_plane_point(&slice->top, paths->points.at[i]));
    }
    if (check_tray(self, err) < 0 || lam_obstacles_add(&self->travel.laid, slice, widest, err) < 0)
        return -1;
    const lam_move_layer layer = {.id = slice->id,
                                  .thickness = (thinnest + thickest) / 2,
                                  .width = width_of(self, &paths->list.at[0])};
    return self->sink ? self->sink->layer(self->sink->context, &layer, err) : 0;
}

/* `can_hop` is whether a hop will do. */
static int approach(mover *self, const lam_stance *start, bool can_hop, lam_error *err)
{
    lam_travel *travel = &self->travel;
    int planned;
    if (!has_moved(self))
        planned = lam_travel_enter(travel, start, err);
    else if (can_hop)
        planned = lam_travel_hop(travel, &self->at, start, err);
    else
        planned = lam_travel_over(travel, &self->at, start, err);
    if (planned < 0)
        return -1;
    return follow_route(self, err);
}

static int lay_layer(mover *self, const lam_slice *slice, lam_error *err)
{
    const lam_printer *printer = self->rules->printer;
    lam_stance start = {.tool = slice->tool};
    if (lam_table_aim(printer, slice->tool, has_moved(self) ? &self->at.rotaries : NULL,
                      &start.rotaries, err) < 0)
        return -1;
    if (begin_layer(self, slice, err) < 0)
        return -1;
    const bool crowded = slice->paths.list.count > 1 &&
                         lam_obstacles_block_hop(&self->travel.laid, printer->machine.lift,
                                                 printer->multiaxis.nozzle_angle);
    for (size_t i = 0; i < slice->paths.list.count; i++) {
        start.tip = lam_plane_point(&slice->top, lam_path_line(&slice->paths, i).at[0]);
        const bool there = i > 0 && lam_distance(start.tip, self->at.tip) < NO_MOVE;
        if (!there && approach(self, &start, i > 0 && !crowded, err) < 0)
            return -1;
        if (lay_path(self, slice, i, err) < 0)
            return -1;
    }
    self->figures->layers++;
    return 0;
}

/* Draws back, and levels the table if its limits let it. */
static int leave(mover *self, lam_error *err)
{
    const lam_printer *printer = self->rules->printer;
    lam_rotaries rest = self->at.rotaries;
    rest.tilt = fmin(fmax(0, printer->axes.min_tilt), printer->axes.max_tilt);
    if (printer->machine.kinematics == LAM_XYZ)
        rest.tilt = 0;
    if (lam_travel_leave(&self->travel, &self->at, rest, err) < 0)
        return -1;
    return follow_route(self, err);
}

static int lay_plan(mover *self, const lam_plan *plan, lam_error *err)
{
    if (self->rules->steady_flow &&
        lam_wedge_rule_find(plan, self->rules->printer, &self->wedges, err) < 0)
        return -1;
    uint32_t id = 0;
    for (size_t i = 0; i < plan->slices.count; i++) {
        const lam_slice *slice = &plan->slices.at[i];
        if (slice->paths.list.count == 0)
            continue;
        id = slice->id;
        if (lay_layer(self, slice, err) < 0)
            return lam_fail_in(err, "layer %u", id);
        if (self->sink)
            lam_progress(err, "layers", i + 1, plan->slices.count);
    }
    if (!has_moved(self))
        return lam_fail(err, LAM_EDATA,
                        "there are no paths to lay; make them with 'lamvox raster'");
    return leave(self, err) < 0 ? lam_fail_in(err, "after layer %u", id) : 0;
}

bool lam_plan_is_vertical(const lam_plan *plan)
{
    for (size_t i = 0; i < plan->slices.count; i++) {
        const lam_slice *slice = &plan->slices.at[i];
        if (slice->paths.list.count > 0 &&
            !(lam_is_vertical(slice->tool) && lam_is_vertical(slice->top.normal)))
            return false;
    }
    return true;
}

int lam_motion_run(const lam_plan *plan, const lam_motion_rules *rules, const lam_move_sink *sink,
                   lam_motion_figures *figures, lam_error *err)
{
    *figures = (lam_motion_figures){.slides = lam_box_empty()};
    mover self = {
        .rules = rules,
        .sink = sink,
        .figures = figures,
        .travel = {.printer = rules->printer,
                   .platform = lam_plan_box(plan).min.z,
                   .laid = lam_obstacles_empty()},
        .paths = lam_box_empty(),
    };
    const int result = lay_plan(&self, plan, err);
    lam_travel_free(&self.travel);
    return result;
}
