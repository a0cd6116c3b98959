#include <sys/stat.h>

#include <glm/ext/matrix_transform.hpp>
#include <set>

#include "tests/viewer/window/window_fixture.hpp"

namespace knotwork::test {
namespace {

TEST_F(Window, TogglesPicksOrbitsResizesAndRests) {
    for (const char* key : {"w", "i", "h", "z"}) {
        const Image before = screen();
        xdotool(std::string("key ") + key);
        EXPECT_TRUE(changes_from(before, 150)) << key;
        wait_until_idle();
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

    // A software driver's last frame is the smooth one, which may take longer than `wait_until_idle` waits.
    const auto is_smooth = [&] {
        const std::string frames = contents_of(folder_ / "out");
        return frames.rfind("smooth model") + std::string("smooth ").size() == frames.rfind("model and");
    };
    EXPECT_TRUE(gpu::list_devices().at(0).is_hardware || eventually(is_smooth));
    wait_until_idle();
    const Image plain = screen();
    xdotool("mousemove 890 70");
    EXPECT_TRUE(changes_from(plain, 1500)) << "the face under the cursor is outlined";
    wait_until_idle();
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

TEST_F(Window, AWindowWithNoSrgbFormatLooksTheSame) {
    wait_until_idle();
    const Image usual = screen();
    folder_.write("unorm", "");
    start_with_faulty_driver();
    wait_until_idle();
    for (const glm::uvec2 place : {glm::uvec2(550, 250), {720, 250}, {290, 490}})
        EXPECT_TRUE(near(pixel_at(screen(), place.x, place.y), pixel_at(usual, place.x, place.y), 4)) << place.x;
}

TEST_F(Window, ALostDeviceLosesNoEdits) {
    start_with_faulty_driver();
    xdotool("key n");
    wait_until_idle();
    drag({550, 250}, {600, 200});
    ASSERT_TRUE(eventually([&] { return has_title("\\*sheet.obj - Knotwork"); }));
    folder_.write("lose", "");
    // A drag ends when the device is lost, so this one waits until other frames have met the loss.
    xdotool("key w");
    wait_until_idle();
    xdotool("key w");
    drag({750, 450}, {750, 200});
    EXPECT_TRUE(eventually([&] { return shows_model_at(550, 250) && !shows_model_at(550, 170); }))
        << "it has turned, on a new device";
    EXPECT_FALSE(std::filesystem::exists(folder_ / "lose"));
    EXPECT_TRUE(viewer_->is_running() && has_title("\\*sheet.obj - Knotwork"));

    // If they keep failing, it gives up.
    EXPECT_TRUE(eventually([&] {
        folder_.write("lose", "");
        xdotool("key w");
        return !viewer_->is_running();
    }));
    EXPECT_EQ(viewer_->exit_code(), 1);
    EXPECT_THAT(contents_of(folder_ / "err"), testing::HasSubstr("sheet-recovered-1.obj"));
    EXPECT_TRUE(near(read_model(folder_ / "sheet-recovered-1.obj").parts[0].faces[0].surface.points()[4],
                     Vec(0.5, 0.5, 0), 0.03));
}

TEST_F(Window, ThePanelWorksWhileAFrameTakesForEver) {
    start_with_faulty_driver();
    wait_until_idle();
    folder_.write("stall", "");
    drag({750, 450}, {750, 200});
    wait_until_idle();
    const Image before = screen();
    xdotool("key t");
    EXPECT_TRUE(changes_from(before, 2000)) << "another tab is in front";
    EXPECT_TRUE(shows_model_at(550, 170)) << "the picture has not turned yet";
    std::filesystem::remove(folder_ / "stall");
    EXPECT_TRUE(eventually([&] { return !shows_model_at(550, 170); }));
    xdotool("key ctrl+q");
    expect_clean_exit();
}

TEST_F(Window, ShowsPartsWhileItIsStillReadingAndTakesThemBackIfCancelled) {
    Model balls = model_of({make_sphere(2)});
    add_part(balls, model_of({make_sphere(0.2)}).parts[0], glm::translate(glm::dmat4(1), {2.3, 0, 0}));
    write_model(folder_ / "balls.step", balls);
    // The second input is a pipe that nothing writes to, so reading cannot end.
    ASSERT_EQ(mkfifo((folder_ / "never.step").c_str(), S_IRWXU), 0);
    viewer_.reset();
    ASSERT_TRUE(eventually([&] { return !shows_model_at(550, 250); }));
    viewer_.emplace(shell_ + "exec '" KNOTWORK_PROGRAM "' view balls.step - --size 800x500 0<>never.step >out 2>err");
    EXPECT_TRUE(eventually([&] { return shows_model_at(550, 230); }));
    EXPECT_TRUE(has_title("Knotwork")) << "no document is open yet";
    xdotool("search --name Knotwork windowfocus --sync key Escape");
    EXPECT_TRUE(eventually([&] { return !shows_model_at(550, 230); }));
}

bool is_plain(glm::ivec4 pixel) {
    return pixel.r > 130 && std::abs(pixel.b - pixel.r) < 40;
}

bool is_marked(glm::ivec4 pixel) {
    return pixel.b > pixel.r + 70;
}

bool is_background(glm::ivec4 pixel) {
    return pixel.r < 65 && pixel.b < 65;
}

TEST_F(Window, FindsMarksHidesGhostsRecoloursAndExportsTheDroppedParts) {
    drop_four_cubes();
    xdotool("key t");
    click(150, 172);
    xdotool("type right");
    xdotool("key Return");
    click(150, 218);
    EXPECT_TRUE(comes_to_show(440, 85, is_marked) && comes_to_show(660, 85, is_marked));
    EXPECT_TRUE(is_plain(pixel_at(screen(), 440, 400)));
    xdotool("key d");
    EXPECT_TRUE(comes_to_show(440, 85, is_background));
    click(200, 114);
    xdotool("type two.stl");
    xdotool("key Return");
    ASSERT_TRUE(eventually([&] { return std::filesystem::exists(folder_ / "two.stl"); }));
    EXPECT_EQ(std::filesystem::file_size(folder_ / "two.stl"), 84U + 50 * 24);

    click(660, 400);
    EXPECT_TRUE(comes_to_show(660, 415, is_marked));
    click(137, 85);
    EXPECT_TRUE(
        comes_to_show(660, 415, [](glm::ivec4 pixel) { return pixel.r > 65 && pixel.r < 130 && !is_marked(pixel); }));
    xdotool("key g");
    click(217, 85);
    click(400, 140);
    click(150, 470);
    EXPECT_TRUE(comes_to_show(660, 415, [](glm::ivec4 pixel) { return std::abs(pixel.r - pixel.b) > 60; }));
    xdotool("key l");
    EXPECT_TRUE(comes_to_show(550, 250, std::not_fn(is_background))) << "it fills the view alone";
    xdotool("key a f");
    EXPECT_TRUE(comes_to_show(440, 85, is_plain) && comes_to_show(550, 250, is_background));
    xdotool("key ctrl+q");
    expect_clean_exit();
}

TEST_F(Window, MeasuresCopiesExplodesAndDragsASection) {
    drop_four_cubes();
    xdotool("key m");
    click(440, 85);
    click(660, 85);
    EXPECT_TRUE(row_reads(222, "10 mm"));
    xdotool("key Escape t");
    click(102, 144);
    EXPECT_TRUE(comes_to_show(480, 120, is_background) && comes_to_show(440, 85, is_plain)) << "they are further apart";
    click(14, 144);
    EXPECT_TRUE(comes_to_show(480, 120, is_plain));

    xdotool("key x");
    EXPECT_TRUE(comes_to_show(440, 400, is_background));
    wait_until_idle();
    drag({550, 250}, {550, 85});
    EXPECT_TRUE(comes_to_show(440, 105, is_background) && comes_to_show(440, 65, is_plain));
    // From the front, the cut is as bright as a face and hatched. With no cap, the inside would show.
    click(351, 479);
    wait_until_idle();
    std::set<int> shades;
    for (unsigned x = 430; x < 450; ++x) shades.insert(pixel_at(screen(), x, 250).r / 8);
    EXPECT_GT(shades.size(), 1U);
    xdotool("key ctrl+q");
    expect_clean_exit();
}

TEST_F(Window, SmoothsAPictureAtRestAndKeepsItsSettings) {
    drop_four_cubes();
    EXPECT_TRUE(eventually([&] { return contents_of(folder_ / "out").find("smooth") != std::string::npos; }));
    click(161, 383);
    EXPECT_TRUE(comes_to_show(550, 250, [](glm::ivec4 pixel) { return pixel.r > 220; }));
    xdotool("key ctrl+q");
    expect_clean_exit();

    viewer_.emplace(shell_ + "exec '" KNOTWORK_PROGRAM "' view sheet.obj --size 800x500 >out 2>err");
    ASSERT_TRUE(eventually([&] { return has_title("sheet.obj - Knotwork"); }));
    EXPECT_TRUE(comes_to_show(790, 10, [](glm::ivec4 pixel) { return pixel.r > 220; }));
    xdotool("search --name Knotwork windowfocus --sync");
    click(72, 21);
    click(130, 60);
    EXPECT_TRUE(eventually([&] { return has_title("hierarchy.step - Knotwork"); })) << "it is the second recent file";
    xdotool("key ctrl+q");
    expect_clean_exit();
}

TEST_F(Window, ReloadsAChangedFileAndKeepsTheSceneIfItIsBad) {
    write_model(folder_ / "sheet.obj", model_of({make_sphere(2)}));
    EXPECT_TRUE(eventually([&] { return shows_model_at(400, 250); }));
    folder_.write("sheet.obj", "v 1 2\n");
    EXPECT_TRUE(eventually([&] { return pixel_at(screen(), 550, 14).r > 100 && pixel_at(screen(), 550, 14).g < 50; }))
        << "a red banner shows";
    EXPECT_TRUE(shows_model_at(400, 250));
    xdotool("key ctrl+o type " + sample("step/linkrods.step").string());
    xdotool("key Return ctrl+q");
    expect_clean_exit();
}

}  // namespace
}  // namespace knotwork::test
