#include "model/topology.hpp"

namespace knotwork {

std::vector<Shell> shells(const Part& part) {
    validate(part, 0);
    const std::vector<std::vector<EdgeUse>> uses = edge_uses(part);
    DisjointSets joined(part.faces.size());
    Box box;
    for (std::size_t e = 0; e < uses.size(); ++e) {
        box.add(part.edges[e].curve.control_box());
        for (const EdgeUse use : uses[e]) joined.join(use.face, uses[e][0].face);
    }
    std::vector<Shell> found(part.faces.size());
    for (std::uint32_t f = 0; f < part.faces.size(); ++f) found[joined.find(f)].faces.push_back(f);
    for (std::size_t e = 0; e < uses.size(); ++e) {
        const Edge& edge = part.edges[e];
        const bool is_point = edge.start == edge.end && edge.curve.control_box().diagonal() <= 1e-5 * box.diagonal();
        if (uses[e].size() == 1 && !is_point) ++found[joined.find(uses[e][0].face)].free_edges;
    }
    std::erase_if(found, [](const Shell& shell) { return shell.faces.empty(); });
    return found;
}

}  // namespace knotwork
