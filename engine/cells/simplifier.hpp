#pragma once

#include "knotwork/mesh.hpp"

namespace knotwork::gpu {

/// Simplifies a mesh and its lines by moving one end of an edge onto the other. Samples of the first mesh stay with the
/// triangles and lines that are near them, so errors do not add up from step to step. Holes may close and thin walls
/// may fuse, but a mesh that was closed stays closed.
class Simplifier {
public:
    struct Triangle {
        glm::uvec3 points;   ///< Welded vertices of the mesh.
        glm::uvec3 sources;  ///< The vertices whose normals and parameters its corners have.
        std::uint32_t face;
        std::vector<glm::vec3> samples{};
        bool alive = true;
    };
    struct Segment {
        glm::uvec2 points;
        std::uint32_t face;
        std::vector<glm::vec3> samples{};  ///< Of the whole stretch of line that it stands for.
        bool tangent = false;              ///< Whether its faces meet smoothly.
        float drift = 0;                   ///< How far its ends have moved off that line.
        bool alive = true;
    };

    /// The lines are the sides at which faces end or crease. The mesh must outlive this.
    explicit Simplifier(const PartMesh& mesh);

    /// As far as it can go with every sample still within `distance`. Call it with growing distances.
    void simplify(double distance);

    std::span<const Triangle> triangles() const { return triangles_; }
    std::span<const Segment> segments() const { return segments_; }
    /// Whether every side has a twin.
    bool is_closed() const { return closed_; }

private:
    struct Collapse {
        std::uint32_t from;
        std::uint32_t to;
        double distance;
    };

    void find_lines();
    bool try_collapse(const Collapse& collapse);
    bool would_fold(const Collapse& collapse) const;
    const Segment* segment_along(const Collapse& collapse) const;
    bool lines_can_follow(const Collapse& collapse) const;
    bool find_carriers(const Collapse& collapse, std::vector<std::uint32_t>& carriers) const;
    void take_sources(const Collapse& collapse, Triangle& moved) const;
    void move_lines(const Collapse& collapse);
    void move_triangles(const Collapse& collapse, std::span<const std::uint32_t> carriers);

    const PartMesh& mesh_;
    std::vector<Triangle> triangles_;
    std::vector<Segment> segments_;
    std::vector<std::vector<std::uint32_t>> triangles_at_, segments_at_;  ///< For each point, those that are alive.
    bool closed_ = true;
};

}  // namespace knotwork::gpu
