// The real window, on a display of its own, driven by xdotool and watched through the screen's pixels.
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "knotwork/io.hpp"
#include "tests/gpu/pictures.hpp"
#include "tests/support/solids.hpp"

namespace knotwork::test {
namespace {

bool eventually(const std::function<bool()>& holds) {
    for (int tries = 0; tries < 600; ++tries) {
        if (holds()) return true;
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    return false;
}

class Process {
public:
    explicit Process(const std::string& command) : id_(fork()) {
        if (id_ != 0) return;
        execlp("sh", "sh", "-c", command.c_str(), nullptr);
        _exit(127);
    }
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;
    ~Process() {
        if (!is_running()) return;
        kill(id_, SIGTERM);
        waitpid(id_, nullptr, 0);
    }

    bool is_running() {
        ended_ = ended_ || waitpid(id_, &status_, WNOHANG) == id_;
        return !ended_;
    }
    int exit_code() {
        return eventually([&] { return !is_running(); }) && WIFEXITED(status_) ? WEXITSTATUS(status_) : -1;
    }

private:
    pid_t id_;
    int status_ = 0;
    bool ended_ = false;
};

class Window : public testing::Test {
protected:
    /// A flat 3 x 3 net, seen from above, with its middle point at the middle of the view.
    Window() {
        std::vector<Vec> points;
        for (int n = 0; n < 9; ++n) points.emplace_back(glm::ivec3(n % 3 - 1, n / 3 - 1, 0));
        write_model(folder_ / "sheet.obj", model_of({Surface::bezier(2, 2, points)}));
        EXPECT_TRUE(eventually([&] { return contents_of(folder_ / "display").ends_with('\n'); }));
        shell_ = fmt::format("cd '{}' && export XDG_CONFIG_HOME=\"$PWD\" DISPLAY=:{} && ", (folder_ / "").string(),
                             std::stoi("0" + contents_of(folder_ / "display")));
        viewer_.emplace(shell_ + "exec '" KNOTWORK_PROGRAM
                                 "' view sheet.obj --size 800x500 --eye=0,0,5 --up=0,1,0 --fov 53.13010235 --validate "
                                 "--log-frames >out 2>err");
        EXPECT_TRUE(eventually([&] { return shows_model_at(550, 250); })) << contents_of(folder_ / "err");
        xdotool("search --name Knotwork windowfocus --sync");
    }

    void xdotool(const std::string& words) {
        ASSERT_EQ(std::system((shell_ + "xdotool " + words).c_str()), 0) << words;
    }
    void drag(glm::ivec2 from, glm::ivec2 to) {
        xdotool(fmt::format("mousemove {} {} mousedown 1 mousemove {} {} mouseup 1", from.x, from.y, to.x, to.y));
    }

    /// Xvfb keeps its screen in a file, in the format of xwd.
    Image screen() const {
        const std::string dump = contents_of(folder_ / "Xvfb_screen0");
        Image image{1000, 700, {dump.end() - std::ptrdiff_t{4} * 1000 * 700, dump.end()}};
        for (std::size_t i = 0; i < image.pixels.size(); i += 4) std::swap(image.pixels[i], image.pixels[i + 2]);
        return image;
    }
    bool shows_model_at(unsigned x, unsigned y) const { return pixel_at(screen(), x, y).b > 110; }
    bool changes_from(const Image& before, std::size_t pixels) const {
        return eventually([&] { return count_differing(before, screen(), 30) > pixels; });
    }
    /// Returns once no frame has been drawn for a while.
    void settle() const {
        std::string log;
        EXPECT_TRUE(eventually([&] {
            std::this_thread::sleep_for(std::chrono::milliseconds(700));
            return std::exchange(log, contents_of(folder_ / "out")) == contents_of(folder_ / "out");
        }));
    }
    bool has_title(const std::string& title) {
        return std::system(fmt::format("{}xdotool search --name '^{}$' >/dev/null", shell_, title).c_str()) == 0;
    }
    void expect_clean_exit() {
        EXPECT_EQ(viewer_->exit_code(), 0);
        EXPECT_EQ(contents_of(folder_ / "err"), "");
    }

    Folder folder_;
    Process server_{fmt::format(
        "cd '{}' && exec Xvfb -displayfd 1 -fbdir . -screen 0 1000x700x24 -nolisten tcp >display 2>/dev/null",
        (folder_ / "").string())};
    std::string shell_;
    std::optional<Process> viewer_;
};

TEST_F(Window, TogglesPicksOrbitsResizesAndRests) {
    for (const char* key : {"w", "i", "h", "z"}) {
        const Image before = screen();
        xdotool(std::string("key ") + key);
        EXPECT_TRUE(changes_from(before, 150)) << key;
        settle();
    }
    xdotool("key w i h z z z z mousemove 500 200 click 1");
    EXPECT_TRUE(eventually([&] { return pixel_at(screen(), 500, 320).r > pixel_at(screen(), 500, 320).b + 60; }))
        << "a yellow isocurve runs through the click";
    xdotool("key Escape");
    drag({700, 400}, {700, 150});
    EXPECT_TRUE(eventually([&] { return !shows_model_at(550, 180); })) << "the sheet is seen from its side";
    xdotool("key 3 f c p search --name Knotwork windowsize 1000 700");
    EXPECT_TRUE(eventually([&] { return shows_model_at(650, 600); }));
    EXPECT_THAT(contents_of(folder_ / "out"), testing::HasSubstr("--up=0,0,1"));
    EXPECT_TRUE(std::filesystem::exists(folder_ / "knotwork-1.png"));
    xdotool("search --name Knotwork windowunmap --sync windowmap --sync windowfocus --sync");
    EXPECT_TRUE(eventually([&] { return shows_model_at(650, 600); }));

    settle();
    const std::string log = contents_of(folder_ / "out");
    xdotool("mousemove 900 50 sleep 0.5 mousemove 910 60 sleep 0.5");
    EXPECT_EQ(contents_of(folder_ / "out"), log);
    xdotool("key ctrl+q");
    expect_clean_exit();
}

TEST_F(Window, DragsUndoesSavesAndAsksBeforeLosingEdits) {
    xdotool("key n");
    drag({650, 250}, {750, 200});
    EXPECT_TRUE(eventually([&] { return pixel_at(screen(), 680, 240).r > 110; }));
    xdotool("key ctrl+z");
    EXPECT_TRUE(eventually([&] { return pixel_at(screen(), 680, 240).r < 70; }));
    EXPECT_TRUE(eventually([&] { return has_title("sheet.obj - Knotwork"); }));
    xdotool("key ctrl+y ctrl+s Return");
    ASSERT_TRUE(eventually([&] { return std::filesystem::exists(folder_ / "sheet-edited.obj"); }));
    EXPECT_TRUE(
        near(read_model(folder_ / "sheet-edited.obj").parts[0].faces[0].surface.points()[5], {2, 0.5, 0}, 1e-6));

    drag({450, 250}, {400, 250});
    xdotool("key ctrl+q Escape");
    EXPECT_TRUE(eventually([&] { return has_title(".sheet.obj - Knotwork"); }));
    xdotool("key ctrl+q s type other.json");
    xdotool("key Return");
    expect_clean_exit();
    EXPECT_TRUE(near(read_model(folder_ / "other.json").parts[0].faces[0].surface.points()[3], {-1.5, 0, 0}, 1e-6));
}

TEST_F(Window, ReloadsAChangedFileAndKeepsTheSceneIfItIsBad) {
    write_model(folder_ / "sheet.obj", model_of({make_sphere(2)}));
    EXPECT_TRUE(eventually([&] { return shows_model_at(400, 250); }));
    folder_.write("sheet.obj", "v 1 2\n");
    EXPECT_TRUE(eventually([&] { return pixel_at(screen(), 550, 14).r > 100 && pixel_at(screen(), 550, 14).g < 50; }))
        << "a red banner shows";
    EXPECT_TRUE(shows_model_at(400, 250));
    xdotool("key ctrl+o type /usr/share/opencascade/data/step/linkrods.step");
    xdotool("key Return ctrl+q");
    expect_clean_exit();
}

}  // namespace
}  // namespace knotwork::test
