#include <tiny_gltf.h>

#include <algorithm>
#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/matrix_inverse.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <map>

#include "io/encoding.hpp"
#include "io/writers.hpp"
#include "knotwork/error.hpp"

namespace knotwork::io {
namespace {

using ColourKey = std::array<float, 4>;

ColourKey key_of(const Colour& colour) {
    return {colour.r, colour.g, colour.b, colour.a};
}

/// glTF wants a node's matrix to be a turn, a scaling along axes and a move.
bool has_shear(const glm::dmat4& m) {
    const auto skew = [&](int a, int b) {
        return std::abs(glm::dot(m[a], m[b])) > 1e-6 * glm::length(m[a]) * glm::length(m[b]);
    };
    return skew(0, 1) || skew(1, 2) || skew(2, 0);
}

/// The turn that makes a matrix's columns perpendicular, by one-sided Jacobi rotations.
glm::dmat4 unshearing_turn(glm::dmat4 m) {
    glm::dmat4 turn(1);
    for (int step = 0; step < 30; ++step) {
        const int a = step % 3;
        const int b = (step + 1) % 3;
        const double angle = std::atan2(2 * glm::dot(m[a], m[b]), glm::dot(m[a], m[a]) - glm::dot(m[b], m[b])) / 2;
        glm::dmat4 rotation(1);
        rotation[a][a] = rotation[b][b] = std::cos(angle);
        rotation[a][b] = std::sin(angle);
        rotation[b][a] = -std::sin(angle);
        m *= rotation;
        turn *= rotation;
    }
    return turn;
}

class GlbBuilder {
public:
    explicit GlbBuilder(const Mesh& mesh) : mesh_(mesh), unit_(mesh.metres_per_unit > 0 ? mesh.metres_per_unit : 1) {
        file_.asset.version = "2.0";
        file_.asset.generator = "Knotwork";
        file_.buffers.emplace_back();
        file_.scenes.emplace_back();
        file_.defaultScene = 0;
        assemblies_.assign(mesh.tree.size(), no_node);
        for (const Instance& instance : mesh.instances) add_instance(instance);
        if (file_.buffers[0].data.empty()) file_.buffers.clear();
    }

    const tinygltf::Model& file() const { return file_; }

private:
    static constexpr int no_node = -1;

    /// What one glTF mesh shows of a part: a body, or whatever is in none.
    struct Piece {
        std::uint32_t body = no_index;
        std::vector<const FaceMesh*> faces{};
        bool has_lines = false;
    };

    /// Primitives with no material yet, and the colour of their own that each has.
    using Shapes = std::vector<std::pair<tinygltf::Primitive, std::optional<Colour>>>;

    static glm::vec3 y_up(const glm::vec3& v) { return {v.x, v.z, -v.y}; }

    template <class Value>
    int add_accessor(const std::vector<Value>& values, int type, bool indices) {
        std::vector<unsigned char>& bytes = file_.buffers[0].data;
        tinygltf::BufferView& view = file_.bufferViews.emplace_back();
        view.buffer = 0;
        view.byteOffset = bytes.size();
        view.byteLength = values.size() * sizeof(Value);
        view.target = indices ? TINYGLTF_TARGET_ELEMENT_ARRAY_BUFFER : TINYGLTF_TARGET_ARRAY_BUFFER;
        if (bytes.size() + view.byteLength > 0xF0000000)
            throw Error(ErrorCode::limit_exceeded, "a GLB file holds at most 4 GiB");
        const auto* first = reinterpret_cast<const unsigned char*>(values.data());
        bytes.insert(bytes.end(), first, first + view.byteLength);
        tinygltf::Accessor& accessor = file_.accessors.emplace_back();
        accessor.bufferView = static_cast<int>(file_.bufferViews.size() - 1);
        accessor.componentType = indices ? TINYGLTF_COMPONENT_TYPE_UNSIGNED_INT : TINYGLTF_COMPONENT_TYPE_FLOAT;
        accessor.type = type;
        accessor.count = values.size();
        return static_cast<int>(file_.accessors.size() - 1);
    }

    int add_positions(std::vector<glm::vec3> points) {
        Box box;
        for (glm::vec3& point : points) box.add(point = glm::dvec3(y_up(point)) * unit_);
        const int index = add_accessor(points, TINYGLTF_TYPE_VEC3, false);
        file_.accessors.back().minValues = {box.min.x, box.min.y, box.min.z};
        file_.accessors.back().maxValues = {box.max.x, box.max.y, box.max.z};
        return index;
    }

