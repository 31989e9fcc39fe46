/* Prefix codes as deflate wants them (RFC 1951). */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { LAM_HUFFMAN_SYMBOLS = 288, LAM_HUFFMAN_LONGEST = 15 };

/* Bits in the order that they are written, from the lowest. */
typedef struct {
    uint64_t bits;
    unsigned length;
} lam_bits;

/* Fits code lengths of at most `longest` to the counts, of which at least two are not 0.
 * A symbol that is not used gets length 0. */
void lam_huffman_fit(const uint64_t *counts, size_t symbols, unsigned longest, uint8_t *lengths);

/* The canonical codes of those lengths. */
void lam_huffman_codes(const uint8_t *lengths, size_t symbols, lam_bits *codes);
