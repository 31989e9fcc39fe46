/* The planner's main loop. The unbuilt part is kept as a closed surface. Each step takes the
 * lowest front, moves its plane up by one layer, and removes the connected piece between the two
 * planes: that piece is the next layer. A front that nears an overhang turns toward it by wedge
 * layers. If a layer still lacks support, the overhang is split off, to be built later from the
 * cut face.
 *
 * A step clips the front's solid a few times, so the cost is about the layers times the edges. */
#include "multiaxis/grow.h"

#include "multiaxis/components.h"
#include "multiaxis/diagnose.h"
#include "multiaxis/next_layer.h"
#include "multiaxis/split_line.h"
#include "multiaxis/trimmed_regions.h"

enum { MAX_SPLITS = 120, MAX_COLLISIONS = 12, MAX_PATIENCE = 8 };

static const double VOLUME_TOLERANCE =
    0.005; /* Of the part's volume: what all small layers may be off by. */

typedef struct {
    const lam_build_rule *rule;
    lam_grow_strategy strategy;
    lam_growth *growth;
    lam_nozzle *nozzle;
    double tolerance;
    size_t splits;
    lam_fronts fronts;
    lam_built_layers built;
    lam_plane_cut cut;
    lam_layer_support support;
    lam_slice layer;
    lam_trimmings trimmings;
} planner;

/* What the faces of a piece overhang or touch. */
typedef struct {
    bool overhangs, seams;
    bool others;    /* It lies against material that its front did not lay last. */
    bool contested; /* It reaches a front that is still moving. */
} piece_contacts;

static piece_contacts find_contacts(const planner *self, uint32_t front)
{
    const lam_vec normal = self->layer.top.normal;
    const lam_remaining_solid *piece = &self->cut.piece.part;
    const lam_point slope = self->layer.slope;
    const double alpha =
        atan(lam_build_overhang(self->rule, 1) / sqrt(1 + lam_point_dot(slope, slope)));
    const double rise = -sin(alpha) - 1e-4;
    piece_contacts contacts = {.others = self->fronts.list.at[front].first ==
                                         self->fronts.list.at[front].end};
    for (size_t i = 0; i < piece->facets.count; i++) {
        const lam_remaining_facet *facet = &piece->facets.at[i];
        const bool foreign = !lam_facet_is_bare(facet) && !lam_facet_is_cap_of(facet, front);
        contacts.overhangs |= lam_facet_is_bare(facet) && lam_dot(facet->normal, normal) < rise;
        contacts.seams |= facet->kind == LAM_FACET_SEAM;
        contacts.others |= foreign;
        contacts.contested |= foreign && facet->kind == LAM_FACET_CAP &&
                              lam_front_is_active(&self->fronts.list.at[facet->front]);
    }
    return contacts;
}

static int commit(planner *self, const lam_next_layer *next, bool trimmed, bool seams,
                  lam_error *err)
{
    lam_front *front = &self->fronts.list.at[next->front];
    const uint32_t first = (uint32_t)self->built.boxes.count;
    const int whole = lam_layer_support_lay(&self->support, &self->layer, err);
    if (whole < 0)
        return -1;
    if (lam_nozzle_aim(self->nozzle, err) < 0)
        return -1;
    if (lam_plane_cut_remove(&self->cut, &self->fronts.solids.at[front->solid], LAM_FACET_CAP,
                             next->front, err) < 0)
        return -1;
    front->plane = self->layer.top;
    front->first = first;
    front->end = (uint32_t)self->built.boxes.count;
    front->on_platform = false;
    front->trimmed = trimmed || !whole;
    front->blocks = 0;
    self->growth->given_up = self->nozzle->collisions > MAX_COLLISIONS;
    lam_fronts_measure(&self->fronts, front->solid);
    lam_fronts_wake(&self->fronts, seams);
    return 0;
}

/* Notes what was trimmed off a layer, and what hangs down under it. */
static int note_losses(planner *self, const lam_next_layer *next, bool trimmed, lam_error *err)
{
    lam_vec lowest;
    if (trimmed && lam_trimmings_add(&self->trimmings, &self->support, &self->layer, err) < 0)
        return -1;
    if (!lam_next_layer_hangs_down(next, &lowest))
        return 0;
    const lam_trimming hanging = {.box = lam_remaining_box(&self->cut.piece.part),
                                  .volume = next->volume - next->filled,
                                  .depth = -lam_plane_place(&next->base, lowest).z,
                                  .at = lowest};
    return lam_trimmings_merge(&self->trimmings, hanging, self->rule->limits.max_layer, err);
}

