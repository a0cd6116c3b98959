#include <cstring>

#include "tests/support/mesh_checks.hpp"

#ifdef KNOTWORK_ASSIMP
#include <assimp/postprocess.h>
#include <assimp/scene.h>

#include <assimp/Importer.hpp>
#endif

namespace knotwork::test {

#ifdef KNOTWORK_ASSIMP
Soup read_independently(const std::filesystem::path& path, std::size_t* line_count) {
    Assimp::Importer importer;
    const aiScene* scene = importer.ReadFile(path.string(), aiProcess_ValidateDataStructure);
    if (scene == nullptr) throw std::runtime_error(importer.GetErrorString());
    Soup soup;
    std::vector<std::pair<const aiNode*, aiMatrix4x4>> pending{{scene->mRootNode, scene->mRootNode->mTransformation}};
    while (!pending.empty()) {
        const aiNode* node = pending.back().first;
        const aiMatrix4x4 matrix = pending.back().second;
        pending.pop_back();
        for (const aiNode* child : std::span(node->mChildren, node->mNumChildren))
            pending.emplace_back(child, matrix * child->mTransformation);
        for (const unsigned index : std::span(node->mMeshes, node->mNumMeshes)) {
            const aiMesh& mesh = *scene->mMeshes[index];
            for (const aiFace& face : std::span(mesh.mFaces, mesh.mNumFaces)) {
                const auto at = [&](int corner) {
                    const aiVector3D p =
                        matrix * mesh.mVertices[face.mIndices[matrix.Determinant() < 0 ? 2 - corner : corner]];
                    return Vec(p.x, p.y, p.z);
                };
                if (face.mNumIndices == 3) soup.push_back({at(0), at(1), at(2)});
                if (face.mNumIndices == 2 && line_count != nullptr) ++*line_count;
            }
        }
    }
    return soup;
}
#else
Soup read_independently(const std::filesystem::path& path, std::size_t* /*line_count*/) {
    if (path.extension() != ".stl") skip("Assimp is not installed");
    const std::string bytes = contents_of(path);
    constexpr std::size_t header = 84;
    constexpr std::size_t facet = 50;
    if (bytes.size() % facet != header % facet) throw std::runtime_error("it is not binary STL");
    Soup soup;
    for (std::size_t at = header; at < bytes.size(); at += facet) {
        std::array<std::array<float, 3>, 4> rows{};
        std::memcpy(&rows, &bytes[at], sizeof rows);
        const auto corner = [&](int i) { return Vec(rows[i][0], rows[i][1], rows[i][2]); };
        soup.push_back({corner(1), corner(2), corner(3)});
    }
    return soup;
}
#endif

}  // namespace knotwork::test
