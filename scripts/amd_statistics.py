#!/usr/bin/env python3
"""Compiles every variant of the shader for an AMD card, with no card, and fails if any spills a register.

    scripts/amd_statistics.py [FOLDER]

Mesa's RADV driver (Debian's mesa-vulkan-drivers) compiles for the chip that RADV_FORCE_FAMILY names. It cannot run
anything, so wgpu cannot open it, and this script calls Vulkan itself. It compiles the SPIR-V files in FOLDER, or else
has the tests write them first. It prints each default scene's counts, and the worst of all the variants.
"""

import ctypes as c
import os
import struct
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

FAMILY = "navi21"
DRIVERS = Path("/usr/share/vulkan/icd.d")
EXTENSION = b"VK_KHR_pipeline_executable_properties"
# The types of the bindings in shaders/passes/common.wgsl: two dynamic uniform buffers, four of storage and an image.
BINDINGS = [8, 8, 7, 7, 7, 7, 2]
COMPUTE_STAGE = 0x20
CAPTURE_STATISTICS = 0x40
# The counts that are shown, and those that must be 0.
SHOWN = ["Instructions", "VGPRs", "SGPRs", "Subgroups per SIMD"]
SPILLS = ["Spilled SGPRs", "Spilled VGPRs", "Scratch size"]

Field = int | float | bytes | c.Array[c.c_char]


def record(layout: str, *fields: Field) -> c.Array[c.c_char]:
    """A C struct in the layout of Python's `struct`, which keeps alive the strings and structs that it points to."""
    held = [c.create_string_buffer(field) if isinstance(field, bytes) else field for field in fields]
    packed = struct.pack(
        layout + "0P", *(c.addressof(field) if isinstance(field, c.Array) else field for field in held)
    )
    buffer = c.create_string_buffer(packed, len(packed))
    vars(buffer)["held"] = held
    return buffer


class Compiler:
    """AMD's compiler, through a Vulkan device that has no hardware. The number that starts a struct is its sType."""

    def __init__(self) -> None:
        os.environ["VK_ICD_FILENAMES"] = str(next(DRIVERS.glob("radeon_icd*.json")))
        os.environ["RADV_FORCE_FAMILY"] = FAMILY
        os.environ["NODEVICE_SELECT"] = "1"
        self.vulkan = c.CDLL("libvulkan.so.1")
        version_1_2 = 1 << 22 | 2 << 12
        application = record("IPPIPII", 0, 0, 0, 0, 0, 0, version_1_2)
        instance = c.c_void_p()
        self.check(
            self.vulkan.vkCreateInstance(record("IPIPIPIP", 1, 0, 0, application, 0, 0, 0, 0), None, c.byref(instance))
        )
        card = c.c_void_p()
        self.vulkan.vkEnumeratePhysicalDevices(instance, c.byref(c.c_uint32(1)), c.byref(card))
        feature = record("IPI", 1000269000, 0, 1)
        queue = record("IPIIIP", 2, 0, 0, 0, 1, record("f", 1.0))
        wanted = record("IPIIPIPIPP", 3, feature, 0, 1, queue, 0, 0, 1, record("P", EXTENSION), 0)
        self.device = c.c_void_p()
        self.check(self.vulkan.vkCreateDevice(card, wanted, None, c.byref(self.device)))

        entries = [field for number, kind in enumerate(BINDINGS) for field in (number, kind, 1, COMPUTE_STAGE, 0)]
        bindings = record("IIIIP" * len(BINDINGS), *entries)
        group = self.create("DescriptorSetLayout", record("IPIIP", 32, 0, 0, len(BINDINGS), bindings))
        self.layout = self.create("PipelineLayout", record("IPIIPIP", 30, 0, 0, 1, record("Q", group), 0, 0))
        self.vulkan.vkGetDeviceProcAddr.restype = c.c_void_p
        address = self.vulkan.vkGetDeviceProcAddr(self.device, b"vkGetPipelineExecutableStatisticsKHR")
        self.get_statistics = c.CFUNCTYPE(c.c_int, *[c.c_void_p] * 4)(address)

    @staticmethod
    def check(status: int) -> None:
        if status < 0:
            sys.exit(f"Vulkan failed with the status {status}")

    def create(self, kind: str, description: c.Array[c.c_char]) -> int:
        handle = c.c_uint64()
        self.check(getattr(self.vulkan, f"vkCreate{kind}")(self.device, description, None, c.byref(handle)))
        return handle.value

    def statistics(self, path: Path) -> dict[str, int]:
        """The compiler's counts for a file called NAME.ENTRY_POINT.spv."""
        code = path.read_bytes()
        module = self.create("ShaderModule", record("IPINP", 16, 0, 0, len(code), code))
        stage = (18, 0, 0, COMPUTE_STAGE, module, path.suffixes[-2][1:].encode(), 0)
        wanted = record("IPI0PIPIIQPPQQi", 29, 0, CAPTURE_STATISTICS, *stage, self.layout, 0, 0)
        pipeline = c.c_uint64()
        self.check(self.vulkan.vkCreateComputePipelines(self.device, None, 1, wanted, None, c.byref(pipeline)))

        layout = struct.Struct("IP256s256sIQ")
        count = c.c_uint32(64)
        rows = c.create_string_buffer(layout.pack(1000269004, 0, b"", b"", 0, 0) * count.value)
        self.check(
            self.get_statistics(self.device, record("IPQI", 1000269003, 0, pipeline.value, 0), c.byref(count), rows)
        )
        self.vulkan.vkDestroyPipeline(self.device, pipeline, None)
        self.vulkan.vkDestroyShaderModule(self.device, c.c_uint64(module), None)
        found = layout.iter_unpack(rows.raw[: layout.size * count.value])
        return {name.split(b"\0")[0].decode(): value for _, _, name, _, _, value in found}


def show(name: str, counts: Sequence[object]) -> None:
    print(f"{name:52}" + "".join(f"{count:>20}" for count in counts))


def main(folder: Path) -> None:
    paths = sorted(folder.glob("*.spv"))
    if not paths:
        sys.exit(f"{folder} holds no SPIR-V")
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        found = dict(zip((path.stem for path in paths), threads.map(Compiler().statistics, paths), strict=True))
    show(f"{len(found)} shaders for {FAMILY}", SHOWN)
    for name, counts in found.items():
        if name.startswith("pass") or name.endswith(("intensity none distant.trace", "color stars distant.trace")):
            show(name, [counts[key] for key in SHOWN])
    show("the greatest of any", [max(counts[key] for counts in found.values()) for key in SHOWN])
    spills = [f"{name}: {key} is {counts[key]}" for name, counts in found.items() for key in SPILLS if counts[key]]
    if spills:
        sys.exit("\n".join(spills))


if __name__ == "__main__":
    if len(sys.argv) > 1:
        main(Path(sys.argv[1]))
    else:
        with tempfile.TemporaryDirectory() as scratch:
            test = ["cargo", "test", "--release", "--locked", "--lib", "every_variant_translates"]
            subprocess.run(test, cwd=Path(__file__).parent, env=os.environ | {"GULLSTRAND_SPIRV": scratch}, check=True)
            main(Path(scratch))
