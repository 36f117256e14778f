"""Compiles a program's CUDA kernels, unedited, into LLVM bitcode that Oclgrind can run.

CUDA has one kind of pointer, and OpenCL one for each memory. So every load and store is traced back to where its pointer
came from: the stack, the block's shared memory, or else global memory.
"""

import re
import subprocess
from pathlib import Path

from helpers import ROOT, cache_entry

PRIVATE, GLOBAL, SHARED = 0, 1, 3
FLAGS = "-x c++ -std=c++17 -O1 -Xclang -disable-llvm-passes -fno-builtin -fno-jump-tables -fno-exceptions -fno-strict-aliasing"
FLAGS += " -fno-discard-value-names -w -DSTRESSGRID_DEVICE -DPROGRAM_SYMBOL=program -S -emit-llvm -o -"
# Few passes: others merge loads from different memories into one.
PASSES = [
    "-passes=cgscc(inline,function(sroa,early-cse,simplifycfg)),function(sroa,gvn,adce,simplifycfg)",
    "-inline-threshold=1000000",
]
MATHS = "fmin fmax fma sqrt exp expm1 log log1p erfc fabs floor pow"
NAME = r"%[\w.$-]+"
DECLARATIONS = """
declare void @llvm.memcpy.p0i8.p3i8.i64(i8*, i8 addrspace(3)*, i64, i1)
declare void @llvm.memcpy.p3i8.p0i8.i64(i8 addrspace(3)*, i8*, i64, i1)
!9000 = !{i32 0, i32 3, i32 3}
!9001 = !{!"none", !"none", !"none"}
!9002 = !{!"Launch", !"char*", !"uint*"}
!9003 = !{!"", !"", !""}
!9004 = !{!"launch", !"shared", !"votes"}
"""
METADATA = (
    "!kernel_arg_addr_space !9000 !kernel_arg_access_qual !9001 !kernel_arg_type !9002 !kernel_arg_base_type !9002"
)
METADATA += " !kernel_arg_type_qual !9003 !kernel_arg_name !9004"


def pointer_sources(lines):
    """For each value, the memory that it points into, or else the values that it is made from."""
    sources = {"%launch": PRIVATE}
    for line in lines:
        if not (found := re.match(rf"\s+({NAME}) = (?:tail )?(\w+)(.*)", line)):
            continue
        name, operation, rest = found.groups()
        if operation in ("getelementptr", "bitcast", "select"):
            sources[name] = re.findall(rf"\* ({NAME})", rest)
        elif operation == "phi":
            sources[name] = re.findall(rf"\[ ({NAME}),", rest)
        else:
            sources[name] = PRIVATE if operation == "alloca" else SHARED if "@argument_shared" in rest else GLOBAL
    return sources


def memory_of(sources, pointer):
    found, seen, left = set(), set(), [pointer]
    while left:
        source = sources[left.pop()]
        if isinstance(source, int):
            found.add(source)
        else:
            left += set(source) - seen
            seen |= set(source)
    assert len(found) == 1, f"{pointer} may point into several memories"
    return found.pop()


def cast(name, kind, value, to):
    bits = f"%bits.{name[1:]}"
    return [f"  {bits} = ptrtoint {kind} {value} to i64", f"  {name} = inttoptr i64 {bits} to {to}"]


def translate_copy(sources, to, source, size, new):
    spaces = [memory_of(sources, pointer) for pointer in (to, source)]
    kinds = [f"i8 addrspace({space})*" for space in spaces]
    call = f"  call void @llvm.memcpy.p{spaces[0]}i8.p{spaces[1]}i8.i64({kinds[0]} {new}.to, {kinds[1]} {new}.from, i64 {size}, i1 false)"
    return [*cast(f"{new}.to", "i8*", to, kinds[0]), *cast(f"{new}.from", "i8*", source, kinds[1]), call]


def translate_line(sources, line, new):
    if found := re.match(
        rf"\s+({NAME}) = (?:tail )?call .*?(\[0 x double\]\*|i32 addrspace\(3\)\*) @argument_(\w+)", line
    ):
        return cast(found[1], "i8 addrspace(3)*", f"%argument.{found[3]}", found[2])
    if found := re.match(rf"\s+({NAME}) = addrspacecast (.*) ({NAME}) to (.*)", line):
        return cast(*found.groups())
    if found := re.match(rf"\s+({NAME}) = freeze (.*) (\S+)", line):
        return [f"  {found[1]} = bitcast {found[2]} {found[3]} to {found[2]}"]
    if found := re.search(rf"@llvm\.memcpy.*? ({NAME}), .*? ({NAME}), i64 (\d+)", line):
        return translate_copy(sources, *found.groups(), new)
    if re.search(r"@llvm\.(assume|experimental|lifetime)", line):
        return []
    found = re.match(rf"(\s+(?:{NAME} = load|store) .*, )([^,]*)\* ({NAME})(, align \d+)", line)
    if not found or (memory := memory_of(sources, found[3])) == PRIVATE:
        return [line]
    typed = f"{found[2]} addrspace({memory})*"
    return [*cast(new, f"{found[2]}*", found[3], typed), f"{found[1]}{typed} {new}{found[4]}"]


def translate_function(found):
    """Whatever is not a kernel is the host's."""
    head, *lines = found[0].splitlines()
    if not (kernel := re.search(r"@_ZL\d+(\w+?)6Launch\(", head)):
        return ""
    sources = pointer_sources(lines)
    arguments = "%struct.Launch* byval(%struct.Launch) align 8 %launch, i8 addrspace(3)* %argument.shared, i8 addrspace(3)* %argument.votes"
    body = [new for number, line in enumerate(lines) for new in translate_line(sources, line, f"%in.memory.{number}")]
    return "\n".join([f"define spir_kernel void @{kernel[1]}({arguments}) {METADATA} {{", *body])


def compile_kernels(build, program, precision, target, fault="NO_FAULT"):
    (header,) = ROOT.glob(f"kernels/*/{program}.h")
    toolkit = Path(cache_entry(build, "CUDAToolkit_NVCC_EXECUTABLE")).parent.parent
    code = subprocess.check_output(
        [
            "clang++",
            *FLAGS.split(),
            f"-I{ROOT}",
            f"-isystem{toolkit}/include",
            "-include",
            Path(__file__).with_name("prelude.h"),
            f'-DPROGRAM_HEADER="{header.relative_to(ROOT)}"',
            f"-DPLANTED_FAULT={fault}",
            *["-DSTRESSGRID_F32"] * (precision == "f32"),
            ROOT / "kernels/cuda/program.cu",
        ],
        text=True,
    )
    code = subprocess.check_output(["opt", "-S", *PASSES], input=code, text=True)
    code = re.sub(r"(?ms)^define .*?^}", translate_function, code)
    code = re.sub(r"(?m)^@__const\.program.*", "", code)
    code = re.sub(rf"@({MATHS.replace(' ', '|')})f\(", lambda found: f"@_Z{len(found[1])}{found[1]}f(", code)
    subprocess.run(["llvm-as", "-o", target], input=code + DECLARATIONS, text=True, check=True)
