/* Bjorland and Kockerols' fire sales and bail-ins. */
#include "kernels/reference/reference.h"
#include "kernels/bail_in/columns.h"
#include "kernels/common/random.h"

typedef struct {
    Point *point;
    const Books *system;
    const double *value;
    double *hit, *capital, *rwa, *need, *fire_sale, *haircut, *written_off, *raised; /* per bank */
    double *depth, *reach, *price, *sold;                                            /* per market */
    double *holding, *rank, *share;                                                  /* per cell */
    double *exposure;                                                                /* per loan */
    double bail_in_loss;
} Sector;

static double risk_weight(const Sector *sector, int m) {
    return input_at(sector->point, ARRAY_RISK_WEIGHT, m);
}

static double first_rwa(const Sector *sector, int i) {
    return input_at(sector->point, ARRAY_RWA, i);
}

/* Number `k` of a stream: lognormal with mean 1. */
static double noise(const Point *point, uint32_t stream, int k, double deviation) {
    const RandomBlock bits = random_block(point->seed, (uint32_t)point->value[PARAM_DRAW], stream, (uint32_t)k / 4);
    const double radius = sqrt(-2 * log((bits.word[k & 2] + 0.5) / 4294967296.0));
    const double angle = 2 * M_PI * (bits.word[(k & 2) + 1] + 0.5) / 4294967296.0;
    const double variance = log1p(deviation * deviation);
    return exp(sqrt(variance) * radius * (k % 2 ? sin(angle) : cos(angle)) - variance / 2);
}

static void spread_shock(const Sector *sector) {
    const int banks = sector->system->bank_count;
    const double *first_equity = sector->system->equity;
    const double *value = sector->value;
    double *random = zeros(sector->point, (size_t)banks), *informed = zeros(sector->point, (size_t)banks);
    double smallest = INFINITY, equity = 0;
    for (int i = 0; i < banks; i++) {
        smallest = fmin(smallest, first_rwa(sector, i));
        equity += first_equity[i];
    }
    for (int i = 0; i < banks; i++) {
        random[i] = first_rwa(sector, i) * noise(sector->point, STREAM_BANK_NOISE, i,
                                                 value[PARAM_SHOCK_DISPERSION] * smallest / first_rwa(sector, i));
        informed[i] = first_rwa(sector, i) * input_at(sector->point, ARRAY_EXPECTED_LOSS, i) / first_equity[i];
    }
    const double all_random = sum_of(random, banks), all_informed = sum_of(informed, banks);
    for (int i = 0; i < banks; i++) {
        sector->hit[i] = value[PARAM_SHOCK] * equity *
                         (value[PARAM_RANDOM_SHARE] * random[i] / all_random +
                          (1 - value[PARAM_RANDOM_SHARE]) * informed[i] / all_informed);
        sector->capital[i] = first_equity[i] - sector->hit[i];
        sector->rwa[i] = first_rwa(sector, i) - value[PARAM_LOSS_RISK_WEIGHT] * sector->hit[i];
    }
}

static double substitution(const Sector *sector, int m, int k) {
    const double *issuers = sector->system->inputs.arrays[ARRAY_ISSUER],
                 *sectors = sector->system->inputs.arrays[ARRAY_SECTOR];
    const double issuer = issuers[m] == issuers[k] ? sector->value[PARAM_ISSUER_SUBSTITUTION] : 0;
    const double kind = sectors[m] == sectors[k] ? sector->value[PARAM_SECTOR_SUBSTITUTION] : 0;
    return sector->depth[k] * (m == k ? 1 : issuer + kind - issuer * kind);
}

