#pragma once

/// Marks what a shared library exports. All else is hidden.
#if !defined(_WIN32)
#define KNOTWORK_API __attribute__((visibility("default")))
#elif defined(KNOTWORK_BUILDING_DLL)
#define KNOTWORK_API __declspec(dllexport)
#else
#define KNOTWORK_API
#endif

/// Marks what one of Knotwork's libraries exports only for another. It may change in any release.
#define KNOTWORK_INTERNAL KNOTWORK_API

/// Keeps a type within an exported class from being exported with it.
#ifdef _WIN32
#define KNOTWORK_HIDDEN
#else
#define KNOTWORK_HIDDEN __attribute__((visibility("hidden")))
#endif
