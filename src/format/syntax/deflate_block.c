#include "format/syntax/deflate_block.h"

#include "base/memory.h"

enum { DYNAMIC_BLOCK = 2, FEW_ZEROS = 17, MANY_ZEROS = 18 };

const uint8_t lam_code_length_order[LAM_CODE_LENGTH_SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                                11, 4,  12, 3, 13, 2, 14, 1, 15};

void lam_length_codes(const lam_bits codes[LAM_LENGTH_SYMBOLS], lam_bits *by_length)
{
    for (uint32_t length = LAM_SHORTEST_MATCH; length < LAM_LONGEST_MATCH;) {
        const unsigned extra = lam_length_extra_bits(length);
        const lam_bits code = codes[lam_length_symbol(length)];
        for (uint32_t offset = 0; offset >> extra == 0 && length < LAM_LONGEST_MATCH; offset++)
            by_length[length++] = lam_bits_then(code, (lam_bits){offset, extra});
    }
}

/* The code lengths are themselves written in a code. Fitting that one would save a few bytes, so
 * it is always the same. It has a symbol for 3 to 10 zeros, and one for 11 to 138. */
void lam_block_header_put(lam_bit_writer *writer, const lam_block_header *header)
{
    static const uint8_t own[19] = {4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 4, 4};
    lam_bits codes[LAM_COUNT(own)];
    lam_huffman_codes(own, LAM_COUNT(own), codes);

    lam_bits_put(writer, (lam_bits){(unsigned)header->last | DYNAMIC_BLOCK << 1, 3});
    lam_bits_put(writer, (lam_bits){LAM_LENGTH_SYMBOLS - 257, 5});
    lam_bits_put(writer, (lam_bits){header->distance_count - 1, 5});
    lam_bits_put(writer, (lam_bits){LAM_COUNT(own) - 4, 4});
    for (size_t i = 0; i < LAM_COUNT(own); i++)
        lam_bits_put(writer, (lam_bits){own[lam_code_length_order[i]], 3});
    for (size_t i = 0; i < LAM_LENGTH_SYMBOLS;) {
        size_t zeros = 0;
        while (zeros < 138 && i + zeros < LAM_LENGTH_SYMBOLS && header->lengths[i + zeros] == 0)
            zeros++;
        if (zeros >= 11)
            lam_bits_put(writer, lam_bits_then(codes[MANY_ZEROS], (lam_bits){zeros - 11, 7}));
        else if (zeros >= 3)
            lam_bits_put(writer, lam_bits_then(codes[FEW_ZEROS], (lam_bits){zeros - 3, 3}));
        else
            lam_bits_put(writer, codes[header->lengths[i]]);
        i += zeros >= 3 ? zeros : 1;
    }
    for (size_t i = 0; i < header->distance_count; i++)
        lam_bits_put(writer, codes[header->distance_lengths[i]]);
}
