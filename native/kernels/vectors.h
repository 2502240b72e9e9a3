// The vector types, and the few operations that differ between instruction sets.
//
// This header and those that include it are compiled once for each form. All that they define is in an unnamed
// namespace, and they use no C++ library template. Otherwise the linker could give one form's code to another.
#pragma once

#include <immintrin.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define NADIR_INLINE inline __attribute__((always_inline))
#define NADIR_UNROLL _Pragma("GCC unroll 12")

namespace nadir {
namespace {

#ifdef __AVX512F__
constexpr int kVectorBytes = 64;
#else
constexpr int kVectorBytes = 32;
#endif

#if defined(__AVX512VNNI__) || defined(__AVXVNNI__)
constexpr bool kHasVnni = true;
#else
constexpr bool kHasVnni = false;
#endif

// A word is four bytes: one float, two 16-bit integers, or four bytes.
constexpr int kWordBytes = 4;
constexpr int kLanes = kVectorBytes / kWordBytes;

// A block of output channels is two vectors of sums.
constexpr int kBlockChannels = 2 * kLanes;

// The integers are unsigned, so that they may wrap around.
typedef float Floats __attribute__((vector_size(kVectorBytes), may_alias));
typedef uint32_t Ints __attribute__((vector_size(kVectorBytes), may_alias));
typedef int32_t SignedInts __attribute__((vector_size(kVectorBytes), may_alias));
typedef uint16_t Shorts __attribute__((vector_size(kVectorBytes), may_alias));
typedef uint8_t BlockBytes __attribute__((vector_size(kBlockChannels), may_alias));

template <typename Number>
constexpr Number Min(Number a, Number b) {
  return a < b ? a : b;
}

constexpr ptrdiff_t CeilDiv(ptrdiff_t value, ptrdiff_t divisor) { return (value + divisor - 1) / divisor; }

template <typename Value>
NADIR_INLINE Value Load(const void* from) {
  Value value;
  memcpy(&value, from, sizeof value);
  return value;
}

// Reads no more than the bytes that are there. The rest of the value is zero.
template <typename Value>
NADIR_INLINE Value LoadUpTo(const void* from, size_t bytes) {
  if (__builtin_expect(bytes >= sizeof(Value), true)) return Load<Value>(from);
  uint8_t padded[sizeof(Value)] = {};
  memcpy(padded, from, bytes);
  return Load<Value>(padded);
}

// Writes no more bytes than there is room for.
template <typename Value>
NADIR_INLINE void StoreUpTo(void* to, size_t bytes, Value value) {
  if (__builtin_expect(bytes >= sizeof value, true)) {
    memcpy(to, &value, sizeof value);
  } else {
    Value spilled = value;
    memcpy(to, &spilled, bytes);
  }
}

NADIR_INLINE Floats ToFloats(Ints values) { return __builtin_convertvector((SignedInts)values, Floats); }

#ifdef __AVX512F__

NADIR_INLINE Floats Repeat(float value) { return _mm512_set1_ps(value); }
NADIR_INLINE Ints Repeat(uint32_t value) { return (Ints)_mm512_set1_epi32(value); }
NADIR_INLINE Floats MultiplyAdd(Floats a, Floats b, Floats c) { return _mm512_fmadd_ps(a, b, c); }

// These two keep a value that is not a number, so that a broken model is noticed.
NADIR_INLINE Floats AtLeast(Floats values, Floats limit) { return _mm512_max_ps(limit, values); }
NADIR_INLINE Floats AtMost(Floats values, Floats limit) { return _mm512_min_ps(limit, values); }

NADIR_INLINE Shorts Widen(BlockBytes bytes) { return (Shorts)_mm512_cvtepu8_epi16((__m256i)bytes); }

NADIR_INLINE void Widen(BlockBytes bytes, Floats& left, Floats& right) {
  left = ToFloats((Ints)_mm512_cvtepu8_epi32(_mm256_castsi256_si128((__m256i)bytes)));
  right = ToFloats((Ints)_mm512_cvtepu8_epi32(_mm256_extracti128_si256((__m256i)bytes, 1)));
}

// Rounds to even, adds `offsets`, and stops at 0 and 255.
NADIR_INLINE BlockBytes Narrow(Floats left, Floats right, Shorts offsets) {
  __m512i shorts = _mm512_packs_epi32(_mm512_cvtps_epi32(left), _mm512_cvtps_epi32(right));
  shorts = _mm512_adds_epi16(shorts, (__m512i)offsets);
  // Packing works within each 128 bits, so the words must be put back in order.
  __m512i order = _mm512_setr_epi32(0, 4, 8, 12, 1, 5, 9, 13, 0, 0, 0, 0, 0, 0, 0, 0);
  return (BlockBytes)_mm512_castsi512_si256(_mm512_permutexvar_epi32(order, _mm512_packus_epi16(shorts, shorts)));
}

#else

NADIR_INLINE Floats Repeat(float value) { return _mm256_set1_ps(value); }
NADIR_INLINE Ints Repeat(uint32_t value) { return (Ints)_mm256_set1_epi32(value); }
NADIR_INLINE Floats MultiplyAdd(Floats a, Floats b, Floats c) { return _mm256_fmadd_ps(a, b, c); }
NADIR_INLINE Floats AtLeast(Floats values, Floats limit) { return _mm256_max_ps(limit, values); }
NADIR_INLINE Floats AtMost(Floats values, Floats limit) { return _mm256_min_ps(limit, values); }
NADIR_INLINE Shorts Widen(BlockBytes bytes) { return (Shorts)_mm256_cvtepu8_epi16((__m128i)bytes); }

NADIR_INLINE void Widen(BlockBytes bytes, Floats& left, Floats& right) {
  left = ToFloats((Ints)_mm256_cvtepu8_epi32((__m128i)bytes));
  right = ToFloats((Ints)_mm256_cvtepu8_epi32(_mm_srli_si128((__m128i)bytes, 8)));
}

NADIR_INLINE BlockBytes Narrow(Floats left, Floats right, Shorts offsets) {
  __m256i shorts = _mm256_packs_epi32(_mm256_cvtps_epi32(left), _mm256_cvtps_epi32(right));
  shorts = _mm256_adds_epi16(shorts, (__m256i)offsets);
  __m256i order = _mm256_setr_epi32(0, 4, 1, 5, 0, 0, 0, 0);
  return (BlockBytes)_mm256_castsi256_si128(_mm256_permutevar8x32_epi32(_mm256_packus_epi16(shorts, shorts), order));
}

#endif

}  // namespace
}  // namespace nadir
