/* What this machine can do, for the benchmarks to be measured against: the peak rate of multiply-adds, and that of
 * OpenBLAS's matrix product. Prints both as JSON, in double-precision operations a second on all threads. */
#include <cblas.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { CHAINS = 12, STEPS = 40000000, ORDER = 2000, COLUMNS = 1024, TRIES = 3 };

#define PEAK_LOOP(name, bytes, features)                                                                               \
    features static double name(void) {                                                                                \
        typedef double Vector __attribute__((vector_size(bytes)));                                                     \
        Vector sums[CHAINS], factor = (Vector){0} + 0.999;                                                             \
        double total = 0;                                                                                              \
        for (int k = 0; k < CHAINS; k++)                                                                               \
            sums[k] = factor * (double)k;                                                                              \
        for (int step = 0; step < STEPS; step++) {                                                                     \
            _Pragma("GCC unroll 12") for (int k = 0; k < CHAINS; k++) sums[k] = sums[k] * factor + factor;             \
        }                                                                                                              \
        for (int k = 0; k < CHAINS; k++)                                                                               \
            total += sums[k][0];                                                                                       \
        return total > 0 ? 2.0 * CHAINS * STEPS * (bytes) / sizeof(double) : 0;                                        \
    }

PEAK_LOOP(portable_operations, 16, )
#ifdef __x86_64__
PEAK_LOOP(avx2_operations, 32, __attribute__((target("avx2,fma"))))
PEAK_LOOP(avx512_operations, 64, __attribute__((target("avx512f"))))
#endif

static double widest_operations(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f"))
        return avx512_operations();
    if (__builtin_cpu_supports("avx2"))
        return avx2_operations();
#endif
    return portable_operations();
}

static double peak_rate(void) {
    const double began = omp_get_wtime();
    double operations = 0;
#pragma omp parallel reduction(+ : operations)
    operations += widest_operations();
    return operations / (omp_get_wtime() - began);
}

static double product_rate(void) {
    double *matrix = malloc(sizeof(double) * ORDER * (ORDER + 2 * COLUMNS));
    if (!matrix)
        return 0;
    double *in = matrix + (size_t)ORDER * ORDER, *out = in + (size_t)ORDER * COLUMNS;
    for (int k = 0; k < ORDER * (ORDER + 2 * COLUMNS); k++)
        matrix[k] = 1.0 / (k + 1);
    const double began = omp_get_wtime();
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, ORDER, COLUMNS, ORDER, 1, matrix, ORDER, in, COLUMNS, 0, out,
                COLUMNS);
    const double seconds = omp_get_wtime() - began;
    free(matrix);
    return 2.0 * ORDER * ORDER * COLUMNS / seconds;
}

static double best_of(double (*rate)(void)) {
    double best = 0;
    for (int k = 0; k < TRIES; k++) {
        const double measured = rate();
        best = measured > best ? measured : best;
    }
    return best;
}

int main(void) {
    const double peak = best_of(peak_rate);
    printf("{\"peak\": %.6g, \"openblas\": %.6g}\n", peak, best_of(product_rate));
    return 0;
}
