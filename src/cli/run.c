#include "cli/run.h"

#include <assert.h>

const cli_option *cli_tool_option(const cli_tool *tool, size_t index)
{
    for (const cli_option *option = tool->options; option && option->name; option++)
        if (index-- == 0)
            return option;
    for (const cli_option *option = cli_shared_options; option->name; option++)
        if ((!option->group || option->group & tool->shared) && index-- == 0)
            return option;
    return NULL;
}

void *cli_own(cli_run *run, void *thing, void (*release)(void *thing), lam_error *err)
{
    const cli_owned owned = {.thing = thing, .release = release};
    if (!thing || LAM_PUSH(&run->owned, owned, err) == 0)
        return thing;
    release(thing);
    return NULL;
}

void cli_release(cli_run *run, size_t kept)
{
    assert(kept <= run->owned.count);
    while (run->owned.count > kept) {
        const cli_owned owned = run->owned.at[--run->owned.count];
        owned.release(owned.thing);
    }
}

int cli_need_two_inputs(const cli_run *run, lam_error *err)
{
    if (run->operands.count == 2 &&
        (strcmp(run->operands.at[0], "-") != 0 || strcmp(run->operands.at[1], "-") != 0))
        return 0;
    return lam_fail(err, LAM_EUSAGE, "name two inputs, of which one may be - for standard input");
}
