/* Chooses the faces that bound the solid. A closed boundary has an even number of faces on every
 * edge, however they are wound, so damage shows as odd edges.
 *
 * 1. Faces that came as often one way as the other are left out, as walls. Near damage, rays tell
 *    what lies on each side instead. Sheets are then taken in or left out wherever that leaves
 *    fewer odd edges.
 * 2. A connected component of what is still left out is a wall only if both its sides are solid.
 *    Otherwise it is the boundary of a two-sided solid, and is taken in.
 * 3. Odd edges are reduced again.
 *
 * The cost is a few passes over the faces, and a few rays for each component and damaged sheet. */
#include "mesh/repair/walls.h"

#include "base/union_find.h"
#include "mesh/repair/sides.h"

enum { MAX_PASSES = 8 };

static const double FLAT = 0.99; /* A cosine. */

/* How a face came. Those from BOTH_WAYS on are two-sided. */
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
    uint32_t faces; /* Before any are restored. */
    const lam_copies *copies;
    uint8_t *kinds;        /* By face. */
    bool *chosen;          /* By face. */
    uint32_t *edge_of;     /* By side: the last side of its edge. */
    uint32_t *valence;     /* By edge: its chosen faces. */
    int32_t *surplus;      /* By edge: how much more often it came one way than the other. */
    bool *doubled;         /* By edge: a face on it came more than once. */
    lam_groups sheets;     /* Each of one kind, and chosen or left out as a whole. */
    lam_sides *sides;      /* By sheet. */
    lam_ray_caster caster; /* Of all faces. */
    LAM_ARRAY(ranked_sheet) doubtful; /* The sheets that may be walls, smallest first. */
    bool two_sided_taken;             /* Step 2 is done. */
} chooser;

static face_kind kind_of(lam_copies copies)
{
    if (copies.against == 0)
        return copies.along == 0 ? ONCE : REPEATED;
    if (lam_net_copies(copies) != 0)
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

static void choose_faces(const chooser *self, lam_face_list faces, bool chosen)
{
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        if (self->chosen[*face] != chosen)
            toggle(self, *face);
}

static void choose_one_sided(const chooser *self)
{
    const lam_copies *copies = self->copies;
    const lam_surface *surface = self->surface;
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++)
        if (lam_surface_has(surface, face))
            self->kinds[face] = (uint8_t)kind_of(copies[face]);
    for (uint32_t last = 0; last < 3 * lam_surface_faces(surface); last++) {
        if (!lam_side_is_last(surface->rings, last))
            continue;
        uint32_t side = last;
        do {
            side = surface->rings[side];
            self->edge_of[side] = last;
            const bool same_way = lam_half_edge_from(&surface->mesh, side) ==
                                  lam_half_edge_from(&surface->mesh, last);
            self->surplus[last] += (same_way ? 1 : -1) * lam_net_copies(copies[side / 3]);
            self->doubled[last] |= self->kinds[side / 3] != ONCE;
        } while (side != last);
    }
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++)
        if (lam_surface_has(surface, face) && lam_net_copies(copies[face]) != 0)
            toggle(self, face);
}

/* What is left of a wall must not be joined to the sheet beside it, as it is when a hole has taken
 * the third face from their edge. */
static bool may_be_half_a_wall(const chooser *self, uint32_t face)
{
    unsigned unbalanced = 0;
    bool meets_doubled = false;
    for (uint32_t side = 3 * face; side < 3 * face + 3; side++) {
        unbalanced += self->surplus[self->edge_of[side]] != 0;
        meets_doubled |= self->doubled[self->edge_of[side]];
    }
    return self->kinds[face] == ONCE && meets_doubled && unbalanced > 1;
}

