/* Grows the part by one strategy after another, from the freest to the most cautious. Each plan
 * is put in build order and audited, and the first without findings is kept. */
#include "multiaxis/multiaxis.h"

#include "multiaxis/grow.h"
#include "multiaxis/sequence.h"

static const double FILL_TOLERANCE = 0.03;

/* Tried in order, until one gives a good plan. The last has only horizontal layers, and so never
 * gives up. */
static const lam_grow_strategy STRATEGIES[] = {
    {LAM_ALL_TURN, true},  {LAM_BRANCHES_TURN, true}, {LAM_NONE_TURN, true},
    {LAM_ALL_TURN, false}, {LAM_NONE_TURN, false},
};

static int check_fill(lam_multiaxis *self, const lam_growth *growth, lam_error *err)
{
    self->fill = growth->filled / growth->volume;
    self->unbuilt = growth->unbuilt;
    self->trimmed = growth->trimmed;
    if (self->findings.count || fabs(self->fill - 1) <= FILL_TOLERANCE)
        return 0;
    return lam_findings_add(&self->findings, "poor_fill",
                            (lam_defects){.count = 1, .at = growth->centre}, err,
                            "the layers come to %.1f%% of the part's volume; %s", 100 * self->fill,
                            growth->trimmed > 0.01 * growth->volume ? "too much is trimmed off them"
                                                                    : "it needs thinner layers");
}

/* Sets `shortfall` to about the fraction of the part that is not built as it should be. It is below
 * 0 for a good plan, and above 1 for one that fails the audit. */
static int attempt(lam_multiaxis *self, const lam_mesh *mesh, const lam_build_rule *rule,
                   lam_grow_strategy strategy, double *shortfall, lam_error *err)
{
    lam_growth growth = {0};
    lam_nozzle nozzle = {.plan = &self->plan};
    lam_plan_header_clear(&self->plan.header);
    self->plan.header.limits = rule->limits;
    int64_t sections = -1;
    if (lam_grow_part(mesh, rule, strategy, &nozzle, &growth, &self->findings, err) == 0)
        sections = lam_sequence(&nozzle, err);
    lam_nozzle_free(&nozzle);
    *shortfall = HUGE_VAL;
    if (sections < 0)
        return -1;
    if (growth.given_up)
        return 0;
    self->sections = (uint32_t)sections;
    self->plan.header.count = self->plan.slices.count;
    const size_t known = self->findings.count;
    if (lam_plan_audit(&self->plan, &self->findings, &self->audit, err) < 0)
        return -1;
    const bool faulty = self->findings.count > known;
    if (check_fill(self, &growth, err) < 0)
        return -1;
    *shortfall = self->findings.count ? faulty + fmin(fabs(self->fill - 1), 1) : -1;
    return 0;
}

int lam_plan_multiaxis(lam_multiaxis *result, const lam_mesh *mesh, const lam_build_rule *rule,
                       lam_error *err)
{
    const bool can_turn =
        rule->limits.max_layer > rule->limits.min_layer && rule->beta > rule->limits.alpha;
    double min_shortfall = HUGE_VAL, shortfall;
    int status = 0;
    for (size_t i = 0; status == 0 && min_shortfall >= 0 && i < LAM_COUNT(STRATEGIES); i++) {
        if (!can_turn && STRATEGIES[i].turning != LAM_NONE_TURN)
            continue;
        lam_multiaxis other = {0};
        status = attempt(&other, mesh, rule, STRATEGIES[i], &shortfall, err);
        if (status == 0 && shortfall < min_shortfall) {
            const lam_multiaxis worse = *result;
            *result = other;
            other = worse;
            min_shortfall = shortfall;
        }
        lam_multiaxis_free(&other);
    }
    if (status == 0 && min_shortfall == HUGE_VAL)
        return lam_fail(err, LAM_EDATA,
                        "the nozzle has no room even on horizontal layers; check its angle");
    return status;
}

void lam_multiaxis_free(lam_multiaxis *result)
{
    lam_plan_free(&result->plan);
    free(result->findings.at);
}
