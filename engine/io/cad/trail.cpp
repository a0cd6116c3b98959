#include "io/cad/trail.hpp"

#include <fmt/format.h>

#include "io/cad/structure.hpp"

namespace knotwork::io {
namespace {

/// A set or a curve that is made of more entities than this is an explosion of shared ones.
constexpr std::size_t most_visits = 1'000'000;

}  // namespace

Trail::Trail(const Trail& above, char prefix, std::uint64_t number)
    : above_(&above), top_(above.top_), number_(number), depth_(above.depth_ + 1) {
    const auto refuse = [&](ErrorCode code, const std::string& why) {
        throw FileError(code, fmt::format("entity {}{} {}", prefix, number, why));
    };
    for (const Trail* each = above_; each != nullptr; each = each->above_) {
        if (each->number_ == number) refuse(ErrorCode::malformed_file, "contains itself");
    }
    if (depth_ > deepest_nesting)
        refuse(ErrorCode::limit_exceeded, fmt::format("nests more than {} deep", deepest_nesting));
    if (++top_->visits_ > most_visits)
        refuse(ErrorCode::limit_exceeded, fmt::format("is one of over {} pieces of one item", most_visits));
}

}  // namespace knotwork::io
