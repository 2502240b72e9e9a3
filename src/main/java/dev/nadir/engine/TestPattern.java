package dev.nadir.engine;

import dev.nadir.files.Float16;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.model.Model;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleType;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Random;
import java.util.SplittableRandom;

/** Made-up input for probing and timing a network. */
public final class TestPattern {
  private static final int PATCHES_PER_SIDE = 8;
  private static final int LEVEL_STEP = 255 / 3;
  private static final int MAX_NOISE = 16;

  private TestPattern() {}

  /**
   * A tile of RGB bytes in a direct buffer: a grid of 8 x 8 noisy patches in 64 colours, the same
   * every time.
   */
  public static ByteBuffer rgbTile(int width, int height) {
    ByteBuffer pixels = ByteBuffer.allocateDirect(width * height * 3);
    Random noise = new Random(1);
    for (int y = 0; y < height; y++) {
      for (int x = 0; x < width; x++) {
        int patchRow = y * PATCHES_PER_SIDE / height;
        int patchColumn = x * PATCHES_PER_SIDE / width;
        int patch = patchRow * PATCHES_PER_SIDE + patchColumn;
        for (int channel = 0; channel < 3; channel++) {
          // Two bits of the patch's number choose one of four levels for this channel.
          int level = (patch >> (2 * channel) & 3) * LEVEL_STEP;
          int noisy = level + noise.nextInt(2 * MAX_NOISE + 1) - MAX_NOISE;
          pixels.put((byte) Math.max(0, Math.min(255, noisy)));
        }
      }
    }
    return pixels.flip();
  }

  /** The same pattern in the format, and around the values, that a model takes. */
  public static ByteBuffer tileFor(Model model, int width, int height) {
    return convert(rgbTile(width, height), model.pixelFormat(), model.normalisation());
  }

  /**
   * RGB bytes in another format. Further bands repeat the colours. Floats are spread around the
   * mean of {@code normalisation}, or from 0 to its deviation if it has no mean.
   */
  public static ByteBuffer convert(
      ByteBuffer rgb, SampleFormat format, Normalisation normalisation) {
    if (format.equals(SampleFormat.RGB_BYTES)) {
      return rgb;
    }
    int pixels = rgb.capacity() / 3;
    ByteBuffer converted =
        ByteBuffer.allocateDirect(pixels * format.pixelBytes()).order(ByteOrder.nativeOrder());
    for (int sample = 0; sample < pixels * format.bands(); sample++) {
      int band = sample % format.bands();
      byte level = rgb.get(sample / format.bands() * 3 + band % 3);
      double share = (level & 0xff) / 255.0;
      double deviations = normalisation.meanOf(band) == 0 ? share : 4 * share - 2;
      if (format.type() == SampleType.UINT8) {
        converted.put(level);
      } else {
        converted.putFloat(
            (float) (normalisation.meanOf(band) + deviations * normalisation.stdOf(band)));
      }
    }
    return converted.flip();
  }

  /**
   * Fills a tensor as NVIDIA's trtexec does: with floats from -1 to 1, or with random bytes. Wider
   * integers stay 0.
   */
  public static void fillRandomly(ByteBuffer values, int valueBytes, boolean floating) {
    SplittableRandom random = new SplittableRandom(1);
    for (int at = 0; at < values.capacity(); at += valueBytes) {
      if (floating && valueBytes == Float.BYTES) {
        values.putFloat(at, random.nextFloat(-1, 1));
      } else if (floating) {
        values.putShort(at, Float16.fromFloat(random.nextFloat(-1, 1)));
      } else if (valueBytes == 1) {
        values.put(at, (byte) random.nextInt());
      }
    }
  }
}
