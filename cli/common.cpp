#include "cli/common.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstring>
#include <numeric>
#include <utility>

#include <iostream>
#include "cli/pipeline_cache.hpp"
#include "cli/progress_bar.hpp"
#include "knotwork/bodies.hpp"
#include "knotwork/error.hpp"
#include "knotwork/gpu/evaluator.hpp"

namespace knotwork::cli {
namespace {

std::atomic<int> validation_messages = 0;

}  // namespace

void require_name(const Loaded& loaded, const std::string& name) {
    const std::vector<std::string> known = names_in(loaded.model);
    if (std::ranges::binary_search(known, name)) return;
    const std::string nearest = nearest_word(name, known);
    throw Error(ErrorCode::invalid_argument,
                fmt::format("{}: nothing in it is named '{}'; {}", loaded.name, name,
                            nearest.empty() ? "'knotwork info' lists the names" : "did you mean '" + nearest + "'?"));
}

FaceCounts::FaceCounts(const Model& model) {
    const auto count = [](const Part& part) { return part.faces.size() + part.triangle_sets.size(); };
    for (const Part& part : model.parts) in_parts += count(part);
    for (const Instance& instance : model.instances) in_instances += count(model.parts[instance.part]);
}

std::string FaceCounts::remark() const {
    return in_parts == in_instances
               ? ""
               : fmt::format("; counts are of all instances, and the parts have {} faces", in_parts);
}

ReadOptions read_options(const InputArguments& arguments) {
    if (!is_known_encoding(arguments.encoding))
        throw UsageError(fmt::format("--encoding: '{}' is not a known character set", arguments.encoding));
    return {.threads = arguments.threads,
            .encoding = arguments.encoding,
            .hidden = arguments.hidden,
            .follow_references = !arguments.no_references,
            .reference_folder = utf8_path(arguments.reference_folder)};
}

std::string shown_name(const std::string& path) {
    return path.empty() ? "the built-in scene" : path == "-" ? "standard input" : path;
}

Loaded load(const std::string& path, const InputArguments& arguments) {
    ReadReport report;
    Loaded loaded{.name = shown_name(path), .verbose = arguments.verbose};
    {
        ReadOptions options = read_options(arguments);
        ProgressBar bar("reading");
        options.progress = [&](double share) { return bar.show(share); };
        loaded.model = path.empty()  ? make_demo_model()
                       : path == "-" ? read_model(std::cin, "standard input", options, &report)
                                     : read_model(utf8_path(path), options, &report);
    }
    std::vector<Warning> warnings;
    for (const Diagnostic& each : report.diagnostics) {
        const bool is_hidden = each.cause == Diagnostic::Cause::hidden;
        // Nothing is wrong with a file that has only notes. But a user may well miss what is hidden.
        if (each.severity == Diagnostic::Severity::note && !is_hidden && !arguments.verbose) continue;
        const bool offers_flag = is_hidden && each.size > 0;
        warnings.push_back(
            {kind_of(each), each.message + (offers_flag ? "; --hidden includes what is hidden" : ""), each.size});
    }
    print_warnings(loaded, warnings);
    loaded.missing = report.missing.size();
    loaded.unsound = report.unsound.size();
    loaded.referenced_files = std::move(report.referenced_files);
    for (const std::string& name : arguments.only) require_name(loaded, name);
    if (!arguments.only.empty()) loaded.model = only_named(std::move(loaded.model), arguments.only);
    return loaded;
}

Loaded& load_for_job(const std::string& path, const InputArguments& arguments) {
    static Loaded& kept = *new Loaded;
    kept = {};
    return kept = load(path, arguments);
}

Loaded load(const InputArguments& arguments) {
    if (arguments.files.size() > 1)
        throw UsageError(fmt::format("this command takes one model, not {}", arguments.files.size()));
    return load(arguments.files.empty() ? "" : arguments.files[0], arguments);
}

std::string nearest_word(const std::string& typed, const std::vector<std::string>& words) {
    std::string nearest;
    std::size_t fewest = 2 + typed.size() / 3;
    for (const std::string& word : words) {
        // Levenshtein's table, a row at a time.
        std::vector<std::size_t> edits(word.size() + 1);
        std::iota(edits.begin(), edits.end(), 0);
        for (const unsigned char letter : typed) {
            std::size_t diagonal = edits[0]++;
            for (std::size_t k = 1; k <= word.size(); ++k) {
                const std::size_t changed =
                    diagonal + (std::tolower(letter) == std::tolower(static_cast<unsigned char>(word[k - 1])) ? 0 : 1);
                diagonal = std::exchange(edits[k], std::min({changed, edits[k] + 1, edits[k - 1] + 1}));
            }
        }
        if (edits.back() < fewest) std::tie(nearest, fewest) = std::pair(word, edits.back());
    }
    return nearest;
}

std::string face_name(const Part& part, std::size_t face) {
    const bool is_face = face < part.faces.size();
    const std::string& name = is_face ? part.faces[face].name : part.triangle_sets[face - part.faces.size()].name;
    const std::uint64_t entity =
        (is_face ? part.faces[face].source : part.triangle_sets[face - part.faces.size()].source).entity;
    std::vector<std::string> details;
    if (entity != 0) details.push_back(fmt::format("entity {}", entity));
    if (!name.empty()) details.push_back(fmt::format("face '{}'", name));
    if (!part.name.empty()) details.push_back(fmt::format("in part '{}'", part.name));
    const std::string what = is_face ? fmt::format("item {}", part.faces[face].item)
                                     : fmt::format("triangle set {}", face - part.faces.size());
    return details.empty() ? what : fmt::format("{} ({})", what, fmt::join(details, ", "));
}

void warn(std::string_view message) {
    std::fprintf(stderr, "knotwork: %s\n", escaped(message).c_str());
}

void print_warnings(const Loaded& loaded, const std::vector<Warning>& warnings) {
    for (const std::string& line : gathered(loaded.name, warnings, loaded.verbose)) warn(line);
}

void report_failures(const Loaded& loaded, const std::vector<FaceFailure>& failures) {
    std::vector<Warning> warnings;
    warnings.reserve(failures.size());
    for (const FaceFailure& failure : failures)
        warnings.push_back({"left out", face_name(loaded.model.parts[failure.part], failure.face) +
                                            " is left out: " + failure.reason});
    print_warnings(loaded, warnings);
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

glm::dvec3 parse_vector(const std::string& text, const char* option) {
    const std::vector<double> v = parse_numbers(text, ",", {3}, option, "X,Y,Z");
    return {v[0], v[1], v[2]};
}

glm::dvec4 parse_section(const std::string& text) {
    const std::vector<double> v = parse_numbers(text, ",", {4}, "--section", "A,B,C,D");
    if (v[0] == 0 && v[1] == 0 && v[2] == 0) throw UsageError("--section must have a direction");
    return {v[0], v[1], v[2], v[3]};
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

void protect_inputs(const std::vector<std::string>& files, const std::filesystem::path& output) {
    std::error_code ignored;
    for (const std::string& input : files) {
        if (output != "-" && std::filesystem::equivalent(utf8_path(input), output, ignored))
            throw UsageError(fmt::format("{} is an input, and would be replaced", input));
    }
}

void protect_references(const Loaded& loaded, const std::filesystem::path& output) {
    std::error_code ignored;
    for (const std::filesystem::path& file : loaded.referenced_files) {
        if (output != "-" && std::filesystem::equivalent(file, output, ignored))
            throw UsageError(fmt::format("{} is part of {}, and would be replaced", output.string(), loaded.name));
    }
}

void write_text(const std::string& path, std::string_view text) {
    if (path != "-") return write_cleanly([&](const Progress& /*progress*/) { write_file(utf8_path(path), text); });
    if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size())
        throw Error(ErrorCode::file_access, "standard output: it could not be written");
}

std::string lower_case(std::string text) {
    for (char& c : text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    return text;
}

gpu::DeviceOptions device_options(const DeviceArguments& arguments) {
    gpu::DeviceOptions options{.select = arguments.select, .pipeline_cache_data = read_pipeline_cache()};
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

std::unique_ptr<Evaluator> make_evaluator(const std::string& backend, int threads, const DeviceArguments& device) {
    if (backend == "reference") return make_reference_evaluator();
    if (backend == "cpu") return make_cpu_evaluator(threads);
    return std::make_unique<gpu::ComputeEvaluator>(gpu::Device(device_options(device)));
}

}  // namespace knotwork::cli
