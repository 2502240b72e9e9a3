// The plain data that describe one convolution, and the table of kernels that each form offers.
//
// Tensors are stored pixel by pixel: [image][row][column][channel].
#pragma once

#include <stddef.h>
#include <stdint.h>

namespace nadir {

// How the kernel moves along one axis.
struct Axis {
  int size;
  int stride;
  int dilation;
  int pad_before;
  int pad_after;
};

struct Geometry {
  int input_channels;
  int output_channels;
  Axis rows;
  Axis columns;
};

// How an INT8 layer adds a residual. The layer's own result is first rounded to a byte, as it is in the model's graph.
struct ByteResidual {
  int own_zero_point;
  float own_ratio;  // The scale of the layer's own result, divided by that of the output.
  float residual_ratio;
  float offset;
};

// All that happens to a sum before it is stored.
struct Finish {
  // The limits of a ReLU or a Clip, in the unit in which the output is stored.
  float lowest;
  float highest;
  // The rest is for INT8 only.
  int input_zero_point;
  int output_zero_point;
  ByteResidual residual;
};

// One run of one layer.
struct Call {
  Geometry geometry;
  Finish finish;
  const void* weights;  // In the order that weights.h describes.
  const void* biases;   // int32 or float. These and the scales are padded to whole blocks of channels.
  const float* scales;  // For INT8: what one unit of a sum is worth in the layer's own result.
  ptrdiff_t images;
  ptrdiff_t input_height;
  ptrdiff_t input_width;
  ptrdiff_t output_height;
  ptrdiff_t output_width;
  const void* input;
  const void* residual;  // Null, or of the output's shape.
  void* output;
};

// One way to compute a layer. Its parts may run in any order and on any thread, each with scratch memory of its own,
// which is aligned to 64 bytes.
struct Kernel {
  ptrdiff_t (*parts)(const Call&);
  size_t (*scratch_bytes)(const Call&);
  void (*run)(const Call&, ptrdiff_t part, uint8_t* scratch);
};

// The kernels as they are compiled for one instruction set.
struct Form {
  int block_channels;     // How many output channels are computed together.
  bool multiplies_bytes;  // Whether it has VNNI. Without that, bytes are widened to 16 bits.
  Kernel byte_direct;
  Kernel byte_winograd;
  Kernel float_direct;
  Kernel float_winograd;
};

}  // namespace nadir
