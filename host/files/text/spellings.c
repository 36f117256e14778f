#include "host/files/text/text.h"

Spellings spellings_of(Arena *arena, const Names *names) {
    Spellings spellings = {arena, names, .member = NEW(arena, int, names->count)};
    for (int k = 0; k < names->count; k++) {
        const int known = spellings.folded.count,
                  at = names_add(arena, &spellings.folded, folded(arena, names->items[k]));
        spellings.member[at] = at < known ? -1 : k;
    }
    return spellings;
}

int find_spelling(const Spellings *spellings, const char *text) {
    const int exact = names_find(spellings->names, text);
    const int alike = exact < 0 ? names_find(&spellings->folded, folded(spellings->arena, text)) : -1;
    return alike < 0 ? exact : spellings->member[alike];
}

int *twins_among(Arena *arena, const Names *names) {
    int *twins = NEW(arena, int, names->count), *first = NEW(arena, int, names->count);
    Names seen = {0};
    for (int k = 0; k < names->count; k++) {
        const int known = seen.count, at = names_add(arena, &seen, folded(arena, names->items[k]));
        twins[k] = at < known ? first[at] : -1;
        first[at] = at < known ? first[at] : k;
    }
    return twins;
}
