/* From opening to closing capital: the hurdle, the groups of banks, and the columns that show them. */
#include "host/core/models/accounts.h"

#include "host/core/models/groups.h"

const char *const channel_words[CHANNELS] = {"income", "the shock", "fire sales", "loans to banks", "realised losses"};

// clang-format off
#define CHANNEL_COLUMN(name, channel) {name, ACCOUNT_CHANNEL + (channel), MONEY, .when = 1 << (channel)}
#define RATIO_COLUMN(name, at, also) {name, at, RATIO, .when = WITH_RWA | (also), .in_percent = true}
#define POINTS_COLUMN(name, channel) RATIO_COLUMN(name "_pp", GROUP_POINTS + (channel), 1 << (channel))
#define EACH_CHANNEL(X) X("income", CHANNEL_INCOME), X("initial", CHANNEL_INITIAL), X("fire_sale", CHANNEL_FIRE_SALE), \
    X("interbank", CHANNEL_INTERBANK), X("realised", CHANNEL_REALISED)
// clang-format on

static const Column group_columns[] = {
    {"banks", GROUP_BANKS, COUNT},
    {"defaults", ACCOUNT_DEFAULTS, COUNT},
    {"equity_before", ACCOUNT_BEFORE, MONEY},
    EACH_CHANNEL(CHANNEL_COLUMN),
    {"equity_after", ACCOUNT_AFTER, MONEY},
    {"beyond_equity", ACCOUNT_BEYOND, MONEY},
    RATIO_COLUMN("ratio_before", GROUP_RATIO_BEFORE, 0),
    EACH_CHANNEL(POINTS_COLUMN),
    RATIO_COLUMN("ratio_after", GROUP_RATIO_AFTER, 0),
    {"below_hurdle", ACCOUNT_BELOW_HURDLE, COUNT, .when = WITH_HURDLE},
    {"capital_shortfall", ACCOUNT_SHORTFALL, MONEY, .when = WITH_HURDLE},
    {0},
};

static void derive_ratios(const double *row, double *derived) {
    const double scale = row[GROUP_RWA] > 0 ? 100 / row[GROUP_RWA] : NAN;
    memcpy(derived, row, GROUP_RATIO_BEFORE * sizeof *row);
    for (int field = ACCOUNT_BEFORE; field <= ACCOUNT_AFTER; field++)
        derived[GROUP_RATIO_BEFORE + field - ACCOUNT_BEFORE] = row[field] * scale;
}

const Detail groups_detail = {"groups",      "group", TABLE_GROUPS, ACCOUNT_FIELDS, group_columns, false,
                              derive_ratios, 1,       GROUP_FIELDS};
const Detail failures_detail = {"failures", "bank", TABLE_FAILURES, 1, (const Column[]){{"failed", 0, FLAG}, {0}}};

/* The plan places the last. */
const Column further_columns[] = {
    {"ratio_after", TOTAL_RATIO_AFTER, RATIO, "closing equity in percent of opening rwa", .when = WITH_HURDLE, true},
    {"below_hurdle", TOTAL_BELOW_HURDLE, COUNT, "banks that end below the hurdle", .when = WITH_HURDLE},
    {"capital_shortfall", TOTAL_SHORTFALL, MONEY, "equity that they need to meet the hurdle", .when = WITH_HURDLE},
    {"capital_spent", 0, MONEY, "new equity that the policy gives", .when = WITH_POLICIES},
    {0},
};

int count_with_rwa(const System *system) {
    const double *rwa = numbers_of(&system->banks, "rwa");
    int count = 0;
    for (int i = 0; i < system->bank_count; i++)
        count += !isnan(rwa[i]);
    return count;
}

static void check(const CheckContext *context) {
    const System *system = context->system;
    const int without = system->bank_count - count_with_rwa(system);
    const char *place = context->spans[PARAM_HURDLE].place;
    if (place && without == system->bank_count)
        problem("%s: hurdle is a share of rwa, and no bank in %s has any", place,
                system_place(context->arena, system, "banks.csv", 0));
    else if (place && without)
        warn("%s: %d of %d banks have no rwa, and so no hurdle; the whole system's ratio_after is undefined", place,
             without, system->bank_count);
}

