#include "shapes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace recorder {
namespace {

constexpr int64_t maxKnownValues = 64;

// The positions of the setters that shapes depend on.
enum ConvolutionSetter { groups = 2, prePadding = 8, paddingMode = 12, stride = 16, dilation = 20 };
enum PoolingSetter { poolPrePadding = 6, poolPaddingMode = 10, poolStride = 14 };
enum ShuffleSetter { firstTranspose = 0, reshape = 2, secondTranspose = 4, zeroCopies = 6 };
constexpr int sliceAxes = 8;

int64_t volume(const Shape& shape) {
  if (std::count(shape.begin(), shape.end(), -1) > 0) return -1;
  return std::accumulate(shape.begin(), shape.end(), int64_t{1}, std::multiplies<>());
}

void require(bool holds, const Layer& layer, const std::string& what) {
  if (!holds) faults.push_back(layer.name + ": " + what);
}

Shape broadcast(const Layer& layer, const Shape& first, const Shape& second) {
  require(first.size() == second.size(), layer, "its inputs differ in rank");
  Shape shape = first;
  for (size_t axis = 0; axis < std::min(first.size(), second.size()); axis++) {
    int64_t a = first[axis], b = second[axis];
    require(a == b || a <= 1 || b <= 1, layer, "its inputs cannot be broadcast");
    shape[axis] = a == 1 ? b : b == 1 ? a : std::max(a, b);
  }
  return shape;
}

// Each padding has a setter for the start of an axis, and two positions later one for its end.
int64_t windowsAlong(const Layer& layer, int64_t side, int64_t reach, size_t axis, int padding, int mode, int step) {
  enum Mode { roundDown, roundUp };
  int64_t by = layer.setting(step, axis, 1);
  int64_t room = side + layer.setting(padding, axis, 0) + layer.setting(padding + 2, axis, 0) - reach;
  switch (side < 0 ? -1 : layer.setting(mode, 0, roundDown)) {
    case -1:
      return -1;
    case roundDown:
      return room / by + 1;
    case roundUp:
      return (room + by - 1) / by + 1;
    default:
      return (side + by - 1) / by;
  }
}

Shape permuted(const Layer& layer, const Shape& shape, int setter) {
  Shape result = shape;
  for (size_t axis = 0; axis < shape.size(); axis++) result[axis] = shape.at(layer.setting(setter, axis, axis));
  return result;
}

double compute(int operation, double a, double b, bool isInteger) {
  const std::array<std::optional<double>, 14> results = {a + b,
                                                         a * b,
                                                         std::max(a, b),
                                                         std::min(a, b),
                                                         a - b,
                                                         isInteger ? std::trunc(a / b) : a / b,
                                                         std::pow(a, b),
                                                         std::floor(a / b),
                                                         a != 0 && b != 0,
                                                         a != 0 || b != 0,
                                                         (a != 0) != (b != 0),
                                                         a == b,
                                                         a > b,
                                                         a < b};
  return *results.at(operation);
}

// An input's value for one element of the output, if the two are vectors or scalars.
double valueAt(const Facts& facts, size_t index) { return facts.values->at(facts.values->size() == 1 ? 0 : index); }

}  // namespace

Facts Tensor::facts() {
  if (!known) known = producer->infer(*producer);
  Facts facts = *known;
  // The second output of a TopK holds indices.
  facts.type = statedType.value_or(outputIndex == 1 ? int32 : facts.type);
  return facts;
}

void requireSameTypes(const Layer& layer, size_t inputCount) {
  for (size_t i = 1; tensorRt > 10 && i < inputCount; i++) {
    require(!layer.has(i) || layer.in(i).type == layer.in(0).type, layer, "its inputs differ in type");
  }
}

Shape shapeFrom(const Layer& layer, size_t input, const Shape& fallback) {
  if (!layer.has(input)) return fallback;
  Facts given = layer.in(input);
  return given.values ? Shape(given.values->begin(), given.values->end()) : Shape(volume(given.shape), -1);
}

Facts constantOf(const Dims& dims, const Weights& weights) {
  Facts facts{weights.type, dims.shape()};
  auto read = [&](const auto* values) { facts.values.emplace(values, values + weights.count); };
  if (weights.count <= maxKnownValues) {
    if (weights.type == float32) read(static_cast<const float*>(weights.values));
    if (weights.type == int32) read(static_cast<const int32_t*>(weights.values));
    if (weights.type == int64) read(static_cast<const int64_t*>(weights.values));
  }
  return facts;
}

