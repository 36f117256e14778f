// Included before kernels/cuda/program.cu, so that clang turns it into code that Oclgrind can run. CUDA's built-ins
// become OpenCL's, by their mangled names. translate.py does the rest.
#pragma once

#include "tests/emulator/qualifiers.h"

#define __builtin_expect(value, expected) (value)
#define noinline always_inline

typedef __attribute__((address_space(1))) int GlobalInt;
typedef __attribute__((address_space(3))) unsigned LocalWord;

// Calls of these two become arguments of the kernel. The first also makes a declaration of `block_memory` its own.
extern "C" __attribute__((const)) double (*argument_shared())[];
extern "C" __attribute__((const)) LocalWord *argument_votes();
#define block_memory (*argument_shared())

__attribute__((const)) size_t local_id(unsigned) asm("_Z12get_local_idj");
__attribute__((const)) size_t group_id(unsigned) asm("_Z12get_group_idj");
__attribute__((convergent)) void barrier(unsigned fences) asm("_Z7barrierj");
int global_add(GlobalInt *, int) asm("_Z10atomic_addPU3AS1Vii");
unsigned local_or(LocalWord *, unsigned) asm("_Z9atomic_orPU3AS3Vjj");
unsigned local_and(LocalWord *, unsigned) asm("_Z10atomic_andPU3AS3Vjj");
__attribute__((const)) int __popc(unsigned) asm("_Z8popcountj");

#define threadIdx (uint3{(unsigned)local_id(0)})
#define blockIdx (uint3{(unsigned)group_id(0)})

static inline void __syncthreads() {
    barrier(3);
}

// A vote orders no memory. These barriers have no fence, so they hide no race.
static inline unsigned __ballot_sync(unsigned, int vote) {
    LocalWord *word = argument_votes() + threadIdx.x / 32;
    local_and(word, ~(1U << threadIdx.x % 32));
    local_or(word, (unsigned)(vote != 0) << threadIdx.x % 32);
    barrier(0);
    const unsigned bits = local_or(word, 0);
    barrier(0);
    return bits;
}

static inline int atomicAdd(int *place, int amount) {
    return global_add((GlobalInt *)place, amount);
}

template <typename Number> static inline void sincospi(Number x, Number *sine, Number *cosine) {
    *sine = (Number)sin(M_PI * x);
    *cosine = (Number)cos(M_PI * x);
}
#define sincospif sincospi
