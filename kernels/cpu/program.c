/* Runs one tile program on one thread. Compiled once per program, instruction set and precision. */
#include "kernels/cpu/cpu.h"
#include "kernels/cpu/tile.h"

#include PROGRAM_HEADER

#include "kernels/cpu/chunks.h"
#include "kernels/cpu/setup_cache.h"

/* A thread keeps several tiles in flight, each in a slot, and gives a slot new points as soon as its tile is done. A
 * program without products is better off with one tile in its cache, and perhaps one in reserve. */
#ifdef PROGRAM_COMPACTS_LANES
#include "kernels/cpu/compaction.h"
enum {
    SLOTS = PROGRAM_PRODUCTS ? (VECTOR_BYTES == 64 ? WIDE_COMPACTED_TILES_IN_FLIGHT : COMPACTED_TILES_IN_FLIGHT) : 2
};
#else
enum { SLOTS = PROGRAM_PRODUCTS ? TILES_IN_FLIGHT : 1 };
#endif
#if PROGRAM_PRODUCTS
#include "kernels/cpu/products.h"
#endif

/* Tiles that outgrow the cache gain nothing from sharing a small product, and would only push each other out. */
static int slots_in_use(UNUSED const Job *job) {
#if PROGRAM_PRODUCTS && !defined(PROGRAM_COMPACTS_LANES)
    const int64_t rows = program_rows(job), cells = job->system.matrices[program_product(job, 0).matrix].cells;
    if (rows * (int64_t)sizeof(real) > CACHED_TILE_BYTES && cells < FEW_CELLS_PER_ROW * rows &&
        may_take(job, FAST_SINGLE_TILE))
        return 1;
#endif
    return SLOTS;
}

static size_t workspace_bytes(const Job *job) {
#ifdef PROGRAM_OWN_LOOP
    if (has_own_loop(job))
        return own_loop_bytes(job);
#endif
    return ((size_t)slots_in_use(job) * LANES + CACHED_LANES) * slot_pitch(job) * sizeof(scalar);
}

static bool is_live(const Tile *t) {
    return any_lane(is_positive(CELL(t, ROW_LIVE)));
}

/* Leaves the slot with a live tile, or empty when no points remain. */
static void refill(Tile *t, Chunk *chunk, SetupCache *cache) {
    while (!t->busy || !is_live(t)) {
#ifdef PROGRAM_HAS_PERIODS
        if (t->busy && ++t->period < periods(t->job)) {
            program_next_period(t, t->period);
            continue;
        }
        t->period = 0;
#endif
        if (t->busy)
            program_finish(t);
        if (!(t->busy = take_points(t, chunk)))
            return;
        set_up_tile(t, cache);
        program_begin(t);
    }
}

#if PROGRAM_PRODUCTS
LANE_FN void run_step(const Tile *tiles, int step) {
    const Product product = program_product(tiles->job, step);
    const Matrix *matrix = matrix_of(tiles, product.matrix);
    const int group = PROGRAM_IN_PLACE ? PANEL_ROWS : matrix->rows;
    int last = 0;
    do {
        const int first = last;
        last = first + group < matrix->rows ? first + group : matrix->rows;
        multiply_rows(tiles, matrix, product, first, last);
        for (int slot = 0; slot < SLOTS; slot++)
            if (tiles[slot].busy) {
                program_update(&tiles[slot], step, first, last);
                /* At once, while the tile's rows are in the cache. */
                if (step == PROGRAM_PRODUCTS - 1 && last == matrix->rows)
                    program_close(&tiles[slot]);
            }
    } while (last < matrix->rows);
}

/* Returns the number of busy tiles, or -1 if there is more to refill. */
static int refill_all(Tile *tiles, Chunk *chunk, SetupCache *cache) {
    int busy = 0;
    for (int slot = 0, slots = slots_in_use(tiles->job); slot < slots; slot++) {
        refill(&tiles[slot], chunk, cache);
        busy += tiles[slot].busy;
    }
#ifdef PROGRAM_COMPACTS_LANES
    if (compact_lanes(tiles, SLOTS))
        return -1;
#endif
    return busy;
}

static void iterate(Tile *tiles, Chunk *chunk, SetupCache *cache) {
    for (int busy; (busy = refill_all(tiles, chunk, cache)) != 0;)
        for (int step = 0; busy > 0 && step < PROGRAM_PRODUCTS; step++)
            run_step(tiles, step);
}
#elif defined(PROGRAM_COMPACTS_LANES)
/* Moving a point costs as much as a few of its iterations, so that starts only once lanes have been idle for longer. */
static void iterate(Tile *tiles, Chunk *chunk, SetupCache *cache) {
    int64_t idle = 0, points = 0;
    for (bool compacting = false;;) {
        if (compacting && finished_lanes(tiles) && (refill(tiles + 1, chunk, cache), tiles[1].busy)) {
            draw_on_reserve(tiles);
            continue;
        }
        if (!tiles->busy || !is_live(tiles)) {
            compacting |= points >= FEWEST_TILES_TO_JUDGE * LANES && idle > IDLE_WORTH_A_MOVE * points &&
                          may_take(tiles->job, FAST_COMPACTION);
            points += LANES;
            refill(tiles, chunk, cache);
        }
        if (!tiles->busy && !tiles[1].busy)
            return;
        Tile *t = tiles->busy ? tiles : tiles + 1;
        idle += finished_lanes(t);
        program_close(t);
        if (t != tiles)
            refill(t, chunk, cache);
    }
}
#else
static void iterate(Tile *t, Chunk *chunk, SetupCache *cache) {
    while (refill(t, chunk, cache), t->busy)
        program_close(t);
}
#endif

static void run_tiles(const Job *job, CpuQueue *queue, real *workspace, Notes *notes) {
#ifdef PROGRAM_OWN_LOOP
    if (has_own_loop(job)) {
        own_loop(job, queue, workspace, notes);
        return;
    }
#endif
    const int slots = slots_in_use(job);
    Chunk chunk = first_chunk(job, queue, slots, 1);
    SetupCache cache = {(scalar *)(workspace + slots * slot_pitch(job)), -1};
    Tile tiles[SLOTS];
    for (int slot = 0; slot < SLOTS; slot++)
        tiles[slot] = tile_in(job, workspace, slot % slots, notes);
    iterate(tiles, &chunk, &cache);
}

static void run(const Job *job, CpuQueue *queue, void *workspace) {
    Notes notes = {0};
    run_tiles(job, queue, workspace, &notes);
    for (int path = 0; path < FAST_PATHS; path++)
        if (notes.uses[path])
            atomic_fetch_add_explicit(&queue->uses[path], notes.uses[path], memory_order_relaxed);
}

const CpuProgram PROGRAM_SYMBOL = {workspace_bytes, run};