Facts shapeOf(const Layer& layer) {
  Shape shape = layer.in(0).shape;
  Facts facts{int64, {static_cast<int64_t>(shape.size())}};
  if (volume(shape) >= 0) facts.values.emplace(shape.begin(), shape.end());
  return facts;
}

Facts convolved(const Layer& layer, int64_t channels, const Shape& kernel, bool transposed) {
  requireSameTypes(layer, 3);
  Facts facts{layer.in(0).type, layer.in(0).shape};
  if (layer.has(1) && !transposed && facts.shape[1] > 0) {
    require(layer.in(1).shape[1] * layer.setting(groups, 0, 1) == facts.shape[1], layer, "its kernel does not fit");
  }
  facts.shape[1] = channels;
  for (size_t axis = 0; axis < kernel.size(); axis++) {
    int64_t& side = facts.shape[2 + axis];
    int64_t reach = (kernel[axis] - 1) * layer.setting(dilation, axis, 1) + 1;
    if (!transposed) {
      side = windowsAlong(layer, side, reach, axis, prePadding, paddingMode, stride);
    } else if (side > 0) {
      side = (side - 1) * layer.setting(stride, axis, 1) + reach - layer.setting(prePadding, axis, 0) -
             layer.setting(prePadding + 2, axis, 0);
    }
  }
  return facts;
}

Facts pooled(const Layer& layer, const Shape& window) {
  Facts facts{layer.in(0).type, layer.in(0).shape};
  for (size_t axis = 0; axis < window.size(); axis++) {
    int64_t& side = facts.shape[2 + axis];
    side = windowsAlong(layer, side, window[axis], axis, poolPrePadding, poolPaddingMode, poolStride);
  }
  return facts;
}

Facts elementWise(const Layer& layer, int operation) {
  constexpr int firstLogical = 8;
  requireSameTypes(layer, 2);
  Facts a = layer.in(0), b = layer.in(1);
  Facts facts{operation >= firstLogical ? boolean : a.type, broadcast(layer, a.shape, b.shape)};
  if (a.values && b.values && facts.shape.size() <= 1) {
    facts.values.emplace();
    for (int64_t i = 0; i < volume(facts.shape); i++) {
      facts.values->push_back(compute(operation, valueAt(a, i), valueAt(b, i), a.type != float32));
    }
  }
  return facts;
}

Facts selected(const Layer& layer) {
  Facts condition = layer.in(0), a = layer.in(1), b = layer.in(2);
  Facts facts{a.type, broadcast(layer, condition.shape, broadcast(layer, a.shape, b.shape))};
  if (condition.values && a.values && b.values && facts.shape.size() <= 1) {
    facts.values.emplace();
    for (int64_t i = 0; i < volume(facts.shape); i++) {
      facts.values->push_back(valueAt(valueAt(condition, i) != 0 ? a : b, i));
    }
  }
  return facts;
}

Facts multiplied(const Layer& layer, int firstOperation, int secondOperation) {
  enum Operation { asGiven, transposed, vector };
  requireSameTypes(layer, 2);
  Shape a = layer.in(0).shape, b = layer.in(1).shape;
  if (firstOperation == vector) a.insert(a.end() - 1, 1);
  if (secondOperation == vector) b.push_back(1);
  if (firstOperation == transposed) std::swap(a.end()[-1], a.end()[-2]);
  if (secondOperation == transposed) std::swap(b.end()[-1], b.end()[-2]);
  require(a.back() == b.end()[-2] || std::min(a.back(), b.end()[-2]) < 0, layer, "its matrices do not fit");
  Shape shape = broadcast(layer, {a.begin(), a.end() - 2}, {b.begin(), b.end() - 2});
  if (firstOperation != vector) shape.push_back(a.end()[-2]);
  if (secondOperation != vector) shape.push_back(b.back());
  return {layer.in(0).type, shape};
}

Facts concatenated(const Layer& layer) {
  requireSameTypes(layer, layer.inputs.size());
  Facts facts = layer.in(0);
  size_t joined = layer.setting(0, 0, std::max(0, static_cast<int>(facts.shape.size()) - 3));
  for (size_t i = 1; i < layer.inputs.size(); i++) {
    Facts next = layer.in(i);
    for (size_t axis = 0; axis < facts.shape.size(); axis++) {
      int64_t &side = facts.shape[axis], other = next.shape.at(axis);
      bool known = side >= 0 && other >= 0;
      require(axis == joined || !known || side == other, layer, "its inputs differ in size");
      side = axis != joined ? std::max(side, other) : known ? side + other : -1;
    }
    if (facts.values && next.values && joined == 0) {
      facts.values->insert(facts.values->end(), next.values->begin(), next.values->end());
    } else {
      facts.values.reset();
    }
  }
  return facts;
}

