#include "host/files/text/text.h"

#include "host/core/base/errors.h"

#include <utf8proc.h>

static bool starts_with(Bytes raw, const char *mark, size_t size) {
    return raw.size >= size && !memcmp(raw.bytes, mark, size);
}

static void refuse_containers(const char *path, Bytes raw) {
    if (starts_with(raw, "PK\3\4", 4) || starts_with(raw, "\xD0\xCF\x11\xE0", 4))
        refuse("%s: this is a workbook or an archive, not text. In the spreadsheet choose File > Save As > "
               "\"CSV UTF-8\", one file per sheet",
               path);
    if (starts_with(raw, "\x1F\x8B", 2))
        refuse("%s: this file is compressed; unpack it with gunzip first", path);
    if (starts_with(raw, "{\\rtf", 5))
        refuse("%s: this is rich text; save it as plain text", path);
}

/* From a byte-order mark, or from where the zero bytes of mostly Latin text fall. No name for one-byte units. */
static Encoding wide_encoding(Bytes raw) {
    if (starts_with(raw, "\xFF\xFE\0\0", 4) || starts_with(raw, "\0\0\xFE\xFF", 4))
        return (Encoding){"UTF-32", 4, !*raw.bytes};
    if (starts_with(raw, "\xFF\xFE", 2) || starts_with(raw, "\xFE\xFF", 2))
        return (Encoding){"UTF-16", 2, *raw.bytes == '\xFE'};
    size_t zeros[2] = {0, 0};
    const size_t sample = LESSER(raw.size, 1024);
    for (size_t k = 0; k < sample; k++)
        zeros[k % 2] += !raw.bytes[k];
    if (4 * zeros[1] > sample)
        return (Encoding){"UTF-16LE", 2};
    return 4 * zeros[0] > sample ? (Encoding){"UTF-16BE", 2, true} : (Encoding){0};
}

static int line_at(const char *text, size_t offset) {
    int line = 1;
    for (size_t k = 0; k < offset; k++)
        line += text[k] == '\n';
    return line;
}

/* The length of the valid UTF-8 at the start. */
static size_t valid_utf8(Bytes raw, bool *beyond_ascii) {
    size_t at = 0;
    while (at < raw.size) {
        utf8proc_int32_t letter = 0;
        const utf8proc_ssize_t size =
            (unsigned char)raw.bytes[at] < 0x80
                ? 1
                : utf8proc_iterate((uint8_t *)raw.bytes + at, (utf8proc_ssize_t)(raw.size - at), &letter);
        if (size <= 0)
            break;
        *beyond_ascii |= size > 1;
        at += (size_t)size;
    }
    return at;
}

/* Also drops byte-order marks, which joined files have in the middle, and the end-of-file byte of DOS. */
static void unify_line_ends(const char *path, Bytes text) {
    char *out = text.bytes;
    for (size_t at = 0; at < text.size; at++) {
        const char letter = text.bytes[at];
        if (!letter)
            refuse("%s:%d: holds a zero byte, so it is not a text file", path,
                   line_at(text.bytes, (size_t)(out - text.bytes)));
        if (letter == '\xEF' && !strncmp(text.bytes + at, "\xEF\xBB\xBF", 3))
            at += 2;
        else if (letter == '\r' && text.bytes[at + 1] != '\n' && strncmp(text.bytes + at, "\r\r\n", 3) != 0)
            *out++ = '\n';
        else if (letter != '\r' && letter != '\x1A')
            *out++ = letter;
    }
    *out = '\0';
}

static char *compose_accents(Arena *arena, const char *text) {
    char *composed = (char *)utf8proc_NFC((const utf8proc_uint8_t *)text);
    if (!composed)
        fail("out of memory");
    arena_defer(arena, free, composed);
    return composed;
}

char *decode_text(Arena *arena, const char *path, Bytes raw) {
    refuse_containers(path, raw);
    Encoding encoding = wide_encoding(raw);
    bool beyond_ascii = false;
    const size_t valid = encoding.name ? raw.size : valid_utf8(raw, &beyond_ascii);
    if (valid < raw.size) {
        if (starts_with(raw, "\xEF\xBB\xBF", 3))
            refuse("%s:%d: marked as UTF-8, but this line is not; save it again as UTF-8", path,
                   line_at(raw.bytes, valid));
        encoding = (Encoding){"WINDOWS-1252", 1};
        warn("%s:%d: not UTF-8, so read as Windows-1252; if names look wrong, save the file as UTF-8", path,
             line_at(raw.bytes, valid));
    }
    const Bytes text = encoding.name ? to_utf8(arena, path, raw, encoding) : raw;
    unify_line_ends(path, text);
    return encoding.name || beyond_ascii ? compose_accents(arena, text.bytes) : text.bytes;
}

static const char *const blanks[] = {" ", "\t", "\n", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x8B", "\xE3\x80\x80"};

/* The size of the blank that starts, or ends, these bytes. */
static size_t blank_size(const char *text, size_t length, bool at_end) {
    const unsigned char edge = length ? (unsigned char)text[at_end ? length - 1 : 0] : 'x';
    for (int k = 0; (edge <= ' ' || edge >= 0x80) && k < LENGTH(blanks); k++) {
        const size_t size = strlen(blanks[k]);
        if (size <= length && !memcmp(at_end ? text + length - size : text, blanks[k], size))
            return size;
    }
    return 0;
}

char *trim(char *text) {
    size_t length = strlen(text);
    for (size_t size; (size = blank_size(text, length, false)) != 0; length -= size)
        text += size;
    for (size_t size; (size = blank_size(text, length, true)) != 0;)
        length -= size;
    text[length] = '\0';
    return text;
}

const char *name_fault(const char *name) {
    if (!*name)
        return "is empty";
    if (strlen(name) > MOST_NAME_BYTES)
        return "is longer than the limit of 500 bytes";
    for (; *name; name++)
        if ((unsigned char)*name < ' ' || *name == '\x7F')
            return "holds a line break or another control character";
    return NULL;
}

const char *folded(Arena *arena, const char *name) {
    utf8proc_uint8_t *mapped = utf8proc_NFKC_Casefold((const utf8proc_uint8_t *)name);
    arena_defer(arena, free, mapped);
    char *plain = mapped ? (char *)mapped : arena_text(arena, "%s", name), *out = plain;
    for (const char *letter = plain; *letter; letter++)
        if (*letter != ' ' && *letter != '\t')
            *out++ = *letter;
    *out = '\0';
    return plain;
}