static void open_markets(const Sector *sector) {
    const Sparse *cells = &sector->system->securities;
    const double *value = sector->value, randomness = value[PARAM_PECKING_RANDOMNESS];
    double mean = 0;
    for (int m = 0; m < cells->columns; m++) {
        sector->depth[m] = (1 - value[PARAM_PRICE_FLOOR]) * input_at(sector->point, ARRAY_ADV, m) /
                           input_at(sector->point, ARRAY_VOLATILITY, m) * sqrt(value[PARAM_HORIZON]) *
                           value[PARAM_DEPTH] * input_at(sector->point, ARRAY_DEPTH_FACTOR, m);
        sector->price[m] = 1;
        mean += risk_weight(sector, m) * sector->depth[m] / cells->columns;
    }
    for (int m = 0; m < cells->columns; m++)
        for (int k = 0; k < cells->columns; k++)
            sector->reach[m] += substitution(sector, m, k);
    for (int cell = 0; cell < sparse_cells(cells); cell++) {
        const int m = cells->index[cell];
        sector->holding[cell] = cells->value[cell];
        sector->rank[cell] =
            (1 - randomness) * quotient(risk_weight(sector, m) * sector->depth[m], mean) +
            randomness * noise(sector->point, STREAM_HOLDING_NOISE, cell, value[PARAM_PECKING_DISPERSION]);
    }
}

static double weighted_book(const Sector *sector, int i, bool ranked) {
    const Sparse *cells = &sector->system->securities;
    double sum = 0;
    for (EACH_CELL(cells, i, cell))
        sum += sector->holding[cell] * risk_weight(sector, cells->index[cell]) * (ranked ? sector->rank[cell] : 1);
    return sum;
}

static bool can_sell(const Sector *sector, int i) {
    const double activation = sector->value[PARAM_ACTIVATION];
    const double bar = (1 - activation) * sector->system->equity[i] / first_rwa(sector, i) +
                       activation * bank_value(sector->point, PARAM_CAPITAL_REQUIREMENT, i);
    const double need = clamp(sector->rwa[i] - sector->capital[i] / bar, 0, sector->rwa[i]);
    sector->need[i] =
        need > 1e-6 * first_rwa(sector, i) && weighted_book(sector, i, false) > 1e-6 * first_rwa(sector, i) ? need : 0;
    return sector->need[i] > 0;
}

static bool is_failing(const Sector *sector, int i) {
    return sector->capital[i] < sector->value[PARAM_RESOLUTION_RATIO] * sector->rwa[i];
}

static void settle_sale(const Sector *sector, int i, const double *fall) {
    const Sparse *cells = &sector->system->securities;
    const double *value = sector->value, before = weighted_book(sector, i, false);
    const double other = fmin((1 - value[PARAM_LIQUID_SHARE]) * sector->need[i], fmax(0, sector->rwa[i] - before));
    double loss = 0;
    for (EACH_CELL(cells, i, cell)) {
        loss +=
            fall[cells->index[cell]] * sector->holding[cell] * (1 - (1 - value[PARAM_SHORTFALL]) * sector->share[cell]);
        sector->holding[cell] *= (1 - sector->share[cell]) * (1 - fall[cells->index[cell]]);
    }
    sector->fire_sale[i] += loss;
    sector->haircut[i] += value[PARAM_HAIRCUT] * other;
    sector->capital[i] -= loss + value[PARAM_HAIRCUT] * other;
    sector->rwa[i] -= before - weighted_book(sector, i, false) + other;
}

static void sale_round(const Sector *sector) {
    const Sparse *cells = &sector->system->securities;
    double *quantity = zeros(sector->point, (size_t)cells->columns),
           *fall = zeros(sector->point, (size_t)cells->columns);
    for (int i = 0; i < cells->rows; i++) {
        const double intensity =
            quotient(sector->value[PARAM_LIQUID_SHARE] * sector->need[i], weighted_book(sector, i, true));
        for (EACH_CELL(cells, i, cell)) {
            sector->share[cell] = fmin(1, sector->rank[cell] * intensity);
            quantity[cells->index[cell]] += sector->share[cell] * sector->holding[cell];
        }
    }
    for (int k = 0; k < cells->columns; k++) {
        double absorbed = 0;
        for (int m = 0; m < cells->columns; m++)
            absorbed += quantity[m] * substitution(sector, m, k) / sector->reach[m];
        fall[k] =
            (1 - quotient(sector->value[PARAM_PRICE_FLOOR], sector->price[k])) * -expm1(-absorbed / sector->depth[k]);
        sector->price[k] *= 1 - fall[k];
        sector->sold[k] += quantity[k];
    }
    for (int i = 0; i < cells->rows; i++)
        settle_sale(sector, i, fall);
}

