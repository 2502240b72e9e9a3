// The plain convolution, for any size of kernel, stride and dilation. One part is one row of the output.
//
// For each row of the kernel, the input row under it is copied to a line, with its padding. All that a kernel's row
// covers is then one run of consecutive words, whatever the number of channels.
#pragma once

#include "layer.h"
#include "multiply.h"
#include "output.h"

namespace nadir {
namespace {

// Stored is the type of the tensors' values, and Operand the type in which they are multiplied.
template <typename Stored, typename Operand, typename Products, typename Writer>
struct Direct {
  using Sums = typename Products::Sums;

  // So many pixels are multiplied before they are written.
  static constexpr int kGroupPixels = 24;

  // A dilated kernel's columns are not neighbours, so each of them gets a line of its own.
  static ptrdiff_t LinesPerRow(const Geometry& geometry) {
    return geometry.columns.dilation == 1 ? 1 : geometry.columns.size;
  }

  static ptrdiff_t Lines(const Geometry& geometry) { return geometry.rows.size * LinesPerRow(geometry); }

  static ptrdiff_t RunPixels(const Geometry& geometry) { return geometry.columns.size / LinesPerRow(geometry); }

  static ptrdiff_t LinePixels(const Call& call) {
    return (call.output_width - 1) * call.geometry.columns.stride + RunPixels(call.geometry);
  }

  static ptrdiff_t PixelBytes(const Geometry& geometry) { return geometry.input_channels * sizeof(Operand); }

  // A run's last word may reach past its line. It meets weights of zero there.
  static ptrdiff_t LineBytes(const Call& call) {
    return CeilDiv(LinePixels(call) * PixelBytes(call.geometry) + kWordBytes, kVectorBytes) * kVectorBytes;
  }

  // The last product of a row may read up to kRowStep pixels too far. Their sums are dropped.
  static ptrdiff_t SpareBytes(const Geometry& geometry) {
    return kRowStep * geometry.columns.stride * PixelBytes(geometry);
  }

  static ptrdiff_t Parts(const Call& call) { return call.images * call.output_height; }

  static size_t ScratchBytes(const Call& call) {
    return Lines(call.geometry) * LineBytes(call) + SpareBytes(call.geometry);
  }

  static void Copy(const Stored* from, ptrdiff_t count, Operand* to) {
    if constexpr (sizeof(Stored) == sizeof(Operand)) {
      memcpy(to, from, count * sizeof(Stored));
    } else {
      for (ptrdiff_t i = 0; i < count; i += kBlockChannels) {
        StoreUpTo(to + i, (count - i) * sizeof(Operand), Widen(LoadUpTo<BlockBytes>(from + i, count - i)));
      }
    }
  }

  // Fills a line with a row of an image, from a column on. Both may lie in the padding.
  static void FillLine(const Call& call, ptrdiff_t image, ptrdiff_t y, ptrdiff_t x, void* memory) {
    Operand* line = static_cast<Operand*>(memory);
    ptrdiff_t channels = call.geometry.input_channels;
    ptrdiff_t before = Min(x < 0 ? -x : 0, LinePixels(call));
    ptrdiff_t inside = Min(LinePixels(call) - before, call.input_width - (x + before));
    if (y < 0 || y >= call.input_height || inside <= 0) {
      inside = 0;
    } else {
      ptrdiff_t first_pixel = (image * call.input_height + y) * call.input_width + x + before;
      Copy(static_cast<const Stored*>(call.input) + first_pixel * channels, inside * channels,
           line + before * channels);
    }
    Operand padding = call.finish.input_zero_point;
    ptrdiff_t end = LineBytes(call) / sizeof(Operand);
    for (ptrdiff_t i = 0; i < before * channels; i++) line[i] = padding;
    for (ptrdiff_t i = (before + inside) * channels; i < end; i++) line[i] = padding;
  }

  static void FillLines(const Call& call, ptrdiff_t part, uint8_t* lines) {
    const Axis& rows = call.geometry.rows;
    const Axis& columns = call.geometry.columns;
    ptrdiff_t top = part % call.output_height * rows.stride - rows.pad_before;
    for (ptrdiff_t row = 0; row < rows.size; row++) {
      for (ptrdiff_t column = 0; column < LinesPerRow(call.geometry); column++) {
        FillLine(call, part / call.output_height, top + row * rows.dilation,
                 column * columns.dilation - columns.pad_before, lines);
        lines += LineBytes(call);
      }
    }
    memset(lines, 0, SpareBytes(call.geometry));
  }

  // Not inlined, so that the product has all the registers to itself.
  static __attribute__((noinline)) void MultiplyGroup(const Inputs& inputs, ptrdiff_t pixels, const Sums* weights,
                                                      Sums* sums) {
    Multiply<Products>(inputs, pixels, weights, sums, 2);
  }

  template <bool kFullBlock>
  static __attribute__((noinline)) void WriteGroup(const Writer& shared, ptrdiff_t first_pixel, ptrdiff_t pixels,
                                                   const Sums* sums) {
    // No store can change a copy, so the compiler keeps its fields in registers.
    const Writer writer = shared;
    for (ptrdiff_t i = 0; i < pixels; i++) {
      writer.template Write<kFullBlock>(first_pixel + i, sums[2 * i], sums[2 * i + 1]);
    }
  }

  static void Run(const Call& call, ptrdiff_t part, uint8_t* scratch) {
    const Geometry& geometry = call.geometry;
    FillLines(call, part, scratch);
    Inputs inputs = {scratch, geometry.columns.stride * PixelBytes(geometry), Lines(geometry), LineBytes(call),
                     CeilDiv(RunPixels(geometry) * PixelBytes(geometry), kWordBytes)};
    const Sums* weights = static_cast<const Sums*>(call.weights);
    for (ptrdiff_t channel = 0; channel < geometry.output_channels; channel += kBlockChannels) {
      const Writer writer(call, channel);
      const auto write = writer.HasFullBlock() ? WriteGroup<true> : WriteGroup<false>;
      for (ptrdiff_t x = 0; x < call.output_width; x += kGroupPixels) {
        Sums sums[2 * kGroupPixels];
        ptrdiff_t pixels = Min<ptrdiff_t>(kGroupPixels, call.output_width - x);
        inputs.first = scratch + x * inputs.row_step;
        MultiplyGroup(inputs, pixels, weights, sums);
        write(writer, part * call.output_width + x, pixels, sums);
      }
      weights += 2 * inputs.runs * inputs.run_words;
    }
  }

  static constexpr Kernel kKernel = {Parts, ScratchBytes, Run};
};

}  // namespace
}  // namespace nadir
