#include "io/occt/shape.hpp"

#include <fmt/core.h>

#include <BRepTools.hxx>
#include <BRep_Tool.hxx>
#include <GeomAdaptor_Surface.hxx>
#include <Precision.hxx>
#include <TopExp.hxx>
#include <TopExp_Explorer.hxx>
#include <TopTools_MapOfShape.hxx>
#include <TopoDS.hxx>
#include <TopoDS_Edge.hxx>
#include <TopoDS_Face.hxx>
#include <TopoDS_Iterator.hxx>
#include <TopoDS_Vertex.hxx>

#include "io/occt/geometry.hpp"
#include "io/text.hpp"
#include "knotwork/construct.hpp"
#include "knotwork/error.hpp"
#include "knotwork/refine.hpp"
#include "model/fit_curve.hpp"
#include "model/topology.hpp"

namespace knotwork::io {
namespace {

/// How closely a refitted trim follows the file's, as a share of its surface's size. Meshes take their boundary
/// from the edges, so this moves no vertex.
constexpr double trim_precision = 2e-6;

/// A face's surface, with what its trims need.
struct Carrier {
    ConvertedSurface converted;
    BezierGrid grid;
    std::optional<glm::dmat4> onto_plane;  ///< For a plane: from space to (u, v, 0).
};

Interval widened(Interval range, double share) {
    const double margin = std::max({share * range.length(), 1e-9 - range.length(), 0.0});
    return {range.min - margin, range.max + margin};
}

/// OpenCASCADE can fold a face that covers a surface closed both ways onto its seam, which leaves it no width.
bool has_lost_its_seam(const TopoDS_Face& face) {
    TopLoc_Location location;
    const Handle(Geom_Surface) surface = BRep_Tool::Surface(face, location);
    if (!surface || !surface->IsUClosed() || !surface->IsVClosed()) return false;
    std::array<Interval, 2> used;
    std::array<Interval, 2> whole;
    BRepTools::UVBounds(face, used[0].min, used[0].max, used[1].min, used[1].max);
    surface->Bounds(whole[0].min, whole[0].max, whole[1].min, whole[1].max);
    const glm::dvec2 shares(used[0].length() / whole[0].length(), used[1].length() / whole[1].length());
    return std::min(shares.x, shares.y) < 1e-8 && std::max(shares.x, shares.y) > 0.999;
}

Carrier make_carrier(const TopoDS_Face& face) {
    TopLoc_Location location;
    const Handle(Geom_Surface) surface = BRep_Tool::Surface(face, location);
    if (!surface) malformed("it has no surface");
    Interval u;
    Interval v;
    BRepTools::UVBounds(face, u.min, u.max, v.min, v.max);
    if (!(u.length() + v.length() < 1e50)) malformed("it has no bounds");
    const bool is_plane = GeomAdaptor_Surface(surface).GetType() == GeomAbs_Plane;
    ConvertedSurface converted =
        convert_surface(surface, widened(u, is_plane ? 0.01 : 0), widened(v, is_plane ? 0.01 : 0));
    if (!location.IsIdentity()) converted.surface = transform(converted.surface, to_matrix(location));
    BezierGrid grid(converted.surface);
    std::optional<glm::dmat4> onto_plane;
    if (is_plane) {
        const glm::dvec2 corner(grid.u().domain().min, grid.v().domain().min);
        const Jet jet = grid.jet(corner);
        const auto row = [&](const glm::dvec3& tangent, double start) {
            const glm::dvec3 scaled = tangent / glm::dot(tangent, tangent);
            return glm::dvec4(scaled, start - glm::dot(scaled, jet.point));
        };
        onto_plane =
            glm::transpose(glm::dmat4(row(jet.du, corner.x), row(jet.dv, corner.y), glm::dvec4(0), {0, 0, 0, 1}));
    }
    return {std::move(converted), std::move(grid), onto_plane};
}

std::optional<ConvertedCurve> space_curve(const TopoDS_Edge& edge) {
    TopLoc_Location location;
    Interval range;
    const Handle(Geom_Curve) curve = BRep_Tool::Curve(edge, location, range.min, range.max);
    if (!curve || BRep_Tool::Degenerated(edge) || !(range.length() > 1e-14 * std::abs(range.max))) return std::nullopt;
    if (Precision::IsInfinite(range.length())) malformed("it has an endless edge");
    ConvertedCurve converted = convert_curve(curve, range);
    if (!location.IsIdentity()) converted.curve = transform(converted.curve, to_matrix(location));
    return converted;
}

glm::dvec3 end_of(const Trim& trim, bool last) {
    return trim.curve.point(last != trim.reversed ? trim.curve.domain().max : trim.curve.domain().min);
}

class ShapeConverter {
public:
    ShapeConverter(const Appearances& appearances, std::size_t& items, ReadReport& report)
        : appearances_(appearances), items_(items), report_(report) {}

