/* Chooses the faces that bound the solid. A closed boundary has an even number of faces on every
 * edge, however they are wound, so damage shows as odd edges.
 *
 * 1. Faces that came both ways round are left out, as walls. Sheets of doubled faces are then taken
 *    in or left out wherever that leaves fewer odd edges.
 * 2. A connected component of what is still left out is a wall only if it lies within the chosen
 *    faces, by a vote of rays. Otherwise it is the boundary of a two-sided solid, and is taken in.
 * 3. Odd edges are reduced again. What remains of a wall that lost one side can now go too.
 *
 * The cost is a few passes over the faces, and a few rays for each component. */
#include "mesh/walls.h"

#include "base/sets.h"
#include "mesh/groups.h"
#include "mesh/rays.h"

enum { MOST_PASSES = 8 };

static const double FLAT = 0.99; /* A cosine. */

/* How a face came. */
typedef enum {
    ONCE,
    REPEATED,  /* Always the same way round. */
    BOTH_WAYS, /* Once each. */
    BOTH_WAYS_REPEATED,
    MOSTLY_ONE_WAY,
} face_kind;

typedef struct {
    double area;
    uint32_t sheet;
} ranked_sheet;

typedef struct {
    lam_surface *surface;
    uint8_t *kinds;                   /* By face. */
    bool *chosen;                     /* By face. */
    uint32_t *edge_of;                /* By side: the last side of its edge. */
    uint32_t *valence;                /* By edge: its chosen faces. */
    bool *doubled;                    /* By edge: a face on it came more than once. */
    lam_groups sheets;                /* Each of one kind, and chosen or left out as a whole. */
    LAM_ARRAY(ranked_sheet) doubtful; /* The sheets that may be walls, smallest first. */
    bool two_sided_taken;             /* Step 2 is done. */
} chooser;

static face_kind kind_of(lam_copies copies)
{
    if (copies.against == 0)
        return copies.along == 0 ? ONCE : REPEATED;
    if (copies.along + 1 != copies.against)
        return MOSTLY_ONE_WAY;
    return copies.against == 1 ? BOTH_WAYS : BOTH_WAYS_REPEATED;
}

static void toggle(const chooser *self, uint32_t face)
{
    self->chosen[face] = !self->chosen[face];
    for (uint32_t side = 3 * face; side < 3 * face + 3; side++) {
        if (self->chosen[face])
            self->valence[self->edge_of[side]]++;
        else
            self->valence[self->edge_of[side]]--;
    }
}

static void choose_one_sided(const chooser *self, const lam_copies *copies)
{
    const lam_surface *surface = self->surface;
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++)
        self->kinds[face] = (uint8_t)kind_of(copies[face]);
    for (uint32_t last = 0; last < 3 * lam_surface_faces(surface); last++) {
        if (!lam_side_is_last(surface->rings, last))
            continue;
        uint32_t side = last;
        do {
            side = surface->rings[side];
            self->edge_of[side] = last;
            self->doubled[last] |= self->kinds[side / 3] != ONCE;
        } while (side != last);
    }
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++)
        if (lam_surface_has(surface, face) && copies[face].along + 1 != copies[face].against)
            toggle(self, face);
}

static int by_area(const void *a, const void *b)
{
    const ranked_sheet *p = a, *q = b;
    if (p->area != q->area)
        return p->area < q->area ? -1 : 1;
    return p->sheet < q->sheet ? -1 : 1;
}

/* A sheet that came once is in doubt only if it is flat and meets doubled faces. */
static int list_doubtful(chooser *self, lam_error *err)
{
    for (uint32_t sheet = 0; sheet < self->sheets.count; sheet++) {
        const lam_face_list faces = lam_group(&self->sheets, sheet);
        ranked_sheet ranked = {.sheet = sheet};
        bool meets_doubled = false;
        for (const uint32_t *face = faces.begin; face < faces.end; face++) {
            ranked.area += lam_length(lam_surface_normal(self->surface, *face));
            for (uint32_t side = 3 * *face; side < 3 * *face + 3; side++)
                meets_doubled |= self->doubled[self->edge_of[side]];
        }
        const bool once = self->kinds[*faces.begin] == ONCE;
        if (!meets_doubled || (once && lam_flatness(self->surface, faces) < FLAT))
            continue;
        if (LAM_PUSH(&self->doubtful, ranked, err) < 0)
            return -1;
    }
    if (self->doubtful.count > 1)
        qsort(self->doubtful.at, self->doubtful.count, sizeof(ranked_sheet), by_area);
    return 0;
}

