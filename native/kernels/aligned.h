// Memory that vectors can be loaded from quickly.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace nadir {

// Zeroed bytes that start on a cache line.
class AlignedBytes {
 public:
  explicit AlignedBytes(std::size_t bytes = 0) : lines_((bytes + sizeof(Line) - 1) / sizeof(Line)) {}

  std::size_t size() const { return lines_.size() * sizeof(Line); }

  template <typename Value>
  Value* as() {
    return reinterpret_cast<Value*>(lines_.data());
  }

  const void* data() const { return lines_.data(); }

 private:
  struct alignas(64) Line {
    uint8_t bytes[64];
  };

  std::vector<Line> lines_;
};

}  // namespace nadir