    Part run(const TopoDS_Shape& shape) {
        TopTools_MapOfShape seen;
        for (TopExp_Explorer faces(shape, TopAbs_FACE); faces.More(); faces.Next()) {
            guarded("face", [&] { add_face(TopoDS::Face(faces.Current())); });
        }
        for (TopExp_Explorer edges(shape, TopAbs_EDGE, TopAbs_FACE); edges.More(); edges.Next()) {
            if (seen.Add(edges.Current())) guarded("curve", [&] { add_curve(TopoDS::Edge(edges.Current())); });
        }
        drop_unused(part_);
        return std::move(part_);
    }

private:
    template <class Work>
    void guarded(const char* kind, const Work& work) {
        try {
            work();
        } catch (const Error& error) {
            report_.missing.push_back(fmt::format("item {} (a {}): {}", items_, kind, error.what()));
        } catch (const Standard_Failure& failure) {
            report_.missing.push_back(fmt::format("item {} (a {}): {} {}", items_, kind, failure.DynamicType()->Name(),
                                                  failure.GetMessageString()));
        }
        ++items_;
    }

    Appearance appearance_of(const TopoDS_Shape& shape) const {
        const Appearance* found = appearances_.Seek(shape);
        return found != nullptr ? *found : Appearance{};
    }

    void add_curve(const TopoDS_Edge& edge) {
        Appearance look = appearance_of(edge);
        if (std::optional<ConvertedCurve> converted = space_curve(edge)) {
            part_.curves.push_back({std::move(converted->curve), std::move(look.name), look.colour, items_});
        }
    }

    std::uint32_t add_vertex(const glm::dvec3& point) {
        part_.vertices.push_back(point);
        return static_cast<std::uint32_t>(part_.vertices.size() - 1);
    }

    std::uint32_t vertex_for(const TopoDS_Vertex& vertex, const glm::dvec3& curve_end) {
        if (vertex.IsNull()) return add_vertex(curve_end);
        if (const std::uint32_t* known = vertices_.Seek(vertex)) return *known;
        vertices_.Bind(vertex, add_vertex(to_vector(BRep_Tool::Pnt(vertex).XYZ())));
        return vertices_(vertex);
    }

    struct KnownEdge {
        std::uint32_t index;
        ParameterMap map;
        bool has_own_curve;
    };

    /// An edge with no curve of its own takes the image of the first trim that uses it.
    const KnownEdge& edge_for(const TopoDS_Edge& edge, const TopoDS_Face& face, const Carrier& carrier) {
        if (const KnownEdge* known = edges_.Seek(edge)) return *known;
        std::optional<ConvertedCurve> converted = space_curve(edge);
        const bool has_own_curve = converted.has_value();
        const TopoDS_Vertex first = TopExp::FirstVertex(edge);
        if (!converted && BRep_Tool::Degenerated(edge) && !first.IsNull()) {
            const glm::dvec3 point = to_vector(BRep_Tool::Pnt(first).XYZ());
            converted = {make_line(point, point)};
        } else if (!converted) {
            const BezierGrid trim(trim_curve(edge, face, carrier, make_line({}, {}), {}));
            const auto image = [&](double t) { return carrier.grid.point(glm::dvec2(trim.point(t))); };
            converted = {fit_curve(image, trim.u().breaks, trim_precision * carrier.grid.size() / 10)};
        }
        const Curve& curve = converted->curve;
        const std::uint32_t start = vertex_for(first, curve.points().front());
        const std::uint32_t end = vertex_for(TopExp::LastVertex(edge), curve.points().back());
        part_.edges.push_back({std::move(converted->curve), start, end});
        return *edges_.Bound(edge, {static_cast<std::uint32_t>(part_.edges.size() - 1), converted->map, has_own_curve});
    }

