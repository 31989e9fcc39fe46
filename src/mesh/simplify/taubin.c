/* Taubin's lambda/mu smoothing, with each vertex constrained to its grid edge: a shrinking
 * Laplacian step, then an inflating one. Newton's method then restores the volume of each shell.
 * Each pass and each correction is linear in the faces. */
#include "mesh/simplify/taubin.h"

#include "base/union_find.h"
#include "model/indexed_mesh.h"

static const double LAMBDA = 0.6, MU = -0.63;

/* A grid edge that lies nearly in the surface moves its vertex as if this were the squared
 * cosine. */
static const double MIN_FACING = 0.15;

static const double VOLUME_TOLERANCE = 1e-7;
enum { MAX_CORRECTIONS = 50 };

/* Positions are in voxels, from the centre of the first. */
typedef struct {
    lam_vec position;
    int32_t low;    /* The end of its grid edge. */
    uint32_t owner; /* The body whose faces move it. */
    uint8_t axis;
    bool fixed;
} grid_vertex;

/* What the faces round a vertex add up to. */
typedef struct {
    lam_vec neighbours, normal;
    double count;
} one_ring;

typedef struct {
    double wanted, volume;
    double rate; /* How the volume grows as the free vertices slide outward. */
    uint32_t root;
} shell;

typedef struct {
    uint32_t vertex, shell;
} member;

typedef struct {
    const lam_mesh *mesh;
    lam_indexed indexed;
    double margin;
    grid_vertex *vertices;
    one_ring *one_rings;
    uint32_t *shell_of; /* By face. */
    LAM_ARRAY(shell) shells;
    LAM_ARRAY(member) members; /* The vertices of each body in turn. */
    LAM_ARRAY(size_t) ends;    /* By body: where its members end. */
} smoother;

static grid_vertex grid_vertex_at(lam_vec point, const lam_grid *grid)
{
    grid_vertex self = {.owner = UINT32_MAX};
    double farthest = -1, along = 0;
    for (uint8_t axis = 0; axis < 3; axis++) {
        const double position =
            (point.at[axis] - grid->origin.at[axis]) / grid->pitch.at[axis] - 0.5;
        self.position.at[axis] = round(position);
        if (fabs(position - round(position)) > farthest) {
            farthest = fabs(position - round(position));
            along = position;
            self.axis = axis;
        }
    }
    self.position.at[self.axis] = along;
    self.low = (int32_t)floor(along);
    self.fixed = self.low < 0 || (uint32_t)self.low + 1 == grid->size[self.axis];
    return self;
}

static double moved_along_edge(const smoother *self, const grid_vertex *each, double distance)
{
    const double low = each->low + self->margin, high = each->low + 1 - self->margin;
    const double to = each->position.at[each->axis] + distance;
    return each->fixed ? each->position.at[each->axis] : LAM_MIN(LAM_MAX(to, low), high);
}

/* Numbers the shells of one body, and lists its vertices. Bodies come in order. */
static int add_body(smoother *self, uint32_t index, uint32_t *parent, uint32_t *numbers,
                    lam_error *err)
{
    const lam_body *body = &self->mesh->bodies.at[index];
    const lam_face *faces = self->indexed.faces.at;
    for (size_t i = 3 * body->first; i < 3 * body->end; i++) {
        const uint32_t vertex = faces[i / 3].vertex[i % 3];
        parent[vertex] = vertex;
        numbers[vertex] = UINT32_MAX;
        self->vertices[vertex].owner = LAM_MIN(self->vertices[vertex].owner, index);
    }
    for (size_t i = 3 * body->first; i < 3 * body->end; i++)
        lam_union_find_union(parent, faces[i / 3].vertex[0], faces[i / 3].vertex[i % 3]);
    for (size_t i = 3 * body->first; i < 3 * body->end; i++) {
        const uint32_t vertex = faces[i / 3].vertex[i % 3],
                       root = lam_union_find_root(parent, vertex);
        if (numbers[root] == UINT32_MAX) {
            numbers[root] = (uint32_t)self->shells.count;
            if (LAM_PUSH(&self->shells, (shell){.root = root}, err) < 0 ||
                LAM_PUSH(&self->members, ((member){.vertex = root, .shell = numbers[root]}), err) <
                    0)
                return -1;
        }
        if (numbers[vertex] == UINT32_MAX &&
            LAM_PUSH(&self->members, ((member){.vertex = vertex, .shell = numbers[root]}), err) < 0)
            return -1;
        self->shell_of[i / 3] = numbers[vertex] = numbers[root];
    }
    return LAM_PUSH(&self->ends, self->members.count, err);
}

static int init_smoother(smoother *self, const lam_grid *grid, lam_error *err)
{
    if (lam_grid_float_margin(grid, LAM_Z, &self->margin, err) < 0 ||
        lam_indexed_from_mesh(&self->indexed, self->mesh, 0, self->mesh->count, err) < 0)
        return -1;
    const size_t count = self->indexed.vertices.count;
    self->vertices = lam_alloc(count, sizeof *self->vertices, err);
    self->one_rings = lam_alloc(count, sizeof *self->one_rings, err);
    self->shell_of = lam_alloc(self->mesh->count, sizeof *self->shell_of, err);
    uint32_t *scratch = lam_alloc(2 * count, sizeof *scratch, err);
    int result = self->vertices && self->one_rings && self->shell_of && scratch ? 0 : -1;
    for (uint32_t i = 0; result == 0 && i < count; i++)
        self->vertices[i] = grid_vertex_at(lam_indexed_point(&self->indexed, i), grid);
    for (uint32_t i = 0; result == 0 && i < self->mesh->bodies.count; i++)
        result = add_body(self, i, scratch, scratch + count, err);
    free(scratch);
    return result;
}

