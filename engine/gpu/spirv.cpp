#include "gpu/spirv.hpp"

#include <algorithm>

namespace knotwork::gpu {

std::span<const NamedShader> all_shaders() {
#include "spirv_table.inc"
    return table;
}

std::span<const std::uint32_t> spirv_of(Shader shader) {
    return std::ranges::find(all_shaders(), shader, &NamedShader::shader)->code;
}

}  // namespace knotwork::gpu
