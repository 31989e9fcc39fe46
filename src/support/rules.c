/* Support by rules, as a chain of operations on masks: a coat, then columns under the overhangs,
 * then props against toppling. Each operation is a pass over the runs of a stored volume.
 *
 * What needs support is decided from the part alone, so a second run finds nothing to add. */
#include "support/rules.h"

#include <inttypes.h>

#include "support/coat.h"
#include "support/overhang.h"
#include "support/stability.h"
#include "voxel/masks.h"
#include "voxel/morph/dilate.h"
#include "voxel/sweep.h"

typedef struct {
    lam_voxels base;
    lam_support_rules rules;
    lam_support_figures *figures;
    uint32_t material;
    lam_scope scope;
    const lam_volume *input;
    const lam_volume *part, *support; /* Masks, which share no voxel. */
} supporter;

static const unsigned SUPPORT_ROLE = 1U << LAM_ROLE_SUPPORT;

static const lam_volume *of_roles(supporter *self, const lam_volume *volume, unsigned roles)
{
    return lam_mask_of_roles(&self->scope, volume, &self->base.header.materials, roles);
}

static int load_input(supporter *self, lam_voxels *input)
{
    lam_scope *scope = &self->scope;
    lam_grid *grid = &self->base.header.grid;
    const lam_vec radii = lam_coat_radii(self->rules.coat, grid->pitch);
    if (lam_check_ball("so thick a coat", lam_max_component(radii), scope->err) < 0)
        return -1;
    self->input = lam_volume_load(scope, input);
    if (self->input && self->rules.coat > 0) {
        const lam_volume *grown = lam_coat_pad_grid(
            scope, self->input, of_roles(self, self->input, ~SUPPORT_ROLE), radii, grid);
        self->input = lam_scope_keep(scope, 0, grown);
        self->base.header.layers.end = grid->size[LAM_Z];
    }
    self->part = of_roles(self, self->input, ~SUPPORT_ROLE);
    self->support = self->part ? of_roles(self, self->input, SUPPORT_ROLE) : NULL;
    return self->support ? 0 : -1;
}

/* The support so far, with columns under it and under `held`. */
static const lam_volume *with_columns(supporter *self, const lam_volume *held)
{
    lam_scope *scope = &self->scope;
    const size_t since = scope->volumes.count;
    const lam_volume *columns =
        lam_mask_fall(scope, lam_mask_or(scope, held, self->support), self->part);
    if (!lam_scope_keep(scope, since, columns))
        return NULL;
    if (self->rules.from_base) {
        columns = lam_mask_minus(scope, columns, lam_mask_rise(scope, self->part));
        columns = lam_mask_or(scope, columns, self->support);
    } else {
        columns = lam_mask_minus(scope, columns, self->part);
    }
    return lam_scope_keep(scope, since, columns);
}

static int add_coat(supporter *self)
{
    lam_scope *scope = &self->scope;
    const size_t since = scope->volumes.count;
    const lam_vec radii = lam_coat_radii(self->rules.coat, self->base.header.grid.pitch);
    const lam_volume *coat =
        lam_mask_minus(scope, lam_mask_dilate(scope, self->part, radii), self->part);
    self->support = lam_scope_keep(scope, since, lam_mask_or(scope, coat, self->support));
    return self->support ? 0 : -1;
}

/* A coat lies under every underside, and is itself held everywhere. */
static bool supports_all(const lam_support_rules *rules)
{
    return rules->overhang >= 90 || rules->coat > 0;
}

static int support_overhangs(supporter *self)
{
    const size_t since = self->scope.volumes.count;
    const lam_volume *held = self->part;
    if (!supports_all(&self->rules))
        held =
            lam_overhangs(&self->scope, held, self->base.header.grid.pitch, self->rules.overhang);
    self->support = lam_scope_keep(&self->scope, since, with_columns(self, held));
    return self->support ? 0 : -1;
}

static void warn_of_unsupported(uint64_t count, const char *fate, const lam_error *err)
{
    if (count)
        lam_warn(err, "%" PRIu64 " %s %s: support from the base cannot reach %s", count,
                 count == 1 ? "component" : "components", fate, count == 1 ? "it" : "them");
}

