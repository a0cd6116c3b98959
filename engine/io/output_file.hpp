#pragma once

#include <filesystem>
#include <fstream>
#include <functional>

namespace knotwork::io {

/// Lets `write` fill a file beside `path`, and only then puts that in its place. Errors name the path.
/// `progress` is asked whether to go on as the bytes arrive.
void replace_file(const std::filesystem::path& path, const std::function<void(std::ostream&)>& write,
                  const std::function<bool(double)>& progress = {});

/// Flushes it, and throws `Error` if that or any write failed.
void check_written(std::ostream& stream);

/// Collects small pieces, since each write to a stream has a cost.
class ByteBuffer {
public:
    explicit ByteBuffer(std::ostream& stream) : stream_(stream) {}
    ByteBuffer(const ByteBuffer&) = delete;
    ByteBuffer& operator=(const ByteBuffer&) = delete;
    ~ByteBuffer() {
        try {
            flush();
        } catch (const std::exception&) {
            // The stream has failed, and stays so for whoever checks it.
        }
    }

    void text(std::string_view bytes) {
        bytes_.append(bytes);
        if (bytes_.size() > 1U << 16U) flush();
    }

    template <class Value>
    void raw(const Value& value) {
        text({reinterpret_cast<const char*>(&value), sizeof value});
    }

private:
    void flush() {
        stream_.write(bytes_.data(), static_cast<std::streamsize>(bytes_.size()));
        bytes_.clear();
    }

    std::ostream& stream_;
    std::string bytes_;
};

}  // namespace knotwork::io