static int find_sheets(chooser *self, lam_error *err)
{
    uint8_t *kinds = lam_alloc_raw(self->faces, sizeof *kinds, err);
    if (!kinds)
        return -1;
    for (uint32_t face = 0; face < self->faces; face++)
        kinds[face] = may_be_half_a_wall(self, face) ? LAM_KIND_ALONE : self->kinds[face];
    const int result = lam_find_sheets(&self->sheets, self->surface, kinds, err);
    free(kinds);
    return result;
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

static lam_sides sides_of(const chooser *self, uint32_t sheet)
{
    if (self->sides[sheet] == LAM_SIDES_UNKNOWN)
        self->sides[sheet] =
            lam_probe_sides(&self->caster, self->copies, lam_group(&self->sheets, sheet));
    return self->sides[sheet];
}

static bool is_balanced(const chooser *self, lam_face_list faces)
{
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        for (uint32_t side = 3 * *face; side < 3 * *face + 3; side++)
            if (self->surplus[self->edge_of[side]] != 0)
                return false;
    return true;
}

static bool branches(const lam_surface *surface, lam_face_list faces)
{
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        for (uint32_t side = 3 * *face; side < 3 * *face + 3; side++)
            if (surface->rings[surface->rings[side]] != side)
                return true;
    return false;
}

/* Near damage, the way that a sheet came says little, so its sides are probed. Only where a surface
 * branches is there a choice. */
static void choose_by_sides(const chooser *self)
{
    for (size_t i = 0; i < self->doubtful.count; i++) {
        const uint32_t sheet = self->doubtful.at[i].sheet;
        const lam_face_list faces = lam_group(&self->sheets, sheet);
        const face_kind kind = self->kinds[*faces.begin];
        if (kind != REPEATED && kind != MOSTLY_ONE_WAY && is_balanced(self, faces))
            continue;
        if (!branches(self->surface, faces))
            continue;
        const lam_sides sides = sides_of(self, sheet);
        if (lam_sides_are_solid(sides) || (sides == LAM_SIDES_UNWOUND && kind == MOSTLY_ONE_WAY))
            choose_faces(self, faces, false);
        else if (sides == LAM_SIDES_DIFFER)
            choose_faces(self, faces, true);
    }
}

static void take_exposed(const chooser *self)
{
    for (uint32_t sheet = 0; sheet < self->sheets.count; sheet++)
        if (self->sides[sheet] == LAM_SIDES_EXPOSED)
            choose_faces(self, lam_group(&self->sheets, sheet), true);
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
        const lam_vec apex = lam_indexed_point(mesh, lam_half_edge_to(mesh, lam_side_next(other)));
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
    if (self->valence[edge] == 1 && self->kinds[side / 3] != MOSTLY_ONE_WAY)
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
            const uint32_t mate = lam_half_edge_twin(self->surface->rings, side);
            if (mate != LAM_NO_HALF_EDGE && self->sheets.of[mate / 3] == sheet)
                continue;
            if (self->valence[self->edge_of[side]] % 2 == 0)
                spoiled++;
            else
                mended += mends(self, side);
        }
        toggle(self, *face);
    }
    const bool taken = self->chosen[*faces.begin];
    bool better = mended > spoiled && !(surely && spoiled > 0);
    if (better && taken)
        better = spoiled == 0 || (!lam_sides_are_solid(sides_of(self, sheet)) &&
                                  sides_of(self, sheet) != LAM_SIDES_UNCLEAR);
    else if (better)
        better = sides_of(self, sheet) != LAM_SIDES_EXPOSED;
    if (!better)
        choose_faces(self, faces, !taken);
    return better;
}

static void reduce_odd_edges(const chooser *self)
{
    bool changed = true;
    for (int pass = 0; pass < MAX_PASSES && changed; pass++) {
        changed = pass == 0;
        for (size_t i = 0; i < self->doubtful.count; i++) {
            const uint32_t sheet = self->doubtful.at[i].sheet;
            const bool once = self->kinds[*lam_group(&self->sheets, sheet).begin] == ONCE;
            if (self->two_sided_taken || !once)
                changed |= try_sheet(self, sheet, pass == 0);
        }
    }
}

/* Faces that are left out are joined by edges that have no chosen face and no damage. */
static int find_components(const chooser *self, lam_groups *components, lam_error *err)
{
    const lam_surface *surface = self->surface;
    uint32_t *sets = lam_union_find_new(lam_surface_faces(surface), err);
    if (!sets)
        return -1;
    for (uint32_t side = 0; side < 3 * lam_surface_faces(surface); side++) {
        const uint32_t edge = self->edge_of[side];
        if (lam_surface_has(surface, side / 3) && self->valence[edge] == 0 &&
            self->surplus[edge] == 0)
            lam_union_find_union(sets, side / 3, edge / 3);
    }
    return lam_groups_from_sets(components, surface, sets, err);
}

/* Whether an edge of these faces lies within a chosen surface. */
static bool meets_chosen(const chooser *self, lam_face_list faces)
{
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        for (uint32_t side = 3 * *face; side < 3 * *face + 3; side++)
            if (self->valence[self->edge_of[side]] > 1)
                return true;
    return false;
}

/* Which faces of a component are the boundary of a two-sided solid: the kinds up to this one. The
 * walls between two-sided solids came more often than their boundary did. A component that is
 * attached to no chosen surface is a shell by itself, which its nesting will judge. */
