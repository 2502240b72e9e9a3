#include "device.h"

#include <sys/mman.h>

#include <algorithm>
#include <map>
#include <set>

#include "ledger.h"

namespace standin {
namespace {

struct Allocation {
  Space space;
  size_t bytes;
  char* backing;
};

auto& allocations = *new std::map<const char*, Allocation>;
auto& busyStreams = *new std::set<Stream*>;

const char* kindOf(Space space) { return space == Space::device ? "device memory" : "pinned memory"; }

char* map(void* at, size_t bytes, int protection) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (at ? MAP_FIXED : 0);
  return static_cast<char*>(mmap(at, bytes, protection, flags, -1, 0));
}

}  // namespace

void* allocate(Space space, size_t bytes) {
  char* backing = map(nullptr, bytes, PROT_READ | PROT_WRITE);
  char* address = space == Space::device ? map(nullptr, bytes, PROT_NONE) : backing;
  allocations[address] = {space, bytes, backing};
  born(address, kindOf(space));
  return address;
}

bool release(Space space, void* address) {
  if (!idle(address, kindOf(space)) || !dies(address, kindOf(space))) return false;
  auto found = allocations.find(static_cast<char*>(address));
  map(found->second.backing, found->second.bytes, PROT_NONE);
  allocations.erase(found);
  return true;
}

char* resolve(Space space, const void* address, size_t bytes) {
  auto after = allocations.upper_bound(static_cast<const char*>(address));
  if (after != allocations.begin()) {
    const auto& [start, allocation] = *std::prev(after);
    size_t offset = static_cast<const char*>(address) - start;
    if (allocation.space == space && offset + bytes <= allocation.bytes) return allocation.backing + offset;
  }
  violation(std::string("a span lies outside all live ") + kindOf(space));
  return nullptr;
}

void enqueue(Stream* stream, const Work& work) {
  if (stream->capturing) {
    stream->captured.push_back(work);
  } else {
    stream->queue.push_back(work);
    busyStreams.insert(stream);
  }
}

bool synchronize(Stream* stream, size_t count) {
  bool worked = !stream->capturing || violation("a stream was synchronised during its capture");
  for (; !stream->queue.empty() && stream->finished < count; stream->queue.pop_front(), stream->finished++)
    worked = worked && stream->queue.front().run();
  if (stream->queue.empty()) busyStreams.erase(stream);
  return worked;
}

bool idle(const void* used, const char* kind, const Stream* except) {
  auto usesIt = [used](const Work& work) { return std::count(work.uses.begin(), work.uses.end(), used) > 0; };
  auto busyWithIt = [&](const Stream* stream) {
    return stream != except && std::any_of(stream->queue.begin(), stream->queue.end(), usesIt);
  };
  return std::none_of(busyStreams.begin(), busyStreams.end(), busyWithIt) ||
         violation(std::string(kind) + " is still used by queued work");
}

}  // namespace standin
