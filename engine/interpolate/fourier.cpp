#include "interpolate/fourier.hpp"

#include <bit>
#include <numbers>

namespace knotwork {
namespace {

std::complex<double> turn_back(std::size_t numerator, std::size_t denominator) {
    return std::polar(1.0, -2 * std::numbers::pi * static_cast<double>(numerator) / static_cast<double>(denominator));
}

/// Cooley and Tukey's algorithm, for a power of two.
void transform_by_halves(Signal& x) {
    const std::size_t n = x.size();
    for (std::size_t i = 1, reversed = 0; i < n; ++i) {
        std::size_t bit = n / 2;
        for (; (reversed & bit) != 0; bit /= 2) reversed ^= bit;
        reversed |= bit;
        if (i < reversed) std::swap(x[i], x[reversed]);
    }
    Signal roots(n / 2);
    for (std::size_t k = 0; k < n / 2; ++k) roots[k] = turn_back(k, n);
    for (std::size_t half = 1; half < n; half *= 2) {
        const std::size_t stride = n / (2 * half);
        for (std::size_t start = 0; start < n; start += 2 * half) {
            for (std::size_t k = 0; k < half; ++k) {
                const std::complex<double> odd = roots[k * stride] * x[start + half + k];
                x[start + half + k] = x[start + k] - odd;
                x[start + k] += odd;
            }
        }
    }
}

}  // namespace

Signal fourier_transform(Signal signal) {
    const std::size_t n = signal.size();
    if (std::has_single_bit(n)) {
        transform_by_halves(signal);
        return signal;
    }
    // Bluestein: 2jk = j^2 + k^2 - (k - j)^2 makes the sum a convolution, which may be padded to a power of two.
    const std::size_t padded = std::bit_ceil(2 * n);
    const auto chirp = [&](std::size_t j) { return turn_back(j * j % (2 * n), 2 * n); };
    Signal kernel(padded);
    for (std::size_t j = 0; j < n; ++j) {
        signal[j] *= chirp(j);
        kernel[j] = kernel[(padded - j) % padded] = std::conj(chirp(j));
    }
    signal.resize(padded);
    transform_by_halves(signal);
    transform_by_halves(kernel);
    for (std::size_t k = 0; k < padded; ++k) signal[k] = std::conj(signal[k] * kernel[k]);
    transform_by_halves(signal);
    signal.resize(n);
    for (std::size_t k = 0; k < n; ++k) signal[k] = std::conj(signal[k]) * chirp(k) / static_cast<double>(padded);
    return signal;
}

}  // namespace knotwork
