#include "host/files/disk/json.h"

#include "host/core/base/errors.h"
#include "host/files/disk/files.h"

static void release_json(void *value) {
    json_decref(value);
}

json_t *json_owned(Arena *arena, json_t *value) {
    if (!value)
        fail("out of memory");
    arena_defer(arena, release_json, value);
    return value;
}

json_t *json_finite(double value) {
    if (fabs(value) < 1e15 && value == floor(value))
        return json_integer((json_int_t)value);
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_text(const char *text) {
    json_t *value = json_string(text);
    char *plain = value ? NULL : strdup(text);
    if (!plain)
        return value;
    for (char *letter = plain; *letter; letter++)
        *letter = (char)((unsigned char)*letter < 0x80 ? *letter : '?');
    value = json_string(plain);
    free(plain);
    return value;
}

json_t *json_read(Arena *arena, const char *path) {
    const Bytes text = read_file(arena, path, (size_t)1 << 30);
    json_error_t error;
    json_t *value = json_loadb(text.bytes, text.size, JSON_REJECT_DUPLICATES, &error);
    if (!value)
        refuse("%s:%d: not valid JSON: %s", path, error.line, error.text);
    return json_owned(arena, value);
}

void json_write(Arena *arena, const char *path, const json_t *value) {
    SCRATCH(scratch, arena);
    Draft *draft = draft_open(scratch, path);
    json_dumpf(value, draft->stream, JSON_LAYOUT);
    fputc('\n', draft->stream);
    draft_commit(draft);
}

const char *json_text_at(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

double json_number_at(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char **json_texts(Arena *arena, const json_t *list, size_t spare) {
    const char **texts = NEW(arena, const char *, json_array_size(list) + spare);
    for (size_t k = 0; k < json_array_size(list); k++)
        if ((texts[k] = json_string_value(json_array_get(list, k))) == NULL)
            refuse("run.json is not as the run wrote it");
    return texts;
}

json_t *texts_json(Arena *arena, const char *const *texts, int count) {
    json_t *list = json_owned(arena, json_array());
    for (int k = 0; k < count; k++)
        json_array_append_new(list, json_text(texts[k]));
    return list;
}

bool json_has_text(const json_t *list, const char *text) {
    for (size_t k = 0; k < json_array_size(list); k++)
        if (json_is_string(json_array_get(list, k)) && !strcmp(json_string_value(json_array_get(list, k)), text))
            return true;
    return false;
}
