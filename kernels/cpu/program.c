/* Runs one tile program on one thread. Compiled once per program, instruction set and precision. */
#include "kernels/cpu/cpu.h"
#include "kernels/cpu/packed.h"
#include "kernels/cpu/tile.h"

#include PROGRAM_HEADER

#include "kernels/cpu/claim.h"
#include "kernels/cpu/opening.h"
#ifdef PROGRAM_REGROUPS
#include "kernels/cpu/regroup.h"
#endif

/* A thread keeps several tiles in flight to share the matrix products, and gives a slot new points as soon as its
 * tile is done. Regrouping reads whole tiles, so fewer are kept. A program without products is better
 * off with one tile in its cache. */
#ifdef PROGRAM_REGROUPS
enum { SLOTS = PROGRAM_PRODUCTS ? (VECTOR_BYTES == 64 ? 4 : 6) : 2 };
#else
enum { SLOTS = PROGRAM_PRODUCTS ? 8 : 1 };
#endif
#if PROGRAM_PRODUCTS
#include "kernels/cpu/products.h"
#endif

/* An odd number of cache lines, so that the slots' rows do not compete for the same cache sets. */
static size_t slot_pitch(const Job *job) {
    const size_t per_line = 64 / sizeof(real);
    return (((size_t)program_rows(job) + per_line - 1) / per_line | 1) * per_line;
}

#if PROGRAM_PRODUCTS && !defined(PROGRAM_REGROUPS)
enum { CACHED_TILE_BYTES = 512 << 10, FEW_CELLS_PER_ROW = 2 };

/* Tiles that outgrow the cache gain nothing from sharing a small product, and would only push each other further out.
 */
static int slots_in_use(const Job *job) {
    const int64_t rows = program_rows(job), cells = job->system.matrices[program_product(job, 0).matrix].cells;
    return rows * (int64_t)sizeof(real) > CACHED_TILE_BYTES && cells < FEW_CELLS_PER_ROW * rows ? 1 : SLOTS;
}
#else
static int slots_in_use(const Job *job) {
    (void)job;
    return SLOTS;
}
#endif

static size_t workspace_bytes(const Job *job) {
#ifdef PROGRAM_PUSHES
    if (can_push(job))
        return ((size_t)most_abreast(job) * slot_pitch(job) + claim_rows(job)) * sizeof(real);
#endif
    return ((size_t)slots_in_use(job) * LANES + OPENING_LANES) * slot_pitch(job) * sizeof(scalar);
}

static bool is_live(const Tile *t) {
    return any_lane(is_positive(CELL(t, ROW_LIVE)));
}

/* Leaves the slot with a live tile, or empty when no points remain. */
static void refill(Tile *t, Claim *claim, Opening *opening) {
    while (!t->busy || !is_live(t)) {
        if (t->busy)
            program_finish(t);
        if (!(t->busy = take_points(t, claim)))
            return;
        open_tile(t, opening);
        program_begin(t);
    }
}

#if PROGRAM_PRODUCTS
LANE_FN void run_step(const Tile *tiles, const Team *team, int step) {
    const Product product = program_product(tiles->job, step);
    const Matrix *matrix = matrix_of(tiles, product.matrix);
    const int group = PROGRAM_IN_PLACE ? PANEL_ROWS : matrix->rows;
    int last = 0;
    do {
        const int first = last;
        last = first + group < matrix->rows ? first + group : matrix->rows;
        multiply_rows(team, matrix, product, first, last);
        for (int slot = 0; slot < SLOTS; slot++)
            if (tiles[slot].busy) {
                program_update(&tiles[slot], step, first, last);
                /* At once, while the tile's rows are in the cache. */
                if (step == PROGRAM_PRODUCTS - 1 && last == matrix->rows)
                    program_close(&tiles[slot]);
            }
    } while (last < matrix->rows);
}
#endif

#if PROGRAM_PRODUCTS
/* Returns the number of busy tiles, or -1 if there is more to refill. */
static int refill_all(Tile *tiles, Claim *claim, Opening *opening) {
    int busy = 0;
    for (int slot = 0, slots = slots_in_use(tiles->job); slot < slots; slot++) {
        refill(&tiles[slot], claim, opening);
        busy += tiles[slot].busy;
    }
#ifdef PROGRAM_REGROUPS
    if (regroup(tiles, SLOTS))
        return -1;
#endif
    return busy;
}

static void iterate(Tile *tiles, Claim *claim, Opening *opening) {
    for (int busy; (busy = refill_all(tiles, claim, opening)) != 0;) {
        Team team = {tiles->state, (size_t)(tiles[1].state - tiles->state), NULL};
        for (int slot = 0; busy == 1 && slot < SLOTS; slot++)
            team.lone = tiles[slot].busy ? tiles[slot].state : team.lone;
        for (int step = 0; busy > 0 && step < PROGRAM_PRODUCTS; step++)
            run_step(tiles, &team, step);
    }
}
#elif defined(PROGRAM_REGROUPS)
static void iterate(Tile *tiles, Claim *claim, Opening *opening) {
    int64_t idle = 0, points = 0;
    for (bool trades = false;;) {
        if (trades && finished_lanes(tiles) && (refill(tiles + 1, claim, opening), tiles[1].busy)) {
            draw_on_reserve(tiles);
            continue;
        }
        if (!tiles->busy || !is_live(tiles)) {
            trades |= points >= FEWEST_TO_JUDGE && idle > IDLE_WORTH_A_TRADE * points;
            points += LANES;
            refill(tiles, claim, opening);
        }
        if (!tiles->busy && !tiles[1].busy)
            return;
        Tile *t = tiles->busy ? tiles : tiles + 1;
        idle += finished_lanes(t);
        program_close(t);
        if (t != tiles)
            refill(t, claim, opening);
    }
}
#else
static void iterate(Tile *t, Claim *claim, Opening *opening) {
    while (refill(t, claim, opening), t->busy)
        program_close(t);
}
#endif

static Tile tile_in(const Job *job, real *workspace, int slot) {
    real *state = workspace + slot * slot_pitch(job);
    return (Tile){job, state, state, job->system.banks, job->system.markets};
}

#ifdef PROGRAM_PUSHES
static void run_pushing(const Job *job, CpuQueue *queue, real *workspace) {
    Claim claim = new_claim(job, queue, SLOTS, tiles_abreast(job));
    Tile tiles[] = {tile_in(job, workspace, 0), tile_in(job, workspace, claim.abreast - 1)}, last[MOST_ABREAST] = {0};
    while (take_points(tiles, &claim))
        if (claim.abreast > 1)
            value_pair(tiles, last, workspace + MOST_ABREAST * slot_pitch(job));
        else
            value_alone(tiles, last);
}
#endif

static void run(const Job *job, CpuQueue *queue, void *workspace) {
#ifdef PROGRAM_PUSHES
    if (can_push(job)) {
        run_pushing(job, queue, workspace);
        return;
    }
#endif
    const int slots = slots_in_use(job);
    Claim claim = new_claim(job, queue, slots, 1);
    Opening opening = {(scalar *)((real *)workspace + slots * slot_pitch(job)), -1};
    Tile tiles[SLOTS];
    for (int slot = 0; slot < SLOTS; slot++)
        tiles[slot] = tile_in(job, workspace, slot % slots);
    iterate(tiles, &claim, &opening);
}

const CpuProgram PROGRAM_SYMBOL = {workspace_bytes, run};
