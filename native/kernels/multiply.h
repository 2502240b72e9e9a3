// The innermost loop of every kernel: a small matrix product whose sums stay in registers.
#pragma once

#include "vectors.h"

namespace nadir {
namespace {

// Each of these adds, in every lane, the products of one word of inputs and one word of weights. The integer ones are
// written in assembly, because GCC copies the sums from register to register when they are written as intrinsics.
#ifdef __AVXVNNI__
#define NADIR_VNNI(instruction) "%{vex%} " instruction " %2, %1, %0"
#else
#define NADIR_VNNI(instruction) instruction " %2, %1, %0"
#endif

struct FloatProducts {
  using Sums = Floats;
  using Word = float;
  static NADIR_INLINE void Add(Sums& sums, Sums inputs, Sums weights) { sums = MultiplyAdd(inputs, weights, sums); }
};

// Two signed 16-bit inputs, times two signed 16-bit weights.
struct ShortProducts {
  using Sums = Ints;
  using Word = uint32_t;
  static NADIR_INLINE void Add(Sums& sums, Sums inputs, Sums weights) {
    if constexpr (kHasVnni) {
      asm(NADIR_VNNI("vpdpwssd") : "+v"(sums) : "v"(inputs), "v"(weights));
    } else {
      Ints products;
      asm("vpmaddwd %3, %2, %1; vpaddd %1, %0, %0" : "+v"(sums), "=&v"(products) : "v"(inputs), "v"(weights));
    }
  }
};

// Four unsigned bytes, times four signed bytes. It needs VNNI.
struct ByteProducts {
  using Sums = Ints;
  using Word = uint32_t;
  static NADIR_INLINE void Add(Sums& sums, Sums inputs, Sums weights) {
    asm(NADIR_VNNI("vpdpbusd") : "+v"(sums) : "v"(inputs), "v"(weights));
  }
};

// The most rows whose sums fit in the registers, beside the weights and an input. A product may also have a third or
// two thirds of that many.
constexpr int kMaxRows = kVectorBytes == 64 ? 12 : 6;
constexpr int kRowStep = kMaxRows / 3;

// A matrix of inputs. Each row is made of runs of consecutive words. Distances are in bytes.
struct Inputs {
  const uint8_t* first;
  ptrdiff_t row_step;
  ptrdiff_t runs;
  ptrdiff_t run_step;
  ptrdiff_t run_words;
};

// Multiplies kRows rows by the weights of one block of channels, which are two vectors for each word of a row. The two
// vectors of a row's sums are stored at `results`, and the next row's lie `result_step` vectors further.
template <typename Products, int kRows>
NADIR_INLINE void MultiplyRows(const Inputs& inputs, const typename Products::Sums* weights,
                               typename Products::Sums* results, ptrdiff_t result_step) {
  using Sums = typename Products::Sums;
  Sums left[kRows];
  Sums right[kRows];
  NADIR_UNROLL
  for (int row = 0; row < kRows; row++) left[row] = right[row] = Sums{};
  const uint8_t* run = inputs.first;
  ptrdiff_t runs_left = inputs.runs;
  do {
    const uint8_t* word = run;
    const uint8_t* end = run + inputs.run_words * kWordBytes;
    do {
      Sums left_weights = weights[0];
      Sums right_weights = weights[1];
      NADIR_UNROLL
      for (int row = 0; row < kRows; row++) {
        Sums input = Repeat(Load<typename Products::Word>(word + row * inputs.row_step));
        Products::Add(left[row], input, left_weights);
        Products::Add(right[row], input, right_weights);
      }
      weights += 2;
      word += kWordBytes;
    } while (word != end);
    run += inputs.run_step;
  } while (--runs_left != 0);
  NADIR_UNROLL
  for (int row = 0; row < kRows; row++) {
    results[row * result_step] = left[row];
    results[row * result_step + 1] = right[row];
  }
}

// The same for any number of rows. That number is rounded up to a multiple of kRowStep, so the inputs and the results
// must have room for that many.
template <typename Products>
NADIR_INLINE void Multiply(Inputs inputs, ptrdiff_t rows, const typename Products::Sums* weights,
                           typename Products::Sums* results, ptrdiff_t result_step) {
  for (; rows > 2 * kRowStep; rows -= kMaxRows) {
    MultiplyRows<Products, kMaxRows>(inputs, weights, results, result_step);
    inputs.first += kMaxRows * inputs.row_step;
    results += kMaxRows * result_step;
  }
  if (rows > kRowStep) {
    MultiplyRows<Products, 2 * kRowStep>(inputs, weights, results, result_step);
  } else if (rows > 0) {
    MultiplyRows<Products, kRowStep>(inputs, weights, results, result_step);
  }
}

}  // namespace
}  // namespace nadir
