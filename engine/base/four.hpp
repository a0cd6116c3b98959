#pragma once

#include <array>

namespace knotwork {

#ifdef __GNUC__
/// The compiler's own vector, which it splits where registers are narrower.
using Four [[gnu::vector_size(32)]] = double;
#else
/// Four doubles, for a compiler with no vectors of its own.
struct Four {
    std::array<double, 4> lanes;

    double operator[](int i) const { return lanes[i]; }
    Four operator+(const Four& b) const { return {lanes[0] + b[0], lanes[1] + b[1], lanes[2] + b[2], lanes[3] + b[3]}; }
    Four operator*(double k) const { return {lanes[0] * k, lanes[1] * k, lanes[2] * k, lanes[3] * k}; }
    Four operator-(const Four& b) const { return *this + b * -1; }
    Four& operator+=(const Four& b) { return *this = *this + b; }
    friend Four operator*(double k, const Four& a) { return a * k; }
};
#endif

}  // namespace knotwork
