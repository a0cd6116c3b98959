#include "cli/common.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>
#include <fstream>
#include <random>

#include "cli/pipeline_cache.hpp"
#include "cli/progress_bar.hpp"
#include "knotwork/gpu/evaluator.hpp"

namespace knotwork::cli {
namespace {

std::atomic<int> validation_messages = 0;

}  // namespace

ReadOptions read_options(const Arguments& arguments) {
    if (!is_known_encoding(arguments.encoding))
        throw UsageError(fmt::format("--encoding: '{}' is not a known character set", arguments.encoding));
    return {.threads = arguments.threads,
            .encoding = arguments.encoding,
            .hidden = arguments.hidden,
            .follow_references = !arguments.no_references,
            .reference_folder = arguments.reference_folder};
}

Loaded load(const std::string& path, const Arguments& arguments) {
    if (path.empty()) return {"the built-in scene", make_demo_model()};
    ReadReport report;
    Model model;
    {
        ReadOptions options = read_options(arguments);
        ProgressBar bar("reading");
        options.progress = [&](double share) { return bar.show(share); };
        model = read_model(path, options, &report);
    }
    std::vector<viewer::Warning> warnings;
    for (const Diagnostic& each : report.diagnostics) {
        const bool offers_flag = each.cause == Diagnostic::Cause::hidden && each.message.ends_with("left out");
        warnings.push_back(
            {viewer::kind_of(each), each.message + (offers_flag ? "; --hidden includes what is hidden" : "")});
    }
    print_warnings(path, warnings);
    return {path, std::move(model), report.missing.size()};
}

std::string face_name(const Part& part, std::size_t face) {
    if (face >= part.faces.size())
        return fmt::format("triangle set '{}' of part '{}'", part.triangle_sets[face - part.faces.size()].name,
                           part.name);
    const Face& own = part.faces[face];
    const std::string entity = own.source.entity == 0 ? "" : fmt::format(", entity {}", own.source.entity);
    return fmt::format("item {} (face '{}' of part '{}'{})", own.item, own.name, part.name, entity);
}

void print_warnings(const std::string& file, const std::vector<viewer::Warning>& warnings) {
    for (const std::string& line : viewer::gathered(file, warnings)) fmt::print(stderr, "knotwork: {}\n", line);
}

void report_failures(const Loaded& loaded, const std::vector<FaceFailure>& failures) {
    std::vector<viewer::Warning> warnings;
    warnings.reserve(failures.size());
    for (const FaceFailure& failure : failures)
        warnings.push_back({"left out", face_name(loaded.model.parts[failure.part], failure.face) +
                                            " is left out: " + failure.reason});
    print_warnings(loaded.name, warnings);
}

std::vector<double> parse_numbers(const std::string& text, const char* separators,
                                  std::initializer_list<std::size_t> counts, const char* option, const char* form) {
    std::vector<double> numbers;
    bool sound = true;
    for (std::size_t start = 0; sound && start <= text.size();) {
        const std::string word = text.substr(start, text.find_first_of(separators, start) - start);
        char* end = nullptr;
        numbers.push_back(std::strtod(word.c_str(), &end));
        sound = end != word.c_str() && std::strspn(end, " ") == std::strlen(end) && std::isfinite(numbers.back());
        start += word.size() + 1;
    }
    if (!sound || std::find(counts.begin(), counts.end(), numbers.size()) == counts.end()) {
        throw UsageError(fmt::format("{} takes {}, not '{}'", option, form, text));
    }
    return numbers;
}

IsocurveOptions parse_isocurves(const std::string& text) {
    if (text.empty() || text == "knots") return {.at_knots = !text.empty()};
    const std::vector<double> counts = parse_numbers(text, "xX", {1, 2}, "--isocurves", "NxM or 'knots'");
    for (const double count : counts) {
        if (count < 0 || count > 10'000 || count != std::floor(count))
            throw UsageError("--isocurves takes whole numbers from 0 to 10000");
    }
    return {static_cast<int>(counts.front()), static_cast<int>(counts.back())};
}

void protect_inputs(const Arguments& arguments, const std::filesystem::path& output) {
    std::error_code ignored;
    for (const std::string& input : arguments.files) {
        if (std::filesystem::equivalent(input, output, ignored))
            throw UsageError(fmt::format("{} is an input, and would be replaced", input));
    }
}

bool write_whole(const std::filesystem::path& path, std::string_view bytes) {
    std::error_code failure;
    const auto write = [&](const std::filesystem::path& to) {
        return (std::ofstream(to, std::ios::binary) << bytes << std::flush).good();
    };
    if (std::filesystem::is_other(path, failure) || std::filesystem::is_symlink(path, failure)) return write(path);
    const std::filesystem::path draft = path.string() + std::to_string(std::random_device()());
    const bool written = write(draft);
    if (written) std::filesystem::rename(draft, path, failure);
    const bool worked = written && !failure;
    std::filesystem::remove(draft, failure);
    return worked;
}

std::string lower_case(std::string text) {
    for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    return text;
}

gpu::DeviceOptions device_options(const Arguments& arguments) {
    gpu::DeviceOptions options{.select = arguments.device, .pipeline_cache_data = read_pipeline_cache()};
    if (arguments.validate) {
        options.on_validation_message = [](const std::string& message) {
            ++validation_messages;
            fmt::print(stderr, "knotwork: {}\n", message);
        };
    }
    return options;
}

void check_validation() {
    if (validation_messages > 0)
        throw std::runtime_error(fmt::format("the validation layers gave {} messages", validation_messages.load()));
}

std::unique_ptr<Evaluator> make_evaluator(const std::string& backend, const Arguments& arguments) {
    if (backend == "reference") return make_reference_evaluator();
    if (backend == "cpu") return make_cpu_evaluator(arguments.threads);
    return std::make_unique<gpu::ComputeEvaluator>(gpu::Device(device_options(arguments)));
}

}  // namespace knotwork::cli