/* Lays the layer that has been cut. Returns 1, or 0 if it lacks support. */
static int try_to_lay(planner *self, const lam_next_layer *next, lam_error *err)
{
    const lam_front *front = &self->fronts.list.at[next->front];
    lam_slice *layer = &self->layer;
    const piece_contacts contacts = find_contacts(self, next->front);
    const lam_layer_base base = {.plane = front->plane,
                                 .first = front->first,
                                 .end = front->end,
                                 .others = contacts.others && !front->on_platform};
    const double whole = lam_slice_volume(layer);
    lam_vec lowest;
    const bool hangs_down = self->strategy.splits && lam_next_layer_hangs_down(next, &lowest);
    const bool needs_check = contacts.overhangs || contacts.others || front->trimmed || hangs_down;
    if (lam_layer_support_find(&self->support, layer, &base, err) < 0)
        return -1;
    int status = LAM_LAYER_SUPPORTED;
    if (needs_check && !front->on_platform)
        status = lam_layer_support_check(&self->support, layer, err);
    if (status < 0)
        return -1;
    if (status == LAM_LAYER_OVERHANGS || hangs_down)
        return 0;
    if (!self->strategy.splits && note_losses(self, next, status == LAM_LAYER_TRIMMED, err) < 0)
        return -1;

    const double trimmed = whole - lam_slice_volume(layer);
    self->growth->filled += next->filled - trimmed;
    self->growth->trimmed += trimmed;
    return commit(self, next, status == LAM_LAYER_TRIMMED, contacts.seams, err) < 0 ? -1 : 1;
}

/* A front that is blocked again and again is tried less and less often. */
static void block(lam_front *front)
{
    front->state = LAM_FRONT_BLOCKED;
    front->patience = front->blocks = LAM_MIN(front->blocks + 1, MAX_PATIENCE);
}

static void halt(lam_front *front, lam_stuck_reason reason, lam_vec at)
{
    front->state = LAM_FRONT_STUCK;
    front->reason = reason;
    front->stuck_at = at;
}

/* Makes the piece that was last found a solid of its own, with a front that faces away from the
 * cut.
 */
static int split_off(planner *self, uint32_t from, lam_vec tip, lam_error *err)
{
    lam_fronts *fronts = &self->fronts;
    const lam_plan_limits *limits = &self->rule->limits;
    const uint32_t number = (uint32_t)fronts->list.count;
    lam_clipping *piece = &self->cut.piece;
    lam_front front = {.state = LAM_FRONT_WAITING,
                       .solid = (uint32_t)fronts->solids.count,
                       .family = (uint32_t)fronts->solids.count,
                       .plane = self->cut.plane};
    front.plane.normal = lam_scale(front.plane.normal, -1);
    if (front.plane.normal.z <
        cos(lam_radians(fmin(limits->max_tilt + limits->max_lean, 180))) - 1e-9)
        halt(&front, LAM_STUCK_TOO_TILTED, tip);
    for (size_t i = 0; i < piece->part.facets.count; i++)
        if (piece->part.facets.at[i].kind == LAM_FACET_CAP)
            piece->part.facets.at[i].kind = LAM_FACET_LAID;
    if (lam_plane_cut_remove(&self->cut, &fronts->solids.at[from], LAM_FACET_SEAM, number, err) < 0)
        return -1;
    if (lam_clipping_close(piece,
                           (lam_remaining_facet){.normal = self->cut.plane.normal,
                                                 .kind = LAM_FACET_CAP,
                                                 .front = number},
                           err) < 0)
        return -1;
    if (LAM_PUSH(&fronts->solids, piece->part, err) < 0)
        return -1;
    piece->part = (lam_remaining_solid){0};
    lam_fronts_measure(fronts, from);
    lam_fronts_wake(fronts, false);
    self->splits++;
    return lam_fronts_add(fronts, front, err);
}

/* Finds the line to split along, and a point of the solid beyond it. Returns 1, or 0 for no line.
 */
static int find_split_line(planner *self, const lam_next_layer *next, lam_split_line *line,
                           lam_vec *tip, lam_error *err)
{
    const lam_plane *top = &self->layer.top;
    const double min_area = self->rule->limits.max_layer * self->rule->limits.max_layer;
    const bool hangs_down = lam_next_layer_hangs_down(next, tip);
    if (!hangs_down || lam_rings_area(&self->support.excess) > min_area) {
        const int found = lam_split_line_find(&self->support, &self->layer, line, err);
        if (found || !hangs_down) {
            *tip = found > 0 ? lam_plane_point(top, line->tip)
                             : lam_box_centre(lam_slice_box(&self->layer));
            return found;
        }
    }
    const lam_vec under = lam_plane_place(top, *tip);
    return lam_split_line_toward(&self->support.ground, (lam_point){under.x, under.y}, line);
}

