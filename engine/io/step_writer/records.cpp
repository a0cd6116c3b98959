#include "io/step_writer/records.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/encoding.hpp"

namespace knotwork::io::step_writer {

Ref Records::add(std::string_view entity) {
    Ref name = fmt::format("#{}", ++count_);
    out_.text(fmt::format("{}={};\n", name, entity));
    return name;
}

Ref Records::point(const glm::dvec3& place) {
    return add(fmt::format("CARTESIAN_POINT('',({},{},{}))", real(place.x), real(place.y), real(place.z)));
}

Ref Records::direction(const glm::dvec3& way) {
    return add(fmt::format("DIRECTION('',({},{},{}))", real(way.x), real(way.y), real(way.z)));
}

Ref Records::placement(const glm::dvec3& origin, const glm::dvec3& axis, const glm::dvec3& reference) {
    const std::array parts{point(origin), direction(axis), direction(reference)};
    return add(fmt::format("AXIS2_PLACEMENT_3D('',{},{},{})", parts[0], parts[1], parts[2]));
}

std::string real(double value) {
    std::string digits = fmt::format("{}", value + 0.0);
    if (digits.find('.') == std::string::npos) digits.insert(std::min(digits.find('e'), digits.size()), ".");
    std::ranges::replace(digits, 'e', 'E');
    return digits;
}

std::string quoted_text(std::string_view name) {
    const std::string utf8 = plain_text(name);
    std::string text = "'";
    for (std::size_t at = 0; at < utf8.size();) {
        const auto first = static_cast<unsigned char>(utf8[at++]);
        if (first < 0x80) {
            text.append(first == '\'' || first == '\\' ? 2 : 1, static_cast<char>(first));
            continue;
        }
        const unsigned more = first >= 0xF0 ? 3 : first >= 0xE0 ? 2 : 1;
        std::uint32_t code = first & (0x3FU >> more);
        for (unsigned k = 0; k < more; ++k) code = code << 6U | (static_cast<unsigned char>(utf8[at++]) & 0x3FU);
        text += code > 0xFFFF ? fmt::format(R"(\X4\{:08X}\X0\)", code) : fmt::format(R"(\X2\{:04X}\X0\)", code);
    }
    return text + "'";
}

std::string list_of(std::span<const std::string> items) {
    std::string text = "(";
    for (std::size_t i = 0; i < items.size(); ++i)
        text.append(i == 0 ? "" : i % 8 == 0 || items[i].size() > 40 ? ",\n " : ",").append(items[i]);
    return text + ")";
}

}  // namespace knotwork::io::step_writer
