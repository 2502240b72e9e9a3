// Works out the type and shape of each layer's output, which the parser asks for as it goes.
#pragma once
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "objects.h"

namespace recorder {

// TensorRT's DataType.
enum Type { float32 = 0, float16 = 1, int8 = 2, int32 = 3, boolean = 4, uint8 = 5, int64 = 8 };

struct Facts {
  int type = float32;
  // A side that is not known is -1.
  Shape shape;
  // The values of a small tensor, if they are known. Shapes are computed from such tensors.
  std::optional<std::vector<double>> values = std::nullopt;
};

struct Layer;

struct Tensor {
  static constexpr const char* kind = "tensor";
  std::string name;
  // Null for the network's input.
  Layer* producer = nullptr;
  int outputIndex = 0;
  std::optional<int> statedType = std::nullopt;
  bool isOutput = false;
  std::optional<Facts> known = std::nullopt;

  Facts facts();
};

struct Layer {
  static constexpr const char* kind = "layer";
  std::function<Facts(const Layer&)> infer;
  std::vector<Public<Tensor>*> inputs;
  std::vector<Public<Tensor>*> outputs = {};
  std::string name = "";
  // What its setters were given, by their positions.
  std::map<int, Shape> settings = {};
  std::vector<float> scales = {};

  bool has(size_t input) const { return input < inputs.size() && inputs[input]; }
  Facts in(size_t input) const { return inputs[input]->state().facts(); }
  int64_t setting(int position, size_t index, int64_t fallback) const {
    auto found = settings.find(position);
    return found == settings.end() || index >= found->second.size() ? fallback : found->second[index];
  }
};

// What is wrong with the shapes or types so far. TensorRT's builder would refuse each.
inline std::vector<std::string> faults;

// Whether the inputs of a layer must have one type, as from TensorRT 11 on.
void requireSameTypes(const Layer& layer, size_t inputCount);

Facts constantOf(const Dims& dims, const Weights& weights);
Facts shapeOf(const Layer& layer);
Facts convolved(const Layer& layer, int64_t channels, const Shape& kernel, bool transposed);
Facts pooled(const Layer& layer, const Shape& window);
Facts elementWise(const Layer& layer, int operation);
Facts selected(const Layer& layer);
Facts multiplied(const Layer& layer, int firstOperation, int secondOperation);
Facts concatenated(const Layer& layer);
Facts shuffled(const Layer& layer);
Facts squeezed(const Layer& layer);
Facts unsqueezed(const Layer& layer);
Facts sliced(const Layer& layer, const Shape& start, const Shape& size, const Shape& stride);
Facts gathered(const Layer& layer, int64_t axis, int mode);
Facts reduced(const Layer& layer, uint32_t axes, bool keepsAxes, int64_t size);
Facts resized(const Layer& layer);
// The shape that input number `input` holds, or else `fallback`.
Shape shapeFrom(const Layer& layer, size_t input, const Shape& fallback);

}  // namespace recorder
