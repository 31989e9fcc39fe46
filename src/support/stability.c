/* The part is built in thought, from the bottom up, and pieces are joined as they meet. Support
 * that stands on a piece is no footing for that same piece, so each foot knows its base. */
#include "support/stability.h"

#include "base/union_find.h"
#include "voxel/components_2d.h"

/* The ground tells, for each column, the last piece in it and the lam_stuff of the last layer. */
enum { STUFF_BITS = 2, STUFF_MASK = (1 << STUFF_BITS) - 1, MAX_PIECES = 1 << 30 };

static const double ON_THE_HULL = 1e-6; /* Voxels. */

typedef struct {
    lam_feet feet;
    size_t thinned; /* Their number when they were last thinned. */
} foot_list;

typedef struct {
    lam_vec moment;              /* The sums of X and Y over its voxels, and in Z their number. */
    foot_list standing, hanging; /* Undersides with support, and without. */
    lam_feet hull;               /* Around some of the standing ones. */
    uint32_t weighed;            /* The last layer at which it was, plus 1. */
    bool lost;                   /* It has been counted as floating or unsteady. */
} piece;

typedef struct {
    lam_balance *balance;
    bool from_base;
    uint32_t z;
    LAM_ARRAY(piece) pieces; /* Number 0 is the platform. */
    LAM_ARRAY(uint32_t) parent;
    LAM_ARRAY(uint32_t) piece_of; /* By patch of this layer. */
    lam_layer_buffer page;
    lam_layer patches, ground, spare;
    lam_label_sets sets;
    lam_feet reach;
    lam_error *err;
} site;

static uint32_t root_of(site *self, uint32_t number)
{
    return lam_union_find_root(self->parent.at, number);
}

static int new_piece(site *self)
{
    if (self->pieces.count == MAX_PIECES)
        return lam_fail(self->err, LAM_ELIMIT, "the part falls into more than 2^30 pieces");
    const uint32_t number = (uint32_t)self->pieces.count;
    if (LAM_PUSH(&self->parent, number, self->err) < 0)
        return -1;
    return LAM_PUSH(&self->pieces, (piece){0}, self->err);
}

static void free_piece(piece *one)
{
    free(one->standing.feet.at);
    free(one->hanging.feet.at);
    free(one->hull.at);
    *one = (piece){0};
}

static int add_feet(lam_feet *to, const lam_feet *more, lam_error *err)
{
    for (size_t i = 0; i < more->count; i++)
        if (LAM_PUSH(to, more->at[i], err) < 0)
            return -1;
    return 0;
}

static int join_pieces(site *self, uint32_t a, uint32_t b)
{
    a = root_of(self, a);
    b = root_of(self, b);
    if (a == b)
        return 0;
    piece *kept = &self->pieces.at[lam_union_find_union(self->parent.at, a, b)];
    piece *gone = &self->pieces.at[LAM_MAX(a, b)];
    kept->moment = lam_add(kept->moment, gone->moment);
    kept->hull.count = 0;
    if (add_feet(&kept->standing.feet, &gone->standing.feet, self->err) < 0 ||
        add_feet(&kept->hanging.feet, &gone->hanging.feet, self->err) < 0)
        return -1;
    free_piece(gone);
    return 0;
}

/* Drops the feet that stand on the piece itself, and those that no hull can need. */
static int thin(site *self, uint32_t number, foot_list *list)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->feet.count; i++) {
        lam_foot foot = list->feet.at[i];
        foot.base = root_of(self, foot.base);
        if (foot.base != number)
            list->feet.at[kept++] = foot;
    }
    list->feet.count = kept;
    const int result = lam_feet_thin(&list->feet, self->err);
    list->thinned = list->feet.count;
    return result;
}

/* A stretch of one patch, over one kind of ground. */
typedef struct {
    lam_row_span span;
    uint32_t patch, base;
    lam_stuff below;
} stretch;

