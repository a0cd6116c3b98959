#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "knotwork/surface.hpp"

// Fast evaluation of many samples at once. Results are float32, measured from an origin that the caller picks.
namespace knotwork {

namespace detail {
struct Prepared;
struct BatchData;
struct Access;
}  // namespace detail

/// A surface in the form that the fast evaluators read. Make one yourself to share it between jobs.
/// Immutable and cheap to copy; it does not refer to the surface that it was made from.
class PreparedSurface {
public:
    KNOTWORK_API PreparedSurface(const Surface& surface);  // NOLINT(google-explicit-constructor): any may be passed.

private:
    friend detail::Access;
    explicit PreparedSurface(std::shared_ptr<const detail::Prepared> data) : data_(std::move(data)) {}

    std::shared_ptr<const detail::Prepared> data_;
};

/// The same for a curve.
class PreparedCurve {
public:
    KNOTWORK_API PreparedCurve(const Curve& curve);  // NOLINT(google-explicit-constructor): any curve may be passed.

private:
    friend detail::Access;
    std::shared_ptr<const detail::Prepared> data_;
};

/// A run of elements in an array.
struct Range {
    std::size_t first = 0;
    std::size_t count = 0;

    std::size_t end() const { return first + count; }
    bool operator==(const Range&) const = default;
};

/// `count` evenly spaced parameters that include both ends of `range`. A single one is its middle.
KNOTWORK_API std::vector<double> linspace(Interval range, std::size_t count);

/// A list of jobs, on any number of curves and surfaces, that is evaluated in one call.
///
/// Each `add` returns where the job's samples will be in the outputs, and throws `Error` for a parameter outside
/// the domain. Positions come out as point - `origin`: pick an origin near a model that is far from zero.
/// Any number of threads may evaluate one batch while none adds to it.
class Batch {
public:
    KNOTWORK_API Batch();
    KNOTWORK_API Batch(Batch&& other) noexcept;
    KNOTWORK_API Batch& operator=(Batch&& other) noexcept;
    KNOTWORK_API ~Batch();

    /// Every pair from `us` and `vs`, with u varying fastest. This is the fastest kind of job.
    KNOTWORK_API Range add_grid(const PreparedSurface& surface, std::vector<double> us, std::vector<double> vs,
                                const glm::dvec3& origin = {});
    KNOTWORK_API Range add_points(const PreparedSurface& surface, std::vector<glm::dvec2> parameters,
                                  const glm::dvec3& origin = {});
    /// Samples that run `along` one parameter while the other stays at `fixed`.
    KNOTWORK_API Range add_isocurve(const PreparedSurface& surface, Direction along, double fixed,
                                    std::vector<double> parameters, const glm::dvec3& origin = {});
    /// A curve's derivative comes out in `du`. Its `dv` and normal are zero.
    KNOTWORK_API Range add_curve(const PreparedCurve& curve, std::vector<double> parameters,
                                 const glm::dvec3& origin = {});

    /// The number of samples in all jobs.
    KNOTWORK_API std::size_t size() const;

private:
    friend detail::Access;
    std::unique_ptr<detail::BatchData> data_;
};

/// Where results go. Each span is empty, which skips it, or has `Batch::size()` elements.
struct Outputs {
    std::span<glm::vec3> positions{};
    std::span<glm::vec3> normals{};  ///< Su x Sv of length 1, and its limit at a pole or tip.
    std::span<glm::vec3> du{};       ///< First derivatives by the surface's own parameters.
    std::span<glm::vec3> dv{};
};

/// A back end. One thread at a time may use it.
class KNOTWORK_API Evaluator {
public:
    Evaluator() = default;
    Evaluator(const Evaluator&) = delete;
    Evaluator& operator=(const Evaluator&) = delete;
    virtual ~Evaluator() = default;

    /// What does the work: an instruction set or a device.
    virtual std::string description() const = 0;
    /// Returns once `outputs` are filled. Throws `Error` if one has the wrong size.
    void evaluate(const Batch& batch, const Outputs& outputs);

private:
    virtual void run(const detail::BatchData& batch, const Outputs& outputs) = 0;
};

/// `Surface` and `Curve` themselves, in double, on one thread.
KNOTWORK_API std::unique_ptr<Evaluator> make_reference_evaluator();

/// The widest SIMD that this processor has, on at most `threads` threads; 0 means all of them.
KNOTWORK_API std::unique_ptr<Evaluator> make_cpu_evaluator(int threads = 0);

}  // namespace knotwork
