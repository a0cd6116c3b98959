#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace knotwork::viewer {

/// One modal question at a time. Answers run from `run_answer`, outside any layout, and may ask the next.
class Dialogs {
public:
    using PathAction = std::function<void(const std::filesystem::path&)>;
    struct Choice {
        std::string label;  ///< Its first letter is its key.
        std::function<void()> action;
    };

    /// If `writing`, it asks again before a file is replaced.
    void ask_path(const std::string& title, const std::filesystem::path& suggestion, bool writing, PathAction action);
    /// There is always Cancel too.
    void ask(const std::string& title, std::string question, std::vector<Choice> choices);
    bool is_open() const { return !title_.empty(); }

    void lay_out(float scale);
    void run_answer();

private:
    void path_widgets(float scale);
    void choice_widgets();
    void accept_path();
    void list_folder(const std::filesystem::path& folder);
    void answer(std::function<void()> action);

    std::string title_;
    std::string question_;
    std::vector<Choice> choices_;
    PathAction path_action_;
    bool writing_ = false;
    bool wants_focus_ = false;
    std::filesystem::path folder_;
    std::vector<std::string> entries_;  ///< Folders end in a slash.
    std::string name_;
    std::function<void()> answer_;
};

}  // namespace knotwork::viewer
