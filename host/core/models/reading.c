#include "host/core/models/reading.h"

#include "host/core/base/texts.h"

Reading reading_of(Arena *arena, const char *label) {
    const char *bracket = strstr(label, " (");
    if (!bracket || label[strlen(label) - 1] != ')')
        return (Reading){label, "", 1};
    return (Reading){arena_copy(arena, label, (size_t)(bracket - label)),
                     arena_copy(arena, bracket + 2, strlen(bracket) - 3), bracket[2] == '%' ? 100 : 1};
}

static const Column *column_among(const Column *columns, const char *name) {
    while (columns->name && strcmp(columns->name, name) != 0)
        columns++;
    return columns->name ? columns : NULL;
}

static const Column *column_named(const Model *model, const char *name) {
    const Column *found = column_among(model->columns, name);
    for (const Detail *detail = model->details; detail->name && !found; detail++)
        found = column_among(detail->columns, name);
    found = found ? found : column_among(further_columns, name);
    return found || !model->channels ? found : column_among(groups_detail.columns, name);
}

const char *spelt_out(Arena *arena, const char *name) {
    return raised(arena, with_replaced(arena, name, '_', ' '));
}

Reading model_reading(Arena *arena, const Model *model, const char *name, const char *money) {
    const Column *column = column_named(model, name);
    const char *label = model_label(model, name);
    const bool own = column || model_parameter_named(model, name);
    Reading reading = label ? reading_of(arena, label) : (Reading){own ? spelt_out(arena, name) : name, "", 1};
    reading.factor = column && column->in_percent ? 1 : reading.factor;
    reading.money = column && column->kind == MONEY ? money : NULL;
    return reading;
}

static const char *const multiples[] = {"", "thousand", "million", "bn", "trillion"};

/* A unit such as "EUR million", as its currency and its power of a thousand. The currency is NULL in any other form. */
static int split_unit(Arena *arena, const char *unit, const char **currency) {
    const char *const *spellings[] = {WORDS("thousand", "thousands", "k"), WORDS("million", "millions", "m", "mn"),
                                      WORDS("billion", "billions", "bn"), WORDS("trillion", "trillions", "tn")};
    const char *space = strrchr(unit, ' ');
    *currency = strlen(unit) == 3 && strspn(unit, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") == 3 ? unit : NULL;
    for (int k = 0; space && k < LENGTH(spellings); k++)
        if (word_index(spellings[k], space + 1) >= 0) {
            *currency = arena_copy(arena, unit, (size_t)(space - unit));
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

Reading fit_unit(Arena *arena, Reading reading, double largest) {
    static const char *const plurals[] = {"", "thousands", "millions", "billions", "trillions"};
    const char *currency;
    if (!reading.money)
        return reading;
    const int power = split_unit(arena, reading.money, &currency), more = thousands_in(largest, power);
    reading.factor = 1 / pow(1e3, more);
    if (!more)
        reading.unit = reading.money;
    else if (currency)
        reading.unit = arena_text(arena, "%s %s", currency, multiples[power + more]);
    else
        reading.unit = arena_text(arena, "%s%s%s", plurals[more], *reading.money ? " of " : "", reading.money);
    return reading;
}

const char *reading_label(Arena *arena, Reading reading) {
    return *reading.unit ? arena_text(arena, "%s (%s)", reading.name, reading.unit) : reading.name;
}

static const char *amount_value(Arena *arena, const char *unit, double value) {
    const char *currency;
    const int power = split_unit(arena, unit, &currency), more = thousands_in(value, power);
    if (!currency)
        return arena_text(arena, "%s%s%s", short_number(arena, value), *unit ? " " : "", unit);
    return arena_text(arena, "%s %s%s%s", currency, short_number(arena, value / pow(1e3, more)),
                      power + more ? " " : "", multiples[power + more]);
}

const char *reading_value(Arena *arena, Reading reading, double value) {
    if (isnan(value))
        return "undefined";
    if (reading.money)
        return amount_value(arena, reading.money, value);
    return arena_text(arena, "%s%s%s", short_number(arena, value * reading.factor),
                      *reading.unit && *reading.unit != '%' ? " " : "", reading.unit);
}

const char *reading_phrase(Arena *arena, Reading reading, double value) {
    return arena_text(arena, "%s %s", lowered(arena, reading.name), reading_value(arena, reading, value));
}

const char *reading_condition(Arena *arena, Reading reading, const char *condition) {
    const char *sign = strpbrk(condition, "<>");
    char *end;
    if (!sign)
        return condition;
    const bool equal = sign[1] == '=';
    const double threshold = strtod(sign + 1 + equal, &end);
    return arena_text(arena, "%s %s %s", lowered(arena, reading.name),
                      *sign == '<' ? (equal ? "≤" : "<") : (equal ? "≥" : ">"),
                      reading_value(arena, reading, strchr(end, '%') ? threshold / 100 : threshold));
}

const char *raised(Arena *arena, const char *text) {
    char *copy = arena_text(arena, "%s", text);
    *copy = (char)toupper((unsigned char)*copy);
    return copy;
}

/* R² and DebtRank keep their capitals. */
const char *lowered(Arena *arena, const char *text) {
    char *copy = arena_text(arena, "%s", text);
    const size_t plain = *copy ? strspn(copy + 1, "abcdefghijklmnopqrstuvwxyz") : 0;
    if (plain && !isupper((unsigned char)copy[1 + plain]))
        *copy = (char)tolower((unsigned char)*copy);
    return copy;
}

const char *phrases_joined(Arena *arena, const Names *phrases) {
    const char *text = "";
    for (int k = 0; k < phrases->count; k++)
        text =
            arena_text(arena, "%s%s%s", text, !k ? "" : (k + 1 < phrases->count ? ", " : " and "), phrases->items[k]);
    return text;
}
