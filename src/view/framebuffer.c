#include "view/framebuffer.h"

#include "base/memory.h"
#include "base/pool.h"

/* A picture of more pixels than this has 2 x 2 samples in each, and not 3 x 3. */
static const double MAX_FINE_PIXELS = 1.2e6;

int lam_stage_open(lam_stage *stage, const lam_canvas *canvas, const lam_camera *camera,
                   lam_cut cut, const lam_materials *materials, lam_error *err)
{
    const int fine = canvas->width * canvas->height > MAX_FINE_PIXELS ? 2 : 3;
    *stage = (lam_stage){.width = (int)canvas->width * fine,
                         .height = (int)canvas->height * fine,
                         .per_pixel = fine,
                         .camera = *camera,
                         .cut = cut};
    stage->camera.map = lam_affine_then(camera->map, lam_affine_scaling(lam_xyz(fine, fine, fine)));
    stage->camera.scale *= fine;

    unsigned needed = 1U << LAM_SHEET_SOLID;
    for (uint32_t i = 0; i < materials->count; i++)
        needed |= lam_sheets_of(materials->at[i].role);
    const size_t count = lam_stage_index(stage, 0, stage->height);
    for (int i = 0; i < LAM_SHEETS; i++) {
        lam_sheet *sheet = &stage->sheets[i];
        if (needed >> i & 1 && (!(sheet->samples = lam_alloc(count, sizeof *sheet->samples, err)) ||
                                !(sheet->normals = lam_alloc(count, sizeof *sheet->normals, err))))
            return -1;
    }
    return 0;
}

void lam_stage_free(lam_stage *stage)
{
    for (int i = 0; i < LAM_SHEETS; i++) {
        free(stage->sheets[i].samples);
        free(stage->sheets[i].normals);
    }
}

typedef struct {
    void (*work)(const void *context, int y);
    const void *context;
} row_job;

static int work_rows(void *context, lam_chunk piece, lam_error *err)
{
    (void)err;
    const row_job *job = context;
    for (size_t y = piece.first; y < piece.end; y++)
        job->work(job->context, (int)y);
    return 0;
}

int lam_stage_rows(const lam_stage *stage, void (*work)(const void *context, int y),
                   const void *context, lam_error *err)
{
    return lam_pool_for((size_t)stage->height, 48, work_rows, &(row_job){work, context}, err);
}
