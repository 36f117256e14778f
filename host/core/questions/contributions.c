/* Shapley values of a game in which a set of players is worth the contagion that there is when all others are safe. */
#include "host/core/questions/answer.h"

#include "host/core/evaluator/loop.h"
#include "host/core/maths/statistics.h"
#include "host/core/plan/points.h"
#include "kernels/common/random.h"

/* Orders come in pairs, each with its reverse: a player that is early in one is late in the other. Errors are not
 * trusted before LEAST_PAIRS, since a player may matter only in a few orders. */
enum { MOST_EXACT = 18, PAIRS_AT_ONCE = 32, LEAST_PAIRS = 128, MOST_PAIRS = 1000000, MOST_NAMED = 3 };
/* Of the total. */
static const double WANTED_ERROR = 0.002;

typedef struct Game Game;
typedef bool Membership(const Game *game, int64_t set, int player);

struct Game {
    Sink base;
    Arena *arena;
    Evaluator *evaluator;
    BatchBuffer buffer;
    int64_t *points; /* the one point, for a whole batch */
    Groups players;
    int count;
    int *ranks; /* each player's place in each of PAIRS_AT_ONCE orders */
    double total, *shapley, *errors;
    int64_t unconverged, orders;
    double share_done; /* while sampling; otherwise NaN */

    /* Of the sets that are being valued. */
    Membership *has;
    double *values;
    int64_t sets;
};

static void fill_sets(void *context, const Plan *plan, Batch *batch, int64_t first, int count) {
    const Game *game = context;
    const Sparse *members = &game->players.members;
    fill_listed(plan, batch, game->points, count);
    const int at = batch_give_vector(batch, VECTOR_SAFE, members->columns);
    for (int player = 0; player < game->count; player++)
        for (EACH_CELL(members, player, cell))
            for (int k = 0; k < count; k++)
                batch_column(batch, at + members->index[cell])[k] = !game->has(game, first + k, player);
}

static void take_values(Sink *sink, const Plan *plan, const Batch *batch) {
    enum { STEPS = 1000 };
    Game *game = (Game *)sink;
    const double done = isnan(game->share_done) ? (double)batch->first / (double)game->sets : game->share_done;
    memcpy(game->values + batch->first, batch_column(batch, plan->layout.table_at[TABLE_TOTALS] + TOTAL_CONTAGION),
           (size_t)batch->count * sizeof(double));
    game->unconverged += count_unconverged(batch);
    progress_or_stop((int64_t)fmin(done * STEPS, STEPS - 1), STEPS);
}

static const double *value_sets(Game *game, Arena *arena, Membership *has, int64_t sets) {
    game->has = has;
    game->values = NEW(arena, double, game->sets = sets);
    run_loop(arena, &(Loop){game->evaluator, {sets, fill_sets, game}, {&game->base}, &game->buffer, .quiet = true});
    return game->values;
}

/* Each player alone, then all but each, and last everybody. */
static bool in_simple_set(const Game *game, int64_t set, int player) {
    return set < game->count ? set == player : set - game->count != player;
}

static bool in_bits(UNUSED const Game *game, int64_t set, int player) {
    return set >> player & 1;
}

static void try_every_set(Game *game) {
    const int count = game->count;
    const double *values = value_sets(game, game->arena, in_bits, (int64_t)1 << count);
    double weights[MOST_EXACT] = {1.0 / count};
    for (int others = 1; others < count; others++)
        weights[others] = weights[others - 1] * others / (count - others);
    for (int player = 0; player < count; player++)
        for (unsigned set = 0; set < 1U << count; set++)
            if (!in_bits(game, set, player))
                game->shapley[player] += weights[__builtin_popcount(set)] * (values[set | 1U << player] - values[set]);
}

/* Order 2k is the k-th that was drawn, and order 2k + 1 its reverse. */
static int rank_in(const Game *game, int order, int player) {
    const int rank = game->ranks[(size_t)(order / 2) * game->count + player];
    return order % 2 ? game->count - 1 - rank : rank;
}

/* The first player of each order, then the first two, and so on, short of everybody. */
static bool in_prefix(const Game *game, int64_t set, int player) {
    const int sets = game->count - 1;
    return rank_in(game, (int)set / sets, player) <= (int)set % sets;
}

static void shuffle(Random *random, int *ranks, int count) {
    for (int k = 0; k < count; k++) {
        const int other = (int)(random_uniform(random) * (k + 1));
        ranks[k] = ranks[other];
        ranks[other] = k;
    }
}

static double added_by(const Game *game, int order, int player) {
    const double *prefixes = game->values + (size_t)order * (game->count - 1);
    const int rank = rank_in(game, order, player);
    return (rank + 1 < game->count ? prefixes[rank] : game->total) - (rank ? prefixes[rank - 1] : 0);
}

/* Welford's running mean and sum of squares. Returns the largest error. */
static double add_pairs(Game *game, double *squares) {
    const int64_t before = game->orders / 2;
    const double pairs = (double)(before + PAIRS_AT_ONCE);
    double largest = 0;
    for (int player = 0; player < game->count; player++) {
        for (int pair = 0; pair < PAIRS_AT_ONCE; pair++) {
            const double added = (added_by(game, 2 * pair, player) + added_by(game, 2 * pair + 1, player)) / 2;
            const double gap = added - game->shapley[player];
            game->shapley[player] += gap / (double)(before + pair + 1);
            squares[player] += gap * (added - game->shapley[player]);
        }
        largest = fmax(largest, game->errors[player] = sqrt(squares[player] / (pairs - 1) / pairs));
    }
    game->orders += 2 * PAIRS_AT_ONCE;
    return largest;
}

