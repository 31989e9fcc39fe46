/* Simulates the build from the bottom up, and finds where a connected component would topple:
 * its centre of mass leaves its support polygon, the convex hull of what it stands on.
 *
 * Components are merged by union-find as they meet. Support that stands on a component cannot
 * steady that same component, so each foot records its base. Time is one pass over the runs,
 * plus a convex hull whenever a centre of mass leaves the last one. */
#include "support/stability.h"

#include <assert.h>

#include "base/union_find.h"
#include "voxel/components_2d.h"

/* `ground` holds, for each column, the last component in it and the class of the last layer. */
enum { CLASS_BITS = 2, CLASS_MASK = (1 << CLASS_BITS) - 1, MAX_COMPONENTS = 1 << 30 };

static const double ON_THE_HULL = 1e-6; /* Voxels. */

typedef struct {
    lam_feet feet;
    size_t pruned; /* Their number when they were last pruned. */
} foot_list;

typedef struct {
    lam_vec moment;              /* The sums of X and Y over its voxels, and in Z their number. */
    foot_list standing, hanging; /* Undersides with support, and without. */
    lam_feet hull;               /* Around some of the standing ones. */
    uint32_t checked;            /* The last layer at which its balance was checked, plus 1. */
    bool reported;               /* It has been counted as floating or unstable. */
} component;

typedef struct {
    lam_stability_report *stability;
    bool from_base;
    uint32_t z;
    LAM_ARRAY(component) components; /* Number 0 is the platform. */
    LAM_ARRAY(uint32_t) parent;
    LAM_ARRAY(uint32_t) component_of; /* By region of this layer. */
    lam_layer_buffer buffer;
    lam_layer regions, ground, spare;
    lam_label_sets sets;
    lam_feet reach;
    lam_error *err;
} simulation;

static uint32_t root_of(simulation *self, uint32_t number)
{
    return lam_union_find_root(self->parent.at, number);
}

static int new_component(simulation *self)
{
    if (self->components.count == MAX_COMPONENTS)
        return lam_fail(self->err, LAM_ELIMIT, "the part falls into more than 2^30 components");
    const uint32_t number = (uint32_t)self->components.count;
    if (LAM_PUSH(&self->parent, number, self->err) < 0)
        return -1;
    return LAM_PUSH(&self->components, (component){0}, self->err);
}

static void free_component(component *one)
{
    free(one->standing.feet.at);
    free(one->hanging.feet.at);
    free(one->hull.at);
    *one = (component){0};
}

static int add_feet(lam_feet *to, const lam_feet *more, lam_error *err)
{
    for (size_t i = 0; i < more->count; i++)
        if (LAM_PUSH(to, more->at[i], err) < 0)
            return -1;
    return 0;
}

static int merge_components(simulation *self, uint32_t a, uint32_t b)
{
    a = root_of(self, a);
    b = root_of(self, b);
    if (a == b)
        return 0;
    assert(a > 0 && b > 0); /* The platform is no part of any component. */
    component *kept = &self->components.at[lam_union_find_union(self->parent.at, a, b)];
    component *gone = &self->components.at[LAM_MAX(a, b)];
    kept->moment = lam_add(kept->moment, gone->moment);
    kept->hull.count = 0;
    if (add_feet(&kept->standing.feet, &gone->standing.feet, self->err) < 0 ||
        add_feet(&kept->hanging.feet, &gone->hanging.feet, self->err) < 0)
        return -1;
    free_component(gone);
    return 0;
}

/* Drops the feet that stand on the component itself, and those that no hull can need. */
static int prune(simulation *self, uint32_t number, foot_list *list)
{
    size_t kept = 0;
    for (size_t i = 0; i < list->feet.count; i++) {
        lam_foot foot = list->feet.at[i];
        foot.base = root_of(self, foot.base);
        if (foot.base != number)
            list->feet.at[kept++] = foot;
    }
    list->feet.count = kept;
    const int result = lam_feet_prune(&list->feet, self->err);
    list->pruned = list->feet.count;
    return result;
}

/* A span of one region, over one kind of ground. */
typedef struct {
    lam_row_span span;
    uint32_t region, base;
    lam_voxel_class below;
} ground_span;

