// A convolution as plain loops, which the kernels are compared with.
#pragma once

#include <vector>

#include "../convolution.h"

namespace nadir {

// One layer with its input. Value is the type of the tensors, and Sum that of the biases.
template <typename Value, typename Weight, typename Sum>
struct Example {
  Geometry geometry;
  Finish finish;
  Shape input_shape;
  Shape output_shape;
  std::vector<Value> input;
  std::vector<Value> residual;  // Empty if there is none.
  std::vector<Weight> weights;
  std::vector<Sum> biases;
  std::vector<float> scales;
};

using ByteExample = Example<uint8_t, int8_t, int32_t>;
using FloatExample = Example<float, float, float>;

std::vector<uint8_t> PlainOutput(const ByteExample& example);
std::vector<float> PlainOutput(const FloatExample& example);

}  // namespace nadir
