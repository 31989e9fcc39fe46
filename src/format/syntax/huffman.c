/* Length-limited prefix codes (Huffman, "A Method for the Construction of Minimum-Redundancy
 * Codes"). While the tree is too deep, the counts are halved and it is built again, so a limited
 * code need not be optimal. The cost is one sort, and linear time for each tree. */
#include "format/syntax/huffman.h"

#include <assert.h>
#include <stdbool.h>
#include <string.h>

#include "base/memory.h"
#include "base/sort.h"

/* A leaf is one sort key: its count, above its symbol. */
enum { SYMBOL_BITS = 9 };

/* Huffman's method with two queues: the leaves in rising order, and the joined nodes, which come
 * out rising too. Weights are shifted down by `shift`. Returns the depth of the tree. */
static unsigned build_tree(const uint64_t *leaves, size_t count, unsigned shift, uint8_t *lengths)
{
    uint64_t weight[2 * LAM_HUFFMAN_SYMBOLS];
    uint16_t link[2 * LAM_HUFFMAN_SYMBOLS]; /* A node's parent, and later its depth. */
    for (size_t i = 0; i < count; i++)
        weight[i] = ((leaves[i] >> SYMBOL_BITS) >> shift) + (shift > 0);
    size_t leaf = 0, joined = count, nodes = count;
    for (; nodes < 2 * count - 1; nodes++) {
        uint64_t sum = 0;
        for (int child = 0; child < 2; child++) {
            const bool take_leaf =
                leaf < count && (joined == nodes || weight[leaf] <= weight[joined]);
            const size_t lightest = take_leaf ? leaf++ : joined++;
            sum += weight[lightest];
            link[lightest] = (uint16_t)nodes;
        }
        weight[nodes] = sum;
    }
    unsigned max_depth = 0;
    link[nodes - 1] = 0;
    for (size_t i = nodes - 1; i-- > 0;) {
        link[i] = (uint16_t)(link[link[i]] + 1);
        max_depth = LAM_MAX(max_depth, link[i]);
        if (i < count)
            lengths[leaves[i] & ((1U << SYMBOL_BITS) - 1)] = (uint8_t)link[i];
    }
    return max_depth;
}

void lam_huffman_fit(const uint64_t *counts, size_t symbols, unsigned longest, uint8_t *lengths)
{
    assert(symbols <= LAM_HUFFMAN_SYMBOLS && longest <= LAM_HUFFMAN_LONGEST);
    uint64_t leaves[LAM_HUFFMAN_SYMBOLS];
    size_t used = 0;
    for (size_t i = 0; i < symbols; i++)
        if (counts[i])
            leaves[used++] = counts[i] << SYMBOL_BITS | i;
    memset(lengths, 0, symbols);
    lam_sort_keys(leaves, used);
    if (used < 2)
        return;
    unsigned shift = 0;
    while (build_tree(leaves, used, shift, lengths) > longest)
        shift++;
}

static uint32_t reverse_bits(uint32_t code, unsigned length)
{
    code = (code & 0x5555) << 1 | (code >> 1 & 0x5555);
    code = (code & 0x3333) << 2 | (code >> 2 & 0x3333);
    code = (code & 0x0f0f) << 4 | (code >> 4 & 0x0f0f);
    code = (code & 0x00ff) << 8 | code >> 8;
    return code >> (16 - length);
}

void lam_huffman_codes(const uint8_t *lengths, size_t symbols, lam_bits *codes)
{
    uint32_t next[LAM_HUFFMAN_LONGEST + 2] = {0};
    for (size_t i = 0; i < symbols; i++)
        if (lengths[i])
            next[lengths[i] + 1]++;
    for (size_t length = 1; length <= LAM_HUFFMAN_LONGEST; length++)
        next[length] = (next[length - 1] + next[length]) << 1;
    for (size_t i = 0; i < symbols; i++) {
        const unsigned length = lengths[i];
        codes[i] = (lam_bits){length ? reverse_bits(next[length]++, length) : 0, length};
    }
}
