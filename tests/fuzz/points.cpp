#include "io/readers.hpp"
#include "knotwork/interpolate.hpp"
#include "tests/fuzz/fuzz.hpp"

void knotwork::test::fuzz(const std::string& bytes) {
    const PointList list =
        io::points_from(bytes, bytes.size() % 4 == 0 ? PointColumns{{"2", "x"}, {"1", "2"}, "3"} : PointColumns());
    require(!list.points.empty() && list.lines.size() == list.points.size());
    const Samples samples = parameterise(list.points, Parameters::foley, bytes.size() % 3 == 0);
    interpolate_cubic(samples, {static_cast<EndCondition>(bytes.size() % 5)});
    interpolate_global(samples, 1 + static_cast<int>(bytes.size() % 7));
}