/* Finds the piece beyond a line that has `tip` in it. Returns 1, or 0 if that is negligible.
 */
static int find_piece_beyond(planner *self, const lam_remaining_solid *solid,
                             const lam_split_line *line, lam_vec tip, lam_error *err)
{
    const lam_plane *top = &self->layer.top;
    /* A little way out, the cut misses the wall that the line runs along. */
    const lam_point at =
        lam_point_add(line->at, lam_point_scale(line->outward, 5 * lam_build_epsilon(self->rule)));
    const lam_vec inward = lam_unit_vec(lam_sub(top->origin, lam_plane_point(top, line->outward)));
    const lam_plane seam = {.origin = lam_plane_point(top, at),
                            .normal = inward,
                            .xaxis = lam_unit_vec(lam_cross(inward, top->normal))};
    const lam_facet_edge edge = lam_remaining_nearest_edge(solid, tip);
    const lam_vec run = lam_sub(solid->vertices.at[edge.to], solid->vertices.at[edge.from]);
    const lam_plane_cut_seed seed = {.kind = LAM_CUT_SEED_VERTEX,
                                     .number = lam_dot(run, inward) > 0 ? edge.from : edge.to};
    if (lam_plane_cut_find(&self->cut, solid, &seam, seed, err) < 0)
        return -1;
    const double negligible = 1e-3 * pow(self->rule->limits.max_layer, 3);
    return self->cut.piece.loops.ends.count > 0 &&
           lam_remaining_volume(&self->cut.piece.part, seam.origin) > negligible;
}

/* Splits off what keeps a flat layer from being laid. Unless `forced`, it rather waits for a front
 * that this would get in the way of. */
static int split(planner *self, const lam_next_layer *next, bool forced, lam_error *err)
{
    lam_front *front = &self->fronts.list.at[next->front];
    bool contested = find_contacts(self, next->front).contested;
    lam_split_line line = {0};
    lam_vec tip;
    int found = find_split_line(self, next, &line, &tip, err);
    if (found > 0)
        found = find_piece_beyond(self, next->solid, &line, tip, err);
    if (found < 0)
        return -1;
    contested |= found && find_contacts(self, next->front).contested;
    if (contested && !forced)
        block(front);
    else if (!found || self->splits == MAX_SPLITS)
        halt(front, found ? LAM_STUCK_TOO_MANY_SPLITS : LAM_STUCK_UNSUPPORTED, tip);
    else
        return split_off(self, front->solid, tip, err);
    return 0;
}

/* Turns a front if it must and can. Returns 1 if that was its step. */
static int try_to_turn(planner *self, lam_next_layer *next, lam_error *err)
{
    const lam_front *front = &self->fronts.list.at[next->front];
    if (lam_fronts_find_neighbours(&self->fronts, next->front, err) < 0)
        return -1;
    const lam_steer_request request = {.rule = self->rule,
                                       .plane = front->plane,
                                       .size = front->size,
                                       .ahead = &self->cut.piece.part,
                                       .neighbours = self->fronts.neighbours.at,
                                       .neighbour_count = self->fronts.neighbours.count};
    lam_steer_result steering;
    if (lam_steer(&request, &steering, err) < 0)
        return -1;
    if (!steering.must_turn)
        return 0;
    /* Each cap may need to turn another way. */
    if (front->caps > 1) {
        const uint32_t solid = front->solid;
        if (lam_fronts_separate(&self->fronts, next->front, err) < 0)
            return -1;
        return lam_fronts_divide_solid(&self->fronts, solid, err) < 0 ? -1 : 1;
    }
    const int fits = lam_next_layer_wedge(next, steering.target, err);
    if (fits <= 0)
        return fits;
    return try_to_lay(self, next, err);
}

static bool may_turn(const planner *self, const lam_front *front)
{
    if (front->on_platform)
        return false;
    switch (self->strategy.turning) {
    case LAM_ALL_TURN:
        return true;
    case LAM_BRANCHES_TURN:
        return front->family > 0;
    case LAM_NONE_TURN:
        break;
    }
    return false;
}

