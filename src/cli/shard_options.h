/* The parsers of --layers and --shard. The field of both is a lam_shard. */
#pragma once

#include "cli/option.h"
#include "model/shard.h"

cli_parser cli_layers;
cli_parser cli_shard;
