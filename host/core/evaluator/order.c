#include "host/core/evaluator/order.h"

#include "host/core/plan/plan.h"

enum { MOST_KEY_BITS = 18, MOST_RANK_BITS = 8, PAIRS_JUDGED = 64, POINTS_PER_PIECE = 1024 };

/* A parameter's column, or the sum of a vector's columns. */
typedef struct {
    int at, columns;
    double *bounds;  /* the quantiles that part the ranks */
    uint32_t *codes; /* each rank's bits, at their places in the key */
} Coordinate;

typedef struct {
    const Job *job;
    Coordinate coordinates[PARAM_SLOTS + 3];
    int count, rank_bits;
    uint32_t *keys;
} Curve;

static double value_of(const Job *job, const Coordinate *coordinate, int point) {
    double sum = 0;
    for (int column = 0; column < coordinate->columns; column++)
        sum += job_column(job, coordinate->at + column)[job->positions[point]];
    return sum;
}

/* Spreads a sample over the job without falling into step with a grid. */
static int sampled_point(int k, int count) {
    return (int)((uint64_t)((uint32_t)k * 0x9E3779B9U) * (uint64_t)count >> 32);
}

static double distance(const Job *job, const Coordinate *coordinate, int a, int b) {
    double sum = 0;
    for (int column = coordinate->at; column < coordinate->at + coordinate->columns; column++)
        sum += fabs(job_column(job, column)[job->positions[a]] - job_column(job, column)[job->positions[b]]);
    return sum;
}

/* How far apart neighbours are, over how far apart any two points are; NaN for a constant. */
static double scatter_of(const Job *job, const Coordinate *coordinate) {
    double near = 0, far = 0;
    for (int k = 0, last = job->count - 1; k < PAIRS_JUDGED; k++) {
        const int point = sampled_point(k, job->count - 1);
        near += distance(job, coordinate, point, point + 1);
        far += distance(job, coordinate, point, last);
        last = point;
    }
    return far > 0 ? fmin(near / far, 1) : NAN;
}

static double add_coordinate(Curve *curve, int at, int columns) {
    const Coordinate coordinate = {at, columns};
    const double scatter = at && columns ? scatter_of(curve->job, &coordinate) : NAN;
    if (isnan(scatter))
        return 0;
    curve->coordinates[curve->count++] = coordinate;
    return scatter;
}

/* Returns their mean scatter. The number of a draw says nothing of its work, and a column that is still to be drawn has
 * no values yet. */
static double find_coordinates(Curve *curve) {
    const Job *job = curve->job;
    double scatter = add_coordinate(curve, job->mix.drawn ? 0 : job->mix.at, job->mix.count) +
                     add_coordinate(curve, job->capital_at, job->system.banks) +
                     add_coordinate(curve, job->safe_at, job->system.banks);
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (slot != PARAM_DRAW && !has_bit(job->drawn, slot))
            scatter += add_coordinate(curve, job->sources[slot].at, 1);
    return scatter / GREATER(curve->count, 1);
}

/* Ranks come from a sample, so that a skewed or a logarithmic spread fills them evenly. */
static void prepare_ranks(Arena *arena, const Curve *curve, Coordinate *coordinate) {
    const int ranks = 1 << curve->rank_bits, each = GREATER(PAIRS_JUDGED / ranks, 2);
    const int place = curve->count - 1 - (int)(coordinate - curve->coordinates);
    double *sample = coordinate->bounds = NEW(arena, double, ranks *each);
    for (int k = 0; k < ranks * each; k++)
        sample[k] = value_of(curve->job, coordinate, sampled_point(k, curve->job->count));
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
        double values[POINTS_PER_PIECE] = {0};
        int ranks[POINTS_PER_PIECE] = {0};
        for (int column = own->at; column < own->at + own->columns; column++)
            for (int k = 0; k < count; k++)
                values[k] += job_column(curve->job, column)[curve->job->positions[first + k]];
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
    if (job->count < FEWEST_ORDERED_POINTS || find_coordinates(&curve) < LEAST_ORDERED_SCATTER)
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
