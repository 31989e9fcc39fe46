#include "model/plan.h"

static int keep_slice(void *context, lam_slice *slice, lam_error *err)
{
    lam_plan *plan = context;
    if (LAM_PUSH(&plan->slices, (lam_slice){0}, err) < 0)
        return -1;
    lam_slice_swap(&plan->slices.at[plan->slices.count - 1], slice);
    return 0;
}

int lam_plan_load(lam_plan *plan, lam_slices *slices, lam_error *err)
{
    const int result = lam_slices_each(slices, keep_slice, plan, err);
    plan->header = slices->header;
    plan->header.count = plan->slices.count;
    return result;
}

typedef struct {
    lam_slices base;
    const lam_plan *plan;
} plan_source;

static int claim_slice(lam_slices *slices, void *scratch, uint32_t first, lam_error *err)
{
    (void)scratch;
    (void)err;
    return first < slices->header.count;
}

static int copy_slice(lam_slices *slices, void *scratch, uint32_t index, lam_slice *slice,
                      lam_error *err)
{
    (void)scratch;
    return lam_slice_copy(slice, &((const plan_source *)slices)->plan->slices.at[index], err);
}

lam_slices *lam_plan_stream(const lam_plan *plan, lam_error *err)
{
    static const lam_slices_class methods = {.claim = claim_slice, .make = copy_slice};
    plan_source *self = lam_slices_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->plan = plan;
    self->base.header = plan->header;
    self->base.header.count = plan->slices.count;
    return &self->base;
}

lam_box lam_plan_box(const lam_plan *plan)
{
    lam_box box = lam_box_empty();
    for (size_t i = 0; i < plan->slices.count; i++)
        box = lam_box_union(box, lam_slice_box(&plan->slices.at[i]));
    return box;
}

void lam_plan_free(lam_plan *plan)
{
    for (size_t i = 0; i < plan->slices.count; i++)
        lam_slice_free(&plan->slices.at[i]);
    free(plan->slices.at);
    *plan = (lam_plan){0};
}
