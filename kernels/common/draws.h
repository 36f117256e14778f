/* Values of drawn parameters, in double precision whatever the run's. */
#pragma once

#include "kernels/common/random.h"

/* Marsaglia's polar method. */
LANE_FN double random_normal(Random *random) {
    for (;;) {
        const double across = 2 * random_uniform(random) - 1;
        const double up = 2 * random_uniform(random) - 1;
        const double radius = across * across + up * up;
        if (radius < 1)
            return across * sqrt(-2 * log(radius) / radius);
    }
}

/* The logarithm of a gamma variate (Marsaglia and Tsang). At a shape of 0.001 the variate itself underflows. */
LANE_FN double random_log_gamma(Random *random, double shape) {
    const double boost = shape < 1 ? log(random_uniform(random)) / shape : 0;
    const double mode = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
    for (;;) {
        const double normal = random_normal(random);
        const double step = normal / sqrt(9 * mode);
        if (step <= -1)
            continue;
        const double log_cube = 3 * log1p(step);
        if (log(random_uniform(random)) < normal * normal / 2 + mode * (log_cube - expm1(log_cube)))
            return log(mode) + log_cube + boost;
    }
}

LANE_FN double distribution_value(const Distribution *distribution, uint64_t seed, uint32_t draw) {
    Random random = {seed, draw, distribution->stream, 0};
    if (distribution->kind == DISTRIBUTION_UNIFORM)
        return distribution->first + (distribution->second - distribution->first) * random_uniform(&random);
    if (distribution->kind == DISTRIBUTION_NORMAL || distribution->kind == DISTRIBUTION_LOGNORMAL) {
        const double normal = distribution->first + distribution->second * random_normal(&random);
        return distribution->kind == DISTRIBUTION_NORMAL ? normal : exp(normal);
    }
    const double log_first = random_log_gamma(&random, distribution->first);
    if (distribution->kind == DISTRIBUTION_GAMMA)
        return distribution->second * exp(log_first);
    return 1 / (1 + exp(random_log_gamma(&random, distribution->second) - log_first));
}

/* Phi((Phi^-1(mean) + sqrt(a) Y) / sqrt(1 - a)), where all parts' Y share one factor. */
LANE_FN void draw_weights(const Job *job, uint32_t draw, int position) {
    const WeightDistribution *distribution = &job->mix.distribution;
    Random random = {job->seed, draw, distribution->stream, 0};
    const double common = sqrt(distribution->correlation) * random_normal(&random);
    for (int part = 0; part < job->mix.count; part++) {
        const double factor = common + sqrt(1 - distribution->correlation) * random_normal(&random);
        const double level = (distribution->threshold + sqrt(distribution->asset_correlation) * factor) /
                             sqrt(1 - distribution->asset_correlation);
        job_column(job, job->mix.at + part)[position] = erfc(-M_SQRT1_2 * level) / 2;
    }
}

/* Writes one point's drawn parameters and weights into their columns, where the tile programs read them. */
LANE_FN void draw_point(const Job *job, int position) {
    const uint32_t draw = (uint32_t)source_value(job, PARAM_DRAW, position);
    const Distribution *distributions = (const Distribution *)job->system.arrays[ARRAY_DISTRIBUTIONS];
    for (int slot = 0; slot < PARAM_SLOTS; slot++)
        if (job->drawn >> slot & 1)
            job_column(job, job->sources[slot].at)[position] =
                distribution_value(&distributions[slot], job->seed, draw);
    if (job->mix.drawn)
        draw_weights(job, draw, position);
}
