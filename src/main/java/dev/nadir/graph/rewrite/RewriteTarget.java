package dev.nadir.graph.rewrite;

/** The back end that a graph is rewritten for. */
public enum RewriteTarget {
  /** ONNX Runtime, on the CPU. */
  ONNX_RUNTIME,

  /** The same, with Nadir's own kernels for the convolutions that they run faster. */
  OWN_KERNELS,

  /** TensorRT, on an NVIDIA GPU. */
  TENSORRT
}
