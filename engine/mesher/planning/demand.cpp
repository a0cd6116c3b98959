// A chord that spans a step d in the parameters stands about S'' d^2 / 8 off the surface, where S'' is the second
// derivative along the step (Filip, Magedson and Markot, "Surface algorithms using bounds on derivatives", 1986). Only
// the part along the normal is a true distance, and that is the second fundamental form. Each probe records that form,
// and another for how fast the normal turns, both scaled so that 1 means exactly at the limit. Probes can miss a peak,
// so the triangles are measured later all the same.
#include "mesher/planning/demand.hpp"

#include "model/winding.hpp"

namespace knotwork {
namespace {

/// Cells aim below the limits, so that few triangles need splitting afterwards.
constexpr double distance_margin = 0.93;
constexpr double angle_margin = 0.96;
/// In radians. A wave that turns less than this is not a ripple: it costs little to follow.
constexpr double least_ripple_turn = 0.3;
/// A surface is rough if its curvature changes sign this often in all, and at this share of its probes.
constexpr double fewest_ripples = 24;
constexpr double least_ripple_share = 0.15;

/// The limits, as the factors that turn a curvature into a share of each.
struct Scales {
    explicit Scales(const Limits& limits)
        // A chord that is a step d long stands Suu d^2 / 8 off the surface.
        : per_distance(1 / (8 * distance_margin * limits.distance)),
          per_angle(1 / (angle_margin * limits.angle)),
          per_length(1 / (angle_margin * limits.longest_edge)),
          finest(1 / (20 * limits.shortest_step())),
          division(limits.division) {}

