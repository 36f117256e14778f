#include "host/core/system/synthetic.h"

#include "host/core/base/errors.h"

typedef struct {
    const char *code;
    int banks;     /* of 51 */
    double weight; /* in foreign portfolios */
} Country;

static const Country countries[] = {
    {"DE", 9, 12},   {"FR", 6, 13},  {"ES", 6, 6},   {"IT", 5, 8},    {"GB", 4, 10},  {"NL", 4, 5},   {"SE", 4, 2},
    {"DK", 3, 1.5},  {"AT", 2, 2},   {"BE", 2, 3},   {"IE", 2, 1.5},  {"FI", 1, 1},   {"HU", 1, 0.5}, {"NO", 1, 1},
    {"PL", 1, 1.2},  {"US", 0, 18},  {"PT", 0, 0.8}, {"CH", 0, 2},    {"LU", 0, 2},   {"JP", 0, 2},   {"CZ", 0, 1},
    {"HK", 0, 1.5},  {"CN", 0, 1},   {"BR", 0, 1},   {"CA", 0, 0.9},  {"AU", 0, 0.6}, {"SK", 0, 0.5}, {"RO", 0, 0.4},
    {"MX", 0, 0.7},  {"TR", 0, 0.7}, {"SG", 0, 0.5}, {"RU", 0, 0.4},  {"BG", 0, 0.2}, {"HR", 0, 0.2}, {"EE", 0, 0.15},
    {"LT", 0, 0.15}, {"LV", 0, 0.1}, {"SI", 0, 0.1}, {"GR", 0, 0.1},  {"CL", 0, 0.3}, {"IN", 0, 0.3}, {"KR", 0, 0.3},
    {"ZA", 0, 0.3},  {"AE", 0, 0.2}, {"PE", 0, 0.1}, {"CY", 0, 0.05}, {"MT", 0, 0.05}};
enum { COUNTRIES = sizeof countries / sizeof *countries, SAMPLE_BANKS = 51 };

/* Loans come first among the assets, LOAN_SECTORS to a country, then the residual, then the markets. */
enum { RETAIL, CORPORATE, INSTITUTIONS, LOAN_SECTORS, RESIDUAL = COUNTRIES * LOAN_SECTORS, FIRST_MARKET };
static const char *const loan_sectors[] = {"retail", "corporate", "institutions"};
static const double loan_mix[] = {0.52, 0.36, 0.12};

static const double MEAN_ASSETS = 26.3e6 / SAMPLE_BANKS, RESIDUAL_SHARE = 0.143;

/* Medians over the banks, or over the markets. */
typedef struct {
    double leverage, leverage_spread, most_leverage;
    double securities, interbank, interbank_spread; /* shares of total assets */
    double home;                                    /* share of a portfolio */
    double depth;
    const char *unit;
    bool large_banks_borrow_more;
    double eastern; /* share of the loans of Austrian, Belgian and Italian banks that go to eastern Europe */
} Calibration;

/* The first has the papers' summary figures: selling 10 bn moves its median market by 440 basis points. Many of its
 * banks sit just under the usual leverage limit, so they all sell at once. The second is near the EBA's data of 2016 in
 * leverage, in securities and interbank loans, and in holdings over market depth. */
static const Calibration calibrations[] = {
    {22.5, 0.25, 31, 0.311, 0.025, 0.3, 0.6, 217120, ""},
    {22, 0.16, 30, 0.23, 0.018, 0.8, 0.7, 190000, "EUR million", true, 0.3},
};

typedef struct {
    Builder builder;
    SyntheticSize size;
    const Calibration *usual;
    Random random;
    int *home;
    double *assets;
} Generator;

static double uniform(Generator *generator) {
    return random_uniform(&generator->random);
}

/* Close to lognormal with median 1, by arithmetic alone. */
static double scatter(Generator *generator, double spread) {
    double normal = -6;
    for (int k = 0; k < 12; k++)
        normal += uniform(generator);
    double factor = 1 + spread * normal / 1024;
    for (int k = 0; k < 10; k++)
        factor *= factor;
    return factor;
}

static int pick(Generator *generator, int count) {
    return (int)(uniform(generator) * count);
}