static int for_stretches(site *self, int (*visit)(site *self, const stretch *each))
{
    const lam_run *patch = self->patches.runs.at, *ground = self->ground.runs.at;
    for (uint32_t y = 0; y < self->patches.height; y++) {
        for (uint32_t x = 0, end; x < self->patches.width; x = end) {
            end = LAM_MIN(patch->end, ground->end);
            const stretch each = {
                {y, x, end}, patch->value, ground->value >> STUFF_BITS, ground->value & STUFF_MASK};
            if (each.patch && visit(self, &each) < 0)
                return -1;
            patch += patch->end == end;
            ground += ground->end == end;
        }
    }
    return 0;
}

static int attach(site *self, const stretch *each)
{
    uint32_t *number = &self->piece_of.at[each->patch];
    if (each->below != LAM_IS_PART)
        return 0;
    if (*number)
        return join_pieces(self, *number, each->base);
    *number = each->base;
    return 0;
}

static int deposit(site *self, const stretch *each)
{
    const uint32_t number = self->piece_of.at[each->patch];
    piece *own = &self->pieces.at[number];
    const lam_row_span span = each->span;
    const lam_vec middle = lam_xyz((span.first + span.end) / 2.0, span.y + 0.5, 1);
    own->moment = lam_add(own->moment, lam_scale(middle, span.end - span.first));
    if (root_of(self, each->base) == number ||
        (each->below == LAM_IS_EMPTY && self->from_base && each->base))
        return 0;
    foot_list *list = each->below == LAM_IS_SUPPORT ? &own->standing : &own->hanging;
    lam_foot ends[] = {{span.first, span.y, self->z, each->base},
                       {span.end - 1, span.y, self->z, each->base}};
    const lam_feet both = {.at = ends, .count = 1 + (span.end - span.first > 1)};
    if (add_feet(&list->feet, &both, self->err) < 0)
        return -1;
    return list->feet.count > 4 * list->thinned + 256 ? thin(self, number, list) : 0;
}

static bool is_within(const lam_feet *hull, lam_vec point)
{
    return hull->count && lam_length(lam_outline_to_point(hull, point)) <= ON_THE_HULL;
}

/* Of some feet, which are not none. */
static lam_foot farthest(const lam_feet *feet, lam_vec way)
{
    lam_foot best = feet->at[0];
    for (const lam_foot *foot = feet->at; foot < feet->at + feet->count; foot++)
        if (((double)foot->x - best.x) * way.x + ((double)foot->y - best.y) * way.y > 0)
            best = *foot;
    return best;
}

/* Props go as far out as the piece leans, so that each serves for as long as it can. The centre is
 * within reach, so each of them widens the hull. */
static int add_props(site *self, piece *own, lam_vec centre)
{
    for (size_t left = own->hanging.feet.count; left > 0 && !is_within(&own->hull, centre);
         left--) {
        const lam_foot prop =
            farthest(&own->hanging.feet, lam_outline_to_point(&own->hull, centre));
        if (LAM_PUSH(&self->balance->props, prop, self->err) < 0 ||
            LAM_PUSH(&own->standing.feet, prop, self->err) < 0 ||
            lam_feet_outline(&own->standing.feet, &own->hull, self->err) < 0)
            return -1;
    }
    return 0;
}

/* The outline of all that the piece could stand on. */
static int find_reach(site *self, uint32_t number)
{
    piece *own = &self->pieces.at[number];
    lam_feet all = {0};
    const bool failed = thin(self, number, &own->hanging) < 0 ||
                        add_feet(&all, &own->standing.feet, self->err) < 0 ||
                        add_feet(&all, &own->hanging.feet, self->err) < 0 ||
                        lam_feet_outline(&all, &self->reach, self->err) < 0;
    free(all.at);
    return failed ? -1 : 0;
}

