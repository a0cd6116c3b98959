#include <fmt/format.h>
#include <imgui.h>

#include "viewer/ui/panels.hpp"

namespace knotwork::viewer {
namespace {

/// A click on a row copies its value.
void reading_rows(Workspace& workspace, const std::vector<Reading>& readings) {
    for (const Reading& reading : readings) {
        ImGui::PushID(&reading);
        ImGui::TextDisabled("%s", reading.label.c_str());
        ImGui::SameLine(78 * workspace.scale);
        if (ImGui::Selectable(reading.value.c_str())) {
            workspace.to_copy = reading.value;
            workspace.commands.push_back(Command::copy_value);
        }
        ImGui::PopID();
    }
}

}  // namespace

void measure_tab(Workspace& workspace) {
    Measurement& measured = workspace.measured;
    if (measured.features.empty())
        text("Click a vertex, an edge or a face. Click another for the distance and the angle between them.");
    for (std::size_t k = 0; k < measured.features.size(); ++k) {
        heading(fmt::format("{}: {}", k == 0 ? 'A' : 'B', measured.names[k]).c_str());
        reading_rows(workspace, measured.own[k]);
    }
    if (measured.nearest) {
        heading("From A to B");
        reading_rows(workspace, measured.between);
    }
    if (measured.features.empty()) return;
    heading("The body of the last one");
    if (measured.body.empty() && ImGui::Button("Volume and centroid"))
        attempt(workspace,
                [&] { measured.body = body_readings(workspace.document.model(), measured.features.back()); });
    reading_rows(workspace, measured.body);
    ImGui::Spacing();
    ImGui::TextDisabled("Click a value to copy it. Esc clears.");
}

}  // namespace knotwork::viewer