static int pick_country(Generator *generator) {
    double total = 0;
    for (int c = 0; c < COUNTRIES; c++)
        total += countries[c].weight;
    double left = uniform(generator) * total;
    int country = 0;
    while (country < COUNTRIES - 1 && (left -= countries[country].weight) > 0)
        country++;
    return country;
}

static int market_country(int market) {
    return market / 2 % COUNTRIES;
}

static int add_asset(Builder *builder, const char *id, bool marketable, const char *country, const char *sector) {
    const int m = builder_add_asset(builder, id, marketable, 0);
    texts_of(&builder->system->assets, "country")[m] = country;
    texts_of(&builder->system->assets, "sector")[m] = sector;
    return m;
}

static void add_assets(Generator *generator) {
    Builder *builder = &generator->builder;
    const DataTable *assets = &builder->system->assets;
    for (int m = 0; m < RESIDUAL; m++) {
        const char *country = countries[m / LOAN_SECTORS].code, *sector = loan_sectors[m % LOAN_SECTORS];
        add_asset(builder, arena_text(builder->arena, "%s-%s", country, sector), false, country, sector);
    }
    add_asset(builder, "residual", false, "", "residual");
    for (int m = 0; m < generator->size.markets; m++) {
        const int issue = m / (2 * COUNTRIES);
        const char *country = countries[market_country(m)].code, *sector = m % 2 ? "corporate-bond" : "sovereign";
        const char *id = arena_text(builder->arena, "%s-%s", country, sector);
        const int at =
            add_asset(builder, issue ? arena_text(builder->arena, "%s-%d", id, issue + 1) : id, true, country, sector);
        texts_of(assets, "issuer")[at] =
            m % 2 ? arena_text(builder->arena, "%s-firm-%d", country, issue / 3 + 1) : country;
        numbers_of(assets, "risk_weight")[at] = m % 2 ? 0.5 : 0.1;
        numbers_of(assets, "volatility")[at] = 0.0033 * scatter(generator, 0.2);
    }
}

/* Steps of 20 through 51 seats visit each once, so any number of banks is spread like the sample. */
static int home_country(int bank) {
    int seat = bank * 20 % SAMPLE_BANKS, country = 0;
    while ((seat -= countries[country].banks) >= 0)
        country++;
    return country;
}

static void add_banks(Generator *generator) {
    const Calibration *usual = generator->usual;
    const int banks = generator->size.banks;
    for (int i = 0; i < banks; i++) {
        generator->home[i] = home_country(i);
        generator->assets[i] = fmin(scatter(generator, 0.95), 6) * sqrt(sqrt(countries[generator->home[i]].weight));
    }
    const double scale = MEAN_ASSETS * banks / sum_of(generator->assets, banks);
    for (int i = 0; i < banks; i++) {
        generator->assets[i] *= scale;
        const double by_size =
            usual->large_banks_borrow_more ? sqrt(sqrt(sqrt(sqrt(generator->assets[i] / MEAN_ASSETS)))) : 1;
        const double equity =
            generator->assets[i] /
            fmin(usual->leverage * by_size * scatter(generator, usual->leverage_spread), usual->most_leverage);
        const char *country = countries[generator->home[i]].code;
        const DataTable *table = &generator->builder.system->banks;
        builder_add_bank(&generator->builder, arena_text(generator->builder.arena, "%s%d", country, i + 1), equity, 0);
        texts_of(table, "country")[i] = country;
        texts_of(table, "name")[i] = arena_text(generator->builder.arena, "Synthetic bank %d", i + 1);
        numbers_of(table, "rwa")[i] = equity / (0.15 + 0.04 * uniform(generator));
        numbers_of(table, "expected_loss")[i] = 0.06 * equity * scatter(generator, 0.5);
    }
}

/* Scales the entries added since `first` to sum to `amount`. */
static void scale_since(Entries *entries, int first, double amount) {
    double sum = 0;
    for (int k = first; k < entries->count; k++)
        sum += entries->items[k].value;
    for (int k = first; k < entries->count; k++)
        entries->items[k].value *= amount / sum;
}

static void hold(Generator *generator, int bank, int asset, double amount) {
    entries_add(generator->builder.arena, &generator->builder.holdings, bank, asset, amount);
}

