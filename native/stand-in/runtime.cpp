// The stand-in for the part of libnvinfer that loads and runs plans.
#include <algorithm>
#include <cstring>
#include <map>
#include <memory>
#include <stdexcept>

#include "abi.h"
#include "device.h"
#include "network.h"

using namespace standin;

namespace {

constexpr uintptr_t alignment = 256;
// The optimal size that a plan reports if its input may have any size.
constexpr int64_t optimalSide = 64;

struct Runtime : Plain {
  static constexpr const char* kind = "runtime";
  Logger* logger;
  int dlaCore;
};

struct Engine {
  static constexpr const char* kind = "engine";
  Logger* logger;
  std::string precision;
  std::shared_ptr<Network> network;
  int contexts = 0;

  void release(const void*) { network.reset(); }
};

struct Profiler : Versioned {
  virtual void reportLayerTime(const char* name, float ms) = 0;
};

struct Context {
  static constexpr const char* kind = "context";
  const Engine* engine;
  std::vector<Tensor> tensors;
  std::map<std::string, void*> addresses;
  bool hasRun;
  Profiler* profiler;
  bool isSecond;

  static void release(const void* handle) { idle(handle, kind); }
};

bool isOpen(const Tensor& tensor) {
  return tensor.shape.empty() || std::count(tensor.shape.begin(), tensor.shape.end(), -1) > 0;
}

const Tensor& named(const std::vector<Tensor>& tensors, const char* name) {
  auto found =
      std::find_if(tensors.begin(), tensors.end(), [name](const Tensor& tensor) { return tensor.name == name; });
  return found != tensors.end() || violation(std::string("no tensor is called ") + name) ? *found : tensors[0];
}

const Tensor& named(Self<Engine>* self, const char* name) { return named(self->get().network->tensors, name); }

Dims dimsOf(const Shape& shape) {
  Dims dims{static_cast<int32_t>(shape.size()), {}};
  std::copy(shape.begin(), shape.end(), dims.sizes);
  return dims;
}

bool setInputShape(Self<Context>* self, const char* name, const Dims* dims) {
  auto lock = guard();
  Context& context = self->get();
  Tensor& input = context.tensors[0];
  Shape shape(dims->sizes, dims->sizes + dims->rank);
  if (input.name != name || (!isOpen(input) && input.shape != shape)) return violation("a shape does not fit the plan");
  input.shape = shape;
  for (Tensor& output : context.tensors) {
    std::string zeros, ignored;
    if (isOpen(output))
      output.shape = context.engine->network->run(input, zeros.assign(input.bytes(), 0).data(), output, ignored);
  }
  return true;
}

bool setAddress(Self<Context>* self, const char* name, void* address) {
  auto lock = guard();
  if (reinterpret_cast<uintptr_t>(address) % alignment != 0) return violation("a tensor's address is misaligned");
  self->get().addresses[named(self->get().tensors, name).name] = address;
  return true;
}

bool compute(Self<Context>* self, const std::map<std::string, void*>& addresses, bool inGraph) {
  const Context& context = self->get();
  const Tensor& input = context.tensors[0];
  char* from = resolve(Space::device, addresses.at(input.name), input.bytes());
  for (size_t i = 1; i < context.tensors.size(); i++) {
    const Tensor& output = context.tensors[i];
    char* to = resolve(Space::device, addresses.at(output.name), output.bytes());
    if (!from || !to || fails("execute")) return false;
    std::string result;
    context.engine->network->run(input, from, output, result);
    result.copy(to, output.bytes());
    if (faultIs("nan", context.engine->precision)) std::memset(to, 0xff, output.bytes());
    const std::string& precision = context.engine->precision;
    if (faultIs("wrong", precision) || (inGraph && faultIs("wrong-in-graph", precision)) ||
        (context.isSecond && faultIs("wrong-in-second-context", precision)) ||
        (faultIs("wrong-on-black", precision) &&
         std::count(from, from + input.bytes(), 0) * 4 > std::distance(from, from + input.bytes()))) {
      std::memset(to, 0, output.bytes());
    }
  }
  return true;
}

bool enqueueV3(Self<Context>* self, Stream* stream) {
  auto lock = guard();
  Context& context = self->get();
  if (!alive(stream, "stream") || !idle(self->handle(), "a context on another stream", stream)) return false;
  if (context.addresses.size() != context.tensors.size()) return violation("a tensor's address is unset");
  if (isOpen(context.tensors[0])) return violation("the input's shape is unset");
  if (stream->capturing && !context.hasRun) return violation("a context was captured before its first run");
  if (fails(stream->capturing ? "capture" : "enqueue")) {
    stream->captureBroken = true;
    context.engine->logger->log(Logger::error, "Cuda Runtime (injected failure)");
    return false;
  }
  context.hasRun = true;
  Work work{{self->handle()}, [self, addresses = context.addresses, inGraph = stream->capturing] {
              return compute(self, addresses, inGraph);
            }};
  std::transform(context.addresses.begin(), context.addresses.end(), std::back_inserter(work.uses),
                 [](const auto& entry) { return entry.second; });
  enqueue(stream, work);
  if (context.profiler && (context.profiler->is("IProfiler") || violation("the profiler does not say what it is"))) {
    context.profiler->reportLayerTime("first stand-in layer", 1);
    context.profiler->reportLayerTime("second stand-in layer", 3);
  }
  return true;
}

void* newContext(Self<Engine>* engine, int) {
  if (fails("context")) {
    engine->get().logger->log(Logger::error, "Cuda Runtime (out of memory)");
    return nullptr;
  }
  auto shape = +[](Self<Context>* self, const char* name) { return dimsOf(named(self->get().tensors, name).shape); };
  return create(
      Context{&engine->get(), engine->get().network->tensors, {}, false, nullptr, engine->get().contexts++ == 1},
      engine->handle(),
      {{3, +[](Self<Context>* self, Profiler* profiler) { self->get().profiler = profiler; }},
       {slot(19, 18), &setInputShape},
       {slot(20, 19), shape},
       {slot(22, 21), &setAddress},
       {slot(35, 34), &enqueueV3}});
}

Dims optimalShape(Self<Engine>* self, const char* name, int, int) {
  Shape shape = named(self, name).shape;
  std::replace(shape.begin() + 1, shape.end(), int64_t{-1}, optimalSide);
  shape[0] = 2;
  return dimsOf(shape);
}

void* deserialize(Self<Runtime>* runtime, const char* blob, size_t size) {
  auto lock = guard();
  Logger* logger = runtime->get().logger;
  std::string plan(blob, size);
  size_t magic = std::strlen(planMagic);
  Engine engine{logger, "", nullptr};
  try {
    if (plan.compare(0, magic, planMagic) != 0) throw std::runtime_error("Magic tag does not match");
    engine.precision = plan.substr(magic, 4);
    engine.network = std::make_shared<Network>(plan.substr(magic + 4));
  } catch (const std::exception& failure) {
    event("bad plan");
    logger->log(Logger::error, failure.what());
    return nullptr;
  }
  event("load dla=" + std::to_string(runtime->get().dlaCore));
  return create(
      engine, runtime->handle(),
      {{3, &newContext},
       {slot(17, 13), +[](Self<Engine>* self, const char* name) { return dimsOf(named(self, name).shape); }},
       {slot(18, 14), +[](Self<Engine>* self, const char* name) { return named(self, name).type; }},
       {slot(21, 17),
        +[](Self<Engine>* self, const char* name) { return self->get().network->tensors[0].name == name ? 1 : 2; }},
       {slot(24, 20), +[](Self<Engine>*, const char*) { return 0; }},
       {slot(27, 23), &optimalShape},
       {slot(28, 24), +[](Self<Engine>* self) { return static_cast<int>(self->get().network->tensors.size()); }},
       {slot(29, 25),
        +[](Self<Engine>* self, int index) { return self->get().network->tensors[index].name.c_str(); }}});
}

}  // namespace

extern "C" {

int getInferLibVersion() { return static_cast<int>(faultNumber("version", TENSORRT_MAJOR == 10 ? 100300 : 110201)); }

int getInferLibBuildVersion() { return 0; }

void* createInferRuntime_INTERNAL(Logger* logger, int version) {
  if (version > getInferLibVersion()) violation("a runtime was asked for in a later version than the library's");
  if (!logger->is("ILogger")) violation("the logger does not say what it is");
  if (fails("junk-runtime")) {
    logger->log(Logger::error, "CUDA initialization failure");
    return logger;
  }
  return create(Runtime{{}, logger, -1}, nullptr,
                {{1, &deserialize}, {slot(3, 2), +[](Self<Runtime>* self, int core) { self->get().dlaCore = core; }}});
}
}
