// The layout of TensorRT's C++ objects, as JavaCPP's Java bindings were compiled to expect it.
//
// A public object has a virtual destructor and one pointer, to its implementation. Its methods are inline, and call
// through the implementation's virtual table. Here the two are one block, and the tables are filled by position.
#pragma once
#include <array>
#include <cstdint>
#include <initializer_list>
#include <string>
#include <utility>

#include "ledger.h"

namespace standin {

struct Dims {
  int32_t rank;
  int64_t sizes[8];
};

// From TensorRT 11 on, the objects that an application supplies begin with these methods.
struct Versioned {
#if TENSORRT_MAJOR > 10
  struct Info {
    const char* kind;
    int32_t major;
    int32_t minor;
  };
  virtual int language() const = 0;
  virtual Info info() const = 0;
  virtual ~Versioned() = default;

  bool is(const std::string& kind) const { return language() == 0 && info().kind == kind && info().major == 1; }
#else
  bool is(const std::string&) const { return true; }
#endif
};

struct Logger : Versioned {
  enum Severity { error = 1, info = 3, verbose = 4 };
  virtual void log(Severity severity, const char* message) = 0;
};

using Table = std::array<void*, 96>;

// The Makefile compiles each file that includes this one for TensorRT 10 and for 11, whose methods lie elsewhere.
constexpr int slot(int in10, int in11) { return TENSORRT_MAJOR == 10 ? in10 : in11; }

struct Method {
  template <class Function>
  Method(int at, Function* code) : position(at), address(reinterpret_cast<void*>(code)) {}
  int position;
  void* address;
};

template <class T, size_t position>
void* unknownMethod() {
  violation(std::string(T::kind) + " method " + std::to_string(position) + " is newer than 10.3, or has no stand-in");
  return nullptr;
}

// A virtual table with these methods, counted from slot `first`. Calling any other slot is a violation.
template <class T, size_t... slots>
Table tableOf(std::initializer_list<Method> methods, int first, std::index_sequence<slots...>) {
  Table table{reinterpret_cast<void*>(&unknownMethod<T, slots>)...};
  for (const Method& method : methods) table[first + method.position] = method.address;
  return table;
}

template <class T>
Table tableOf(std::initializer_list<Method> methods, int first = 0) {
  return tableOf<T>(methods, first, std::make_index_sequence<std::tuple_size_v<Table>>());
}

template <class T>
struct Handle {
  const Table* publicTable;
  void* implementation;
  const Table* implementationTable;
  T* state;
};

// What a method's `this` points to: the last two words of a Handle.
template <class T>
struct Self {
  const Table* table;
  T* state;

  const void* handle() const { return reinterpret_cast<const char*>(this) - 2 * sizeof(void*); }

  T& get() const {
    alive(handle(), T::kind);
    return *state;
  }
};

template <class T>
void destroy(Handle<T>* handle) {
  auto lock = guard();
  if (dies(handle, T::kind)) handle->state->release(handle);
}

// Methods count from the first after the destructor, which takes two slots.
template <class T>
Handle<T>* create(T state, const void* factory, std::initializer_list<Method> methods) {
  static const Table publicTable = tableOf<T>({{1, &destroy<T>}});
  static const Table implementationTable = tableOf<T>(methods, 2);
  auto* handle = new Handle<T>{&publicTable, nullptr, &implementationTable, new T(std::move(state))};
  handle->implementation = &handle->implementationTable;
  born(handle, T::kind, factory);
  return handle;
}

// A base for objects that need no clean-up when they are freed.
struct Plain {
  static void release(const void*) {}
};

struct Definition : Plain {
  static constexpr const char* kind = "network";
  std::string onnx;
};

// A stand-in plan is this prefix, then the name of its precision in four letters, then the ONNX file.
constexpr const char* planMagic = "STAND-IN";

}  // namespace standin

extern "C" int getInferLibVersion();
