#include "format/image/loader.h"

int lam_image_load(const lam_archive *archive, size_t index, lam_image_loader *loader,
                   lam_error *err)
{
    if (lam_archive_load(archive, index, &loader->file, err) < 0)
        return -1;
    if (lam_bitmap_decode(&loader->bitmap, lam_buffer_bytes(&loader->file), err) < 0)
        return lam_archive_fail_in(archive, index, err);
    return 0;
}

void lam_image_loader_free(lam_image_loader *loader)
{
    lam_buffer_free(&loader->file);
    lam_bitmap_free(&loader->bitmap);
}
