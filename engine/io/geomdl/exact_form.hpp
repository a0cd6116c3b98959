#pragma once

#include <zlib.h>

#include <nlohmann/json.hpp>

// geomdl scales every knot vector to run from 0 to 1, and leaves trims as they are. So a shape is written in a form
// that this does not change, with its own knots beside it. Those count only until someone edits the first.
namespace knotwork::io {

inline std::uint32_t checksum_of_shape(nlohmann::json item) {
    for (const char* key : {"knotwork", "name", "reversed"}) item.erase(key);
    const std::string text = item.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
    return crc32_z(0, reinterpret_cast<const Bytef*>(text.data()), text.size());
}

inline void attach_exact_form(nlohmann::json& item, nlohmann::json exact) {
    exact["stands_for"] = checksum_of_shape(item);
    item["knotwork"] = std::move(exact);
}

inline const nlohmann::json& exact_form(const nlohmann::json& item) {
    const bool has_one = item.contains("knotwork") && item["knotwork"].contains("stands_for");
    return has_one && item["knotwork"]["stands_for"] == checksum_of_shape(item) ? item["knotwork"] : item;
}

}  // namespace knotwork::io
