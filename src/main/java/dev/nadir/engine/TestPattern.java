package dev.nadir.engine;

import java.nio.ByteBuffer;
import java.util.Random;

/** A tile for trial runs and timing. */
public final class TestPattern {
  private TestPattern() {}

  /**
   * Direct RGB bytes: noisy patches of every extreme and many middling colours, the same every
   * time.
   */
  public static ByteBuffer of(int width, int height) {
    ByteBuffer pixels = ByteBuffer.allocateDirect(width * height * 3);
    Random noise = new Random(1);
    for (int y = 0; y < height; y++) {
      for (int x = 0; x < width; x++) {
        int patch = y * 8 / height * 8 + x * 8 / width;
        for (int channel = 0; channel < 3; channel++) {
          pixels.put(
              (byte)
                  Math.max(
                      0,
                      Math.min(255, (patch >> (2 * channel) & 3) * 85 + noise.nextInt(33) - 16)));
        }
      }
    }
    return pixels.flip();
  }
}
