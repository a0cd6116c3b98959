// What the last vertex stage hands to surface.frag.
layout(location = 0) out vec3 view_position;
layout(location = 1) out vec3 view_normal;
layout(location = 2) flat out uint colour;

// The wireframe is drawn over the shaded surface by another pipeline.
invariant gl_Position;

void emit(vec3 position, vec3 normal, uint packed_colour) {
    gl_Position = to_clip(position);
    view_position = position;
    view_normal = normal;
    colour = packed_colour;
}