static void sample_orders(Game *game) {
    Random random = {game->evaluator->plan->study->seed, 0, STREAM_SEARCH, 0};
    double *squares = NEW(game->arena, double, game->count), error = INFINITY;
    game->ranks = NEW(game->arena, int, (size_t)PAIRS_AT_ONCE * game->count);
    game->share_done = 0;
    while (game->orders < 2 * LEAST_PAIRS || (error >= WANTED_ERROR && game->orders < 2 * MOST_PAIRS)) {
        SCRATCH(scratch, game->arena);
        for (int pair = 0; pair < PAIRS_AT_ONCE; pair++)
            shuffle(&random, game->ranks + (size_t)pair * game->count, game->count);
        value_sets(game, scratch, in_prefix, (int64_t)2 * PAIRS_AT_ONCE * (game->count - 1));
        error = quotient(add_pairs(game, squares), fabs(game->total));
        game->share_done = fmin((double)game->orders / (2 * LEAST_PAIRS), pow(WANTED_ERROR / error, 2));
        describe_progress("%lld orders tried, largest error %.2f%%", (long long)game->orders, 100 * error);
    }
    if (error >= WANTED_ERROR)
        warn("after %lld orders, the largest error is still %.2g%% of the total", (long long)game->orders, 100 * error);
}

static void sum_up(const Game *game, Answer *answer, const char *const *titles) {
    const int *order = falling_order(game->arena, game->shapley, game->count);
    Names largest = {0};
    for (int k = 0; k < LESSER(game->count, MOST_NAMED) && game->shapley[order[k]] > 0; k++)
        names_add(
            game->arena, &largest,
            arena_text(game->arena, "%s (%.1f%%)", titles[order[k]], 100 * game->shapley[order[k]] / game->total));
    if (game->total > 0)
        answer_say(answer, "Fire sales and loans to banks cost banks %s in all. The largest %s %s.",
                   amount_text(game->arena, game->evaluator->plan, game->total),
                   largest.count > 1 ? "shares of that are due to" : "share of that is due to",
                   phrases_joined(game->arena, &largest));
    else
        answer_say(answer, "There is no contagion at this point, so there is nothing to share out.");
    if (game->orders)
        answer_say(
            answer,
            "These are Shapley values, estimated from %lld orders of the %d players; shapley_se has their errors.",
            (long long)game->orders, game->count);
    else
        answer_say(answer, "These are exact Shapley values, from every set of the %d players.", game->count);
}

static void report(const Game *game, Answer *answer, const System *system, const char *by, const double *simple) {
    const Field *groups = frame_field(game->players.rows, "group");
    const bool banks = !strcmp(by, "bank");
    const char *const *titles = banks ? bank_titles(game->arena, system) : groups->labels.items;
    Frame *table = answer_table(answer, "contributions", WORDS(by, banks ? "name" : NULL), NULL);
    frame_add_fields(table, MONEY, WORDS("shapley", "shapley_se", "alone", "marginal"));
    for (int player = 0; player < game->count; player++) {
        frame_put_labels(table, WORDS(label_at(groups, player), banks ? titles[player] : NULL));
        PUT_NUMBERS(table, game->shapley[player], game->errors[player], simple[player],
                    game->total - simple[game->count + player]);
    }
    sum_up(game, answer, titles);
    warn_of_unconverged(game->unconverged, "of the sets tried");
}

Answer contributions(Arena *arena, Evaluator *evaluator, int64_t point, const char *by) {
    const Plan *plan = evaluator->plan;
    const int axis = grid_axis_for(&plan->grid, PARAM_SYSTEM);
    const System *system = plan->members[axis < 0 ? 0 : step_of(&plan->grid.axes[axis], point)].subject.system;
    const Names grouping = names_of(arena, WORDS(by));
    require_grouping(arena, system, by, "--by");
    Answer answer = {arena};
    Game *game =
        MAKE(arena, Game, {take_values}, arena, evaluator, batch_buffer(arena, evaluator, INT_MAX, system->bank_count),
             .players = group_banks(arena, system, &grouping, false), .share_done = 0);
    game->count = game->players.rows->rows;
    game->shapley = NEW(arena, double, game->count);
    game->errors = NEW(arena, double, game->count);
    game->points = NEW(arena, int64_t, game->buffer.batch.capacity);
    for (int k = 0; k < game->buffer.batch.capacity; k++)
        game->points[k] = point;
    const double *simple = value_sets(game, arena, in_simple_set, 2 * (int64_t)game->count + 1);
    if (isnan(game->total = simple[2 * (size_t)game->count]))
        refuse("there is nothing to share out at %s: a value drawn there is out of its range",
               point_text(arena, plan, point));
    game->share_done = NAN;
    (game->count <= MOST_EXACT ? try_every_set : sample_orders)(game);
    progress_or_stop(1, 1);
    report(game, &answer, system, by, simple);
    return answer;
}
