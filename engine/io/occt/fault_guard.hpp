#pragma once

#include <functional>

namespace knotwork::io {

/// Runs `work`, and turns a bad memory access on this thread into `Standard_Failure`. OpenCASCADE's readers make those
/// on damaged files, and are written to catch them, but only if the process turns its signals over to it for good.
/// This borrows the signals just while `work` runs, and passes other threads' faults on. One thread at a time may call
/// it.
void run_guarded(const std::function<void()>& work);

}  // namespace knotwork::io
