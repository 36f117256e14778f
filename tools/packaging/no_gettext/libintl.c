#include "libintl.h"

#define UNUSED __attribute__((unused))

char *gettext(const char *text) {
    return (char *)text;
}

char *dgettext(UNUSED const char *domain, const char *text) {
    return (char *)text;
}

char *dcgettext(UNUSED const char *domain, const char *text, UNUSED int category) {
    return (char *)text;
}

char *ngettext(const char *one, const char *several, unsigned long count) {
    return (char *)(count == 1 ? one : several);
}

char *dngettext(UNUSED const char *domain, const char *one, const char *several, unsigned long count) {
    return ngettext(one, several, count);
}

char *textdomain(UNUSED const char *domain) {
    return "messages";
}

char *bindtextdomain(UNUSED const char *domain, const char *folder) {
    return (char *)folder;
}

char *bind_textdomain_codeset(UNUSED const char *domain, const char *codeset) {
    return (char *)codeset;
}
