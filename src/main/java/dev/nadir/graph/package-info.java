/** Internal: networks as graphs, and ONNX files read, built, rewritten and written. */
package dev.nadir.graph;
