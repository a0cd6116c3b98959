# shellcheck shell=bash
# For the builds that take no library from the system. Debian 13 has the sources of the releases that
# cmake/dependencies.cmake pins, so they are unpacked from its archive and given to CMake as local folders.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
sources=$root/build/sources
declare -A source_packages=(
    [GLM]=glm [FMT]=fmtlib [HWY]=highway [JSON]=nlohmann-json3 [ZLIB]=zlib [DEFLATE]=libdeflate
    [ZIP]=libzip [CLI11]=cli11 [GLFW]=glfw3 [IMGUI]=imgui [GOOGLETEST]=googletest [MESHOPTIMIZER]=meshoptimizer
)

# private_apt FOLDER [OPTIONS]: goes to that folder, and sets `apt` to a command that leaves the system's lists alone.
private_apt() {
    mkdir -p "$1/lists/partial"
    cd "$1" || return
    apt=(apt-get -qq -o Dir::State::Lists="$1/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$1"
        -o APT::Sandbox::User="$(id -un)" "${@:2}")
    "${apt[@]}" update
}

unpack_sources() {
    local package address file checksum list=$sources/list
    mkdir -p "$sources"
    echo "deb-src [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] http://deb.debian.org/debian trixie main" >"$list"
    private_apt "$sources/apt" -o Dir::Etc::SourceList="$list" -o Dir::Etc::SourceParts=/dev/null
    for package in "${source_packages[@]}"; do
        # Only the makers' own archive, without Debian's changes.
        read -r address file _ checksum < <("${apt[@]}" source --print-uris "$package" | grep '\.orig\.tar\.[a-z]* ')
        /usr/lib/apt/apt-helper -qq -o APT::Sandbox::User="$(id -un)" download-file "${address//\'/}" "$PWD/got-$file" "$checksum"
        mkdir -p "$sources/$package"
        tar -xf "got-$file" -C "$sources/$package" --strip-components=1
    done
    touch "$sources/whole"
}

# build_from_sources NAME [OPTIONS]: builds in build/NAME, with tests and warnings as errors.
build_from_sources() {
    [[ -f $sources/whole ]] || (unpack_sources)
    # Vulkan's headers are the same for every system, but a cross compiler must not see the rest of /usr/include.
    mkdir -p "$sources/vulkan/include"
    ln -sf /usr/include/{vulkan,vk_video} "$sources/vulkan/include"
    local name folders=(-DFETCHCONTENT_SOURCE_DIR_VULKAN="$sources/vulkan")
    for name in "${!source_packages[@]}"; do
        folders+=("-DFETCHCONTENT_SOURCE_DIR_$name=$sources/${source_packages[$name]}")
    done
    cmake -S "$root" -B "$root/build/$1" --preset portable -DKNOTWORK_WERROR=ON -DKNOTWORK_OCCT=OFF \
        --no-warn-unused-cli "${folders[@]}" "${@:2}"
    cmake --build "$root/build/$1" --parallel "$(nproc)"
}

test_build() {
    "$root/tests/with-display" ctest --test-dir "$root/build/$1" --output-on-failure --parallel "$(nproc)" "${@:2}"
    local log=$root/build/$1/Testing/Temporary/LastTest.log
    echo "$1: $(grep -c '^\[       OK \]' "$log") tests passed, and $(grep -c '^\[  SKIPPED \].* ms)' "$log") were skipped"
}
