/* Shells are judged from the largest down. From a few points just inside each, a ray along X counts
 * how the shells before it wind around. */
#include "mesh/nesting.h"

#include "base/sets.h"
#include "mesh/bins.h"
#include "mesh/measure.h"

enum { SAMPLES = 16, FACES_PER_SLAB = 32, MOST_SLABS = 1 << 16 };

static int find_shells(const lam_surface *surface, lam_nesting *self, lam_error *err)
{
    const uint32_t faces = lam_surface_faces(surface);
    uint32_t *label = self->shell_of = lam_sets_new(faces, err);
    if (!label)
        return -1;
    for (uint32_t side = 0; side < 3 * faces; side++)
        if (surface->rings[side] > side && surface->rings[side] != LAM_NO_SIDE)
            lam_sets_join(label, side / 3, surface->rings[side] / 3);
    /* A face's parent is always an earlier face, whose label has by then become its shell. */
    for (uint32_t face = 0; face < faces; face++) {
        if (!lam_surface_has(surface, face))
            continue;
        const bool first = label[face] == face;
        label[face] = first ? (uint32_t)self->shells.count : label[label[face]];
        const lam_shell fresh = {.box = lam_box_empty(), .closed = true};
        if (first && LAM_PUSH(&self->shells, fresh, err) < 0)
            return -1;
    }
    return 0;
}

static void measure_shells(const lam_surface *surface, const lam_nesting *self)
{
    const lam_vec pivot = lam_box_centre(surface->box);
    for (uint32_t face = 0; face < lam_surface_faces(surface); face++) {
        if (!lam_surface_has(surface, face))
            continue;
        lam_shell *shell = &self->shells.at[self->shell_of[face]];
        const lam_triangle triangle = lam_surface_triangle(surface, face);
        const uint8_t mark = surface->marks.at[face];
        shell->volume += lam_cone_volume(&triangle, pivot);
        shell->area += lam_length(lam_area_normal(&triangle)) / 2;
        shell->faces++;
        shell->kept += mark == 0;
        shell->turned += mark != 0 && !(mark & LAM_FACE_ADDED);
        for (uint32_t i = 0; i < 3; i++) {
            shell->box = lam_box_with(shell->box, lam_corner(&triangle, (int)i));
            if (lam_side_is_last(surface->rings, 3 * face + i) &&
                lam_edge_at(&surface->mesh, surface->rings, 3 * face + i).surplus != 0)
                shell->closed = false;
        }
    }
    for (size_t i = 0; i < self->shells.count; i++) {
        lam_shell *shell = &self->shells.at[i];
        const double far = lam_box_reach(shell->box);
        shell->flat = shell->closed && fabs(shell->volume) <= shell->area * far * 0x1p-24;
    }
}

/* Whether its faces agreed well enough for their way to be what its maker meant. */
static bool is_sure(const lam_shell *shell)
{
    return shell->turned == 0 || shell->kept >= 2 * shell->turned + 6;
}

/* Three winding numbers at a point; or what one shell, as it stands, counts toward each. */
typedef struct {
    int32_t mended;    /* With every shell facing as it ought. */
    int32_t as_meant;  /* With the sure ones as they came. */
    int32_t enclosing; /* With all of them facing out. */
} windings;

typedef struct {
    double size;
    uint32_t shell;
    uint32_t seen, sampled;
    uint32_t samples[SAMPLES]; /* Faces. */
} candidate;

typedef struct {
    const lam_surface *surface;
    const lam_nesting *nesting;
    lam_bins bins;
    uint32_t slabs;
    windings *weights; /* By shell; zero until it has been judged. */
} prober;

static uint32_t slab_at(const prober *self, double z)
{
    const lam_box box = self->surface->box;
    const double share = (z - box.min.z) / (box.max.z - box.min.z);
    return (uint32_t)fmin(fmax(share * self->slabs, 0), self->slabs - 1);
}

static void find_slabs(const void *context, size_t first, size_t end, lam_reach *reach)
{
    const prober *self = context;
    for (uint32_t face = (uint32_t)first; face < end; face++, reach++) {
        const lam_triangle triangle = lam_surface_triangle(self->surface, face);
        const lam_box box = lam_triangle_box(&triangle);
        *reach = lam_surface_has(self->surface, face)
                     ? (lam_reach){slab_at(self, box.min.z), slab_at(self, box.max.z)}
                     : (lam_reach){1, 0};
    }
}

/* 1 if a ray along +X leaves through a triangle, -1 if it enters, or 0. Each edge is worked out
 * from its lower end, so that the faces on it agree. */
static int32_t ray_through(const lam_triangle *triangle, lam_vec from)
{
    int32_t turn = 0;
    for (int i = 0; i < 3; i++) {
        const lam_vec a = lam_corner(triangle, i), b = lam_corner(triangle, (i + 1) % 3);
        const lam_vec low = a.z < b.z ? a : b, high = a.z < b.z ? b : a;
        if (low.z <= from.z && from.z < high.z &&
            (high.y - low.y) * (from.z - low.z) > (from.y - low.y) * (high.z - low.z))
            turn += a.z < b.z ? 1 : -1;
    }
    return turn && turn * lam_cone_volume(triangle, from) > 0 ? turn : 0;
}

