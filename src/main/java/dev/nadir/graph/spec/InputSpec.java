package dev.nadir.graph.spec;

import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import dev.nadir.BadInputException;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleType;
import java.util.Arrays;
import java.util.Set;

/**
 * The image tensor that a model takes.
 *
 * @param name the tensor's name in the graph
 * @param channelsLast true for the axis order NHWC (batch, height, width, channel), and false for
 *     NCHW
 * @param channels how many bands a pixel has
 * @param batchSize how many tiles it takes in one run, or {@link #ANY_SIZE}
 * @param width in pixels, or {@link #ANY_SIZE}
 * @param height in pixels, or {@link #ANY_SIZE}
 */
public record InputSpec(
    String name,
    DataType type,
    boolean channelsLast,
    int channels,
    int batchSize,
    int width,
    int height) {
  /** Stands for a size that the model does not fix, so that the caller may choose it. */
  public static final int ANY_SIZE = -1;

  private static final int MAX_AXIS_LENGTH = 1 << 16;
  private static final int MAX_CHANNELS = 256;

  /**
   * An axis that is longer than this is taken for a side of the image, if another could be the
   * channels.
   */
  private static final int MAX_USUAL_CHANNELS = 32;

  private static final Set<DataType> FLOAT_TYPES =
      Set.of(DataType.FLOAT, DataType.FLOAT16, DataType.DOUBLE);
  private static final Set<DataType> DEEP_INTEGER_TYPES =
      Set.of(DataType.UINT16, DataType.INT16, DataType.INT32);

  /**
   * Reads the input that a graph declares.
   *
   * @param source the model's name, for error messages
   * @param statedChannels counts only if the graph does not show how many channels it takes
   * @throws BadInputException if the input is not one image
   */
  public static InputSpec readFrom(String source, OnnxGraph graph, int statedChannels) {
    if (graph.inputs().size() != 1) {
      throw new BadInputException(
          source,
          "has "
              + graph.inputs().size()
              + " inputs, as a model does that takes prompts (such as Segment Anything) or a pair"
              + " of images; Nadir runs models that take one image");
    }
    ValueInfoProto input = graph.inputs().get(0);
    long[] shape = Tensors.shape(input);
    DataType type = DataType.forNumber(input.getType().getTensorType().getElemType());
    if (type == null
        || !(FLOAT_TYPES.contains(type)
            || DEEP_INTEGER_TYPES.contains(type)
            || type == DataType.UINT8)) {
      throw new BadInputException(
          source,
          "takes values of type " + type + "; Nadir gives floats, or integers of 8 to 32 bits");
    }
    boolean channelsLast = shape.length == 4 && hasChannelsLast(shape, graph);
    if (shape.length != 4
        || shape[channelsLast ? 3 : 1] > MAX_CHANNELS
        || Arrays.stream(shape).anyMatch(length -> length > MAX_AXIS_LENGTH)) {
      throw new BadInputException(
          source,
          "takes a tensor of shape "
              + Arrays.toString(shape)
              + "; Nadir gives images, as [N, bands, H, W] or [N, H, W, bands]");
    }
    int declared = (int) shape[channelsLast ? 3 : 1];
    int channels =
        declared != ANY_SIZE
            ? declared
            : FirstLayer.channels(graph)
                .filter(count -> count > 0 && count <= MAX_CHANNELS)
                .orElse(statedChannels);
    return new InputSpec(
        input.getName(),
        type,
        channelsLast,
        channels,
        (int) shape[0],
        (int) shape[channelsLast ? 2 : 3],
        (int) shape[channelsLast ? 1 : 2]);
  }

  private static boolean hasChannelsLast(long[] shape, OnnxGraph graph) {
    if (shape[1] == ANY_SIZE && shape[3] == ANY_SIZE) {
      return FirstLayer.followsTranspose(graph);
    }
    return hasChannelsLast(shape);
  }

  /**
   * Whether, of an image tensor's second and last axis, the last is the likelier to be the
   * channels.
   */
  public static boolean hasChannelsLast(long[] shape) {
    if (shape[1] == 3 || shape[3] == 3) {
      return shape[1] != 3;
    }
    if (shape[1] == ANY_SIZE || shape[3] == ANY_SIZE) {
      return shape[1] > MAX_USUAL_CHANNELS
          || (shape[3] > 0 && shape[3] <= MAX_USUAL_CHANNELS && shape[3] != shape[2]);
    }
    return shape[3] < shape[1];
  }

  /** Whether it takes floats. A model that takes integers scales them itself. */
  public boolean takesFloats() {
    return FLOAT_TYPES.contains(type);
  }

  /**
   * What a pixel must hold for it: a byte for each band, or a float if it takes a file's own
   * samples.
   */
  public SampleFormat pixelFormat(Normalisation normalisation) {
    boolean isRaw = takesFloats() ? normalisation.rawSamples() : type != DataType.UINT8;
    return new SampleFormat(channels, isRaw ? SampleType.FLOAT32 : SampleType.UINT8);
  }

  /** The same input, with another batch and size. */
  public InputSpec withShape(int tiles, int newWidth, int newHeight) {
    return new InputSpec(name, type, channelsLast, channels, tiles, newWidth, newHeight);
  }

  /**
   * This input with no fixed size or batch, for a graph that works at sizes other than its declared
   * size.
   */
  public InputSpec withAnySize() {
    return withShape(ANY_SIZE, ANY_SIZE, ANY_SIZE);
  }
}
