// Makes the faces of each shell agree, and face outward. Agreement spreads from face to face across shared edges. The
// sign of the shell's volume then says whether all must be turned, unless it is a cavity, which the solid angle of
// another shell about one of its points tells.
#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <set>

#include "base/flattened.hpp"
#include "base/parallel.hpp"
#include "model/topology.hpp"
#include "model/trim_region.hpp"

namespace knotwork {
namespace {

/// Enough to follow a whole turn of a cylinder or a sphere that has few spans.
constexpr int least_rules = 8;
/// A surface with more spans than this was fitted to dense points, and several spans share a rule.
constexpr std::size_t most_rules = 32;

/// Calls `add(t, weight)` at the nodes of three-point Gauss rules, mostly one for each span in `range`.
template <class Add>
void for_each_node(const Axis& axis, Interval range, const Add& add) {
    const std::vector<double> breaks = axis.breaks_in(range);
    const int rules = 1 + (least_rules - 1) / static_cast<int>(breaks.size() - 1);
    const std::size_t stride = 1 + (breaks.size() - 2) / most_rules;
    for (std::size_t k = 0; k + 1 < breaks.size(); k += stride) {
        const double width = (breaks[std::min(k + stride, breaks.size() - 1)] - breaks[k]) / rules;
        for (int i = 0; i < rules; ++i) {
            const double middle = breaks[k] + (i + 0.5) * width;
            add(middle - std::sqrt(0.15) * width, width * 5 / 18);
            add(middle, width * 8 / 18);
            add(middle + std::sqrt(0.15) * width, width * 5 / 18);
        }
    }
}

/// The flux of `field(point)` out through a face, along a few lines of one v. That is enough for a sign. `moments_of`
/// follows every span of every trim, and would make some files ten times as slow to read.
template <class Field>
double rough_flux(const Face& face, const Field& field) {
    const BezierGrid surface(face.surface);
    const TrimRegion region(face.loops);
    if (region.area() == 0) return 0;
    double sum = 0;
    for_each_node(surface.v(), region.range(1), [&](double v, double weight_v) {
        for (const Interval stretch : region.stretches(1, v)) {
            for_each_node(surface.u(), stretch, [&](double u, double weight_u) {
                const Jet jet = surface.jet({u, v});
                sum += weight_u * weight_v * glm::dot(field(jet.point), glm::cross(jet.du, jet.dv));
            });
        }
    });
    return face.reversed ? -sum : sum;
}

/// Of the cone from `apex` to a face.
double rough_volume(const Face& face, const glm::dvec3& apex) {
    return rough_flux(face, [&](const glm::dvec3& point) { return point - apex; }) / 3;
}

/// What a face fills as seen from `eye`, positive from behind.
double rough_solid_angle(const Face& face, const glm::dvec3& eye) {
    return rough_flux(face,
                      [&](const glm::dvec3& point) { return (point - eye) / std::pow(glm::distance(point, eye), 3); });
}

struct WalkedShell {
    std::vector<std::uint32_t> faces;
    std::size_t turned = 0;
    double open_length = 0;
    Box box{};
    double volume = 0;  ///< Zero unless it was needed.

    /// A few stray gaps do not stop a solid from having an outside.
    bool closed() const { return open_length <= 0.05 * box.diagonal(); }
};

/// Both must have come with all of their faces agreeing, or which way they faced means nothing.
bool is_cavity(const Part& part, const WalkedShell& inner, const WalkedShell& outer) {
    Box both = outer.box;
    both.add(inner.box.centre());
    if (inner.turned + outer.turned > 0 || !outer.closed() || outer.volume <= -inner.volume ||
        both.diagonal() > 2 * outer.box.diagonal())
        return false;
    const Curve& edge = part.edges[part.faces[inner.faces[0]].loops[0][0].edge].curve;
    double angle = 0;
    for (const std::uint32_t f : outer.faces) angle += rough_solid_angle(part.faces[f], edge.point(edge.domain().min));
    // From within, a closed shell fills a solid angle of 4 pi.
    return angle > 2 * std::numbers::pi;
}

/// Walks from face to face, turning each so that it runs along a shared edge against its neighbour.
WalkedShell agree(Part& part, const std::vector<std::vector<EdgeUse>>& uses, std::uint32_t seed,
                  std::vector<bool>& seen) {
    WalkedShell shell{{seed}};
    seen[seed] = true;
    for (std::size_t next = 0; next < shell.faces.size(); ++next) {
        const Face& face = part.faces[shell.faces[next]];
        for (const Trim& trim : Flattened(face.loops)) {
            const Box box = part.edges[trim.edge].curve.control_box();
            shell.box.add(box);
            if (uses[trim.edge].size() == 1) shell.open_length += box.diagonal();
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
    return shell;
}

}  // namespace

void orient_shells(Part& part, const std::vector<std::uint32_t>& faces, bool open_too, int threads,
                   ProgressMeter& meter) {
    const std::vector<std::vector<EdgeUse>> uses = edge_uses(part);
    std::vector<bool> seen(part.faces.size());
    std::vector<WalkedShell> walked;
    const auto add_shell = [&](std::uint32_t seed) {
        if (seen[seed]) return;
        WalkedShell& shell = walked.emplace_back(agree(part, uses, seed, seen));
        if (!shell.closed() && !open_too) return;
        std::vector<double> volumes(shell.faces.size());
        parallel_for(volumes.size(), threads, [&](std::size_t i) {
            volumes[i] = rough_volume(part.faces[shell.faces[i]], shell.box.centre());
            meter.advance(0);
        });
        shell.volume = std::accumulate(volumes.begin(), volumes.end(), 0.0);
    };
    std::ranges::for_each(faces, add_shell);
    // A shell that faces inward may be a cavity in another shell of its body, which is itself left as it is.
    const std::size_t asked = walked.size();
    std::set<std::uint32_t> inward_bodies;
    for (const WalkedShell& shell : walked) {
        if (const std::uint32_t body = part.faces[shell.faces[0]].body;
            shell.volume < 0 && body != no_index && !open_too)
            inward_bodies.insert(body);
    }
    for (std::uint32_t f = 0; f < part.faces.size(); ++f) {
        if (inward_bodies.contains(part.faces[f].body)) add_shell(f);
    }
    for (const WalkedShell& shell : std::span(walked).first(asked)) {
        bool turn = 2 * shell.turned > shell.faces.size();
        if (std::abs(shell.volume) > 1e-9 * std::pow(shell.box.diagonal(), 3)) {
            turn = shell.volume < 0 &&
                   (open_too || std::none_of(walked.begin(), walked.end(),
                                             [&](const WalkedShell& other) { return is_cavity(part, shell, other); }));
        }
        for (const std::uint32_t f : shell.faces) part.faces[f].reversed = part.faces[f].reversed != turn;
    }
}

}  // namespace knotwork
