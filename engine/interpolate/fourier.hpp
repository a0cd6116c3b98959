#pragma once

#include <complex>
#include <vector>

namespace knotwork {

using Signal = std::vector<std::complex<double>>;

/// Element k is the sum of signal[j] exp(-2 pi i j k / n), in n log n steps for any n.
/// It is ours because FFTW is GPL and KISS FFT takes n^2 steps for a prime n.
Signal fourier_transform(Signal signal);

}  // namespace knotwork
