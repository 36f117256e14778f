/* The fast paths, and every threshold that was chosen by measuring. None changes a result beyond rounding.
 * docs/maintainers/kernels.md explains each path, and docs/performance.md says what it gains. */
#pragma once

/* A developer turns some off by name, as in STRESSGRID_DISABLE=pushes,anderson. While that variable is set, run.json
 * counts how often the CPU took each. */
// clang-format off
#define EACH_FAST_PATH(X) \
    X(FAST_SETUP_CACHE, "setup-cache") \
    X(FAST_COMPACTION, "compaction") \
    X(FAST_LANE_AXIS, "lane-axis") \
    X(FAST_MORTON_ORDER, "morton-order") \
    X(FAST_DENSE_PRODUCT, "dense-product") \
    X(FAST_SINGLE_TILE, "single-tile") \
    X(FAST_PUSHES, "pushes") \
    X(FAST_SUPERNODES, "supernodes") \
    X(FAST_INTERLEAVING, "interleaving") \
    X(FAST_USUAL_CASE, "usual-case") \
    X(FAST_SHARED_UPSTREAM, "shared-upstream") \
    X(FAST_SCREENING, "screening") \
    X(FAST_IDLE_MARKETS, "idle-markets") \
    X(FAST_SELL_ALL, "sell-all") \
    X(FAST_ANDERSON, "anderson") \
    X(FAST_OWN_IMPACT, "own-impact") \
    X(FAST_EARLY_STOP, "early-stop") \
    X(FAST_FUSED_ROOTS, "fused-roots")
// clang-format on
#define FAST_PATH_CONSTANT(constant, name) constant,
enum { EACH_FAST_PATH(FAST_PATH_CONSTANT) FAST_PATHS };

/* How many tiles a CPU thread keeps in flight, to share each matrix entry among them. Lane compaction reads whole
 * tiles, so it keeps fewer, and fewer still of AVX-512's wide ones. */
enum { TILES_IN_FLIGHT = 8, COMPACTED_TILES_IN_FLIGHT = 6, WIDE_COMPACTED_TILES_IN_FLIGHT = 4 };
/* A tile runs alone if its state is larger than this, and its product has fewer cells than this per row of state. */
enum { CACHED_TILE_BYTES = 512 << 10, FEW_CELLS_PER_ROW = 2 };
/* A thread takes this many chunks of a job, of at most this many tiles for each that it has in flight. */
enum { CHUNKS_PER_THREAD = 16, MOST_TILES_PER_SLOT = 4 };
/* The fastest axis is fine if it fills this many tiles, and has over FINER_BY times the steps of the lane axis. */
enum { TILES_ON_A_FINE_AXIS = 8, FINER_BY = 4 };
/* A job is sorted if it has this many points, and neighbours are on average this share as far apart as any two. Among
 * more weights or amounts by bank than these, no points are close, and reading them out of order only costs. */
enum { FEWEST_ORDERED_POINTS = 64, MOST_ORDERED_VECTOR_COLUMNS = 6 };
#define LEAST_ORDERED_SCATTER 0.4
/* Without products, lane compaction starts once the points so far have left their lanes idle for this many iterations
 * each, judged from this many tiles. */
enum { IDLE_WORTH_A_MOVE = 6, FEWEST_TILES_TO_JUDGE = 4 };

/* The CPU multiplies the zeros too in a network of this many banks that is at least this full. */
enum { FEWEST_DENSE_ROWS = 128 };
#define LEAST_DENSE_SHARE 0.5
/* A push reads the matrix once per tile, where a product shares it among all in flight. So it is for short rows. */
enum { LONGEST_MEAN_PUSHED_ROW = 64 };
/* The search for supernodes takes the banks times the loans. A bank joins one if that saves this many stores, and they
 * are used if they save this many in the mean push. */
enum { MOST_BANKS_FOR_SUPERNODES = 512, LEAST_SAVING = 3, LEAST_MEAN_SAVING = 24 };
/* Among more banks the next one seldom lends to the last, so it has no push to wait for. */
enum { MOST_BANKS_TO_INTERLEAVE = 200 };
/* Summing the worklist's losses afresh costs about a pass over all loans. */
enum { PASSES_BETWEEN_SUMS_F32 = 32, PASSES_BETWEEN_SUMS_F64 = 256 };

/* An Anderson step is taken only if the last move's square is this small, and if the residual along it shrinks by this
 * share at least. After this many iterations such steps may be cycling, and stop. */
#define ANDERSON_SMALL_MOVE 1e-3
#define ANDERSON_LEAST_SHRINKAGE 0.005
enum { ANDERSON_MOST_ITERATIONS = 300 };

/* A batch of points should take about this long, so that progress shows and Ctrl-C is heard. */
#define BATCH_SECONDS 0.2
enum { FIRST_BATCH = 1024, LEAST_BATCH = 256 };

/* These are estimates, since no card has been measured. A smaller batch would leave most of one idle. cuBLAS takes
 * matrices of this many cells that are this full; or nearly full, where doubles are slow. */
enum { LEAST_CARD_BATCH = 32768, FEWEST_CUBLAS_CELLS = 256 * 256 };
/* A card's batch has up to this many points and bytes, and takes no more than this part of its memory. */
enum { CARD_BATCH = 1 << 22, MOST_CARD_BATCH_BYTES = 1 << 30, CARD_BATCHES_IN_MEMORY = 12 };
/* Points that need double precision wait for this many batches at most, since an interrupted run loses those. */
enum { MOST_POOLED_BATCHES = 8 };
/* A tile in shared memory parks its live points once its idle lanes have cost as much as this many iterations. */
enum { IDLE_WORTH_PARKING = 3 };
/* For the choice of a back end. A thread's multiply-adds a second in double precision are measured. The shares of its
 * peak rates that a card reaches, and the time to start CUDA, are estimates too. */
enum { USUAL_ITERATIONS = 5, USUAL_WORK_PER_BANK = 20 };
#define THREAD_RATE 1e10
#define CARD_SHARE_OF_SINGLES 0.03
#define CARD_SHARE_OF_DOUBLES 0.3
#define CARD_START_SECONDS 0.5
/* The CPU has the eigenvector of a smaller overlap matrix before cuSOLVER has loaded. */
enum { FEWEST_CUSOLVER_ROWS = 256 };
#define LEAST_CUBLAS_SHARE 0.25
#define LEAST_CUBLAS_SHARE_IF_SLOW 0.9
