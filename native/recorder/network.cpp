#include "network.h"

#include <set>

namespace recorder {
namespace {

using In = Public<Tensor>*;
using Net = Implementation<Network>*;
using OfLayer = Implementation<Layer>*;
using OfTensor = Implementation<Tensor>*;

struct Permutation {
  int32_t order[8];
};

Dims dimsOf(OfTensor self) {
  Shape shape = self->state->facts().shape;
  Dims dims{static_cast<int32_t>(shape.size()), {}};
  std::copy(shape.begin(), shape.end(), dims.sizes);
  return dims;
}

bool accept() { return true; }

In newTensor(const Tensor& tensor) {
  return new Public<Tensor>{
      nullptr,
      implement(new Tensor(tensor), {{0, 0, +[](OfTensor self, const char* name) { self->state->name = name; }},
                                     {1, 1, +[](OfTensor self) { return self->state->name.c_str(); }},
                                     {3, 3, &dimsOf},
                                     {4, -1, +[](OfTensor self, int type) { self->state->statedType = type; }},
                                     {5, 4, +[](OfTensor self) { return self->state->facts().type; }},
                                     {7, 5, +[](OfTensor self) { return !self->state->producer; }},
                                     {8, 6, +[](OfTensor self) { return self->state->isOutput; }},
                                     {21, 15, &accept}}),
      nullptr};
}

// A layer whose setting has changed must work out its outputs anew.
Layer& changed(OfLayer self) {
  for (In output : self->state->outputs) output->state().known.reset();
  return *self->state;
}

void setInput(OfLayer self, int index, In input) {
  Layer& layer = changed(self);
  layer.inputs.resize(std::max(layer.inputs.size(), index + size_t{1}));
  layer.inputs[index] = input;
}

template <size_t slot>
bool setNumber(OfLayer self, int32_t value) {
  changed(self).settings[static_cast<int>(slot) - 2] = {value};
  return true;
}

template <size_t slot>
void setDims(OfLayer self, const Dims& dims) {
  changed(self).settings[static_cast<int>(slot) - 2] = dims.shape();
}

template <int position>
void setPermutation(OfLayer self, const Permutation& given) {
  changed(self).settings[position] = {given.order, given.order + 8};
}

void setScales(OfLayer self, const float* scales, int count) { changed(self).scales.assign(scales, scales + count); }

// The methods of a layer's own kind. Each stores its argument: as sizes at the listed positions, or else as a number.
template <size_t... slots>
Table* settersOf(const std::set<int>& takingDims, std::index_sequence<slots...>) {
  return new Table{takingDims.count(static_cast<int>(slots) - 2) ? reinterpret_cast<void*>(&setDims<slots>)
                                                                 : reinterpret_cast<void*>(&setNumber<slots>)...};
}

struct Kind {
  std::set<int> takingDims = {};
  std::vector<Method> special = {};
  int outputs = 1;
};

Public<Layer>* add(Net network, const std::vector<In>& inputs, const std::function<Facts(const Layer&)>& infer,
                   const Kind& kind = {}) {
  auto* layer = new Layer{infer, inputs};
  for (int i = 0; i < kind.outputs; i++) layer->outputs.push_back(newTensor({"", layer, i}));
  Table* setters = settersOf(kind.takingDims, std::make_index_sequence<32>());
  for (const Method& method : kind.special) (*setters)[2 + method.position] = method.address;
  auto* common = implement(
      layer, {{0, 0, +[](OfLayer) { return 0; }},
              {1, 1, +[](OfLayer self, const char* name) { self->state->name = name; }},
              {2, 2, +[](OfLayer self) { return self->state->name.c_str(); }},
              {3, 3, +[](OfLayer self) { return static_cast<int>(self->state->inputs.size()); }},
              {4, 4, +[](OfLayer self, int i) { return self->state->has(i) ? self->state->inputs[i] : nullptr; }},
              {5, 5, +[](OfLayer self) { return static_cast<int>(self->state->outputs.size()); }},
              {6, 6, +[](OfLayer self, int index) { return self->state->outputs.at(index); }},
              {7, 7, &setInput},
              {8, -1, &accept},
              {12, -1, +[](OfLayer self, int i, int type) { self->state->outputs.at(i)->state().statedType = type; }},
              {16, 9, &accept}});
  network->state->layers.push_back(new Public<Layer>{nullptr, common, new Implementation<Layer>{setters, layer}});
  return network->state->layers.back();
}

Facts likeInput(const Layer& layer) { return {layer.in(0).type, layer.in(0).shape}; }

auto addLikeInput(Net self, In input) { return add(self, {input}, likeInput); }

auto addIdentity(Net self, In input) {
  return add(self, {input}, [](const Layer& layer) { return layer.in(0); });
}

auto addUnary(Net self, In input, int operation) {
  constexpr int floor = 18;
  return add(self, {input}, [operation](const Layer& layer) {
    Facts facts = operation == floor ? layer.in(0) : likeInput(layer);
    for (size_t i = 0; facts.values && i < facts.values->size(); i++) {
      facts.values->at(i) = static_cast<int64_t>(facts.values->at(i));
    }
    return facts;
  });
}

auto addCast(Net self, In input, int type) {
  return add(self, {input}, [type](const Layer& layer) { return Facts{type, layer.in(0).shape, layer.in(0).values}; });
}

auto addQuantizeOrDequantize(Net self, In input, In scale, int type) {
  return add(self, {input, scale}, [type](const Layer& layer) { return Facts{type, layer.in(0).shape}; });
}

auto addNormalization(Net self, In input, In scale, In bias) { return add(self, {input, scale, bias}, likeInput); }

// cppcheck-suppress passedByValue ; TensorRT passes it by value.
auto addConstant(Net self, const Dims& dims, Weights weights) {
  return add(self, {}, [facts = constantOf(dims, weights)](const Layer&) { return facts; });
}

template <bool transposed>
auto addConvolution(Net self, In input, int64_t channels, const Dims& kernel, Weights weights) {
  if (tensorRt > 10 && weights.count > 0 && weights.type != input->state().facts().type) {
    faults.push_back("a convolution's weights differ in type from its input");
  }
  return add(
      self, {input},
      [channels, size = kernel.shape()](const Layer& layer) { return convolved(layer, channels, size, transposed); },
      {{8, 10, 14, 16, 18, 20}});
}

auto addPooling(Net self, In input, int, const Dims& window) {
  return add(self, {input}, [size = window.shape()](const Layer& layer) { return pooled(layer, size); },
             {{6, 8, 12, 14, 16}});
}

auto addElementWise(Net self, In first, In second, int operation) {
  return add(self, {first, second}, [operation](const Layer& layer) { return elementWise(layer, operation); });
}

auto addProduct(Net self, In first, int firstOperation, In second, int secondOperation) {
  return add(self, {first, second},
             [=](const Layer& layer) { return multiplied(layer, firstOperation, secondOperation); });
}

auto addShuffle(Net self, In input) {
  return add(self, {input}, shuffled, {{2}, {{0, 0, &setPermutation<0>}, {4, 4, &setPermutation<4>}}});
}

auto addSlice(Net self, In input, const Dims& start, const Dims& size, const Dims& stride) {
  return add(self, {input},
             [=](const Layer& layer) { return sliced(layer, start.shape(), size.shape(), stride.shape()); },
             {{0, 2, 4, 8}});
}

auto addGather(Net self, In data, In indices, int axis) {
  return add(self, {data, indices}, [axis](const Layer& layer) { return gathered(layer, axis, 0); });
}

auto addGatherInMode(Net self, In data, In indices, int mode) {
  return add(self, {data, indices}, [mode](const Layer& layer) { return gathered(layer, 0, mode); });
}

auto addReduce(Net self, In input, int, uint32_t axes, bool keepsAxes) {
  return add(self, {input}, [=](const Layer& layer) { return reduced(layer, axes, keepsAxes, 1); });
}

auto addTopK(Net self, In input, int, int count, uint32_t axes) {
  return add(self, {input}, [=](const Layer& layer) { return reduced(layer, axes, true, count); }, {{}, {}, 2});
}

auto addTopKOfType(Net self, In input, int operation, int count, uint32_t axes, int indexType) {
  auto* layer = addTopK(self, input, operation, count, axes);
  layer->state().outputs[1]->state().statedType = indexType;
  return layer;
}

auto addFill(Net self, const Dims& dims, int, int type) {
  constexpr int setType = 14;
  return add(self, {},
             [=](const Layer& layer) {
               return Facts{static_cast<int>(layer.setting(setType, 0, type)), shapeFrom(layer, 0, dims.shape())};
             },
             {{0}});
}

auto addPadding(Net self, In input, const Dims& before, const Dims& after) {
  return add(self, {input}, [=](const Layer& layer) {
    Facts facts = likeInput(layer);
    const size_t first = facts.shape.size() - before.rank;
    for (int i = 0; i < before.rank; i++) facts.shape.at(first + i) += before.sizes[i] + after.sizes[i];
    return facts;
  });
}

In addInput(Net self, const char* name, int type, const Dims& dims) {
  In input = newTensor({name});
  input->state().known = Facts{type, dims.shape()};
  return self->state->inputs.emplace_back(input);
}

void markOutput(Net self, In tensor) { self->state->outputs.emplace_back(tensor)->state().isOutput = true; }

// The flag for strong typing, which TensorRT 11 always has.
uint32_t creationFlags() { return tensorRt > 10 ? 1 << 1 : 0; }

}  // namespace

Public<Network>* newNetwork() {
  auto* implementation =
      implement(new Network, {{0, 0, &addInput},
                              {1, 1, &markOutput},
                              {2, 2, &addLikeInput},
                              {5, 5, &addLikeInput},
                              {6, 6,
                               +[](Net self, In* inputs, int count) {
                                 return add(self, {inputs, inputs + count}, concatenated);
                               }},
                              {7, 7, &addElementWise},
                              {8, 8, &addUnary},
                              {9, 9, &addShuffle},
                              {10, 10, +[](Net self) { return static_cast<int>(self->state->layers.size()); }},
                              {11, 11, +[](Net self, int index) { return self->state->layers.at(index); }},
                              {12, 12, +[](Net self) { return static_cast<int>(self->state->inputs.size()); }},
                              {13, 13, +[](Net self, int index) { return self->state->inputs.at(index); }},
                              {14, 14, +[](Net self) { return static_cast<int>(self->state->outputs.size()); }},
                              {15, 15, +[](Net self, int index) { return self->state->outputs.at(index); }},
                              {16, 16, &addReduce},
                              {17, 17, &addTopK},
                              {18, 18, &addGather},
                              {20, 20, &addProduct},
                              {21, 21, &addConstant},
                              {22, 22, &addIdentity},
                              {27, 27, &addSlice},
                              {30, 30, +[](Net self, In input) { return add(self, {input}, shapeOf); }},
                              {31, 31, +[](Net) { return false; }},
                              {34, 34, &addLikeInput},
                              {35, 35, &addConvolution<false>},
                              {36, 36, &addPooling},
                              {37, 37, &addConvolution<true>},
                              {38, 38, &addLikeInput},
                              {39, 39,
                               +[](Net self, In input) {
                                 return add(self, {input}, resized, {{0}, {{2, 2, &setScales}}});
                               }},
                              {41, 41,
                               +[](Net self, In condition, In a, In b) {
                                 return add(self, {condition, a, b}, selected);
                               }},
                              {43, 42, &addPadding},
                              {44, 43, &accept},
                              {45, 44, &accept},
                              {46, 45, +[](Net) -> void* { return nullptr; }},
                              {47, -1, &addLikeInput},
                              {48, -1, &addLikeInput},
                              {49, 46, &addGatherInMode},
                              {59, 56, &addNormalization},
                              {60, 57, &addCast},
                              {62, 59, &creationFlags},
                              {63, 60, +[](Net, int flag) { return (creationFlags() >> flag & 1) != 0; }},
                              {64, 61, &addQuantizeOrDequantize},
                              {65, 62, &addQuantizeOrDequantize},
                              {66, 63, &addFill},
                              {-1, 70,
                               +[](Net self, In input, In axes) {
                                 return add(self, {input, axes}, squeezed);
                               }},
                              {-1, 71,
                               +[](Net self, In input, In axes) {
                                 return add(self, {input, axes}, unsqueezed);
                               }},
                              {-1, 76, &addTopKOfType},
                              {-1, 83, &addNormalization}});
  return new Public<Network>{nullptr, implementation, nullptr};
}

}  // namespace recorder
