/**
 * Replaces a graph's convolutions by the operators of {@code native/kernels}, which ONNX Runtime
 * then calls. {@link dev.nadir.graph.kernels.KernelRewrite} is the way in.
 */
package dev.nadir.graph.kernels;