static const Parameter parameters[] = {
    {"hurdle", PARAM_HURDLE, NAN, 0, 1, BY_BANK | MINOR, "equity that a bank should have left, as a share of its rwa"},
    {0},
};

static const Input inputs[] = {
    {{FILE_BANKS, "rwa", CELL_OPTIONAL | CELL_NOT_NEGATIVE}, ARRAY_RWA, NAN},
    {{FILE_BANKS, "income", CELL_OPTIONAL, "what it earns in each period of a path"}, ARRAY_INCOME, 0, WITH_PATH},
    {{0}},
};

static const Term terms[] = {
    {"hurdle", "Hurdle (% of RWA)"},
    {"initial", "Equity lost to the shock"},
    {"fire_sale", "Equity lost to fire sales"},
    {"interbank", "Equity lost on loans to banks"},
    {"realised", "Equity lost to realised losses"},
    {"beyond_equity", "Loss beyond equity"},
    {"ratio_before", "Opening capital ratio (%)"},
    {"ratio_after", "Capital ratio (%)"},
    {"income_pp", "Income (points)"},
    {"initial_pp", "The shock (points)"},
    {"fire_sale_pp", "Fire sales (points)"},
    {"interbank_pp", "Loans to banks (points)"},
    {"realised_pp", "Realised losses (points)"},
    {"below_hurdle", "Banks below the hurdle"},
    {0},
};

const ParameterGroup account_group = {parameters, check, .terms = terms, inputs,
                                      ALIASES({"hurdle", WORDS("hurdle_rate", "threshold", "minimum_ratio")})};

void require_grouping(Arena *arena, const System *system, const char *by, const char *place) {
    Names known = names_of(arena, WORDS("all", "bank"));
    const DataColumn *column = data_column(&system->banks, by);
    bool filled = names_find(&known, by) >= 0;
    for (int c = 0; c < system->banks.count; c++)
        names_add(arena, &known, system->banks.columns[c].name);
    for (int i = 0; column && !filled && i < system->bank_count; i++)
        filled = *text_of_cell(arena, column, i) != '\0';
    if (!filled)
        refuse("%s: %s has no column '%s' to group the banks by%s", place, system_place(arena, system, "banks.csv", 0),
               by, column ? "" : names_hint(arena, &known, by));
}

static const char *group_of(Arena *arena, const System *system, const char *by, int bank) {
    if (!strcmp(by, "all") || !strcmp(by, "bank"))
        return strcmp(by, "all") ? system->bank_ids.items[bank] : by;
    return text_of_cell(arena, data_column(&system->banks, by), bank);
}

static void add_grouping(const System *system, const char *by, Frame *rows, Entries *members) {
    Arena *arena = rows->arena;
    const double *own_rwa = numbers_of(&system->banks, "rwa");
    double *banks = NEW(arena, double, system->bank_count), *rwa = NEW(arena, double, system->bank_count);
    Names groups = {0};
    for (int i = 0; i < system->bank_count; i++) {
        const int group = names_add(arena, &groups, group_of(arena, system, by, i));
        entries_add(arena, members, rows->rows + group, i, 1);
        banks[group]++;
        rwa[group] += own_rwa[i];
    }
    for (int group = 0; group < groups.count; group++) {
        frame_put_labels(rows, WORDS(by, groups.items[group]));
        if (frame_field(rows, "name"))
            frame_put_label(rows, strcmp(by, "bank") ? "" : texts_of(&system->banks, "name")[group]);
        PUT_NUMBERS(rows, banks[group], rwa[group]);
    }
}

Groups group_banks(Arena *arena, const System *system, const Names *groupings, bool with_names) {
    Frame *rows = frame_new(arena, "", WORDS("by", "group", with_names ? "name" : NULL), WORDS("banks", "rwa"));
    Entries members = {0};
    for (int k = 0; k < groupings->count; k++)
        add_grouping(system, groupings->items[k], rows, &members);
    return (Groups){rows, sparse_from(arena, &members, rows->rows, system->bank_count)};
}
