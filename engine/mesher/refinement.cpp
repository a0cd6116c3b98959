#include "mesher/refinement.hpp"

#include "knotwork/error.hpp"
#include "patches/project.hpp"

namespace knotwork {
namespace {

constexpr int most_passes = 60;
/// Folds and turns that outlast these passes lie at singular points, where splitting does not cure them.
constexpr int fold_passes = 5;
constexpr int angle_passes = 10;

struct Vertex {
    glm::dvec3 point;
    glm::dvec3 normal;
    glm::dvec2 uv;
    /// Its place counted in degrees of freedom: a triangle that spans many can hide a bump between few samples.
    glm::dvec2 freedom;
    bool on_crease;
};

/// The signed distances from a side to the surface at a third and two thirds of the way, and the greatest anywhere.
struct SideError {
    float first = 0;
    float second = 0;
    float greatest = 0;
    int pass = -1;
};

struct Split {
    int triangle;
    Triangulation::Point at;
};

class Refiner {
public:
    Refiner(FaceLayout& layout, const BezierGrid& surface, std::span<const Node> nodes, const Limits& limits)
        : layout_(layout),
          mesh_(layout.mesh),
          surface_(surface),
          nodes_(nodes),
          limits_(limits),
          least_cosine_(std::cos(limits.angle)) {}

    double run(const FaceMeshing& meshing) {
        for (pass_ = 0; pass_ < most_passes; ++pass_) {
            describe_new_vertices();
            sides_.resize(3 * static_cast<std::size_t>(mesh_.triangle_count()));
            errors_.resize(mesh_.triangle_count());
            splits_.clear();
            for (int t = 0; t < mesh_.triangle_count(); ++t) {
                if (t % 16384 == 16383) meshing.meter->advance(0);
                if (!mesh_.changed(t)) continue;
                mesh_.mark_seen(t);
                errors_[t] = mesh_.inside(t) ? static_cast<float>(inspect(t)) : 0;
            }
            if (splits_.empty() || pass_ + 1 == most_passes) break;
            if (mesh_.triangle_count() + 2 * splits_.size() >
                std::min<std::uint64_t>(2 * meshing.max_triangles, 500'000'000)) {
                throw Error(ErrorCode::limit_exceeded, "one face alone needs more triangles than the limit allows");
            }
            for (const Split& split : splits_) {
                if (!mesh_.changed(split.triangle)) layout_.add_inside(split.at, mesh_.start(3 * split.triangle));
            }
        }
        return *std::max_element(errors_.begin(), errors_.end());
    }

private:
    void describe_new_vertices() {
        vertices_.reserve(layout_.parameters.size());
        while (vertices_.size() < layout_.parameters.size()) {
            const glm::dvec2 uv = surface_.clamp(layout_.parameters[vertices_.size()]);
            const Jet jet = surface_.jet(uv);
            Vertex vertex{jet.point, surface_.normal(uv, jet), uv, {}, false};
            for (const int axis : {0, 1}) {
                const SpanPlace place = surface_.axis(axis).locate(uv[axis]);
                vertex.freedom[axis] = (static_cast<double>(place.span) + place.share) * surface_.axis(axis).degree;
                const std::vector<double>& creases = layout_.grid().creases(axis);
                vertex.on_crease = vertex.on_crease || std::binary_search(creases.begin(), creases.end(), uv[axis]);
            }
            vertices_.push_back(vertex);
        }
    }

    /// The signed distance from `point` to the surface near `uv`. Sliding along the surface does not count.
    double distance(const glm::dvec3& point, glm::dvec2 uv, double size) const {
        double nearest = std::numeric_limits<double>::infinity();
        for (int iteration = 0; iteration < 6; ++iteration) {
            const Jet jet = surface_.jet(uv);
            const glm::dvec3 offset = point - jet.point;
            const glm::dvec3 area = glm::cross(jet.du, jet.dv);
            const double area_squared = glm::dot(area, area);
            const double height = area_squared > 0 ? glm::dot(offset, area) / std::sqrt(area_squared) : 0;
            const double squared = glm::dot(offset, offset);
            const double slide_squared = squared - height * height;
            // A short slide changes the height by a share of the triangle's own error that is its square.
            if (slide_squared <= 1e-3 * size * size &&
                (slide_squared <= 4 * limits_.distance * limits_.distance || inland(jet, offset, uv))) {
                return height;
            }
            if (squared < nearest * nearest) nearest = std::copysign(std::sqrt(squared), height);
            const glm::dvec2 next = surface_.clamp(uv + tangent_step(jet, offset));
            if (next == uv) break;
            uv = next;
        }
        return nearest;
    }

