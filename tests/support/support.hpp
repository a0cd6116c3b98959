#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <random>

#include "knotwork/construct.hpp"
#include "knotwork/error.hpp"
#include "knotwork/gpu/device.hpp"
#include "knotwork/mesh.hpp"

namespace knotwork::test {

using Vec = glm::dvec3;
inline constexpr double pi = 3.14159265358979323846;

testing::AssertionResult near(const Vec& actual, const Vec& expected, double tolerance);
double angle_between(const Vec& a, const Vec& b);

/// Passes if `work` throws an `Error` with this code whose message holds `words`.
testing::AssertionResult fails_with(ErrorCode code, const std::string& words, const std::function<void()>& work);

/// The device under test, with validation on. Any message fails the running test, and so does having no device.
const gpu::Device& device();
/// The same, with staging copies forced and the lowest limits.
const gpu::Device& modest_device();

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

    std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
    std::filesystem::path write(const std::string& name, const std::string& contents) const;

private:
    std::filesystem::path path_;
};

std::string contents_of(const std::filesystem::path& path);

}  // namespace knotwork::test
