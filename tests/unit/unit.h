/* What all unit tests share. Each program is one cmocka group, as TAP allows only one plan. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "base/bytes.h"
#include "model/voxels.h"

/* Defines a test, to be listed with cmocka_unit_test(). */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* Fails with a message in the manner of printf, unless the condition holds. */
#define assert_that(condition, ...)                                                                \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            char why_[2 * LAM_MESSAGE_SIZE];                                                       \
            snprintf(why_, sizeof why_, __VA_ARGS__);                                              \
            _assert_true(0, why_, __FILE__, __LINE__);                                             \
            abort(); /* Not reached, which static analysis cannot see. */                          \
        }                                                                                          \
    } while (0)

/* These two look at a lam_error named `err`. */
#define assert_ok(call) assert_that((call) >= 0, "%s: %s", #call, err.message)
#define assert_fails(call, words)                                                                  \
    assert_that((call) < 0 && strstr(err.message, words), "%s did not fail with '%s': %s", #call,  \
                words, err.message)

/* SplitMix64 (Steele, Lea and Flood, "Fast Splittable Pseudorandom Number Generators"). */
static inline uint64_t random_bits(uint64_t *seed)
{
    uint64_t bits = *seed += 0x9e3779b97f4a7c15U;
    bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ bits >> 27) * 0x94d049bb133111ebU;
    return bits ^ bits >> 31;
}

static inline uint32_t random_below(uint64_t *seed, uint32_t end)
{
    assert_that(end > 0, "there is no number below 0");
    return (uint32_t)(random_bits(seed) % end);
}

static inline double random_between(uint64_t *seed, double low, double high)
{
    return low + (high - low) * 0x1p-53 * (double)(random_bits(seed) >> 11);
}

/* Zeros, which the caller frees. */
static inline void *must_alloc(size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    assert_that(memory, "out of memory");
    return memory;
}

/* A layer's values, row after row: runs of up to `longest`, with values below `values`. Some rows
 * repeat the one before, or nearly. The caller frees them. */
static inline uint16_t *random_dense(uint64_t *seed, uint32_t width, uint32_t height,
                                     uint32_t values, uint32_t longest)
{
    uint16_t *dense = must_alloc((size_t)width * height, sizeof *dense);
    for (uint32_t y = 0; y < height; y++) {
        uint16_t *row = dense + (size_t)y * width;
        const uint32_t kind = y ? random_below(seed, 3) : 0;
        if (kind > 0)
            memcpy(row, row - width, width * sizeof *row);
        for (uint32_t x = 0; kind == 0 && x < width;) {
            const uint16_t value = (uint16_t)random_below(seed, values);
            for (uint32_t left = 1 + random_below(seed, longest); left > 0 && x < width; left--)
                row[x++] = value;
        }
        for (uint32_t x = 1; kind == 2 && x < width; x++)
            if (row[x - 1] != row[x] && random_below(seed, 5) == 0)
                row[x - 1] = row[x];
    }
    return dense;
}

static inline void layer_from_dense(lam_layer *layer, const uint16_t *dense, uint32_t width,
                                    uint32_t height)
{
    lam_error err = {0};
    assert_ok(lam_layer_start(layer, width, height, &err));
    for (uint32_t y = 0; y < height; y++) {
        lam_row_writer writer;
        assert_ok(lam_row_begin(layer, width, &writer, &err));
        for (uint32_t x = 0; x < width; x++)
            lam_row_extend(&writer, x + 1, *dense++);
        lam_row_end(layer, writer);
    }
}

/* The values are under LAM_PACKED. */
static inline void packed_layer_from_dense(lam_layer *layer, const uint16_t *dense, uint32_t width,
                                           uint32_t height)
{
    lam_error err = {0};
    uint8_t *bytes = must_alloc(width + LAM_PACKED_PADDING, 1);
    assert_ok(lam_layer_start(layer, width, height, &err));
    for (uint32_t y = 0; y < height; y++) {
        for (uint32_t x = 0; x < width; x++)
            bytes[x] = (uint8_t)*dense++;
        lam_row_writer writer;
        assert_ok(lam_row_begin(layer, width, &writer, &err));
        assert_ok(lam_packed_reserve(&layer->packed, width, &err));
        lam_row_extend_by_bytes(&writer, &layer->packed, 0, bytes, width);
        lam_row_end(layer, writer);
    }
    lam_packed_compress(&layer->packed);
    free(bytes);
}

/* Fails if the runs break a rule of model/layer.h. Asserts nothing, so any thread may call it. */
static inline int layer_to_dense(const lam_layer *layer, uint16_t *dense, lam_error *err)
{
    for (uint32_t y = 0; y < layer->height; y++) {
        const lam_row row = lam_layer_row(layer, y);
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; run++) {
            if (run->end <= x || run->end > layer->width || (x && run->value == run[-1].value))
                return lam_fail(err, LAM_EDATA, "row %u has a bad run at %u", y, x);
            for (; x < run->end; x++)
                *dense++ = (uint16_t)run->value;
        }
        if (x != layer->width)
            return lam_fail(err, LAM_EDATA, "row %u ends at %u", y, x);
    }
    return 0;
}

static inline int visit_to_dense(void *dense, const lam_visit *visit, lam_error *err)
{
    const size_t area = (size_t)visit->layer->width * visit->layer->height;
    return layer_to_dense(visit->layer, (uint16_t *)dense + visit->z * area, err);
}

/* Reads a source to its end, and frees it. The caller frees the values; NULL is a failure. */
static inline uint16_t *voxels_to_dense(lam_voxels *voxels, lam_error *err)
{
    if (!voxels)
        return NULL;
    const uint32_t *size = voxels->header.grid.size;
    uint16_t *dense = must_alloc((size_t)size[0] * size[1] * size[2], sizeof *dense);
    const int result = lam_voxels_scan(voxels, &(lam_visitor){.visit = visit_to_dense}, dense, err);
    lam_voxels_free(voxels);
    if (result == 0)
        return dense;
    free(dense);
    return NULL;
}
