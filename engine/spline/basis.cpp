#include "knotwork/knots.hpp"
#include "spline/checks.hpp"

namespace knotwork {

// Both recurrences raise the degree d by one, from N(k,0) = 1 on the span k that holds u:
//   N(i,d)  = (u - U[i]) / (U[i+d] - U[i]) N(i,d-1)  +  (U[i+d+1] - u) / (U[i+d+1] - U[i+1]) N(i+1,d-1)
//   N'(i,d) =          d / (U[i+d] - U[i]) N(i,d-1)  -               d / (U[i+d+1] - U[i+1]) N(i+1,d-1)
// Using the second for the last r steps gives the r-th derivatives.
BasisValues basis_functions(const KnotVector& knots, double u, int derivative) {
    check_derivative_order(derivative);
    const std::size_t p = knots.degree();
    const std::size_t k = knots.find_span(u);
    BasisValues basis{k - p, std::vector<double>(p + 1, 0.0)};
    if (derivative > knots.degree()) return basis;

    std::vector<double>& n = basis.values;  // n[j] is N(k-p+j, d)
    n[p] = 1;
    for (std::size_t d = 1; d <= p; ++d) {
        const bool differentiate = d + derivative > p;
        const auto degree = static_cast<double>(d);
        for (std::size_t j = p - d; j <= p; ++j) {
            const std::size_t i = k - p + j;
            // The skipped terms are zero on this span, and only they can have a zero denominator.
            const double left = j > p - d ? n[j] / (knots[i + d] - knots[i]) : 0;
            const double right = j < p ? n[j + 1] / (knots[i + d + 1] - knots[i + 1]) : 0;
            n[j] = differentiate ? degree * (left - right) : (u - knots[i]) * left + (knots[i + d + 1] - u) * right;
        }
    }
    return basis;
}

}  // namespace knotwork
