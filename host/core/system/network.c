/* Interbank networks from each bank's total lending and borrowing. */
#include "host/core/base/errors.h"
#include "host/core/system/rebuild.h"
#include "kernels/common/random.h"

enum { MOST_FITTING_STEPS = 100000, MOST_DRAWS_PER_BANK = 10000, MOST_CANDIDATES = 256 };
static const double NEGLIGIBLE_SHARE = 1e-12;

/* What is still to be placed. */
typedef struct {
    Arena *arena;
    int banks;
    double *lending, *borrowing, total;
    Entries loans;
} Market;

double liability_scale(const System *system) {
    const double owed = sum_of(system->owed, system->bank_count);
    return owed > 0 ? sum_of(system->lent, system->bank_count) / owed : 1;
}

static Market open_market(Arena *arena, const System *system) {
    const double scale = liability_scale(system);
    Market market = {.arena = arena_child(arena), .banks = system->bank_count};
    market.lending = NEW(market.arena, double, market.banks);
    market.borrowing = NEW(market.arena, double, market.banks);
    market.total = sum_of(system->lent, market.banks);
    for (int i = 0; i < market.banks; i++) {
        market.lending[i] = system->lent[i];
        market.borrowing[i] = system->owed[i] * scale;
    }
    return market;
}

static Network close_market(Arena *arena, const System *system, Market *market) {
    Network network = {sparse_from(arena, &market->loans, market->banks, market->banks), 0};
    const double *lent = sparse_row_sums(market->arena, &network.loans);
    for (int i = 0; i < market->banks && market->total > 0; i++)
        network.unplaced += fmax(system->lent[i] - lent[i], 0) / market->total;
    arena_close(market->arena);
    return network;
}

/* Fits `factors` to `totals`, given the other side's. Returns the largest miss before it did. */
static double fit_side(int banks, const double *totals, const double *others, double *factors, double *before) {
    double miss = 0, after = 0;
    before[0] = 0;
    for (int i = 1; i < banks; i++)
        before[i] = before[i - 1] + others[i - 1];
    for (int i = banks - 1; i >= 0; after += others[i--]) {
        const double reach = before[i] + after;
        miss = fmax(miss, fabs(factors[i] * reach - totals[i]));
        factors[i] = reach > 0 ? totals[i] / reach : 0;
    }
    return miss;
}

/* Proportional fitting keeps the form lender_i * borrower_j off the diagonal, so a step costs one pass over the
 * banks. Where no network has these totals the factors run away; the last fit then keeps borrowers whole, and
 * lenders are held to their totals. */
static Network max_entropy_network(Arena *arena, const System *system) {
    const int banks = system->bank_count;
    if ((double)banks * banks > MOST_CELLS)
        refuse(
            "%s: a max-entropy network links all %d banks, more than the limit of %d cells; use `network: halaj-kok`",
            system->label, banks, MOST_CELLS);
    Market market = open_market(arena, system);
    double *lender = NEW(market.arena, double, 3 * banks), *borrower = lender + banks, *scratch = borrower + banks;
    for (int i = 0; i < banks; i++)
        borrower[i] = 1;
    for (int step = 0; step < MOST_FITTING_STEPS && sum_of(lender, banks) + sum_of(borrower, banks) < 1e100; step++) {
        const double miss = fit_side(banks, market.lending, borrower, lender, scratch);
        if (fmax(miss, fit_side(banks, market.borrowing, lender, borrower, scratch)) <= NEGLIGIBLE_SHARE * market.total)
            break;
    }
    double *allowed = NEW(market.arena, double, banks);
    fit_side(banks, market.lending, borrower, allowed, scratch);
    for (int i = 0; i < banks; i++)
        for (int j = 0; j < banks; j++)
            entries_add(market.arena, &market.loans, i, j, i == j ? 0 : fmin(lender[i], allowed[i]) * borrower[j]);
    return close_market(arena, system, &market);
}