static int weigh(site *self, uint32_t number)
{
    piece *own = &self->pieces.at[number];
    const lam_vec centre = lam_scale(own->moment, 1 / own->moment.z);
    if (own->weighed == self->z + 1 || is_within(&own->hull, centre))
        return 0;
    own->weighed = self->z + 1;
    if (thin(self, number, &own->standing) < 0 ||
        lam_feet_outline(&own->standing.feet, &own->hull, self->err) < 0)
        return -1;
    if (is_within(&own->hull, centre))
        return 0;
    if (find_reach(self, number) < 0)
        return -1;
    if (own->hull.count && is_within(&self->reach, centre))
        return add_props(self, own, centre);
    *(own->hull.count ? &self->balance->unsteady : &self->balance->floating) += !own->lost;
    own->lost = true;
    return 0;
}

static uint32_t part_only(uint32_t stuff, uint32_t unused, uint32_t also_unused)
{
    (void)unused;
    (void)also_unused;
    return stuff == LAM_IS_PART;
}

static uint32_t with_piece(uint32_t ground, uint32_t number, uint32_t unused)
{
    (void)unused;
    return number ? number << STUFF_BITS : ground & ~(uint32_t)STUFF_MASK;
}

static uint32_t with_stuff(uint32_t ground, uint32_t stuff, uint32_t unused)
{
    (void)unused;
    return ground | stuff;
}

/* Gives each patch of the layer its piece: one that it rests on, or a new one. */
static int find_pieces(site *self, const lam_layer *stuff)
{
    if (lam_layer_merge(&self->patches, stuff, stuff, part_only, 0, self->err) < 0)
        return -1;
    const int64_t count =
        lam_layer_label(&self->patches, LAM_CONNECT_CORNERS, &self->sets, self->err);
    if (count < 0 || LAM_RESERVE(&self->piece_of, (size_t)count + 1, self->err) < 0)
        return -1;
    self->piece_of.count = (size_t)count + 1;
    uint32_t *piece_of = memset(self->piece_of.at, 0, self->piece_of.count * sizeof *piece_of);
    if (for_stretches(self, attach) < 0)
        return -1;
    for (size_t patch = 1; patch < self->piece_of.count; patch++) {
        if (piece_of[patch])
            piece_of[patch] = root_of(self, piece_of[patch]);
        else if (new_piece(self) == 0)
            piece_of[patch] = (uint32_t)self->pieces.count - 1;
        else
            return -1;
    }
    return 0;
}

static int build_layer(site *self, const lam_layer *stuff)
{
    if (!stuff || find_pieces(self, stuff) < 0 || for_stretches(self, deposit) < 0)
        return -1;
    for (size_t patch = 1; patch < self->piece_of.count; patch++)
        if (weigh(self, self->piece_of.at[patch]) < 0)
            return -1;
    for (size_t i = 0; i < self->patches.runs.count; i++)
        self->patches.runs.at[i].value = self->piece_of.at[self->patches.runs.at[i].value];
    if (lam_layer_merge(&self->spare, &self->ground, &self->patches, with_piece, 0, self->err) < 0)
        return -1;
    return lam_layer_merge(&self->ground, &self->spare, stuff, with_stuff, 0, self->err);
}

static void free_site(site *self)
{
    for (size_t i = 0; i < self->pieces.count; i++)
        free_piece(&self->pieces.at[i]);
    free(self->pieces.at);
    free(self->parent.at);
    free(self->piece_of.at);
    lam_layer_buffer_free(&self->page);
    lam_layer_free(&self->patches);
    lam_layer_free(&self->ground);
    lam_layer_free(&self->spare);
    free(self->sets.at);
    free(self->reach.at);
}

int lam_balance_find(lam_balance *balance, const lam_volume *stuff, bool from_base, lam_error *err)
{
    *balance = (lam_balance){0};
    if (!stuff)
        return -1;
    site self = {.balance = balance, .from_base = from_base, .err = err};
    /* The platform bears a piece as support does. */
    int result =
        lam_layer_fill(&self.ground, stuff->size[LAM_X], stuff->size[LAM_Y], LAM_IS_SUPPORT, err);
    if (result == 0)
        result = new_piece(&self);
    for (; result == 0 && self.z < stuff->size[LAM_Z]; self.z++)
        result = build_layer(&self, lam_volume_read(stuff, self.z, &self.page, err));
    free_site(&self);
    return result;
}
