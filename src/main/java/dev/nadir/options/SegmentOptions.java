package dev.nadir.options;

import dev.nadir.BadInputException;
import dev.nadir.engine.Backend;
import dev.nadir.engine.Precision;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.model.Metadata;
import dev.nadir.model.Model;
import dev.nadir.pixels.NoDataChoice;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.SampleType;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Everything that a user can choose about how images are mapped. Immutable. A null leaves the
 * choice to Nadir.
 *
 * <pre>{@code
 * SegmentOptions options = SegmentOptions.builder().precision(Precision.FP32).tilePx(256).build();
 * }</pre>
 *
 * @param backend what runs the model
 * @param precision the number format that it runs in
 * @param threads how many threads run the model on a CPU, and how many read and blend
 * @param device a device profile's name or file
 * @param dlaCore which of a Jetson's two deep-learning accelerators to run on
 * @param rebuildPlan whether to build a TensorRT plan even if the cache has one
 * @param tilePx the side of a tile
 * @param overlapPx how far neighbouring tiles overlap
 * @param slidingStepPx if set, tiles start this far apart and their probabilities are averaged, as
 *     some papers test; {@code overlapPx} is then not used
 * @param whole whether the image is run as one tile
 * @param tta test-time augmentation: whether each tile is run in four mirror images, and the scores
 *     averaged
 * @param gsdCm the ground sample distance that the model is shown, in centimetres a pixel; {@link
 *     #NATIVE_GSD} for the image's own
 * @param imageGsdCm the ground sample distance that the image has, which outranks its georeference
 *     and its tags
 * @param bands the bands that the model is given, counted from 1, or one for all its channels;
 *     empty for the model's or the file's
 * @param range the sample values that stand for 0 and 255
 * @param noData what marks the pixels that have no data, in place of what a file declares
 * @param area a file of polygons, outside which nothing is mapped
 * @param listener is told of warnings and long waits as they happen, from any thread
 */
public record SegmentOptions(
    Backend backend,
    Precision precision,
    int threads,
    @Nullable String device,
    @Nullable Integer dlaCore,
    boolean rebuildPlan,
    @Nullable Integer tilePx,
    @Nullable Integer overlapPx,
    @Nullable Integer slidingStepPx,
    boolean whole,
    boolean tta,
    @Nullable Double gsdCm,
    @Nullable Double imageGsdCm,
    List<Integer> bands,
    @Nullable SampleRange range,
    @Nullable NoDataChoice noData,
    @Nullable Path area,
    Consumer<Note> listener) {
  /** The value of {@link #gsdCm} that shows the model each image at its own resolution. */
  public static final double NATIVE_GSD = 0;

  /** The longest side of a tile. */
  public static final int MAX_TILE_PX = 8192;

  private static final int MIN_TILE_PX = 16;
  private static final int MAX_THREADS = 256;

  /** Leaves everything to Nadir. */
  public static final SegmentOptions DEFAULTS = builder().build();

  /** Refuses values that are out of range, whatever the model. */
  public SegmentOptions {
    requireThreads(threads);
    if (dlaCore != null && dlaCore != 0 && dlaCore != 1) {
      throw refusal(Setting.DLA_CORE, " must be 0 or 1, not " + dlaCore);
    }
    if (tilePx != null && (tilePx < MIN_TILE_PX || tilePx > MAX_TILE_PX)) {
      throw refusal(
          Setting.TILE, " must be from " + MIN_TILE_PX + " to " + MAX_TILE_PX + ", not " + tilePx);
    }
    if (overlapPx != null && overlapPx < 0) {
      throw refusal(Setting.OVERLAP, " must be 0 or more, not " + overlapPx);
    }
    if (!bands.isEmpty() && Collections.min(bands) < 1) {
      throw refusal(Setting.BANDS, " takes whole numbers from 1, not " + bands);
    }
    if (range != null
        && !(range.min() < range.max() && Double.isFinite(range.max() - range.min()))) {
      throw refusal(
          Setting.RANGE,
          " needs its minimum below its maximum, not " + range.min() + " and " + range.max());
    }
    bands = List.copyOf(bands);
  }

  private static BadInputException refusal(Setting setting, String problem) {
    return new BadInputException(Message.of(setting, problem));
  }

  /** Returns a number of threads, unless it is out of range. */
  public static int requireThreads(int threads) {
    if (threads < 1 || threads > MAX_THREADS) {
      throw refusal(Setting.THREADS, " must be from 1 to " + MAX_THREADS + ", not " + threads);
    }
    return threads;
  }

  /** One thread for each core. */
  public static int defaultThreads() {
    return Math.min(MAX_THREADS, Runtime.getRuntime().availableProcessors());
  }

  /** The default options, but for running on the CPU in this precision. */
  public static SegmentOptions onCpu(Precision precision, int threads) {
    return builder().backend(Backend.CPU).precision(precision).threads(threads).build();
  }

  /**
   * How images are to be read when no model is involved: as RGB, unless other bands were chosen.
   */
  public ReadOptions readOptions() {
    return readOptions(new SampleFormat(bands.size() > 1 ? bands.size() : 3, SampleType.UINT8));
  }

  /** How images are to be read, to give pixels of this format. */
  public ReadOptions readOptions(SampleFormat format) {
    List<Integer> oneEach =
        bands.size() == 1 ? Collections.nCopies(format.bands(), bands.get(0)) : bands;
    return new ReadOptions(oneEach, range, ReadOptions.Mode.COLORS)
        .inFormat(format)
        .withNoData(noData);
  }

  /**
   * How images are to be read for a model. Unless the options say otherwise, it gets them as it did
   * in training.
   */
  public ReadOptions readOptionsFor(Model model) {
    Metadata metadata = model.file().metadata();
    ReadOptions reading =
        readOptions(model.pixelFormat())
            .withDefaultBands(metadata.bands())
            .withBandNames(bands.isEmpty() ? metadata.bandNames() : List.of())
            .withSharedRanges(metadata.ranges());
    if (!reading.bands().isEmpty() && reading.bands().size() != reading.channels()) {
      throw new BadInputException(
          model.name(),
          Message.of(
              "takes " + reading.channels() + " band(s), and ",
              Setting.BANDS,
              " lists " + reading.bands().size()));
    }
    return reading;
  }

  /** Starts from the defaults. */
  public static Builder builder() {
    return new Builder();
  }

  /** Starts from these options. */
  public Builder toBuilder() {
    Builder builder = new Builder();
    builder.backend = backend;
    builder.precision = precision;
    builder.threads = threads;
    builder.device = device;
    builder.dlaCore = dlaCore;
    builder.rebuildPlan = rebuildPlan;
    builder.tilePx = tilePx;
    builder.overlapPx = overlapPx;
    builder.slidingStepPx = slidingStepPx;
    builder.whole = whole;
    builder.tta = tta;
    builder.gsdCm = gsdCm;
    builder.imageGsdCm = imageGsdCm;
    builder.bands = bands;
    builder.range = range;
    builder.noData = noData;
    builder.area = area;
    builder.listener = listener;
    return builder;
  }

  /** Sets options by name. {@link SegmentOptions} says what each one means. */
  public static final class Builder {
    private Backend backend = Backend.AUTO;
    private Precision precision = Precision.AUTO;
    private int threads = defaultThreads();
    private @Nullable String device;
    private @Nullable Integer dlaCore;
    private boolean rebuildPlan;
    private @Nullable Integer tilePx;
    private @Nullable Integer overlapPx;
    private @Nullable Integer slidingStepPx;
    private boolean whole;
    private boolean tta;
    private @Nullable Double gsdCm;
    private @Nullable Double imageGsdCm;
    private List<Integer> bands = List.of();
    private @Nullable SampleRange range;
    private @Nullable NoDataChoice noData;
    private @Nullable Path area;
    private Consumer<Note> listener = note -> {};

    private Builder() {}

    public Builder backend(Backend value) {
      backend = value;
      return this;
    }

    public Builder precision(Precision value) {
      precision = value;
      return this;
    }

    public Builder threads(int value) {
      threads = value;
      return this;
    }

    public Builder device(@Nullable String value) {
      device = value;
      return this;
    }

    public Builder dlaCore(@Nullable Integer value) {
      dlaCore = value;
      return this;
    }

    public Builder rebuildPlan(boolean value) {
      rebuildPlan = value;
      return this;
    }

    public Builder tilePx(@Nullable Integer value) {
      tilePx = value;
      return this;
    }

    public Builder overlapPx(@Nullable Integer value) {
      overlapPx = value;
      return this;
    }

    public Builder slidingStepPx(@Nullable Integer value) {
      slidingStepPx = value;
      return this;
    }

    public Builder whole(boolean value) {
      whole = value;
      return this;
    }

    public Builder tta(boolean value) {
      tta = value;
      return this;
    }

    public Builder gsdCm(double value) {
      gsdCm = requirePositive(Setting.GSD, value);
      return this;
    }

    public Builder nativeGsd() {
      gsdCm = NATIVE_GSD;
      return this;
    }

    public Builder imageGsdCm(double value) {
      imageGsdCm = requirePositive(Setting.IMAGE_GSD, value);
      return this;
    }

    public Builder bands(List<Integer> value) {
      bands = value;
      return this;
    }

    public Builder range(@Nullable SampleRange value) {
      range = value;
      return this;
    }

    public Builder noData(@Nullable NoDataChoice value) {
      noData = value;
      return this;
    }

    public Builder area(@Nullable Path value) {
      area = value;
      return this;
    }

    public Builder listener(Consumer<Note> value) {
      listener = value;
      return this;
    }

    private static double requirePositive(Setting setting, double value) {
      if (!(value > 0 && Double.isFinite(value))) {
        throw refusal(setting, " must be above 0");
      }
      return value;
    }

    /**
     * The options as they are now set.
     *
     * @throws BadInputException if one is out of range
     */
    public SegmentOptions build() {
      return new SegmentOptions(
          backend,
          precision,
          threads,
          device,
          dlaCore,
          rebuildPlan,
          tilePx,
          overlapPx,
          slidingStepPx,
          whole,
          tta,
          gsdCm,
          imageGsdCm,
          bands,
          range,
          noData,
          area,
          listener);
    }
  }
}