static face_kind boundary_kind(const chooser *self, lam_face_list faces)
{
    const bool attached = meets_chosen(self, faces);
    const lam_sides sides =
        attached ? lam_probe_sides(&self->caster, self->copies, faces) : LAM_SIDES_UNKNOWN;
    if (lam_sides_are_solid(sides))
        return ONCE;
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        if (self->kinds[*face] == BOTH_WAYS)
            return BOTH_WAYS;
    return !attached || sides == LAM_SIDES_EXPOSED ? BOTH_WAYS_REPEATED : ONCE;
}

static int take_two_sided(const chooser *self, lam_error *err)
{
    lam_groups components = {0};
    face_kind *most = NULL;
    if (find_components(self, &components, err) == 0)
        most = lam_alloc(components.count, sizeof *most, err);
    for (uint32_t i = 0; most && i < components.count; i++) {
        const lam_face_list faces = lam_group(&components, i);
        most[i] = self->chosen[*faces.begin] ? ONCE : boundary_kind(self, faces);
    }
    for (uint32_t face = 0; most && face < self->faces; face++)
        if (self->kinds[face] >= BOTH_WAYS && self->kinds[face] <= most[components.of[face]])
            toggle(self, face);
    const int result = most ? 0 : -1;
    free(most);
    lam_groups_free(&components);
    return result;
}

static bool is_chosen_and_repeated(const chooser *self, uint32_t face)
{
    return self->chosen[face] && self->kinds[face] >= BOTH_WAYS_REPEATED;
}

static bool meets_odd_branch(const chooser *self, lam_face_list faces)
{
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        for (uint32_t side = 3 * *face; side < 3 * *face + 3; side++) {
            const uint32_t valence = self->valence[self->edge_of[side]];
            if (valence > 1 && valence % 2 == 1)
                return true;
        }
    }
    return false;
}

/* Faces that came three times bounded a one-sided solid. Where a two-sided one has been taken in
 * beside them, they have become walls. */
static int leave_out_covered(const chooser *self, lam_error *err)
{
    const lam_surface *surface = self->surface;
    uint32_t *sets = lam_union_find_new(lam_surface_faces(surface), err);
    if (!sets)
        return -1;
    for (uint32_t side = 0; side < 3 * lam_surface_faces(surface); side++) {
        if (!is_chosen_and_repeated(self, side / 3))
            continue;
        uint32_t other = surface->rings[side];
        while (!is_chosen_and_repeated(self, other / 3))
            other = surface->rings[other];
        lam_union_find_union(sets, side / 3, other / 3);
    }
    lam_groups components = {0};
    const int result = lam_groups_from_sets(&components, surface, sets, err);
    for (uint32_t i = 0; result == 0 && i < components.count; i++) {
        const lam_face_list faces = lam_group(&components, i);
        if (is_chosen_and_repeated(self, *faces.begin) && meets_odd_branch(self, faces))
            for (const uint32_t *face = faces.begin; face < faces.end; face++)
                toggle(self, *face);
    }
    lam_groups_free(&components);
    return result;
}

/* Whether the chosen faces on an edge balance, when each runs the way that it mostly came. */
static bool is_closed_as_chosen(const chooser *self, uint32_t last)
{
    const lam_indexed *mesh = &self->surface->mesh;
    int32_t surplus = 0;
    bool two_sided = false;
    uint32_t side = last;
    do {
        side = self->surface->rings[side];
        if (!self->chosen[side / 3])
            continue;
        const int32_t net = lam_net_copies(self->copies[side / 3]);
        const bool same_way = lam_half_edge_from(mesh, side) == lam_half_edge_from(mesh, last);
        surplus += same_way == (net > 0) ? 1 : -1;
        two_sided |= net == 0;
    } while (side != last);
    return two_sided ? self->valence[last] % 2 == 0 : surplus == 0;
}

/* Whether a connected component came closed and the right way out, and the choice has opened it. */
static bool is_spoiled(const chooser *self, lam_face_list faces)
{
    bool opened = false, one_sided = false;
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        const bool cancels = lam_net_copies(self->copies[*face]) == 0;
        const lam_sides sides = self->sides[self->sheets.of[*face]];
        if (sides == LAM_SIDES_OPPOSED || (cancels && sides == LAM_SIDES_EXPOSED))
            return false;
        one_sided |= !cancels;
        /* Where two solids share a boundary, its edges are as even without it. */
        opened |=
            !self->chosen[*face] && self->kinds[*face] == REPEATED && sides != LAM_SIDES_SOLID;
        for (uint32_t side = 3 * *face; side < 3 * *face + 3; side++)
            opened |= self->edge_of[side] == side && !is_closed_as_chosen(self, side);
    }
    return opened && one_sided && is_balanced(self, faces);
}