static windings probe(const prober *self, lam_vec point)
{
    windings sum = {0};
    for (unsigned level = 0; level < self->bins.levels; level++) {
        const lam_bin bin = lam_bins_get(&self->bins, slab_at(self, point.z), level);
        for (const uint32_t *face = bin.begin; face < bin.end; face++) {
            const windings weight = self->weights[self->nesting->shell_of[*face]];
            if (weight.enclosing == 0)
                continue;
            const lam_triangle triangle = lam_surface_triangle(self->surface, *face);
            const int32_t turn = ray_through(&triangle, point);
            sum.mended += turn * weight.mended;
            sum.as_meant += turn * weight.as_meant;
            sum.enclosing += turn * weight.enclosing;
        }
    }
    return sum;
}

static void judge(const prober *self, const candidate *which, bool outward_only)
{
    lam_shell *shell = &self->nesting->shells.at[which->shell];
    const int32_t faces_out = shell->volume > 0 ? 1 : -1;
    const double step = -1e-3 * shell->volume / shell->area; /* Well short of the far wall. */
    uint32_t in_solid = 0, in_open = 0;
    int32_t meant = 0;
    for (uint32_t i = 0; i < which->sampled; i++) {
        const lam_triangle triangle = lam_surface_triangle(self->surface, which->samples[i]);
        const lam_vec inward = lam_scale(lam_unit_vec(lam_area_normal(&triangle)), step);
        const windings around = probe(self, lam_add(lam_centroid(&triangle), inward));
        in_solid += around.mended > 0;
        in_open += around.enclosing == 0;
        meant += around.as_meant;
    }
    int32_t ought = 1;
    if (in_solid > 0 && (in_open == 0 || outward_only))
        ought = is_sure(shell) ? (meant < 0 ? -faces_out : faces_out)
                               : (in_solid == which->sampled ? -1 : 1);
    shell->inside_out = ought != faces_out;
    const int32_t mend = shell->inside_out ? -1 : 1;
    self->weights[which->shell] = (windings){mend, is_sure(shell) ? 1 : mend, faces_out};
}

static int by_falling_size(const void *a, const void *b)
{
    const candidate *p = a, *q = b;
    return p->size != q->size ? (p->size < q->size ? 1 : -1) : (p->shell > q->shell ? 1 : -1);
}

static void choose_samples(const prober *self, candidate *candidates)
{
    const lam_nesting *nesting = self->nesting;
    for (uint32_t face = 0; face < lam_surface_faces(self->surface); face++) {
        if (!lam_surface_has(self->surface, face))
            continue;
        const lam_shell *shell = &nesting->shells.at[nesting->shell_of[face]];
        candidate *each = &candidates[nesting->shell_of[face]];
        each->shell = nesting->shell_of[face];
        each->size = shell->closed && !shell->flat ? fabs(shell->volume) : 0;
        if ((uint64_t)each->seen++ * SAMPLES >= (uint64_t)each->sampled * shell->faces)
            each->samples[each->sampled++] = face;
    }
    qsort(candidates, nesting->shells.count, sizeof *candidates, by_falling_size);
}

static int judge_all(const lam_surface *surface, const lam_nesting *nesting, bool outward_only,
                     lam_error *err)
{
    const size_t count = nesting->shells.count;
    const uint32_t faces = lam_surface_faces(surface);
    prober self = {surface, nesting, .slabs = LAM_MIN(faces / FACES_PER_SLAB + 1, MOST_SLABS),
                   .weights = lam_alloc(count, sizeof(windings), err)};
    candidate *candidates = lam_alloc(count, sizeof *candidates, err);
    int result = -1;
    if (self.weights && candidates)
        result = lam_bins_build(&self.bins, faces, self.slabs, find_slabs, &self, err);
    if (result == 0)
        choose_samples(&self, candidates);
    for (size_t i = 0; result == 0 && i < count && candidates[i].size > 0; i++)
        judge(&self, &candidates[i], outward_only);
    lam_bins_free(&self.bins);
    free(candidates);
    free(self.weights);
    return result;
}

int lam_surface_nest(const lam_surface *surface, bool outward_only, lam_nesting *nesting,
                     lam_error *err)
{
    if (find_shells(surface, nesting, err) < 0)
        return -1;
    measure_shells(surface, nesting);
    bool doubt = false;
    for (size_t i = 0; i < nesting->shells.count; i++) {
        const lam_shell *shell = &nesting->shells.at[i];
        doubt = doubt || (shell->closed && !shell->flat && (shell->volume < 0 || !is_sure(shell)));
    }
    return doubt ? judge_all(surface, nesting, outward_only, err) : 0;
}

void lam_nesting_free(lam_nesting *nesting)
{
    free(nesting->shells.at);
    free(nesting->shell_of);
    *nesting = (lam_nesting){0};
}
