#pragma once

#include <set>

#include "cells/lines.hpp"
#include "gpu/live_spline.hpp"
#include "gpu/render/scene.hpp"

namespace knotwork::gpu {

/// A part that keeps its plan, so that the cells and lines around a moved control point can be made again alone.
/// The plan has a cell in every knot span, and so suits any shape on the same knots.
class EditablePart {
public:
    /// `model` has the one part. Fills `shown`, and appends to the last of `pages`.
    EditablePart(Model model, PlanOptions planning, const SceneOptions& options, StoredPart& shown,
                 std::vector<Words>& pages);
    EditablePart(const EditablePart&) = delete;
    EditablePart& operator=(const EditablePart&) = delete;
    ~EditablePart() = default;

    const CellPart& plan() const { return plan_; }

    void reshape(std::size_t face, const Surface& surface, StoredPart& shown, Edits& edits);
    void reshape(std::size_t curve, const Curve& shape, StoredPart& shown, Edits& edits);

private:
    /// The lines from `first_line` on are its pieces, if it is drawn.
    struct LiveCurve {
        LiveSpline spline;
        std::vector<double> samples{};
        LineLook look{};
        std::size_t first_line = 0;
    };
    struct LiveFace {
        LiveSpline spline;
        FaceSplines splines{};
        std::array<std::vector<LiveSpline>, 2> creases{};
        std::vector<LiveCurve> isocurves{};
        std::vector<Corners> cells{};
        std::size_t first_cell = 0;
        std::size_t first_net_line = 0;
    };
    struct Output {
        Piece& shown;
        Edits& edits;
    };

    Part& part() { return model_.parts[0]; }
    LiveSpline store(const Curve& curve, Words& page) const;
    LiveCurve add_drawn(const Curve& curve, const std::optional<Colour>& colour, std::uint32_t kind, Words& page,
                        std::vector<shaders::Line>& lines) const;
    void add_pieces(LiveCurve& curve, std::vector<shaders::Line>& lines) const;
    std::size_t add_net(std::span<const glm::dvec3> points, std::size_t width, std::vector<shaders::Line>& lines) const;
    void add_face(std::size_t index, Words& page, std::vector<shaders::Line>& lines);
    Curve edge_on(std::size_t face, const TrimPlan& trim) const;

    std::optional<Change> follow(LiveCurve& live, const Curve& curve, const Output& out) const;
    void follow_net(std::span<const glm::dvec3> points, std::size_t width, std::size_t first_line, const Change& change,
                    const Output& out) const;
    std::set<Node> follow_edges(std::size_t face, const Region& region, const Output& out);
    void remake_cells(std::size_t face, const std::optional<Region>& region, const std::set<Node>& moved,
                      const Output& out) const;

    Model model_;
    CellPart plan_;
    IsocurveOptions isocurve_options_;
    bool has_nets_;
    glm::dvec3 origin_;
    std::vector<LiveFace> faces_;
    std::vector<std::optional<LiveCurve>> edges_;
    std::vector<std::uint32_t> stored_edges_;
    std::vector<std::pair<LiveCurve, std::size_t>> curves_;  ///< Each with the first line of its net.
    std::vector<shaders::Cell> cells_;                       ///< As they were first stored.
    std::vector<std::uint32_t> line_places_;
};

}  // namespace knotwork::gpu
