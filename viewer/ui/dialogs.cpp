#include "viewer/ui/dialogs.hpp"

#include <imgui.h>
#include <imgui_stdlib.h>

#include <algorithm>
#include <utility>

#include "knotwork/io.hpp"

namespace knotwork::viewer {
namespace {

// Before 1.87, Dear ImGui goes by GLFW's numbers for keys.
bool is_letter_pressed(char capital) {
#if IMGUI_VERSION_NUM < 18700
    return ImGui::IsKeyPressed(capital, false);
#else
    return ImGui::IsKeyPressed(static_cast<ImGuiKey>(ImGuiKey_A + (capital - 'A')), false);
#endif
}

bool is_escape_pressed() {
#if IMGUI_VERSION_NUM < 18700
    return ImGui::IsKeyPressed(ImGui::GetKeyIndex(ImGuiKey_Escape), false);
#else
    return ImGui::IsKeyPressed(ImGuiKey_Escape, false);
#endif
}

}  // namespace

namespace fs = std::filesystem;

void Dialogs::ask_path(const std::string& title, const fs::path& suggestion, bool writing, PathAction action) {
    ask(title, "", {});
    path_action_ = std::move(action);
    writing_ = writing;
    list_folder(suggestion.has_parent_path() ? suggestion.parent_path() : ".");
    name_ = suggestion.filename().string();
}

void Dialogs::ask(const std::string& title, std::string question, std::vector<Choice> choices) {
    title_ = title;
    question_ = std::move(question);
    choices_ = std::move(choices);
    path_action_ = nullptr;
}

void Dialogs::list_folder(const fs::path& folder) {
    std::error_code failure;
    folder_ = fs::weakly_canonical(fs::absolute(folder, failure), failure);
    entries_.clear();
    for (fs::directory_iterator entry(folder_, failure); !failure && entry != fs::directory_iterator();
         entry.increment(failure)) {
        std::error_code ignored;
        const std::string name = entry->path().filename().string();
        if (!name.starts_with('.')) entries_.push_back(name + (entry->is_directory(ignored) ? "/" : ""));
    }
    std::sort(entries_.begin(), entries_.end(), [](const std::string& a, const std::string& b) {
        return a.ends_with('/') != b.ends_with('/') ? a.ends_with('/') : a < b;
    });
    entries_.insert(entries_.begin(), "../");
    wants_focus_ = true;
}

void Dialogs::answer(std::function<void()> action) {
    answer_ = std::move(action);
    title_.clear();
    ImGui::CloseCurrentPopup();
}

void Dialogs::accept_path() {
    const fs::path path = folder_ / utf8_path(name_);
    std::error_code ignored;
    if (fs::is_directory(path, ignored)) {
        list_folder(path);
        name_.clear();
        return;
    }
    const auto act = [action = path_action_, path] { action(path); };
    if (!writing_ || !fs::exists(path, ignored)) {
        answer(act);
        return;
    }
    answer([this, act, path] { ask("Replace the file?", path.string() + " already exists.", {{"Replace", act}}); });
}

void Dialogs::path_widgets(float scale) {
    const float width = std::min(520 * scale, ImGui::GetIO().DisplaySize.x - 60 * scale);
    ImGui::PushTextWrapPos(width);
    ImGui::TextDisabled("%s", folder_.string().c_str());
    ImGui::PopTextWrapPos();
    bool accepted = false;
    ImGui::BeginChild("entries", {width, std::min(280 * scale, ImGui::GetIO().DisplaySize.y / 2)}, true);
    for (const std::string& entry : entries_) {
        ImGui::PushID(&entry);
        if (ImGui::Selectable("##entry", entry == name_, ImGuiSelectableFlags_AllowDoubleClick)) {
            name_ = entry;
            accepted = ImGui::IsMouseDoubleClicked(ImGuiMouseButton_Left);
        }
        ImGui::SameLine();
        ImGui::TextUnformatted(entry.c_str());
        ImGui::PopID();
    }
    ImGui::EndChild();
    if (std::exchange(wants_focus_, false)) ImGui::SetKeyboardFocusHere();
    ImGui::SetNextItemWidth(width);
    accepted =
        ImGui::InputText("##name", &name_, ImGuiInputTextFlags_EnterReturnsTrue | ImGuiInputTextFlags_AutoSelectAll) ||
        accepted;
    if (ImGui::Button(writing_ ? "Save" : "Open") || accepted) accept_path();
}

void Dialogs::choice_widgets() {
    ImGui::PushTextWrapPos(ImGui::GetFontSize() * 30);
    ImGui::TextUnformatted(question_.c_str());
    ImGui::PopTextWrapPos();
    for (const Choice& choice : choices_) {
        if (&choice != choices_.data()) ImGui::SameLine();
        if (ImGui::Button((choice.label + " (" + choice.label[0] + ")").c_str()) || is_letter_pressed(choice.label[0]))
            answer(choice.action);
    }
}

void Dialogs::lay_out(float scale) {
    if (!is_open()) return;
    const std::string title = title_;
    ImGui::OpenPopup(title.c_str());
    ImGui::SetNextWindowPos({ImGui::GetIO().DisplaySize.x / 2, ImGui::GetIO().DisplaySize.y / 2}, ImGuiCond_Always,
                            {0.5F, 0.5F});
    if (!ImGui::BeginPopupModal(title.c_str(), nullptr, ImGuiWindowFlags_AlwaysAutoResize | ImGuiWindowFlags_NoMove))
        return;
    path_action_ ? path_widgets(scale) : choice_widgets();
    ImGui::SameLine();
    if (ImGui::Button("Cancel") || is_escape_pressed()) answer(nullptr);
    ImGui::EndPopup();
}

void Dialogs::run_answer() {
    if (const std::function<void()> action = std::exchange(answer_, nullptr)) action();
}

}  // namespace knotwork::viewer
