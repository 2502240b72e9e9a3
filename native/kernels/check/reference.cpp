#include "reference.h"

#include <algorithm>
#include <cmath>

namespace nadir {
namespace {

// A double holds every sum of bytes exactly.
template <typename AnyExample>
double SumAt(const AnyExample& example, int64_t image, int64_t y, int64_t x, int channel) {
  const Axis& rows = example.geometry.rows;
  const Axis& columns = example.geometry.columns;
  auto [images, height, width, channels] = example.input_shape;
  double sum = example.biases[channel];
  for (int row = 0; row < rows.size; row++) {
    for (int column = 0; column < columns.size; column++) {
      int64_t input_y = y * rows.stride + row * rows.dilation - rows.pad_before;
      int64_t input_x = x * columns.stride + column * columns.dilation - columns.pad_before;
      if (input_y < 0 || input_y >= height || input_x < 0 || input_x >= width) continue;
      const auto* pixel = &example.input[((image * height + input_y) * width + input_x) * channels];
      const auto* weights = &example.weights[(channel * channels * rows.size + row) * columns.size + column];
      for (int64_t input = 0; input < channels; input++) {
        sum += (double{1} * pixel[input] - example.finish.input_zero_point) * weights[input * rows.size * columns.size];
      }
    }
  }
  return sum;
}

template <typename AnyExample>
std::vector<double> Sums(const AnyExample& example) {
  std::vector<double> sums;
  auto [images, height, width, channels] = example.output_shape;
  for (int64_t pixel = 0; pixel < images * height * width; pixel++) {
    for (int channel = 0; channel < channels; channel++) {
      sums.push_back(SumAt(example, pixel / width / height, pixel / width % height, pixel % width, channel));
    }
  }
  return sums;
}

}  // namespace

std::vector<uint8_t> PlainOutput(const ByteExample& example) {
  const Finish& finish = example.finish;
  const ByteResidual& added = finish.residual;
  std::vector<uint8_t> output;
  for (double sum : Sums(example)) {
    size_t index = output.size();
    float value = std::nearbyint(static_cast<float>(sum) * example.scales[index % example.scales.size()]);
    if (example.residual.empty()) {
      value += finish.output_zero_point;
    } else {
      float own = std::clamp(value + added.own_zero_point, 0.f, 255.f);
      float residual = std::fmaf(example.residual[index], added.residual_ratio, added.offset);
      value = std::nearbyint(std::fmaf(own, added.own_ratio, residual));
    }
    output.push_back(std::clamp(value, finish.lowest, finish.highest));
  }
  return output;
}

std::vector<float> PlainOutput(const FloatExample& example) {
  std::vector<float> output;
  for (double sum : Sums(example)) {
    float residual = example.residual.empty() ? 0 : example.residual[output.size()];
    output.push_back(std::clamp<float>(sum + residual, example.finish.lowest, example.finish.highest));
  }
  return output;
}

}  // namespace nadir