    bool inland(const Jet& jet, const glm::dvec3& offset, glm::dvec2 uv) const {
        const glm::dvec2 foot = uv + tangent_step(jet, offset);
        return surface_.clamp(foot) == foot;
    }

    static double freedom_between(const Vertex& a, const Vertex& b) {
        return std::max(std::abs(a.freedom.x - b.freedom.x), std::abs(a.freedom.y - b.freedom.y));
    }

    const SideError& side_error(int side) {
        SideError& error = sides_[side];
        if (error.pass == pass_) return error;
        const Vertex& a = vertices_[mesh_.start(side)];
        const Vertex& b = vertices_[mesh_.end(side)];
        const double size = glm::distance(a.point, b.point);
        const auto at = [&](double t) {
            return distance(a.point + t * (b.point - a.point), a.uv + t * (b.uv - a.uv), size);
        };
        const double first = at(1.0 / 3);
        const double second = at(2.0 / 3);
        double greatest = 0;
        for (const double t : {0.22, 0.34, 0.42, 0.5, 0.58, 0.66, 0.78}) {
            greatest = std::max(greatest, std::abs(4.5 * t * (1 - t) * (first * (2 - 3 * t) + second * (3 * t - 1))));
        }
        if (const double freedom = freedom_between(a, b); freedom > 2.5) {
            const int steps = 2 * std::min(16, static_cast<int>(freedom / 1.5) + 1);
            for (int i = 1; i < steps; ++i) greatest = std::max(greatest, std::abs(at(static_cast<double>(i) / steps)));
        }
        error = {static_cast<float>(first), static_cast<float>(second), static_cast<float>(greatest), pass_};
        sides_[mesh_.twin(side)] = {error.second, error.first, error.greatest, pass_};
        return error;
    }

    /// The greatest distance within a triangle: from the cubic through ten samples, or from more where it is large.
    double inner_error(const std::array<const Vertex*, 3>& v, const std::array<SideError, 3>& sides,
                       double size) const {
        const auto at = [&](double b, double c) {
            return distance(v[0]->point + b * (v[1]->point - v[0]->point) + c * (v[2]->point - v[0]->point),
                            v[0]->uv + b * (v[1]->uv - v[0]->uv) + c * (v[2]->uv - v[0]->uv), size);
        };
        const double centre = at(1.0 / 3, 1.0 / 3);
        double greatest = std::abs(centre);
        for (const glm::dvec2 weights : {glm::dvec2(0.5, 0.25), {0.14, 0.43}}) {
            for (int apex = 0; apex < 3; ++apex) {
                glm::dvec3 w(weights.y);
                w[apex] = weights.x;
                double value = 27 * w.x * w.y * w.z * centre;
                for (int i = 0; i < 3; ++i) {
                    const double from = w[i];
                    const double to = w[(i + 1) % 3];
                    value += 4.5 * from * to * (sides[i].first * (3 * from - 1) + sides[i].second * (3 * to - 1));
                }
                greatest = std::max(greatest, std::abs(value));
            }
        }
        const double freedom =
            std::max({freedom_between(*v[0], *v[1]), freedom_between(*v[1], *v[2]), freedom_between(*v[2], *v[0])});
        // Along a straight direction the sides already show every bump.
        if (freedom > 3.5 && surface_.u().spans() * surface_.u().degree > 1 &&
            surface_.v().spans() * surface_.v().degree > 1) {
            const int steps = std::min(12, static_cast<int>(freedom) + 1);
            for (int i = 1; i < steps; ++i) {
                for (int j = 1; i + j < steps; ++j) {
                    greatest = std::max(greatest,
                                        std::abs(at(static_cast<double>(i) / steps, static_cast<double>(j) / steps)));
                }
            }
        }
        return greatest;
    }

