#include "weights.h"

#include <algorithm>
#include <array>

namespace nadir {
namespace {

constexpr int kWordBytes = 4;
constexpr int kTerms = 36;

// With fewer channels, Winograd's transforms take longer than the products that they save.
constexpr int kMinWinogradChannels = 16;

size_t RoundUp(size_t value, size_t multiple) { return (value + multiple - 1) / multiple * multiple; }

// The packed order. A run has room for `run_values` values.
template <typename Packed>
class Layout {
 public:
  Layout(const Form& form, const Geometry& geometry, size_t runs, size_t run_values)
      : block_channels_(form.block_channels),
        runs_(runs),
        run_values_(RoundUp(run_values, kWordValues)),
        bytes(RoundUp(geometry.output_channels, block_channels_) * runs_ * run_values_ * sizeof(Packed)) {}

  // The place of a value in the first run. Its place in each later run is RunStep() further.
  Packed* Find(size_t output_channel, size_t value) {
    size_t word = value / kWordValues * block_channels_ + output_channel % block_channels_;
    return bytes.as<Packed>() + output_channel / block_channels_ * runs_ * RunStep() + word * kWordValues +
           value % kWordValues;
  }

  size_t RunStep() const { return run_values_ * block_channels_; }

 private:
  static constexpr size_t kWordValues = kWordBytes / sizeof(Packed);

  size_t block_channels_;
  size_t runs_;
  size_t run_values_;

 public:
  AlignedBytes bytes;
};

template <typename Packed, typename Stored>
AlignedBytes PackDirect(const Form& form, const Geometry& geometry, const Stored* weights) {
  int run_pixels = geometry.columns.dilation == 1 ? geometry.columns.size : 1;
  int runs = geometry.rows.size * geometry.columns.size / run_pixels;
  size_t channels = geometry.input_channels;
  Layout<Packed> layout(form, geometry, runs, run_pixels * channels);
  for (int output = 0; output < geometry.output_channels; output++) {
    for (size_t input = 0; input < channels; input++, weights += runs * run_pixels) {
      for (int pixel = 0; pixel < run_pixels; pixel++) {
        Packed* place = layout.Find(output, pixel * channels + input);
        for (int run = 0; run < runs; run++) place[run * layout.RunStep()] = weights[run * run_pixels + pixel];
      }
    }
  }
  return std::move(layout.bytes);
}

// Winograd's transform of three weights, times 24. The last term is only a quarter of that, to keep it small, and
// FromTerms in winograd.h makes up for it.
template <typename Number>
std::array<Number, 6> ToTerms(Number a, Number b, Number c) {
  return {6 * a, -4 * (a + b + c), -4 * (a - b + c), a + 2 * b + 4 * c, a - 2 * b + 4 * c, 6 * c};
}

// The terms come out 24 x 24 times too large, and are multiplied by `factor`. The channels are padded to whole vectors.
template <typename Packed, typename Stored, typename Number>
AlignedBytes PackWinograd(const Form& form, const Geometry& geometry, const Stored* weights, Number factor) {
  size_t vector_values = form.block_channels / 2 * kWordBytes / sizeof(Packed);
  size_t channels = geometry.input_channels;
  Layout<Packed> layout(form, geometry, kTerms, RoundUp(channels, vector_values));
  // A block is filled one input channel after the other, as neighbouring outputs share cache lines.
  for (int first = 0; first < geometry.output_channels; first += form.block_channels) {
    for (size_t input = 0; input < channels; input++) {
      for (int output = first; output < std::min(first + form.block_channels, geometry.output_channels); output++) {
        const Stored* kernel = weights + (output * channels + input) * 9;
        auto top = ToTerms<Number>(kernel[0], kernel[1], kernel[2]);
        auto middle = ToTerms<Number>(kernel[3], kernel[4], kernel[5]);
        auto bottom = ToTerms<Number>(kernel[6], kernel[7], kernel[8]);
        Packed* place = layout.Find(output, input);
        for (int column = 0; column < 6; column++) {
          auto terms = ToTerms(top[column], middle[column], bottom[column]);
          for (int row = 0; row < 6; row++) place[(6 * row + column) * layout.RunStep()] = terms[row] * factor;
        }
      }
    }
  }
  return std::move(layout.bytes);
}

bool SuitsWinograd(const Geometry& geometry) {
  auto suits = [](const Axis& axis) { return axis.size == 3 && axis.stride == 1 && axis.dilation == 1; };
  return suits(geometry.rows) && suits(geometry.columns) &&
         std::min(geometry.input_channels, geometry.output_channels) >= kMinWinogradChannels;
}

// Whether 64 times the sum fits in 32 bits for any bytes at all, which Winograd's kernel needs to be exact.
bool SumsAreSmall(const Geometry& geometry, const int8_t* weights) {
  for (int output = 0; output < geometry.output_channels; output++) {
    int64_t positive = 0;
    int64_t negative = 0;
    for (int i = 0; i < 9 * geometry.input_channels; i++, weights++) {
      positive += std::max<int>(*weights, 0);
      negative -= std::min<int>(*weights, 0);
    }
    if (64 * 255 * std::max(positive, negative) > INT32_MAX) return false;
  }
  return true;
}

}  // namespace

PackedWeights PackWeights(const Form& form, const Geometry& geometry, const int8_t* weights) {
  if (SuitsWinograd(geometry) && SumsAreSmall(geometry, weights)) {
    return {&form.byte_winograd, PackWinograd<int16_t>(form, geometry, weights, 1)};
  }
  return {&form.byte_direct, form.multiplies_bytes ? PackDirect<int8_t>(form, geometry, weights)
                                                   : PackDirect<int16_t>(form, geometry, weights)};
}

PackedWeights PackWeights(const Form& form, const Geometry& geometry, const float* weights) {
  if (SuitsWinograd(geometry)) {
    return {&form.float_winograd, PackWinograd<float>(form, geometry, weights, 1.0 / 576)};
  }
  return {&form.float_direct, PackDirect<float>(form, geometry, weights)};
}

}  // namespace nadir
