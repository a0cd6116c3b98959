#pragma once

#include <span>

#include "io/output_file.hpp"
#include "knotwork/model.hpp"

namespace knotwork::io::step_writer {

/// Such as #12.
using Ref = std::string;

/// Numbers the entities of a data section as it writes them. Lengths are given in millimetres.
class Records {
public:
    explicit Records(std::ostream& stream) : out_(stream) {}

    void write(std::string_view raw) { out_.text(raw); }
    Ref add(std::string_view entity);
    Ref point(const glm::dvec3& place);
    Ref direction(const glm::dvec3& way);
    Ref placement(const glm::dvec3& origin, const glm::dvec3& axis, const glm::dvec3& reference);

private:
    ByteBuffer out_;
    std::uint64_t count_ = 0;
};

/// With every digit.
std::string real(double value);
/// In quotes, and in ASCII.
std::string quoted_text(std::string_view name);
/// In brackets, and broken into lines.
std::string list_of(std::span<const std::string> items);
inline const char* logical(bool value) {
    return value ? ".T." : ".F.";
}

}  // namespace knotwork::io::step_writer
