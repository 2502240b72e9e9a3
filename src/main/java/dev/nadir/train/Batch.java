package dev.nadir.train;

import java.nio.ByteBuffer;

/**
 * The crops of one step, in direct memory that each step reuses.
 *
 * @param rgb NHWC bytes
 * @param ids a class id for each pixel, or 255
 */
public record Batch(int size, int sidePx, ByteBuffer rgb, ByteBuffer ids) {
  /** Room for {@code size} square crops. */
  public static Batch allocate(int size, int sidePx) {
    int pixels = size * sidePx * sidePx;
    return new Batch(
        size, sidePx, ByteBuffer.allocateDirect(3 * pixels), ByteBuffer.allocateDirect(pixels));
  }
}
