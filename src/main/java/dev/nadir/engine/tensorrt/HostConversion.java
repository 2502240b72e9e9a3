package dev.nadir.engine.tensorrt;

import dev.nadir.BadInputException;
import dev.nadir.classes.LandClass;
import dev.nadir.files.Float16;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.graph.spec.ObservedTensor;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.graph.spec.ScoreKind;
import dev.nadir.graph.spec.TileOutputLayout;
import dev.nadir.model.Model;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleType;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.OptionalDouble;

/**
 * Converts tiles and results, on the CPU, for a plan that the user built. Nadir's own plans take
 * pixels as they are read, and give the layout that the pipeline expects. A user's plan takes and
 * gives whatever its model did. Immutable.
 */
final class HostConversion {

  final BatchShape batch;
  final SampleFormat format;
  final OutputSpec outputSpec;
  final TileOutputLayout layout;

  private final Binding input;
  private final Binding output;
  private final boolean channelsLast;
  private final Normalisation normalisation;
  private final OptionalDouble threshold;

  /**
   * {@code unitRange} is whether a trial run gave only values from 0 to 1, which are then taken as
   * probabilities.
   */
  HostConversion(Model model, Binding input, Binding output, boolean unitRange) {
    this.input = input;
    this.output = output;
    normalisation =
        input.element() == ElementType.UINT8 ? Normalisation.UNSCALED : model.normalisation();
    format = model.pixelFormat();
    threshold = model.file().metadata().threshold();
    long[] shape = input.shape();
    // The axes are tile, channel, row, column; or with channels last: tile, row, column, channel.
    channelsLast = shape.length == 4 && InputSpec.hasChannelsLast(shape);
    if (shape.length != 4
        || shape[channelsLast ? 3 : 1] != format.bands()
        || (input.element().isInteger() && input.element() != ElementType.UINT8)) {
      throw new BadInputException(
          model.name(),
          "takes "
              + input.element()
              + " "
              + Arrays.toString(shape)
              + "; Nadir gives images of "
              + format.bands()
              + " bands, as float, half or uint8. For other bands, put the ONNX file of the same"
              + " name beside it");
    }
    batch =
        new BatchShape(
            (int) shape[0], (int) shape[channelsLast ? 2 : 3], (int) shape[channelsLast ? 1 : 2]);
    long[] oneTile = output.shape().clone();
    if (oneTile.length > 2 && oneTile[0] == batch.tiles()) {
      oneTile[0] = 1;
    }
    outputSpec =
        OutputSpec.fromShape(
                output.name(),
                new ObservedTensor(oneTile, output.element().isInteger(), unitRange),
                batch)
            .filter(
                found -> !found.geometry().needsResize() && found.channels() <= LandClass.NO_DATA)
            .orElseThrow(
                () ->
                    new BadInputException(
                        model.name(),
                        "gives "
                            + Arrays.toString(output.shape())
                            + ", which is no map of its input that Nadir can place; give the ONNX"
                            + " file instead"));
    ScoreKind kind = scoreKind(outputSpec, unitRange);
    layout =
        new TileOutputLayout(
            kind,
            kind == ScoreKind.THRESHOLDED ? 2 : outputSpec.channels(),
            outputSpec.geometry().stride(),
            outputSpec.geometry().marginPx());
  }

  private static ScoreKind scoreKind(OutputSpec outputSpec, boolean unitRange) {
    if (outputSpec.isLabels()) {
      return ScoreKind.LABELS;
    }
    if (outputSpec.channels() == 1) {
      return ScoreKind.THRESHOLDED;
    }
    return unitRange ? ScoreKind.PROBABILITIES : ScoreKind.LOGITS;
  }

  boolean changesInput() {
    return input.element() != ElementType.UINT8
        || !channelsLast
        || format.type() != SampleType.UINT8;
  }

  boolean changesOutput() {
    return layout.kind() == ScoreKind.LABELS
        ? output.element() != ElementType.UINT8
        : output.element() != ElementType.FLOAT
            || outputSpec.channels() == 1
            || outputSpec.axes().get(1) != 1;
  }

  /**
   * Writes a batch of pixels in the type and layout of the plan's input. A "plane" is one channel
   * of one tile, counted from 0: with RGB, plane 4 is the second channel of the second tile.
   */
  void toInput(ByteBuffer pixels, ByteBuffer tensor) {
    int area = batch.width() * batch.height();
    int bands = format.bands();
    for (int plane = 0; plane < bands * batch.tiles(); plane++) {
      int channel = plane % bands;
      int tileStart = plane / bands * bands * area;
      int band = normalisation.bandOf(channel, bands);
      double mean = normalisation.meanOf(band);
      double std = normalisation.stdOf(band);
      for (int pixel = 0; pixel < area; pixel++) {
        int sample = tileStart + bands * pixel + band;
        float stored =
            format.type() == SampleType.UINT8
                ? pixels.get(sample) & 0xff
                : pixels.getFloat(sample * Float.BYTES);
        float value = (float) ((stored - mean) / std);
        int index = channelsLast ? tileStart + bands * pixel + channel : plane * area + pixel;
        switch (input.element()) {
          case FLOAT -> tensor.putFloat(index * Float.BYTES, value);
          case HALF -> tensor.putShort(index * Short.BYTES, Float16.fromFloat(value));
          default -> tensor.put(index, (byte) value);
        }
      }
    }
  }

  /**
   * Writes the plan's output in the pipeline's {@link #layout}. A "plane" is one channel of one
   * tile. The kind {@code LABELS} has class ids and no scores.
   */
  void fromOutput(ByteBuffer tensor, ByteBuffer results) {
    int area = outputSpec.geometry().width() * outputSpec.geometry().height();
    int channels = outputSpec.channels();
    boolean interleaved = channels > 1 && outputSpec.axes().get(1) != 1;
    for (int plane = 0; plane < channels * batch.tiles(); plane++) {
      for (int cell = 0; cell < area; cell++) {
        float value =
            output
                .element()
                .get(
                    tensor,
                    interleaved
                        ? (plane / channels * area + cell) * channels + plane % channels
                        : plane * area + cell);
        switch (layout.kind()) {
          case LABELS -> results.put(plane * area + cell, (byte) value);
          // One channel becomes two: the threshold as class 0, and the probability as class 1.
          case THRESHOLDED ->
              results
                  .putFloat(
                      (2 * plane * area + cell) * Float.BYTES,
                      (float) threshold.orElse(ScoreKind.DEFAULT_THRESHOLD))
                  .putFloat(
                      ((2 * plane + 1) * area + cell) * Float.BYTES,
                      outputSpec.isProbabilities() || threshold.isPresent()
                          ? value
                          : (float) (1 / (1 + Math.exp(-value))));
          default -> results.putFloat((plane * area + cell) * Float.BYTES, value);
        }
      }
    }
  }
}
