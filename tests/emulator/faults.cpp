// Settings, injected faults, and the count of what leaks.
#include "emulator.h"

#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <thread>

namespace emulator {
namespace {

struct Record {
    long calls = 0, held = 0;
    FILE *log = getenv("EMULATOR_LOG") ? fopen(getenv("EMULATOR_LOG"), "we") : nullptr;
    ~Record() {
        void *context = nullptr;
        cuCtxGetCurrent(&context);
        require(!context, "the caller's thread must get its own context back");
        if (!log)
            return;
        fprintf(log, "leaked %ld\n", held);
        fclose(log);
    }
} record;

std::recursive_mutex turns;
std::atomic<cudaStream_t> first_busy, second_busy;

} // namespace

Turn::Turn() {
    turns.lock();
}

Turn::~Turn() {
    turns.unlock();
}

long setting(const char *name, long fallback) {
    const char *text = getenv(name);
    return text ? strtol(text, nullptr, 10) : fallback;
}

void broken_rule(const char *rule) {
    fprintf(stderr, "emulator: broken rule: %s\n", rule);
    abort();
}

bool injected(const char *call) {
    if (record.log)
        fprintf(record.log, "%s\n", call);
    return ++record.calls == setting("EMULATOR_FAIL", 0);
}

void note_job(cudaStream_t stream) {
    if (!first_busy)
        first_busy = stream;
    else if (first_busy != stream)
        second_busy = stream;
}

void hold_first_job(cudaStream_t stream) {
    const long seconds = stream && stream == first_busy ? setting("EMULATOR_HOLD", 0) : 0;
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(seconds);
    while (seconds && !second_busy) {
        require(std::chrono::steady_clock::now() < deadline, "the next job must be ready before the first ends");
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
}

void log_launch(const char *kind, cudaStream_t stream, long threads) {
    FILE *file = getenv("EMULATOR_LAUNCHES") ? fopen(getenv("EMULATOR_LAUNCHES"), "ae") : nullptr;
    if (!file)
        return;
    fprintf(file, "%s %p %ld\n", kind, static_cast<void *>(stream), threads);
    fclose(file);
}

void acquire() {
    record.held++;
}

void release() {
    record.held--;
}

} // namespace emulator