    bool is_collapsed(int triangle) const {
        for (int side = 3 * triangle; side < 3 * triangle + 3; ++side) {
            const std::size_t a = mesh_.start(side);
            const std::size_t b = mesh_.end(side);
            if (std::max(a, b) < nodes_.size() && nodes_[a].shared() && nodes_[a] == nodes_[b]) return true;
        }
        return false;
    }

    /// The side, other than the boundary, with the highest score above `threshold`; or `none`.
    int worst_side(int triangle, const glm::dvec3& scores, double threshold) const {
        int worst = Triangulation::none;
        for (int i = 0; i < 3; ++i) {
            if (scores[i] <= threshold || mesh_.constraint(3 * triangle + i).boundary) continue;
            threshold = scores[i];
            worst = 3 * triangle + i;
        }
        return worst;
    }

    /// The side to split because the normal turns too far along it or the triangle faces backwards; or `none`.
    int misshapen_side(int triangle, const std::array<const Vertex*, 3>& v, const glm::dvec3& lengths) const {
        const glm::dvec2 middle = (v[0]->uv + v[1]->uv + v[2]->uv) / 3.0;
        std::array<glm::dvec3, 3> normals;
        for (int i = 0; i < 3; ++i)
            normals[i] = v[i]->on_crease ? surface_.normal(glm::mix(v[i]->uv, middle, 1e-6)) : v[i]->normal;
        const double shortest = 100 * limits_.shortest_step();
        glm::dvec3 turns;
        for (int i = 0; i < 3; ++i) turns[i] = lengths[i] > shortest ? -glm::dot(normals[i], normals[(i + 1) % 3]) : -1;
        const int turning = worst_side(triangle, turns, -least_cosine_);
        if (turning != Triangulation::none || pass_ >= fold_passes) return turning;
        const glm::dvec3 area = glm::cross(v[1]->point - v[0]->point, v[2]->point - v[0]->point);
        const double longest = std::max({lengths.x, lengths.y, lengths.z});
        const bool folded = glm::dot(area, normals[0] + normals[1] + normals[2]) < -1e-3 * limits_.distance * longest;
        return folded ? worst_side(triangle, lengths, shortest) : Triangulation::none;
    }

    double inspect(int triangle) {
        if (is_collapsed(triangle)) return 0;
        std::array<const Vertex*, 3> v{};
        std::array<SideError, 3> sides;
        glm::dvec3 lengths;
        glm::dvec3 errors;
        double allowed = limits_.distance;
        for (int i = 0; i < 3; ++i) {
            const int side = 3 * triangle + i;
            v[i] = &vertices_[mesh_.start(side)];
            lengths[i] = glm::distance(v[i]->point, vertices_[mesh_.end(side)].point);
            sides[i] = side_error(side);
            errors[i] = sides[i].greatest;
            // The boundary follows its edge, which a file may have put some way from the surface.
            if (mesh_.constraint(side).boundary) allowed = std::max(allowed, 1.02 * errors[i]);
        }
        const double inner = inner_error(v, sides, std::max({lengths.x, lengths.y, lengths.z}));

        int side = worst_side(triangle, errors, inner > allowed ? 0.7 * inner : limits_.distance);
        if (side == Triangulation::none && inner <= allowed && pass_ < angle_passes)
            side = misshapen_side(triangle, v, lengths);
        if (side != Triangulation::none) {
            splits_.push_back({triangle, (mesh_.point(mesh_.start(side)) + mesh_.point(mesh_.end(side))) / 2});
        } else if (inner > allowed) {
            const auto corner = [&](int i) { return mesh_.point(mesh_.start(3 * triangle + i)); };
            splits_.push_back({triangle, (corner(0) + corner(1) + corner(2)) / 3});
        }
        return std::max({inner, errors.x, errors.y, errors.z});
    }

    FaceLayout& layout_;
    Triangulation& mesh_;
    const BezierGrid& surface_;
    std::span<const Node> nodes_;
    Limits limits_;
    double least_cosine_;
    int pass_ = 0;
    std::vector<Vertex> vertices_;
    std::vector<SideError> sides_;
    std::vector<float> errors_;
    std::vector<Split> splits_;
};

}  // namespace

double refine(FaceLayout& layout, const BezierGrid& surface, std::span<const Node> nodes, const Limits& limits,
              const FaceMeshing& meshing) {
    return Refiner(layout, surface, nodes, limits).run(meshing);
}

}  // namespace knotwork
