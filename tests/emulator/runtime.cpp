// Devices, streams, events and launches.
#include "emulator.h"
#include "kernels/cuda/launch.h"

#include <array>
#include <cstdio>
#include <deque>
#include <map>
#include <memory>
#include <string>

extern "C" TallyKernels gpu_tally_kernels();
extern "C" GpuKernels gpu_kernels();

struct CUstream_st {
    std::deque<std::function<void()>> queue;
    int device = emulator::current_device();
};

struct CUevent_st {
    std::shared_ptr<bool> reached;
};

namespace emulator {
namespace {

constexpr size_t default_shared_bytes = 48 << 10;

std::array<char, 64> contexts; // one for each device
CUstream_st default_stream;
std::map<cudaStream_t, std::unique_ptr<CUstream_st>> streams;
std::map<const void *, size_t> allowed_shared_bytes;

CUstream_st &stream_of(cudaStream_t stream) {
    require(!stream || streams.count(stream), "a stream must exist while it is used");
    return stream ? *stream : default_stream;
}

size_t opt_in_shared_bytes() {
    return static_cast<size_t>(setting("EMULATOR_SHARED", 99 << 10));
}

// Ordinary host memory would be readable here, though not on a GPU.
void check_pointers(const Launch &launch, bool is_tally) {
    const Job &job = launch.job;
    const auto check = [](const void *pointer) {
        require(!pointer || space_of(static_cast<const char *>(pointer) - 1, 1) != Space::pageable ||
                    space_of(pointer, 1) != Space::pageable,
                "a kernel must not be given pageable host memory");
    };
    if (is_tally) {
        check(launch.tally.table);
        check(launch.tally.state);
        return;
    }
    for (const void *pointer : std::initializer_list<const void *>{
             job.table, job.positions, job.upstream.table, launch.state, launch.counters, launch.position,
             launch.strays, launch.gaps, launch.gathered, launch.periods, launch.axis.values})
        check(pointer);
    for (const void *array : job.system.by_bank)
        check(array);
    for (const void *array : job.system.arrays)
        check(array);
    for (const Matrix &matrix : job.system.matrices)
        for (const void *pointer :
             std::initializer_list<const void *>{matrix.start, matrix.index, matrix.value, matrix.dense})
            check(pointer);
}

// A program's kernel is "f32" or "f64" where it starts a job in shared memory, and otherwise "more".
const char *kind_of(const void *kernel, const Launch &launch) {
    const GpuKernels common = gpu_kernels();
    const TallyKernels tally = gpu_tally_kernels();
    const std::map<const void *, const char *> kinds = {
        {common.fill, "fill"},         {common.draw, "draw"},  {common.blank, "blank"},
        {common.gather, "gather"},     {common.count, "list"}, {common.list, "list"},
        {common.exchange, "exchange"}, {tally.add, "tally"},   {tally.close, "tally"}};
    if (kinds.count(kernel))
        return kinds.at(kernel);
    if (!launch.ring.room || launch.ring.begun)
        return "more";
    return launch.single ? "f32" : "f64";
}

struct Call {
    void (*kernel)(Launch);
    Launch launch;
};

void call_kernel(const void *argument) {
    const Call *call = static_cast<const Call *>(argument);
    call->kernel(call->launch);
}

} // namespace

int current_device() {
    void *context = nullptr;
    cuCtxGetCurrent(&context);
    return context ? static_cast<int>(static_cast<char *>(context) - contexts.data()) : 0;
}

void enqueue(cudaStream_t stream, std::function<void()> work) {
    require(!stream || stream_of(stream).device == current_device(), "a stream must belong to the thread's device");
    stream_of(stream).queue.push_back(std::move(work));
}

void drain(cudaStream_t stream) {
    auto &queue = stream_of(stream).queue;
    if (queue.empty())
        return;
    const DeviceAccess access;
    for (; !queue.empty(); queue.pop_front())
        queue.front()();
}

void drain_all() {
    drain(nullptr);
    for (const auto &[stream, owner] : streams)
        drain(stream);
}

} // namespace emulator

using namespace emulator;

#define MAY_FAIL                                                                                                       \
    if (injected(__func__))                                                                                            \
    return cudaErrorUnknown

cudaError_t cudaGetLastError() {
    const Turn turn;
    return cudaSuccess;
}

const char *cudaGetErrorString(cudaError_t error) {
    return error == cudaErrorMemoryAllocation ? "out of memory" : "emulated error";
}

cudaError_t cudaDriverGetVersion(int *driverVersion) {
    const Turn turn;
    MAY_FAIL;
    *driverVersion = static_cast<int>(setting("EMULATOR_DRIVER", CUDART_VERSION));
    return cudaSuccess;
}

