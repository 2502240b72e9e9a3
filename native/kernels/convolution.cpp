#include "convolution.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace nadir {
namespace {

size_t PaddedChannels(const Form& form, const Geometry& geometry) {
  return geometry.output_channels + form.block_channels;
}

int64_t OutputLength(const Axis& axis, int64_t input_length) {
  int64_t room = input_length + axis.pad_before + axis.pad_after - (int64_t{axis.dilation} * (axis.size - 1) + 1);
  if (room < 0) throw std::invalid_argument("a convolution's input is smaller than its kernel");
  return room / axis.stride + 1;
}

}  // namespace

Convolution::Convolution(const Form& form, const Geometry& geometry, const Finish& finish, const int8_t* weights,
                         const int32_t* biases, const float* scales)
    : geometry_(geometry),
      finish_(finish),
      weights_(PackWeights(form, geometry, weights)),
      biases_(PaddedChannels(form, geometry) * sizeof(int32_t)),
      scales_(PaddedChannels(form, geometry)) {
  std::copy_n(scales, geometry.output_channels, scales_.begin());
  // The kernels multiply the bytes as they are. What the zero point adds to each sum is taken off its bias.
  size_t count = size_t{1} * geometry.input_channels * geometry.rows.size * geometry.columns.size;
  for (int channel = 0; channel < geometry.output_channels; channel++, weights += count) {
    int64_t surplus = finish.input_zero_point * std::accumulate(weights, weights + count, int64_t{0});
    biases_.as<uint32_t>()[channel] = biases[channel] - surplus;
  }
}

Convolution::Convolution(const Form& form, const Geometry& geometry, const Finish& finish, const float* weights,
                         const float* biases)
    : geometry_(geometry),
      finish_(finish),
      weights_(PackWeights(form, geometry, weights)),
      biases_(PaddedChannels(form, geometry) * sizeof(float)) {
  std::copy_n(biases, geometry.output_channels, biases_.as<float>());
}

Shape Convolution::OutputShape(const Shape& input) const {
  if (input[3] != geometry_.input_channels) {
    throw std::invalid_argument("a convolution's input does not have the channels of its kernel");
  }
  return {input[0], OutputLength(geometry_.rows, input[1]), OutputLength(geometry_.columns, input[2]),
          geometry_.output_channels};
}

Call Convolution::Prepare(const Shape& input_shape, const void* input, const void* residual, void* output) const {
  Shape output_shape = OutputShape(input_shape);
  Call call;
  call.geometry = geometry_;
  call.finish = finish_;
  call.weights = weights_.bytes.data();
  call.biases = biases_.data();
  call.scales = scales_.data();
  call.images = input_shape[0];
  call.input_height = input_shape[1];
  call.input_width = input_shape[2];
  call.output_height = output_shape[1];
  call.output_width = output_shape[2];
  call.input = input;
  call.residual = residual;
  call.output = output;
  return call;
}

void Convolution::Run(const Call& call, ptrdiff_t first, ptrdiff_t end) const {
  thread_local AlignedBytes scratch;
  size_t bytes = kernel().scratch_bytes(call);
  if (scratch.size() < bytes) scratch = AlignedBytes(bytes);
  for (ptrdiff_t part = first; part < end; part++) kernel().run(call, part, scratch.as<uint8_t>());
}

}  // namespace nadir
