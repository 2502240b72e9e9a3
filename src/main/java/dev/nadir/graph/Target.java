package dev.nadir.graph;

/** The back end that a graph is rewritten for. */
public enum Target {
  ONNX_RUNTIME,
  TENSORRT
}
