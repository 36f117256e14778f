// Settings, injected faults, and the count of what leaks.
#include "emulator.h"

#include <cstdio>
#include <cstdlib>
#include <mutex>

namespace emulator {
namespace {

struct Ledger {
    long calls = 0, held = 0;
    FILE *log = getenv("EMULATOR_LOG") ? fopen(getenv("EMULATOR_LOG"), "we") : nullptr;
    ~Ledger() {
        if (!log)
            return;
        fprintf(log, "leaked %ld\n", held);
        fclose(log);
    }
} ledger;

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
    if (ledger.log)
        fprintf(ledger.log, "%s\n", call);
    return ++ledger.calls == setting("EMULATOR_FAIL", 0);
}

void acquire() {
    ledger.held++;
}

void release() {
    ledger.held--;
}

} // namespace emulator
