package dev.nadir.train;

import ai.onnx.proto.OnnxMl.ModelProto;
import dev.nadir.BadInputException;
import dev.nadir.files.InputFile;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.model.MetadataWriter;
import dev.nadir.model.Model;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleRange;
import dev.nadir.pixels.SampleType;
import dev.nadir.raster.BandUse;
import dev.nadir.raster.Raster;
import dev.nadir.raster.SharedStretch;
import dev.nadir.train.data.TrainingData;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a model learns from in each image, which it records so that it is given the same later.
 *
 * @param numbers counted from 1; empty if each file's own red, green and blue are used
 * @param names what the first image calls those bands; empty unless it describes each differently
 * @param ranges for each type of deep samples, the range that is stretched to bytes
 * @param notes what the user should know of these choices
 */
public record TrainingBands(
    List<Integer> numbers,
    List<String> names,
    Map<SampleType, SampleRange> ranges,
    List<Note> notes) {
  /** Looks at the first image of the data. */
  public static TrainingBands of(TrainingData data) {
    ReadOptions reading = data.readOptions();
    try (Raster first = Raster.open(data.trainingFolders().get(0).images().get(0), reading)) {
      BandUse use = first.bandUse();
      boolean isChosen = !reading.bands().isEmpty();
      boolean isNamed =
          isChosen && use.isNamed() && Set.copyOf(use.names()).size() == use.names().size();
      SampleRange given = reading.range();
      List<Note> notes = new ArrayList<>(SharedStretch.describe(reading));
      if (!isChosen
          && use.storedCount() > 3
          && InputFile.extension(first.path()).startsWith("tif")) {
        String all =
            IntStream.rangeClosed(1, use.storedCount())
                .mapToObj(String::valueOf)
                .collect(Collectors.joining(","));
        notes.add(
            Note.about(
                first.path(),
                Note.Kind.SAMPLES,
                "of its "
                    + use.storedCount()
                    + " bands, only "
                    + use.describe()
                    + " are learned from; for all, give ",
                Setting.BANDS.to(all)));
      }
      boolean isDeep = use.storedType() != SampleType.UINT8;
      return new TrainingBands(
          reading.bands(),
          isNamed ? use.names() : List.of(),
          given != null && isDeep ? Map.of(use.storedType(), given) : reading.sharedRanges(),
          notes);
    }
  }

  /**
   * How a run reads its images. It has as many bands as the user chose, or else as the model that
   * it starts from has.
   *
   * @param given the options as the user gave them
   */
  public static ReadOptions readOptions(
      SegmentOptions given, boolean rawSamples, @Nullable Model from) {
    boolean inherits =
        from != null
            && given.bands().isEmpty()
            && !from.pixelFormat().equals(SampleFormat.RGB_BYTES);
    SampleFormat inherited = from != null && inherits ? from.pixelFormat() : SampleFormat.RGB_BYTES;
    SampleFormat format =
        new SampleFormat(
            given.bands().isEmpty() ? inherited.bands() : given.bands().size(),
            rawSamples ? SampleType.FLOAT32 : inherited.type());
    if (format.type() == SampleType.FLOAT32 && given.readOptions(format).range() != null) {
      throw new BadInputException(
          Message.of(
              Setting.RANGE,
              " stretches samples, and ",
              Setting.RAW_SAMPLES,
              " leaves them as they are; give one"));
    }
    return from != null && inherits
        ? given.readOptionsFor(from).inFormat(format)
        : given.readOptions(format);
  }

  ModelProto addTo(ModelProto model) {
    return MetadataWriter.withRanges(
        MetadataWriter.withBandNames(MetadataWriter.withBands(model, numbers), names), ranges);
  }
}
