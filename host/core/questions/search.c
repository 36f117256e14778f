#include "host/core/questions/search.h"

#include "kernels/books.h"

enum { MOVES = 384, MOST_ROUNDS = 150, FINEST_HALVING = 12 };
/* A smaller gain does not renew a climb's patience. */
static const double WORTHWHILE = 1e-4;

void search_report(const Search *search) {
    enum { STEPS = 1000 };
    describe_progress("%s, %lld tried%s%s", search->stage, (long long)search->tried, search->best ? ", best " : "",
                      search->best ? search->best : "");
    progress_or_stop((int64_t)fmin(search->share_done * STEPS, STEPS - 1), STEPS);
}

void search_score(Search *search, const double *shares, int count, Score *scores) {
    search_report(search);
    search->score(search->context, shares, count, scores);
    search->tried += count;
}

void search_fill(const Search *search, const int *order, double total, double *shares) {
    for (int k = 0; k < search->size; k++)
        total -= shares[order[k]] = fmax(fmin(total, search->most[order[k]]), 0);
}

static int any_part(Search *search) {
    return (int)(random_uniform(&search->random) * search->size);
}

void search_sample(Search *search, double total, double *shares) {
    const double portion =
        random_uniform(&search->random) < 0.5 ? INFINITY : total * pow(search->size, -random_uniform(&search->random));
    memset(shares, 0, (size_t)search->size * sizeof *shares);
    for (int tries = 0; total > 0 && tries < 5 * search->size; tries++) {
        const bool last_pass = tries >= 4 * search->size;
        const int part = last_pass ? tries % search->size : any_part(search);
        const double amount = fmin(fmin(total, search->most[part] - shares[part]),
                                   last_pass ? INFINITY : 2 * portion * random_uniform(&search->random));
        shares[part] += amount;
        total -= amount;
    }
}

/* One that has something: by chance alone, or in proportion to what it has. */
static int giver(Search *search, const double *shares) {
    const bool by_size = random_uniform(&search->random) < 0.5;
    double total = 0;
    int last = 0;
    for (int k = 0; k < search->size; k++)
        total += by_size ? shares[k] : shares[k] > 0;
    total *= random_uniform(&search->random);
    for (int k = 0; k < search->size && total >= 0; k++) {
        last = shares[k] > 0 ? k : last;
        total -= by_size ? shares[k] : shares[k] > 0;
    }
    return last;
}

static double step_size(Search *search) {
    const double chance = random_uniform(&search->random);
    return chance < 0.3 ? 1 : exp2(-FINEST_HALVING * pow((chance - 0.3) / 0.7, 2));
}

static void transfer(Search *search, double *shares) {
    const int from = giver(search, shares),
              to = random_uniform(&search->random) < 0.35 ? giver(search, shares) : any_part(search);
    const double amount = fmin(shares[from], fmax(search->most[to] - shares[to], 0)) * step_size(search);
    shares[from] -= amount;
    shares[to] += amount;
}

/* From all others alike to one. */
static void levy(Search *search, double *shares) {
    const int to = any_part(search);
    const double others = sum_of(shares, search->size) - shares[to];
    const double amount = fmin(others, fmax(search->most[to] - shares[to], 0)) * step_size(search);
    for (int k = 0; others > 0 && k < search->size; k++)
        shares[k] = k == to ? shares[k] + amount : shares[k] * fmax(1 - amount / others, 0);
}

static void move(Search *search, double *shares) {
    const double kind = random_uniform(&search->random);
    (kind < 0.15 ? levy : transfer)(search, shares);
    for (int more = (kind > 0.6) + (kind > 0.85); more > 0; more--)
        transfer(search, shares);
}

static bool gains_much(Score after, Score before) {
    return after.value == before.value ? after.guide - before.guide > WORTHWHILE * fabs(before.guide)
                                       : !(after.value - before.value <= WORTHWHILE * fabs(before.value));
}

Score search_climb(Search *search, double *shares, double enough, int patience) {
    const size_t size = (size_t)search->size;
    SCRATCH(scratch, search->arena);
    double *trials = NEW(scratch, double, MOVES *size);
    Score scores[MOVES], score;
    search_score(search, shares, 1, &score);
    for (int round = 0, idle = 0; round < MOST_ROUNDS && idle < patience && !(score.value >= enough); round++) {
        int best = 0;
        for (size_t k = 0; k < MOVES; k++)
            move(search, memcpy(trials + k * size, shares, size * sizeof *shares));
        search_score(search, trials, MOVES, scores);
        for (int k = 1; k < MOVES; k++)
            best = is_better(scores[k], scores[best]) ? k : best;
        idle = is_better(scores[best], score) && gains_much(scores[best], score) ? 0 : idle + 1;
        if (is_better(scores[best], score)) {
            score = scores[best];
            memcpy(shares, trials + (size_t)best * size, size * sizeof *shares);
        }
    }
    return score;
}
