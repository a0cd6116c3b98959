// Walks a slab across the mesh. The part of it that lies over one triangle is bounded there, and what lies beyond each
// side goes on to the neighbour. A fragment that this leaves too far away is placed afresh by a search.
#include "verify/cover.hpp"

#include "model/planar.hpp"

namespace knotwork::proof {
namespace {

/// Each search halves its fragment.
constexpr int most_searches = 16;

}  // namespace

const Coverer::Facet& Coverer::facet(std::uint32_t triangle) {
    Facet& found = recent_[triangle % recent_.size()];
    if (found.triangle == triangle) return found;
    found.triangle = triangle;
    const Corners& c = found.corners = part_.corners(triangle);
    const glm::dvec3 area = glm::cross(c[1] - c[0], c[2] - c[0]);
    const double size = glm::length(area);
    const bool has_area = size > 1e-10 * glm::distance(c[0], c[1]) * glm::distance(c[0], c[2]);
    found.normal = has_area ? area / size : glm::dvec3(0);
    const Range own = part_.mesh().faces[face_].triangles;
    for (int i = 0; i < 3; ++i) {
        found.outward[i] = has_area ? glm::normalize(glm::cross(c[(i + 1) % 3] - c[i], found.normal)) : glm::dvec3(0);
        const std::uint32_t twin = part_.twin(3 * triangle + i);
        found.twins[i] = twin / 3 >= own.first && twin / 3 < own.end() ? twin : no_index;
    }
    return found;
}

std::uint32_t Coverer::locate(const glm::dvec3& point) {
    std::uint32_t triangle = last_found_;
    int entered_by = -1;
    for (Walk walk; triangle != no_index && triangle != walk.landmark;) {
        walk = walk.after(triangle);
        const Facet& here = facet(triangle);
        int exit = -1;
        double farthest = 0;
        for (int i = 0; i < 3; ++i) {
            const double beyond = here.beyond(i, point);
            if (i == entered_by || here.twins[i] == no_index || beyond <= farthest) continue;
            exit = i;
            farthest = beyond;
        }
        if (exit < 0) {
            if (distance_to_triangle(point, here.corners) <= limit_ + slab_->thickness) return last_found_ = triangle;
            break;
        }
        triangle = here.twins[exit] / 3;
        entered_by = static_cast<int>(here.twins[exit] % 3);
    }
    return last_found_ = part_.nearest(point, face_, limit_).triangle;
}

/// A point's distance from a triangle has one part across the triangle's plane, and one within it.
Coverer::Reach Coverer::reach(const Polygon3& polygon, const Facet& over) const {
    Reach found{0, 0};
    if (over.normal == glm::dvec3(0)) {
        for (int k = 0; k < polygon.size(); ++k) {
            double distance = INFINITY;
            for (int i = 0; i < 3; ++i)
                distance =
                    std::min(distance, distance_to_segment(polygon[k], over.corners[i], over.corners[(i + 1) % 3]));
            if (distance > found.bound) found = {distance, k};
        }
        return {found.bound + slab_->thickness + slab_->spread, found.corner};
    }
    const double cosine = std::abs(glm::dot(over.normal, slab_->normal));
    const double sine = glm::length(glm::cross(over.normal, slab_->normal));
    const double more_across = slab_->thickness * cosine + slab_->spread * sine;
    const double more_within = slab_->thickness * sine + slab_->spread;
    Interval heights{INFINITY, -INFINITY};
    double widest = 0;
    for (int k = 0; k < polygon.size(); ++k) {
        const double height = glm::dot(polygon[k] - over.corners[0], over.normal);
        double aside = INFINITY;
        for (int i = 0; i < 3; ++i) {
            if (over.beyond(i, polygon[k]) <= 0) continue;
            aside = std::min(aside, distance_to_segment(polygon[k] - height * over.normal, over.corners[i],
                                                        over.corners[(i + 1) % 3]));
        }
        const double within = (std::isinf(aside) ? 0 : aside) + more_within;
        const double across = std::abs(height) + more_across;
        if (across * across + within * within > found.bound) found = {across * across + within * within, k};
        heights = {std::min(heights.min, height - more_across), std::max(heights.max, height + more_across)};
        widest = std::max(widest, within);
    }
    if (found.bound > limit_ * limit_ && widest < limit_ && !slab_->hull.empty()) {
        // Where a surface curves away from the triangle, its control points tell better than the slab how high it gets.
        Interval hull{INFINITY, -INFINITY};
        for (const glm::dvec3& point : slab_->hull) {
            const double height = glm::dot(point - over.corners[0], over.normal);
            hull = {std::min(hull.min, height), std::max(hull.max, height)};
        }
        const double across = std::max({0.0, std::min(heights.max, hull.max), -std::max(heights.min, hull.min)});
        found.bound = std::min(found.bound, across * across + widest * widest);
    }
    return {std::sqrt(found.bound), found.corner};
}

/// Hands on what lies over the triangle's neighbours, and bounds the rest.
bool Coverer::cover_fragment(Fragment fragment) {
    Polygon3& polygon = fragment.polygon;
    if (polygon.crowded()) {
        pending_.push_back({polygon.halve(), fragment.triangle, fragment.entered_by, fragment.walk, fragment.searches});
    }
    const Facet& here = facet(fragment.triangle);
    // Across a knife edge, the triangle that a fragment lies over need not be the one that it is near.
    if (fragment.searches > 0 && fits(reach(polygon, here))) return true;
    // Cutting off a narrow margin would cost more than it gains.
    const double margin = limit_ / 16;
    for (int i = 0; i < 3 && fragment.triangle != fragment.walk.landmark; ++i) {
        if (i == fragment.entered_by || here.twins[i] == no_index) continue;
        Polygon3::Values beyond;
        double farthest = 0;
        for (int k = 0; k < polygon.size(); ++k) farthest = std::max(farthest, beyond[k] = here.beyond(i, polygon[k]));
        if (farthest <= margin) continue;
        Fragment& passed = pending_.emplace_back(Fragment{{},
                                                          here.twins[i] / 3,
                                                          static_cast<int>(here.twins[i] % 3),
                                                          fragment.walk.after(fragment.triangle),
                                                          fragment.searches});
        polygon.cut(beyond, passed.polygon);
        if (polygon.empty()) return true;
    }
    const Reach found = reach(polygon, here);
    return fits(found) || search_again(fragment, found.corner);
}

bool Coverer::fits(Reach found) {
    if (found.bound > limit_) return false;
    result_.bound = std::max(result_.bound, found.bound);
    return true;
}

/// A fragment that reaches past its triangle, as across a notch in the face, may be near another.
bool Coverer::search_again(Fragment fragment, int corner) {
    const glm::dvec3 point = result_.miss = fragment.polygon[corner];
    const Facet& here = facet(fragment.triangle);
    const double aside = std::max({here.beyond(0, point), here.beyond(1, point), here.beyond(2, point)});
    // Over its own triangle, a thick slab most likely fails by its thickness.
    const bool is_thick = slab_->thickness + slab_->spread > limit_ / 64;
    if ((aside <= limit_ / 4 && is_thick) || fragment.searches == most_searches) return false;
    const NearestTriangle nearest = part_.nearest(point, face_, limit_);
    if (nearest.triangle == fragment.triangle || nearest.distance + slab_->spread + slab_->thickness > limit_)
        return false;

    glm::dvec3 far_end = point;
    for (const glm::dvec3& other : fragment.polygon) {
        if (glm::distance(other, point) > glm::distance(far_end, point)) far_end = other;
    }
    if (glm::distance(far_end, point) > (limit_ - nearest.distance) / 2) {
        const Polygon3 far_half = fragment.polygon.cut(far_end - point, glm::dot(far_end - point, far_end + point) / 2);
        if (!far_half.empty()) pending_.push_back({far_half, fragment.triangle, -1, {}, fragment.searches + 1});
    }
    if (!fragment.polygon.empty())
        pending_.push_back({fragment.polygon, nearest.triangle, -1, {}, fragment.searches + 1});
    return true;
}

Coverer::Result Coverer::cover(const Slab& slab, double limit) {
    slab_ = &slab;
    limit_ = limit;
    result_ = {true, 0, {}};
    pending_.clear();
    result_.within = cover_fragment({slab.polygon, locate(slab.polygon.centre()), -1, {}, 0});
    while (result_.within && !pending_.empty()) {
        const Fragment fragment = pending_.back();
        pending_.pop_back();
        result_.within = cover_fragment(fragment);
    }
    return result_;
}

}  // namespace knotwork::proof
