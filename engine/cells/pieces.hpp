#pragma once

#include "cells/words.hpp"
#include "shaders/records.h"

// `shaders/records.h` says what pieces and details are.
namespace knotwork::gpu {

struct Sphere {
    glm::vec3 centre{0};
    float radius = 0;

    /// Grows about its centre until it holds `other`.
    void add(const Sphere& other) { radius = std::max(radius, glm::distance(centre, other.centre) + other.radius); }
};

Sphere sphere_of(const shaders::Cell& cell);
Sphere sphere_of(const shaders::Line& line);

/// A detail before it is stored.
struct Drawing {
    std::vector<shaders::Cell> cells{};
    std::vector<shaders::Line> lines{};
    float error = 0;
};

struct Piece {
    std::uint32_t page;
    std::uint32_t at;
    Sphere sphere;
    std::vector<shaders::Detail> details;
    std::uint32_t line_kinds;
};

/// Into the order in which they are drawn. Returns where each went.
std::vector<std::uint32_t> sort_lines(std::vector<shaders::Line>& lines);

/// The first of `details` is the exact one.
Piece append_piece(std::span<const Drawing> details, std::uint32_t page_index, Words& page);

}  // namespace knotwork::gpu