    /// The file's trim, brought into step with `along` and into the parameters of the NURBS surface.
    static Curve trim_curve(const TopoDS_Edge& edge, const TopoDS_Face& face, const Carrier& carrier,
                            const Curve& along, const ParameterMap& map) {
        Interval range;
        const Handle(Geom2d_Curve) original = BRep_Tool::CurveOnSurface(edge, face, range.min, range.max);
        if (!original) malformed("one of its edges has no curve on its surface");
        const Interval domain = along.domain();
        const ConvertedSurface& surface = carrier.converted;
        std::vector<double> breaks = along.knots().breakpoints();
        if (const std::optional<Curve> spline = range.length() > 0 ? convert_spline(original, range) : std::nullopt) {
            const Curve in_step = range == domain ? *spline : reparameterise(*spline, domain);
            constexpr ParameterMap::Kind same = ParameterMap::Kind::same;
            if (map.kind == same && surface.u.kind == same && surface.v.kind == same) return in_step;
            const std::vector<double> own = in_step.knots().breakpoints();
            for (std::size_t k = 1; k + 1 < own.size(); ++k)
                breaks.push_back(std::clamp(map.to_nurbs(own[k]), domain.min, domain.max));
            std::sort(breaks.begin(), breaks.end());
            const auto close = [&](double a, double b) { return b - a < 1e-7 * domain.length(); };
            breaks.erase(std::unique(breaks.begin(), breaks.end(), close), breaks.end());
            breaks.back() = domain.max;
        }
        const auto exact = [&](double t) {
            const gp_Pnt2d uv = original->Value(range.at((map.from_nurbs(t) - domain.min) / domain.length()));
            return glm::dvec3(surface.u.to_nurbs(uv.X()), surface.v.to_nurbs(uv.Y()), 0);
        };
        return fit_curve(exact, breaks, trim_precision * carrier.grid.size(),
                         [&](const glm::dvec3& a, const glm::dvec3& b) { return separation_on(carrier.grid, a, b); });
    }

    Trim make_trim(const TopoDS_Edge& edge, const TopoDS_Face& face, const Carrier& carrier) {
        const KnownEdge& known = edge_for(edge, face, carrier);
        const Curve& along = part_.edges[known.index].curve;
        return {carrier.onto_plane && known.has_own_curve ? transform(along, *carrier.onto_plane)
                                                          : trim_curve(edge, face, carrier, along, known.map),
                known.index, edge.Orientation() == TopAbs_REVERSED};
    }

    /// A new edge across a break in a loop.
    Trim bridge(const Trim& from, const Trim& to, const Carrier& carrier) {
        const Curve line = make_line(end_of(from, true), end_of(to, false));
        const auto image = [&](double t) { return carrier.grid.point(glm::dvec2(line.point(t))); };
        part_.edges.push_back({fit_curve(image, std::array{0.0, 1.0}, trim_precision * carrier.grid.size()),
                               last_vertex(part_, from), first_vertex(part_, to)});
        return {line, static_cast<std::uint32_t>(part_.edges.size() - 1), false};
    }

