/** Joins a head to its model, as plain ONNX with a record of what it was taught. */
package dev.nadir.teach.export;
