/* Trapezoidal speed profiles with look-ahead. A backward pass over the queued blocks finds the
 * speed from which each can still slow down in time, and a forward pass the speed that it can
 * reach. Half of the queue is retired at a time, so each move costs constant time. */
#include "machine/timing.h"

#include <assert.h>
#include <string.h>

/* The speed at one end of a block, if it is `speed` at the other and changes all the way. */
static double reachable(const lam_timing_block *block, double speed)
{
    return sqrt(speed * speed + 2 * block->acceleration * block->length);
}

static double block_time(const lam_timing_block *block, double entry, double exit)
{
    const double ends = (entry * entry + exit * exit) / 2;
    const double peak = fmin(block->speed, sqrt(block->acceleration * block->length + ends));
    const double ramps = (peak * peak - ends) / block->acceleration;
    return (2 * peak - entry - exit) / block->acceleration + fmax(0, block->length - ramps) / peak;
}

/* Plans all blocks to end in a stop, and takes the time of the first `count`. */
static void retire_blocks(lam_timing *timing, size_t count)
{
    assert(count > 0 && count <= timing->count);
    lam_timing_block *blocks = timing->blocks;
    double max_entry[2 * LAM_LOOK_AHEAD + 1];
    max_entry[timing->count] = fmin(timing->corner_speed, blocks[timing->count - 1].speed);
    for (size_t i = timing->count; i-- > 0;)
        max_entry[i] = fmin(blocks[i].entry, reachable(&blocks[i], max_entry[i + 1]));
    double speed = max_entry[0];
    for (size_t i = 0; i < count; i++) {
        const double exit = fmin(max_entry[i + 1], reachable(&blocks[i], speed));
        timing->seconds[blocks[i].account] += block_time(&blocks[i], speed, exit);
        speed = exit;
    }
    timing->count -= count;
    memmove(blocks, blocks + count, timing->count * sizeof *blocks);
    blocks[0].entry = speed;
}

void lam_timing_add(lam_timing *timing, const lam_timed_move *move)
{
    assert(move->account < LAM_TIMING_ACCOUNTS);
    const double length = lam_length(move->way);
    if (!(length > 0))
        return;
    const lam_vec heading = lam_scale(move->way, 1 / length);
    double entry = move->corner_speed;
    if (timing->count) {
        const double jump = fmin(1, lam_distance(heading, timing->heading));
        const double before = timing->blocks[timing->count - 1].speed;
        entry = before * jump > entry ? entry / jump : before;
    }
    timing->blocks[timing->count++] = (lam_timing_block){.length = length,
                                                         .speed = move->speed,
                                                         .acceleration = move->acceleration,
                                                         .entry = fmin(entry, move->speed),
                                                         .account = move->account};
    timing->heading = heading;
    timing->corner_speed = move->corner_speed;
    if (timing->count == (size_t)2 * LAM_LOOK_AHEAD)
        retire_blocks(timing, LAM_LOOK_AHEAD);
}

void lam_timing_halt(lam_timing *timing, double seconds, unsigned account)
{
    if (timing->count)
        retire_blocks(timing, timing->count);
    timing->seconds[account] += seconds;
}