static size_t first_member(const smoother *self, uint32_t body)
{
    return body ? self->ends.at[body - 1] : 0;
}

/* Sums the one-rings of the vertices of one body, and the volumes of its shells. */
static void accumulate(smoother *self, uint32_t index)
{
    for (size_t i = first_member(self, index); i < self->ends.at[index]; i++) {
        shell *whole = &self->shells.at[self->members.at[i].shell];
        self->one_rings[self->members.at[i].vertex] = (one_ring){0};
        whole->volume = whole->rate = 0;
    }
    const lam_body *body = &self->mesh->bodies.at[index];
    for (size_t face = body->first; face < body->end; face++) {
        const uint32_t *vertex = self->indexed.faces.at[face].vertex;
        const lam_vec at[3] = {self->vertices[vertex[0]].position,
                               self->vertices[vertex[1]].position,
                               self->vertices[vertex[2]].position};
        const lam_vec normal = lam_cross(lam_sub(at[1], at[0]), lam_sub(at[2], at[0]));
        shell *whole = &self->shells.at[self->shell_of[face]];
        whole->volume += lam_dot(normal, lam_sub(at[0], self->vertices[whole->root].position)) / 6;
        for (int i = 0; i < 3; i++) {
            one_ring *sum = &self->one_rings[vertex[i]];
            *sum = (one_ring){.neighbours = lam_add(sum->neighbours, at[(i + 1) % 3]),
                              .normal = lam_add(sum->normal, normal),
                              .count = sum->count + 1};
        }
    }
}

/* Moves the surface across itself by `factor` of the way to the mean of each vertex's
 * neighbours. */
static void laplacian_step(smoother *self, uint32_t body, double factor)
{
    accumulate(self, body);
    for (size_t i = first_member(self, body); i < self->ends.at[body]; i++) {
        grid_vertex *each = &self->vertices[self->members.at[i].vertex];
        const one_ring *sum = &self->one_rings[self->members.at[i].vertex];
        const lam_vec normal = lam_unit_vec(sum->normal);
        const double facing = normal.at[each->axis];
        const double across =
            lam_dot(normal, lam_sub(lam_scale(sum->neighbours, 1 / sum->count), each->position));
        if (each->owner == body)
            each->position.at[each->axis] = moved_along_edge(
                self, each, factor * across * facing / fmax(facing * facing, MIN_FACING));
    }
}

/* One step of Newton's method on the shells of a body. Tells whether any needed it. */
static bool correct_volumes(smoother *self, uint32_t body)
{
    accumulate(self, body);
    bool moved = false;
    for (int sliding = 0; sliding < 2; sliding++) {
        for (size_t i = first_member(self, body); i < self->ends.at[body]; i++) {
            grid_vertex *each = &self->vertices[self->members.at[i].vertex];
            shell *whole = &self->shells.at[self->members.at[i].shell];
            const double slope =
                self->one_rings[self->members.at[i].vertex].normal.at[each->axis] / 6;
            const double deficit = whole->wanted - whole->volume,
                         sign = copysign(1, slope * deficit);
            if (fabs(deficit) <= VOLUME_TOLERANCE * fabs(whole->wanted) ||
                moved_along_edge(self, each, sign) == each->position.at[each->axis])
                continue;
            if (!sliding)
                whole->rate += fabs(slope);
            else if (whole->rate > 0)
                each->position.at[each->axis] =
                    moved_along_edge(self, each, sign * fmin(fabs(deficit) / whole->rate, 0.25));
            moved = true;
        }
    }
    return moved;
}

static void smooth(smoother *self, uint32_t passes, const lam_error *err)
{
    const uint32_t bodies = (uint32_t)self->mesh->bodies.count;
    for (uint32_t body = 0; body < bodies; body++)
        accumulate(self, body);
    for (size_t i = 0; i < self->shells.count; i++)
        self->shells.at[i].wanted = self->shells.at[i].volume;
    for (uint32_t pass = 0; pass < passes; pass++) {
        for (uint32_t body = 0; body < bodies; body++) {
            laplacian_step(self, body, LAMBDA);
            laplacian_step(self, body, MU);
        }
        lam_progress(err, "passes", pass + 1, passes);
    }
    bool moved = true;
    for (int round = 0; moved && round < MAX_CORRECTIONS; round++) {
        moved = false;
        for (uint32_t body = 0; body < bodies; body++)
            moved |= correct_volumes(self, body);
    }
}

static void write_back(smoother *self, lam_mesh *mesh, const lam_grid *grid)
{
    for (size_t i = 0; i < self->indexed.vertices.count; i++) {
        const int axis = self->vertices[i].axis;
        if (!self->vertices[i].fixed)
            self->indexed.vertices.at[i].at[axis] =
                (float)(grid->origin.at[axis] +
                        grid->pitch.at[axis] * (self->vertices[i].position.at[axis] + 0.5));
    }
    for (size_t i = 0; i < mesh->count; i++) {
        const lam_triangle moved = lam_indexed_triangle(&self->indexed, self->indexed.faces.at[i]);
        lam_mesh_set(mesh, i, &moved);
    }
}

int lam_taubin_smooth(lam_mesh *mesh, const lam_grid *grid, uint32_t passes, lam_error *err)
{
    smoother self = {.mesh = mesh};
    const int result = init_smoother(&self, grid, err);
    if (result == 0) {
        smooth(&self, passes, err);
        write_back(&self, mesh, grid);
    }
    lam_indexed_free(&self.indexed);
    free(self.vertices);
    free(self.one_rings);
    free(self.shell_of);
    free(self.shells.at);
    free(self.members.at);
    free(self.ends.at);
    return result;
}
