/* Leverage and leverage overlap, after Roncoroni and others. Equation numbers are the paper's. */
#pragma once

#include "host/core/maths/eigen.h"
#include "host/core/system/system.h"

/* Per asset: equations 5 and 6. */
double *asset_leverage(Arena *arena, const System *system);
double *asset_overlap(Arena *arena, const System *system);

/* Equation 2, summed over assets, between one bank and every bank. */
void pair_overlaps(const System *system, int bank, double *overlaps);

/* Losses as shares of the community's equity, and their lower bounds from overlap. */
typedef struct {
    const char *name;
    int banks;
    double equity;
    double first_round, first_round_bound; /* equations 17 and 18 */
    double both_rounds, both_rounds_bound; /* the two sides of the inequality in equation 22 */
    double both_rounds_uniform;            /* its approximation by the mean interbank leverage */
} Community;

/* One per country, then one for the system (equations 21 and 23). */
Community *community_bounds(Arena *arena, const System *system, const Scenario *scenario, double shock, double recovery,
                            int *count);

/* Cont and Schaanning's measures of a bank's overlap with the others. */
enum { INDEX_ERI, INDEX_SIZE, INDEX_NOMINAL, INDEX_COSINE, INDEX_ICI, INDEX_COUNT };
/* In that order, then NULL. */
extern const char *const index_names[INDEX_COUNT + 1];

/* `depths` are needed for ERI and ICI only. For size, only the vector is set. */
Eigen bank_index(Arena *arena, const System *system, const double *depths, int index, const DenseEigenSolver *dense);
void warn_if_ill_defined(const Eigen *eigen, int index);
