# actionlint accepts this, but it has not yet run. Nothing else has tried MSVC or macOS.
name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    strategy:
      fail-fast: false
      matrix:
        include:
          - {image: 'debian:12', command: .ci/run}
          - {image: 'debian:13', command: ./run test}
          - {image: 'debian:12', command: ./run arm}
          - {image: 'debian:12', command: ./run windows}
    container: ${{ matrix.image }}
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
        with:
          # The checks of compatibility need the released commit.
          fetch-depth: 0
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: ${{ matrix.command }}

  # These runners have no Vulkan device.
  native:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-2022, macos-15]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash -el {0}
    steps:
      - uses: actions/checkout@v4
      - uses: conda-incubator/setup-miniconda@v3
        with:
          miniforge-version: latest
      # CMake fetches the libraries.
      - run: conda install --yes shaderc
      - name: The program
        run: |
          cmake -S . -B build -DCMAKE_BUILD_TYPE=Release -DKNOTWORK_FETCH=ALWAYS
          cmake --build build --config Release --parallel 3
          cmake --install build --config Release --prefix installed
          installed/bin/knotwork mesh examples/bearing.step -o bearing.glb --verify
      - name: The CPU tests
        run: |
          cmake -S . -B build -DKNOTWORK_GPU=OFF -DKNOTWORK_TESTS=ON -DKNOTWORK_OCCT=OFF
          cmake --build build --config Release --parallel 3
          ctest --test-dir build --build-config Release --output-on-failure