static int for_each_span(simulation *self, int (*visit)(simulation *self, const ground_span *each))
{
    const lam_run *region = self->regions.runs.at, *ground = self->ground.runs.at;
    for (uint32_t y = 0; y < self->regions.height; y++) {
        for (uint32_t x = 0, end; x < self->regions.width; x = end) {
            end = LAM_MIN(region->end, ground->end);
            const ground_span each = {.span = {y, x, end},
                                      .region = region->value,
                                      .base = ground->value >> CLASS_BITS,
                                      .below = ground->value & CLASS_MASK};
            if (each.region && visit(self, &each) < 0)
                return -1;
            region += region->end == end;
            ground += ground->end == end;
        }
    }
    return 0;
}

/* Merges the components that a region rests on. */
static int attach(simulation *self, const ground_span *each)
{
    uint32_t *number = &self->component_of.at[each->region];
    if (each->below != LAM_IS_PART)
        return 0;
    if (*number)
        return merge_components(self, *number, each->base);
    *number = each->base;
    return 0;
}

/* Adds a span's mass to its component, and its ends as feet if it is an underside. */
static int deposit(simulation *self, const ground_span *each)
{
    const uint32_t number = self->component_of.at[each->region];
    component *own = &self->components.at[number];
    const lam_row_span span = each->span;
    const lam_vec middle = lam_xyz((span.first + span.end) / 2.0, span.y + 0.5, 1);
    own->moment = lam_add(own->moment, lam_scale(middle, span.end - span.first));
    if (root_of(self, each->base) == number)
        return 0;
    const bool out_of_reach = each->below == LAM_IS_EMPTY && self->from_base && each->base;
    if (out_of_reach)
        return 0;
    foot_list *list = each->below == LAM_IS_SUPPORT ? &own->standing : &own->hanging;
    lam_foot ends[] = {{.x = span.first, .y = span.y, .z = self->z, .base = each->base},
                       {.x = span.end - 1, .y = span.y, .z = self->z, .base = each->base}};
    const lam_feet both = {.at = ends, .count = 1 + (span.end - span.first > 1)};
    if (add_feet(&list->feet, &both, self->err) < 0)
        return -1;
    /* Pruning only after such growth keeps its cost amortized. */
    return list->feet.count > 4 * list->pruned + 256 ? prune(self, number, list) : 0;
}

static bool is_within(const lam_feet *hull, lam_vec point)
{
    return hull->count && lam_length(lam_feet_hull_to_point(hull, point)) <= ON_THE_HULL;
}

static lam_foot farthest(const lam_feet *feet, lam_vec direction)
{
    assert(feet->count > 0);
    lam_foot best = feet->at[0];
    for (const lam_foot *foot = feet->at; foot < feet->at + feet->count; foot++)
        if (((double)foot->x - best.x) * direction.x + ((double)foot->y - best.y) * direction.y > 0)
            best = *foot;
    return best;
}

/* Props go as far out as the component leans, so that each serves for as long as it can. The centre
 * is within reach, so each of them widens the hull. */
static int add_props(simulation *self, component *own, lam_vec centre)
{
    for (size_t left = own->hanging.feet.count; left > 0 && !is_within(&own->hull, centre);
         left--) {
        const lam_foot prop =
            farthest(&own->hanging.feet, lam_feet_hull_to_point(&own->hull, centre));
        if (LAM_PUSH(&self->stability->props, prop, self->err) < 0)
            return -1;
        if (LAM_PUSH(&own->standing.feet, prop, self->err) < 0)
            return -1;
        if (lam_feet_hull(&own->standing.feet, &own->hull, self->err) < 0)
            return -1;
    }
    return 0;
}

/* The hull of all that the component could stand on. */
static int find_reach(simulation *self, uint32_t number)
{
    component *own = &self->components.at[number];
    if (prune(self, number, &own->hanging) < 0)
        return -1;
    lam_feet all = {0};
    int result = add_feet(&all, &own->standing.feet, self->err);
    if (result == 0)
        result = add_feet(&all, &own->hanging.feet, self->err);
    if (result == 0)
        result = lam_feet_hull(&all, &self->reach, self->err);
    free(all.at);
    return result;
}

