// Lays out objects as TensorRT's headers do, so that NVIDIA's parser can call them.
//
// A public object is a virtual table and pointers to its implementations. Its methods are inline, and call through an
// implementation's virtual table, whose first two slots are the destructor's.
#pragma once
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <initializer_list>
#include <utility>
#include <vector>

namespace recorder {

// The major version of the parser that is loaded.
inline int tensorRt = 10;

using Shape = std::vector<int64_t>;

struct Dims {
  int32_t rank;
  int64_t sizes[8];

  Shape shape() const { return {sizes, sizes + rank}; }
};

struct Weights {
  int type;
  const void* values;
  int64_t count;
};

using Table = std::array<void*, 96>;

// A method, with its position in TensorRT 10 and in 11. A version that lacks it has -1.
struct Method {
  template <class Function>
  Method(int in10, int in11, Function* code)
      : position(tensorRt == 10 ? in10 : in11), address(reinterpret_cast<void*>(code)) {}
  int position;
  void* address;
};

template <class State>
struct Implementation {
  const Table* table;
  State* state;
};

template <class State>
struct Public {
  const Table* destructors;
  Implementation<State>* implementation;
  // Only a layer has a second one, for the methods of its own kind.
  Implementation<State>* ofKind;

  State& state() const { return *implementation->state; }
};

template <class State, size_t slot>
void unknownMethod() {
  std::printf("the recorder lacks method %d of a %s\n", static_cast<int>(slot) - 2, State::kind);
  std::exit(2);
}

template <class State, size_t... slots>
Table* tableOf(std::initializer_list<Method> methods, std::index_sequence<slots...>) {
  auto* table = new Table{reinterpret_cast<void*>(&unknownMethod<State, slots>)...};
  for (const Method& method : methods) {
    if (method.position >= 0) (*table)[2 + method.position] = method.address;
  }
  return table;
}

// Nothing is ever freed, as the program parses one graph and ends.
template <class State>
Implementation<State>* implement(State* state, std::initializer_list<Method> methods) {
  return new Implementation<State>{tableOf<State>(methods, std::make_index_sequence<std::tuple_size_v<Table>>()),
                                   state};
}

}  // namespace recorder
