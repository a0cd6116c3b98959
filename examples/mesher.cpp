// mesher MODEL MESH
#include <iostream>
#include <knotwork/io.hpp>

int main(int count, char** words) {
    if (count != 3) return 2;
    const knotwork::Model model = knotwork::read_model(words[1]);
    const knotwork::Mesh mesh = knotwork::tessellate(model, {.tolerance = 0.01});
    knotwork::write_mesh(words[2], mesh);
    std::cout << mesh.triangle_count() << " triangles, within " << mesh.error << '\n';
}
