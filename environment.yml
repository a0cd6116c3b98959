# Everything to build and test Knotwork on Linux, with no root:
#     conda env create -f environment.yml && conda activate knotwork && ./run test
# On macOS and Windows, remove the last group first.
name: knotwork
channels:
  - conda-forge
dependencies:
  - cxx-compiler
  - cmake
  - ninja
  - shaderc
  - cli11
  - fast_float
  - fmt
  - glfw
  - glm
  - imgui
  - libdeflate
  - libhwy
  - libvulkan-headers
  - libvulkan-loader
  - libzip
  - meshoptimizer
  - nlohmann_json
  - zlib
  # For the tests.
  - assimp
  - gmock
  - gtest
  - libpng
  - python=3.13
  - vulkan-validation-layers
  # A driver and a display, for the tests on Linux.
  - mesa-lavapipe
  - xdotool
  - xorg-libx11
  - xorg-xorgproto
  - xorg-xvfb-server
