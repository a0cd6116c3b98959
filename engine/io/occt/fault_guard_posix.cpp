#include <OSD_SIGSEGV.hxx>
#include <Standard_ErrorHandler.hxx>
#include <array>
#include <csignal>
#include <vector>

#include "io/occt/fault_guard.hpp"

namespace knotwork::io {
namespace {

constexpr std::array fault_signals{SIGSEGV, SIGBUS, SIGFPE};
std::array<struct sigaction, fault_signals.size()> previous_actions;
thread_local bool is_guarded = false;

void on_fault(int signal, siginfo_t* info, void* context) {
    if (is_guarded && Standard_ErrorHandler::IsInTryBlock()) OSD_SIGSEGV::NewInstance("the data is damaged")->Jump();
    for (std::size_t i = 0; i < fault_signals.size(); ++i) {
        if (fault_signals[i] != signal) continue;
        const struct sigaction& previous = previous_actions[i];
        // Otherwise the fault happens again on return, and meets the old action.
        if ((previous.sa_flags & SA_SIGINFO) != 0) return previous.sa_sigaction(signal, info, context);
        sigaction(signal, &previous, nullptr);
    }
}

class BorrowedSignals {
public:
    BorrowedSignals() {
        // A stack that has overflowed has no room for the handler.
        const stack_t spare{spare_stack_.data(), 0, spare_stack_.size()};
        sigaltstack(&spare, &previous_stack_);
        struct sigaction action {};
        action.sa_sigaction = on_fault;
        action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
        for (std::size_t i = 0; i < fault_signals.size(); ++i)
            sigaction(fault_signals[i], &action, &previous_actions[i]);
        is_guarded = true;
    }
    BorrowedSignals(const BorrowedSignals&) = delete;
    BorrowedSignals& operator=(const BorrowedSignals&) = delete;
    ~BorrowedSignals() {
        is_guarded = false;
        for (std::size_t i = 0; i < fault_signals.size(); ++i)
            sigaction(fault_signals[i], &previous_actions[i], nullptr);
        sigaltstack(&previous_stack_, nullptr);
    }

private:
    std::vector<char> spare_stack_ = std::vector<char>(1U << 17U);
    stack_t previous_stack_{};
};

}  // namespace

void run_guarded(const std::function<void()>& work) {
    const BorrowedSignals borrowed;
    OCC_CATCH_SIGNALS
    work();
}

}  // namespace knotwork::io
