// The view that every stage of a frame shares. The eye is at the origin, and looks along -z.
#include "shared.h"

layout(push_constant) uniform Push { FrameConstants frame; };

bool is_perspective() { return frame.widest_secant > 0; }

vec4 to_clip(vec3 point) {
    precise const vec4 clip = frame.projection * vec4(point, 1);
    return clip;
}

// Eight bits a channel is too few for dark linear colours, so their square roots are stored.
vec3 unpack_colour(uint packed) {
    const vec3 root = unpackUnorm4x8(packed).rgb;
    return root * root;
}
