#include <algorithm>
#include <glm/ext/matrix_transform.hpp>
#include <glm/gtc/matrix_inverse.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <map>
#include <nlohmann/json.hpp>

#include "io/encoding.hpp"
#include "io/output_file.hpp"
#include "io/writers.hpp"
#include "knotwork/error.hpp"

namespace knotwork::io {
namespace {

using Json = nlohmann::json;
using ColourKey = std::array<float, 4>;

/// glTF takes these numbers from OpenGL.
enum Gl {
    gl_lines = 1,
    gl_triangles = 4,
    gl_unsigned_int = 5125,
    gl_float = 5126,
    gl_array_buffer = 34962,
    gl_element_array_buffer = 34963
};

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
        assemblies_.assign(mesh.tree.size(), no_node);
        for (const Instance& instance : mesh.instances) add_instance(instance);
        if (!bytes_.empty()) append("buffers", {{"byteLength", bytes_.size()}});
    }

    /// A header, a chunk of JSON and one of numbers, each a whole number of words long.
    void write(std::ostream& stream) const {
        std::string text = file_.dump();
        text.resize((text.size() + 3) / 4 * 4, ' ');
        const std::size_t size = 20 + text.size() + (bytes_.empty() ? 0 : 8 + bytes_.size());
        check_glb_size(size);
        {
            ByteBuffer out(stream);
            out.text("glTF");
            for (const std::size_t word : {std::size_t{2}, size, text.size()})
                out.raw(static_cast<std::uint32_t>(word));
            out.text("JSON");
            out.text(text);
            if (bytes_.empty()) return;
            out.raw(static_cast<std::uint32_t>(bytes_.size()));
            out.text({"BIN\0", 4});
        }
        stream << bytes_;
    }

private:
    static constexpr int no_node = -1;

    /// What one glTF mesh shows of a part: a body, or whatever is in none.
    struct Piece {
        std::uint32_t body = no_index;
        std::vector<const FaceMesh*> faces{};
        bool has_lines = false;
    };

    /// Primitives with no material yet, and the colour of their own that each has.
    using Shapes = std::vector<std::pair<Json, std::optional<Colour>>>;

    static glm::vec3 y_up(const glm::vec3& v) { return {v.x, v.z, -v.y}; }

    static void check_glb_size(std::size_t size) {
        if (size > 0xFFFFFFFF) throw Error(ErrorCode::limit_exceeded, "a GLB file holds at most 4 GiB");
    }

    /// Returns its index. A list appears with its first entry, since glTF allows no empty one.
    int append(const char* list, Json entry) {
        Json& entries = file_[list];
        entries.push_back(std::move(entry));
        return static_cast<int>(entries.size() - 1);
    }

    template <class Value>
    int add_accessor(const std::vector<Value>& values, const char* type) {
        constexpr bool indices = std::is_integral_v<Value>;
        const std::size_t size = values.size() * sizeof(Value);
        check_glb_size(bytes_.size() + size);
        const int view = append("bufferViews", {{"buffer", 0},
                                                {"byteOffset", bytes_.size()},
                                                {"byteLength", size},
                                                {"target", int{indices ? gl_element_array_buffer : gl_array_buffer}}});
        bytes_.append(reinterpret_cast<const char*>(values.data()), size);
        return append("accessors", {{"bufferView", view},
                                    {"componentType", int{indices ? gl_unsigned_int : gl_float}},
                                    {"type", type},
                                    {"count", values.size()}});
    }

    int add_positions(std::vector<glm::vec3> points) {
        Box box;
        for (glm::vec3& point : points) box.add(point = glm::dvec3(y_up(point)) * unit_);
        const int index = add_accessor(points, "VEC3");
        file_["accessors"][index]["min"] = {box.min.x, box.min.y, box.min.z};
        file_["accessors"][index]["max"] = {box.max.x, box.max.y, box.max.z};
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
            Group& group = group_for(gl_triangles, face.colour);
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
            Group& group = group_for(gl_lines, line.colour);
            for (std::size_t i = line.points.first; i < line.points.end(); ++i) {
                const auto index = static_cast<std::uint32_t>(group.positions.size());
                group.positions.push_back(part.line_points[i]);
                if (i > line.points.first) group.indices.insert(group.indices.end(), {index - 1, index});
            }
        }
        Shapes shapes;
        for (auto& [key, group] : groups) {
            Json primitive{{"mode", -key.first}};
            primitive["attributes"]["POSITION"] = add_positions(std::move(group.positions));
            if (!group.normals.empty()) {
                primitive["attributes"]["NORMAL"] = add_accessor(group.normals, "VEC3");
                primitive["attributes"]["TEXCOORD_0"] = add_accessor(group.parameters, "VEC2");
            }
            primitive["indices"] = add_accessor(group.indices, "SCALAR");
            shapes.emplace_back(std::move(primitive), group.colour);
        }
        return shapes;
    }

    int material_for(const Colour& colour) {
        const auto [entry, is_new] = materials_.try_emplace(key_of(colour));
        if (!is_new) return entry->second;
        const Json finish{{"baseColorFactor", key_of(colour)}, {"metallicFactor", 0}, {"roughnessFactor", 0.5}};
        return entry->second = append("materials", {{"pbrMetallicRoughness", finish},
                                                    {"alphaMode", colour.a < 1 ? "BLEND" : "OPAQUE"},
                                                    {"doubleSided", true}});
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
        const auto [entry, is_new] = meshes_.try_emplace({&piece, key_of(colour)});
        if (!is_new) return entry->second;
        if (!shapes_.contains(&piece)) shapes_[&piece] = add_shapes(part, piece);
        Json mesh = named(name_of(part, piece));
        for (const auto& [primitive, own_colour] : shapes_[&piece])
            mesh["primitives"].emplace_back(primitive)["material"] = material_for(own_colour.value_or(colour));
        return entry->second = append("meshes", std::move(mesh));
    }

    static Json named(const std::string& name) {
        return name.empty() ? Json::object() : Json{{"name", plain_text(name)}};
    }

    int add_node(int parent, const glm::dmat4& matrix, const std::string& name) {
        Json node = named(name);
        if (matrix != glm::dmat4(1)) node["matrix"] = std::vector(glm::value_ptr(matrix), glm::value_ptr(matrix) + 16);
        const int index = append("nodes", std::move(node));
        (parent == no_node ? file_["scenes"][0]["nodes"] : file_["nodes"][parent]["children"]).push_back(index);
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
            const int shown = mesh_for(instance, piece);
            file_["nodes"][holder]["mesh"] = shown;
        }
    }

    const Mesh& mesh_;
    double unit_;
    Json file_{{"asset", {{"version", "2.0"}, {"generator", "Knotwork"}}},
               {"scene", 0},
               {"scenes", Json::array({Json::object()})}};
    std::string bytes_;
    std::vector<int> assemblies_;  ///< The node for each of the tree's, once it has one.
    std::map<std::uint32_t, std::vector<Piece>> pieces_;
    std::map<const Piece*, Shapes> shapes_;
    std::map<std::pair<const Piece*, ColourKey>, int> meshes_;
    std::map<ColourKey, int> materials_;
};

}  // namespace

void write_glb(std::ostream& stream, const Mesh& mesh) {
    GlbBuilder(mesh).write(stream);
}

}  // namespace knotwork::io