/* Puts back a face as often as it came one way more than the other. */
static int restore(chooser *self, uint32_t face, lam_error *err)
{
    const int32_t net = lam_net_copies(self->copies[face]);
    self->kinds[face] = ONCE;
    self->chosen[face] = net != 0;
    lam_face corners = self->surface->mesh.faces.at[face];
    if (net < 0)
        corners = (lam_face){{corners.vertex[0], corners.vertex[2], corners.vertex[1]}};
    self->surface->mesh.faces.at[face] = corners;
    for (int32_t i = 1; i < abs(net); i++)
        if (LAM_PUSH(&self->surface->mesh.faces, corners, err) < 0 ||
            LAM_PUSH(&self->surface->marks, LAM_FACE_ADDED, err) < 0)
            return -1;
    return 0;
}

/* Solids that overlap as well as touch have no boundary among their faces. They stay as they came,
 * but for faces that cancel. */
static int restore_overlapping(chooser *self, lam_error *err)
{
    const lam_surface *surface = self->surface;
    uint32_t *sets = lam_union_find_new(lam_surface_faces(surface), err);
    if (!sets)
        return -1;
    for (uint32_t side = 0; side < 3 * lam_surface_faces(surface); side++)
        if (lam_surface_has(surface, side / 3))
            lam_union_find_union(sets, side / 3, self->edge_of[side] / 3);
    lam_groups components = {0};
    int result = lam_groups_from_sets(&components, surface, sets, err);
    for (uint32_t i = 0; result == 0 && i < components.count; i++) {
        const lam_face_list faces = lam_group(&components, i);
        if (!is_spoiled(self, faces))
            continue;
        for (const uint32_t *face = faces.begin; result == 0 && face < faces.end; face++)
            result = restore(self, *face, err);
    }
    lam_groups_free(&components);
    return result;
}

static int keep_chosen(const chooser *self, uint64_t *dropped, lam_error *err)
{
    lam_surface *surface = self->surface;
    for (uint32_t face = 0; face < self->faces; face++) {
        if (!lam_surface_has(surface, face))
            continue;
        uint8_t *mark = &surface->marks.at[face];
        if (!self->chosen[face]) {
            *dropped += !(*mark & LAM_FACE_ADDED);
            lam_surface_drop(surface, face);
        } else if (self->kinds[face] == BOTH_WAYS) {
            *mark |= LAM_FACE_TWO_SIDED;
        } else if (self->kinds[face] >= BOTH_WAYS_REPEATED) {
            *mark |= LAM_FACE_TWO_SIDED | LAM_FACE_REPEATED;
        }
    }
    return lam_surface_link(surface, err);
}

static int choose(chooser *self, uint64_t *dropped, lam_error *err)
{
    choose_one_sided(self);
    if (find_sheets(self, err) < 0 || list_doubtful(self, err) < 0 ||
        lam_ray_caster_build(&self->caster, self->surface, NULL, err) < 0)
        return -1;
    self->sides = lam_alloc(self->sheets.count, sizeof *self->sides, err);
    if (!self->sides)
        return -1;
    choose_by_sides(self);
    reduce_odd_edges(self);
    if (take_two_sided(self, err) < 0 || leave_out_covered(self, err) < 0)
        return -1;
    take_exposed(self);
    self->two_sided_taken = true;
    reduce_odd_edges(self);
    if (restore_overlapping(self, err) < 0)
        return -1;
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
        .faces = (uint32_t)faces,
        .copies = copies,
        .surplus = lam_alloc(3 * faces, sizeof *self.surplus, err),
        .kinds = lam_alloc(faces, sizeof *self.kinds, err),
        .chosen = lam_alloc(faces, sizeof *self.chosen, err),
        .edge_of = lam_alloc(3 * faces, sizeof *self.edge_of, err),
        .valence = lam_alloc(3 * faces, sizeof *self.valence, err),
        .doubled = lam_alloc(3 * faces, sizeof *self.doubled, err),
    };
    int result = -1;
    if (self.surplus && self.kinds && self.chosen && self.edge_of && self.valence && self.doubled)
        result = choose(&self, dropped, err);
    free(self.surplus);
    free(self.sides);
    lam_ray_caster_free(&self.caster);
    free(self.kinds);
    free(self.chosen);
    free(self.edge_of);
    free(self.valence);
    free(self.doubled);
    free(self.doubtful.at);
    lam_groups_free(&self.sheets);
    return result;
}