    struct Group {
        std::optional<Colour> colour;
        std::vector<glm::vec3> positions, normals;
        std::vector<glm::vec2> parameters;
        std::vector<std::uint32_t> indices;
    };

    /// One primitive for each colour of faces, and of lines.
    Shapes add_shapes(const PartMesh& part, const Piece& piece) {
        std::map<std::pair<int, ColourKey>, Group> groups;
        const auto group_for = [&](int mode, const std::optional<Colour>& colour) -> Group& {
            Group& group = groups[{-mode, key_of(colour.value_or(Colour(-1)))}];
            group.colour = colour;
            return group;
        };
        for (const FaceMesh* each : piece.faces) {
            const FaceMesh& face = *each;
            Group& group = group_for(TINYGLTF_MODE_TRIANGLES, face.colour);
            const auto shift = static_cast<std::uint32_t>(group.positions.size() - face.vertices.first);
            for (std::size_t v = face.vertices.first; v < face.vertices.end(); ++v) {
                group.positions.push_back(part.positions[v]);
                group.normals.push_back(y_up(part.normals[v]));
                group.parameters.emplace_back(part.parameters[v]);
            }
            for (const glm::uvec3& t : std::span(part.triangles).subspan(face.triangles.first, face.triangles.count)) {
                group.indices.insert(group.indices.end(), {t.x + shift, t.y + shift, t.z + shift});
            }
        }
        for (const Polyline& line : std::span(part.lines).first(piece.has_lines ? part.lines.size() : 0)) {
            Group& group = group_for(TINYGLTF_MODE_LINE, line.colour);
            for (std::size_t i = line.points.first; i < line.points.end(); ++i) {
                const auto index = static_cast<std::uint32_t>(group.positions.size());
                group.positions.push_back(part.line_points[i]);
                if (i > line.points.first) group.indices.insert(group.indices.end(), {index - 1, index});
            }
        }
        Shapes shapes;
        for (auto& [key, group] : groups) {
            tinygltf::Primitive primitive;
            primitive.mode = -key.first;
            primitive.attributes["POSITION"] = add_positions(std::move(group.positions));
            if (!group.normals.empty()) {
                primitive.attributes["NORMAL"] = add_accessor(group.normals, TINYGLTF_TYPE_VEC3, false);
                primitive.attributes["TEXCOORD_0"] = add_accessor(group.parameters, TINYGLTF_TYPE_VEC2, false);
            }
            primitive.indices = add_accessor(group.indices, TINYGLTF_TYPE_SCALAR, true);
            shapes.emplace_back(std::move(primitive), group.colour);
        }
        return shapes;
    }

    int material_for(const Colour& colour) {
        const auto [entry, is_new] = materials_.try_emplace(key_of(colour), static_cast<int>(file_.materials.size()));
        if (is_new) {
            tinygltf::Material& material = file_.materials.emplace_back();
            material.pbrMetallicRoughness.baseColorFactor = {colour.r, colour.g, colour.b, colour.a};
            material.pbrMetallicRoughness.metallicFactor = 0;
            material.pbrMetallicRoughness.roughnessFactor = 0.5;
            material.alphaMode = colour.a < 1 ? "BLEND" : "OPAQUE";
            material.doubleSided = true;
        }
        return entry->second;
    }

    /// A part with one body is one piece.
    const std::vector<Piece>& pieces_of(std::uint32_t index) {
        const auto [entry, is_new] = pieces_.try_emplace(index);
        std::vector<Piece>& pieces = entry->second;
        if (!is_new) return pieces;
        const PartMesh& part = mesh_.parts[index];
        const std::size_t bodies = part.bodies.size() > 1 ? part.bodies.size() : 0;
        for (std::uint32_t body = 0; body < bodies; ++body) pieces.push_back({body});
        pieces.push_back({.has_lines = !part.lines.empty()});
        for (const FaceMesh& face : part.faces) {
            if (face.triangles.count > 0) pieces[std::min<std::size_t>(face.body, bodies)].faces.push_back(&face);
        }
        std::erase_if(pieces, [](const Piece& piece) { return piece.faces.empty() && !piece.has_lines; });
        return pieces;
    }

    static std::string name_of(const PartMesh& part, const Piece& piece) {
        if (piece.body == no_index) return part.name;
        const std::string& own = part.bodies[piece.body].name;
        return own.empty() ? "body " + std::to_string(piece.body + 1) : own;
    }

