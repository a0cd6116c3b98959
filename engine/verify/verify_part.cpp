// All checks of one part. For each face, the distance from the face to the mesh is proved (prove.cpp), and the way back
// and the folds are sampled (sample.cpp). Then the whole is checked for open edges, for being a manifold, and for
// triangles that cross (crossings.cpp).
#include "verify/verify_part.hpp"

#include <algorithm>
#include <numeric>

#include "base/parallel.hpp"
#include "model/topology.hpp"
#include "verify/crossings.hpp"
#include "verify/sample.hpp"

namespace knotwork::proof {
namespace {

/// Of the tolerance, for the first try. Chords that reach outside the face use up that much of the proof's room.
constexpr double flatness_share = 0.3;

struct FaceFindings {
    double bound = 0;
    double gap = 0;
    TriangleSamples samples{};
    std::size_t open_sides = 0;
    std::size_t pinches = 0;
};

class PartVerifier {
public:
    PartVerifier(const Part& part, const PartMesh& mesh, double tolerance, int threads, ProgressMeter& meter)
        : part_(part),
          mesh_(mesh),
          tolerance_(tolerance),
          meter_(meter),
          index_(mesh, threads),
          faces_(mesh.faces.size()) {
        for (const std::vector<EdgeUse>& uses : edge_uses(part)) is_free_.push_back(uses.size() % 2 == 1);
        is_closed_.resize(mesh.faces.size());
        for (const Shell& shell : shells(part)) {
            for (const std::size_t f : shell.faces) is_closed_[f] = shell.free_edges == 0;
        }
    }

    void check_face(std::size_t f) {
        FaceFindings& found = faces_[f];
        if (f >= part_.faces.size()) {
            found.bound = prove_triangles(part_.triangle_sets[f - part_.faces.size()], index_, f, tolerance_);
            return;
        }
        const ExactFace face(part_.faces[f]);
        const Tiling tiling(face, flatness_share * tolerance_);
        FaceSampler sampler(face, tiling);
        Allowance allowance{tolerance_, -1};
        // A face that fails may have a narrow spike in its gap, which the first few samples missed.
        for (const bool closely : {false, true}) {
            const double gap = sample_gap(face, part_, tolerance_, closely);
            if (gap <= allowance.gap) break;
            found.gap = allowance.gap = gap;
            found.bound = prove_face(face, tiling, index_, f, allowance, meter_);
            found.samples = sample_triangles(face, sampler, index_, f, allowance, meter_);
            if (std::max(found.bound, found.samples.distance) <= allowance.most()) break;
        }
        const Range triangles = mesh_.faces[f].triangles;
        for (auto side = static_cast<std::uint32_t>(3 * triangles.first); side < 3 * triangles.end(); ++side) {
            if (index_.twin(side) == no_index && (is_closed_[f] || !is_on_free_edge(side, sampler, allowance)))
                ++found.open_sides;
        }
    }

    /// A closed shell is a manifold if no side is there twice, and turning about a vertex reaches all of its triangles.
    void find_pinches() {
        for (const std::uint32_t side : index_.repeated_sides()) {
            if (const std::size_t f = mesh_.face_of(side / 3); is_closed_[f]) ++faces_[f].pinches;
        }
        std::vector<bool> side_is_seen(3 * mesh_.triangles.size());
        std::vector<bool> joint_is_seen(mesh_.positions.size());
        for (std::size_t f = 0; f < faces_.size(); ++f) {
            const Range triangles = mesh_.faces[f].triangles;
            for (auto first = static_cast<std::uint32_t>(3 * triangles.first);
                 first < 3 * triangles.end() && is_closed_[f]; ++first) {
                if (side_is_seen[first]) continue;
                std::uint32_t side = first;
                while (side != no_index && !side_is_seen[side]) {
                    side_is_seen[side] = true;
                    side = index_.twin(side) == no_index ? no_index : IndexedPart::next(index_.twin(side));
                }
                // A fan that does not close is at an open edge, which is counted as that.
                if (side != first) continue;
                if (joint_is_seen[index_.joint_at(first)]) ++faces_[f].pinches;
                joint_is_seen[index_.joint_at(first)] = true;
            }
        }
    }

