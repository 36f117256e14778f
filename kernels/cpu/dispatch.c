/* Picks a build of a tile program at run time. */
#include "kernels/cpu/cpu.h"
#include "programs.h"

#include <string.h>

#define BOTH_PRECISIONS(name, isa) cpu_##name##_##isa##_f64, cpu_##name##_##isa##_f32
#define ADDRESSES(name, isa) &cpu_##name##_##isa##_f64, &cpu_##name##_##isa##_f32
#ifdef __x86_64__
#define EACH_BUILD(list, name) list(name, portable), list(name, avx2), list(name, avx512)
#else
#define EACH_BUILD(list, name) list(name, portable)
#endif

#define DECLARE(name) extern const CpuProgram EACH_BUILD(BOTH_PRECISIONS, name);
EACH_PROGRAM(DECLARE)

#define ENTRY(name) {#name, {EACH_BUILD(ADDRESSES, name)}},
static const struct {
    const char *name;
    const CpuProgram *builds[2 * ISA_COUNT];
} programs[] = {EACH_PROGRAM(ENTRY)};

const char *const isa_names[ISA_COUNT + 1] = {"portable", "avx2", "avx512", NULL};

Isa widest_isa(void) {
#ifdef __x86_64__
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return ISA_PORTABLE;
#ifndef SIMULATED_AVX512
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        return ISA_AVX512;
#endif
    return ISA_AVX2;
#else
    return ISA_PORTABLE;
#endif
}

bool isa_available(Isa isa) {
#ifdef SIMULATED_AVX512
    if (isa == ISA_AVX512)
        return widest_isa() == ISA_AVX2;
#endif
    return isa <= widest_isa();
}

const CpuProgram *cpu_program(const char *name, Isa isa, bool single_precision) {
    for (size_t k = 0; k < sizeof programs / sizeof *programs; k++)
        if (!strcmp(programs[k].name, name))
            return programs[k].builds[2 * isa + single_precision];
    return NULL;
}
