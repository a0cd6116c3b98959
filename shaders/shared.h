// Constants and layouts that C++ and GLSL both read.
#ifndef KNOTWORK_SHADERS_SHARED_H
#define KNOTWORK_SHADERS_SHARED_H

#ifdef __cplusplus
#include <cstdint>
#include <glm/mat4x4.hpp>
namespace knotwork::shaders {
using uint = std::uint32_t;
using glm::mat4;
using glm::vec2;
using glm::vec3;
#endif

// Half of the smallest limit that Vulkan allows, and a whole number of waves on every GPU.
const uint group_size = 64;
// A grid thread notes its singular rows in two 32-bit masks.
const uint grid_strip_rows = 64;

const uint output_positions = 1;
const uint output_normals = 2;
const uint output_du = 4;
const uint output_dv = 8;

struct EvaluateConstants {
    uint first_record;
    uint record_count;
    uint section_size;  // The floats that each kind of output takes.
};

// Offsets and the stride are in words. An attribute that is not wanted has `no_attribute`.
const uint no_attribute = 0xFFFFFFFF;
struct WriteMeshConstants {
    uint first_record;
    uint vertex_count;
    uint first_triangle;
    uint triangle_count;
    uint stride;
    uint position;
    uint normal;
    uint parameters;
    uint first_index;
    uint base_vertex;
};

// The most that every device's tessellator offers.
const uint highest_level = 64;
// Patches are drawn as instances of this many. Mesa's software tessellator numbers an instance's vertices in 16 bits,
// and joins the wrong ones past that; 15 patches at level 64 still fit.
const uint patches_per_instance = 15;
// Each step of coarsening halves every level, so the last leaves them all at 1.
const uint coarsening_steps = 7;

// Sizes in uvec4. scene.glsl describes each.
const uint cell_size = 17;
const uint line_size = 3;
const uint instance_size = 4;

// Bits, in the order that they are drawn.
const uint line_isocurve = 1;
const uint line_edge = 2;
const uint line_free = 4;
const uint line_control_net = 8;
const uint line_control_point = 16;

// Which of the surface's pipelines a stage belongs to. Those from `variant_wire` on know each fragment's face.
const uint variant_lit = 0;
const uint variant_facing = 1;
const uint variant_wire = 2;
const uint variant_inspect = 3;
const uint variant_curvature = 4;
const uint variant_host = 5;
// Far from the ids that a host's fragment shader is likely to use.
const uint first_drawing_constant = 900;
// Every pipeline gets this one: whether to read buffers as texels, which lavapipe does several times faster.
const uint texel_constant = 999;

// As `gpu::Shading`.
const uint shading_zebra = 2;
const uint shading_gaussian = 3;
const uint shading_level = 5;

// The visible buffer starts with these elements, and its instances follow.
const uint visible_section = 0;    // The section plane in the view; what is cut away is positive.
const uint visible_highlight = 1;  // The instance and face; the shading; the curvature that the legend ends at.
const uint visible_region = 2;     // The lowest and highest (u, v) to tint.
const uint visible_point = 3;      // The (u, v) to draw isocurves through.
const uint visible_instances = 4;

// The words of a vertex: without tessellation shaders, and in a ready-made mesh.
const uint refined_vertex_words = 7;
const uint mesh_vertex_words = 9;

// The first words of the work buffer. Indirect commands are among them, in the layout that Vulkan reads.
const uint count_patch_draw = 0;
const uint count_indexed_draw = 4;
const uint count_line_draw = 12;
const uint count_item_dispatch = 16;
const uint count_vertex_dispatch = 20;
const uint count_vertices = 24;
const uint count_triangles = 25;
const uint count_coarsening = 26;
const uint count_items = 27;
const uint count_front_items = 28;
const uint count_back_items = 29;
const uint count_vertices_by_step = 32;
const uint count_segments_by_step = 40;
// For each kind of line, eight words: its segments at each step of coarsening, then how many are written.
const uint count_segments_by_kind = 48;
const uint counter_words = 88;

// From -1 to 1: blue through white to red, in linear light.
#ifdef __cplusplus
inline
#endif
vec3 legend_colour(float share) {
    const vec3 end = share < 0 ? vec3(0.02F, 0.1F, 0.75F) : vec3(0.75F, 0.025F, 0.02F);
    const float rest = share < 0 ? 1 + share : 1 - share;
    return end + (vec3(0.8F) - end) * (rest * rest);
}

// Dispatches wrap at this width, since a device may allow only 65,535 groups a dimension.
const uint dispatch_width = 32768;

struct FrameConstants {
    mat4 projection;
    vec2 viewport;
    float pixel_error;
    float line_width;
    float focal_length;   // Pixels to a unit, at a depth of 1.
    float widest_secant;  // One over the cosine of the angle to the screen's corner; 0 if orthographic.
    uint first_cluster;
    uint cluster_count;
    uint capacity;  // Of the output buffer, in vertices or segments.
    float away;     // How far the rasteriser may move a vertex, in pixels, signed as depth grows away from the eye.
};

#ifdef __cplusplus
static_assert(sizeof(FrameConstants) == 104, "C++ and GLSL must lay this out alike, within 128 bytes");
}  // namespace knotwork::shaders
#endif

#endif
