#include "format/image/png_image.h"

#include <png.h>

#include "base/memory.h"

_Static_assert(sizeof(lam_color) == 3, "libpng reads the pixels in place");

int lam_png_write_image(lam_output *out, const lam_image *image, lam_error *err)
{
    png_image png = {.version = PNG_IMAGE_VERSION,
                     .width = image->width,
                     .height = image->height,
                     .format = PNG_FORMAT_RGB};
    png_alloc_size_t size = ((size_t)image->width * 4 + 16) * image->height + 1024;
    void *file = lam_alloc_raw(size, 1, err);
    if (!file)
        return -1;
    const bool made = png_image_write_to_memory(&png, file, &size, 0, image->pixels, 0, NULL);
    if (made)
        lam_output_write(out, file, size);
    free(file);
    return made ? lam_output_status(out, err)
                : lam_fail(err, LAM_ENOMEM, "cannot encode the image: %s", png.message);
}
