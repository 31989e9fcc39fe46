#include "multiaxis/grow.h"

#include "multiaxis/diagnose.h"
#include "multiaxis/next_layer.h"
#include "multiaxis/split_line.h"
#include "multiaxis/trimmed_regions.h"

enum { MAX_SPLITS = 120, MAX_CRAMPED = 12, MAX_PATIENCE = 8 };

static const double SPARE = 0.005; /* Of the part's volume: what all small layers may be off by. */

typedef struct {
    const lam_build_rule *rule;
    lam_tactic tactic;
    lam_growth *growth;
    lam_nozzle *nozzle;
    double spare;
    size_t splits;
    lam_fronts fronts;
    lam_site site;
    lam_knife knife;
    lam_footing footing;
    lam_slice layer;
    lam_trimmings trimmings;
} grower;

/* What the faces of a piece show. */
typedef struct {
    bool overhangs, seams;
    bool others;    /* It lies against material that its front did not lay last. */
    bool contested; /* It reaches a front that is still moving. */
} piece_signs;

static piece_signs read_signs(const grower *self, uint32_t front)
{
    const lam_vec normal = self->layer.top.normal;
    const lam_stock *piece = &self->knife.piece.part;
    const lam_point slope = self->layer.slope;
    const double alpha =
        atan(lam_slab_range(self->rule, 1) / sqrt(1 + lam_point_dot(slope, slope)));
    const double rise = -sin(alpha) - 1e-4;
    piece_signs signs = {.others =
                             self->fronts.list.at[front].first == self->fronts.list.at[front].end};
    for (size_t i = 0; i < piece->facets.count; i++) {
        const lam_facet *facet = &piece->facets.at[i];
        const bool foreign = !lam_facet_is_bare(facet) && !lam_facet_is_cap_of(facet, front);
        signs.overhangs |= lam_facet_is_bare(facet) && lam_dot(facet->normal, normal) < rise;
        signs.seams |= facet->kind == LAM_SEAM;
        signs.others |= foreign;
        signs.contested |= foreign && facet->kind == LAM_CAP &&
                           lam_front_is_active(&self->fronts.list.at[facet->front]);
    }
    return signs;
}

static int commit(grower *self, const lam_carving *carving, bool trails, bool seams, lam_error *err)
{
    lam_front *front = &self->fronts.list.at[carving->front];
    const uint32_t first = (uint32_t)self->site.boxes.count;
    const int whole = lam_footing_lay(&self->footing, &self->layer, err);
    if (whole < 0 || lam_nozzle_aim(self->nozzle, err) < 0 ||
        lam_knife_take(&self->knife, &self->fronts.stocks.at[front->stock], LAM_CAP, carving->front,
                       err) < 0)
        return -1;
    front->plane = self->layer.top;
    front->first = first;
    front->end = (uint32_t)self->site.boxes.count;
    front->on_platform = false;
    front->trails = trails || !whole;
    front->blocks = 0;
    self->growth->given_up = self->nozzle->cramped > MAX_CRAMPED;
    lam_fronts_survey(&self->fronts, front->stock);
    lam_fronts_wake(&self->fronts, seams);
    return 0;
}

/* Notes what was trimmed off a layer, and what hangs down under it. */
static int note_losses(grower *self, const lam_carving *carving, bool trimmed, lam_error *err)
{
    lam_vec lowest;
    if (trimmed && lam_trimmings_add(&self->trimmings, &self->footing, &self->layer, err) < 0)
        return -1;
    if (!lam_carving_droops(carving, &lowest))
        return 0;
    const lam_trimming hanging = {lam_stock_box(&self->knife.piece.part),
                                  carving->volume - carving->filled,
                                  -lam_plane_place(&carving->base, lowest).z, lowest};
    return lam_trimmings_merge(&self->trimmings, hanging, self->rule->limits.max_layer, err);
}