static int add_props(supporter *self)
{
    lam_scope *scope = &self->scope;
    const size_t since = scope->volumes.count;
    const uint64_t before = self->support->filled;
    lam_stability_report stability;
    int result = lam_stability_check(
        &stability, lam_volume_paint(scope, self->part, self->support, LAM_IS_SUPPORT),
        self->rules.from_base, scope->err);
    lam_scope_keep(scope, since, NULL);
    if (result == 0 && stability.props.count) {
        const lam_volume *heads =
            lam_prop_heads(scope, self->part, &stability.props, self->base.header.grid.pitch);
        self->support = lam_scope_keep(scope, since, with_columns(self, heads));
        result = self->support ? 0 : -1;
    }
    free(stability.props.at);
    if (result < 0)
        return -1;
    warn_of_unsupported(stability.floating, "will start in mid-air", scope->err);
    warn_of_unsupported(stability.unstable, "may topple", scope->err);
    if (self->figures)
        self->figures->props = self->support->filled - before;
    return 0;
}

/* With support under every underside, nothing can topple. */
static bool is_always_stable(const lam_support_rules *rules)
{
    return supports_all(rules) && !rules->from_base;
}

static int find_support(supporter *self, lam_voxels *input)
{
    if (lam_support_header(&self->base.header, &input->header, &self->material, self->scope.err) <
        0)
        return -1;
    if (load_input(self, input) < 0)
        return -1;
    if (self->rules.coat > 0 && add_coat(self) < 0)
        return -1;
    if (support_overhangs(self) < 0)
        return -1;
    return is_always_stable(&self->rules) ? 0 : add_props(self);
}

typedef struct {
    lam_layer_buffer input, support;
    lam_layer below, spare;
} workspace;

static int claim_batch(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    enum { BATCH = 16 };
    (void)voxels;
    (void)scratch;
    (void)err;
    batch->end = LAM_MIN(batch->end, batch->first + BATCH);
    return 0;
}

static uint32_t filled_in(uint32_t input, uint32_t support, uint32_t material)
{
    return input || !support ? input : material;
}

static uint32_t without_part(uint32_t value, uint32_t support, uint32_t unused)
{
    (void)unused;
    return support ? value : 0;
}

static int supported_layer(const supporter *self, workspace *work, uint32_t z, lam_layer *layer,
                           lam_error *err)
{
    const lam_layer *input = lam_volume_read(self->input, z, &work->input, err);
    if (!input || !lam_volume_read(self->support, z, &work->support, err))
        return -1;
    return lam_layer_merge(layer, input, &work->support.layer, filled_in, self->material, err);
}

static int make_layer(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    const supporter *self = (const supporter *)voxels;
    workspace *work = scratch;
    if (self->figures && z > 0 && supported_layer(self, work, z - 1, &work->below, err) < 0)
        return -1;
    if (supported_layer(self, work, z, layer, err) < 0)
        return -1;
    /* The lowest layer is compared with itself, which gives no contact. */
    if (self->figures && lam_support_count(self->figures, self->material, layer,
                                           z > 0 ? &work->below : layer, &work->spare, err) < 0)
        return -1;
    if (!self->rules.only)
        return 0;
    lam_layer_swap(layer, &work->spare);
    return lam_layer_merge(layer, &work->spare, &work->support.layer, without_part, 0, err);
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    lam_layer_buffer_free(&work->input);
    lam_layer_buffer_free(&work->support);
    lam_layer_free(&work->below);
    lam_layer_free(&work->spare);
}

static void free_supporter(lam_voxels *voxels)
{
    lam_scope_free(&((supporter *)voxels)->scope);
}

lam_voxels *lam_support_by_rules(lam_voxels *input, const lam_support_rules *rules,
                                 lam_support_figures *figures, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim_batch,
                                             .make = make_layer,
                                             .free_scratch = free_workspace,
                                             .free_state = free_supporter};
    if (is_always_stable(rules) && rules->coat == 0 && !rules->only)
        return lam_support(input, figures, err);
    supporter *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->rules = *rules;
    self->figures = figures;
    self->scope.err = err;
    if (find_support(self, input) < 0) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    return &self->base;
}
