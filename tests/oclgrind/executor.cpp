// Hands the programs' kernels from the emulated device to Oclgrind, which reports races and stray accesses on standard
// error. OCLGRIND_KERNELS names the folder of their bitcode. The few kernels that all programs share stay emulated.
#include "kernels/cuda/launch.h"
#include "programs.h"
#include "tests/emulator/emulator.h"

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <array>
#include <cstring>
#include <fstream>
#include <iterator>
#include <map>
#include <string>
#include <vector>

#define DECLARE(name) extern "C" GpuProgram gpu_##name##_f64(void), gpu_##name##_f32(void);
EACH_PROGRAM(DECLARE)

namespace emulator {
namespace {

struct Name {
    std::string program;
    const char *kernel;
};

void add_names(std::map<const void *, Name> &names, const std::string &name, const GpuProgram &program) {
    names[program.begin] = {name, "begin"};
    names[program.finish] = {name, "finish"};
    names[program.fused_in_shared] = {name, "fused_in_shared"};
    names[program.fused_in_global] = {name, "fused_in_global"};
    names[program.next_period] = {name, "next_period"};
    names[program.update] = {name, "update"};
    names[program.close] = {name, "close_iteration"};
}

void check(cl_int status, int line = __builtin_LINE()) {
    require(status == CL_SUCCESS,
            ("Oclgrind must take the call at line " + std::to_string(line) + ", which gives " + std::to_string(status))
                .c_str());
}

class Oclgrind {
  public:
    std::map<const void *, Name> names;

    Oclgrind() {
#define ADD(name)                                                                                                      \
    add_names(names, #name "_f64", gpu_##name##_f64());                                                                \
    add_names(names, #name "_f32", gpu_##name##_f32());
        EACH_PROGRAM(ADD)
        const char *source = "kernel void find(global char *buffer, global ulong *at) { *at = (ulong)buffer; }";
        cl_platform_id platform = nullptr;
        check(clGetPlatformIDs(1, &platform, nullptr));
        check(clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, 1, &device, nullptr));
        context = clCreateContext(nullptr, 1, &device, nullptr, nullptr, nullptr);
        queue = clCreateCommandQueue(context, device, 0, nullptr);
        cl_program program = clCreateProgramWithSource(context, 1, &source, nullptr, nullptr);
        check(clBuildProgram(program, 1, &device, "", nullptr, nullptr));
        finder = clCreateKernel(program, "find", nullptr);
    }

    // Each word of the argument that points into device memory gets the address that Oclgrind has for that.
    void run(const Name &name, const Launch &launch, size_t blocks, size_t threads, size_t shared_bytes) {
        std::array<const char *, sizeof launch / sizeof(char *)> words;
        std::map<const char *, uint64_t> addresses;
        std::vector<cl_mem> buffers;
        memcpy(words.data(), &launch, sizeof launch);
        for (const char *&word : words) {
            const auto [start, size] = device_allocation(word);
            if (start && !addresses.count(start))
                addresses[start] = address_of(buffers.emplace_back(wrap(const_cast<char *>(start), size)));
            const uint64_t address = start ? addresses[start] + static_cast<uint64_t>(word - start) : 0;
            if (start)
                memcpy(&word, &address, sizeof word);
        }
        cl_kernel kernel = clCreateKernel(program_named(name.program), name.kernel, nullptr);
        check(clSetKernelArg(kernel, 0, sizeof launch, words.data()));
        check(clSetKernelArg(kernel, 1, shared_bytes, nullptr));
        check(clSetKernelArg(kernel, 2, threads / WARP * sizeof(unsigned), nullptr));
        finish(kernel, blocks * threads, threads);
        clReleaseKernel(kernel);
        for (cl_mem buffer : buffers)
            clReleaseMemObject(buffer);
    }

  private:
    cl_device_id device = nullptr;
    cl_context context;
    cl_command_queue queue;
    cl_kernel finder;
    std::map<std::string, cl_program> programs;

    cl_mem wrap(void *start, size_t size) {
        return clCreateBuffer(context, CL_MEM_READ_WRITE | CL_MEM_USE_HOST_PTR, size, start, nullptr);
    }

    void finish(cl_kernel kernel, size_t all, size_t threads) {
        check(clEnqueueNDRangeKernel(queue, kernel, 1, nullptr, &all, &threads, 0, nullptr, nullptr));
        check(clFinish(queue));
    }

    uint64_t address_of(cl_mem buffer) {
        uint64_t address = 0;
        cl_mem answer = wrap(&address, sizeof address);
        check(clSetKernelArg(finder, 0, sizeof(cl_mem), &buffer));
        check(clSetKernelArg(finder, 1, sizeof(cl_mem), &answer));
        finish(finder, 1, 1);
        clReleaseMemObject(answer);
        return address;
    }

    cl_program program_named(const std::string &name) {
        const char *folder = getenv("OCLGRIND_KERNELS");
        if (programs.count(name))
            return programs[name];
        std::ifstream file(std::string(folder ? folder : ".") + "/" + name + ".bc", std::ios::binary);
        const std::vector<unsigned char> bitcode(std::istreambuf_iterator<char>(file), {});
        const unsigned char *bytes = bitcode.data();
        const size_t size = bitcode.size();
        require(size > 0, "the program must have been compiled for Oclgrind");
        programs[name] = clCreateProgramWithBinary(context, 1, &device, &size, &bytes, nullptr, nullptr);
        check(clBuildProgram(programs[name], 1, &device, "", nullptr, nullptr));
        return programs[name];
    }
};

} // namespace

bool run_elsewhere(const void *kernel, const void *argument, unsigned blocks, unsigned threads, size_t shared_bytes) {
    static Oclgrind oclgrind;
    const auto found = oclgrind.names.find(kernel);
    if (found != oclgrind.names.end())
        oclgrind.run(found->second, *static_cast<const Launch *>(argument), blocks, threads, shared_bytes);
    return found != oclgrind.names.end();
}

} // namespace emulator
