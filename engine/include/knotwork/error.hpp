#pragma once

#include <stdexcept>
#include <string>

#include "knotwork/export.hpp"

namespace knotwork {

/// What went wrong. Later releases may add names at the end.
enum class ErrorCode {
    invalid_argument,
    bad_degree,
    decreasing_knots,
    empty_domain,
    wrong_count,
    not_finite,
    bad_weight,
    outside_domain,
    bad_topology,
    limit_exceeded,
    cancelled,
    file_access,
    unsupported_format,
    malformed_file,
    no_device,
    missing_feature,
    out_of_memory,
    device_lost,
    device_failure,
};

/// The only exception that Knotwork throws, apart from `std::bad_alloc`. `what()` names the cause.
class KNOTWORK_API Error : public std::runtime_error {
public:
    Error(ErrorCode code, const std::string& message) : std::runtime_error(message), code_(code) {}

    ErrorCode code() const noexcept { return code_; }

private:
    ErrorCode code_;
};

}  // namespace knotwork
