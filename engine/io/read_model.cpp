#include <fmt/core.h>

#include <algorithm>

#include "io/encoding.hpp"
#include "io/file_bytes.hpp"
#include "io/readers.hpp"
#include "io/text.hpp"
#include "knotwork/error.hpp"
#include "model/topology.hpp"

namespace knotwork {
namespace {

Model read_any(const std::filesystem::path& path, const std::string& text, ReadReport& report,
               const Progress& progress) {
    using io::Format;
    const Format format = io::format_of(path, text);
    if (format == Format::step || format == Format::iges || format == Format::brep)
        return io::read_cad(path, text, format, report, progress);
    Part part = format == Format::obj      ? io::read_obj(text, report)
                : format == Format::geomdl ? io::read_geomdl(io::to_utf8(text), report)
                                           : io::read_patches(text);
    part.name = path.stem().string();
    Model model;
    add_part(model, std::move(part));
    return model;
}

void clean_texts(Model& model, ReadReport& report) {
    const auto clean = [](std::string& text) { text = io::plain_text(text); };
    for (Instance& instance : model.instances) clean(instance.name);
    for (Part& part : model.parts) {
        clean(part.name);
        for (Face& face : part.faces) clean(face.name);
        for (FreeCurve& curve : part.curves) clean(curve.name);
    }
    std::ranges::for_each(report.missing, clean);
}

void note_points(const Model& model, ReadReport& report) {
    for (const Part& part : model.parts) {
        for (const FreeCurve& curve : part.curves) {
            if (curve.curve.control_box().diagonal() == 0)
                report.warnings.push_back(fmt::format("item {}: the curve has no length", curve.item));
        }
        for (const Face& face : part.faces) {
            if (face.surface.control_box().diagonal() == 0)
                report.warnings.push_back(fmt::format("item {}: the surface is one point", face.item));
        }
    }
}

}  // namespace

Model io::model_from(const std::filesystem::path& path, std::string bytes, ReadReport* report,
                     const Progress& progress) {
    ReadReport found;
    Model model = read_any(path, decode(std::move(bytes)), found, progress);
    const bool empty = std::all_of(model.parts.begin(), model.parts.end(),
                                   [](const Part& part) { return part.faces.empty() && part.curves.empty(); });
    if (!found.missing.empty() && (empty || report == nullptr)) malformed(found.missing.front());
    if (empty) malformed("the file holds no curves or surfaces");
    clean_texts(model, found);
    note_points(model, found);
    if (report != nullptr) *report = std::move(found);
    return model;
}

void io::rethrow_naming(const std::filesystem::path& path, const Error& error) {
    throw Error(error.code(), plain_text(fmt::format("{}: {}", path.string(), error.what())));
}

void io::sew_loose_faces(Part& part, double widest_share) {
    const std::vector<std::vector<EdgeUse>> uses = edge_uses(part);
    bool any_free = false;
    for (std::size_t e = 0; e < uses.size() && !any_free; ++e) {
        any_free = uses[e].size() == 1 && part.edges[e].curve.control_box().diagonal() > 0;
    }
    if (any_free) sew(part, widest_share * bounds(part).diagonal());
}

#ifndef KNOTWORK_OCCT
Model io::read_cad(const std::filesystem::path& /*path*/, const std::string& /*text*/, Format /*format*/,
                   ReadReport& /*report*/, const Progress& /*progress*/) {
    throw Error(ErrorCode::unsupported_format, "this build has no OpenCASCADE, which STEP, IGES and .brep files need");
}
#endif

Model read_model(const std::filesystem::path& path, ReadReport* report, const Progress& progress) {
    try {
        return io::model_from(path, io::read_bytes(path), report, progress);
    } catch (const Error& error) {
        io::rethrow_naming(path, error);
    }
}

}  // namespace knotwork
