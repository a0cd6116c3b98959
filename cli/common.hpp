#pragma once

#include <chrono>
#include <filesystem>

#include "cli/arguments.hpp"
#include "cli/warnings.hpp"
#include "knotwork/gpu/device.hpp"
#include "knotwork/io.hpp"

namespace knotwork::cli {

struct Loaded {
    std::string name;
    Model model{};
    std::size_t missing = 0;  ///< These and the next have been reported on standard error.
    std::size_t unsound = 0;
    bool verbose = false;
    std::vector<std::filesystem::path> referenced_files{};

    bool is_whole() const { return missing + unsound == 0; }
};

/// Throws `UsageError` for an encoding that is not known.
ReadOptions read_options(const InputArguments& arguments);

/// For a message.
std::string shown_name(const std::string& path);

/// With no path, the built-in scene, and with "-", standard input. It applies `--only`.
Loaded load(const std::string& path, const InputArguments& arguments);
/// The same, kept until the next call. The last model is never freed piece by piece, since the system takes memory
/// back all at once.
Loaded& load_for_job(const std::string& path, const InputArguments& arguments);
/// For a command that takes one model.
Loaded load(const InputArguments& arguments);

/// Throws `Error`, with a guess at what was meant, unless something in the model has this name.
void require_name(const Loaded& loaded, const std::string& name);

/// The faces and triangle sets of the parts, each part once; and those of all instances.
struct FaceCounts {
    explicit FaceCounts(const Model& model);
    /// For the end of a line that gives the second. It is empty if they are the same.
    std::string remark() const;

    std::size_t in_parts = 0;
    std::size_t in_instances = 0;
};

/// For a message. After the faces of a part come its triangle sets.
std::string face_name(const Part& part, std::size_t face);

/// One line on standard error, made safe for a terminal.
void warn(std::string_view message);

/// On standard error, gathered by kind.
void print_warnings(const Loaded& loaded, const std::vector<Warning>& warnings);

/// Names each on standard error.
void report_failures(const Loaded& loaded, const std::vector<FaceFailure>& failures);

/// Finite numbers with one of `separators` between them. Throws `UsageError` unless `counts` holds how many there are.
std::vector<double> parse_numbers(const std::string& text, const char* separators,
                                  std::initializer_list<std::size_t> counts, const char* option, const char* form);
glm::dvec3 parse_vector(const std::string& text, const char* option);
glm::dvec4 parse_section(const std::string& text);
IsocurveOptions parse_isocurves(const std::string& text);

/// Throws `UsageError` if writing `output` would replace one of the inputs.
void protect_inputs(const std::vector<std::string>& files, const std::filesystem::path& output);
/// The same for the files that an input refers to.
void protect_references(const Loaded& loaded, const std::filesystem::path& output);

/// To a file, or for "-", to standard output. Throws `Error` if it fails.
void write_text(const std::string& path, std::string_view text);

/// The one that takes the fewest edits to become `typed`; empty if none is near.
std::string nearest_word(const std::string& typed, const std::vector<std::string>& words);

std::string lower_case(std::string text);
inline std::string lower_extension(const std::filesystem::path& path) {
    return lower_case(path.extension().string());
}

gpu::DeviceOptions device_options(const DeviceArguments& arguments);
/// Throws if `--validate` saw any message.
void check_validation();

/// For `reference`, `cpu` or `gpu`.
std::unique_ptr<Evaluator> make_evaluator(const std::string& backend, int threads, const DeviceArguments& device);

class Stopwatch {
public:
    double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

private:
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace knotwork::cli
