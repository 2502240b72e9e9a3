// Puts a layer's weights in the order in which a kernel reads them.
//
// They come as ONNX stores them: [output channel][input channel][row][column]. They leave as
// [block of output channels][run][word of the run][channel of the block][value of the word], padded with zeros.
// For the direct kernel a run is a row of the kernel, or one of its pixels if it is dilated. For Winograd's it is one
// of the 36 terms.
#pragma once

#include "aligned.h"
#include "layer.h"

namespace nadir {

struct PackedWeights {
  const Kernel* kernel;  // The one that takes the least time for this layer.
  AlignedBytes bytes;
};

PackedWeights PackWeights(const Form& form, const Geometry& geometry, const int8_t* weights);
PackedWeights PackWeights(const Form& form, const Geometry& geometry, const float* weights);

}  // namespace nadir
