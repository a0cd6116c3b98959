#include "io/trims/circuit.hpp"

#include <algorithm>
#include <cmath>

#include "knotwork/construct.hpp"
#include "knotwork/refine.hpp"
#include "model/chain.hpp"
#include "model/planar.hpp"
#include "model/trim_region.hpp"

namespace knotwork::io {
namespace {

using Step = TrimCircuit::Step;

double nearest_in(const TrimCircuit& circuit, const Step& step, glm::dvec2 place) {
    double t = step.range.at(0.5);
    for (int iteration = 0; iteration < 12; ++iteration) {
        const auto [point, slope] = circuit.jet(step, t);
        if (slope == glm::dvec2(0)) break;
        t = std::clamp(t + glm::dot(place - point, slope) / glm::dot(slope, slope), step.range.min, step.range.max);
    }
    return t;
}

/// By Newton's method, from a share of each. Stretches that run along each other do not cross.
std::optional<glm::dvec2> crossing_of(const TrimCircuit& first, const Step& a, const TrimCircuit& second, const Step& b,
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

TrimCircuit::TrimCircuit(const Outline& outline, glm::dvec2 scale) : scale_(scale) {
    const Outline chain = in_one_direction(outline, false);
    for (std::size_t k = 0; k < chain.size(); ++k) {
        const Curve& next = chain[(k + 1) % chain.size()];
        const std::array ends{chain[k].point(chain[k].domain().max), next.point(next.domain().min)};
        if (chain[k].control_box().diagonal() > 0) curves_.push_back(chain[k]);
        if (glm::length(scale * glm::dvec2(ends[1] - ends[0])) > same_place / 4)
            curves_.push_back(make_line(ends[0], ends[1]));
    }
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

glm::dvec2 TrimCircuit::point(double t) const {
    t -= period() * std::floor(t / period());
    const std::size_t k = std::min(static_cast<std::size_t>(t), curves_.size() - 1);
    return scale_ * glm::dvec2(grids_[k].point(curves_[k].domain().at(t - static_cast<double>(k))));
}

std::array<glm::dvec2, 2> TrimCircuit::jet(const Step& step, double t) const {
    const std::size_t k = std::min(static_cast<std::size_t>(step.range.at(0.5)), curves_.size() - 1);
    const Interval domain = curves_[k].domain();
    const auto at = [&](double where) { return grids_[k].jet({domain.at(where - static_cast<double>(k)), 0}); };
    // At a corner, the slope must be this step's own.
    const double inside = std::clamp(t, step.range.at(1e-6), step.range.at(1 - 1e-6));
    const Jet there = at(t);
    return {scale_ * glm::dvec2(there.point),
            scale_ * glm::dvec2(inside == t ? there.du : at(inside).du) * domain.length()};
}

bool TrimCircuit::encloses(glm::dvec2 place, int axis) const {
    const int other = 1 - axis;
    if (glm::clamp(place, glm::dvec2(box_.min), glm::dvec2(box_.max)) != place) return false;
    const auto height = [&](double t) { return point(t)[other] - place[other]; };
    bool inside = false;
    for (const Step& step : steps_) {
        if (place[other] < step.box.min[other] || place[other] > step.box.max[other] ||
            place[axis] > step.box.max[axis])
            continue;
        // Halves catch most lines that pass through a bulge.
        for (const Interval half :
             {Interval{step.range.min, step.range.at(0.5)}, {step.range.at(0.5), step.range.max}}) {
            if ((height(half.min) > 0) != (height(half.max) > 0) &&
                point(find_zero(height, half.min, half.max, 1e-12))[axis] > place[axis])
                inside = !inside;
        }
    }
    return inside;
}

Outline TrimCircuit::piece(Interval range) const {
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

std::vector<std::vector<double>> find_contacts(std::span<const TrimCircuit> circuits) {
    std::vector<std::pair<const Step*, std::size_t>> steps;
    for (std::size_t c = 0; c < circuits.size(); ++c) {
        for (const Step& step : circuits[c].steps()) steps.emplace_back(&step, c);
    }
    std::ranges::sort(steps, {}, [](const auto& each) { return each.first->box.min.x; });
    std::vector<std::vector<double>> contacts(circuits.size());
    const auto meet = [&](const Step& a, std::size_t first, const Step& b, std::size_t second) {
        const auto add = [&](glm::dvec2 t) {
            contacts[first].push_back(std::fmod(t.x, circuits[first].period()));
            contacts[second].push_back(std::fmod(t.y, circuits[second].period()));
        };
        for (const double share : {0.0, 1.0}) {
            if (const std::optional<glm::dvec2> t = crossing_of(circuits[first], a, circuits[second], b, share))
                add(*t);
        }
        if (!a.starts_a_span) return;
        const glm::dvec2 corner = circuits[first].point(a.range.min);
        const double t = nearest_in(circuits[second], b, corner);
        if (glm::distance(circuits[second].jet(b, t)[0], corner) < same_place) add({a.range.min, t});
    };
    for (auto one = steps.begin(); one != steps.end(); ++one) {
        const Box& box = one->first->box;
        for (auto other = one + 1; other != steps.end() && other->first->box.min.x <= box.max.x; ++other) {
            if (one->second == other->second || other->first->box.min.y > box.max.y ||
                other->first->box.max.y < box.min.y)
                continue;
            meet(*one->first, one->second, *other->first, other->second);
            meet(*other->first, other->second, *one->first, one->second);
        }
    }
    for (std::size_t c = 0; c < circuits.size(); ++c) {
        std::vector<double>& own = contacts[c];
        const auto are_one = [&](double a, double b) {
            const glm::dvec2 start = circuits[c].point(a);
            return std::max(glm::distance(start, circuits[c].point(b)),
                            glm::distance(start, circuits[c].point((a + b) / 2))) < 2 * same_place;
        };
        std::ranges::sort(own);
        own.erase(std::unique(own.begin(), own.end(), are_one), own.end());
        if (own.size() > 1 && are_one(own.back(), own.front() + circuits[c].period())) own.pop_back();
    }
    return contacts;
}

}  // namespace knotwork::io
