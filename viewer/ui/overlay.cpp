#include <fmt/core.h>
#include <imgui.h>

#include <cmath>

#include "knotwork/refine.hpp"
#include "viewer/analysis.hpp"
#include "viewer/controls.hpp"
#include "viewer/ui/panels.hpp"

namespace knotwork::viewer {
namespace {

constexpr ImU32 accent = IM_COL32(255, 165, 50, 255);
constexpr ImU32 ink = IM_COL32(20, 20, 24, 255);
constexpr ImGuiWindowFlags floating = ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoMove |
                                      ImGuiWindowFlags_AlwaysAutoResize | ImGuiWindowFlags_NoFocusOnAppearing;

/// Draws at the places where points of the model show.
class Markers {
public:
    explicit Markers(const Workspace& workspace)
        : workspace_(workspace), lens_(workspace.camera), canvas_(*ImGui::GetBackgroundDrawList()) {}

    std::optional<ImVec2> place(const glm::dvec3& point) const {
        const std::optional<glm::dvec3> seen = lens_.project(point);
        if (!seen || glm::length(glm::dvec2(*seen)) > 100) return std::nullopt;
        const glm::vec2 size = workspace_.size;
        return ImVec2(ImGui::GetIO().DisplaySize.x - size.x / 2 + size.y * static_cast<float>(seen->x),
                      size.y * static_cast<float>(0.5 - seen->y));
    }
    void line(const glm::dvec3& from, const glm::dvec3& to, ImU32 colour, float width) const {
        const std::optional<ImVec2> a = place(from);
        const std::optional<ImVec2> b = place(to);
        if (a && b) canvas_.AddLine(*a, *b, colour, width * workspace_.scale);
    }
    void dot(const glm::dvec3& point, ImU32 colour, float radius) const {
        const std::optional<ImVec2> at = place(point);
        if (!at) return;
        canvas_.AddCircleFilled(*at, (radius + 1.2F) * workspace_.scale, ink);
        canvas_.AddCircleFilled(*at, radius * workspace_.scale, colour);
    }
    void control_point(const std::optional<Selection>& chosen, ImU32 colour) const {
        if (!chosen || !chosen->control_point) return;
        const Document& document = workspace_.document;
        dot(document.model().instances[chosen->instance].transform *
                glm::dvec4(document.points(chosen->item)[*chosen->control_point], 1),
            colour, 5);
    }
    void comb(const Curve& curve) const {
        const auto teeth = curvature_comb(curve);
        for (std::size_t i = 0; i < teeth.size(); ++i) {
            line(teeth[i].first, teeth[i].second, IM_COL32(90, 200, 235, 120), 1);
            if (i > 0) line(teeth[i - 1].second, teeth[i].second, IM_COL32(90, 200, 235, 255), 1.2F);
        }
    }
    void selection(const Selection& chosen) const;

private:
    const Workspace& workspace_;
    Lens lens_;
    ImDrawList& canvas_;
};

void Markers::selection(const Selection& chosen) const {
    const Model& model = workspace_.document.model();
    const glm::dvec3 point = position_of(model, chosen);
    if (chosen.item.is_curve) {
        const Curve curve = transform(model.parts[chosen.item.part].curves[chosen.item.index].curve,
                                      model.instances[chosen.instance].transform);
        if (!workspace_.combs) comb(curve);
        const std::vector<double> us =
            linspace(chosen.control_point ? influence(curve, *chosen.control_point) : curve.domain(),
                     chosen.control_point ? 200 : 0);
        for (std::size_t i = 1; i < us.size(); ++i) line(curve.point(us[i - 1]), curve.point(us[i]), accent, 3);
    } else if (const std::optional<glm::dvec3> seen = lens_.project(point); seen && !chosen.control_point) {
        line(point, point + facts_at(model, chosen).normal * (0.07 * lens_.height_at(seen->z)),
             IM_COL32(90, 200, 235, 255), 2);
    }
    if (!chosen.control_point) dot(point, IM_COL32_WHITE, 3);
    control_point(chosen, accent);
}

void draw_markers(const Workspace& workspace) {
    // More would not fit ImGui's lists, nor could they be read.
    constexpr int most_combs = 60;
    const Markers markers(workspace);
    const Model& model = workspace.document.model();
    int combs = 0;
    for (std::size_t i = 0; workspace.combs && i < model.instances.size(); ++i) {
        for (const FreeCurve& curve : model.parts[model.instances[i].part].curves) {
            if (workspace.visible[i] && combs++ < most_combs)
                markers.comb(transform(curve.curve, model.instances[i].transform));
        }
    }
    if (workspace.style.control_net) markers.control_point(workspace.hovered, IM_COL32_WHITE);
    if (workspace.selection && workspace.visible[workspace.selection->instance])
        markers.selection(*workspace.selection);
}

/// `place` runs from 0 to 1 across and down the view.
void begin_floating(const Workspace& workspace, const char* name, glm::vec2 place, ImGuiWindowFlags flags = 0) {
    const glm::vec2 size = workspace.size;
    const glm::vec2 at = place * size + (1.0F - 2.0F * place) * (10 * workspace.scale);
    ImGui::SetNextWindowPos({ImGui::GetIO().DisplaySize.x - size.x + at.x, at.y}, ImGuiCond_Always, {place.x, place.y});
    ImGui::Begin(name, nullptr, floating | flags);
}

void legend(const Workspace& workspace) {
    const gpu::Style& style = workspace.style;
    if (style.shading < gpu::Shading::gaussian) return;
    begin_floating(workspace, "legend", {1, 0}, ImGuiWindowFlags_NoInputs);
    ImGui::TextUnformatted(style.shading == gpu::Shading::gaussian ? "Gaussian curvature"
                           : style.shading == gpu::Shading::mean   ? "Mean curvature"
                                                                   : "Tessellation level");
    constexpr int bands = 33;
    const ImVec2 corner = ImGui::GetCursorScreenPos();
    const ImVec2 band(18 * workspace.scale, 5 * workspace.scale);
    for (int i = 0; i < bands; ++i) {
        const float share = 1 - 2.0F * static_cast<float>(i) / (bands - 1);
        const glm::vec3 colour = glm::pow(glm::vec3(gpu::legend_colour(share)), glm::vec3(1 / 2.2F));
        const float top = corner.y + band.y * static_cast<float>(i + 1);
        ImGui::GetWindowDrawList()->AddRectFilled({corner.x, top}, {corner.x + band.x, top + band.y},
                                                  ImColor(colour.r, colour.g, colour.b));
        if (i % 8 != 0) continue;
        const std::string label = style.shading == gpu::Shading::level
                                      ? fmt::format("{:.0f}", std::exp2(3 * (share + 1)))
                                      : fmt::format("{:.3g}", share * style.curvature_range);
        ImGui::GetWindowDrawList()->AddText({corner.x + 1.4F * band.x, top - band.y}, ImGui::GetColorU32(ImGuiCol_Text),
                                            label.c_str());
    }
    ImGui::Dummy({band.x, band.y * (bands + 2)});
    ImGui::End();
}

void notices(Workspace& workspace, const Status& status) {
    if (status.activity != nullptr) {
        begin_floating(workspace, "activity", {0.5F, 1});
        ImGui::ProgressBar(static_cast<float>(status.progress), {240 * workspace.scale, 0}, status.activity);
        if (status.can_cancel) ImGui::SameLine();
        if (status.can_cancel && ImGui::Button("Cancel")) workspace.commands.push_back(Command::cancel_loading);
        ImGui::End();
    }
    if (workspace.message.empty()) return;
    ImGui::PushStyleColor(ImGuiCol_WindowBg,
                          workspace.message_is_error ? IM_COL32(122, 34, 34, 255) : IM_COL32(34, 70, 56, 255));
    begin_floating(workspace, "message", {0.5F, 0});
    if (ImGui::SmallButton("\u00D7")) workspace.message.clear();
    ImGui::SameLine();
    ImGui::PushTextWrapPos(0.6F * static_cast<float>(workspace.size.x));
    ImGui::TextUnformatted(workspace.message.c_str());
    ImGui::PopTextWrapPos();
    ImGui::End();
    ImGui::PopStyleColor();
}

void help(const Workspace& workspace) {
    begin_floating(workspace, "help", {0.5F, 0.5F});
    for (const Shortcut& shortcut : shortcuts()) {
        ImGui::TextColored(ImGui::ColorConvertU32ToFloat4(accent), "%s", shortcut.keys);
        ImGui::SameLine(190 * workspace.scale);
        ImGui::TextUnformatted(shortcut.action);
    }
    ImGui::TextDisabled("Drop files on the window to open them.");
    ImGui::End();
}

}  // namespace

void overlay(Workspace& workspace, const Status& status) {
    draw_markers(workspace);
    legend(workspace);
    notices(workspace, status);
    if (workspace.help) help(workspace);
    if (!workspace.panel) return;
    const std::string figures =
        fmt::format("{:.1f} ms, {} triangles{}", 1e3 * status.frame.seconds, status.frame.triangles,
                    status.frame.past_precision ? ", closer than float32 holds"
                    : status.frame.coarsened    ? ", coarsened to fit"
                                                : "");
    const ImVec2 window = ImGui::GetIO().DisplaySize;
    ImGui::GetBackgroundDrawList()->AddText(
        {window.x - ImGui::CalcTextSize(figures.c_str()).x - 10 * workspace.scale, window.y - 24 * workspace.scale},
        ImGui::GetColorU32(ImGuiCol_TextDisabled), figures.c_str());
}

}  // namespace knotwork::viewer
