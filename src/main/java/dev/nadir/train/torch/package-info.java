/** Internal: all code that touches libtorch. It is compiled and loaded for training only. */
package dev.nadir.train.torch;
