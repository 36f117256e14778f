#include "host/core/evaluator/order.h"

#include "host/core/plan/plan.h"

enum { MOST_KEY_BITS = 18, MOST_RANK_BITS = 8, PAIRS_JUDGED = 64, POINTS_PER_PIECE = 1024 };

/* A column whose values differ among the points. */
typedef struct {
    const double *values; /* by position */
    double *bounds;       /* the quantiles that part the ranks */
    uint32_t *codes;      /* each rank's bits, at their places in the key */
} Coordinate;

typedef struct {
    const Job *job;
    Coordinate coordinates[MOST_KEY_BITS + 1];
    int count, rank_bits;
    double scatter; /* the sum over the coordinates of how far apart neighbours are, against any two points */
    uint32_t *keys;
} Curve;

/* Spreads a sample over the job without falling into step with a grid. */
static int sampled_point(int k, int count) {
    return (int)((uint64_t)((uint32_t)k * 0x9E3779B9U) * (uint64_t)count >> 32);
}

/* Those that seem constant are left out. It stops when there are more than a key has bits for. */
static void add_columns_from(Curve *curve, int first, int count) {
    const Job *job = curve->job;
    for (int column = first; first && column < first + count && curve->count <= MOST_KEY_BITS; column++) {
        const double *values = job_column(job, column);
        double near = 0, far = 0, last = values[job->positions[job->count - 1]];
        for (int k = 0; k < PAIRS_JUDGED; k++) {
            const int32_t *pair = job->positions + sampled_point(k, job->count - 1);
            near += fabs(values[pair[1]] - values[pair[0]]);
            far += fabs(last - values[pair[0]]);
            last = values[pair[0]];
        }
        curve->scatter += far > 0 ? fmin(near / far, 1) : 0;
        curve->coordinates[curve->count].values = values;
        curve->count += far > 0;
    }
}

/* The number of a draw says nothing of its work, and a column that is still to be drawn has no values yet. */
static bool is_worth_ordering(Curve *curve) {
    const Job *job = curve->job;
    add_columns_from(curve, job->mix.drawn ? 0 : job->mix.at, job->mix.count);
    add_columns_from(curve, job->capital_at, job->system.banks);
    add_columns_from(curve, job->safe_at, job->system.banks);
    if (curve->count > MOST_ORDERED_VECTOR_COLUMNS)
        return false;
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (slot != PARAM_DRAW && !has_bit(job->drawn, slot))
            add_columns_from(curve, job->sources[slot].at, 1);
    return curve->count && curve->scatter >= LEAST_ORDERED_SCATTER * curve->count;
}

/* Ranks come from a sample, so that a skewed or a logarithmic spread fills them evenly. */
static void prepare_ranks(Arena *arena, const Curve *curve, Coordinate *coordinate) {
    const int ranks = 1 << curve->rank_bits, each = GREATER(PAIRS_JUDGED / ranks, 2);
    const int place = curve->count - 1 - (int)(coordinate - curve->coordinates);
    double *sample = coordinate->bounds = NEW(arena, double, ranks *each);
    for (int k = 0; k < ranks * each; k++)
        sample[k] = coordinate->values[curve->job->positions[sampled_point(k, curve->job->count)]];
    sort_numbers(sample, (size_t)ranks * (size_t)each);
    coordinate->codes = NEW(arena, uint32_t, ranks);
    for (int rank = 0; rank < ranks; rank++) {
        coordinate->bounds[rank] = sample[(size_t)rank * (size_t)each];
        for (int bit = 0; bit < curve->rank_bits; bit++)
            coordinate->codes[rank] |= (uint32_t)(rank >> bit & 1) << (bit * curve->count + place);
    }
}

/* The binary searches of many points advance together, so that none waits for its last step. */
static void find_keys(void *argument, int piece, UNUSED int worker) {
    const Curve *curve = argument;
    const int first = piece * POINTS_PER_PIECE, count = LESSER(POINTS_PER_PIECE, curve->job->count - first);
    for (const Coordinate *own = curve->coordinates; own < curve->coordinates + curve->count; own++) {
        double values[POINTS_PER_PIECE];
        int ranks[POINTS_PER_PIECE] = {0};
        for (int k = 0; k < count; k++)
            values[k] = own->values[curve->job->positions[first + k]];
        for (int step = 1 << (curve->rank_bits - 1); step; step /= 2)
            for (int k = 0; k < count; k++)
                ranks[k] += step * (values[k] >= own->bounds[ranks[k] + step]);
        for (int k = 0; k < count; k++)
            curve->keys[first + k] |= own->codes[ranks[k]];
    }
}

static const int32_t *sorted_by_key(Arena *arena, const Curve *curve) {
    const Job *job = curve->job;
    const int buckets = 1 << (curve->rank_bits * curve->count);
    int32_t *start = NEW(arena, int32_t, buckets + 1), *sorted = NEW(arena, int32_t, job->count);
    for (int k = 0; k < job->count; k++)
        start[curve->keys[k] + 1]++;
    for (int bucket = 0; bucket < buckets; bucket++)
        start[bucket + 1] += start[bucket];
    for (int k = 0; k < job->count; k++)
        sorted[start[curve->keys[k]]++] = job->positions[k];
    return sorted;
}

const int32_t *morton_order(Arena *arena, ThreadPool *pool, const Job *job) {
    Curve curve = {job};
    if (job->count < FEWEST_ORDERED_POINTS || !is_worth_ordering(&curve))
        return NULL;
    /* About as many keys as points. */
    const int key_bits = LESSER(33 - __builtin_clz((unsigned)job->count), MOST_KEY_BITS);
    curve.count = LESSER(curve.count, key_bits);
    curve.rank_bits = LESSER(key_bits / curve.count, MOST_RANK_BITS);
    curve.keys = NEW(arena, uint32_t, job->count);
    for (int c = 0; c < curve.count; c++)
        prepare_ranks(arena, &curve, &curve.coordinates[c]);
    pool_run(pool ? pool : pool_open(arena, 1), (job->count + POINTS_PER_PIECE - 1) / POINTS_PER_PIECE, find_keys,
             &curve);
    return sorted_by_key(arena, &curve);
}