/* Props a component up if it leans and that can help; else counts it, once. */
static int check_balance(simulation *self, uint32_t number)
{
    component *own = &self->components.at[number];
    const lam_vec centre = lam_scale(own->moment, 1 / own->moment.z);
    if (own->checked == self->z + 1 || is_within(&own->hull, centre))
        return 0;
    own->checked = self->z + 1;
    if (prune(self, number, &own->standing) < 0 ||
        lam_feet_hull(&own->standing.feet, &own->hull, self->err) < 0)
        return -1;
    if (is_within(&own->hull, centre))
        return 0;
    if (find_reach(self, number) < 0)
        return -1;
    if (own->hull.count && is_within(&self->reach, centre))
        return add_props(self, own, centre);
    if (own->hull.count)
        self->stability->unstable += !own->reported;
    else
        self->stability->floating += !own->reported;
    own->reported = true;
    return 0;
}

static uint32_t part_only(uint32_t class, uint32_t unused, uint32_t also_unused)
{
    (void)unused;
    (void)also_unused;
    return class == LAM_IS_PART;
}

static uint32_t with_component(uint32_t ground, uint32_t number, uint32_t unused)
{
    (void)unused;
    return number ? number << CLASS_BITS : ground & ~(uint32_t)CLASS_MASK;
}

static uint32_t with_class(uint32_t ground, uint32_t class, uint32_t unused)
{
    (void)unused;
    return ground | class;
}

/* Gives each region of the layer its component: one that it rests on, or a new one. */
static int find_components(simulation *self, const lam_layer *classes)
{
    if (lam_layer_merge(&self->regions, classes, classes, part_only, 0, self->err) < 0)
        return -1;
    const int64_t count =
        lam_layer_label(&self->regions, LAM_CONNECT_CORNERS, &self->sets, self->err);
    if (count < 0 || LAM_RESERVE(&self->component_of, (size_t)count + 1, self->err) < 0)
        return -1;
    self->component_of.count = (size_t)count + 1;
    uint32_t *component_of =
        memset(self->component_of.at, 0, self->component_of.count * sizeof *component_of);
    if (for_each_span(self, attach) < 0)
        return -1;
    for (size_t region = 1; region < self->component_of.count; region++) {
        if (component_of[region])
            component_of[region] = root_of(self, component_of[region]);
        else if (new_component(self) == 0)
            component_of[region] = (uint32_t)self->components.count - 1;
        else
            return -1;
    }
    return 0;
}

static int build_layer(simulation *self, const lam_layer *classes)
{
    if (!classes || find_components(self, classes) < 0)
        return -1;
    if (for_each_span(self, deposit) < 0)
        return -1;
    for (size_t region = 1; region < self->component_of.count; region++)
        if (check_balance(self, self->component_of.at[region]) < 0)
            return -1;
    for (size_t i = 0; i < self->regions.runs.count; i++)
        self->regions.runs.at[i].value = self->component_of.at[self->regions.runs.at[i].value];
    if (lam_layer_merge(&self->spare, &self->ground, &self->regions, with_component, 0, self->err) <
        0)
        return -1;
    return lam_layer_merge(&self->ground, &self->spare, classes, with_class, 0, self->err);
}

static void free_simulation(simulation *self)
{
    for (size_t i = 0; i < self->components.count; i++)
        free_component(&self->components.at[i]);
    free(self->components.at);
    free(self->parent.at);
    free(self->component_of.at);
    lam_layer_buffer_free(&self->buffer);
    lam_layer_free(&self->regions);
    lam_layer_free(&self->ground);
    lam_layer_free(&self->spare);
    free(self->sets.at);
    free(self->reach.at);
}

int lam_stability_check(lam_stability_report *stability, const lam_volume *classes, bool from_base,
                        lam_error *err)
{
    *stability = (lam_stability_report){0};
    if (!classes)
        return -1;
    simulation self = {.stability = stability, .from_base = from_base, .err = err};
    /* The platform bears a component as support does. */
    int result = lam_layer_fill(&self.ground, classes->size[LAM_X], classes->size[LAM_Y],
                                LAM_IS_SUPPORT, err);
    if (result == 0)
        result = new_component(&self);
    for (; result == 0 && self.z < classes->size[LAM_Z]; self.z++)
        result = build_layer(&self, lam_volume_read(classes, self.z, &self.buffer, err));
    free_simulation(&self);
    return result;
}
