#include "cli/scope.h"

static void release_scope(void *scope)
{
    lam_scope_free(scope);
    free(scope);
}

lam_scope *cli_new_scope(cli_run *run, lam_error *err)
{
    lam_scope *scope = cli_own(run, lam_alloc(1, sizeof *scope, err), release_scope, err);
    if (scope)
        scope->err = err;
    return scope;
}