/* Advances one front: by a wedge, else by a flat layer, else by a split. Returns -1 on failure. */
static int step(planner *self, uint32_t number, bool forced, lam_error *err)
{
    const lam_front *front = &self->fronts.list.at[number];
    const lam_plan_limits *limits = &self->rule->limits;
    /* A trimmed layer gains nothing by being thin, and the first on a seam must bury the steps that
     * stand out of it. */
    const bool thick = front->trimmed || (front->first == front->end && !front->on_platform);
    lam_next_layer next = {.rule = self->rule,
                           .cut = &self->cut,
                           .solid = &self->fronts.solids.at[front->solid],
                           .front = number,
                           .on_platform = front->on_platform,
                           .base = front->plane,
                           .tolerance = thick ? HUGE_VAL : self->tolerance,
                           .layer = &self->layer};
    const bool turns = may_turn(self, front);
    const double ahead = turns ? lam_steer_look_ahead(self->rule, front->size)
                               : limits->max_layer + limits->min_layer;
    if (lam_next_layer_preview(&next, ahead, err) < 0)
        return -1;
    const double landing = lam_next_layer_landing(&next);

    const int turned = turns ? try_to_turn(self, &next, err) : 0;
    if (turned != 0)
        return turned;
    if (lam_next_layer_flat(&next, landing, err) < 0)
        return -1;
    const int laid = try_to_lay(self, &next, err);
    if (laid != 0)
        return laid;
    return split(self, &next, forced, err);
}

/* The first front has a cap wherever the part touches the platform. */
static int start(planner *self, const lam_mesh *mesh, lam_error *err)
{
    if (LAM_PUSH(&self->fronts.solids, (lam_remaining_solid){0}, err) < 0 ||
        lam_remaining_from_mesh(self->fronts.solids.at, mesh, err) < 0)
        return -1;
    lam_remaining_solid *solid = self->fronts.solids.at;
    const lam_box box = lam_remaining_box(solid);

    *self->growth =
        (lam_growth){.centre = lam_box_centre(box), .volume = lam_remaining_volume(solid, box.min)};
    self->tolerance = VOLUME_TOLERANCE * self->growth->volume / lam_length(lam_box_size(box));
    const lam_plane just_above = lam_plane_horizontal(box.min.z + lam_build_epsilon(self->rule));
    if (lam_plane_cut_find(&self->cut, solid, &just_above,
                           (lam_plane_cut_seed){.kind = LAM_CUT_SEED_ALL, .number = 0}, err) < 0)
        return -1;
    if (lam_plane_cut_remove(&self->cut, solid, LAM_FACET_CAP, 0, err) < 0)
        return -1;
    return lam_fronts_add(
        &self->fronts, (lam_front){.plane = lam_plane_horizontal(box.min.z), .on_platform = true},
        err);
}

static int grow(planner *self, lam_error *err)
{
    while (!self->growth->given_up) {
        const int64_t live = lam_fronts_lowest(&self->fronts, LAM_FRONT_LIVE);
        const int64_t next = live >= 0 ? live : lam_fronts_lowest(&self->fronts, LAM_FRONT_BLOCKED);
        if (next >= 0) {
            if (step(self, (uint32_t)next, live < 0, err) < 0)
                return -1;
            continue;
        }
        const int restarted = lam_fronts_restart(&self->fronts, err);
        if (restarted <= 0)
            return restarted;
    }
    return 0;
}

int lam_grow_part(const lam_mesh *mesh, const lam_build_rule *rule, lam_grow_strategy strategy,
                  lam_nozzle *nozzle, lam_growth *growth, lam_findings *findings, lam_error *err)
{
    planner self = {.rule = rule,
                    .strategy = strategy,
                    .growth = growth,
                    .nozzle = nozzle,
                    .built = {.plan = nozzle->plan},
                    .support = {.rule = rule, .max_trim = strategy.splits ? rule->trim : HUGE_VAL}};
    self.support.built = &self.built;
    int result = start(&self, mesh, err);
    if (result == 0)
        result = grow(&self, err);
    if (result == 0)
        result = lam_trimmings_report(&self.trimmings, rule->trim, &growth->unbuilt, findings, err);
    if (result == 0)
        result = lam_diagnose_unbuilt(&self.fronts, rule, growth->volume, &growth->unbuilt,
                                      findings, err);
    lam_fronts_free(&self.fronts);
    lam_built_layers_free(&self.built);
    lam_plane_cut_free(&self.cut);
    lam_layer_support_free(&self.support);
    lam_slice_free(&self.layer);
    free(self.trimmings.at);
    return result;
}
