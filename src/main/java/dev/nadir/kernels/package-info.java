/** Chooses and loads the CPU's convolution kernels, whose source is in {@code native/kernels}. */
package dev.nadir.kernels;
