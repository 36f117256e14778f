#include "host/core/models/reading.h"

#include "host/core/base/texts.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

Reading reading_of(Scope *scope, const char *label) {
    const char *bracket = strstr(label, " (");
    if (!bracket || label[strlen(label) - 1] != ')')
        return (Reading){label, "", 1};
    return (Reading){scope_copy(scope, label, (size_t)(bracket - label)),
                     scope_copy(scope, bracket + 2, strlen(bracket) - 3), bracket[2] == '%' ? 100 : 1};
}

static bool has_amount(const Column *columns, const char *name) {
    while (columns->name && strcmp(columns->name, name) != 0)
        columns++;
    return columns->name && columns->kind == MONEY;
}

Reading model_reading(Scope *scope, const Model *model, const char *name, const char *money) {
    const char *label = model_label(model, name);
    Reading reading = label ? reading_of(scope, label) : (Reading){name, "", 1};
    bool amount = has_amount(model->columns, name);
    for (const Detail *detail = model->details; detail && detail->name; detail++)
        amount |= has_amount(detail->columns, name);
    reading.money = amount ? money : NULL;
    return reading;
}

static const char *const multiples[] = {"", "thousand", "million", "bn", "trillion"};

/* A unit such as "EUR million", as its currency and its power of a thousand. The currency is NULL in any other form. */
static int split_unit(Scope *scope, const char *unit, const char **currency) {
    const char *const *spellings[] = {WORDS("thousand", "thousands", "k"), WORDS("million", "millions", "m", "mn"),
                                      WORDS("billion", "billions", "bn"), WORDS("trillion", "trillions", "tn")};
    const char *space = strrchr(unit, ' ');
    *currency = strlen(unit) == 3 && strspn(unit, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == 3 ? unit : NULL;
    for (int k = 0; space && k < LENGTH(spellings); k++)
        if (word_index(spellings[k], space + 1) >= 0) {
            *currency = scope_copy(scope, unit, (size_t)(space - unit));
            return k + 1;
        }
    return 0;
}

static int thousands_in(double largest, int power) {
    int more = 0;
    while (fabs(largest) >= 1e4 * pow(1e3, more) && power + more + 1 < LENGTH(multiples))
        more++;
    return more;
}

Reading fit_unit(Scope *scope, Reading reading, double largest) {
    static const char *const plurals[] = {"", "thousands", "millions", "billions", "trillions"};
    const char *currency;
    if (!reading.money)
        return reading;
    const int power = split_unit(scope, reading.money, &currency), more = thousands_in(largest, power);
    reading.factor = 1 / pow(1e3, more);
    if (!more)
        reading.unit = reading.money;
    else if (currency)
        reading.unit = scope_text(scope, "%s %s", currency, multiples[power + more]);
    else
        reading.unit = scope_text(scope, "%s%s%s", plurals[more], *reading.money ? " of " : "", reading.money);
    return reading;
}

const char *reading_label(Scope *scope, Reading reading) {
    return *reading.unit ? scope_text(scope, "%s (%s)", reading.name, reading.unit) : reading.name;
}

static const char *amount_value(Scope *scope, const char *unit, double value) {
    const char *currency;
    const int power = split_unit(scope, unit, &currency), more = thousands_in(value, power);
    if (!currency)
        return scope_text(scope, "%s%s%s", short_number(scope, value), *unit ? " " : "", unit);
    return scope_text(scope, "%s %s%s%s", currency, short_number(scope, value / pow(1e3, more)),
                      power + more ? " " : "", multiples[power + more]);
}

const char *reading_value(Scope *scope, Reading reading, double value) {
    if (isnan(value))
        return "undefined";
    if (reading.money)
        return amount_value(scope, reading.money, value);
    return scope_text(scope, "%s%s%s", short_number(scope, value * reading.factor),
                      *reading.unit && *reading.unit != '%' ? " " : "", reading.unit);
}

const char *reading_phrase(Scope *scope, Reading reading, double value) {
    return scope_text(scope, "%s %s", lowered(scope, reading.name), reading_value(scope, reading, value));
}

const char *reading_condition(Scope *scope, Reading reading, const char *condition) {
    const char *sign = strpbrk(condition, "<>");
    char *end;
    if (!sign)
        return condition;
    const bool equal = sign[1] == '=';
    const double threshold = strtod(sign + 1 + equal, &end);
    return scope_text(scope, "%s %s %s", lowered(scope, reading.name),
                      *sign == '<' ? (equal ? "≤" : "<") : (equal ? "≥" : ">"),
                      reading_value(scope, reading, strchr(end, '%') ? threshold / 100 : threshold));
}

const char *raised(Scope *scope, const char *text) {
    char *copy = scope_text(scope, "%s", text);
    *copy = (char)toupper((unsigned char)*copy);
    return copy;
}

/* R² and DebtRank keep their capitals. */
const char *lowered(Scope *scope, const char *text) {
    char *copy = scope_text(scope, "%s", text);
    const size_t plain = *copy ? strspn(copy + 1, "abcdefghijklmnopqrstuvwxyz") : 0;
    if (plain && !isupper((unsigned char)copy[1 + plain]))
        *copy = (char)tolower((unsigned char)*copy);
    return copy;
}
