/* A shard: some of a job's layers, so that several machines can do one job. */
#pragma once

#include "model/grid.h"

/* All zero asks for everything. */
typedef struct {
    lam_span layers; /* An end of 0 means all. */
    struct {
        uint32_t index, count; /* Of those layers, one of so many even shards, counted from 1. */
    } shard;
} lam_shard;

static inline bool lam_shard_is_set(const lam_shard *choice)
{
    return choice->layers.end || choice->shard.count;
}

/* Narrows `span`, the layers that are at hand, to those that are chosen. */
LAM_CHECKED int lam_shard_choose(const lam_shard *choice, lam_span *span, lam_error *err);
