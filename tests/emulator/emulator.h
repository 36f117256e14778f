// The emulated device: a test harness, not a back end. It runs the shipped kernels and staging code on the CPU, and
// aborts where they break a documented rule of CUDA. Environment variables set its nature and inject faults:
//
//   EMULATOR_DEVICES, EMULATOR_CAPABILITY (86), EMULATOR_DRIVER (13000), EMULATOR_MULTIPROCESSORS
//   EMULATOR_MEMORY        bytes that can be allocated; EMULATOR_REPORTED_MEMORY is what the device claims
//   EMULATOR_SHARED        most shared memory for a block
//   EMULATOR_SEED          of the order in which threads and blocks run
//   EMULATOR_FAIL          makes the call of this number fail; EMULATOR_FAIL_WITH=2 makes that "out of memory"
//   EMULATOR_CORRUPT       spoils the results on their way to the host
//   EMULATOR_BUSY          a bit for each device whose memory is all taken
//   EMULATOR_NO_LIBRARIES  only cuBLAS and cuSOLVER find none
//   EMULATOR_NO_IMAGE      the error with which the build turns out to have no code for this device
//   EMULATOR_LOG           a file that gets each call's name, then what was left allocated
//   EMULATOR_LAUNCHES      a file that gets each launch's kind, stream and threads
//   EMULATOR_CRASH         the first launch in single precision ends the process
//   EMULATOR_HOLD          seconds for which the first job does not end, unless another stream is given one too
#pragma once

#include <cuda_runtime_api.h>
#include <functional>

extern "C" int cuCtxGetCurrent(void **context), cuCtxSetCurrent(void *context);

namespace emulator {

long setting(const char *name, long fallback);
[[noreturn]] void broken_rule(const char *rule);
inline void require(bool kept, const char *rule) {
    if (!kept)
        broken_rule(rule);
}

// Threads that drive different devices take turns in the emulator. Each call holds one of these.
struct Turn {
    Turn();
    ~Turn();
    Turn(const Turn &) = delete;
    Turn &operator=(const Turn &) = delete;
};

// Logs a call, and returns whether it is the one to fail.
bool injected(const char *call);
void log_launch(const char *kind, cudaStream_t stream, long threads);
// For EMULATOR_HOLD. The second must be called without a Turn.
void note_job(cudaStream_t stream);
void hold_first_job(cudaStream_t stream);
// Counts what has to be destroyed again.
void acquire();
void release();

// Memory.
enum class Space { pageable, pinned, device };
// Aborts if the range starts inside an allocation and runs past its end.
Space space_of(const void *start, size_t size);
void require_on_device(const void *start, size_t size);
// The start and the size of the device memory that a pointer is in, or just past; or null.
std::pair<const char *, size_t> device_allocation(const char *pointer);
// The host can touch device memory only while one of these lives.
struct DeviceAccess {
    DeviceAccess();
    ~DeviceAccess();
    DeviceAccess(const DeviceAccess &) = delete;
    DeviceAccess &operator=(const DeviceAccess &) = delete;
};

// The calling thread's.
int current_device();

// Streams. Work is only queued, and runs when its own stream is synchronised.
void enqueue(cudaStream_t stream, std::function<void()> work);
void drain(cudaStream_t stream);
void drain_all();

// Kernels.
void run_grid(void (*kernel)(const void *argument), const void *argument, unsigned blocks, unsigned threads,
              size_t shared_bytes);
// Where a module has this, it is offered each launch first. Returns whether it took it.
__attribute__((weak)) bool run_elsewhere(const void *kernel, const void *argument, unsigned blocks, unsigned threads,
                                         size_t shared_bytes);
constexpr size_t most_shared_bytes = 228 << 10;

} // namespace emulator