/* Whether a side's edge has two more faces, both behind its face. Then that is no wall, but the
 * common boundary of two solids that overlap. */
static bool bounds_two_solids(const lam_surface *surface, uint32_t side)
{
    const uint32_t second = surface->rings[side], third = surface->rings[second];
    if (second == side || surface->rings[third] != side)
        return false;
    const lam_indexed *mesh = &surface->mesh;
    const lam_vec normal = lam_unit_vec(lam_surface_normal(surface, side / 3));
    const lam_vec origin = lam_side_middle(mesh, side);
    for (uint32_t other = second; other != side; other = surface->rings[other]) {
        const lam_vec apex = lam_indexed_point(mesh, lam_side_to(mesh, lam_side_next(other)));
        if (lam_dot(normal, lam_unit_vec(lam_sub(apex, origin))) > -1e-3)
            return false;
    }
    return true;
}

/* Whether toggling a side's face mends its odd edge. A hole's rim is not mended by widening it. */
static bool mends(const chooser *self, uint32_t side)
{
    const uint32_t edge = self->edge_of[side];
    if (!self->chosen[side / 3])
        return true;
    if (self->valence[edge] == 1)
        return self->two_sided_taken && self->doubled[edge] && self->surface->rings[side] != side;
    return self->kinds[side / 3] != REPEATED || !bounds_two_solids(self->surface, side);
}

/* Toggles a sheet if that mends more edges than it spoils; with `surely`, only if it spoils none.
 */
static bool try_sheet(const chooser *self, uint32_t sheet, bool surely)
{
    const lam_face_list faces = lam_group(&self->sheets, sheet);
    uint32_t mended = 0, spoiled = 0;
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        for (uint32_t side = 3 * *face; side < 3 * *face + 3; side++) {
            const uint32_t mate = lam_side_mate(self->surface->rings, side);
            if (mate != LAM_NO_SIDE && self->sheets.of[mate / 3] == sheet)
                continue;
            if (self->valence[self->edge_of[side]] % 2 == 0)
                spoiled++;
            else
                mended += mends(self, side);
        }
        toggle(self, *face);
    }
    const bool better = mended > spoiled && !(surely && spoiled > 0);
    for (const uint32_t *face = faces.begin; !better && face < faces.end; face++)
        toggle(self, *face);
    return better;
}

static void reduce_odd_edges(const chooser *self)
{
    bool changed = true;
    for (int pass = 0; pass < MOST_PASSES && changed; pass++) {
        changed = pass == 0;
        for (size_t i = 0; i < self->doubtful.count; i++) {
            const uint32_t sheet = self->doubtful.at[i].sheet;
            const bool once = self->kinds[*lam_group(&self->sheets, sheet).begin] == ONCE;
            if (self->two_sided_taken || !once)
                changed |= try_sheet(self, sheet, pass == 0);
        }
    }
}

/* Faces that are left out are joined by edges that have no chosen face. */
static int find_components(const chooser *self, lam_groups *components, lam_error *err)
{
    const lam_surface *surface = self->surface;
    uint32_t *sets = lam_sets_new(lam_surface_faces(surface), err);
    if (!sets)
        return -1;
    for (uint32_t side = 0; side < 3 * lam_surface_faces(surface); side++)
        if (lam_surface_has(surface, side / 3) && self->valence[self->edge_of[side]] == 0)
            lam_sets_join(sets, side / 3, self->edge_of[side] / 3);
    return lam_groups_from_sets(components, surface, sets, err);
}

static bool meets_chosen(const chooser *self, lam_face_list faces)
{
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        for (uint32_t side = 3 * *face; side < 3 * *face + 3; side++)
            if (self->valence[self->edge_of[side]] > 0)
                return true;
    return false;
}

static void add_turn(void *winding, uint32_t face, int32_t turn)
{
    (void)face;
    *(int32_t *)winding += turn;
}

/* Holes and flipped faces mislead some rays, so most must agree. */
static bool is_enclosed(const lam_ray_caster *caster, lam_face_list faces)
{
    const size_t count = (size_t)(faces.end - faces.begin);
    unsigned inside = 0;
    for (unsigned ray = 0; ray < LAM_RAY_DIRECTIONS; ray++) {
        const uint32_t face = faces.begin[ray * count / LAM_RAY_DIRECTIONS];
        const lam_triangle triangle = lam_surface_triangle(caster->surface, face);
        int32_t winding = 0;
        lam_cast_ray(caster, lam_centroid(&triangle), ray, add_turn, &winding);
        inside += winding != 0;
    }
    return 2 * inside > LAM_RAY_DIRECTIONS;
}

