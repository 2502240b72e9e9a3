// The stand-in for the CUDA runtime: libcudart.so.12 and libcudart.so.13.
#include <chrono>
#include <cstdio>
#include <cstring>
#include <memory>
#include <string>

#include "device.h"
#include "ledger.h"

using namespace standin;

namespace {

enum Status { ok = 0, invalid = 1, noMemory = 2, oldDriver = 35, noDevice = 100, launchFailed = 719, badCapture = 901 };
constexpr int hostToDevice = 1;
constexpr char notYetWritten = '\xff';

// One recording of an event. Its time is negative until the stream has run up to it.
struct Mark {
  Stream* stream;
  size_t count;
  double ms;
};
struct Event {
  bool timed;
  std::shared_ptr<Mark> mark;
};
using Graph = std::vector<Work>;

int status(bool worked) { return worked ? ok : invalid; }

template <class T>
int make(T** made, const char* kind, const T& value = T()) {
  born(*made = new T(value), kind);
  return ok;
}

int allocateOrFail(void** address, Space space, size_t bytes, const char* fault) {
  auto lock = guard();
  if (fails(fault)) return noMemory;
  *address = allocate(space, bytes);
  return ok;
}

}  // namespace

extern "C" {

// The Makefile links this file twice, and makes standInCudaMajor an alias of the 12 or of the 13.
extern const int standInCuda12 = 12, standInCuda13 = 13;
extern const int standInCudaMajor;

int cudaRuntimeGetVersion(int* version) {
  *version = 1000 * standInCudaMajor;
  return ok;
}

int cudaDriverGetVersion(int* version) { return cudaRuntimeGetVersion(version); }

int cudaGetDeviceCount(int* count) {
  *count = 1;
  return faultNumber("status", fails("old-driver") ? oldDriver : fails("no-device") ? noDevice : ok);
}

int cudaDeviceGetPCIBusId(char* address, int length, int) {
  std::snprintf(address, length, "0000:65:00.0");
  return ok;
}

int cudaDeviceGetAttribute(int* value, int attribute, int) {
  constexpr int integrated = 18, major = 75, minor = 76;
  if (attribute == integrated) {
    *value = fails("jetson");
    return ok;
  }
  *value = attribute == major ? 8 : 7;
  return status(attribute == major || attribute == minor || violation("an unknown device attribute"));
}

int cudaGetLastError() { return ok; }

const char* cudaGetErrorString(int error) {
  return error == noMemory ? "out of memory" : error == noDevice ? "no device" : "the stand-in refused";
}

int cudaMalloc(void** address, size_t bytes) { return allocateOrFail(address, Space::device, bytes, "malloc"); }

int cudaHostAlloc(void** address, size_t bytes, unsigned) {
  return allocateOrFail(address, Space::pinned, bytes, "pin");
}

int cudaFree(void* address) {
  auto lock = guard();
  return status(release(Space::device, address));
}

int cudaFreeHost(void* address) {
  auto lock = guard();
  return status(release(Space::pinned, address));
}

int cudaStreamCreateWithFlags(Stream** stream, unsigned) { return make(stream, "stream"); }

int cudaStreamDestroy(Stream* stream) {
  auto lock = guard();
  return status(dies(stream, "stream") && (stream->queue.empty() || violation("a stream was freed with work queued")));
}

int cudaStreamSynchronize(Stream* stream) {
  auto lock = guard();
  return !alive(stream, "stream") ? invalid : synchronize(stream) ? ok : launchFailed;
}

int cudaMemcpyAsync(void* to, const void* from, size_t bytes, int kind, Stream* stream) {
  auto lock = guard();
  bool up = kind == hostToDevice;
  const char* source = resolve(up ? Space::pinned : Space::device, from, bytes);
  char* target = resolve(up ? Space::device : Space::pinned, to, bytes);
  if (!alive(stream, "stream") || !source || !target) return invalid;
  if (!up) std::memset(target, notYetWritten, bytes);
  const char* host = up ? source : target;
  auto copy = [=, before = std::string(host, bytes)] {
    // The host buffer may have changed because the same download was queued earlier and has run. That is allowed.
    bool repeated = !up && std::memcmp(source, target, bytes) == 0;
    if (!repeated && std::memcmp(before.data(), host, bytes) != 0)
      return violation("a buffer was changed before synchronisation");
    std::memcpy(target, source, bytes);
    return true;
  };
  enqueue(stream, {{to, from}, copy});
  return ok;
}

int cudaEventCreateWithFlags(Event** event, unsigned flags) {
  constexpr unsigned disableTiming = 2;
  return make(event, "event", Event{(flags & disableTiming) == 0, nullptr});
}

int cudaEventDestroy(Event* event) { return status(dies(event, "event")); }

int cudaEventRecord(Event* event, Stream* stream) {
  auto lock = guard();
  if (!alive(event, "event") || !alive(stream, "stream")) return invalid;
  event->mark = std::make_shared<Mark>(Mark{stream, stream->finished + stream->queue.size() + 1, -1});
  enqueue(stream,
          {{}, [mark = event->mark] {
             mark->ms =
                 std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now().time_since_epoch()).count();
             return true;
           }});
  return ok;
}

int cudaEventSynchronize(const Event* event) {
  auto lock = guard();
  if (!alive(event, "event") || !(event->mark || violation("an event was awaited before it was recorded")))
    return invalid;
  return synchronize(event->mark->stream, event->mark->count) ? ok : launchFailed;
}

int cudaStreamWaitEvent(Stream* stream, const Event* event, unsigned) {
  auto lock = guard();
  if (!alive(stream, "stream") || !alive(event, "event") ||
      !(event->mark || violation("a stream waits for an event that was not recorded")))
    return invalid;
  enqueue(stream, {{}, [mark = event->mark] { return synchronize(mark->stream, mark->count); }});
  return ok;
}

int cudaEventElapsedTime(float* ms, const Event* start, const Event* end) {
  auto lock = guard();
  auto hasTime = [](const Event* event) {
    return alive(event, "event") &&
           ((event->timed && event->mark && event->mark->ms >= 0) || violation("an event has no time yet"));
  };
  if (!hasTime(start) || !hasTime(end)) return invalid;
  *ms = static_cast<float>(end->mark->ms - start->mark->ms);
  return ok;
}

int cudaStreamBeginCapture(Stream* stream, int) {
  auto lock = guard();
  if (!alive(stream, "stream")) return invalid;
  stream->capturing = true;
  stream->captureBroken = false;
  stream->captured.clear();
  return ok;
}

int cudaStreamEndCapture(Stream* stream, Graph** graph) {
  auto lock = guard();
  if (!alive(stream, "stream")) return invalid;
  stream->capturing = false;
  *graph = nullptr;
  return stream->captureBroken ? badCapture : make(graph, "graph", stream->captured);
}

int cudaGraphInstantiateWithFlags(Graph** executable, const Graph* graph, unsigned long long) {
  return alive(graph, "graph") ? make(executable, "executable graph", *graph) : invalid;
}

int cudaGraphLaunch(const Graph* executable, Stream* stream) {
  auto lock = guard();
  if (!alive(executable, "executable graph") || !alive(stream, "stream")) return invalid;
  if (fails("enqueue")) return launchFailed;
  event("graph launch");
  for (Work work : *executable) {
    work.uses.push_back(executable);
    enqueue(stream, work);
  }
  return ok;
}

int cudaGraphDestroy(const Graph* graph) { return status(dies(graph, "graph")); }

int cudaGraphExecDestroy(const Graph* executable) {
  auto lock = guard();
  return status(idle(executable, "executable graph") && dies(executable, "executable graph"));
}
}
