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

#include <assert.h>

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
    uint8_t *kinds;         /* By face. */
    bool *chosen;           /* By face. */
    uint32_t *edge_of;      /* By half-edge: the last half-edge of its edge. */
    uint32_t *valence;      /* By edge: its chosen faces. */
    int32_t *surplus;       /* By edge: how much more often it came one way than the other. */
    bool *duplicated;       /* By edge: a face on it came more than once. */
    lam_face_groups sheets; /* Each of one kind, and chosen or left out as a whole. */
    lam_sides *sides;       /* By sheet. */
    lam_ray_caster caster;  /* Of all faces. */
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
    assert(face < self->faces);
    self->chosen[face] = !self->chosen[face];
    for (uint32_t half_edge = 3 * face; half_edge < 3 * face + 3; half_edge++) {
        if (self->chosen[face])
            self->valence[self->edge_of[half_edge]]++;
        else
            self->valence[self->edge_of[half_edge]]--;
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
        if (!lam_half_edge_is_last(surface->radial, last))
            continue;
        uint32_t half_edge = last;
        do {
            half_edge = surface->radial[half_edge];
            self->edge_of[half_edge] = last;
            const bool same_way = lam_half_edge_from(&surface->mesh, half_edge) ==
                                  lam_half_edge_from(&surface->mesh, last);
            self->surplus[last] += (same_way ? 1 : -1) * lam_net_copies(copies[half_edge / 3]);
            self->duplicated[last] |= self->kinds[half_edge / 3] != ONCE;
        } while (half_edge != last);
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
    bool meets_duplicate = false;
    for (uint32_t half_edge = 3 * face; half_edge < 3 * face + 3; half_edge++) {
        unbalanced += self->surplus[self->edge_of[half_edge]] != 0;
        meets_duplicate |= self->duplicated[self->edge_of[half_edge]];
    }
    return self->kinds[face] == ONCE && meets_duplicate && unbalanced > 1;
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

/* A sheet that came once is in doubt only if it is flat and meets duplicate faces. */
static int list_doubtful(chooser *self, lam_error *err)
{
    for (uint32_t sheet = 0; sheet < self->sheets.count; sheet++) {
        const lam_face_list faces = lam_face_groups_get(&self->sheets, sheet);
        ranked_sheet ranked = {.sheet = sheet};
        bool meets_duplicate = false;
        for (const uint32_t *face = faces.begin; face < faces.end; face++) {
            ranked.area += lam_length(lam_surface_normal(self->surface, *face));
            for (uint32_t half_edge = 3 * *face; half_edge < 3 * *face + 3; half_edge++)
                meets_duplicate |= self->duplicated[self->edge_of[half_edge]];
        }
        const bool once = self->kinds[*faces.begin] == ONCE;
        if (!meets_duplicate || (once && lam_sheet_flatness(self->surface, faces) < FLAT))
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
            lam_probe_sides(&self->caster, self->copies, lam_face_groups_get(&self->sheets, sheet));
    return self->sides[sheet];
}

static bool is_balanced(const chooser *self, lam_face_list faces)
{
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        for (uint32_t half_edge = 3 * *face; half_edge < 3 * *face + 3; half_edge++)
            if (self->surplus[self->edge_of[half_edge]] != 0)
                return false;
    return true;
}

static bool is_non_manifold(const lam_surface *surface, lam_face_list faces)
{
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        for (uint32_t half_edge = 3 * *face; half_edge < 3 * *face + 3; half_edge++)
            if (surface->radial[surface->radial[half_edge]] != half_edge)
                return true;
    return false;
}

/* Near damage, the way that a sheet came says little, so its sides are probed. Only where a surface
 * branches is there a choice. */
static void choose_by_sides(const chooser *self)
{
    for (size_t i = 0; i < self->doubtful.count; i++) {
        const uint32_t sheet = self->doubtful.at[i].sheet;
        const lam_face_list faces = lam_face_groups_get(&self->sheets, sheet);
        const face_kind kind = self->kinds[*faces.begin];
        if (kind != REPEATED && kind != MOSTLY_ONE_WAY && is_balanced(self, faces))
            continue;
        if (!is_non_manifold(self->surface, faces))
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
            choose_faces(self, lam_face_groups_get(&self->sheets, sheet), true);
}

/* Whether a half-edge's edge has two more faces, both behind its face. Then that is no wall, but
 * the common boundary of two solids that overlap. */
static bool bounds_two_solids(const lam_surface *surface, uint32_t half_edge)
{
    const uint32_t second = surface->radial[half_edge], third = surface->radial[second];
    if (second == half_edge || surface->radial[third] != half_edge)
        return false;
    const lam_indexed *mesh = &surface->mesh;
    const lam_vec normal = lam_unit_vec(lam_surface_normal(surface, half_edge / 3));
    const lam_vec origin = lam_half_edge_midpoint(mesh, half_edge);
    for (uint32_t other = second; other != half_edge; other = surface->radial[other]) {
        const lam_vec apex =
            lam_indexed_point(mesh, lam_half_edge_to(mesh, lam_half_edge_next(other)));
        if (lam_dot(normal, lam_unit_vec(lam_sub(apex, origin))) > -1e-3)
            return false;
    }
    return true;
}

/* Whether toggling a half-edge's face repairs its odd edge. A hole's boundary is not repaired by
 * widening it. */
static bool repairs_edge(const chooser *self, uint32_t half_edge)
{
    const uint32_t edge = self->edge_of[half_edge];
    if (!self->chosen[half_edge / 3])
        return true;
    if (self->valence[edge] == 1 && self->kinds[half_edge / 3] != MOSTLY_ONE_WAY)
        return self->two_sided_taken && self->duplicated[edge] &&
               self->surface->radial[half_edge] != half_edge;
    return self->kinds[half_edge / 3] != REPEATED || !bounds_two_solids(self->surface, half_edge);
}

/* Toggles a sheet if that repairs more edges than it breaks; with `strict`, only if it breaks
 * none. */
static bool try_sheet(const chooser *self, uint32_t sheet, bool strict)
{
    const lam_face_list faces = lam_face_groups_get(&self->sheets, sheet);
    uint32_t repaired = 0, broken = 0;
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        for (uint32_t half_edge = 3 * *face; half_edge < 3 * *face + 3; half_edge++) {
            const uint32_t twin = lam_half_edge_twin(self->surface->radial, half_edge);
            if (twin != LAM_NO_HALF_EDGE && self->sheets.of[twin / 3] == sheet)
                continue;
            if (self->valence[self->edge_of[half_edge]] % 2 == 0)
                broken++;
            else
                repaired += repairs_edge(self, half_edge);
        }
        toggle(self, *face);
    }
    const bool taken = self->chosen[*faces.begin];
    bool better = repaired > broken && !(strict && broken > 0);
    if (better && taken)
        better = broken == 0 || (!lam_sides_are_solid(sides_of(self, sheet)) &&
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
            const bool once = self->kinds[*lam_face_groups_get(&self->sheets, sheet).begin] == ONCE;
            if (self->two_sided_taken || !once)
                changed |= try_sheet(self, sheet, pass == 0);
        }
    }
}

/* Faces that are left out are joined by edges that have no chosen face and no damage. */
static int find_components(const chooser *self, lam_face_groups *components, lam_error *err)
{
    const lam_surface *surface = self->surface;
    uint32_t *sets = lam_union_find_new(lam_surface_faces(surface), err);
    if (!sets)
        return -1;
    for (uint32_t half_edge = 0; half_edge < 3 * lam_surface_faces(surface); half_edge++) {
        const uint32_t edge = self->edge_of[half_edge];
        if (lam_surface_has(surface, half_edge / 3) && self->valence[edge] == 0 &&
            self->surplus[edge] == 0)
            lam_union_find_union(sets, half_edge / 3, edge / 3);
    }
    return lam_face_groups_from_sets(components, surface, sets, err);
}

/* Whether an edge of these faces lies within a chosen surface. */
static bool meets_chosen(const chooser *self, lam_face_list faces)
{
    for (const uint32_t *face = faces.begin; face < faces.end; face++)
        for (uint32_t half_edge = 3 * *face; half_edge < 3 * *face + 3; half_edge++)
            if (self->valence[self->edge_of[half_edge]] > 1)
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
    lam_face_groups components = {0};
    face_kind *max_kind = NULL;
    if (find_components(self, &components, err) == 0)
        max_kind = lam_alloc(components.count, sizeof *max_kind, err);
    for (uint32_t i = 0; max_kind && i < components.count; i++) {
        const lam_face_list faces = lam_face_groups_get(&components, i);
        max_kind[i] = self->chosen[*faces.begin] ? ONCE : boundary_kind(self, faces);
    }
    for (uint32_t face = 0; max_kind && face < self->faces; face++)
        if (self->kinds[face] >= BOTH_WAYS && self->kinds[face] <= max_kind[components.of[face]])
            toggle(self, face);
    const int result = max_kind ? 0 : -1;
    free(max_kind);
    lam_face_groups_free(&components);
    return result;
}

static bool is_chosen_and_repeated(const chooser *self, uint32_t face)
{
    return self->chosen[face] && self->kinds[face] >= BOTH_WAYS_REPEATED;
}

static bool meets_odd_branch(const chooser *self, lam_face_list faces)
{
    for (const uint32_t *face = faces.begin; face < faces.end; face++) {
        for (uint32_t half_edge = 3 * *face; half_edge < 3 * *face + 3; half_edge++) {
            const uint32_t valence = self->valence[self->edge_of[half_edge]];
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
    for (uint32_t half_edge = 0; half_edge < 3 * lam_surface_faces(surface); half_edge++) {
        if (!is_chosen_and_repeated(self, half_edge / 3))
            continue;
        uint32_t other = surface->radial[half_edge];
        while (!is_chosen_and_repeated(self, other / 3))
            other = surface->radial[other];
        lam_union_find_union(sets, half_edge / 3, other / 3);
    }
    lam_face_groups components = {0};
    const int result = lam_face_groups_from_sets(&components, surface, sets, err);
    for (uint32_t i = 0; result == 0 && i < components.count; i++) {
        const lam_face_list faces = lam_face_groups_get(&components, i);
        if (is_chosen_and_repeated(self, *faces.begin) && meets_odd_branch(self, faces))
            for (const uint32_t *face = faces.begin; face < faces.end; face++)
                toggle(self, *face);
    }
    lam_face_groups_free(&components);
    return result;
}

/* Whether the chosen faces on an edge balance, when each runs the way that it mostly came. */
static bool is_closed_as_chosen(const chooser *self, uint32_t last)
{
    const lam_indexed *mesh = &self->surface->mesh;
    int32_t surplus = 0;
    bool two_sided = false;
    uint32_t half_edge = last;
    do {
        half_edge = self->surface->radial[half_edge];
        if (!self->chosen[half_edge / 3])
            continue;
        const int32_t net = lam_net_copies(self->copies[half_edge / 3]);
        const bool same_way = lam_half_edge_from(mesh, half_edge) == lam_half_edge_from(mesh, last);
        surplus += same_way == (net > 0) ? 1 : -1;
        two_sided |= net == 0;
    } while (half_edge != last);
    return two_sided ? self->valence[last] % 2 == 0 : surplus == 0;
}

/* Whether a connected component came closed and the right way out, and the choice has opened it. */
static bool is_broken_open(const chooser *self, lam_face_list faces)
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
        for (uint32_t half_edge = 3 * *face; half_edge < 3 * *face + 3; half_edge++)
            opened |=
                self->edge_of[half_edge] == half_edge && !is_closed_as_chosen(self, half_edge);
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
    for (uint32_t half_edge = 0; half_edge < 3 * lam_surface_faces(surface); half_edge++)
        if (lam_surface_has(surface, half_edge / 3))
            lam_union_find_union(sets, half_edge / 3, self->edge_of[half_edge] / 3);
    lam_face_groups components = {0};
    int result = lam_face_groups_from_sets(&components, surface, sets, err);
    for (uint32_t i = 0; result == 0 && i < components.count; i++) {
        const lam_face_list faces = lam_face_groups_get(&components, i);
        if (!is_broken_open(self, faces))
            continue;
        for (const uint32_t *face = faces.begin; result == 0 && face < faces.end; face++)
            result = restore(self, *face, err);
    }
    lam_face_groups_free(&components);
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
    if (find_sheets(self, err) < 0)
        return -1;
    if (list_doubtful(self, err) < 0)
        return -1;
    if (lam_ray_caster_build(&self->caster, self->surface, NULL, err) < 0)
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
    bool any_duplicate = false;
    for (size_t face = 0; face < faces; face++)
        any_duplicate |= kind_of(copies[face]) != ONCE;
    if (!any_duplicate)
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
        .duplicated = lam_alloc(3 * faces, sizeof *self.duplicated, err),
    };
    int result = -1;
    if (self.surplus && self.kinds && self.chosen && self.edge_of && self.valence &&
        self.duplicated)
        result = choose(&self, dropped, err);
    free(self.surplus);
    free(self.sides);
    lam_ray_caster_free(&self.caster);
    free(self.kinds);
    free(self.chosen);
    free(self.edge_of);
    free(self.valence);
    free(self.duplicated);
    free(self.doubtful.at);
    lam_face_groups_free(&self.sheets);
    return result;
}