static void bail_in_round(Sector *sector) {
    const Sparse *loans = &sector->system->loans;
    const double *value = sector->value;
    double *owed = zeros(sector->point, (size_t)loans->rows), *inside = zeros(sector->point, (size_t)loans->rows);
    for (int cell = 0; cell < sparse_cells(loans); cell++)
        owed[loans->index[cell]] += sector->exposure[cell];
    for (int d = 0; d < loans->rows; d++) {
        if (!is_failing(sector, d))
            continue;
        const double goal = (value[PARAM_RESOLUTION_RATIO] + value[PARAM_RECAPITALISATION]) * sector->rwa[d];
        const double amount = goal - sector->capital[d];
        inside[d] = fmin(value[PARAM_IN_SAMPLE_SHARE] * amount, owed[d]);
        sector->capital[d] = goal;
        sector->raised[d] += amount;
        sector->bail_in_loss -= inside[d];
    }
    for (int c = 0; c < loans->rows; c++)
        for (EACH_CELL(loans, c, cell)) {
            const double cut = sector->exposure[cell] * quotient(inside[loans->index[cell]], owed[loans->index[cell]]);
            const double base =
                (1 - value[PARAM_COST_BASE]) * cut + (cut > 0 ? value[PARAM_COST_BASE] * sector->exposure[cell] : 0);
            const double loss = cut / value[PARAM_LOSS_RISK_WEIGHT] + value[PARAM_REAL_COST] * base;
            sector->capital[c] -= loss;
            sector->written_off[c] += loss;
            sector->bail_in_loss += loss;
            sector->rwa[c] -= cut;
            sector->exposure[cell] -= cut;
        }
}

static void take_round(Sector *sector, int round, bool bail_in) {
    const int banks = sector->system->bank_count;
    const double fire_sale = sum_of(sector->fire_sale, banks), haircut = sum_of(sector->haircut, banks);
    const double written_off = sector->bail_in_loss;
    double *fields = table_fields(&sector->point->results, TABLE_ROUNDS, round, BAIL_IN_ROUND_FIELDS);
    void **mark = sector->point->memory;
    if (bail_in)
        bail_in_round(sector);
    else
        sale_round(sector);
    release_since(sector->point, mark);
    if (!fields)
        return;
    fields[BAIL_IN_ROUND_IS_BAIL_IN] = bail_in;
    fields[BAIL_IN_ROUND_FIRE_SALE_LOSS] = sum_of(sector->fire_sale, banks) - fire_sale;
    fields[BAIL_IN_ROUND_HAIRCUT_LOSS] = sum_of(sector->haircut, banks) - haircut;
    fields[BAIL_IN_ROUND_BAIL_IN_LOSS] = sector->bail_in_loss - written_off;
}

static void run_rounds(Sector *sector) {
    double *row = sector->point->results.row;
    for (int round = 0;; round++) {
        bool selling = false, failing = false;
        for (int i = 0; i < sector->system->bank_count; i++) {
            selling |= can_sell(sector, i);
            failing |= is_failing(sector, i);
        }
        row[BAIL_IN_ROUNDS] = round;
        row[COLUMN_STATUS] = selling || failing ? POINT_NOT_CONVERGED : POINT_OK;
        if (!(selling || failing) || round >= sector->value[PARAM_MAX_ROUNDS])
            return;
        take_round(sector, round, !(selling && (round == 0 || !failing)));
    }
}

static void report_bank(const Sector *sector, int i, double *fields) {
    fields[BAIL_IN_BANK_INITIAL_LOSS] = sector->hit[i];
    fields[BAIL_IN_BANK_FIRE_SALE_LOSS] = sector->fire_sale[i];
    fields[BAIL_IN_BANK_HAIRCUT_LOSS] = sector->haircut[i];
    fields[BAIL_IN_BANK_CREDITOR_LOSS] = sector->written_off[i];
    fields[BAIL_IN_BANK_RECAPITALISED] = sector->raised[i];
    fields[BAIL_IN_BANK_EQUITY_BEFORE] = sector->system->equity[i];
    fields[BAIL_IN_BANK_EQUITY_AFTER] = sector->capital[i];
    fields[BAIL_IN_BANK_RATIO_BEFORE] = sector->system->equity[i] / first_rwa(sector, i);
    fields[BAIL_IN_BANK_RATIO_AFTER] = sector->rwa[i] > 0 ? sector->capital[i] / sector->rwa[i] : NAN;
}