    double per_distance;
    double per_angle;
    double per_length;
    double finest;  ///< The most steps in a unit of length.
    std::optional<Division> division;
};

double square(double value) {
    return value * value;
}

/// Steps are compared as squares, since roots would take most of the time.
Demand demand_at(const SecondJet& s, const Scales& scales) {
    const glm::dvec3 area = glm::cross(s.du, s.dv);
    const glm::dvec2 squared_speeds(glm::dot(s.du, s.du), glm::dot(s.dv, s.dv));
    if (!(glm::dot(area, area) > 1e-18 * squared_speeds.x * squared_speeds.y)) return {.on_face = true};
    const double per_area = 1 / glm::length(area);
    const glm::dvec3 normal = area * per_area;
    // With sides of length 1 at an angle A, a cell's longer diagonal is sqrt(2 + 2 |cos A|).
    const double per_squared_length =
        scales.per_length == 0 ? 0
                               : square(scales.per_length) * (2 + 2 * std::abs(glm::dot(s.du, s.dv)) /
                                                                      std::sqrt(squared_speeds.x * squared_speeds.y));

    Demand demand{.on_face = true};
    std::array<glm::dvec3, 2> normal_turn{glm::cross(s.duu, s.dv) + glm::cross(s.du, s.duv),
                                          glm::cross(s.duv, s.dv) + glm::cross(s.du, s.dvv)};
    for (const int axis : {0, 1}) {
        const glm::dvec3& second = axis == 0 ? s.duu : s.dvv;
        const double per_squared_speed = 1 / squared_speeds[axis];
        // Bending within the surface costs no distance, but straight sides that ignore it would fold over.
        const glm::dvec3 across = glm::cross(second, axis == 0 ? s.du : s.dv);
        const double squared_bend = glm::dot(across, across) * per_squared_speed;
        const double finest = squared_speeds[axis] * square(scales.finest);
        glm::dvec3& turn = normal_turn[axis];
        turn = (turn - normal * glm::dot(turn, normal)) * (scales.per_angle * per_area);
        if (glm::dot(turn, turn) > finest) turn *= std::sqrt(finest / glm::dot(turn, turn));
        const double for_distance =
            std::max(std::abs(glm::dot(second, normal)), std::sqrt(squared_bend) / 4) * scales.per_distance;
        const double for_angle = std::max(
            glm::dot(turn, turn), std::min(finest, squared_bend * per_squared_speed * square(scales.per_angle / 2)));
        const double for_length = squared_speeds[axis] * per_squared_length;
        demand.alone[axis] = std::sqrt(std::max({for_distance, for_angle, for_length}));
        if (const std::optional<Division>& division = scales.division)
            demand.coarse[axis] = std::sqrt(
                std::max({for_distance / square(division->for_distance), for_angle / square(division->for_angle),
                          for_length / square(division->for_length)}));
    }
    demand.distance = {glm::dot(s.duu, normal) * scales.per_distance, glm::dot(s.dvv, normal) * scales.per_distance,
                       2 * std::abs(glm::dot(s.duv, normal)) * scales.per_distance};
    demand.angle = {glm::dot(normal_turn[0], normal_turn[0]), glm::dot(normal_turn[1], normal_turn[1]),
                    2 * std::abs(glm::dot(normal_turn[0], normal_turn[1]))};
    return demand;
}

}  // namespace

std::vector<Demand> probe_demands(const BezierGrid& surface, const GridLines& lines,
                                  std::span<const PlaneSegment> outline, const Limits& limits) {
    const auto piece = [&](int axis, std::size_t k) { return Interval{lines[axis][k], lines[axis][k + 1]}; };
    const auto middle = [&](int axis, std::size_t k) {
        // Along a straight direction the ends ask the most, so the outermost probes lean towards them.
        if (surface.axis(axis).degree > 1 || (k > 0 && k + 2 < lines[axis].size())) return piece(axis, k).at(0.5);
        return piece(axis, k).at(k == 0 ? 0.02 : 0.98);
    };
    const std::size_t columns = lines[0].size() - 1;
    const std::size_t rows = lines[1].size() - 1;
    std::vector<Demand> demands(columns * rows);
    const Scales scales(limits);
    std::vector<char> is_probed(columns + rows);
    const auto probe = [&](std::size_t j, std::size_t first, std::size_t end) {
        for (std::size_t i = first; i < end; ++i) {
            demands[j * columns + i] = demand_at(surface.second_jet({middle(0, i), middle(1, j)}), scales);
            is_probed[i] = is_probed[columns + j] = 1;
        }
    };
    for (std::size_t j = 0; j < rows && outline.empty(); ++j) probe(j, 0, columns);
    // Counted from 1, as `wound_runs` does.
    std::vector<PlaneSegment> sides;
    sides.reserve(outline.size());
    for (const auto& [from, to] : outline)
        sides.push_back({place_among(lines, from) + 1.0, place_among(lines, to) + 1.0});
    for (const WoundRun& run : wound_runs(sides, glm::ivec2(columns, rows) + 1, 0.5))
        probe(run.row - 1, run.first - 1, run.end - 1);

    // A narrow face can pass between the middles of a whole row or column.
    for (const auto& [from, to] : sides) {
        const int steps = 1 + static_cast<int>(2 * glm::distance(from, to));
        for (int k = 0; k < steps; ++k) {
            const glm::dvec2 place = glm::mix(from, to, (k + 0.5) / steps);
            const std::size_t i = std::clamp<std::size_t>(static_cast<std::size_t>(place.x), 1, columns) - 1;
            const std::size_t j = std::clamp<std::size_t>(static_cast<std::size_t>(place.y), 1, rows) - 1;
            if (is_probed[i] == 0 || is_probed[columns + j] == 0) probe(j, i, i + 1);
        }
    }
    return demands;
}

bool has_ripples(std::span<const Demand> demands, const GridLines& lines, const Limits& limits) {
    const std::size_t columns = lines[0].size() - 1;
    for (int axis = 0; axis < 2 && static_cast<double>(demands.size()) > fewest_ripples; ++axis) {
        const std::size_t step = axis == 0 ? 1 : columns;
        const auto along = [&](const Form& form) { return axis == 0 ? form.a : form.b; };
        double probes = 0;
        double reversals = 0;
        double steps_for_distance = 0;
        double turn = 0;
        for (std::size_t n = step; n < demands.size(); ++n) {
            const std::size_t k = axis == 0 ? n % columns : n / columns;
            if (k == 0 || !demands[n].on_face || !demands[n - step].on_face) continue;
            const double width = lines[axis][k + 1] - lines[axis][k];
            ++probes;
            if (along(demands[n].distance) * along(demands[n - step].distance) < 0) ++reversals;
            steps_for_distance += std::sqrt(std::abs(along(demands[n].distance))) * width;
            turn += std::sqrt(along(demands[n].angle)) * width * limits.angle;
        }
        // A half wave that needs no more than one step is no higher than the distance.
        if (reversals >= std::max(fewest_ripples, least_ripple_share * probes) && steps_for_distance <= reversals &&
            turn >= least_ripple_turn * reversals)
            return true;
    }
    return false;
}

}  // namespace knotwork