/* The walls between two-sided solids came more often than their boundary did. */
static void take_boundary(const chooser *self, lam_face_list faces)
{
    face_kind rarest = BOTH_WAYS_REPEATED;
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        if (self->kinds[*face] == BOTH_WAYS)
            rarest = BOTH_WAYS;
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        if (self->kinds[*face] <= rarest && self->kinds[*face] >= BOTH_WAYS)
            toggle(self, *face);
}

/* A component that meets no chosen face is a shell by itself, which its nesting will judge. */
static int take_two_sided(const chooser *self, lam_error *err)
{
    lam_groups components = {0};
    lam_ray_caster caster = {0};
    bool *is_wall = NULL;
    int result = -1;
    if (find_components(self, &components, err) < 0)
        goto done;
    is_wall = lam_alloc(components.count, sizeof *is_wall, err);
    if (!is_wall)
        goto done;
    for (uint32_t i = 0; i < components.count; i++) {
        const lam_face_list faces = lam_group(&components, i);
        if (self->chosen[*faces.begin] || !meets_chosen(self, faces))
            continue;
        if (!caster.surface && lam_ray_caster_build(&caster, self->surface, self->chosen, err) < 0)
            goto done;
        is_wall[i] = is_enclosed(&caster, faces);
    }
    for (uint32_t i = 0; i < components.count; i++) {
        const lam_face_list faces = lam_group(&components, i);
        if (!self->chosen[*faces.begin] && !is_wall[i])
            take_boundary(self, faces);
    }
    result = 0;
done:
    free(is_wall);
    lam_ray_caster_free(&caster);
    lam_groups_free(&components);
    return result;
}

static int keep_chosen(const chooser *self, uint64_t *dropped, lam_error *err)
{
    lam_surface *surface = self->surface;
    bool any_dropped = false;
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++) {
        if (!lam_surface_has(surface, face))
            continue;
        uint8_t *mark = &surface->marks.at[face];
        if (!self->chosen[face]) {
            *dropped += !(*mark & LAM_FACE_ADDED);
            lam_surface_drop(surface, face);
            any_dropped = true;
        } else if (self->kinds[face] == BOTH_WAYS) {
            *mark |= LAM_FACE_TWO_SIDED;
        } else if (self->kinds[face] >= BOTH_WAYS_REPEATED) {
            *mark |= LAM_FACE_TWO_SIDED | LAM_FACE_REPEATED;
        }
    }
    return any_dropped ? lam_surface_link(surface, err) : 0;
}

static int choose(chooser *self, const lam_copies *copies, uint64_t *dropped, lam_error *err)
{
    choose_one_sided(self, copies);
    if (lam_find_sheets(&self->sheets, self->surface, self->kinds, err) < 0 ||
        list_doubtful(self, err) < 0)
        return -1;
    reduce_odd_edges(self);
    if (take_two_sided(self, err) < 0)
        return -1;
    self->two_sided_taken = true;
    reduce_odd_edges(self);
    return keep_chosen(self, dropped, err);
}

int lam_surface_drop_walls(lam_surface *surface, const lam_copies *copies, uint64_t *dropped,
                           lam_error *err)
{
    const size_t faces = lam_surface_faces(surface);
    bool any_doubled = false;
    for (size_t face = 0; face < faces; face++)
        any_doubled |= kind_of(copies[face]) != ONCE;
    if (!any_doubled)
        return 0;
    chooser self = {
        .surface = surface,
        .kinds = lam_alloc(faces, sizeof *self.kinds, err),
        .chosen = lam_alloc(faces, sizeof *self.chosen, err),
        .edge_of = lam_alloc(3 * faces, sizeof *self.edge_of, err),
        .valence = lam_alloc(3 * faces, sizeof *self.valence, err),
        .doubled = lam_alloc(3 * faces, sizeof *self.doubled, err),
    };
    int result = -1;
    if (self.kinds && self.chosen && self.edge_of && self.valence && self.doubled)
        result = choose(&self, copies, dropped, err);
    free(self.kinds);
    free(self.chosen);
    free(self.edge_of);
    free(self.valence);
    free(self.doubled);
    free(self.doubtful.at);
    lam_groups_free(&self.sheets);
    return result;
}
