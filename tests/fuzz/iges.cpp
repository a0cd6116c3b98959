#include "io/encoding.hpp"
#include "io/occt/iges_text.hpp"
#include "tests/fuzz/fuzz.hpp"

void knotwork::test::fuzz(const std::string& bytes) {
    require(io::mend_iges(io::decode(bytes)).size() % 81 == 0);
}
