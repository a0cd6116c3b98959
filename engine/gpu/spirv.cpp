#include "gpu/spirv.hpp"

namespace knotwork::gpu {

std::span<const std::uint32_t> spirv_of(Shader shader) {
    switch (shader) {
#include "spirv_cases.inc"
    }
    return {};
}

}  // namespace knotwork::gpu
