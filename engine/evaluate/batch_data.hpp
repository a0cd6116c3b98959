#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <variant>

#include "knotwork/evaluate.hpp"
#include "patches/float_patches.hpp"

namespace knotwork::detail {

struct Prepared {
    template <class Shape>
    explicit Prepared(const Shape& shape) : Prepared(std::make_shared<const Shape>(shape)) {}
    template <class Shape>
    explicit Prepared(std::shared_ptr<const Shape> shape) : exact(shape), grid(*shape) {}

    /// Made at the first call, on whichever thread that is.
    const FloatPatches& patches() const {
        if (!has_patches_.load(std::memory_order_acquire)) {
            const std::lock_guard lock(mutex_);
            if (!patches_) patches_.emplace(grid);
            has_patches_.store(true, std::memory_order_release);
        }
        return *patches_;
    }

    std::variant<std::shared_ptr<const Curve>, std::shared_ptr<const Surface>> exact;
    BezierGrid grid;

private:
    mutable std::mutex mutex_;
    mutable std::atomic<bool> has_patches_ = false;
    mutable std::optional<FloatPatches> patches_;
};

/// Either a grid of `us` and `vs`, or scattered `points`.
struct Job {
    std::shared_ptr<const Prepared> shape;
    glm::dvec3 origin;
    std::vector<double> us{};
    std::vector<double> vs{};
    std::vector<glm::dvec2> points{};
    std::size_t first = 0;

    bool is_grid() const { return !us.empty(); }
    std::size_t size() const { return us.size() * vs.size() + points.size(); }
    glm::dvec2 parameter(std::size_t sample) const {
        return is_grid() ? glm::dvec2(us[sample % us.size()], vs[sample / us.size()]) : points[sample];
    }
    /// What to add to the positions of the float patches.
    glm::vec3 offset() const { return shape->grid.centre() - origin; }
};

struct BatchData {
    std::vector<Job> jobs;
    std::size_t size = 0;
};

/// The engine's way into the public handles.
struct Access {
    static const std::shared_ptr<const Prepared>& of(const PreparedSurface& surface) { return surface.data_; }
    static const std::shared_ptr<const Prepared>& of(const PreparedCurve& curve) { return curve.data_; }
    /// With no float patches yet, since the mesher may never need them, and no copy of the surface, which must outlive
    /// it.
    static PreparedSurface prepare_lazily(const Surface& surface) {
        return PreparedSurface(
            std::make_shared<const Prepared>(std::shared_ptr<const Surface>(std::shared_ptr<void>(), &surface)));
    }
    static const BatchData& of(const Batch& batch) { return *batch.data_; }
    template <class Owner>
    static auto& state_of(Owner& owner) {
        return *owner.state_;
    }
    template <class Owner>
    static auto& holder_of(Owner& owner) {
        return owner.state_;
    }
};

}  // namespace knotwork::detail