/* Lays the layer that has been carved. Returns 1, or 0 if it has no footing. */
static int try_to_lay(grower *self, const lam_carving *carving, lam_error *err)
{
    const lam_front *front = &self->fronts.list.at[carving->front];
    lam_slice *layer = &self->layer;
    const piece_signs signs = read_signs(self, carving->front);
    const lam_stance stance = {front->plane, front->first, front->end,
                               signs.others && !front->on_platform};
    const double whole = lam_slice_volume(layer);
    lam_vec lowest;
    const bool droops = self->tactic.splits && lam_carving_droops(carving, &lowest);
    const bool doubtful = signs.overhangs || signs.others || front->trails || droops;
    if (lam_footing_gather(&self->footing, layer, &stance, err) < 0)
        return -1;
    const int bearing =
        doubtful && !front->on_platform ? lam_footing_weigh(&self->footing, layer, err) : LAM_BORNE;
    if (bearing < 0 || bearing == LAM_OVERHANGS || droops)
        return bearing < 0 ? -1 : 0;
    if (!self->tactic.splits && note_losses(self, carving, bearing == LAM_TRAILS, err) < 0)
        return -1;

    const double trimmed = whole - lam_slice_volume(layer);
    self->growth->filled += carving->filled - trimmed;
    self->growth->trimmed += trimmed;
    return commit(self, carving, bearing == LAM_TRAILS, signs.seams, err) < 0 ? -1 : 1;
}

/* A front that is blocked again and again is tried less and less often. */
static void block(lam_front *front)
{
    front->state = LAM_FRONT_BLOCKED;
    front->patience = front->blocks = LAM_MIN(front->blocks + 1, MAX_PATIENCE);
}

static void halt(lam_front *front, lam_hindrance hindrance, lam_vec at)
{
    front->state = LAM_FRONT_STUCK;
    front->hindrance = hindrance;
    front->stuck_at = at;
}

/* Makes stock of the piece that the knife has tried, with a front that faces away from its plane.
 */
static int set_aside(grower *self, uint32_t from, lam_vec tip, lam_error *err)
{
    lam_fronts *fronts = &self->fronts;
    const lam_plan_limits *limits = &self->rule->limits;
    const uint32_t number = (uint32_t)fronts->list.count;
    lam_clipping *piece = &self->knife.piece;
    lam_front front = {LAM_FRONT_WAITING, (uint32_t)fronts->stocks.count,
                       (uint32_t)fronts->stocks.count, .plane = self->knife.plane};
    front.plane.normal = lam_scale(front.plane.normal, -1);
    if (front.plane.normal.z <
        cos(lam_radians(fmin(limits->max_tilt + limits->max_lean, 180))) - 1e-9)
        halt(&front, LAM_TOO_TILTED, tip);
    for (size_t i = 0; i < piece->part.facets.count; i++)
        if (piece->part.facets.at[i].kind == LAM_CAP)
            piece->part.facets.at[i].kind = LAM_LAID;
    if (lam_knife_take(&self->knife, &fronts->stocks.at[from], LAM_SEAM, number, err) < 0 ||
        lam_clipping_close(piece,
                           (lam_facet){self->knife.plane.normal, .kind = LAM_CAP, .front = number},
                           err) < 0 ||
        LAM_PUSH(&fronts->stocks, piece->part, err) < 0)
        return -1;
    piece->part = (lam_stock){0};
    lam_fronts_survey(fronts, from);
    lam_fronts_wake(fronts, false);
    self->splits++;
    return lam_fronts_add(fronts, front, err);
}

/* Finds the line to split along, and a point of the stock beyond it. Returns 1, or 0 for no line.
 */
