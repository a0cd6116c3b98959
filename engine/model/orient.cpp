#include <cmath>

#include "model/topology.hpp"
#include "model/trim_region.hpp"

namespace knotwork {
namespace {

/// Calls `add(t, weight)` at the nodes of a three-point Gauss rule, on at least eight pieces of `range`.
template <class Add>
void integrate(const Axis& axis, Interval range, const Add& add) {
    const std::vector<double> breaks = axis.breaks_in(range);
    const int pieces = 1 + 7 / static_cast<int>(breaks.size() - 1);
    for (std::size_t k = 0; k + 1 < breaks.size(); ++k) {
        const double width = (breaks[k + 1] - breaks[k]) / pieces;
        for (int i = 0; i < pieces; ++i) {
            const double middle = breaks[k] + (i + 0.5) * width;
            add(middle - std::sqrt(0.15) * width, width * 5 / 18);
            add(middle, width * 8 / 18);
            add(middle + std::sqrt(0.15) * width, width * 5 / 18);
        }
    }
}

/// The signed volume of the cone from `apex` to the face.
double volume_under(const Face& face, const glm::dvec3& apex) {
    const BezierGrid surface(face.surface);
    const TrimRegion region(face.loops);
    double volume = 0;
    if (region.area() == 0) return 0;
    integrate(surface.v(), region.range(1), [&](double v, double weight_v) {
        for (const Interval stretch : region.stretches(1, v)) {
            integrate(surface.u(), stretch, [&](double u, double weight_u) {
                const Jet jet = surface.jet({u, v});
                volume += weight_u * weight_v * glm::dot(jet.point - apex, glm::cross(jet.du, jet.dv)) / 3;
            });
        }
    });
    return face.reversed ? -volume : volume;
}

struct Shell {
    std::vector<std::uint32_t> faces;
    std::size_t turned = 0;
    bool closed = true;
    Box box{};
};

/// Walks from face to face, turning each so that it runs along a shared edge against its neighbour.
Shell agree(Part& part, const std::vector<std::vector<EdgeUse>>& uses, std::uint32_t seed, double tolerance,
            std::vector<bool>& seen) {
    Shell shell{{seed}};
    seen[seed] = true;
    for (std::size_t next = 0; next < shell.faces.size(); ++next) {
        const Face& face = part.faces[shell.faces[next]];
        for (const Loop& loop : face.loops) {
            for (const Trim& trim : loop) {
                const Box box = part.edges[trim.edge].curve.control_box();
                shell.box.add(box);
                if (uses[trim.edge].size() == 1 && box.diagonal() > 2 * tolerance) shell.closed = false;
                if (uses[trim.edge].size() != 2) continue;
                for (const EdgeUse use : uses[trim.edge]) {
                    if (seen[use.face]) continue;
                    seen[use.face] = true;
                    shell.faces.push_back(use.face);
                    const bool reversed = (trim.reversed != face.reversed) == trim_of(part, use).reversed;
                    if (part.faces[use.face].reversed != reversed) ++shell.turned;
                    part.faces[use.face].reversed = reversed;
                }
            }
        }
    }
    return shell;
}

}  // namespace

void orient_shells(Part& part, const std::vector<std::uint32_t>& faces, double tolerance, bool open_too) {
    const std::vector<std::vector<EdgeUse>> uses = edge_uses(part);
    std::vector<bool> seen(part.faces.size());
    for (const std::uint32_t seed : faces) {
        if (seen[seed]) continue;
        const Shell shell = agree(part, uses, seed, tolerance, seen);
        bool turn = 2 * shell.turned > shell.faces.size();
        if (shell.closed || open_too) {
            double volume = 0;
            for (const std::uint32_t f : shell.faces) volume += volume_under(part.faces[f], shell.box.centre());
            if (std::abs(volume) > 1e-9 * std::pow(shell.box.diagonal(), 3)) turn = volume < 0;
        }
        for (const std::uint32_t f : shell.faces) part.faces[f].reversed = part.faces[f].reversed != turn;
    }
}

}  // namespace knotwork
