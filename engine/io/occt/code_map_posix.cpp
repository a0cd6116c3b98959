#include <link.h>
#include <ucontext.h>

#include <algorithm>
#include <span>
#include <string_view>

#include "io/occt/code_map.hpp"

namespace knotwork::io {
namespace {

std::uintptr_t instruction_of([[maybe_unused]] const ucontext_t& context) {
#if defined(__x86_64__)
    return context.uc_mcontext.gregs[REG_RIP];
#elif defined(__aarch64__)
    return context.uc_mcontext.pc;
#else
    return 0;
#endif
}

}  // namespace

CodeMap::CodeMap() {
    const auto note = [](dl_phdr_info* library, std::size_t /*size*/, void* map) {
        if (std::string_view(library->dlpi_name).find("/libTK") == std::string_view::npos) return 0;
        for (const auto& segment : std::span(library->dlpi_phdr, library->dlpi_phnum)) {
            const std::uintptr_t start = library->dlpi_addr + segment.p_vaddr;
            if ((segment.p_flags & PF_X) != 0)
                static_cast<CodeMap*>(map)->ranges_.emplace_back(start, start + segment.p_memsz);
        }
        return 0;
    };
    dl_iterate_phdr(note, this);
}

bool CodeMap::holds(const void* signal_context) const {
    const std::uintptr_t at = instruction_of(*static_cast<const ucontext_t*>(signal_context));
    return std::any_of(ranges_.begin(), ranges_.end(),
                       [&](const auto& range) { return range.first <= at && at < range.second; });
}

}  // namespace knotwork::io
