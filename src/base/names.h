/* Numbers the names that a file uses, from 0 as they first appear. All zero is an empty table. */
#pragma once

#include "base/memory.h"

typedef struct {
    const char *text;
    int number;
} lam_name;

typedef struct {
    void *tree;
    LAM_ARRAY(const char *) texts; /* By number. */
} lam_names;

/* The number of a name, or -1 if it is not there. */
int lam_names_find(const lam_names *names, const char *text);

/* The number of a name, which is added if need be. */
LAM_CHECKED int lam_names_add(lam_names *names, const char *text, lam_error *err);

void lam_names_free(lam_names *names);
