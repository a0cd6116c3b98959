// Unpacking, decoding and one of the model readers.
#include <cmath>

#include "io/readers.hpp"
#include "tests/fuzz/fuzz.hpp"

void knotwork::test::fuzz(const std::string& bytes) {
    constexpr std::string_view target = KNOTWORK_FUZZED;
    ReadReport report;
    const Model model = io::model_from(target == "obj"      ? "a.obj"
                                       : target == "geomdl" ? "a.json"
                                                            : "a.bpt",
                                       bytes, &report, {});
    require(std::isfinite(bounds(model).diagonal()));
}