/* The banks, among some members, that still have something to place. */
typedef struct {
    int *banks, count;
} Queue;

static Queue queue_of(const Market *market, const double *left, const int *members, int count) {
    Queue queue = {NEW(market->arena, int, count), 0};
    for (int k = 0; k < count; k++)
        if (left[members[k]] > NEGLIGIBLE_SHARE * market->total)
            queue.banks[queue.count++] = members[k];
    return queue;
}

static void retire_if_done(const Market *market, const double *left, Queue *queue, int place) {
    if (left[queue->banks[place]] <= NEGLIGIBLE_SHARE * market->total)
        queue->banks[place] = queue->banks[--queue->count];
}

/* The paper accepts every eligible pair with the same probability, so the accepted pairs are uniform among the
 * eligible ones, and we draw those directly. */
static void match_among(Market *market, Random *random, const int *members, int count) {
    Queue lenders = queue_of(market, market->lending, members, count);
    Queue borrowers = queue_of(market, market->borrowing, members, count);
    for (int64_t step = 0; lenders.count && borrowers.count && step < (int64_t)MOST_DRAWS_PER_BANK * count; step++) {
        const int from = (int)(random_uniform(random) * lenders.count),
                  to = (int)(random_uniform(random) * borrowers.count);
        const int lender = lenders.banks[from], borrower = borrowers.banks[to];
        if (lender == borrower && lenders.count + borrowers.count == 2)
            return;
        if (lender == borrower)
            continue;
        const double amount = fmin(random_uniform(random) * market->borrowing[borrower], market->lending[lender]);
        entries_add(market->arena, &market->loans, lender, borrower, amount);
        market->lending[lender] -= amount;
        market->borrowing[borrower] -= amount;
        retire_if_done(market, market->lending, &lenders, from);
        retire_if_done(market, market->borrowing, &borrowers, to);
    }
}

/* The draw can end with one bank left to lend to itself. It then steps between the parties of the latest loans,
 * which keeps their totals and meets its own. */
static void intermediate(Market *market, int bank) {
    double left = fmin(market->lending[bank], market->borrowing[bank]);
    for (int k = market->loans.count - 1; k >= 0 && left > NEGLIGIBLE_SHARE * market->total; k--) {
        const Entry loan = market->loans.items[k];
        if (loan.row == bank || loan.column == bank)
            continue;
        const double amount = fmin(loan.value, left);
        market->loans.items[k].value -= amount;
        entries_add(market->arena, &market->loans, loan.row, bank, amount);
        entries_add(market->arena, &market->loans, bank, loan.column, amount);
        left -= amount;
    }
}

static Network halaj_kok_network(Arena *arena, const System *system, uint64_t seed, bool domestic_first) {
    Market market = open_market(arena, system);
    Random random = {seed, 0, STREAM_NETWORK, 0};
    Names countries = {0};
    const int *home = bank_countries(market.arena, system, &countries);
    int *members = NEW(market.arena, int, market.banks);
    for (int country = domestic_first ? 0 : countries.count; country <= countries.count; country++) {
        int count = 0;
        for (int i = 0; i < market.banks; i++)
            if (home[i] == country || country == countries.count)
                members[count++] = i;
        match_among(&market, &random, members, count);
    }
    for (int i = 0; i < market.banks; i++)
        intermediate(&market, i);
    return close_market(arena, system, &market);
}

/* Draws a place in the queue, with a chance in proportion to what is left there, or to its inverse. */
static int pick_by_size(Random *random, const double *left, const Queue *queue, bool inverse, int excluded) {
    double total = 0;
    int picked = -1;
    const int tried = LESSER(queue->count, MOST_CANDIDATES), first = (int)(random_uniform(random) * queue->count);
    for (int k = 0; k < tried; k++) {
        const int place = (first + k) % queue->count, bank = queue->banks[place];
        const double weight = inverse ? 1 / left[bank] : left[bank];
        if (bank != excluded && random_uniform(random) * (total += weight) < weight)
            picked = place;
    }
    return picked;
}