// As the real call does, it leaves the count unwritten when it fails.
cudaError_t cudaGetDeviceCount(int *count) {
    const Turn turn;
    MAY_FAIL;
    if (setting("EMULATOR_DRIVER", CUDART_VERSION) / 1000 < CUDART_VERSION / 1000)
        return cudaErrorInsufficientDriver;
    if (!setting("EMULATOR_DEVICES", 1))
        return cudaErrorNoDevice;
    *count = static_cast<int>(setting("EMULATOR_DEVICES", 1));
    return cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(cudaDeviceProp *prop, int device) {
    const Turn turn;
    MAY_FAIL;
    if (device < 0 || device >= setting("EMULATOR_DEVICES", 1))
        return cudaErrorInvalidDevice;
    *prop = {};
    snprintf(prop->name, sizeof prop->name, "Emulated test device");
    prop->major = static_cast<int>(setting("EMULATOR_CAPABILITY", 86) / 10);
    prop->minor = static_cast<int>(setting("EMULATOR_CAPABILITY", 86) % 10);
    prop->multiProcessorCount = static_cast<int>(setting("EMULATOR_MULTIPROCESSORS", 2));
    prop->totalGlobalMem = static_cast<size_t>(setting("EMULATOR_MEMORY", 1L << 30));
    prop->sharedMemPerBlock = default_shared_bytes;
    prop->sharedMemPerBlockOptin = opt_in_shared_bytes();
    return cudaSuccess;
}

cudaError_t cudaSetDevice(int device) {
    const Turn turn;
    MAY_FAIL;
    if (device < 0 || device >= setting("EMULATOR_DEVICES", 1))
        return cudaErrorInvalidDevice;
    cuCtxSetCurrent(&contexts.at(static_cast<size_t>(device)));
    return cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, cudaDeviceAttr attr, int device) {
    const Turn turn;
    MAY_FAIL;
    require(attr == cudaDevAttrClockRate, "the emulator knows no other attribute");
    *value = 1000000 * (device + 1);
    return cudaSuccess;
}

cudaError_t cudaFuncGetAttributes(cudaFuncAttributes *attr, const void *func) {
    const Turn turn;
    MAY_FAIL;
    *attr = {};
    return func ? static_cast<cudaError_t>(setting("EMULATOR_NO_IMAGE", 0)) : cudaErrorNoKernelImageForDevice;
}

cudaError_t cudaFuncSetAttribute(const void *func, cudaFuncAttribute attr, int value) {
    const Turn turn;
    MAY_FAIL;
    if (attr != cudaFuncAttributeMaxDynamicSharedMemorySize || value < 0 ||
        static_cast<size_t>(value) > opt_in_shared_bytes())
        return cudaErrorInvalidValue;
    require(static_cast<size_t>(value) >= allowed_shared_bytes[func],
            "a kernel's limit of shared memory must not fall, since another thread may be about to launch it");
    allowed_shared_bytes[func] = static_cast<size_t>(value);
    return cudaSuccess;
}

cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int *numBlocks, const void *, int, size_t dynamicSMemSize) {
    const Turn turn;
    MAY_FAIL;
    *numBlocks = static_cast<int>(std::min<size_t>(4, opt_in_shared_bytes() / dynamicSMemSize));
    return cudaSuccess;
}

cudaError_t cudaLaunchKernel(const void *func, dim3 gridDim, dim3 blockDim, void **args, size_t sharedMem,
                             cudaStream_t stream) {
    const Turn turn;
    static_assert(sizeof(Launch) <= 4096, "the limit on a kernel's parameters");
    MAY_FAIL;
    const auto allowed = allowed_shared_bytes.find(func);
    if (!gridDim.x || gridDim.x > 0x7FFFFFFFU || !blockDim.x || blockDim.x > BLOCK_THREADS)
        return cudaErrorInvalidConfiguration;
    if (!func || sharedMem > (allowed == allowed_shared_bytes.end() ? default_shared_bytes : allowed->second))
        return cudaErrorInvalidValue;
    require(gridDim.y * gridDim.z * blockDim.y * blockDim.z == 1, "the emulator runs one-dimensional grids only");
    const Call call = {reinterpret_cast<void (*)(Launch)>(const_cast<void *>(func)), *static_cast<Launch *>(args[0])};
    const std::string kind = kind_of(func, call.launch);
    check_pointers(call.launch, kind == "tally");
    if (call.launch.single && setting("EMULATOR_CRASH", 0))
        abort();
    if (kind == "f32" || kind == "f64")
        note_job(stream);
    log_launch(kind.c_str(), stream, static_cast<long>(gridDim.x) * blockDim.x);
    enqueue(stream, [=] {
        if (!run_elsewhere || !run_elsewhere(func, &call.launch, gridDim.x, blockDim.x, sharedMem))
            run_grid(call_kernel, &call, gridDim.x, blockDim.x, sharedMem);
    });
    return cudaSuccess;
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *pStream, unsigned flags) {
    const Turn turn;
    MAY_FAIL;
    require(flags == cudaStreamNonBlocking, "the emulator's streams never wait for the default one");
    auto stream = std::make_unique<CUstream_st>();
    *pStream = stream.get();
    streams[*pStream] = std::move(stream);
    acquire();
    return cudaSuccess;
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
    hold_first_job(stream);
    const Turn turn;
    MAY_FAIL;
    drain(stream);
    return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
    const Turn turn;
    drain(stream);
    streams.erase(stream);
    release();
    MAY_FAIL;
    return cudaSuccess;
}

cudaError_t cudaEventCreate(cudaEvent_t *event) {
    const Turn turn;
    MAY_FAIL;
    *event = new CUevent_st;
    acquire();
    return cudaSuccess;
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
    const Turn turn;
    MAY_FAIL;
    event->reached = std::make_shared<bool>(false);
    enqueue(stream, [reached = event->reached] { *reached = true; });
    return cudaSuccess;
}

// No time is reported: none here would say anything of a GPU.
cudaError_t cudaEventElapsedTime(float *ms, cudaEvent_t start, cudaEvent_t end) {
    const Turn turn;
    MAY_FAIL;
    if (!start->reached || !end->reached)
        return cudaErrorInvalidResourceHandle;
    *ms = 0;
    return *start->reached && *end->reached ? cudaSuccess : cudaErrorNotReady;
}

cudaError_t cudaEventDestroy(cudaEvent_t event) {
    const Turn turn;
    delete event;
    release();
    MAY_FAIL;
    return cudaSuccess;
}
