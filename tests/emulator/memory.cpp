// Device and pinned memory. Both start as NaN, and end at a page that nobody may touch.
#include "emulator.h"

#include <cstring>
#include <map>
#include <sanitizer/asan_interface.h>
#include <sys/mman.h>
#include <vector>

namespace emulator {
namespace {

constexpr size_t page = 4096, alignment = 256;

struct Allocation {
    size_t size;
    Space space;
    char *mapping;
    size_t mapped;
};

std::map<const char *, Allocation> allocations;
size_t device_bytes;

void protect_device_memory(int protection) {
    for (const auto &[start, allocation] : allocations)
        if (allocation.space == Space::device)
            mprotect(allocation.mapping, allocation.mapped, protection);
}

size_t capacity() {
    return static_cast<size_t>(setting("EMULATOR_MEMORY", 1L << 30));
}

cudaError_t allocate(void **pointer, size_t size, Space space) {
    if (space == Space::device &&
        (device_bytes + size > capacity() || (setting("EMULATOR_BUSY", 0) >> current_device() & 1)))
        return cudaErrorMemoryAllocation;
    const size_t padded = (size + alignment - 1) / alignment * alignment, mapped = (padded / page + 1) * page;
    char *mapping =
        static_cast<char *>(mmap(nullptr, mapped + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
    char *start = mapping + mapped - padded;
    memset(mapping, 0xFF, mapped);
    mprotect(space == Space::device ? mapping : mapping + mapped, space == Space::device ? mapped + page : page,
             PROT_NONE);
    ASAN_POISON_MEMORY_REGION(mapping, static_cast<size_t>(start - mapping));
    ASAN_POISON_MEMORY_REGION(start + size, padded - size);
    allocations[start] = {size, space, mapping, mapped};
    device_bytes += space == Space::device ? size : 0;
    acquire();
    *pointer = start;
    return cudaSuccess;
}

// Freeing waits for the device, as the real calls do.
void deallocate(void *pointer, Space space) {
    const auto found = allocations.find(static_cast<char *>(pointer));
    require(found != allocations.end() && found->second.space == space,
            "memory must be freed once, by the call that matches its allocation");
    drain_all();
    ASAN_UNPOISON_MEMORY_REGION(found->second.mapping, found->second.mapped);
    munmap(found->second.mapping, found->second.mapped + page);
    device_bytes -= space == Space::device ? found->second.size : 0;
    allocations.erase(found);
    release();
}

void corrupt(void *bytes, size_t size) {
    double *values = static_cast<double *>(bytes);
    for (size_t k = 0; size > 64 && k < size / sizeof *values; k++)
        values[k] *= values[k] > 1000 ? 1.02 : 1;
}

void check_direction(void *to, const void *from, size_t size, cudaMemcpyKind kind) {
    const bool inwards = kind == cudaMemcpyHostToDevice;
    if (kind == cudaMemcpyDefault) {
        require(space_of(to, size) != Space::pageable || space_of(from, size) != Space::pageable,
                "one side of a copy must be within a device's reach");
        return;
    }
    require(inwards || kind == cudaMemcpyDeviceToHost, "the emulator copies only between host and device");
    require_on_device(inwards ? to : from, size);
    require(space_of(inwards ? from : to, size) != Space::device, "a copy's host side must be host memory");
}

// From pageable memory, a copy takes the bytes at once and delivers them later.
void copy(void *to, const void *from, size_t size, cudaMemcpyKind kind, cudaStream_t stream) {
    check_direction(to, from, size, kind);
    if (space_of(from, size) == Space::pageable) {
        const char *bytes = static_cast<const char *>(from);
        enqueue(stream,
                [to, staged = std::vector<char>(bytes, bytes + size)] { memcpy(to, staged.data(), staged.size()); });
        return;
    }
    enqueue(stream, [=] {
        memcpy(to, from, size);
        if (space_of(to, size) != Space::device && setting("EMULATOR_CORRUPT", 0))
            corrupt(to, size);
    });
}

} // namespace

Space space_of(const void *start, size_t size) {
    const char *first = static_cast<const char *>(start);
    auto found = allocations.upper_bound(first);
    if (found == allocations.begin())
        return Space::pageable;
    --found;
    if (first >= found->first + found->second.size)
        return Space::pageable;
    require(first + size <= found->first + found->second.size, "an access must stay inside its allocation");
    return found->second.space;
}

std::pair<const char *, size_t> device_allocation(const char *pointer) {
    for (const auto &[start, allocation] : allocations)
        if (allocation.space == Space::device && pointer >= start && pointer <= start + allocation.size)
            return {start, allocation.size};
    return {nullptr, 0};
}

void require_on_device(const void *start, size_t size) {
    require(space_of(start, size) == Space::device, "a device pointer must point into device memory");
}

DeviceAccess::DeviceAccess() {
    protect_device_memory(PROT_READ | PROT_WRITE);
}

DeviceAccess::~DeviceAccess() {
    protect_device_memory(PROT_NONE);
}

} // namespace emulator

using namespace emulator;

static cudaError_t allocation_fault() {
    return static_cast<cudaError_t>(setting("EMULATOR_FAIL_WITH", cudaErrorUnknown));
}

cudaError_t cudaMalloc(void **devPtr, size_t size) {
    const Turn turn;
    return injected(__func__) ? allocation_fault() : allocate(devPtr, size, Space::device);
}

cudaError_t cudaMallocHost(void **ptr, size_t size) {
    const Turn turn;
    return injected(__func__) ? allocation_fault() : allocate(ptr, size, Space::pinned);
}

cudaError_t cudaFree(void *devPtr) {
    const Turn turn;
    deallocate(devPtr, Space::device);
    return injected(__func__) ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaFreeHost(void *ptr) {
    const Turn turn;
    deallocate(ptr, Space::pinned);
    return injected(__func__) ? cudaErrorUnknown : cudaSuccess;
}

cudaError_t cudaMemGetInfo(size_t *free, size_t *total) {
    const Turn turn;
    if (injected(__func__))
        return cudaErrorUnknown;
    *total = static_cast<size_t>(setting("EMULATOR_REPORTED_MEMORY", static_cast<long>(capacity())));
    *free = *total - device_bytes;
    return cudaSuccess;
}

cudaError_t cudaMemcpy(void *dst, const void *src, size_t count, cudaMemcpyKind kind) {
    const Turn turn;
    if (injected(__func__))
        return cudaErrorUnknown;
    copy(dst, src, count, kind, nullptr);
    if (kind == cudaMemcpyDeviceToHost)
        drain(nullptr);
    return cudaSuccess;
}

cudaError_t cudaMemcpyAsync(void *dst, const void *src, size_t count, cudaMemcpyKind kind, cudaStream_t stream) {
    const Turn turn;
    if (injected(__func__))
        return cudaErrorUnknown;
    copy(dst, src, count, kind, stream);
    return cudaSuccess;
}

cudaError_t cudaMemcpy2DAsync(void *dst, size_t dpitch, const void *src, size_t spitch, size_t width, size_t height,
                              cudaMemcpyKind kind, cudaStream_t stream) {
    const Turn turn;
    if (injected(__func__))
        return cudaErrorUnknown;
    if (width > dpitch || width > spitch || dpitch > 0x7FFFFFFFU)
        return cudaErrorInvalidPitchValue;
    for (size_t row = 0; width && row < height; row++)
        copy(static_cast<char *>(dst) + row * dpitch, static_cast<const char *>(src) + row * spitch, width, kind,
             stream);
    return cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *devPtr, int value, size_t count, cudaStream_t stream) {
    const Turn turn;
    if (injected(__func__))
        return cudaErrorUnknown;
    require_on_device(devPtr, count);
    enqueue(stream, [=] { memset(devPtr, value, count); });
    return cudaSuccess;
}
