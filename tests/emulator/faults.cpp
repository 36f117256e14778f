// Settings, injected faults, and the count of what leaks.
#include "emulator.h"

#include <cstdio>
#include <cstdlib>
#include <mutex>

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

void log_launch(const void *kernel, long threads) {
    FILE *file = getenv("EMULATOR_LAUNCHES") ? fopen(getenv("EMULATOR_LAUNCHES"), "ae") : nullptr;
    if (!file)
        return;
    fprintf(file, "%p %ld\n", kernel, threads);
    fclose(file);
}

void acquire() {
    record.held++;
}

void release() {
    record.held--;
}

} // namespace emulator