    /// Instances in another colour get a mesh of their own, which shares the part's vertices.
    int mesh_for(const Instance& instance, const Piece& piece) {
        const PartMesh& part = mesh_.parts[instance.part];
        const Colour colour = instance.colour.value_or(part.colour.value_or(plain_grey));
        const auto [entry, is_new] =
            meshes_.try_emplace({&piece, key_of(colour)}, static_cast<int>(file_.meshes.size()));
        if (!is_new) return entry->second;
        if (!shapes_.contains(&piece)) shapes_[&piece] = add_shapes(part, piece);
        tinygltf::Mesh& mesh = file_.meshes.emplace_back();
        mesh.name = plain_text(name_of(part, piece));
        for (const auto& [primitive, own_colour] : shapes_[&piece]) {
            mesh.primitives.emplace_back(primitive).material = material_for(own_colour.value_or(colour));
        }
        return entry->second;
    }

    int add_node(int parent, const glm::dmat4& matrix, const std::string& name) {
        const auto index = static_cast<int>(file_.nodes.size());
        (parent == no_node ? file_.scenes[0].nodes : file_.nodes[parent].children).push_back(index);
        tinygltf::Node& node = file_.nodes.emplace_back();
        node.name = plain_text(name);
        if (matrix != glm::dmat4(1)) node.matrix.assign(glm::value_ptr(matrix), glm::value_ptr(matrix) + 16);
        return index;
    }

    /// Adds a node under an assembly, placed by `transform` in the model. Returns the one that holds its contents.
    int add_placed(std::uint32_t assembly, const glm::dmat4& transform, const std::string& name) {
        const glm::dmat4 turn({1, 0, 0, 0}, {0, 0, -1, 0}, {0, 1, 0, 0}, {0, 0, 0, 1});
        const glm::dmat4 above = assembly == no_index ? glm::dmat4(1) : mesh_.tree[assembly].transform;
        glm::dmat4 matrix =
            above == transform ? glm::dmat4(1) : turn * glm::affineInverse(above) * transform * glm::transpose(turn);
        matrix[3] = glm::dvec4(glm::dvec3(matrix[3]) * unit_, 1);
        const int parent = node_of(assembly);
        if (!has_shear(matrix)) return add_node(parent, matrix, name);
        const glm::dmat4 inner = unshearing_turn(matrix);
        return add_node(add_node(parent, matrix * inner, name), glm::transpose(inner), name);
    }

    int node_of(std::uint32_t assembly) {
        std::vector<std::uint32_t> unplaced;
        for (std::uint32_t each = assembly; each != no_index && assemblies_[each] == no_node;
             each = mesh_.tree[each].parent)
            unplaced.push_back(each);
        for (auto each = unplaced.rbegin(); each != unplaced.rend(); ++each)
            assemblies_[*each] =
                add_placed(mesh_.tree[*each].parent, mesh_.tree[*each].transform, mesh_.tree[*each].name);
        return assembly == no_index ? no_node : assemblies_[assembly];
    }

    void add_instance(const Instance& instance) {
        const PartMesh& part = mesh_.parts[instance.part];
        const std::vector<Piece>& pieces = pieces_of(instance.part);
        if (pieces.empty()) return;
        const int node = add_placed(instance.parent < mesh_.tree.size() ? instance.parent : no_index,
                                    glm::translate(instance.transform, part.origin),
                                    instance.name.empty() ? part.name : instance.name);
        for (const Piece& piece : pieces) {
            const int holder = piece.body == no_index ? node : add_node(node, glm::dmat4(1), name_of(part, piece));
            file_.nodes[holder].mesh = mesh_for(instance, piece);
        }
    }

    const Mesh& mesh_;
    double unit_;
    tinygltf::Model file_;
    std::vector<int> assemblies_;  ///< The node for each of the tree's, once it has one.
    std::map<std::uint32_t, std::vector<Piece>> pieces_;
    std::map<const Piece*, Shapes> shapes_;
    std::map<std::pair<const Piece*, ColourKey>, int> meshes_;
    std::map<ColourKey, int> materials_;
};

}  // namespace

void write_glb(std::ostream& stream, const Mesh& mesh) {
    const GlbBuilder builder(mesh);
    if (!tinygltf::TinyGLTF().WriteGltfSceneToStream(&builder.file(), stream, false, true) && stream) {
        throw Error(ErrorCode::file_access, "the scene could not be encoded");
    }
}

}  // namespace knotwork::io
