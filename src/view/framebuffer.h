/* Depth buffers, with several samples to a pixel. Drawers leave the nearest surface in each sample,
 * from any thread and in any order, and view/shade.h makes an image of that. */
#pragma once

#include <stdatomic.h>

#include "base/bytes.h"
#include "view/camera.h"

/* Surfaces that hide each other share a depth buffer. Marks are in the solid one too. */
typedef enum {
    LAM_DEPTH_SOLID,
    LAM_DEPTH_SUPPORT,
    LAM_DEPTH_MARKS,
    LAM_DEPTH_BUFFERS
} lam_depth_buffer_id;

/* The bits of a sample's nearness, as a float, above its tag; so the greater is in front.
 * 0 is nothing. */
typedef uint64_t lam_sample;

/* The parts of a tag. */
enum {
    LAM_TAG_VALUE = 0xffff,  /* A material's number, or a grey value. */
    LAM_TAG_AXIS_SHIFT = 16, /* Two bits, for the axis that a voxel's face is perpendicular to. */
    LAM_TAG_BACK = 1 << 18,  /* The back of a triangle. */
    LAM_TAG_CUT = 1 << 19,
};

/* A direction in the camera's axes. */
typedef struct {
    int16_t at[3];
} lam_normal;

typedef struct {
    _Atomic lam_sample *samples; /* NULL if no material needs the buffer. */
    lam_normal *normals;
} lam_depth_buffer;

typedef enum {
    LAM_SHOW_WHOLE,
    LAM_SHOW_CUT,   /* Without what is on the viewer's side of a plane. */
    LAM_SHOW_LAYER, /* Only what lies in the plane. */
} lam_showing;

typedef struct {
    lam_showing show;
    lam_axis axis;
    double at;
} lam_cut;

typedef struct {
    int width, height, per_pixel; /* In samples. */
    lam_camera camera;            /* To samples. */
    lam_cut cut;
    double grain; /* The size in samples of the steps in what has been drawn. */
    bool blocky;  /* They are large enough to be shown as steps. */
    lam_depth_buffer buffers[LAM_DEPTH_BUFFERS];
} lam_framebuffer;

/* `camera` maps to the canvas. Free the framebuffer afterwards, whatever the result. */
LAM_CHECKED int lam_framebuffer_open(lam_framebuffer *framebuffer, const lam_canvas *canvas,
                                     const lam_camera *camera, lam_cut cut,
                                     const lam_materials *materials, lam_error *err);
void lam_framebuffer_free(lam_framebuffer *framebuffer);

/* Calls `work` for every row of samples, on all threads. */
LAM_CHECKED int lam_framebuffer_rows(const lam_framebuffer *framebuffer,
                                     void (*work)(const void *context, int y), const void *context,
                                     lam_error *err);

/* The buffers that a role is drawn into, as bits 1 << buffer. */
static inline unsigned lam_depth_buffers_of(lam_role role)
{
    if (role == LAM_ROLE_SUPPORT)
        return 1U << LAM_DEPTH_SUPPORT;
    return 1U << LAM_DEPTH_SOLID | (role == LAM_ROLE_MARK ? 1U << LAM_DEPTH_MARKS : 0);
}

static inline size_t lam_framebuffer_index(const lam_framebuffer *framebuffer, int x, int y)
{
    return (size_t)y * (size_t)framebuffer->width + (size_t)x;
}

/* Gives 0 outside the framebuffer. */
static inline lam_sample lam_framebuffer_get(const lam_framebuffer *framebuffer,
                                             const lam_depth_buffer *buffer, int x, int y)
{
    if ((unsigned)x >= (unsigned)framebuffer->width || (unsigned)y >= (unsigned)framebuffer->height)
        return 0;
    return atomic_load_explicit(&buffer->samples[lam_framebuffer_index(framebuffer, x, y)],
                                memory_order_relaxed);
}

/* Keeps a surface in a sample of some buffers, where it is in front. */
static inline void lam_framebuffer_put(const lam_framebuffer *framebuffer, unsigned buffers,
                                       size_t index, double nearness, uint32_t tag)
{
    const float rounded = nearness > 1 ? (float)nearness : 1;
    const lam_sample sample = (uint64_t)lam_get_le32(&rounded) << 32 | tag;
    for (; buffers; buffers &= buffers - 1) {
        _Atomic lam_sample *place = &framebuffer->buffers[__builtin_ctz(buffers)].samples[index];
        lam_sample known = atomic_load_explicit(place, memory_order_relaxed);
        while (known < sample && !atomic_compare_exchange_weak(place, &known, sample))
            continue;
    }
}

static inline float lam_nearness(lam_sample sample)
{
    const uint32_t bits = (uint32_t)(sample >> 32);
    float nearness;
    memcpy(&nearness, &bits, sizeof nearness);
    return nearness;
}

/* From a direction of any length. */
static inline lam_normal lam_normal_encode(lam_vec direction)
{
    const lam_vec scaled = lam_scale(lam_unit_vec(direction), INT16_MAX);
    return (lam_normal){{(int16_t)scaled.x, (int16_t)scaled.y, (int16_t)scaled.z}};
}

static inline lam_vec lam_normal_decode(lam_normal normal)
{
    return lam_scale(lam_xyz(normal.at[0], normal.at[1], normal.at[2]), 1.0 / INT16_MAX);
}

/* The cosine of the angle between two. */
static inline float lam_normal_dot(lam_normal a, lam_normal b)
{
    return (float)(a.at[0] * b.at[0] + a.at[1] * b.at[1] + a.at[2] * b.at[2]) * 0x1p-30F;
}