    /// A wire lists its edges in any order. Each is followed by one at its vertex, the nearest in (u, v).
    void add_loops(std::vector<Trim> trims, const Carrier& carrier, std::vector<Loop>& loops) {
        const glm::dvec3 scale(1 / carrier.grid.u().domain().length(), 1 / carrier.grid.v().domain().length(), 0);
        const auto cost = [&](const Trim& from, const Trim& to) {
            return glm::length((end_of(from, true) - end_of(to, false)) * scale) +
                   (last_vertex(part_, from) == first_vertex(part_, to) ? 0 : 10);
        };
        std::vector<bool> taken(trims.size());
        for (std::size_t seed = 0; seed < trims.size(); ++seed) {
            if (taken[seed]) continue;
            Loop& loop = loops.emplace_back();
            for (std::size_t current = seed; current < trims.size();) {
                taken[current] = true;
                loop.push_back(std::move(trims[current]));
                std::size_t best = trims.size();
                double least = std::numeric_limits<double>::infinity();
                for (const bool joined_only : {true, false}) {
                    for (std::size_t k = 1; k < trims.size() && least > 1e-9; ++k) {
                        const std::size_t i = (current + k) % trims.size();
                        if (taken[i] ||
                            (joined_only && first_vertex(part_, trims[i]) != last_vertex(part_, loop.back())))
                            continue;
                        if (const double each = cost(loop.back(), trims[i]); each < least) {
                            least = each;
                            best = i;
                        }
                    }
                    if (best < trims.size() || last_vertex(part_, loop.back()) == first_vertex(part_, loop.front()))
                        break;
                }
                if (best < trims.size() && cost(loop.back(), loop.front()) + 1e-3 < least) best = trims.size();
                const Trim& following = best < trims.size() ? trims[best] : loop.front();
                if (last_vertex(part_, loop.back()) != first_vertex(part_, following))
                    loop.push_back(bridge(loop.back(), following, carrier));
                current = best;
            }
        }
    }

    void add_face(const TopoDS_Face& oriented) {
        TopoDS_Face face = TopoDS::Face(oriented.Oriented(TopAbs_FORWARD));
        if (has_lost_its_seam(face)) face.EmptyCopy();
        const Carrier carrier = make_carrier(face);
        std::vector<Loop> loops;
        for (TopoDS_Iterator wires(face); wires.More(); wires.Next()) {
            std::vector<Trim> trims;
            for (TopExp_Explorer edges(wires.Value(), TopAbs_EDGE); edges.More(); edges.Next()) {
                const TopAbs_Orientation sense = edges.Current().Orientation();
                if (sense == TopAbs_FORWARD || sense == TopAbs_REVERSED)
                    trims.push_back(make_trim(TopoDS::Edge(edges.Current()), face, carrier));
            }
            add_loops(std::move(trims), carrier, loops);
        }
        const std::size_t first = part_.faces.size();
        if (loops.empty()) {
            knotwork::add_face(part_, carrier.converted.surface);
        } else {
            part_.faces.push_back({carrier.converted.surface, std::move(loops)});
            mend_senses(part_.faces.back());
        }
        const Appearance look = appearance_of(oriented);
        for (Face& added : std::span(part_.faces).subspan(first)) {
            added.reversed = added.reversed != (oriented.Orientation() == TopAbs_REVERSED);
            added.name = look.name;
            added.colour = look.colour;
            added.item = items_;
        }
    }

    /// Where loops and surface disagree about the front, the loops win: they are what neighbours were joined by.
    static void mend_senses(Face& face) {
        std::vector<double> areas;
        for (const Loop& loop : face.loops) areas.push_back(signed_area(loop));
        const auto [least, most] = std::minmax_element(areas.begin(), areas.end());
        if (-*least > *most) {
            for (Loop& loop : face.loops) reverse_loop(loop);
            for (double& area : areas) area = -area;
            face.reversed = true;
        }
        if (std::count_if(areas.begin(), areas.end(), [](double area) { return area > 0; }) > 1) orient_loops(face);
    }

    const Appearances& appearances_;
    std::size_t& items_;
    ReadReport& report_;
    Part part_;
    NCollection_DataMap<TopoDS_Shape, std::uint32_t, TopTools_ShapeMapHasher> vertices_;
    NCollection_DataMap<TopoDS_Shape, KnownEdge, TopTools_ShapeMapHasher> edges_;
};

}  // namespace

Part convert_shape(const TopoDS_Shape& shape, const Appearances& appearances, std::size_t& items, ReadReport& report) {
    return ShapeConverter(appearances, items, report).run(shape);
}

}  // namespace knotwork::io
