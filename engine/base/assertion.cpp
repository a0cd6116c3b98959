#include "base/assertion.hpp"

#include <fmt/format.h>

#include <stdexcept>

namespace knotwork {

void fail_assertion(const char* condition, const char* file, int line) {
    throw std::logic_error(fmt::format("{}:{}: '{}' does not hold", file, line, condition));
}

}  // namespace knotwork
