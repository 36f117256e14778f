/* NEVA on the CPU. A sparse network has a loop of its own, around the worklist. A dense one takes whole products. */
#pragma once

#define PROGRAM_OWN_LOOP
/* Points that differ only in recovery start with the same banks in danger. */
#define PROGRAM_LANE_AXIS PARAM_RECOVERY

#include "kernels/neva/neva.h"

#include "kernels/cpu/chunks.h"
#include "kernels/neva/pushes.h"

static bool has_own_loop(const Job *job) {
    return can_push(job);
}

/* The other valuations have enough arithmetic of their own to fill the waits. */
static bool may_interleave(const Job *job) {
    return job->system.banks <= MOST_BANKS_TO_INTERLEAVE && has_safe_range(option(job, PARAM_VALUATION)) &&
           job->count > LANES && may_take(job, FAST_INTERLEAVING);
}

static size_t own_loop_bytes(const Job *job) {
    const size_t worklist = (size_t)WORKLIST_ARRAYS * (size_t)job->system.banks;
    return (may_interleave(job) ? MOST_INTERLEAVED * (slot_pitch(job) + worklist) : slot_pitch(job)) * sizeof(real);
}

static bool steps_along_one_axis(const Job *job, int point) {
    int differing = 0;
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        differing += changes_after(job, slot, point);
    return differing <= 1 && !has_vectors(job);
}

/* Interleaved tiles each relax the other's active banks too, which is cheap only for neighbours on a grid. Of two steps
 * there, at most one leads to a new line. */
static int tiles_to_interleave(const Job *job) {
    return may_interleave(job) && (steps_along_one_axis(job, 0) || steps_along_one_axis(job, 1)) ? MOST_INTERLEAVED : 1;
}

/* What a tile's rows of banks were last set up for. The tile has no job before the first time. */
typedef struct {
    Tile tile;
    uint64_t shock_read, debtors_read; /* the parameters that each of the two stages read */
} LastSetup;

static bool sets_up_alike(const Tile *a, const Tile *b, uint64_t read) {
    /* Following a path may mark a point for double precision, and that mark is not among the banks' rows. */
    if (in_mixed_precision(a) && periods(a->job))
        return false;
    return b->job && !memcmp(a->upstream, b->upstream, sizeof a->upstream) &&
           lanes_agree(a->job, read, a->position, b->position) && takes(a, FAST_SETUP_CACHE);
}

/* Leaves the shock as it is where the tile before had the same. */
static void begin_debtors(const Tile *t, LastSetup *last) {
    t->notes->read = 0;
    if (!sets_up_alike(t, &last->tile, last->shock_read)) {
        shock_banks(t);
        *last = (LastSetup){*t, t->notes->read};
    }
    const real volatility = parameter(t, PARAM_VOLATILITY);
    FOR_BANKS (t, i)
        begin_debtor(t, i, first_equity(t, i), volatility);
    last->debtors_read = last->shock_read | t->notes->read;
}

STEP_FN void settle_interleaved(const Tile *tiles, real *rows) {
    const ptrdiff_t length = (ptrdiff_t)MOST_INTERLEAVED * tiles->banks;
    count_use(tiles, FAST_INTERLEAVING);
    memset(rows, 0, 2 * (size_t)length * sizeof *rows);
    settle_claims((Worklist){tiles, MOST_INTERLEAVED, rows, rows + length, rows + 2 * length}, ROW_LIVE);
}

/* The second tile reads the first one's rows of banks, if its own would be the same. */
static void value_interleaved(Tile *tiles, LastSetup *last, real *rows) {
    for (int k = 0; k < MOST_INTERLEAVED; k++) {
        const bool shared = k && sets_up_alike(tiles + k, tiles, last->debtors_read);
        tiles[k].lists = tiles[shared ? 0 : k].state;
        begin_points(tiles + k);
        set_point(tiles + k, ROW_LIVE, splat(1));
        if (!shared)
            begin_debtors(tiles + k, last + k);
    }
    settle_interleaved(tiles, rows);
    for (int k = 0; k < MOST_INTERLEAVED; k++) {
        FOR_BANKS (tiles, i)
            BANK(tiles + k, B_LOAN_LOSS, i) = rows[i * MOST_INTERLEAVED + k];
        program_finish(tiles + k);
    }
}

static void value_alone(const Tile *t, LastSetup *last) {
    begin_points(t);
    set_point(t, ROW_LIVE, splat(1));
    begin_debtors(t, last);
    FOR_BANKS (t, i)
        BANK(t, B_LOAN_LOSS, i) = BANK(t, B_MARKDOWN, i) = splat(0);
    settle_alone(t, ROW_LIVE);
    program_finish(t);
}

static void own_loop(const Job *job, CpuQueue *queue, real *workspace, Notes *notes) {
    Chunk chunk = first_chunk(job, queue, TILES_IN_FLIGHT, tiles_to_interleave(job));
    Tile tiles[] = {tile_in(job, workspace, 0, notes), tile_in(job, workspace, chunk.interleaved - 1, notes)};
    LastSetup last[MOST_INTERLEAVED] = {0};
    while (take_points(tiles, &chunk))
        if (chunk.interleaved > 1)
            value_interleaved(tiles, last, workspace + MOST_INTERLEAVED * slot_pitch(job));
        else
            value_alone(tiles, last);
}
