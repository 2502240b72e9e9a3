// One layer, ready to run. It knows nothing of ONNX Runtime.
#pragma once

#include <array>
#include <vector>

#include "layer.h"
#include "weights.h"

namespace nadir {

// Images, rows, columns and channels.
using Shape = std::array<int64_t, 4>;

// Immutable, so any number of threads may run it at once.
class Convolution {
 public:
  // The arrays are copied. There is a bias, and for INT8 a scale, for each output channel.
  Convolution(const Form& form, const Geometry& geometry, const Finish& finish, const int8_t* weights,
              const int32_t* biases, const float* scales);
  Convolution(const Form& form, const Geometry& geometry, const Finish& finish, const float* weights,
              const float* biases);

  // Throws std::invalid_argument if the layer cannot take an input of this shape.
  Shape OutputShape(const Shape& input) const;

  // Describes a run. `residual` is null, or has the output's shape.
  Call Prepare(const Shape& input_shape, const void* input, const void* residual, void* output) const;

  ptrdiff_t Parts(const Call& call) const { return weights_.kernel->parts(call); }

  // Computes the parts from `first` to before `end`, on this thread.
  void Run(const Call& call, ptrdiff_t first, ptrdiff_t end) const;

  const Kernel& kernel() const { return *weights_.kernel; }

 private:
  Geometry geometry_;
  Finish finish_;
  PackedWeights weights_;
  AlignedBytes biases_;
  std::vector<float> scales_;
};

}  // namespace nadir
