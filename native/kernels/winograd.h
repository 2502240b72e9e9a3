// The 3 x 3 convolution of stride 1, by Winograd's F(4 x 4, 3 x 3). See Lavin and Gray, "Fast Algorithms for
// Convolutional Neural Networks" (2016).
//
// A patch of 6 x 6 inputs gives 4 x 4 outputs. The patch and the kernel are each transformed to 36 terms, the terms are
// multiplied pair by pair and summed over the channels, and the 36 sums are transformed back. That takes 36 products
// where the plain sum takes 144. One part takes a few patches through all three steps, so that they stay in the cache.
//
// With bytes the result is exact. The terms of bytes fit in 16 bits, and so do those of the weights, which are made 576
// times too large to be whole numbers. The sums may wrap around, as only their remainder modulo 2^32 matters.
#pragma once

#include "layer.h"
#include "multiply.h"
#include "output.h"

namespace nadir {
namespace {

constexpr int kPatchSide = 6;
constexpr int kResultSide = 4;
constexpr int kTerms = kPatchSide * kPatchSide;

// The transforms along one axis. Each reads every `step`th value and writes every `out_step`th.
template <typename Vector>
NADIR_INLINE void ToTerms(const Vector* in, ptrdiff_t step, Vector* out, ptrdiff_t out_step) {
  Vector d0 = in[0], d1 = in[step], d2 = in[2 * step], d3 = in[3 * step], d4 = in[4 * step], d5 = in[5 * step];
  Vector even = d4 - d2, odd = d3 - d1;
  Vector far_even = d4 - d2 * 4, far_odd = d3 - d1 * 4;
  out[0] = (d0 - d2) * 4 + even;
  out[out_step] = far_even + far_odd;
  out[2 * out_step] = far_even - far_odd;
  out[3 * out_step] = even + odd * 2;
  out[4 * out_step] = even - odd * 2;
  out[5 * out_step] = (d5 - d3) - odd * 4;
}

template <typename Vector>
NADIR_INLINE void FromTerms(const Vector* in, ptrdiff_t step, Vector* out, ptrdiff_t out_step) {
  Vector near_sum = in[step] + in[2 * step], near_difference = in[step] - in[2 * step];
  Vector far_sum = in[3 * step] + in[4 * step], far_difference = in[3 * step] - in[4 * step];
  Vector twice_far_difference = far_difference * 2;
  out[0] = in[0] + near_sum + far_sum;
  out[out_step] = near_difference + twice_far_difference;
  out[2 * out_step] = near_sum + far_sum * 4;
  out[3 * out_step] = near_difference + (twice_far_difference + in[5 * step]) * 4;
}

struct ByteTerms {
  using Stored = uint8_t;
  using Vector = Shorts;
  using Products = ShortProducts;
  using Writer = ByteWriter;
  static constexpr int kChannels = kBlockChannels;  // In one vector of terms.

  static NADIR_INLINE Vector Read(const Stored* from, ptrdiff_t channels) {
    return Widen(LoadUpTo<BlockBytes>(from, channels));
  }

  // Divides by 576, which is 9 times 64. Modulo 2^32, dividing by 9 is multiplying by its inverse. What is left is 64
  // times the true sum, and weights.cpp uses this kernel only where that cannot overflow.
  static NADIR_INLINE Ints TrueSums(Ints sums) { return (Ints)((SignedInts)(sums * 954437177u) >> 6); }
};

struct FloatTerms {
  using Stored = float;
  using Vector = Floats;
  using Products = FloatProducts;
  using Writer = FloatWriter;
  static constexpr int kChannels = kLanes;

  static NADIR_INLINE Vector Read(const Stored* from, ptrdiff_t channels) {
    return LoadUpTo<Floats>(from, channels * sizeof(float));
  }

  static NADIR_INLINE Floats TrueSums(Floats sums) { return sums; }
};

template <typename Terms>
struct Winograd {
  using Stored = typename Terms::Stored;
  using Vector = typename Terms::Vector;
  using Sums = typename Terms::Products::Sums;
  using Writer = typename Terms::Writer;

  static constexpr int kPatchesPerPart = 12;

