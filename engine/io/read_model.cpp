#include <fmt/core.h>

#include <algorithm>

#include "io/readers.hpp"
#include "io/text.hpp"
#include "knotwork/error.hpp"
#include "model/topology.hpp"

namespace knotwork {
namespace {

enum class Format { step, iges, brep, obj, geomdl, patches };

/// By what the file starts with where that is certain, and else by its extension.
Format format_of(const std::filesystem::path& path, std::string_view text) {
    const std::size_t start = text.find_first_not_of(" \t\n");
    if (start == std::string_view::npos) io::malformed("the file is empty");
    const std::string_view head = text.substr(start, 200);
    if (head.starts_with("ISO-10303-21")) return Format::step;
    if (head.starts_with("DBRep_DrawableShape") || head.starts_with("CASCADE Topology")) return Format::brep;
    if (text.size() >= 80 && text[72] == 'S' && text[79] == '1' && text.find('\n') >= 80) return Format::iges;

    const std::string extension = io::lower_case(path.extension().string());
    if (extension == ".stp" || extension == ".step" || extension == ".p21") return Format::step;
    if (extension == ".igs" || extension == ".iges") return Format::iges;
    if (extension == ".brep") return Format::brep;
    if (extension == ".obj") return Format::obj;
    if (extension == ".json") return Format::geomdl;
    if (extension == ".bpt" || (head[0] >= '1' && head[0] <= '9')) return Format::patches;
    throw Error(ErrorCode::unsupported_format,
                "this is not STEP, IGES, .brep, free-form OBJ, geomdl JSON or Bézier patches");
}

Model read_any(const std::filesystem::path& path, ReadReport& report, const Progress& progress) {
    const std::string text = io::read_text(path);
    const Format format = format_of(path, text);
    if (format == Format::step) return io::read_cad(path, text, io::CadFormat::step, report, progress);
    if (format == Format::iges) return io::read_cad(path, text, io::CadFormat::iges, report, progress);
    if (format == Format::brep) return io::read_cad(path, text, io::CadFormat::brep, report, progress);
    Part part = format == Format::obj      ? io::read_obj(text, report)
                : format == Format::geomdl ? io::read_geomdl(text, report)
                                           : io::read_patches(text);
    part.name = path.stem().string();
    Model model;
    add_part(model, std::move(part));
    return model;
}

}  // namespace

void io::sew_loose_faces(Part& part, double widest_share) {
    const std::vector<std::vector<EdgeUse>> uses = edge_uses(part);
    bool any_free = false;
    for (std::size_t e = 0; e < uses.size() && !any_free; ++e) {
        any_free = uses[e].size() == 1 && part.edges[e].curve.control_box().diagonal() > 0;
    }
    if (any_free) sew(part, widest_share * bounds(part).diagonal());
}

#ifndef KNOTWORK_OCCT
Model io::read_cad(const std::filesystem::path& /*path*/, const std::string& /*text*/, CadFormat /*format*/,
                   ReadReport& /*report*/, const Progress& /*progress*/) {
    throw Error(ErrorCode::unsupported_format, "this build has no OpenCASCADE, which STEP, IGES and .brep files need");
}
#endif

Model read_model(const std::filesystem::path& path, ReadReport* report, const Progress& progress) {
    try {
        ReadReport found;
        Model model = read_any(path, found, progress);
        const bool empty = std::all_of(model.parts.begin(), model.parts.end(),
                                       [](const Part& part) { return part.faces.empty() && part.curves.empty(); });
        if (!found.missing.empty() && (empty || report == nullptr)) io::malformed(found.missing.front());
        if (empty) io::malformed("the file holds no curves or surfaces");
        if (report != nullptr) *report = std::move(found);
        return model;
    } catch (const Error& error) {
        throw Error(error.code(), fmt::format("{}: {}", path.string(), error.what()));
    }
}

}  // namespace knotwork
