// Turns sums into a layer's output, in one pass: the bias, the residual, the activation and, for INT8, the rounding.
// A writer serves one block of channels. Pixels are counted through the whole output.
//
// Write<true> is for a full block. It calls no function, which would push the vectors out of their registers.
#pragma once

#include "layer.h"
#include "vectors.h"

namespace nadir {
namespace {

// Its arithmetic is that of ONNX Runtime's QLinearConv and QLinearAdd, step for step, so that the bytes are the same.
class ByteWriter {
 public:
  NADIR_INLINE ByteWriter(const Call& call, ptrdiff_t first_channel)
      : output_(static_cast<uint8_t*>(call.output) + first_channel),
        residual_(call.residual ? static_cast<const uint8_t*>(call.residual) + first_channel : nullptr),
        pixel_step_(call.geometry.output_channels),
        bytes_left_(pixel_step_ - first_channel) {
    const Finish& finish = call.finish;
    for (int half = 0; half < 2; half++) {
      biases_[half] = Load<Ints>(static_cast<const int32_t*>(call.biases) + first_channel + half * kLanes);
      scales_[half] = Load<Floats>(call.scales + first_channel + half * kLanes);
    }
    // With a residual, the output's zero point is already a part of the offset.
    int zero_point = residual_ ? 0 : finish.output_zero_point;
    zero_point_ = Shorts{} + static_cast<uint16_t>(zero_point);
    highest_ = Repeat(finish.highest - zero_point);
    lowest_ = BlockBytes{} + static_cast<uint8_t>(finish.lowest);
    float own_zero_point = finish.residual.own_zero_point;
    own_lowest_ = Repeat(-own_zero_point);
    own_highest_ = Repeat(255 - own_zero_point);
    rounder_less_zero_point_ = Repeat(kRounder - own_zero_point);
    own_ratio_ = Repeat(finish.residual.own_ratio);
    residual_ratio_ = Repeat(finish.residual.residual_ratio);
    offset_ = Repeat(finish.residual.offset);
  }

  bool HasFullBlock() const { return bytes_left_ >= kBlockChannels; }

  template <bool kFullBlock>
  NADIR_INLINE void Write(ptrdiff_t pixel, Ints left, Ints right) const {
    const ptrdiff_t room = kFullBlock ? kBlockChannels : bytes_left_;
    Floats left_values = ToFloats(left + biases_[0]) * scales_[0];
    Floats right_values = ToFloats(right + biases_[1]) * scales_[1];
    if (residual_) {
      Floats left_residual;
      Floats right_residual;
      Widen(LoadUpTo<BlockBytes>(residual_ + pixel * pixel_step_, room), left_residual, right_residual);
      left_values = AddResidual(left_values, left_residual);
      right_values = AddResidual(right_values, right_residual);
    }
    BlockBytes bytes = Narrow(AtMost(left_values, highest_), AtMost(right_values, highest_), zero_point_);
    StoreUpTo(output_ + pixel * pixel_step_, room, bytes < lowest_ ? lowest_ : bytes);
  }

 private:
  // A float of this size has no bits for a fraction, so adding it rounds to a whole number.
  static constexpr float kRounder = 12582912;

  NADIR_INLINE Floats AddResidual(Floats own, Floats residual) const {
    Floats own_byte = (AtMost(AtLeast(own, own_lowest_), own_highest_) + kRounder) - rounder_less_zero_point_;
    return MultiplyAdd(own_byte, own_ratio_, MultiplyAdd(residual, residual_ratio_, offset_));
  }

  uint8_t* output_;
  const uint8_t* residual_;
  ptrdiff_t pixel_step_;
  ptrdiff_t bytes_left_;
  Ints biases_[2];
  Floats scales_[2];
  Shorts zero_point_;
  Floats highest_;
  BlockBytes lowest_;
  Floats own_lowest_;
  Floats own_highest_;
  Floats rounder_less_zero_point_;
  Floats own_ratio_;
  Floats residual_ratio_;
  Floats offset_;
};

class FloatWriter {
 public:
  NADIR_INLINE FloatWriter(const Call& call, ptrdiff_t first_channel)
      : output_(static_cast<float*>(call.output) + first_channel),
        residual_(call.residual ? static_cast<const float*>(call.residual) + first_channel : nullptr),
        pixel_step_(call.geometry.output_channels),
        bytes_left_((pixel_step_ - first_channel) * sizeof(float)),
        left_biases_(Load<Floats>(static_cast<const float*>(call.biases) + first_channel)),
        right_biases_(Load<Floats>(static_cast<const float*>(call.biases) + first_channel + kLanes)),
        lowest_(Repeat(call.finish.lowest)),
        highest_(Repeat(call.finish.highest)) {}

  bool HasFullBlock() const { return bytes_left_ >= 2 * kVectorBytes; }

  template <bool kFullBlock>
  NADIR_INLINE void Write(ptrdiff_t pixel, Floats left, Floats right) const {
    const ptrdiff_t room = kFullBlock ? 2 * kVectorBytes : bytes_left_;
    WriteVector(pixel * pixel_step_, room, left + left_biases_);
    if (room > kVectorBytes) WriteVector(pixel * pixel_step_ + kLanes, room - kVectorBytes, right + right_biases_);
  }

 private:
  NADIR_INLINE void WriteVector(ptrdiff_t index, ptrdiff_t bytes, Floats values) const {
    if (residual_) values += LoadUpTo<Floats>(residual_ + index, bytes);
    StoreUpTo(output_ + index, bytes, AtMost(AtLeast(values, lowest_), highest_));
  }

  float* output_;
  const float* residual_;
  ptrdiff_t pixel_step_;
  ptrdiff_t bytes_left_;
  Floats left_biases_;
  Floats right_biases_;
  Floats lowest_;
  Floats highest_;
};

}  // namespace
}  // namespace nadir
