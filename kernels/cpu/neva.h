/* NEVA on the CPU: by pushes where the network is sparse, and otherwise by whole products. */
#pragma once

#include "kernels/models/neva.h"

#include "kernels/cpu/pushes.h"

#define PROGRAM_PUSHES
/* Points that differ only in recovery start with the same banks in danger. */
#define PROGRAM_ALIKE_ALONG PARAM_RECOVERY

/* Among more banks than this the next one seldom lends to the last, and so need not wait for its push. */
enum { MOST_BANKS_FOR_PAIRS = 200 };

/* The other valuations are too slow to wait. */
static int most_abreast(const Job *job) {
    const bool pays = job->system.banks <= MOST_BANKS_FOR_PAIRS && has_safe_range(word(job, PARAM_VALUATION));
    return pays && job->count > LANES ? MOST_ABREAST : 1;
}

static bool steps_along_one_axis(const Job *job, int point) {
    static const int slots[] = {PARAM_SCENARIO,      PARAM_DRAW,     PARAM_SHOCK,
                                PARAM_EXTRA_CAPITAL, PARAM_RECOVERY, PARAM_VOLATILITY};
    int differing = 0;
    for (size_t k = 0; k < sizeof slots / sizeof *slots; k++)
        differing += changes_after(job, slots[k], point);
    return differing <= 1 && !job->mix.count && !job->capital_at;
}

/* Each of a pair makes the other's reviews too, which is cheap only for neighbours on a grid. Of two steps there, at
 * most one leads to a new line. */
static int tiles_abreast(const Job *job) {
    return most_abreast(job) > 1 && (steps_along_one_axis(job, 0) || steps_along_one_axis(job, 1)) ? MOST_ABREAST : 1;
}

/* Those of a pair's claims, beyond the tiles' own. */
static size_t claim_rows(const Job *job) {
    return most_abreast(job) > 1 ? (size_t)CLAIM_ARRAYS * MOST_ABREAST * (size_t)job->system.banks : 0;
}

static bool share_a_shock(const Tile *a, const Tile *b) {
    static const int slots[] = {PARAM_SCENARIO, PARAM_SHOCK, PARAM_EXTRA_CAPITAL};
    return !memcmp(a->upstream, b->upstream, sizeof a->upstream) &&
           lanes_agree(a->job, slots, sizeof slots / sizeof *slots, a->position, b->position);
}

static bool share_debtors(const Tile *a, const Tile *b) {
    return share_a_shock(a, b) && lanes_agree(a->job, (const int[]){PARAM_VOLATILITY}, 1, a->position, b->position);
}

/* `last` is the tile that used these rows before, and has no job if none did. What it shares need not be done again. */
static void begin_debtors(const Tile *t, Tile *last) {
    const real shock = parameter(t, PARAM_SHOCK), volatility = parameter(t, PARAM_VOLATILITY);
    if (last->job && share_a_shock(t, last)) {
        FOR_BANKS (t, i)
            begin_debtor(t, i, first_equity(t, i), volatility);
        return;
    }
    *last = *t;
    load_bank_shock(t, B_FIRST_LOSS);
    FOR_BANKS (t, i)
        begin_debtor(t, i, shock_bank(t, i, shock), volatility);
}

STEP_FN void settle_pair(const Tile *tiles, real *rows) {
    const ptrdiff_t length = (ptrdiff_t)MOST_ABREAST * tiles->banks;
    memset(rows, 0, 2 * (size_t)length * sizeof *rows);
    settle_claims((Claims){tiles, MOST_ABREAST, rows, rows + length, rows + 2 * length}, ROW_LIVE);
}

static void value_pair(Tile *tiles, Tile *last, real *rows) {
    const bool shared = share_debtors(tiles, tiles + 1);
    tiles[1].lists = tiles[shared ? 0 : 1].state;
    for (int k = 0; k < MOST_ABREAST; k++) {
        begin_points(tiles + k);
        set_point(tiles + k, ROW_LIVE, splat(1));
        if (!k || !shared)
            begin_debtors(tiles + k, last + k);
    }
    settle_pair(tiles, rows);
    for (int k = 0; k < MOST_ABREAST; k++) {
        FOR_BANKS (tiles, i)
            BANK(tiles + k, B_LOAN_LOSS, i) = rows[i * MOST_ABREAST + k];
        program_finish(tiles + k);
    }
}

static void value_alone(const Tile *t, Tile *last) {
    begin_points(t);
    set_point(t, ROW_LIVE, splat(1));
    begin_debtors(t, last);
    FOR_BANKS (t, i)
        BANK(t, B_LOAN_LOSS, i) = BANK(t, B_MARKDOWN, i) = splat(0);
    settle_alone(t, ROW_LIVE);
    program_finish(t);
}
