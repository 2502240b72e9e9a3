package dev.nadir.graph;

/** What a {@link Layer} computes. The ONNX export and the trainer each implement every one. */
public sealed interface Op {
  /** The input: NCHW RGB, from 0 to 1. */
  record Image() implements Op {}

  /** A square convolution, padded by half its kernel. Its weights are stored under {@code name}. */
  record Conv(String name, int kernel, int stride, Finish finish) implements Op {}

  /** What follows a convolution's sum. */
  enum Finish {
    /** Nothing. */
    NONE,
    /** A bias. */
    BIAS,
    /** Batch normalisation. */
    NORM,
    /** Batch normalisation that starts faint, so that a residual block starts near the identity. */
    RESIDUAL_NORM;

    /** Whether batch normalisation follows. */
    public boolean normalises() {
      return this == NORM || this == RESIDUAL_NORM;
    }
  }

  /** max(x, 0). */
  record Relu() implements Op {}

  /** The sum of two inputs. */
  record Add() implements Op {}

  /** Two inputs, joined along channels. */
  record Concat() implements Op {}

  /** The input's first channels, as many as the layer has. */
  record FirstChannels() implements Op {}

  /** Enlarges by a whole factor: nearest, or bilinear with half-pixel centres. */
  record Upsample(int factor, boolean bilinear) implements Op {}

  /** A softmax over each channel's pixels, then L1 normalisation over each pixel's channels. */
  record DoubleNormalise() implements Op {}
}
