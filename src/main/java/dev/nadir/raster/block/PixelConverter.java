package dev.nadir.raster.block;

import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import java.util.List;

/** Converts the samples of a decoded block to the pixels that a raster gives. Immutable. */
public sealed interface PixelConverter permits ByteConverter, FloatConverter {
  /**
   * The converter of {@code chosenBands} that {@code options} ask for. Only bytes use {@code
   * range}.
   */
  static PixelConverter create(
      BandLayout bands, List<Integer> chosenBands, ReadOptions options, SampleRange range) {
    return options.mode() == ReadOptions.Mode.FLOATS
        ? new FloatConverter(bands, chosenBands, options.range())
        : new ByteConverter(bands, chosenBands, options, range);
  }

  /** The format of the converted pixels. */
  SampleFormat format();

  /** Writes the block's first {@code pixelCount} pixels to the start of {@code target}. */
  void convert(List<SamplePlane> planes, int pixelCount, byte[] target);

  /**
   * Replaces converted samples that must not reach a model, in the pixels that {@code noData}
   * marks.
   */
  default void clearNoData(byte[] noData, int pixelCount, byte[] target) {}
}
