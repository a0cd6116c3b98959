#pragma once

#include "base/progress.hpp"
#include "io/format.hpp"
#include "knotwork/error.hpp"
#include "knotwork/io.hpp"

// One reader a format. They throw `Error` for a file that cannot be read at all, and report single items.
namespace knotwork::io {

/// As `read_points`, for a file that is already in memory. Errors do not name it.
PointList points_from(std::string bytes, const PointColumns& columns);

[[noreturn]] void rethrow_naming(const std::filesystem::path& path, const Error& error);

/// The threads that a reader may use, and whom it asks whether to go on.
struct WorkLimits {
    int threads;
    ProgressMeter& meter;
};

Part read_patches(std::string_view text, const WorkLimits& limits);
Part read_obj(std::string_view text, ReadReport& report, const WorkLimits& limits);
Part read_geomdl(std::string_view text, ReadReport& report, const WorkLimits& limits);

/// Sews faces that a file gave one by one: the closest first, and none farther apart than a share of the part's size.
void sew_loose_faces(Part& part, double widest_share, const WorkLimits& limits);

}  // namespace knotwork::io