static void lend_in(Generator *generator, int bank, int country) {
    const double presence = scatter(generator, 0.8);
    for (int sector = 0; sector < LOAN_SECTORS; sector++)
        hold(generator, bank, country * LOAN_SECTORS + sector, presence * loan_mix[sector] * scatter(generator, 0.4));
}

/* Buys some of a country's bonds, or of any where the system has no market for that country. */
static void invest_in(Generator *generator, int bank, int country) {
    const int markets = generator->size.markets, issues = (markets + 2 * COUNTRIES - 1) / (2 * COUNTRIES);
    for (int k = 0; k < 2 * LESSER(issues, 12); k++) {
        const int market = (pick(generator, issues) * 2 * COUNTRIES + 2 * country + k % 2) % markets;
        hold(generator, bank, FIRST_MARKET + market, scatter(generator, 0.8));
    }
}

/* Splits an amount between home and abroad. A larger bank is in more countries. */
static void spread_abroad(Generator *generator, int bank, double amount, void (*enter)(Generator *, int, int)) {
    Entries *holdings = &generator->builder.holdings;
    const double home = fmin(generator->usual->home * scatter(generator, 0.2), 0.95);
    int first = holdings->count;
    enter(generator, bank, generator->home[bank]);
    scale_since(holdings, first, home * amount);
    first = holdings->count;
    for (int k = 0; k < 4 + (int)(12 * sqrt(generator->assets[bank] / MEAN_ASSETS)); k++) {
        const int country = pick_country(generator);
        enter(generator, bank, country == generator->home[bank] ? pick(generator, COUNTRIES) : country);
    }
    scale_since(holdings, first, (1 - home) * amount);
}

/* A third of the loans stay at home where they can, and larger banks borrow more. */
static void lend_to_banks(Generator *generator, int bank, double amount) {
    Entries *loans = &generator->builder.loans;
    const int first = loans->count, banks = generator->size.banks;
    for (int links = 3 + pick(generator, 15); links > 0 && banks > 1; links--) {
        const bool domestic = uniform(generator) < 0.3;
        int borrower = bank;
        for (int tries = 0;
             borrower == bank || (domestic && tries < 60 && generator->home[borrower] != generator->home[bank]);
             tries++)
            borrower = pick(generator, banks);
        entries_add(generator->builder.arena, loans, bank, borrower,
                    generator->assets[borrower] * scatter(generator, 0.5));
    }
    scale_since(loans, first, amount);
}

static void lend_in_the_east(Generator *generator, int bank, double amount) {
    Entries *holdings = &generator->builder.holdings;
    const int first = holdings->count;
    for (int country = 0; country < COUNTRIES; country++)
        if (strstr("CZ HU PL RO SK", countries[country].code))
            lend_in(generator, bank, country);
    scale_since(holdings, first, amount);
}

static void add_balance_sheet(Generator *generator, int bank) {
    const Calibration *usual = generator->usual;
    const double assets = generator->assets[bank];
    const double securities = generator->size.markets ? fmin(usual->securities * scatter(generator, 0.25), 0.6) : 0;
    const double interbank =
        generator->size.banks > 1 ? fmin(usual->interbank * scatter(generator, usual->interbank_spread), 0.1) : 0;
    if (generator->size.markets)
        spread_abroad(generator, bank, securities * assets, invest_in);
    lend_to_banks(generator, bank, interbank * assets);
    hold(generator, bank, RESIDUAL, RESIDUAL_SHARE * assets);
    const double loans = (1 - securities - interbank - RESIDUAL_SHARE) * assets;
    const double eastern = strstr("AT BE IT", countries[generator->home[bank]].code) ? usual->eastern * loans : 0;
    if (eastern > 0)
        lend_in_the_east(generator, bank, eastern);
    spread_abroad(generator, bank, loans - eastern, lend_in);
}

/* Every market gets a holder, however small. */
static void fill_markets(Generator *generator) {
    for (int m = 0; m < generator->size.markets; m++) {
        const int bank = pick(generator, generator->size.banks);
        hold(generator, bank, FIRST_MARKET + m, 0.01 * generator->assets[bank] / generator->size.markets);
    }
}

/* Widely held bonds trade more, and sovereigns more than corporates. The depths grow with the banks, and shrink as
 * the same bonds are split into more markets. */