static int find_parting(grower *self, const lam_carving *carving, lam_parting *line, lam_vec *tip,
                        lam_error *err)
{
    const lam_plane *top = &self->layer.top;
    const double speck = self->rule->limits.max_layer * self->rule->limits.max_layer;
    const bool droops = lam_carving_droops(carving, tip);
    if (!droops || lam_rings_area(&self->footing.excess) > speck) {
        const int found = lam_part_overhang(&self->footing, &self->layer, line, err);
        if (found || !droops) {
            *tip = found > 0 ? lam_plane_point(top, line->tip)
                             : lam_box_centre(lam_slice_box(&self->layer));
            return found;
        }
    }
    const lam_vec under = lam_plane_place(top, *tip);
    return lam_part_toward(&self->footing.ground, (lam_point){under.x, under.y}, line);
}

/* Tries the piece beyond a line that has `tip` in it. Returns 1, or 0 if that is next to nothing.
 */
static int try_beyond(grower *self, const lam_stock *stock, const lam_parting *line, lam_vec tip,
                      lam_error *err)
{
    const lam_plane *top = &self->layer.top;
    /* A little way out, the cut misses the wall that the line runs along. */
    const lam_point at =
        lam_point_add(line->at, lam_point_scale(line->outward, 5 * lam_hair(self->rule)));
    const lam_vec inward = lam_unit_vec(lam_sub(top->origin, lam_plane_point(top, line->outward)));
    const lam_plane seam = {lam_plane_point(top, at), inward,
                            lam_unit_vec(lam_cross(inward, top->normal))};
    const lam_side side = lam_stock_nearest_side(stock, tip);
    const lam_vec run = lam_sub(stock->vertices.at[side.to], stock->vertices.at[side.from]);
    const lam_seed seed = {LAM_SEED_VERTEX, lam_dot(run, inward) > 0 ? side.from : side.to};
    if (lam_knife_try(&self->knife, stock, &seam, seed, err) < 0)
        return -1;
    const double crumb = 1e-3 * pow(self->rule->limits.max_layer, 3);
    return self->knife.piece.loops.ends.count > 0 &&
           lam_stock_volume(&self->knife.piece.part, seam.origin) > crumb;
}

/* Splits off what keeps a flat layer from being laid. Unless `forced`, it rather waits for a front
 * that this would get in the way of. */
static int split(grower *self, const lam_carving *carving, bool forced, lam_error *err)
{
    lam_front *front = &self->fronts.list.at[carving->front];
    bool contested = read_signs(self, carving->front).contested;
    lam_parting line = {0};
    lam_vec tip;
    int found = find_parting(self, carving, &line, &tip, err);
    if (found > 0)
        found = try_beyond(self, carving->stock, &line, tip, err);
    if (found < 0)
        return -1;
    contested |= found && read_signs(self, carving->front).contested;
    if (contested && !forced)
        block(front);
    else if (!found || self->splits == MAX_SPLITS)
        halt(front, found ? LAM_TOO_MANY_SPLITS : LAM_NO_FOOTING, tip);
    else
        return set_aside(self, front->stock, tip, err);
    return 0;
}

/* Turns a front if it must and can. Returns 1 if that was its step. */
static int try_to_turn(grower *self, lam_carving *carving, lam_error *err)
{
    const lam_front *front = &self->fronts.list.at[carving->front];
    if (lam_fronts_find_rivals(&self->fronts, carving->front, err) < 0)
        return -1;
    const lam_outlook outlook = {self->rule,
                                 front->plane,
                                 front->size,
                                 &self->knife.piece.part,
                                 self->fronts.rivals.at,
                                 self->fronts.rivals.count};
    lam_course course;
    if (lam_steer(&outlook, &course, err) < 0)
        return -1;
    if (course.pressed && front->caps > 1)
        return lam_fronts_scatter(&self->fronts, carving->front, err) < 0 ? -1 : 1;
    const int fits = course.pressed ? lam_carve_wedge(carving, course.target, err) : 0;
    return fits > 0 ? try_to_lay(self, carving, err) : fits;
}

