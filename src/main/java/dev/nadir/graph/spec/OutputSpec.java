package dev.nadir.graph.spec;

import static java.util.Objects.requireNonNull;

import ai.onnx.proto.OnnxMl.ValueInfoProto;
import dev.nadir.classes.LandClass;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The tensor of a graph that Nadir reads a model's result from, and how to read it.
 *
 * <p>This is often not the output that the file declares. Many models end in a softmax, an argmax
 * or an upsample. Nadir does those steps itself, once, after it has blended the scores of
 * overlapping tiles, so it reads the tensor before them. {@link PostProcessingTrimmer} finds that
 * tensor.
 *
 * @param tensorName the tensor's name
 * @param axes which of the tensor's axes are the batch, the channel, the row and the column, in
 *     that order. It is empty if the tensor has no channel axis.
 * @param channels the length of the channel axis
 * @param isLabels whether the tensor holds class ids, and not scores
 * @param isProbabilities whether its values are from 0 to 1
 * @param isFlattened whether it has fewer than four axes, and must be reshaped before {@code axes}
 *     holds
 * @param isMultiLabel whether each channel says by itself if a class is there, so that none may be
 */
public record OutputSpec(
    String tensorName,
    List<Integer> axes,
    int channels,
    OutputGeometry geometry,
    boolean isLabels,
    boolean isProbabilities,
    boolean isFlattened,
    boolean isMultiLabel) {
  /** The {@link #axes} of a tensor in the order batch, channel, height, width. */
  public static final List<Integer> NCHW = List.of(0, 1, 2, 3);

  /** The {@link #axes} of a tensor in the order batch, height, width, channel. */
  private static final List<Integer> NHWC = List.of(0, 3, 1, 2);

  /** A tensor that needs no reshaping, and whose channels compete for each pixel. */
  public OutputSpec(
      String tensorName,
      List<Integer> axes,
      int channels,
      OutputGeometry geometry,
      boolean isLabels,
      boolean isProbabilities) {
    this(
        tensorName,
        axes,
        channels,
        geometry,
        isLabels,
        isProbabilities,
        /* isFlattened= */ false,
        /* isMultiLabel= */ false);
  }

  /**
   * The tensors that a probe, which is a trial run on one tile, must observe for {@link
   * #fromProbe}. They are the declared output, and each earlier tensor that might be read in its
   * place.
   */
  public static List<String> tensorsToObserve(OnnxGraph graph, String output) {
    return PostProcessingTrimmer.possibleEnds(graph, output);
  }

  /** The spec of a graph that Nadir exported. Its layout is known, so it needs no probe. */
  public static OutputSpec fromNadirExport(OnnxGraph graph, BatchShape tile) {
    ValueInfoProto output = graph.outputs().get(0);
    int classes = (int) Tensors.shape(output)[1];
    OutputGeometry fullSize =
        new OutputGeometry(
            tile.width(),
            tile.height(),
            /* stride= */ 1,
            /* marginPx= */ 0,
            /* needsResize= */ false);
    OutputSpec declared =
        new OutputSpec(
            output.getName(),
            NCHW,
            classes,
            fullSize,
            /* isLabels= */ false,
            /* isProbabilities= */ false);
    return new PostProcessingTrimmer(graph, Map.of(), tile).trim(declared);
  }

  /**
   * The spec of any graph, or nothing if its output is not a map of the tile.
   *
   * @param observed what a probe found in each of the {@link #tensorsToObserve}, by name
   */
  public static Optional<OutputSpec> fromProbe(
      OnnxGraph graph, String output, Map<String, ObservedTensor> observed, BatchShape tile) {
    PostProcessingTrimmer trimmer = new PostProcessingTrimmer(graph, observed, tile);
    return fromShape(output, requireNonNull(observed.get(output)), tile).map(trimmer::trim);
  }

  /**
   * The spec of one tensor, judged by its shape and type alone, or nothing if it cannot be a map of
   * the tile.
   */
  public static Optional<OutputSpec> fromShape(
      String name, ObservedTensor tensor, BatchShape tile) {
    long[] shape = tensor.shape();
    int rank = shape.length;
    if (rank == 2 || (rank == 3 && shape[0] == 1)) {
      return OutputGeometry.infer(tile, shape[rank - 1], shape[rank - 2])
          .or(
              () ->
                  shape[rank - 2] == 1
                      ? OutputGeometry.inferFlattened(tile, shape[rank - 1])
                      : Optional.empty())
          .map(
              geometry ->
                  new OutputSpec(
                      name,
                      List.of(),
                      1,
                      geometry,
                      tensor.holdsWholeNumbers(),
                      tensor.isWithinZeroToOne()))
          .or(() -> rank == 3 ? fromFlattenedScores(name, tensor, tile) : Optional.empty());
    }
    if (rank == 3) {
      ObservedTensor withBatch =
          new ObservedTensor(
              new long[] {1, shape[0], shape[1], shape[2]},
              tensor.holdsWholeNumbers(),
              tensor.isWithinZeroToOne());
      return fromShape(name, withBatch, tile).map(OutputSpec::flattened);
    }
    if (rank != 4 || shape[0] != 1) {
      return Optional.empty();
    }
    return withFewerChannels(
        axes -> {
          long[] lengths = axes.stream().mapToLong(axis -> shape[axis]).toArray();
          return OutputGeometry.infer(tile, lengths[3], lengths[2])
              .map(geometry -> of(name, tensor, axes, lengths[1], geometry));
        });
  }

  /** Keras models often give [batch, pixels, classes]. */
  private static Optional<OutputSpec> fromFlattenedScores(
      String name, ObservedTensor tensor, BatchShape tile) {
    return withFewerChannels(
        axes -> {
          int channelAxis = axes.equals(NCHW) ? 1 : 2;
          long places = tensor.shape()[3 - channelAxis];
          long channels = tensor.shape()[channelAxis];
          return OutputGeometry.inferFlattened(tile, places)
              .filter(geometry -> channels < places && channels <= LandClass.NO_DATA)
              .map(geometry -> of(name, tensor, axes, channels, geometry).flattened());
        });
  }

  /** If both axis orders fit, the one with fewer channels is the more likely. */
  private static Optional<OutputSpec> withFewerChannels(
      Function<List<Integer>, Optional<OutputSpec>> inAxisOrder) {
    return Stream.of(NCHW, NHWC)
        .flatMap(axes -> inAxisOrder.apply(axes).stream())
        .filter(spec -> spec.channels >= 1)
        .min(Comparator.comparingInt(OutputSpec::channels));
  }

  private static OutputSpec of(
      String name,
      ObservedTensor tensor,
      List<Integer> axes,
      long channels,
      OutputGeometry geometry) {
    return new OutputSpec(
        name,
        axes,
        (int) channels,
        geometry,
        tensor.holdsWholeNumbers() && channels == 1,
        tensor.isWithinZeroToOne());
  }

  private OutputSpec flattened() {
    return new OutputSpec(
        tensorName,
        axes,
        channels,
        geometry,
        isLabels,
        isProbabilities,
        /* isFlattened= */ true,
        isMultiLabel);
  }

  OutputSpec asLabels() {
    return new OutputSpec(
        tensorName,
        axes,
        channels,
        geometry,
        /* isLabels= */ true,
        isProbabilities,
        isFlattened,
        isMultiLabel);
  }

  public OutputSpec asMultiLabel() {
    return new OutputSpec(
        tensorName,
        axes,
        channels,
        geometry,
        isLabels,
        isProbabilities,
        isFlattened,
        /* isMultiLabel= */ true);
  }

  public OutputSpec withGeometry(OutputGeometry other) {
    return new OutputSpec(
        tensorName, axes, channels, other, isLabels, isProbabilities, isFlattened, isMultiLabel);
  }

  /**
   * Whether an operator's {@code axis}, which counts from the end if it is negative, is the channel
   * axis.
   */
  boolean isChannelAxis(long axis) {
    return !axes.isEmpty() && Math.floorMod(axis, 4) == axes.get(1);
  }
}
