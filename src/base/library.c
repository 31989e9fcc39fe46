#include "base/library.h"

#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

static int fill_table(lam_library *library, lam_error *err)
{
    void *handle = dlopen(library->file, RTLD_LAZY | RTLD_GLOBAL), *symbol = handle;
    char *slot = library->table;
    for (const char *name = library->names; symbol && *name; name += strlen(name) + 1) {
        symbol = dlsym(handle, name);
        memcpy(slot, &symbol, sizeof symbol);
        slot += sizeof symbol;
    }
    library->loaded = symbol != NULL;
    if (symbol)
        return 0;
    return lam_fail(err, LAM_ESYSTEM, "this job needs the library %s: %s", library->file,
                    dlerror());
}

int lam_library_load(lam_library *library, lam_error *err)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    if (library->loaded)
        return 0;
    pthread_mutex_lock(&lock);
    const int result = library->loaded ? 0 : fill_table(library, err);
    pthread_mutex_unlock(&lock);
    return result;
}
