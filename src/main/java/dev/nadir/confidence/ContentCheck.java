package dev.nadir.confidence;

import dev.nadir.pixels.PixelBuffer;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.Validity;
import dev.nadir.pixels.Window;
import dev.nadir.raster.Raster;

/**
 * Tells ground from blank pixels and noise, without a model. Real ground is recognised from a few
 * dozen pixels, so the check costs little. It judges only RGB bytes, whose levels run from 0 to
 * 255.
 */
public final class ContentCheck {
  /** The calmest water varies by about 2 levels. */
  private static final double MAX_FLAT_DEVIATION = 0.5;

  private static final double MAX_BLACK_LEVEL = 24;
  private static final double MIN_WHITE_LEVEL = 247;

  /** Dark water is blue or green, and a covered sensor is grey. */
  private static final double MAX_BLACK_TINT = 6;

  /** A covered sensor's own noise varies by up to this many levels. */
  private static final double MAX_SENSOR_DEVIATION = 10;

  /** Some fields of crops vary by 12 levels, with neighbours as unrelated as those of noise. */
  private static final double MIN_NOISE_DEVIATION = 15;

  private static final double MAX_NOISE_CORRELATION = 0.2;

  /** Rows of crops can be as fine as noise, but they repeat at one of these steps. */
  private static final int[][] NEIGHBOURS = {
    {1, 0}, {0, 1}, {1, 1}, {-1, 1}, {2, 0}, {0, 2}, {2, 1}, {-2, 1}, {1, 2}, {-1, 2}, {3, 0},
    {0, 3}
  };

  private static final int QUICK_SAMPLE_SIDE = 8;

  /** Few pixels give a rough correlation, but noise never reaches this. */
  private static final double MIN_QUICK_CORRELATION = 0.6;

  private static final int SAMPLE_SIDE = 40;

  /** Anything smaller is too little to judge. */
  private static final int MIN_SIDE_PX = 16;

  private static final int PATCH_PX = 48;
  private static final int PATCHES_A_SIDE = 5;

  /** A larger image is a mosaic, which cannot have been taken with the lens cap on. */
  private static final long MAX_FRAME_PIXELS = 200_000_000;

  private ContentCheck() {}

  /**
   * What a tile shows. A dark one passes as ground, since deep sea can be as black as a lens cap.
   *
   * @param resampled whether it was resampled, which can make scrub look like noise
   */
  public static Content ofTile(PixelBuffer buffer, Window window, boolean resampled) {
    if (Math.min(window.width(), window.height()) < MIN_SIDE_PX
        || !buffer.format().equals(SampleFormat.RGB_BYTES)) {
      return Content.GROUND;
    }
    PixelSample quickSample = new PixelSample(buffer, window, QUICK_SAMPLE_SIDE);
    if (quickSample.deviation() > 2 * MAX_FLAT_DEVIATION
        && (resampled || quickSample.correlation(1, 0) > MIN_QUICK_CORRELATION)) {
      return Content.GROUND;
    }
    PixelSample sample = new PixelSample(buffer, window, SAMPLE_SIDE);
    if (sample.deviation() <= MAX_FLAT_DEVIATION) {
      return Content.BLANK;
    }
    return !resampled && isNoise(sample) ? Content.NOISE : Content.GROUND;
  }

  /** Memory for {@link #ofFrame}, which one thread may reuse. */
  public static PixelBuffer allocatePatch() {
    return PixelBuffer.allocate(PATCH_PX, PATCH_PX);
  }

  /**
   * The same as {@link #ofFrame(Raster, PixelBuffer)}, but a frame that is shrunk for the model is
   * first looked at in that size. If it plainly shows ground there, its own pixels are not decoded.
   */
  public static Content ofFrame(Raster image, Raster resampled, PixelBuffer buffer) {
    boolean isShrunk =
        resampled.width() <= image.width() / 2
            && !image.isInMemory()
            && (long) image.width() * image.height() <= MAX_FRAME_PIXELS;
    return isShrunk && plainlyShowsGround(resampled, buffer)
        ? Content.GROUND
        : ofFrame(image, buffer);
  }

  /** Shrinking leaves neither a blank frame nor noise with shapes of such contrast. */
  private static boolean plainlyShowsGround(Raster shrunk, PixelBuffer buffer) {
    if (Math.min(shrunk.width(), shrunk.height()) < PATCH_PX
        || !shrunk.format().equals(SampleFormat.RGB_BYTES)) {
      return false;
    }
    Window inBuffer = new Window(0, 0, PATCH_PX, PATCH_PX);
    for (int i = 0; i < PATCHES_A_SIDE * PATCHES_A_SIDE; i++) {
      shrunk.read(patchAt(i, shrunk, PATCH_PX, PATCH_PX), buffer, 0, 0);
      PixelSample sample = new PixelSample(buffer, inBuffer, SAMPLE_SIDE);
      if (sample.deviation() > MAX_SENSOR_DEVIATION
          && sample.correlation(2, 0) > MIN_QUICK_CORRELATION) {
        return true;
      }
    }
    return false;
  }

  /** One of the patches that are spread evenly over an image, counted row by row. */
  private static Window patchAt(int index, Raster image, int width, int height) {
    return new Window(
        index % PATCHES_A_SIDE * (image.width() - width) / (PATCHES_A_SIDE - 1),
        index / PATCHES_A_SIDE * (image.height() - height) / (PATCHES_A_SIDE - 1),
        width,
        height);
  }

  /**
   * Whether a whole frame is black, blown out or noise, from patches of its own pixels. It stops at
   * the first patch of ground, which is nearly always the first that it reads.
   */
  public static Content ofFrame(Raster image, PixelBuffer buffer) {
    int width = Math.min(PATCH_PX, image.width());
    int height = Math.min(PATCH_PX, image.height());
    if (Math.min(width, height) < MIN_SIDE_PX
        || (long) image.width() * image.height() > MAX_FRAME_PIXELS
        || !image.format().equals(SampleFormat.RGB_BYTES)) {
      return Content.GROUND;
    }
    Content first = Content.GROUND;
    for (int i = 0; i < PATCHES_A_SIDE * PATCHES_A_SIDE; i++) {
      Content content = ofPatch(image, patchAt(i, image, width, height), buffer);
      first = i == 0 ? content : first;
      if (content == Content.GROUND || content != first) {
        return Content.GROUND;
      }
    }
    return first;
  }

  private static Content ofPatch(Raster image, Window patch, PixelBuffer buffer) {
    if (image.validity(patch) != Validity.FULL) {
      return Content.GROUND;
    }
    image.read(patch, buffer, 0, 0);
    PixelSample sample = new PixelSample(buffer, patch.relativeTo(patch), SAMPLE_SIDE);
    boolean black =
        sample.highestMean() <= MAX_BLACK_LEVEL
            && sample.highestMean() - sample.lowestMean() <= MAX_BLACK_TINT;
    if ((black || sample.lowestMean() >= MIN_WHITE_LEVEL)
        && sample.deviation() <= MAX_SENSOR_DEVIATION) {
      return Content.BLANK;
    }
    return isNoise(sample) ? Content.NOISE : Content.GROUND;
  }

  private static boolean isNoise(PixelSample sample) {
    if (sample.deviation() < MIN_NOISE_DEVIATION) {
      return false;
    }
    for (int[] step : NEIGHBOURS) {
      if (Math.abs(sample.correlation(step[0], step[1])) > MAX_NOISE_CORRELATION) {
        return false;
      }
    }
    return true;
  }
}
