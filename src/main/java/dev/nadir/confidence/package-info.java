/** How much of a map is expected to be right, from the model's scores and from the pixels. */
package dev.nadir.confidence;