    /// Where a model names no bodies, faces that are joined are one.
    std::vector<FaceCrossing> crossings(int threads) const {
        DisjointSets joined = joined_faces(part_);
        std::vector<std::uint32_t> bodies(mesh_.faces.size());
        for (std::uint32_t f = 0; f < bodies.size(); ++f) {
            const bool is_face = f < part_.faces.size();
            const std::uint32_t body = is_face ? part_.faces[f].body : part_.triangle_sets[f - part_.faces.size()].body;
            bodies[f] = body != no_index ? static_cast<std::uint32_t>(bodies.size()) + body
                        : is_face        ? joined.find(f)
                                         : f;
        }
        return find_crossings(index_, bodies, threads, meter_);
    }

    std::span<const FaceFindings> faces() const { return faces_; }

private:
    bool is_on_free_edge(std::uint32_t side, const FaceSampler& sampler, Allowance allowance) const {
        const std::uint32_t from = index_.vertex_at(side);
        const std::uint32_t to = index_.vertex_at(IndexedPart::next(side));
        const glm::dvec3 middle =
            mesh_.origin + (glm::dvec3(mesh_.positions[from]) + glm::dvec3(mesh_.positions[to])) / 2.0;
        // A side that is too far from its edge is a stray, and need not be counted twice.
        return sampler.distance_to_trims(middle, (mesh_.parameters[from] + mesh_.parameters[to]) / 2.0,
                                         2 * allowance.most(),
                                         [&](const Trim& trim) { return is_free_[trim.edge]; }) <= 2 * allowance.most();
    }

    const Part& part_;
    const PartMesh& mesh_;
    double tolerance_;
    ProgressMeter& meter_;
    IndexedPart index_;
    std::vector<FaceFindings> faces_;
    std::vector<bool> is_free_;    ///< For each edge, whether some face has no partner along it.
    std::vector<bool> is_closed_;  ///< For each face, whether its shell is.
};

}  // namespace

PartFindings verify_part(const Part& part, const PartMesh& own, PartSetting setting, int threads, ProgressMeter& meter,
                         double share) {
    const std::size_t index = setting.index;
    const double scale = setting.scale;
    const double tolerance = setting.tolerance / scale;
    PartVerifier verifier(part, own, tolerance, threads, meter);
    // The largest first, so that no thread is left with one at the end.
    std::vector<std::size_t> order(own.faces.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t f) { return own.faces[f].triangles.count; });
    parallel_for(order.size(), threads, [&](std::size_t i) {
        verifier.check_face(order[i]);
        meter.advance(share * static_cast<double>(own.faces[order[i]].triangles.count + 1) /
                      static_cast<double>(own.triangles.size() + order.size()));
    });
    verifier.find_pinches();

    PartFindings findings;
    Verification& whole = findings.whole;
    for (std::size_t f = 0; f < own.faces.size(); ++f) {
        const FaceFindings& face = verifier.faces()[f];
        const auto report_distance = [&](DefectKind kind, double distance, double& greatest) {
            greatest = std::max(greatest, scale * distance);
            if (distance > tolerance + face.gap) whole.defects.push_back({kind, index, f, f, 0, scale * distance});
        };
        const auto report_count = [&](DefectKind kind, std::size_t count) {
            if (count > 0) whole.defects.push_back({kind, index, f, f, count});
            return count;
        };
        report_distance(DefectKind::too_far, face.bound, whole.proved_error);
        report_distance(DefectKind::stray, face.samples.distance, whole.sampled_error);
        whole.folds += report_count(DefectKind::fold, face.samples.folds);
        whole.open_edges += report_count(DefectKind::open_edge, face.open_sides);
        report_count(DefectKind::not_manifold, face.pinches);
        whole.model_gap = std::max(whole.model_gap, scale * face.gap);
        if (face.bound > tolerance && face.gap < tolerance / 2) findings.nearly_within.push_back(f);
    }
    for (const FaceCrossing& each : verifier.crossings(threads)) {
        whole.defects.push_back({DefectKind::crossing, index, each.face, each.other_face, each.count});
        whole.crossings += each.count;
    }
    return findings;
}

Verification combined(std::span<const PartFindings> parts) {
    Verification all;
    for (const PartFindings& part : parts) {
        const Verification& own = part.whole;
        all.proved_error = std::max(all.proved_error, own.proved_error);
        all.sampled_error = std::max(all.sampled_error, own.sampled_error);
        all.model_gap = std::max(all.model_gap, own.model_gap);
        all.folds += own.folds;
        all.open_edges += own.open_edges;
        all.crossings += own.crossings;
        all.defects.insert(all.defects.end(), own.defects.begin(), own.defects.end());
    }
    return all;
}

}  // namespace knotwork::proof