/* The third bank with most left to lend and borrow together, or -1. Those two can never exceed all that is left, or
 * the bank would have to lend to itself. */
static int busiest_other(const Market *market, const Queue *lenders, int lender, int borrower) {
    int busiest = -1;
    double most = 0;
    for (int k = 0; k < lenders->count; k++) {
        const int bank = lenders->banks[k];
        if (bank != lender && bank != borrower && market->borrowing[bank] > 0 &&
            market->lending[bank] + market->borrowing[bank] > most) {
            most = market->lending[bank] + market->borrowing[bank];
            busiest = bank;
        }
    }
    return busiest;
}

static void lend(Market *market, int lender, int borrower, double amount) {
    entries_add(market->arena, &market->loans, lender, borrower, amount);
    market->lending[lender] -= amount;
    market->borrowing[borrower] -= amount;
}

/* The others can now just serve this bank, so all that is left of their totals goes through it. */
static void settle_with(Market *market, int bank) {
    for (int i = 0; i < market->banks; i++) {
        if (i == bank)
            continue;
        if (market->borrowing[i] > NEGLIGIBLE_SHARE * market->total)
            lend(market, bank, i, fmax(0, fmin(market->borrowing[i], market->lending[bank])));
        if (market->lending[i] > NEGLIGIBLE_SHARE * market->total)
            lend(market, i, bank, fmax(0, fmin(market->lending[i], market->borrowing[bank])));
    }
}

/* Anand, Craig and von Peter: pairs are drawn that join a large lender with a small borrower or the reverse, and each
 * loan is as large as can be, so it uses up one of the 2N totals. A loan is cut short where it would leave a third bank
 * with only itself to lend to; all else then goes through that bank, which uses up a total with each loan too. */
static Network min_density_network(Arena *arena, const System *system, uint64_t seed) {
    Market market = open_market(arena, system);
    Random random = {seed, 0, STREAM_NETWORK, 0};
    int *all = NEW(market.arena, int, market.banks), hub = -1;
    for (int i = 0; i < market.banks; i++)
        all[i] = i;
    Queue lenders = queue_of(&market, market.lending, all, market.banks),
          borrowers = queue_of(&market, market.borrowing, all, market.banks);
    for (double left = market.total; hub < 0 && lenders.count && borrowers.count;) {
        const bool large_lender = random_uniform(&random) < 0.5;
        const int from = pick_by_size(&random, market.lending, &lenders, !large_lender, -1),
                  lender = lenders.banks[from];
        const int to = pick_by_size(&random, market.borrowing, &borrowers, large_lender, lender);
        if (to < 0) {
            hub = lender;
            break;
        }
        const int borrower = borrowers.banks[to];
        const int third = busiest_other(&market, &lenders, lender, borrower);
        const double room = third < 0 ? INFINITY : fmax(0, left - market.lending[third] - market.borrowing[third]);
        const double whole = fmin(market.lending[lender], market.borrowing[borrower]), amount = fmin(whole, room);
        hub = room < whole ? third : -1;
        lend(&market, lender, borrower, amount);
        left -= amount;
        retire_if_done(&market, market.lending, &lenders, from);
        retire_if_done(&market, market.borrowing, &borrowers, to);
    }
    if (hub >= 0)
        settle_with(&market, hub);
    return close_market(arena, system, &market);
}

Network rebuilt_network(Arena *arena, const System *system, int kind, uint64_t seed, bool domestic_first) {
    if (kind == NETWORK_MAX_ENTROPY)
        return max_entropy_network(arena, system);
    return kind == NETWORK_HALAJ_KOK ? halaj_kok_network(arena, system, seed, domestic_first)
                                     : min_density_network(arena, system, seed);
}
