/* What the two Windows files share. */
#pragma once

#include "host/os/os.h"

#define WIN32_LEAN_AND_MEAN
#include <wchar.h>
#include <windows.h>

/* Both for `free`; NULL if there is no memory. */
wchar_t *wide_text(const char *text);
char *utf8_text(const wchar_t *text);
/* Absolute, and in the form that lifts the limit of 260 characters where it needs that. */
wchar_t *wide_path(const char *path);

static inline void free_wide(wchar_t **text) {
    free(*text);
}
#define WIDE __attribute__((cleanup(free_wide))) wchar_t *
