#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <random>

#include "knotwork/construct.hpp"
#include "knotwork/error.hpp"
#include "knotwork/io.hpp"

namespace knotwork::test {

using Vec = glm::dvec3;
inline constexpr double pi = 3.14159265358979323846;

testing::AssertionResult near(const Vec& actual, const Vec& expected, double tolerance);
double angle_between(const Vec& a, const Vec& b);

/// Passes if `work` throws an `Error` with this code whose message holds `words`.
testing::AssertionResult fails_with(ErrorCode code, const std::string& words, const std::function<void()>& work);

/// Ends the test as skipped, from any depth of calls.
[[noreturn]] void skip(const std::string& why);

/// One of the CAD files that come with OpenCASCADE. Skips the test where they are not installed.
std::filesystem::path sample(const std::string& name);

/// "reference", "cpu", and in a build with Vulkan, "gpu" and "gpu_split", which is cut into tiny submissions.
std::vector<std::string> backend_names();
std::unique_ptr<Evaluator> make_backend(const std::string& name);

enum class Knots { clamped, unclamped, periodic, repeated, count };

class Random {
public:
    explicit Random(unsigned seed) : engine_(seed) {}

    double real(double low, double high);
    int whole(int low, int high);
    Vec vector(double reach);
    Vec direction();
    KnotVector knots(int degree, Knots kind, Interval domain = {});
    Curve curve(int degree, Knots kind, Interval domain = {}, const Vec& offset = {});
    /// A rational sheet of about unit size. `roughness` is how far points stray, as a share of their spacing.
    Surface surface(int degree_u, int degree_v, Knots kind, Interval domain = {}, const Vec& offset = {},
                    double roughness = 0.3);

private:
    std::mt19937 engine_;
};

/// A folder that is removed afterwards.
class Folder {
public:
    Folder();
    Folder(const Folder&) = delete;
    Folder& operator=(const Folder&) = delete;
    ~Folder();

    std::filesystem::path operator/(const std::string& name) const { return path_ / utf8_path(name); }
    std::filesystem::path write(const std::string& name, const std::string& contents) const;

private:
    std::filesystem::path path_;
};

std::string contents_of(const std::filesystem::path& path);

}  // namespace knotwork::test
