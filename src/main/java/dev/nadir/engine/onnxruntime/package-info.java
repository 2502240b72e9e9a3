/** Internal: all code that touches ONNX Runtime. */
package dev.nadir.engine.onnxruntime;
