/* Picks a build of a tile program at run time. */
#include "kernels/cpu/cpu.h"
#include "programs.h"

#include <string.h>

#define BOTH_PRECISIONS(name, isa) cpu_##name##_##isa##_f64, cpu_##name##_##isa##_f32
#define ADDRESSES(name, isa) [ISA_OF_##isa] = {&cpu_##name##_##isa##_f64, &cpu_##name##_##isa##_f32}
enum { ISA_OF_portable = ISA_PORTABLE, ISA_OF_avx2 = ISA_AVX2, ISA_OF_avx512 = ISA_AVX512 };

#define DECLARE(name) extern const CpuProgram EACH_BUILD(BOTH_PRECISIONS, name);
EACH_PROGRAM(DECLARE)

#define ENTRY(name) {#name, {EACH_BUILD(ADDRESSES, name)}},
static const struct {
    const char *name;
    const CpuProgram *builds[ISA_COUNT][2];
} programs[] = {EACH_PROGRAM(ENTRY)};

const char *const isa_names[ISA_COUNT + 1] = {"portable", "avx2", "avx512", NULL};

static Isa widest_of_processor(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? ISA_AVX512 : ISA_AVX2;
#endif
    return ISA_PORTABLE;
}

/* A build may leave out any but the portable one. */
Isa widest_isa(void) {
    Isa isa = widest_of_processor();
    while (!programs->builds[isa][0])
        isa--;
    return isa;
}

bool isa_available(Isa isa) {
#ifdef SIMULATED_AVX512
    isa = isa == ISA_AVX512 ? ISA_AVX2 : isa;
#endif
    return isa <= widest_of_processor() && programs->builds[isa][0];
}

const CpuProgram *cpu_program(const char *name, Isa isa, bool single_precision) {
    for (size_t k = 0; k < sizeof programs / sizeof *programs; k++)
        if (!strcmp(programs[k].name, name))
            return programs[k].builds[isa][single_precision];
    return NULL;
}
