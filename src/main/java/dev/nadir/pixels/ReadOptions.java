package dev.nadir.pixels;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Says how a file's stored samples become the pixels that a raster gives. For example, {@code
 * ReadOptions.COLORS.withDefaultBands(List.of(4, 1, 2))} shows infrared, red and green as RGB.
 *
 * @param bands the bands to read, counted from 1. If the list is empty, the file's own tags decide.
 * @param range the sample values that become 0 and 255. If it is null, bytes stay as they are, and
 *     so does every sample in {@link Mode#FLOATS}. In the other modes a range is chosen for deeper
 *     samples.
 * @param mode what a pixel holds
 * @param channels how many bands a pixel has; 0 for all but alpha
 * @param bandNames if a file describes its bands with all these names, those are read, and {@code
 *     bands} is not used
 * @param noData null for what the file declares
 * @param sharedRanges for each type of deep samples, the range to use in place of the image's own
 * @param allowsGdal whether GDAL's programs may convert a file that Nadir cannot read itself
 */
public record ReadOptions(
    List<Integer> bands,
    @Nullable SampleRange range,
    Mode mode,
    int channels,
    List<String> bandNames,
    @Nullable NoDataChoice noData,
    Map<SampleType, SampleRange> sharedRanges,
    boolean allowsGdal) {
  /** What a raster gives for each pixel. */
  public enum Mode {
    /** One byte for each band. Three of them are RGB, as an image viewer shows it. */
    COLORS,

    /** RGB bytes, with no palette applied: a palette image gives its indices as grey levels. */
    VALUES,

    /**
     * One 32-bit float for each band, with no palette applied.
     *
     * <p>NaN and infinite samples are given as 0, and so is a pixel that has the no-data value in
     * every band. Resampling and a model would otherwise spread such values to valid pixels.
     */
    FLOATS
  }

  /** The picture that an image viewer shows. */
  public static final ReadOptions COLORS =
      new ReadOptions(List.of(), /* range= */ null, Mode.COLORS);

  /** The stored byte values, as labels and masks need them. */
  public static final ReadOptions VALUES =
      new ReadOptions(List.of(), SampleRange.BYTE, Mode.VALUES);

  /**
   * Every band but alpha, as unstretched floats. Choose other bands with {@link #withDefaultBands}.
   */
  public static final ReadOptions FLOATS =
      new ReadOptions(List.of(), /* range= */ null, Mode.FLOATS);

  /** Options for RGB, or for any number of floats. */
  public ReadOptions(List<Integer> bands, @Nullable SampleRange range, Mode mode) {
    this(
        bands,
        range,
        mode,
        mode == Mode.FLOATS ? 0 : 3,
        List.of(),
        /* noData= */ null,
        Map.of(),
        /* allowsGdal= */ true);
  }

  /** Whether a palette image gives its indices, and not its colours. */
  public boolean rawValues() {
    return mode != Mode.COLORS;
  }

  /** These options, with {@code defaultBands} if they name no bands themselves. */
  public ReadOptions withDefaultBands(List<Integer> defaultBands) {
    return bands.isEmpty()
        ? new ReadOptions(
            defaultBands, range, mode, channels, bandNames, noData, sharedRanges, allowsGdal)
        : this;
  }

  /** These options, for a model that takes pixels of this format. */
  public ReadOptions inFormat(SampleFormat format) {
    Mode wanted = format.type() == SampleType.UINT8 ? Mode.COLORS : Mode.FLOATS;
    return new ReadOptions(
        bands, range, wanted, format.bands(), bandNames, noData, sharedRanges, allowsGdal);
  }

  /** The format of the pixels that they give. It is not known for 0 {@link #channels}. */
  public SampleFormat format() {
    return new SampleFormat(channels, mode == Mode.FLOATS ? SampleType.FLOAT32 : SampleType.UINT8);
  }

  public ReadOptions withBandNames(List<String> names) {
    return new ReadOptions(bands, range, mode, channels, names, noData, sharedRanges, allowsGdal);
  }

  public ReadOptions withNoData(@Nullable NoDataChoice choice) {
    return new ReadOptions(
        bands, range, mode, channels, bandNames, choice, sharedRanges, allowsGdal);
  }

  public ReadOptions withSharedRanges(Map<SampleType, SampleRange> ranges) {
    return new ReadOptions(bands, range, mode, channels, bandNames, noData, ranges, allowsGdal);
  }

  public ReadOptions allowingGdal(boolean allowed) {
    return new ReadOptions(bands, range, mode, channels, bandNames, noData, sharedRanges, allowed);
  }
}
