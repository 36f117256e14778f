/* Jansson, with arenas and failures. */
#pragma once

#include "host/core/base/arena.h"

#include <jansson.h>

/* The arena takes the reference. Fails on NULL. */
json_t *json_owned(Arena *arena, json_t *value);
/* Null unless finite. */
json_t *json_finite(double value);
/* Bytes that are not UTF-8, as a path may have, become question marks. */
json_t *json_text(const char *text);
json_t *json_read(Arena *arena, const char *path);
void json_write(Arena *arena, const char *path, const json_t *value);

/* A member, or "" or NaN where it is absent or of another type. */
const char *json_text_at(const json_t *object, const char *key);
double json_number_at(const json_t *object, const char *key);

/* A list of texts, from and as JSON. The first leaves `spare` more places, and refuses a list of anything else. */
const char **json_texts(Arena *arena, const json_t *list, size_t spare);
json_t *texts_json(Arena *arena, const char *const *texts, int count);
bool json_has_text(const json_t *list, const char *text);

#define JSON_LAYOUT (JSON_INDENT(2) | JSON_PRESERVE_ORDER)
