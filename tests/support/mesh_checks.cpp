#include "tests/support/mesh_checks.hpp"

#include <algorithm>
#include <glm/matrix.hpp>
#include <map>

#include "knotwork/verify.hpp"

namespace knotwork::test {
namespace {

double distance_to_triangle(const Vec& p, const std::array<Vec, 3>& t) {
    const Vec normal = glm::cross(t[1] - t[0], t[2] - t[0]);
    bool over = glm::length(normal) > 0;
    double nearest = INFINITY;
    for (int i = 0; i < 3; ++i) {
        const Vec side = t[(i + 1) % 3] - t[i];
        over = over && glm::dot(glm::cross(side, p - t[i]), normal) >= 0;
        nearest = std::min(
            nearest,
            glm::distance(p - t[i], side * std::clamp(glm::dot(p - t[i], side) / glm::dot(side, side), 0.0, 1.0)));
    }
    return over ? std::abs(glm::dot(p - t[0], glm::normalize(normal))) : nearest;
}

}  // namespace

Soup soup_of(const Mesh& mesh) {
    Soup soup;
    for (const Instance& instance : mesh.instances) {
        const PartMesh& part = mesh.parts[instance.part];
        const auto at = [&](unsigned v) {
            return Vec(instance.transform * glm::dvec4(part.origin + Vec(part.positions[v]), 1));
        };
        const bool mirrored = glm::determinant(instance.transform) < 0;
        for (const glm::uvec3& t : part.triangles)
            soup.push_back({at(t.x), at(mirrored ? t.z : t.y), at(mirrored ? t.y : t.z)});
    }
    return soup;
}

Facts facts_of(const Soup& soup) {
    Facts facts;
    std::map<std::array<double, 3>, std::size_t> vertices;
    std::map<std::pair<std::size_t, std::size_t>, std::pair<int, double>> edges;
    for (const std::array<Vec, 3>& t : soup) {
        const Vec area = glm::cross(t[1] - t[0], t[2] - t[0]) / 2.0;
        facts.area += glm::length(area);
        facts.volume += glm::dot(t[0] - soup[0][0], area) / 3;
        std::array<std::size_t, 3> ids{};
        for (int i = 0; i < 3; ++i)
            ids[i] = vertices.try_emplace({t[i].x, t[i].y, t[i].z}, vertices.size()).first->second;
        for (int i = 0; i < 3; ++i) {
            const int next = (i + 1) % 3;
            facts.box.add(t[i]);
            facts.collapsed += ids[i] == ids[next] ? 1 : 0;
            auto& [balance, length] = edges[std::minmax(ids[i], ids[next])];
            balance += ids[i] < ids[next] ? 1 : -1;
            length = glm::distance(t[i], t[next]);
        }
    }
    for (const auto& [ends, edge] : edges) facts.open_length += std::abs(edge.first) * edge.second;
    facts.euler = std::ssize(vertices) - std::ssize(edges) + std::ssize(soup);
    return facts;
}

double farthest(const Soup& soup, const std::function<double(const Vec&)>& distance) {
    constexpr int steps = 6;
    double most = 0;
    for (const std::array<Vec, 3>& t : soup) {
        for (int i = 0; i <= steps; ++i) {
            for (int j = 0; i + j <= steps; ++j)
                most = std::max(most,
                                distance(t[0] + (1.0 * i * (t[1] - t[0]) + 1.0 * j * (t[2] - t[0])) / double{steps}));
        }
    }
    return most;
}

double farthest(const std::vector<Vec>& points, const Soup& soup, double reach) {
    std::vector<Vec> sorted = points;
    const auto by_x = [](const Vec& a, const Vec& b) { return a.x < b.x; };
    std::sort(sorted.begin(), sorted.end(), by_x);
    std::vector<double> nearest(sorted.size(), reach);
    for (const std::array<Vec, 3>& t : soup) {
        const Vec low = glm::min(t[0], glm::min(t[1], t[2])) - reach;
        const Vec high = glm::max(t[0], glm::max(t[1], t[2])) + reach;
        for (auto p = std::lower_bound(sorted.begin(), sorted.end(), low, by_x); p != sorted.end() && p->x <= high.x;
             ++p) {
            double& best = nearest[p - sorted.begin()];
            if (glm::clamp(*p, low, high) == *p) best = std::min(best, distance_to_triangle(*p, t));
        }
    }
    return *std::max_element(nearest.begin(), nearest.end());
}

std::vector<Vec> points_on(const Model& model, int per_direction) {
    std::vector<Vec> points;
    const auto add = [&](const Curve& curve) {
        for (const double t : linspace(curve.domain(), per_direction)) points.push_back(curve.point(t));
    };
    for (const Edge& edge : model.parts[0].edges) add(edge.curve);
    for (const Face& face : model.parts[0].faces) {
        for (const Curve& curve : isocurves(face, {.count_u = per_direction})) add(curve);
    }
    return points;
}

void expect_sound(const Model& model, const Mesh& mesh) {
    EXPECT_TRUE(mesh.failures.empty());
    const Verification found = verify(model, mesh);
    for (const Defect& defect : found.defects) {
        EXPECT_EQ(defect.kind, DefectKind::crossing) << "part " << defect.part << ", face " << defect.face << ": count "
                                                     << defect.count << ", distance " << defect.distance;
    }
    EXPECT_LE(mesh.mesh_error, mesh.tolerance);
    // The mesher's figure is held to what `verify` found, and not the other way round.
    EXPECT_GE(mesh.error, found.sampled_error - 0.1 * mesh.tolerance - 0.02 * found.model_gap);
}

void expect_sealed(const Model& model, const Mesh& mesh) {
    expect_sound(model, mesh);
    const Facts facts = facts_of(soup_of(mesh));
    EXPECT_EQ(facts.open_length, 0);
    EXPECT_EQ(facts.collapsed, 0U);
    EXPECT_GT(facts.volume, 0);
}

}  // namespace knotwork::test