static void report_sector(const Sector *sector, int row) {
    const Sparse *cells = &sector->system->securities;
    double lost = 0, held = 0;
    for (int cell = 0; cell < sparse_cells(cells); cell++)
        if (input_at(sector->point, ARRAY_SECTOR, cells->index[cell]) == row) {
            lost += cells->value[cell] * (1 - sector->price[cells->index[cell]]);
            held += cells->value[cell];
        }
    *table_fields(&sector->point->results, TABLE_SECTORS, row, BAIL_IN_SECTOR_FIELDS) = quotient(lost, held);
}

/* Sectors are numbered as they first appear among the markets. */
static void report_sectors(const Sector *sector) {
    for (int m = 0, row = 0; m < sector->system->market_count; m++)
        if (input_at(sector->point, ARRAY_SECTOR, m) == row)
            report_sector(sector, row++);
}

static void report(const Sector *sector) {
    const Books *system = sector->system;
    const Results *results = &sector->point->results;
    double *row = results->row, *fields, equity = 0, rwa = 0;
    row[BAIL_IN_RESOLVED] = 0;
    for (int i = 0; i < system->bank_count; i++) {
        equity += system->equity[i];
        rwa += first_rwa(sector, i);
        row[BAIL_IN_RESOLVED] += sector->raised[i] > 0;
        if ((fields = table_fields(results, TABLE_BANKS, i, BAIL_IN_BANK_FIELDS)) != NULL)
            report_bank(sector, i, fields);
    }
    row[BAIL_IN_INITIAL_LOSS] = sum_of(sector->hit, system->bank_count);
    row[BAIL_IN_FIRE_SALE_LOSS] = sum_of(sector->fire_sale, system->bank_count);
    row[BAIL_IN_HAIRCUT_LOSS] = sum_of(sector->haircut, system->bank_count);
    row[BAIL_IN_LOSS] = sector->bail_in_loss;
    const double losses = row[BAIL_IN_FIRE_SALE_LOSS] + row[BAIL_IN_HAIRCUT_LOSS] + row[BAIL_IN_LOSS];
    row[BAIL_IN_AMPLIFICATION_SHARE] = losses / equity;
    row[BAIL_IN_AMPLIFICATION_PP] = 100 * losses / rwa;
    for (int m = 0; m < system->market_count && (fields = table_fields(results, TABLE_ASSETS, m, ASSET_FIELDS)); m++) {
        fields[ASSET_SOLD] = sector->sold[m];
        fields[ASSET_PRICE] = sector->price[m];
    }
    if (results->table_at[TABLE_SECTORS])
        report_sectors(sector);
}

void reference_bail_in(Point *point) {
    const Books *system = point->system;
    Sector sector = {.point = point, .system = system, .value = point->value};
    EACH_ZEROS(point, (size_t)system->bank_count, &sector.hit, &sector.capital, &sector.rwa, &sector.need,
               &sector.fire_sale, &sector.haircut, &sector.written_off, &sector.raised);
    EACH_ZEROS(point, (size_t)system->market_count, &sector.depth, &sector.reach, &sector.price, &sector.sold);
    EACH_ZEROS(point, (size_t)sparse_cells(&system->securities), &sector.holding, &sector.rank, &sector.share);
    sector.exposure = zeros(point, (size_t)sparse_cells(&system->loans));
    for (int cell = 0; cell < sparse_cells(&system->loans); cell++)
        sector.exposure[cell] = point->value[PARAM_LOSS_RISK_WEIGHT] * system->loans.value[cell];
    spread_shock(&sector);
    open_markets(&sector);
    run_rounds(&sector);
    report(&sector);
}
