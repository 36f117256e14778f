// Settings, injected faults, and the count of what leaks.
#include "emulator.h"

#include <cstdio>
#include <cstdlib>
#include <mutex>

namespace emulator {
namespace {

struct Attribution {
    long calls = 0, held = 0;
    FILE *log = getenv("EMULATOR_LOG") ? fopen(getenv("EMULATOR_LOG"), "we") : nullptr;
    ~Attribution() {
        if (!log)
            return;
        fprintf(log, "leaked %ld\n", held);
        fclose(log);
    }
} attribution;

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
    if (attribution.log)
        fprintf(attribution.log, "%s\n", call);
    return ++attribution.calls == setting("EMULATOR_FAIL", 0);
}

void acquire() {
    attribution.held++;
}

void release() {
    attribution.held--;
}

} // namespace emulator
