#include "format/stack/names.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"

static const char *extension(lam_image_format format)
{
    switch (format) {
    case LAM_IMAGE_BMP:
        return ".bmp";
    case LAM_IMAGE_TIFF:
        return ".tif";
    case LAM_IMAGE_PNG:
        break;
    }
    return ".png";
}

lam_file_name lam_stack_file(const lam_stack_names *names, uint32_t index)
{
    lam_file_name name;
    snprintf(name.text, sizeof name.text, "%s%0*" PRIu32 "%s", names->prefix,
             LAM_MIN(names->digits, 10), index, extension(names->format));
    return name;
}

bool lam_stack_has_name(const lam_stack_names *names, const char *file)
{
    if (strncmp(file, names->prefix, strlen(names->prefix)) != 0)
        return false;
    const char *number = file + strlen(names->prefix);
    const size_t digits = strspn(number, "0123456789");
    return digits > 0 && strcmp(number + digits, extension(names->format)) == 0;
}

lam_stack_names lam_stack_names_of(const lam_stack_files *files, uint32_t stack)
{
    lam_stack_names names = files->names;
    if (files->split_count)
        memcpy(names.prefix, files->split[stack].prefix, sizeof names.prefix);
    return names;
}

bool lam_stack_lists(const lam_stack_files *files, const char *file)
{
    for (uint32_t stack = 0; stack < lam_stack_count(files); stack++) {
        const lam_stack_names names = lam_stack_names_of(files, stack);
        if (!lam_stack_has_name(&names, file))
            continue;
        const uint32_t index = (uint32_t)strtoul(file + strlen(names.prefix), NULL, 10);
        if (index >= names.first && index - names.first < names.count &&
            strcmp(file, lam_stack_file(&names, index).text) == 0)
            return true;
    }
    return files->connex && strcmp(file, LAM_CONNEX_JOB_NAME) == 0;
}

int lam_stack_set_prefix(lam_stack_names *names, const char *prefix, lam_error *err)
{
    if (!lam_copy_name(names->prefix, sizeof names->prefix, prefix) ||
        strcmp(names->prefix, prefix) != 0 || strchr(prefix, '/') || prefix[0] == '.')
        return lam_fail(err, LAM_EUSAGE,
                        "the prefix must be the start of a file's name: under %d bytes of UTF-8, "
                        "with no slash, no control character and no dot in front",
                        LAM_PREFIX_SIZE);
    return 0;
}

/* Returns false if a prefix is too long, or is another's on a disk that ignores case. */
static bool name_after_materials(lam_stack_files *files, const lam_materials *materials)
{
    for (uint32_t i = 0; i < files->split_count; i++) {
        char *prefix = files->split[i].prefix;
        if (snprintf(prefix, LAM_PREFIX_SIZE, "%s%s_", files->names.prefix,
                     materials->at[files->split[i].material - 1].name) >= LAM_PREFIX_SIZE)
            return false;
        for (char *c = prefix + strlen(files->names.prefix); *c; c++)
            if (strchr(" ./\\:*?\"<>|", *c))
                *c = '-';
        for (uint32_t before = 0; before < i; before++)
            if (strcasecmp(prefix, files->split[before].prefix) == 0)
                return false;
    }
    return true;
}

int lam_stack_split(lam_stack_files *files, const lam_materials *materials, const bool *drawn,
                    lam_error *err)
{
    for (uint32_t number = 1; number <= materials->count; number++)
        if (drawn[number])
            files->split[files->split_count++].material = number;
    if (files->split_count == 0)
        return lam_fail(err, LAM_EDATA, "no material is drawn, so there is no stack to write");
    if (!files->connex && name_after_materials(files, materials))
        return 0;
    const lam_stack_names common = files->names;
    for (uint32_t i = 0; i < files->split_count; i++)
        if (snprintf(files->split[i].prefix, LAM_PREFIX_SIZE, "%s%" PRIu32 "_", common.prefix,
                     i + 1) >= LAM_PREFIX_SIZE)
            return lam_fail(err, LAM_EUSAGE, "the prefix leaves no room for a material's number");
    return 0;
}
