#include "machine/timing.h"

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
static void run(lam_timing *timing, size_t count)
{
    lam_timing_block *blocks = timing->blocks;
    double most[2 * LAM_LOOK_AHEAD + 1];
    most[timing->count] = fmin(timing->corner_speed, blocks[timing->count - 1].speed);
    for (size_t i = timing->count; i-- > 0;)
        most[i] = fmin(blocks[i].entry, reachable(&blocks[i], most[i + 1]));
    double speed = most[0];
    for (size_t i = 0; i < count; i++) {
        const double exit = fmin(most[i + 1], reachable(&blocks[i], speed));
        timing->seconds[blocks[i].account] += block_time(&blocks[i], speed, exit);
        speed = exit;
    }
    timing->count -= count;
    memmove(blocks, blocks + count, timing->count * sizeof *blocks);
    blocks[0].entry = speed;
}

void lam_timing_add(lam_timing *timing, const lam_timed_move *move)
{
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
    timing->blocks[timing->count++] = (lam_timing_block){length, move->speed, move->acceleration,
                                                         fmin(entry, move->speed), move->account};
    timing->heading = heading;
    timing->corner_speed = move->corner_speed;
    if (timing->count == (size_t)2 * LAM_LOOK_AHEAD)
        run(timing, LAM_LOOK_AHEAD);
}

void lam_timing_halt(lam_timing *timing, double seconds, unsigned account)
{
    if (timing->count)
        run(timing, timing->count);
    timing->seconds[account] += seconds;
}
