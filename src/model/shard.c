#include "model/shard.h"

#include <inttypes.h>

#include "base/memory.h"
#include "base/words.h"

int lam_shard_choose(const lam_shard *choice, lam_span *span, lam_error *err)
{
    if (choice->layers.end) {
        if (choice->layers.first < span->first || choice->layers.first >= span->end)
            return lam_fail(err, LAM_EDATA,
                            "there is no layer %" PRIu32 "; the input has layers %" PRIu32
                            ":%" PRIu32,
                            choice->layers.first, span->first, span->end);
        *span = (lam_span){choice->layers.first, LAM_MIN(choice->layers.end, span->end)};
    }
    const uint64_t layers = span->end - span->first;
    const uint32_t index = choice->shard.index, count = choice->shard.count;
    if (count > layers)
        return lam_fail(err, LAM_EDATA, "%" PRIu64 " layer%s cannot make %" PRIu32 " shards",
                        layers, lam_plural(layers), count);
    if (count)
        *span = (lam_span){span->first + (uint32_t)(layers * (index - 1) / count),
                           span->first + (uint32_t)(layers * index / count)};
    return 0;
}
