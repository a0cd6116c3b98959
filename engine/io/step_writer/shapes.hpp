#pragma once

#include <map>

#include "io/step_writer/records.hpp"

namespace knotwork::io::step_writer {

/// The colours and layers of all items, which a file lists together.
class Presentation {
public:
    explicit Presentation(Records& records) : records_(records) {}

    void add(const Ref& item, const std::optional<Colour>& colour, const ItemSource& source, bool is_curve);
    void finish(const Ref& context);

private:
    Ref style_of(const Colour& colour, bool is_curve);

    Records& records_;
    std::map<std::array<float, 5>, Ref> styles_;
    std::vector<Ref> styled_;
    std::map<std::string, std::vector<Ref>> layers_;
};

/// What a part's representations hold.
struct Items {
    std::vector<Ref> solids{};
    std::vector<Ref> sheets{};
    std::vector<Ref> curves{};
};

Items add_items(Records& records, Presentation& presentation, const Part& part);

}  // namespace knotwork::io::step_writer
