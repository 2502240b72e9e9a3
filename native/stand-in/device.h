// Device and pinned memory, and streams that defer their work.
#pragma once
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <vector>

namespace standin {

enum class Space { device, pinned };

// The host cannot read device memory, nor pinned memory that was freed: it crashes.
void* allocate(Space space, size_t bytes);
bool release(Space space, void* address);
// Where a span really is. Null, and a violation, unless it lies inside one live allocation.
char* resolve(Space space, const void* address, size_t bytes);

struct Work {
  // The addresses and objects that must stay until it has run.
  std::vector<const void*> uses;
  std::function<bool()> run;
};

struct Stream {
  std::deque<Work> queue;
  size_t finished = 0;
  bool capturing = false;
  bool captureBroken = false;
  std::vector<Work> captured;
};

void enqueue(Stream* stream, const Work& work);
// Runs what is queued, until the stream has finished `count` pieces in its life, and returns whether they all worked.
bool synchronize(Stream* stream, size_t count = SIZE_MAX);
// False, and a violation, if queued work uses this. The work of `except` does not count.
bool idle(const void* used, const char* kind, const Stream* except = nullptr);

}  // namespace standin