static void add_volumes(Generator *generator, System *system) {
    const int markets = system->market_count;
    const double *held = sparse_column_sums(generator->builder.arena, &system->securities);
    double *depth = NEW(generator->builder.arena, double, 2 * markets), *sorted = depth + markets;
    for (int m = 0; m < markets; m++)
        sorted[m] = depth[m] = sqrt(held[m]) * sqrt(sqrt(held[m])) * (m % 2 ? 1 : 5.2) * scatter(generator, 0.4);
    sort_numbers(sorted, (size_t)markets);
    for (int m = 0; m < markets; m++) {
        const double median = generator->usual->depth * system->bank_count / SAMPLE_BANKS * 93 / markets;
        const double volatility = numbers_of(&system->assets, "volatility")[FIRST_MARKET + m];
        numbers_of(&system->assets, "adv")[FIRST_MARKET + m] =
            depth[m] / quantile(sorted, (size_t)markets, 0.5) * median * volatility / (0.3 * sqrt(20));
    }
}

static void add_regional_scenario(Builder *builder, const char *name, const char *sector, const char *codes) {
    const DataTable *assets = &builder->system->assets;
    for (int m = 0; m < assets->rows; m++)
        if (!strcmp(texts_of(assets, "sector")[m], sector) && strstr(codes, texts_of(assets, "country")[m]))
            builder_add_shock(builder, name, EVERY_BANK, m, 1, 0);
}

/* At a shock of 0.1, loans lose about 2.4%: more in some countries and banks than in others. */
static void add_adverse_scenario(Generator *generator, const System *system) {
    static const double sector_rates[] = {0.19, 0.3, 0.03};
    double country_rates[COUNTRIES];
    for (int c = 0; c < COUNTRIES; c++)
        country_rates[c] = scatter(generator, 0.35);
    for (int i = 0; i < system->bank_count; i++) {
        const double bank_rate = scatter(generator, 0.25);
        for (EACH_CELL(&system->holdings, i, cell)) {
            const int m = system->holdings.index[cell];
            if (m < RESIDUAL)
                builder_add_shock(&generator->builder, "eba-adverse", i, m,
                                  fmin(bank_rate * country_rates[m / LOAN_SECTORS] * sector_rates[m % LOAN_SECTORS], 1),
                                  0);
        }
    }
}

static void add_scenarios(Generator *generator, const System *system) {
    Builder *builder = &generator->builder;
    add_adverse_scenario(generator, system);
    add_regional_scenario(builder, "brexit", "retail", "GB IE");
    add_regional_scenario(builder, "brexit", "corporate", "GB IE DE IT NO");
    add_regional_scenario(builder, "south", "retail", "ES IT PT");
    add_regional_scenario(builder, "south", "corporate", "ES IT PT");
    add_regional_scenario(builder, "east", "corporate", "BG CZ EE HU LT LV PL RO SK");
    add_regional_scenario(builder, "core-corporate", "corporate", "DE FR NL");
    add_regional_scenario(builder, "core-corporate", "corporate-bond", "DE FR NL");
    for (int m = 0; m < system->market_count; m++)
        builder_add_shock(builder, "trading-book", EVERY_BANK, system->market_asset[m], 1, 0);
    if (!system->market_count)
        builder_add_shock(builder, "trading-book", EVERY_BANK, RESIDUAL, 0, 0);
}

System *synthetic_system(Arena *arena, SyntheticSize size) {
    const char *label = arena_text(arena, size.version > 1 ? SYNTHETIC_LABEL_FROM_2 : SYNTHETIC_LABEL, size.banks,
                                   size.markets, (unsigned long long)size.seed, size.version);
    Generator generator = {builder_start(arena, label),     size,
                           &calibrations[size.version > 1], {size.seed, 0, STREAM_SYNTHETIC, 0},
                           NEW(arena, int, size.banks),     NEW(arena, double, size.banks)};
    add_assets(&generator);
    add_banks(&generator);
    for (int i = 0; i < size.banks; i++)
        add_balance_sheet(&generator, i);
    fill_markets(&generator);
    System *system = builder_finish(&generator.builder);
    add_volumes(&generator, system);
    add_scenarios(&generator, system);
    if (size.version >= 3)
        add_funding(&generator.builder, &generator.random);
    system->synthetic = true;
    system->unit = generator.usual->unit;
    return system;
}
