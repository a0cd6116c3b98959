#include <fmt/format.h>

#include <algorithm>

#include "cli/outputs.hpp"

namespace knotwork::cli {

ExitCode convert(const ConvertArguments& arguments) {
    const std::vector<Job> jobs = list_jobs(arguments.input, arguments.output, {"step", "obj", "json"});
    protect_other_assemblies(arguments.input, jobs);
    const Outcomes outcomes = for_each_input(inputs_of(arguments.input.files), [&](std::size_t j) {
        const Loaded& loaded = load_for_job(jobs[j].input, arguments.input);
        const Output& output = jobs[j].output;
        const Model& model = loaded.model;
        protect_references(loaded, output.path);
        output.write(model);
        std::size_t faces = 0;
        std::size_t curves = 0;
        for (const Instance& instance : model.instances) {
            const Part& part = model.parts[instance.part];
            faces += part.faces.size();
            for (const TriangleSet& set : part.triangle_sets) faces += set.triangles.size();
            curves += part.curves.size();
        }
        const auto has_colour = [](const auto& item) { return item.colour.has_value(); };
        const bool has_more = !model.tree.empty() || std::ranges::any_of(model.parts, [&](const Part& part) {
            return has_colour(part) || std::ranges::any_of(part.faces, has_colour);
        });
        if (output.format != "step" && has_more)
            warn(fmt::format("{}: .{} holds no tree or colours; .step keeps them", loaded.name, output.format));
        if (output.format == "step" && model.metres_per_unit == 0)
            warn(loaded.name + ": it names no unit, and is taken to be in millimetres");
        fmt::print(summary_stream(arguments.output), "{}: {} faces and {} curves{}\n", output.name(), faces, curves,
                   FaceCounts(model).remark());
        return loaded.is_whole() ? done : incomplete;
    });
    return outcomes.worst;
}

}  // namespace knotwork::cli
