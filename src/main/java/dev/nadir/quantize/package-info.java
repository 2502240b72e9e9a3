/** Internal: makes a model's INT8 form, by calibration on real tiles. */
package dev.nadir.quantize;