  // In scratch memory the sums are [patch][term][2], and the inputs' terms are [term][vector of channels][patch].
  static constexpr int kSumsPerPatch = 2 * kTerms;

  // The top left corner of a patch's outputs.
  struct Place {
    ptrdiff_t image;
    ptrdiff_t y;
    ptrdiff_t x;
  };

  static ptrdiff_t Patches(const Call& call) {
    return call.images * CeilDiv(call.output_height, kResultSide) * CeilDiv(call.output_width, kResultSide);
  }

  static ptrdiff_t Vectors(const Call& call) { return CeilDiv(call.geometry.input_channels, Terms::kChannels); }

  static ptrdiff_t Parts(const Call& call) { return CeilDiv(Patches(call), kPatchesPerPart); }

  static size_t ScratchBytes(const Call& call) {
    return (kPatchesPerPart * (kSumsPerPatch + kTerms * Vectors(call)) + Vectors(call)) * kVectorBytes;
  }

  static void FindPlaces(const Call& call, ptrdiff_t first_patch, Place* places) {
    ptrdiff_t across = CeilDiv(call.output_width, kResultSide);
    ptrdiff_t down = CeilDiv(call.output_height, kResultSide);
    Place place = {first_patch / across / down, first_patch / across % down * kResultSide,
                   first_patch % across * kResultSide};
    for (int patch = 0; patch < kPatchesPerPart; patch++) {
      places[patch] = place;
      place.x += kResultSide;
      if (place.x >= call.output_width) place = {place.image, place.y + kResultSide, 0};
      if (place.y >= call.output_height) place = {place.image + 1, 0, 0};
    }
  }

  // `read(row, column)` gives one vector of the channels of one of the patch's pixels.
  template <typename Read>
  static NADIR_INLINE void TransformVector(Read read, Vector* terms, ptrdiff_t term_step) {
    Vector half_done[kTerms];
    NADIR_UNROLL
    for (int row = 0; row < kPatchSide; row++) {
      Vector pixels[kPatchSide];
      NADIR_UNROLL
      for (int column = 0; column < kPatchSide; column++) pixels[column] = read(row, column);
      ToTerms(pixels, 1, half_done + row * kPatchSide, 1);
    }
    NADIR_UNROLL
    for (int column = 0; column < kPatchSide; column++) {
      ToTerms(half_done + column, kPatchSide, terms + column * term_step, kPatchSide * term_step);
    }
  }

  // `padding` is one pixel of the value that surrounds the image.
  static __attribute__((noinline)) void TransformPatch(const Call& call, Place place, const Stored* padding,
                                                       Vector* terms) {
    const ptrdiff_t channels = call.geometry.input_channels;
    const ptrdiff_t width = call.input_width;
    const ptrdiff_t height = call.input_height;
    const ptrdiff_t top = place.y - call.geometry.rows.pad_before;
    const ptrdiff_t left = place.x - call.geometry.columns.pad_before;
    const ptrdiff_t term_step = Vectors(call) * kPatchesPerPart;
    const Stored* image = static_cast<const Stored*>(call.input) + place.image * height * width * channels;
    auto is_inside = [&](ptrdiff_t y, ptrdiff_t x) { return y >= 0 && y < height && x >= 0 && x < width; };
    ptrdiff_t channel = 0;
    if (is_inside(top, left) && is_inside(top + kPatchSide - 1, left + kPatchSide - 1)) {
      for (; channel + Terms::kChannels <= channels; channel += Terms::kChannels, terms += kPatchesPerPart) {
        const Stored* corner = image + (top * width + left) * channels + channel;
        auto read = [&](int row, int column) {
          return Terms::Read(corner + (row * width + column) * channels, Terms::kChannels);
        };
        TransformVector(read, terms, term_step);
      }
    }
    // The slower way is for a patch at the image's edge, and for channels that do not fill a vector.
    for (; channel < channels; channel += Terms::kChannels, terms += kPatchesPerPart) {
      Vector pixels[kPatchSide][kPatchSide];
      for (ptrdiff_t y = top; y < top + kPatchSide; y++) {
        for (ptrdiff_t x = left; x < left + kPatchSide; x++) {
          const Stored* pixel = is_inside(y, x) ? image + (y * width + x) * channels : padding;
          pixels[y - top][x - left] = Terms::Read(pixel + channel, channels - channel);
        }
      }
      TransformVector([&](int row, int column) { return pixels[row][column]; }, terms, term_step);
    }
  }