Facts shuffled(const Layer& layer) {
  Facts facts = layer.in(0);
  Shape before = permuted(layer, facts.shape, firstTranspose);
  Shape after = shapeFrom(layer, 1, layer.settings.count(reshape) ? layer.settings.at(reshape) : before);
  for (size_t axis = 0; axis < after.size() && layer.setting(zeroCopies, 0, 1) % 256 != 0; axis++) {
    if (after[axis] == 0) after[axis] = before.at(axis);
  }
  if (volume(before) >= 0 && std::count(after.begin(), after.end(), -1) == 1) {
    int64_t& open = *std::find(after.begin(), after.end(), -1);
    open = 1;
    open = volume(before) / std::max(int64_t{1}, volume(after));
  }
  require(volume(before) == volume(after) || volume(before) < 0 || volume(after) < 0, layer,
          "reshape changes the volume");
  facts.shape = permuted(layer, after, secondTranspose);
  // A transposed vector keeps its order, and a matrix does not.
  if (layer.settings.count(firstTranspose) + layer.settings.count(secondTranspose) > 0 && before.size() > 1) {
    facts.values.reset();
  }
  return facts;
}

Facts squeezed(const Layer& layer) {
  Facts facts = layer.in(0);
  Shape axes = shapeFrom(layer, 1, {});
  for (int64_t& axis : axes) axis += axis < 0 ? facts.shape.size() : 0;
  std::sort(axes.rbegin(), axes.rend());
  for (int64_t axis : axes) facts.shape.erase(facts.shape.begin() + axis);
  return facts;
}

Facts unsqueezed(const Layer& layer) {
  Facts facts = layer.in(0);
  Shape axes = shapeFrom(layer, 1, {});
  for (int64_t& axis : axes) axis += axis < 0 ? facts.shape.size() + axes.size() : 0;
  std::sort(axes.begin(), axes.end());
  for (int64_t axis : axes) facts.shape.insert(facts.shape.begin() + axis, 1);
  return facts;
}

Facts sliced(const Layer& layer, const Shape& start, const Shape& size, const Shape& step) {
  Facts input = layer.in(0);
  Shape sizes = shapeFrom(layer, 2, size);
  Facts facts{input.type, input.shape};
  Shape axes = shapeFrom(layer, 5, layer.settings.count(sliceAxes) ? layer.settings.at(sliceAxes) : Shape());
  for (size_t i = 0; i < sizes.size(); i++) {
    facts.shape.at(axes.empty() ? i : (axes[i] + input.shape.size()) % input.shape.size()) = sizes[i];
  }
  if (input.values && input.shape.size() == 1 && sizes[0] >= 0 && (!layer.has(1) || layer.in(1).values)) {
    facts.values.emplace();
    for (int64_t i = 0; i < sizes[0]; i++) {
      size_t at = shapeFrom(layer, 1, start)[0] + i * shapeFrom(layer, 3, step)[0];
      facts.values->push_back(at < input.values->size() ? input.values->at(at) : 0);
    }
  }
  return facts;
}

Facts gathered(const Layer& layer, int64_t axis, int mode) {
  constexpr int byElement = 1;
  Facts data = layer.in(0), indices = layer.in(1);
  if (mode == byElement) return {data.type, indices.shape};
  Facts facts{data.type, data.shape};
  auto place = facts.shape.erase(facts.shape.begin() + layer.setting(0, 0, axis));
  facts.shape.insert(place, indices.shape.begin(), indices.shape.end());
  if (data.values && indices.values && data.shape.size() == 1) {
    facts.values.emplace();
    for (double index : *indices.values) {
      facts.values->push_back(data.values->at(index < 0 ? index + data.shape[0] : index));
    }
  }
  return facts;
}

Facts reduced(const Layer& layer, uint32_t axes, bool keepsAxes, int64_t size) {
  Facts input = layer.in(0), facts{input.type, {}};
  for (size_t axis = 0; axis < input.shape.size(); axis++) {
    bool isReduced = (axes >> axis & 1) != 0;
    if (!isReduced || keepsAxes) facts.shape.push_back(isReduced ? size : input.shape[axis]);
  }
  return facts;
}

Facts resized(const Layer& layer) {
  Shape scaled = layer.in(0).shape;
  for (size_t axis = 0; axis < layer.scales.size(); axis++) {
    scaled[axis] = scaled[axis] < 0 ? -1 : static_cast<int64_t>(scaled[axis] * layer.scales[axis]);
  }
  return {layer.in(0).type, shapeFrom(layer, 1, layer.settings.count(0) ? layer.settings.at(0) : scaled)};
}

}  // namespace recorder
