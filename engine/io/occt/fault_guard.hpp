#pragma once

#include <functional>

namespace knotwork::io {

/// Runs `work` on a thread of its own and waits, so that what OpenCASCADE's readers do on damaged files is an error:
/// - A bad memory access becomes `Standard_Failure`. They are written to catch those, but only if the process turns its
///   signals over for good. This borrows the signals, and passes other threads' faults on.
/// - After `most_seconds` of processor time, the thread is put to sleep for ever and `Error` is thrown. Unwinding it
///   from an arbitrary instruction would free memory twice.
/// One thread at a time may call it.
void run_guarded(const std::function<void()>& work, double most_seconds);

}  // namespace knotwork::io
