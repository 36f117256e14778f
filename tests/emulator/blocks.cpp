// Blocks of cooperating threads, each on its own stack. A thread runs until it meets a barrier or a vote, and the
// order of turns is shuffled, so a missing barrier lets one thread read what another has not yet written.
#include "emulator.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <numeric>
#include <random>
#include <sanitizer/asan_interface.h>
#include <sys/mman.h>
#include <vector>

uint3 threadIdx, blockIdx;
alignas(64) double block_memory[emulator::most_shared_bytes / sizeof(double)];

// swapcontext makes a system call at every turn, of which a test takes millions.
extern "C" void switch_stack(void **save, void *resume);
#ifdef __x86_64__
asm(".text\n.globl switch_stack\n.hidden switch_stack\nswitch_stack:\n"
    "push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
    "mov %rsp, (%rdi); mov %rsi, %rsp\n"
    "pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp; ret\n");
#endif

namespace emulator {
namespace {

constexpr size_t stack_bytes = 128 << 10, most_threads = 1024, warp_size = 32;

enum class State { ready, at_barrier, at_vote, done };

struct Thread {
    void *stack_pointer;
    State state;
    int offered;
};

struct {
    char *stacks;
    std::array<Thread, most_threads> threads;
    std::array<std::array<int, warp_size>, most_threads / warp_size> exchanged;
    void (*kernel)(const void *);
    const void *argument;
    void *scheduler;
    const void *scheduler_stack;
    size_t scheduler_size;
} block;

std::mt19937 &shuffler() {
    static std::mt19937 generator(static_cast<unsigned>(setting("EMULATOR_SEED", 1)));
    return generator;
}

// Tells AddressSanitizer of the change of stack.
void switch_to(void **save, void *resume, [[maybe_unused]] const void *stack, [[maybe_unused]] size_t size,
               [[maybe_unused]] bool final) {
#ifdef __SANITIZE_ADDRESS__
    void *fake_stack = nullptr;
    __sanitizer_start_switch_fiber(final ? nullptr : &fake_stack, stack, size);
    switch_stack(save, resume);
    __sanitizer_finish_switch_fiber(fake_stack, nullptr, nullptr);
#else
    switch_stack(save, resume);
#endif
}

void yield(State state) {
    Thread &self = block.threads[threadIdx.x];
    self.state = state;
    switch_to(&self.stack_pointer, block.scheduler, block.scheduler_stack, block.scheduler_size, state == State::done);
}

void thread_main() {
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_finish_switch_fiber(nullptr, &block.scheduler_stack, &block.scheduler_size);
#endif
    block.kernel(block.argument);
    yield(State::done);
}

// Six saved registers, the address to return to, and a gap that aligns the stack as a call would.
void start_thread(size_t index) {
    void **top = reinterpret_cast<void **>(block.stacks + (index + 1) * stack_bytes);
    ASAN_UNPOISON_MEMORY_REGION(top - 512, 512 * sizeof *top);
    top[-1] = nullptr;
    top[-2] = reinterpret_cast<void *>(thread_main);
    block.threads[index] = {top - 8, State::ready, 0};
}

size_t count_in(size_t first, size_t count, State state) {
    return static_cast<size_t>(std::count_if(&block.threads[first], &block.threads[first] + count,
                                             [&](const Thread &thread) { return thread.state == state; }));
}

// Runs a warp up to the block's next barrier, through any votes on the way.
void run_warp(size_t warp) {
    std::array<unsigned, warp_size> order;
    std::iota(order.begin(), order.end(), warp * warp_size);
    for (;;) {
        std::shuffle(order.begin(), order.end(), shuffler());
        for (const unsigned index : order) {
            threadIdx = {index, 0, 0};
            switch_to(&block.scheduler, block.threads[index].stack_pointer, block.stacks + index * stack_bytes,
                      stack_bytes, false);
        }
        const size_t voting = count_in(warp * warp_size, warp_size, State::at_vote);
        if (!voting)
            return;
        require(voting == warp_size, "all threads named in a warp's vote or shuffle must reach it");
        for (size_t lane = 0; lane < warp_size; lane++)
            block.exchanged[warp][lane] = block.threads[warp * warp_size + lane].offered;
    }
}

void run_block(size_t threads, size_t shared_bytes) {
    std::vector<size_t> warps(threads / warp_size);
    std::iota(warps.begin(), warps.end(), 0);
    ASAN_UNPOISON_MEMORY_REGION(block_memory, sizeof block_memory);
    memset(block_memory, 0xFF, shared_bytes + 256);
    char *const beyond = reinterpret_cast<char *>(block_memory) + shared_bytes;
    ASAN_POISON_MEMORY_REGION(beyond, sizeof block_memory - shared_bytes);
    for (size_t index = 0; index < threads; index++)
        start_thread(index);
    for (size_t done = 0; done < threads;) {
        require(done == 0, "all threads of a block must reach each barrier");
        std::shuffle(warps.begin(), warps.end(), shuffler());
        for (const size_t warp : warps)
            run_warp(warp);
        done = count_in(0, threads, State::done);
    }
    ASAN_UNPOISON_MEMORY_REGION(beyond, 256);
    require(std::count(beyond, beyond + 256, '\xFF') == 256,
            "a block must stay within the shared memory that it asked for");
}

} // namespace

void run_grid(void (*kernel)(const void *), const void *argument, unsigned blocks, unsigned threads,
              size_t shared_bytes) {
    require(threads % warp_size == 0, "the emulator runs whole warps only");
    if (!block.stacks)
        block.stacks = static_cast<char *>(mmap(nullptr, most_threads * stack_bytes, PROT_READ | PROT_WRITE,
                                                MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0));
    block.kernel = kernel;
    block.argument = argument;
    std::vector<unsigned> order(blocks);
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), shuffler());
    for (const unsigned index : order) {
        blockIdx = {index, 0, 0};
        run_block(threads, shared_bytes);
    }
}

} // namespace emulator

void __syncthreads() {
    emulator::yield(emulator::State::at_barrier);
}

const int *warp_exchange(unsigned members, int value) {
    emulator::require(members == 0xFFFFFFFFU, "the emulator knows votes of whole warps only");
    emulator::block.threads[threadIdx.x].offered = value;
    emulator::yield(emulator::State::at_vote);
    return emulator::block.exchanged[threadIdx.x / emulator::warp_size].data();
}