  static __attribute__((noinline)) void MultiplyTerms(const Vector* terms, ptrdiff_t vectors, ptrdiff_t patches,
                                                      const Sums* weights, Sums* sums) {
    for (int term = 0; term < kTerms; term++) {
      Inputs inputs = {reinterpret_cast<const uint8_t*>(terms), kVectorBytes, vectors, kPatchesPerPart * kVectorBytes,
                       kLanes};
      Multiply<typename Terms::Products>(inputs, patches, weights, sums + 2 * term, kSumsPerPatch);
      terms += vectors * kPatchesPerPart;
      weights += 2 * vectors * kLanes;
    }
  }

  template <bool kFullBlock>
  static NADIR_INLINE void WritePatch(const Call& call, const Writer& writer, Place place, const Sums* sums) {
    Sums half_done[kResultSide][2 * kPatchSide];
    for (int column = 0; column < 2 * kPatchSide; column++) {
      FromTerms(sums + column, 2 * kPatchSide, &half_done[0][column], 2 * kPatchSide);
    }
    const ptrdiff_t width = call.output_width;
    const ptrdiff_t rows = Min<ptrdiff_t>(kResultSide, call.output_height - place.y);
    ptrdiff_t pixel = (place.image * call.output_height + place.y) * width + place.x;
    for (ptrdiff_t row = 0; row < rows; row++, pixel += width) {
      Sums left[kResultSide];
      Sums right[kResultSide];
      FromTerms(half_done[row], 2, left, 1);
      FromTerms(half_done[row] + 1, 2, right, 1);
      NADIR_UNROLL
      for (int column = 0; column < kResultSide; column++) {
        if (place.x + column >= width) break;
        writer.template Write<kFullBlock>(pixel + column, Terms::TrueSums(left[column]),
                                          Terms::TrueSums(right[column]));
      }
    }
  }

  template <bool kFullBlock>
  static __attribute__((noinline)) void WritePatches(const Call& call, const Writer& shared, const Place* places,
                                                     ptrdiff_t patches, const Sums* sums) {
    // No store can change a copy, so the compiler keeps its fields in registers.
    const Writer writer = shared;
    for (ptrdiff_t patch = 0; patch < patches; patch++) {
      WritePatch<kFullBlock>(call, writer, places[patch], sums + patch * kSumsPerPatch);
    }
  }

  static void Run(const Call& call, ptrdiff_t part, uint8_t* scratch) {
    const ptrdiff_t vectors = Vectors(call);
    const ptrdiff_t patches = Min<ptrdiff_t>(kPatchesPerPart, Patches(call) - part * kPatchesPerPart);
    Sums* sums = reinterpret_cast<Sums*>(scratch);
    Vector* terms = reinterpret_cast<Vector*>(sums + kPatchesPerPart * kSumsPerPatch);
    Stored* padding = reinterpret_cast<Stored*>(terms + kTerms * vectors * kPatchesPerPart);
    memset(padding, call.finish.input_zero_point, call.geometry.input_channels * sizeof(Stored));
    Place places[kPatchesPerPart];
    FindPlaces(call, part * kPatchesPerPart, places);

    // The product takes a multiple of kRowStep patches, so the last patch is repeated to fill that.
    for (ptrdiff_t patch = 0; patch < CeilDiv(patches, kRowStep) * kRowStep; patch++) {
      TransformPatch(call, places[Min(patch, patches - 1)], padding, terms + patch);
    }
    const Sums* weights = static_cast<const Sums*>(call.weights);
    for (ptrdiff_t channel = 0; channel < call.geometry.output_channels; channel += kBlockChannels) {
      MultiplyTerms(terms, vectors, patches, weights, sums);
      weights += kTerms * 2 * vectors * kLanes;
      const Writer writer(call, channel);
      (writer.HasFullBlock() ? WritePatches<true> : WritePatches<false>)(call, writer, places, patches, sums);
    }
  }

  static constexpr Kernel kKernel = {Parts, ScratchBytes, Run};
};

}  // namespace
}  // namespace nadir
