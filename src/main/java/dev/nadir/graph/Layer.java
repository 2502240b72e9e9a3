package dev.nadir.graph;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * A feature map in a network, and the builder of the next: each method returns a new layer that
 * reads this one. Immutable, and compared by identity.
 */
public final class Layer {
  private final Op op;
  private final List<Layer> inputs;
  private final int channels;
  private final int stride;

  private Layer(Op op, int channels, int stride, Layer... inputs) {
    this.op = op;
    this.inputs = List.of(inputs);
    this.channels = channels;
    this.stride = stride;
  }

  /** The RGB image that a network starts from. */
  public static Layer image() {
    return new Layer(new Op.Image(), 3, 1);
  }

  /** A convolution to {@code width} channels. */
  public Layer conv(String name, int width, int kernel, int step, Op.Finish finish) {
    return new Layer(new Op.Conv(name, kernel, step, finish), width, stride * step, this);
  }

  /** Convolution, batch normalisation and ReLU. */
  public Layer convNormRelu(String name, int width, int kernel, int step) {
    return conv(name, width, kernel, step, Op.Finish.NORM).relu();
  }

  /** See {@link Op.Relu}. */
  public Layer relu() {
    return new Layer(new Op.Relu(), channels, stride, this);
  }

  /** See {@link Op.Add}. */
  public Layer plus(Layer other) {
    require(other.channels == channels && other.stride == stride, "a sum needs equal shapes");
    return new Layer(new Op.Add(), channels, stride, this, other);
  }

  /** See {@link Op.Concat}. */
  public Layer concat(Layer other) {
    require(other.stride == stride, "a concatenation needs equal strides");
    return new Layer(new Op.Concat(), channels + other.channels, stride, this, other);
  }

  /** See {@link Op.FirstChannels}. */
  public Layer firstChannels(int count) {
    require(count <= channels, "there are not that many channels");
    return new Layer(new Op.FirstChannels(), count, stride, this);
  }

  /** Repeats each pixel {@code factor} times along both axes. */
  public Layer upsampleNearest(int factor) {
    require(stride % factor == 0, "the factor must divide the stride");
    return new Layer(new Op.Upsample(factor, false), channels, stride / factor, this);
  }

  /** Interpolates back to the image's size. */
  public Layer upsampleToImage() {
    return new Layer(new Op.Upsample(stride, true), channels, 1, this);
  }

  /** See {@link Op.DoubleNormalise}. */
  public Layer doubleNormalise() {
    return new Layer(new Op.DoubleNormalise(), channels, stride, this);
  }

  public Op op() {
    return op;
  }

  public List<Layer> inputs() {
    return inputs;
  }

  /** The first, and usually only, input. */
  public Layer input() {
    return inputs.get(0);
  }

  public int channels() {
    return channels;
  }

  /** How many image pixels one of this layer's pixels spans, along each axis. */
  public int stride() {
    return stride;
  }

  /** Every layer that {@code outputs} need, each after its inputs. */
  public static List<Layer> inOrder(List<Layer> outputs) {
    Set<Layer> ordered = new LinkedHashSet<>();
    outputs.forEach(output -> output.visit(ordered));
    return List.copyOf(ordered);
  }

  private void visit(Set<Layer> ordered) {
    if (!ordered.contains(this)) {
      inputs.forEach(input -> input.visit(ordered));
      ordered.add(this);
    }
  }

  private static void require(boolean condition, String rule) {
    if (!condition) {
      throw new IllegalArgumentException(rule);
    }
  }
}
