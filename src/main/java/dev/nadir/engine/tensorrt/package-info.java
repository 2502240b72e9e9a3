/**
 * Internal: all code that touches TensorRT and CUDA. It keeps to the API of TensorRT 10.3, which
 * JetPack 6 has.
 */
package dev.nadir.engine.tensorrt;
