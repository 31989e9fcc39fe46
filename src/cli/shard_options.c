#include "cli/shard_options.h"

#include <stdio.h>
#include <string.h>

#include "base/number.h"

/* Reads two whole numbers with a separator between them. */
static bool read_pair(const char *text, char separator, uint32_t *first, uint32_t *second)
{
    char copy[48];
    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy)
        return false;
    char *split = strchr(copy, separator);
    if (!split)
        return false;
    *split = '\0';
    uint64_t a, b;
    if (!lam_parse_count(copy, UINT32_MAX, &a) || !lam_parse_count(split + 1, UINT32_MAX, &b))
        return false;
    *first = (uint32_t)a;
    *second = (uint32_t)b;
    return true;
}

int cli_layers(const cli_option *option, const char *text, void *field, lam_error *err)
{
    lam_span *span = &((lam_shard *)field)->layers;
    if (!read_pair(text, ':', &span->first, &span->end) || span->first >= span->end)
        return lam_fail(err, LAM_EUSAGE, "expected %s, whole numbers with A below B",
                        option->value);
    return 0;
}

int cli_shard(const cli_option *option, const char *text, void *field, lam_error *err)
{
    uint32_t index, count;
    if (!read_pair(text, '/', &index, &count) || index < 1 || index > count)
        return lam_fail(err, LAM_EUSAGE, "expected %s, with I from 1 to N", option->value);
    lam_shard *choice = field;
    choice->shard.index = index;
    choice->shard.count = count;
    return 0;
}