static int step(grower *self, uint32_t number, bool forced, lam_error *err)
{
    const lam_front *front = &self->fronts.list.at[number];
    const lam_plan_limits *limits = &self->rule->limits;
    /* A trimmed layer gains nothing by being thin, and the first on a seam must bury the steps that
     * stand out of it. */
    const bool thick = front->trails || (front->first == front->end && !front->on_platform);
    lam_carving carving = {self->rule,
                           &self->knife,
                           &self->fronts.stocks.at[front->stock],
                           number,
                           front->on_platform,
                           front->plane,
                           thick ? HUGE_VAL : self->spare,
                           .layer = &self->layer};
    const bool turns =
        !front->on_platform && (self->tactic.turning == LAM_ALL_TURN ||
                                (self->tactic.turning == LAM_BRANCHES_TURN && front->family > 0));
    if (lam_carve_look(&carving,
                       turns ? lam_look_ahead(self->rule, front->size)
                             : limits->max_layer + limits->min_layer,
                       err) < 0)
        return -1;
    const double landing = lam_carve_landing(&carving);
    int done = turns ? try_to_turn(self, &carving, err) : 0;
    if (done == 0)
        done = lam_carve_flat(&carving, landing, err) < 0 ? -1 : try_to_lay(self, &carving, err);
    return done == 0 ? split(self, &carving, forced, err) : done;
}

/* The first front has a cap wherever the part touches the platform. */
static int start(grower *self, const lam_mesh *mesh, lam_error *err)
{
    if (LAM_PUSH(&self->fronts.stocks, (lam_stock){0}, err) < 0 ||
        lam_stock_from_mesh(self->fronts.stocks.at, mesh, err) < 0)
        return -1;
    lam_stock *stock = self->fronts.stocks.at;
    const lam_box box = lam_stock_box(stock);

    *self->growth = (lam_growth){lam_box_centre(box), .volume = lam_stock_volume(stock, box.min)};
    self->spare = SPARE * self->growth->volume / lam_length(lam_box_size(box));
    const lam_plane just_above = lam_plane_horizontal(box.min.z + lam_hair(self->rule));
    if (lam_knife_try(&self->knife, stock, &just_above, (lam_seed){LAM_SEED_ALL, 0}, err) < 0 ||
        lam_knife_take(&self->knife, stock, LAM_CAP, 0, err) < 0)
        return -1;
    return lam_fronts_add(
        &self->fronts, (lam_front){.plane = lam_plane_horizontal(box.min.z), .on_platform = true},
        err);
}

static int grow(grower *self, lam_error *err)
{
    for (int going = 1; going > 0 && !self->growth->given_up;) {
        const int64_t live = lam_fronts_lowest(&self->fronts, LAM_FRONT_LIVE);
        const int64_t next = live >= 0 ? live : lam_fronts_lowest(&self->fronts, LAM_FRONT_BLOCKED);
        if (next >= 0)
            going = step(self, (uint32_t)next, live < 0, err) < 0 ? -1 : 1;
        else
            going = lam_fronts_revive(&self->fronts, err);
        if (going < 0)
            return -1;
    }
    return 0;
}

int lam_grow_part(const lam_mesh *mesh, const lam_build_rule *rule, lam_tactic tactic,
                  lam_nozzle *nozzle, lam_growth *growth, lam_findings *findings, lam_error *err)
{
    grower self = {rule,
                   tactic,
                   growth,
                   nozzle,
                   .site = {.plan = nozzle->plan},
                   .footing = {rule, .trail = tactic.splits ? rule->trim : HUGE_VAL}};
    self.footing.site = &self.site;
    const int result =
        start(&self, mesh, err) < 0 || grow(&self, err) < 0 ||
                lam_trimmings_tell(&self.trimmings, rule->trim, &growth->unbuilt, findings, err) < 0
            ? -1
            : lam_account_for_rest(&self.fronts, rule, growth, findings, err);
    lam_fronts_free(&self.fronts);
    lam_site_free(&self.site);
    lam_knife_free(&self.knife);
    lam_footing_free(&self.footing);
    lam_slice_free(&self.layer);
    free(self.trimmings.at);
    return result;
}
