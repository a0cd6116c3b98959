#include "tests/support/support.hpp"

#include <fmt/format.h>

#include <fstream>
#include <sstream>

namespace knotwork::test {

testing::AssertionResult near(const Vec& actual, const Vec& expected, double tolerance) {
    if (glm::distance(actual, expected) <= tolerance) return testing::AssertionSuccess();
    return testing::AssertionFailure() << fmt::format("({}, {}, {}) is {} from ({}, {}, {}), past {}", actual.x,
                                                      actual.y, actual.z, glm::distance(actual, expected), expected.x,
                                                      expected.y, expected.z, tolerance);
}

double angle_between(const Vec& a, const Vec& b) {
    return std::atan2(glm::length(glm::cross(a, b)), glm::dot(a, b));
}

testing::AssertionResult fails_with(ErrorCode code, const std::string& words, const std::function<void()>& work) {
    try {
        work();
    } catch (const Error& error) {
        if (error.code() == code && std::string(error.what()).find(words) != std::string::npos)
            return testing::AssertionSuccess();
        return testing::AssertionFailure()
               << "it threw code " << static_cast<int>(error.code()) << ": " << error.what();
    }
    return testing::AssertionFailure() << "it threw nothing";
}

void skip(const std::string& why) {
    [&] { GTEST_SKIP() << why; }();
    // GoogleTest takes this to mean that the result is already recorded.
    throw testing::AssertionException({testing::TestPartResult::kSkip, __FILE__, __LINE__, why.c_str()});
}

std::filesystem::path sample(const std::string& name) {
    if (std::string_view(KNOTWORK_SAMPLES).ends_with("NOTFOUND")) skip("OpenCASCADE's samples are not installed");
    return std::filesystem::path(KNOTWORK_SAMPLES) / name;
}

// The standard distributions differ between libraries, and a seed should mean the same everywhere.
double Random::real(double low, double high) {
    return low + (high - low) * (static_cast<double>(engine_()) * 0x1p-32);
}

int Random::whole(int low, int high) {
    return low + static_cast<int>(engine_() % (high - low + 1));
}

Vec Random::vector(double reach) {
    return {real(-reach, reach), real(-reach, reach), real(-reach, reach)};
}

Vec Random::direction() {
    return glm::normalize(vector(1));
}

KnotVector Random::knots(int degree, Knots kind, Interval domain) {
    if (kind == Knots::periodic) return KnotVector::uniform(degree, 2 * degree + whole(2, 4), domain);
    std::vector<double> inner{0};
    for (int span = whole(1, 4); span > 0; --span) {
        inner.insert(inner.end(), kind == Knots::repeated && span > 1 ? whole(1, degree) : 1,
                     inner.back() + real(0.2, 1));
    }
    const double length = inner.back();
    for (int i = 0; i < degree; ++i) {
        const double reach = kind == Knots::unclamped ? 1 : 0;
        inner.insert(inner.begin(), inner.front() - reach * real(0.1, 1));
        inner.push_back(inner.back() + reach * real(0.1, 1));
    }
    for (double& knot : inner) knot = domain.at(knot / length);
    return {degree, inner};
}

Curve Random::curve(int degree, Knots kind, Interval domain, const Vec& offset) {
    const KnotVector made = knots(degree, kind, domain);
    std::vector<Vec> points;
    std::vector<double> weights;
    for (std::size_t i = 0; i < made.count(); ++i) {
        const bool wraps = kind == Knots::periodic && i + degree >= made.count();
        points.push_back(wraps ? points[i + degree - made.count()] : offset + vector(1));
        weights.push_back(wraps ? weights[i + degree - made.count()] : real(0.5, 2));
    }
    return {made, points, weights};
}

Surface Random::surface(int degree_u, int degree_v, Knots kind, Interval domain, const Vec& offset, double roughness) {
    const KnotVector u = knots(degree_u, kind, domain);
    const KnotVector v = knots(degree_v, kind, domain);
    const Vec spacing(1.0 / static_cast<double>(u.count()), 1.0 / static_cast<double>(v.count()), 0.5);
    std::vector<Vec> points;
    std::vector<double> weights;
    for (std::size_t j = 0; j < v.count(); ++j) {
        for (std::size_t i = 0; i < u.count(); ++i) {
            points.push_back(offset + (Vec(i, j, 0) + vector(roughness)) * spacing);
            weights.push_back(real(1 - roughness, 1 + 2 * roughness));
        }
    }
    return {u, v, points, weights};
}

Folder::Folder()
    : path_(std::filesystem::temp_directory_path() / fmt::format("knotwork-test-{:08x}", std::random_device()())) {
    std::filesystem::create_directory(path_);
}

Folder::~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path Folder::write(const std::string& name, const std::string& contents) const {
    std::ofstream(*this / name, std::ios::binary) << contents;
    return *this / name;
}

std::string contents_of(const std::filesystem::path& path) {
    std::ostringstream text;
    text << std::ifstream(path, std::ios::binary).rdbuf();
    return text.str();
}

}  // namespace knotwork::test
