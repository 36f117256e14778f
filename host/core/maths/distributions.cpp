extern "C" {
#include "host/core/maths/distributions.h"
}

#include "kernels/common/random.h"

#include <array>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/random/sobol.hpp>
#include <vector>

namespace {

namespace policies = boost::math::policies;
using Quiet =
    policies::policy<policies::domain_error<policies::ignore_error>, policies::overflow_error<policies::ignore_error>,
                     policies::pole_error<policies::ignore_error>, policies::evaluation_error<policies::ignore_error>,
                     policies::rounding_error<policies::ignore_error>, policies::promote_double<false>>;

constexpr int bits = 32;

// Matousek's scramble: each digit also takes a random choice of those before it, and a random flip.
struct Scramble {
    std::array<uint32_t, bits> rows;
    uint32_t work;

    Scramble(uint64_t seed, uint32_t dimension)
        : rows(), work(random_block(seed, dimension, STREAM_SCRAMBLE, bits).word[0]) {
        for (uint32_t bit = 0; bit < bits; bit++)
            rows[bit] = (random_block(seed, dimension, STREAM_SCRAMBLE, bit).word[0] | 1U) << bit;
    }

    double operator()(uint32_t digits) const {
        uint32_t result = work;
        for (int bit = 0; bit < bits; bit++)
            result ^= static_cast<uint32_t>(__builtin_parity(rows[bit] & digits)) << bit;
        return (result + 0.5) * 0x1p-32;
    }
};

} // namespace

double p_value(double estimate, double standard_error, double degrees_of_freedom) {
    const double t = estimate / standard_error, square = t * t, sum = degrees_of_freedom + square;
    if (std::isnan(t) || !(degrees_of_freedom > 0))
        return NAN;
    if (std::isinf(square))
        return 0;
    return square < degrees_of_freedom
               ? boost::math::ibetac(0.5, degrees_of_freedom / 2, square / sum, Quiet())
               : boost::math::ibeta(degrees_of_freedom / 2, 0.5, degrees_of_freedom / sum, Quiet());
}

double normal_quantile(double share) {
    return -M_SQRT2 * boost::math::erfc_inv(2 * share, Quiet());
}

double distribution_quantile(const Distribution *distribution, double share) {
    switch (distribution->kind) {
    case DISTRIBUTION_UNIFORM:
        return distribution->first + (distribution->second - distribution->first) * share;
    case DISTRIBUTION_NORMAL:
        return distribution->first + distribution->second * normal_quantile(share);
    case DISTRIBUTION_LOGNORMAL:
        return std::exp(distribution->first + distribution->second * normal_quantile(share));
    case DISTRIBUTION_GAMMA:
        return distribution->second * boost::math::gamma_p_inv(distribution->first, share, Quiet());
    default:
        return boost::math::ibeta_inv(distribution->first, distribution->second, share, Quiet());
    }
}

bool scrambled_sobol(uint64_t seed, int dimensions, int count, double *points) try {
    boost::random::sobol_engine<uint32_t, bits> sequence(static_cast<size_t>(dimensions));
    std::vector<Scramble> scrambles;
    scrambles.reserve(static_cast<size_t>(dimensions));
    for (int dimension = 0; dimension < dimensions; dimension++)
        scrambles.emplace_back(seed, static_cast<uint32_t>(dimension));
    // Boost leaves out the sequence's first point, which is zero.
    for (int k = 0; k < count; k++)
        for (const Scramble &scramble : scrambles)
            *points++ = scramble(k ? sequence() : 0);
    return true;
} catch (const std::exception &) {
    return false;
}
