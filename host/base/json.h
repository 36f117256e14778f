/* Jansson, with scopes and failures. */
#pragma once

#include "host/base/scope.h"

#include <jansson.h>

/* The scope takes the reference. Fails on NULL. */
json_t *json_owned(Scope *scope, json_t *value);
/* Null unless finite. */
json_t *json_finite(double value);
/* Bytes that are not UTF-8, as a path may have, become question marks. */
json_t *json_text(const char *text);
json_t *json_read(Scope *scope, const char *path);
void json_write(Scope *scope, const char *path, const json_t *value);

/* A member, or "" or NaN where it is absent or of another type. */
const char *json_text_at(const json_t *object, const char *key);
double json_number_at(const json_t *object, const char *key);

#define JSON_LAYOUT (JSON_INDENT(2) | JSON_PRESERVE_ORDER)
