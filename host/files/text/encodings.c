/* From the encodings that Windows programs save in to UTF-8. iconv is absent on Windows, and on small Linux systems
 * lacks the tables for these. */
#include "host/core/base/errors.h"
#include "host/files/text/text.h"

#include <utf8proc.h>

/* Windows-1252 is Latin-1 but for these, from 0x80. Five have no letter. */
static const int16_t WINDOWS_LETTERS[] = {0x20AC, -1,     0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021,
                                          0x2C6,  0x2030, 0x160,  0x2039, 0x152,  -1,     0x17D,  -1,
                                          -1,     0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
                                          0x2DC,  0x2122, 0x161,  0x203A, 0x153,  -1,     0x17E,  0x178};

/* -1 at the end of the text. */
static int64_t next_unit(Bytes *rest, const Encoding *encoding) {
    int64_t unit = 0;
    if (rest->size < encoding->width)
        return -1;
    for (size_t k = 0; k < encoding->width; k++)
        unit = unit << 8 | (unsigned char)rest->bytes[encoding->big_endian ? k : encoding->width - 1 - k];
    *rest = (Bytes){rest->bytes + encoding->width, rest->size - encoding->width};
    return unit;
}

/* -1 if it is not valid. */
static int32_t next_letter(Bytes *rest, const Encoding *encoding) {
    int64_t letter = next_unit(rest, encoding);
    if (encoding->width == 1 && letter >= 0x80 && letter < 0xA0)
        return WINDOWS_LETTERS[letter - 0x80];
    if (encoding->width == 2 && letter >> 10 == 0xD800 >> 10) {
        const int64_t low = next_unit(rest, encoding);
        letter = low >> 10 == 0xDC00 >> 10 ? 0x10000 + ((letter - 0xD800) << 10) + (low - 0xDC00) : -1;
    }
    return letter >= 0 && letter <= 0x10FFFF && utf8proc_codepoint_valid((int32_t)letter) ? (int32_t)letter : -1;
}

Bytes to_utf8(Arena *arena, const char *path, Bytes raw, Encoding encoding) {
    Bytes text = {NEW(arena, char, 3 * raw.size + 5), 0};
    for (int line = 1; raw.size;) {
        const int32_t letter = next_letter(&raw, &encoding);
        if (letter < 0)
            refuse("%s:%d: not valid %s; save the file as UTF-8", path, line, encoding.name);
        line += letter == '\n';
        text.size += (size_t)utf8proc_encode_char(letter, (uint8_t *)text.bytes + text.size);
    }
    return text;
}
