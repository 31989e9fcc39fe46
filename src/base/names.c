#include "base/names.h"

#include <search.h>
#include <string.h>

enum { MAX_NAMES = 2000000 };

static int compare(const void *a, const void *b)
{
    return strcmp(((const lam_name *)a)->text, ((const lam_name *)b)->text);
}

int lam_names_find(const lam_names *names, const char *text)
{
    lam_name *const *found = tfind(&(lam_name){.text = text}, &names->tree, compare);
    return found ? (*found)->number : -1;
}

int lam_names_add(lam_names *names, const char *text, lam_error *err)
{
    const int known = lam_names_find(names, text);
    if (known >= 0)
        return known;
    if (names->texts.count == MAX_NAMES)
        return lam_fail(err, LAM_ELIMIT, "more named things than the limit of %d", MAX_NAMES);
    const size_t size = strlen(text) + 1;
    if (LAM_RESERVE(&names->texts, names->texts.count + 1, err) < 0)
        return -1;
    lam_name *name = lam_alloc(1, sizeof *name + size, err);
    if (!name)
        return -1;
    *name = (lam_name){.text = memcpy(name + 1, text, size), .number = (int)names->texts.count};
    if (!tsearch(name, &names->tree, compare)) {
        free(name);
        return lam_fail(err, LAM_ENOMEM, "out of memory");
    }
    names->texts.at[names->texts.count++] = name->text;
    return name->number;
}

void lam_names_free(lam_names *names)
{
    tdestroy(names->tree, free);
    free(names->texts.at);
    *names = (lam_names){0};
}
