// The stand-in for the part of libnvinfer that builds plans.
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <set>
#include <stdexcept>

#include "abi.h"
#include "network.h"

using namespace standin;

namespace {

enum Flag { fp16 = 0, int8 = 1, gpuFallback = 3, tf32 = 6 };
constexpr int dlaCores = 2;

struct Memory : Plain {
  static constexpr const char* kind = "host memory";
  std::string bytes;
};

// A timing cache. It holds one character for each build that has used it, so tests can see that it was reused.
struct Timings : Plain {
  static constexpr const char* kind = "timing cache";
  std::string bytes;
};

struct Config : Plain {
  static constexpr const char* kind = "config";
  std::set<int> flags{tf32};
  size_t workspace = 0;
  bool onDla = false;
  int dlaCore = -1;
  Handle<Timings>* timings = nullptr;
};

struct Profile : Plain {
  static constexpr const char* kind = "profile";
  std::string shapes;
};

struct Builder {
  static constexpr const char* kind = "builder";
  Logger* logger;
  void* profile;
  void release(const void*) const {
    if (profile) dies(profile, Profile::kind);
  }
};

void* newProfile(Self<Builder>* builder) {
  auto setDimensions = +[](Self<Profile>* self, const char* name, int which, const Dims* dims) {
    self->get().shapes += " " + std::to_string(which) + "=" + name;
    for (int axis = 0; axis < dims->rank; axis++) self->get().shapes += ":" + std::to_string(dims->sizes[axis]);
    return true;
  };
  return builder->get().profile = create(Profile{}, nullptr, {{0, setDimensions}});
}

int addProfile(Self<Config>*, const Handle<Profile>* profile) {
  if (!alive(profile, Profile::kind)) return -1;
  event("profile" + profile->state->shapes);
  return 0;
}

void* newMemory(const std::string& bytes, const void* factory) {
  auto data = +[](Self<Memory>* self) { return self->get().bytes.data(); };
  auto size = +[](Self<Memory>* self) { return self->get().bytes.size(); };
  return create(Memory{{}, bytes}, factory, {{0, data}, {1, size}});
}

void* newTimings(Self<Config>* config, const char* blob, size_t size) {
  config->get();
  auto serialize = +[](Self<Timings>* self) { return newMemory(self->get().bytes, self->handle()); };
  return create(Timings{{}, size ? std::string(blob, size) : ""}, config->handle(), {{0, serialize}});
}

bool setTimings(Self<Config>* self, Handle<Timings>* timings, bool) {
  if (!alive(timings, Timings::kind) || (!timings->state->bytes.empty() && fails("timings"))) return false;
  self->get().timings = timings;
  return true;
}

void setFlag(Self<Config>* self, int flag) {
  if (TENSORRT_MAJOR > 10 && flag <= int8) violation("TensorRT 11 has no flags for precision");
  self->get().flags.insert(flag);
}

void limitMemory(Self<Config>* self, int pool, size_t bytes) {
  if (pool == 0) {
    self->get().workspace = bytes;
  } else {
    event("pool " + std::to_string(pool) + " " + std::to_string(bytes));
  }
}

// The real builder opens a file of its own by its bare name, and the system looks for that on this path.
bool findsItsResource() {
  if (fails("resource-on-path")) return true;
  const char* path = std::getenv("LD_LIBRARY_PATH");
  return path && std::string(path).find(folder()) != std::string::npos && !fails("resource");
}

void* newConfig(Self<Builder>* builder) {
  builder->get();
  return create(Config{}, builder->handle(),
                {{slot(8, 6), +[](Self<Config>* self, int flag) { self->get().flags.erase(flag); }},
                 {slot(9, 7), &setFlag},
                 {slot(16, 14), +[](Self<Config>* self, int core) { self->get().dlaCore = core; }},
                 {slot(18, 16), +[](Self<Config>* self, int type) { self->get().onDla = type == 1; }},
                 {slot(23, 21), &addProfile},
                 {slot(38, 27), &newTimings},
                 {slot(39, 28), &setTimings},
                 {slot(41, 30), &limitMemory},
                 {slot(42, 31), +[](Self<Config>*, int) { return size_t{1} << 50; }}});
}

void* newNetwork(Self<Builder>* builder, uint32_t) {
  builder->get();
  return create(Definition{}, builder->handle(), {});
}

void* build(Self<Builder>* self, const Handle<Definition>* network, const Handle<Config>* handle) {
  if (!alive(network, Definition::kind) || !alive(handle, Config::kind)) return nullptr;
  const Config& config = *handle->state;
  Logger* logger = self->get().logger;
  logger->log(Logger::info, "Timing the stand-in's layers");
  if (fails("slow")) sleep(3);
  if (fails("kill")) raise(SIGKILL);
  if (fails("crash")) raise(SIGABRT);
  if (config.workspace == 0) violation("the workspace is not capped");

  const char* precision = config.flags.count(int8)   ? "int8"
                          : config.flags.count(fp16) ? "fp16"
                          : config.flags.count(tf32) ? "tf32"
                                                     : "fp32";
  if (fails("reshape") && Network(network->state->onnx).tensors[0].shape[0] > 1) {
    logger->log(Logger::error, "IShuffleLayer: reshape changes volume");
    return nullptr;
  }
  if (faultIs("build", "all") || faultIs("build", precision) || (config.onDla && !config.flags.count(gpuFallback)) ||
      !alive(config.timings, Timings::kind)) {
    event(std::string("failed ") + precision);
    // The real builder logs many harmless errors before the one that stops it.
    for (int tactic = 0; tactic < 5; tactic++) {
      logger->log(Logger::verbose, "Trying a tactic");
      logger->log(Logger::error, ("Skipping tactic " + std::to_string(tactic) + " due to exception").c_str());
    }
    logger->log(Logger::error, "Could not find any implementation for node Injected");
    return nullptr;
  }
  event(std::string("build ") + precision + " workspace=" + std::to_string(config.workspace >> 20) +
        " dla=" + std::to_string(config.onDla ? config.dlaCore : -1) +
        " timings=" + std::to_string(config.timings->state->bytes.size()));
  config.timings->state->bytes += '.';
  return newMemory(planMagic + (precision + network->state->onnx), self->handle());
}

}  // namespace

extern "C" void* createInferBuilder_INTERNAL(Logger* logger, int version) {
  if (version > getInferLibVersion()) violation("a builder was asked for in a later version than the library's");
  if (fails("newer-cuda")) {
    logger->log(Logger::error, "CUDA initialization failure with error: 35");
    throw std::runtime_error("the real builder throws too");
  }
  if (!findsItsResource()) {
    logger->log(Logger::error, "Unable to load library: libnvinfer_builder_resource.so.10.3.0");
    return nullptr;
  }
  return create(Builder{logger, nullptr}, nullptr,
                {{slot(3, 1), +[](Self<Builder>*) { return dlaCores; }},
                 {slot(5, 3), &newConfig},
                 {slot(6, 4), &newNetwork},
                 {slot(7, 5), &newProfile},
                 {slot(12, 9), &build}});
}
