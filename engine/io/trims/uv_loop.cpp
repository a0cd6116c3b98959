// Finds where the trim loops of an OBJ or JSON face meet. Each loop is cut into short, nearly straight steps with
// boxes. A box tree pairs the steps whose boxes overlap, and Newton's method finds their crossings on the exact
// curves.
#include "io/trims/uv_loop.hpp"

#include <algorithm>
#include <cmath>

#include "base/box_tree.hpp"
#include "knotwork/construct.hpp"
#include "knotwork/refine.hpp"
#include "model/chain.hpp"
#include "model/planar.hpp"
#include "patches/project.hpp"

namespace knotwork::io {
namespace {

/// A line that passes through a bulge between two probes misses it, so they are close.
constexpr int probes_per_curve = 96;
constexpr int probes_per_span = 12;

using Step = ExactUvLoop::Step;

double nearest_in(const ExactUvLoop& uv_loop, const Step& step, glm::dvec2 place) {
    glm::dvec2 t(step.range.at(0.5), 0);
    const auto next = [&](glm::dvec2 at, const std::array<glm::dvec2, 2>& jet, double /*scale*/) {
        const double move = jet[1] == glm::dvec2(0) ? 0 : glm::dot(place - jet[0], jet[1]) / glm::dot(jet[1], jet[1]);
        return glm::dvec2(std::clamp(at.x + move, step.range.min, step.range.max), 0);
    };
    // The stretch is nearly straight, so no step overshoots.
    descend(
        t, {.most_steps = 12}, [&](glm::dvec2 at) { return uv_loop.jet(step, at.x); }, [](auto&&...) { return true; },
        next);
    return t.x;
}

/// By Newton's method, from a share of each. Stretches that run along each other do not cross.
std::optional<glm::dvec2> crossing_of(const ExactUvLoop& first, const Step& a, const ExactUvLoop& second, const Step& b,
                                      double share) {
    glm::dvec2 t(a.range.at(share), b.range.at(0.5));
    for (int iteration = 0; iteration < 20; ++iteration) {
        const auto [p, along_a] = first.jet(a, t.x);
        const auto [q, along_b] = second.jet(b, t.y);
        const double turn = cross(along_a, along_b);
        const double sine = turn / (glm::length(along_a) * glm::length(along_b));
        if (glm::distance(p, q) < 1e-6 * same_place) return std::abs(sine) > 1e-4 ? std::optional(t) : std::nullopt;
        if (!(std::abs(sine) > 1e-9)) break;
        t = glm::clamp(t + glm::dvec2(cross(q - p, along_b), cross(q - p, along_a)) / turn, {a.range.min, b.range.min},
                       {a.range.max, b.range.max});
    }
    return std::nullopt;
}

}  // namespace

ExactUvLoop::ExactUvLoop(const Outline& outline, glm::dvec2 scale) : scale_(scale) {
    const Outline chain = in_one_direction(outline, false);
    for (std::size_t k = 0; k < chain.size(); ++k) {
        const Curve& next = chain[(k + 1) % chain.size()];
        const std::array ends{chain[k].point(chain[k].domain().max), next.point(next.domain().min)};
        if (chain[k].control_box().diagonal() > 0) curves_.push_back(chain[k]);
        if (glm::length(scale * glm::dvec2(ends[1] - ends[0])) > same_place / 4)
            curves_.push_back(make_line(ends[0], ends[1]));
    }
    Loop loop;
    for (const Curve& curve : curves_) loop.push_back({curve});
    region_ = TrimRegion({&loop, 1}, probes_per_curve, probes_per_span);
    for (const Curve& curve : curves_) {
        const BezierGrid& grid = grids_.emplace_back(curve);
        const auto own = [&](double t) {
            return static_cast<double>(grids_.size() - 1) + (t - curve.domain().min) / curve.domain().length();
        };
        const auto at = [&](double t) { return glm::dvec3(scale * glm::dvec2(grid.point(t)), 0); };
        const int count =
            curve.degree() == 1 ? 1 : std::max(2 * curve.degree(), 48 / static_cast<int>(grid.u().spans()));
        for (std::size_t s = 0; s < grid.u().spans(); ++s) {
            for (int i = 0; i < count; ++i) {
                const Interval range{grid.u().span(s).at(1.0 * i / count), grid.u().span(s).at((i + 1.0) / count)};
                const std::array ends{at(range.min), at(range.max)};
                double sag = 0;
                for (const double share : {0.25, 0.5, 0.75})
                    sag = std::max(sag, distance_to_segment(at(range.at(share)), ends[0], ends[1]));
                const Box box{glm::min(ends[0], ends[1]) - 2 * sag - same_place,
                              glm::max(ends[0], ends[1]) + 2 * sag + same_place};
                steps_.push_back({{own(range.min), own(range.max)}, box, i == 0});
                box_.add(box);
            }
        }
    }
}

glm::dvec2 ExactUvLoop::point(double t) const {
    t -= period() * std::floor(t / period());
    const std::size_t k = std::min(static_cast<std::size_t>(t), curves_.size() - 1);
    return scale_ * glm::dvec2(grids_[k].point(curves_[k].domain().at(t - static_cast<double>(k))));
}

std::array<glm::dvec2, 2> ExactUvLoop::jet(const Step& step, double t) const {
    const std::size_t k = std::min(static_cast<std::size_t>(step.range.at(0.5)), curves_.size() - 1);
    const Interval domain = curves_[k].domain();
    const auto at = [&](double where) { return grids_[k].jet({domain.at(where - static_cast<double>(k)), 0}); };
    // At a corner, the slope must be this step's own.
    const double inside = std::clamp(t, step.range.at(1e-6), step.range.at(1 - 1e-6));
    const Jet there = at(t);
    return {scale_ * glm::dvec2(there.point),
            scale_ * glm::dvec2(inside == t ? there.du : at(inside).du) * domain.length()};
}

bool ExactUvLoop::encloses(glm::dvec2 place, int axis) const {
    if (glm::clamp(place, glm::dvec2(box_.min), glm::dvec2(box_.max)) != place) return false;
    const glm::dvec2 uv = place / scale_;
    return std::ranges::any_of(region_.windings(1 - axis, uv[1 - axis]), [&](const TrimRegion::Winding& each) {
        return each.count % 2 != 0 && each.stretch.contains(uv[axis]);
    });
}

Outline ExactUvLoop::piece(Interval range) const {
    Outline pieces;
    for (auto k = static_cast<std::size_t>(range.min); static_cast<double>(k) < range.max; ++k) {
        const Curve& curve = curves_[k % curves_.size()];
        const Interval share{std::max(range.min - static_cast<double>(k), 0.0),
                             std::min(range.max - static_cast<double>(k), 1.0)};
        const Interval own{curve.domain().at(share.min),
                           share.max == 1 ? curve.domain().max : curve.domain().at(share.max)};
        if (share.length() > 1e-9 && own.length() > 0)
            pieces.push_back(share.length() == 1 ? curve : subrange(curve, own));
    }
    return pieces;
}

std::vector<std::vector<double>> find_contacts(std::span<const ExactUvLoop> uv_loops) {
    std::vector<std::pair<const Step*, std::size_t>> steps;
    for (std::size_t c = 0; c < uv_loops.size(); ++c) {
        for (const Step& step : uv_loops[c].steps()) steps.emplace_back(&step, c);
    }
    std::vector<std::vector<double>> contacts(uv_loops.size());
    const auto meet = [&](const Step& a, std::size_t first, const Step& b, std::size_t second) {
        const auto add = [&](glm::dvec2 t) {
            contacts[first].push_back(std::fmod(t.x, uv_loops[first].period()));
            contacts[second].push_back(std::fmod(t.y, uv_loops[second].period()));
        };
        for (const double share : {0.0, 1.0}) {
            if (const std::optional<glm::dvec2> t = crossing_of(uv_loops[first], a, uv_loops[second], b, share))
                add(*t);
        }
        if (!a.starts_a_span) return;
        const glm::dvec2 corner = uv_loops[first].point(a.range.min);
        const double t = nearest_in(uv_loops[second], b, corner);
        if (glm::distance(uv_loops[second].jet(b, t)[0], corner) < same_place) add({a.range.min, t});
    };
    const BoxTree tree = BoxTree::of(steps.size(), [&](std::size_t i) { return steps[i].first->box; });
    tree.pairs(tree, [&](std::uint32_t i, std::uint32_t j) {
        const auto [one, first] = steps[i];
        const auto [other, second] = steps[j];
        if (first == second) return;
        meet(*one, first, *other, second);
        meet(*other, second, *one, first);
    });
    for (std::size_t c = 0; c < uv_loops.size(); ++c) {
        std::vector<double>& own = contacts[c];
        const auto are_one = [&](double a, double b) {
            const glm::dvec2 start = uv_loops[c].point(a);
            return std::max(glm::distance(start, uv_loops[c].point(b)),
                            glm::distance(start, uv_loops[c].point((a + b) / 2))) < 2 * same_place;
        };
        std::ranges::sort(own);
        own.erase(std::unique(own.begin(), own.end(), are_one), own.end());
        if (own.size() > 1 && are_one(own.back(), own.front() + uv_loops[c].period())) own.pop_back();
    }
    return contacts;
}

}  // namespace knotwork::io
